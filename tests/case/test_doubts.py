"""Changes that are allowed but may mislead draw a warning, and `check` shows what each did."""

import re

import pytest

from nems_ethanol import compare, load_case, project

SHORT = {"last_year": 2027}
DATED = "dollar_year = 2024"
FLEET = "division,technology,vintage,capacity_mgal\n"


@pytest.fixture
def warnings_of(scenario):
    def load(table, lines, rows=""):
        change = f'table = "{table}"\n{lines}' + ('\nfile = "rows.csv"' if rows else "")
        warnings = load_case("reference", scenario(change, rows=rows), SHORT).warnings
        return [str(each) for each in warnings if each.key != "last_year"]

    return load


@pytest.mark.parametrize(
    ("table", "lines", "rows", "words"),
    [
        (
            "energy_prices",
            DATED,
            "fuel,2018,2019\ncoal,3,3",
            r"2018-2019, outside the run \(2024-2027\), so it does nothing",
        ),
        ("corn_basis", DATED, "year,usd_per_bu\n2019,1", "does nothing.*`from_year = 2024`"),
        ("macro", "", "year,baa_yield_percent\n2019,4", "2019, outside the run.*does nothing"),
        ("new_pumps", DATED, "year,blend,step,share_of_pool,usd_per_gal\n2040,E85,9,0.1,0", "does nothing"),
        ("biomass_floors", DATED, "year,step,usd_per_mmbtu\n2026,9,7", "cannot be shut.*in every year"),
        ("soybean_oil", DATED, "year,usd_per_lb\n2024,0.4\n2027,0.7", "lists years between.*`from_year`"),
        ("carbon_price", "scale = 2", "", "scales cells that are zero"),
        ("carbon_price", "set = 0", "", "values that the table has already"),
        ("gasoline_prices", "years = [2026]", "year,usd_per_gal\n2025,3", "no rows in its years"),
        (
            "capacity",
            "",
            FLEET + "3,dry_mill,2024,4500\n4,dry_mill,2024,10500",
            "from 18,011 to 33,011.*`replace = true`",
        ),
        (
            "capacity",
            "",
            FLEET + "3,dry_mill,2023,60\n3,dry_mill,2023,375",
            "place of larger ones.*to 13,932",
        ),
        ("capacity", "", FLEET + "3,dry_mill,2024,60\n3,dry_mill,2024,60", "row 3.*Both are counted"),
        (
            "gasoline_demand",
            "",
            "year,demand_mgal\n2024,135000",
            "9 divisions.* to 1,215,000.*`share = true`",
        ),
        ("gasoline_demand", "add = 1000", "", "each of 9 divisions"),
        ("ethanol_requirements", "", "etbe_mgal\n100", "from 0 to 900"),
        ("capacity", "set = 18000", "", "each of 7 divisions"),
        (
            "corn_market",
            "",
            "year,usd_per_bu\n2025,5",
            "row 2, column usd_per_bu: .*no dollar year.*2024 dollars",
        ),
        (
            "credits",
            'column = "blender_usd_per_gal"\nset = 0.45',
            "",
            "no dollar year, and is taken as nominal",
        ),
        ("corn_market", DATED, "year,usd_per_bu,dollar_year\n2025,5,2022", "the change's is not used"),
        (
            "carbon_price",
            f"{DATED}\nset = {{ 2026 = 50 }}",
            "",
            "applied to 2024-2025 too.*`from_year = 2026`",
        ),
        (
            "energy_prices",
            DATED,
            "division,fuel,2025\n1,coal,0",
            'row 2.*stands for "no data", leave the cell blank',
        ),
        ("gasoline_demand", "", "division,2025\n1,0", "no data"),
        ("energy_prices", DATED, "fuel,2025\npropane,1.16", "for propane.*dollars a gallon"),
        ("energy_prices", DATED, "fuel,2025\ndistillate,3.59", "for distillate.*dollars a gallon"),
        ("energy_prices", DATED, "fuel,2025\nnatural_gas,0.45", "for natural_gas.*dollars a therm"),
        ("farm_energy_prices", DATED, "fuel,2025\ncoal,65", "for coal.*dollars a short ton"),
        (
            "energy_prices",
            f'{DATED}\nwhere = {{ fuel = "electricity" }}\nset = 6.85',
            "",
            "for electricity.*cents a kWh",
        ),
        ("energy_prices", DATED, "division,fuel,2025\n1,electricity,16", "for electricity.*cents a kWh"),
        ("energy_prices", DATED, "division,fuel,2025\n4,electricity,78", "for electricity.*dollars a MWh"),
        ("gasoline_demand", "", "division,2025\n4,690", "thousand barrels a day"),
        ("corn_market", DATED, "year,usd_per_bu\n2025,170", "dollars a tonne"),
    ],
)
def test_a_doubtful_change_draws_one_warning(warnings_of, table, lines, rows, words):
    (warning,) = warnings_of(table, lines, rows)
    assert re.search(words, warning)


@pytest.mark.parametrize(
    ("table", "lines", "rows"),
    [
        ("capacity", "", FLEET + "4,dry_mill,2024,120"),
        ("capacity", "replace = false", FLEET + "4,dry_mill,2024,10500"),
        ("gasoline_demand", "add = 100\nshare = false", ""),
        ("gasoline_demand", "add = 100\ndivisions = [3, 4]", ""),
        ("growth_limits", "", "feedstock,growth_mgal\ncellulosic,80"),
        ("energy_prices", DATED, "fuel,2025\nnatural_gas,3.59\ncoal,1.16\nelectricity,25"),
        ("energy_prices", "dollar_year = 1987", "fuel,2025\nelectricity,9"),
        ("carbon_price", f"{DATED}\nset = {{ 2025 = 0, 2027 = 50 }}", ""),
        ("clean_fuel_credit", 'column = "usd_per_gal"\nset = 0', ""),
    ],
)
def test_a_plain_change_draws_none(warnings_of, table, lines, rows):
    assert warnings_of(table, lines, rows) == []


@pytest.mark.parametrize("head", ['description = "To do"', "[settings]\nlast_year = 2050"])
def test_a_scenario_that_changes_nothing_draws_a_warning(scenario, head):
    (warning,) = load_case("reference", scenario(head=head)).warnings
    assert "does nothing" in warning.message


def test_check_shows_what_each_change_did(command, scenario):
    file = scenario(
        'table = "capacity"\nfile = "rows.csv"\nreplace = true',
        'table = "carbon_price"\nscale = 2',
        f'table = "corn_basis"\n{DATED}\ndivisions = [1, 2]\nset = 1',
        'table = "corn_basis"\ndivisions = [1, 2, 3]\nyears = [2025, 2026]\nscale = 1.5',
        head="[settings]\nlast_year = 2027",
        rows=FLEET + "3,dry_mill,2024,5000\n4,dry_mill,2023,12000\n",
    )
    words = ["check", "--scenario", file, "--set", "corn_basis.3=0", "--set", "corn_basis.1.2025*=2"]
    printed = command(*words).out
    for line in (
        "last_year: 2050 -> 2027",
        "capacity_mgal: 1 row changed, 1 row added, 10 rows removed; national total 18,011 -> 17,000",
        "change 2: carbon_price\n  Nothing changes.",
        "usd_per_bu: 1 row changed in 2025; mean 1.5 -> 3 (2024 $/bu)",
    ):
        assert line in printed
    last = command(*words, "--json").json["changes"][-1]
    assert (last["table"], last["rows_changed"], last["before"], last["after"]) == ("corn_basis", 1, 1.5, 3)


def test_a_comparison_repeats_a_runs_warning():
    short = {"last_year": 2005, "foresight": "myopic"}
    base, idle = (project(load_case("backcast", (), short | more)) for more in ({}, {"carbon_price*": 2}))
    (warning,) = compare({"base": base, "idle": idle}).warnings()
    assert "--set carbon_price*" in warning and "does nothing" in warning
