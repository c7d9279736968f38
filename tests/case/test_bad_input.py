"""Faults are refused by file, row and column, all at once."""

import re

import pytest

from nems_ethanol import InputError, load_case


def edit(path, old, new, count=1):
    text = path.read_text()
    assert re.search(old, text, re.MULTILINE)
    path.write_text(re.sub(old, new, text, count=count, flags=re.MULTILINE))


def problems(folder, **options):
    with pytest.raises(InputError) as caught:
        load_case(folder, **options)
    return [str(problem).replace(f"{folder}/", "") for problem in caught.value.problems]


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        (
            "capacity",
            r"^2,dry_mill,2023,190",
            "2,dry_mill,2023,-190",
            "row 2, column capacity_mgal: -190 is negative",
        ),
        ("capacity", r"^2,dry_mill,2023,190", "2,dry_mill,2023,lots", "row 2, column capacity_mgal:"),
        ("capacity", r"^2,dry_mill,2023,190", "2,dry_mill,2023,", "row 2, column capacity_mgal:"),
        (
            "capacity",
            r"^2,dry_mill",
            "2,dry_mil",
            "row 2, column technology: 'dry_mil' .* Did you mean 'dry_mill'",
        ),
        ("capacity", r"^2,dry_mill", "12,dry_mill", "row 2, column division: '12' is not a known division"),
        ("capacity", r"^2,dry_mill,2023", "2,dry_mill,2030", "vintage is later"),
        ("capacity", r"^(2,dry_mill.*\n)", r"\1\1", "row 3, .*duplicate of row 2"),
        ("capacity", "capacity_mgal", "capacity_mgl", "Did you mean 'capacity_mgal'"),
        ("gasoline_demand", r"(^\d+,5,.*\n(\d+,[^5].*\n)*)+", "", "no rows for division 5"),
        ("gasoline_demand", r"^2049,[\s\S]*", "", "covers 2024-2050, but there are no rows for 2049-2050"),
        ("gasoline_demand", r"^2030,4,.*\n", "", "no row for division 4 in 2030"),
        ("gasoline_demand", r"^2030,4,", "30,4,", "30 is not a year"),
        ("macro", r"^1987,.*\n", "", "no row for 1987"),
        ("macro", r"^2030,[\d.]+", "2030,1.2", "one base"),
        (
            "corn_basis",
            r"0.61,2024",
            "0.61,1950",
            "row 2, column dollar_year: There is no price index for 1950",
        ),
        (
            "biomass_supply",
            r"^(2040,4,crop_residue,3.207),831.73",
            r"\1,17",
            "row \\d+, column cumulative_tbtu: The schedule falls",
        ),
        ("blends", r"^E10,[\d.]+", "E10,10", "row 3, column ethanol_share: 10 is too large.* percent"),
        ("blend_limits", r",1,E10,0,", ",1,E10,0.5,", "ethanol_requirements"),
        ("blend_steps", r"^E85,1,0.2", "E85,1,0.5", "do not sum to 1"),
        ("links", r"(^202[45],1,1,.*\n)+", "", "No link starts in division 1"),
        (
            "constants",
            r"^ethanol_mmbtu_per_gal,[\d.]+",
            "ethanol_mmbtu_per_gal,84833",
            "row 7, column value: 84833 is too large",
        ),
        ("plant_process", r"dry_mill,[\d.]+", "dry_mill,100", "gallons per bushel"),
        ("divisions", r"^2,Middle Atlantic", "2,New England", "row 3, column name: .* duplicate of row 2"),
    ],
)
def test_a_faulty_table(own_case, file, old, new, message):
    edit(own_case / f"{file}.csv", old, new)
    assert any(re.match(rf"{file}\.csv.*{message}", problem) for problem in problems(own_case))


def test_all_problems_come_at_once(own_case):
    edit(own_case / "case.toml", "^sunk_capital", "sunk_captial")
    edit(own_case / "capacity.csv", ",190,", ",-190,")
    edit(own_case / "corn_basis.csv", r"^9,.*\n", "")
    (own_case / "energy_prices.csv").rename(own_case / "energy_price.csv")
    found = "\n".join(problems(own_case, scenarios=["no-rf"]))
    for words in (
        "case.toml, key sunk_captial: Unknown key. Did you mean 'sunk_capital'?",
        "capacity.csv, row 2",
        "corn_basis.csv, column division: There are no rows for division 9",
        "energy_price.csv: No table has this name. Did you mean 'energy_prices'?",
        "Did you mean 'no-rfs'?",
    ):
        assert words in found


def test_every_table_can_be_emptied_or_lost_without_a_traceback(own_case):
    may_be_empty = {"blend_steps", "biomass_floors", "capacity", "trade", "sources", "known_law", "new_pumps"}
    may_be_empty |= {"kernel_fibre", "capture_plants", "clean_fuel_standards", "jet_credits"}
    may_be_empty |= {"diesel_fuels", "diesel_standards", "rfs_announcements"}
    for path in sorted(own_case.glob("*.csv")):
        text = path.read_text()
        path.write_text(text.splitlines()[0])
        if path.stem in may_be_empty:
            assert load_case(own_case).years[0] == 2024
        else:
            assert any(path.stem in problem for problem in problems(own_case))
        path.write_text(text)


def test_two_files_for_one_table(own_case):
    (own_case / "Links.xlsx").write_bytes(b"")
    assert any("same table" in problem for problem in problems(own_case))


@pytest.mark.parametrize(
    ("file", "old", "new", "unit"),
    [
        ("links", r"rail,0.09", "rail,9", "cents"),
        ("macro", r"^2030,([\d.]+),5.9983", r"2030,\1,0.059983", "fractions, not percent"),
        ("gasoline_demand", r"^2030,4,[\d.]+", "2030,4,9.4", "billions of gallons"),
    ],
)
def test_a_value_in_the_wrong_unit_draws_a_warning(own_case, file, old, new, unit):
    edit(own_case / f"{file}.csv", old, new)
    (warning,) = load_case(own_case).warnings
    assert f"Is it in {unit}?" in warning.mend
    assert warning.row is not None


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"last_year": 2300}, "1 to 200 years"),
        ({"last_year": 2020}, "cannot go from 2024 to 2020"),
        ({"last_year": 2051}, "no rows for 2051"),
        ({"technologies.dry_mill.steps": 5000}, "--set, key technologies.dry_mill.steps"),
        ({"dollar_year": 1950}, "no row for 1950"),
    ],
)
def test_a_faulty_setting(overrides, words):
    with pytest.raises(InputError, match=words):
        load_case(overrides=overrides)


def test_a_newer_format_is_refused(own_case):
    edit(own_case / "case.toml", "format_version = 2", "format_version = 3")
    assert "Upgrade" in problems(own_case)[0]
