"""Which cells a change's rows touch, and how a change replaces a table or shares out a total."""

import numpy as np
import pytest
from markets import INDEX, case
from numpy.testing import assert_allclose, assert_array_equal

from nems_ethanol import InputError, load_case

SURVEY = "division,technology,vintage,capacity_mgal\n3,dry_mill,2024,5000\n4,dry_mill,2024,12000\n"


def from_file(table, *lines):
    return "\n".join([f'table = "{table}"', 'file = "rows.csv"', *lines])


def series(table, column, *item):
    return table.columns[column][:, table.items.index(item)]


@pytest.mark.parametrize(
    ("rows", "lines", "expected"),
    [
        ("2027,50", [], [0, 0, 0, 50, 50, 50, 50]),
        ("2027,50", ["to_year = 2028"], [0, 0, 0, 50, 50, 0, 0]),
        ("2027,50", ["from_year = 2026"], [0, 0, 50, 50, 50, 50, 50]),
        ("2027,50", ["replace = true"], [50] * 7),
        ("2026,10\n2028,30", [], [0, 0, 10, 20, 30, 30, 30]),
        ("2022,10\n2026,30", [], [20, 25, 30, 30, 30, 30, 30]),
        ("1900,x\n2019,n/a\n2027,50", [], [0, 0, 0, 50, 50, 50, 50]),
        ("2019,50", [], [0] * 7),
        ("2019,50", ["from_year = 2025"], [0, 50, 50, 50, 50, 50, 50]),
    ],
)
def test_the_years_that_rows_reach(scenario, rows, lines, expected):
    file = scenario(from_file("carbon_price", *lines), rows=f"year,usd_per_tonne\n{rows}\n")
    assert_allclose(load_case(scenarios=file)["carbon_price"]["usd_per_tonne"][:7, 3], expected)


def test_a_row_leaves_the_later_years_that_the_table_or_an_earlier_change_lists(scenario):
    row = '{ year = 2030, direction = "export", division = 7, step = 1, quantity_mgal = 5 }'
    carbon = 'table = "carbon_price"\nrows = [{ year = 2030, usd_per_tonne = 7 }]'
    loaded = load_case(scenarios=["carbon-price", scenario(f'table = "trade"\nrows = [{row}]', carbon)])
    for name, column, base in (
        ("trade", "quantity_mgal", case()),
        ("carbon_price", "usd_per_tonne", case("reference", "carbon-price")),
    ):
        differs = (loaded[name].columns[column] != base[name].columns[column]).any(axis=1)
        assert np.flatnonzero(differs).tolist() == [6]


def test_a_new_link_is_shut_before_its_first_row(scenario):
    rows = "year,origin,destination,mode,freight_usd_per_gal,terminal_usd_per_gal\n2026,7,9,pipeline,0.05,0\n"
    links = load_case(scenarios=scenario(from_file("links"), rows=rows))["links"]
    assert series(links, "capacity_mgal", 7, 9, "pipeline")[:4].tolist() == [0, 0, np.inf, np.inf]


@pytest.mark.parametrize(
    "change",
    [
        from_file("mandates"),
        """table = "mandates"
        rows = [
          { year = 2025, instrument = "rfs_total", volume_mgal = 21000 },
          { year = 2026, instrument = "rfs_total", buyout_usd_per_gal = 2.5 },
          { year = 2026, instrument = "rfs_total", other_fuels_mgal = 9 },
        ]""",
    ],
    ids=["blank", "inline"],
)
def test_omitted_cells_keep_their_values(scenario, change):
    rows = "year,instrument,volume_mgal,buyout_usd_per_gal,other_fuels_mgal\n"
    rows += "2025,rfs_total,21000,,\n2026,rfs_total,,2.5,9\n"
    mandates = load_case(scenarios=scenario(change, rows=rows))["mandates"]
    expected = {name: array.copy() for name, array in case()["mandates"].columns.items()}
    total = mandates.items.index(("rfs_total",))
    expected["volume_mgal"][1, total] = 21000
    expected["buyout_usd_per_gal"][2, total], expected["other_fuels_mgal"][2, total] = 2.5, 9
    for name, array in expected.items():
        assert_array_equal(mandates[name], array)


def test_an_inline_row_with_no_division_or_year_is_refined_by_the_others(scenario):
    rows = "[{ year = 2025, division = 4, usd_per_gal = 3 }, { usd_per_gal = 2 }, "
    rows += "{ year = 2025, usd_per_gal = 2.5 }]"
    expected = np.full((27, 9), 2.0)
    expected[1], expected[1, 3] = 2.5, 3
    loaded = load_case(scenarios=scenario(f'table = "gasoline_prices"\nrows = {rows}'))
    assert_array_equal(loaded["gasoline_prices"]["usd_per_gal"], expected)


def test_a_change_gives_the_dollar_year_of_rows_that_have_none(scenario):
    rows = "year,usd_per_bu,dollar_year\n2012,6,\n2022,5,2000\n"
    loaded = load_case("backcast", scenario(from_file("corn_market", 'dollar_year = "nominal"'), rows=rows))
    assert_allclose(
        loaded["corn_market"]["usd_per_bu"][[7, 17]],
        np.array([6 / INDEX[2012], 5 / INDEX[2000]]) * INDEX[2024],
    )
    assert not loaded.warnings


def test_rows_outside_the_run_are_passed_over_whatever_they_hold(scenario, own_case):
    junk = (
        "1970,4,natural_gas,--,nominal\n1971,4,whale_oil,-3,1850\n2019,US,coal,0,2019\n2060,4,coal,1,2024\n"
    )
    rows = f"year,division,fuel,usd_per_mmbtu,dollar_year\n{junk}{junk}2025,4,natural_gas,7,2024\n"
    across = "division,fuel,dollar_year,1970,2019,2025,2060\n4,natural_gas,2024,NA,0,7,-1\n4,coal,2024,W,,,\n"
    for each in (rows, across):
        loaded = load_case(scenarios=scenario(from_file("energy_prices"), rows=each))
        differs = loaded["energy_prices"]["usd_per_mmbtu"] != case()["energy_prices"]["usd_per_mmbtu"]
        assert np.argwhere(differs).tolist() == [[1, 3, 4]]
        assert not loaded.warnings
    with (own_case / "energy_prices.csv").open("a") as prices, (own_case / "macro.csv").open("a") as macro:
        prices.write(junk)
        macro.write("1950,n/a,,,\n")
    assert load_case(own_case).input_hash() == case().input_hash()


def test_a_faulty_row_that_the_run_is_interpolated_from_is_refused(own_case):
    (own_case / "carbon_price.csv").write_text(
        "year,usd_per_tonne,dollar_year\n2010,x,2024\n2020,y,2024\n2030,5,2024\n"
    )
    with pytest.raises(InputError) as caught:
        load_case(own_case)
    assert [problem.row for problem in caught.value.problems] == [3]


def test_plants_with_the_same_keys_are_summed(scenario):
    rows = "division,technology,vintage,capacity_mgal,source\n" + "".join(
        f"5,dry_mill,2020,{size},Published: plant {name}\n"
        for size, name in ((60, "A"), (375, "B"), (60, "C"))
    )
    loaded = load_case(scenarios=scenario(from_file("capacity"), rows=rows))
    assert series(loaded["capacity"], "capacity_mgal", 5, "dry_mill", 2020)[0] == 495
    assert "Changed by mine. Published: plant B" in {source.reference for source in loaded.sources}
    assert not loaded.warnings


def test_rows_replace_a_table_or_the_part_that_the_change_names(scenario):
    whole = load_case(scenarios=scenario(from_file("capacity", "replace = true"), rows=SURVEY))
    assert whole["capacity"].items == ((3, "dry_mill", 2024), (4, "dry_mill", 2024))
    assert [source.kind for source in whole.sources if source.table == "capacity"] == ["unstated"]
    scope = 'replace = true\ndivisions = [3, 4]\nwhere = { technology = "dry_mill" }'
    part = load_case(scenarios=scenario(from_file("capacity", scope), rows=SURVEY))
    assert part["capacity"]["capacity_mgal"][0].sum() == pytest.approx(18010.66 - 4514.15 - 10466.15 + 17000)
    assert not whole.warnings and not part.warnings


def test_a_list_that_is_replaced_in_some_years_is_shut_in_those(scenario):
    change = 'table = "trade"\nrows = []\nreplace = true\nfrom_year = 2026\nwhere = { direction = "export" }'
    trade = load_case(scenarios=scenario(change))["trade"]
    expected = case()["trade"]["quantity_mgal"].copy()
    expected[2:, np.array(trade.labels("direction")) == "export"] = 0
    assert_array_equal(trade["quantity_mgal"], expected)


def test_a_national_total_is_shared_as_the_divisions_share_it_now(scenario):
    old = case()["gasoline_demand"]["demand_mgal"]
    expected = old.copy()
    expected[:2] *= (np.array([135_000, 133_000]) / old[:2].sum(axis=1))[:, None]
    for change in (
        from_file("gasoline_demand", "share = true"),
        'table = "gasoline_demand"\nto_year = 2025\nset = { 2024 = 135000, 2025 = 133000 }\nshare = true',
    ):
        loaded = load_case(scenarios=scenario(change, rows="year,demand_mgal\n2024,135000\n2025,133000\n"))
        assert_allclose(loaded["gasoline_demand"]["demand_mgal"], expected)
        assert not loaded.warnings


def test_a_total_is_shared_among_the_rows_that_the_change_selects(scenario):
    change = 'table = "capacity"\nadd = 1000\nshare = true\nwhere = { technology = "wet_mill" }'
    capacity = load_case(scenarios=scenario(change))["capacity"]
    assert series(capacity, "capacity_mgal", 3, "wet_mill", 2023)[0] == pytest.approx(
        503.02 * (1 + 1000 / 1669.29)
    )
    assert capacity["capacity_mgal"][0].sum() == pytest.approx(19010.66)


def offered(loaded, price):
    """Division 4's crop residue at a price, by year."""
    table = loaded["biomass_supply"]
    steps = [place for place, item in enumerate(table.items) if item[:2] == (4, "crop_residue")]
    return np.where(table["usd_per_mmbtu"][:, steps] <= price, table["cumulative_tbtu"][:, steps], 0).max(
        axis=1
    )


def test_a_new_biomass_schedule_for_one_year_leaves_the_other_years(scenario):
    rows = "year,division,resource,usd_per_mmbtu,cumulative_tbtu\n"
    rows += "2030,4,crop_residue,3,100\n2030,4,crop_residue,5,300\n"
    loaded = load_case(scenarios=scenario(from_file("biomass_supply", "dollar_year = 2024"), rows=rows))
    for price, quantity in ((2.9, 0), (3, 100), (4.9, 100), (5, 300), (20, 300)):
        expected = offered(case(), price)
        expected[6] = quantity
        assert_allclose(offered(loaded, price), expected)
    assert "whole schedule of crop_residue in division 4" in loaded.warnings[0].message


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ('table = "gasoline_prices"\nset = 3\nshare = true', "do not add up"),
        ('table = "gasoline_demand"\nscale = 3\nshare = true', "Only a total can be shared"),
        (
            'table = "gasoline_demand"\nrows = [{ division = 1, demand_mgal = 5000 }]\nshare = true',
            "name their",
        ),
        ('table = "ethanol_requirements"\ncolumn = "etbe_mgal"\nset = 9\nshare = true', "no proportions"),
        ('table = "gasoline_demand"\nset = 3\nreplace = true', "Only rows can replace"),
        (
            'table = "corn_basis"\nrows = [{ division = 1, usd_per_bu = 1 }]\nreplace = true',
            "change 1.*division 2",
        ),
        ('table = "corn_basis"\nrows = [{ usd_per_bu = 1 }]\ndivisions = [1]', "Rows say where"),
        ('table = "corn_basis"\nrows = [{ usd_per_bu = 1 }, { usd_per_bu = 2 }]', "row 2: .*Combine the two"),
        ('table = "divisions"\nrows = []', "copy of the case"),
    ],
)
def test_a_change_that_cannot_be_made(scenario, change, words):
    with pytest.raises(InputError, match=words):
        load_case(scenarios=scenario(change))


def test_an_optional_change_is_passed_over_by_a_case_without_its_table(scenario):
    file = scenario('table = "jet_plants"\ncolumn = "growth_mgal"\nscale = 2\noptional = true')
    assert load_case("nems2006", file).input_hash() == case("nems2006").input_hash()
    assert_array_equal(load_case("reference", file)["jet_plants"]["growth_mgal"], 200)


def test_a_scenarios_name_can_name_a_folder(scenario):
    change = 'table = "corn_basis"\nscale = 2'
    assert load_case("nems2006", scenario(change, head='name = "dear-corn"')).title == "nems2006 + dear-corn"
    with pytest.raises(InputError, match=r"key name: .*letters, digits"):
        load_case("nems2006", scenario(change, head='name = "../corn"'))
