"""Scenarios, overrides, and what the shipped inputs hold."""

import re

import numpy as np
import pandas as pd
import pytest
from markets import INDEX, case
from numpy.testing import assert_allclose

from nems_ethanol import InputError, load_case
from nems_ethanol.files.settings import parse_overrides
from nems_ethanol.files.shipped import INPUTS, shipped_cases, shipped_files

GAS = 4  # Its place among the fuels.


def test_scenarios_stack_in_order_and_overrides_come_last(scenario):
    first = scenario('table = "corn_basis"\nset = 1', name="first")
    second = scenario('table = "corn_basis"\nscale = 3', name="second")
    for stack, expected in [([first, second], 3.5), ([second, first], 1.5)]:
        loaded = load_case("reference", stack, parse_overrides(["corn_basis+=0.5"]))
        assert_allclose(loaded["corn_basis"]["usd_per_bu"], expected)


def test_a_change_touches_only_its_years_divisions_and_labels(scenario):
    change = (
        'table = "energy_prices"\nfrom_year = 2030\nto_year = 2031\n'
        'divisions = [3, "west north central"]\nwhere = { fuel = "Natural Gas" }\nscale = 2'
    )
    expected = np.ones((27, 9, 6))
    expected[6:8, 2:4, GAS] = 2
    for loaded in (
        load_case(scenarios=scenario(change)),
        load_case(overrides={"energy_prices.natural_gas.2030-2031.3.4*": 2}),
    ):
        assert_allclose(
            loaded["energy_prices"]["usd_per_mmbtu"] / case()["energy_prices"]["usd_per_mmbtu"], expected
        )


def test_a_path_is_interpolated_and_converted(scenario):
    loaded = load_case(
        scenarios=scenario('table = "carbon_price"\ndollar_year = 2000\nset = { 2025 = 10, 2027 = 30 }')
    )
    assert_allclose(
        loaded["carbon_price"]["usd_per_tonne"][:5, 0],
        np.array([10, 10, 20, 30, 30]) * INDEX[2024] / INDEX[2000],
    )


def test_a_new_link_is_shut_outside_its_years(scenario):
    row = (
        '{ origin = 7, destination = 9, mode = "Pipeline", '
        "freight_usd_per_gal = 0.05, terminal_usd_per_gal = 0, capacity_mgal = 500 }"
    )
    links = load_case(scenarios=scenario(f'table = "links"\nfrom_year = 2026\nrows = [{row}]'))["links"]
    assert links["capacity_mgal"][:4, links.items.index((7, 9, "pipeline"))].tolist() == [0, 0, 500, 500]
    assert len(links.items) == len(case()["links"].items) + 1


def test_a_file_replaces_only_the_cells_that_it_lists(scenario, tmp_path):
    (tmp_path / "gas.csv").write_text("fuel,2025,2026\nnatural gas,7,8\n")
    loaded = load_case(scenarios=scenario('table = "energy_prices"\nfile = "gas.csv"'))
    expected = case()["energy_prices"]["usd_per_mmbtu"].copy()
    expected[1:3, :, GAS] = [[7], [8]]
    assert_allclose(loaded["energy_prices"]["usd_per_mmbtu"], expected)


def test_a_change_outside_the_run_draws_a_warning():
    assert "does nothing" in str(load_case("reference", "45z-extended", {"last_year": 2026}).warnings[0])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ('table = "energy_price"\nset = 1', "change 1: .*Did you mean 'energy_prices'"),
        ('table = "credits"\nset = 1', "Name one of: blender_usd_per_gal"),
        ('table = "credits"\ncolumn = "blender"\nset = 1', "no column 'blender'"),
        ('table = "corn_basis"\nset = 1\nscale = 2', "exactly one of"),
        ('table = "corn_basis"\nset = "1,5"', "not a number"),
        ('table = "corn_basis"\nsett = 1', "Did you mean 'set'"),
        ('table = "corn_basis"\ndivisions = [10]\nset = 1', "not a known division"),
        ('table = "corn_market"\ncolumn = "usd_per_bu"\ndivisions = [1]\nset = 1', "no key 'division'"),
        ('table = "gasoline_demand"\nadd = -9000', "After this change, .* is negative"),
        ('table = "capacity"\nyears = [2030]\nscale = 2', "does not vary by year"),
        (
            'table = "links"\ncolumn = "capacity_mgal"\nwhere = { mode = "rial" }\nset = 0',
            "Did you mean 'rail'",
        ),
        (
            'table = "links"\nrows = [{ origin = 7, destination = 9, mode = "rail", capacity_mgal = 5 }]',
            "has no freight_usd_per_gal",
        ),
        ('table = "links"\nfile = "absent.csv"', "cannot be read"),
    ],
)
def test_a_faulty_change(scenario, change, words):
    with pytest.raises(InputError, match=words):
        load_case(scenarios=scenario(change))


@pytest.mark.parametrize(
    ("key", "words"),
    [
        ("last_yaer", "Did you mean 'last_year'"),
        ("energy_prices.natural_gs", "Did you mean 'natural_gas'"),
        ("links.4.capacity_mgal", "origin:4 or destination:4"),
    ],
)
def test_a_faulty_override(key, words):
    with pytest.raises(InputError, match=words):
        load_case(overrides={key: 1})


def test_links_are_interpolated_between_the_dai_years_and_held_outside():
    loaded = case("nems2006")
    links, to_2000_cents = loaded["links"], 100 * INDEX[2000] / INDEX[1987]
    freight = {
        item: links["freight_usd_per_gal"][:, place] * to_2000_cents for place, item in enumerate(links.items)
    }
    assert_allclose(freight[3, 2, "rail"][[0, 1, 3, 26]], [8, 8 + 1 / 3, 9, 9])
    assert_allclose(freight[4, 8, "rail"], 4.5)  # Listed for 2012 alone.
    assert all(np.allclose(freight[division, division, "truck"], 4) for division in range(1, 10))
    assert len(freight) == 30 + 7


def test_a_case_cannot_be_changed_in_place():
    with pytest.raises(ValueError, match="read-only"):
        case()["corn_basis"]["usd_per_bu"][0, 0] = 1


def test_a_copy_is_the_same_case(own_case):
    assert load_case(own_case).input_hash() == case().input_hash() != case("reference", "no-rfs").input_hash()


@pytest.mark.parametrize(
    "names",
    [*((name,) for name in shipped_cases()), *(("reference", each) for each in shipped_files("scenarios"))],
    ids="+".join,
)
def test_every_shipped_figure_has_a_source_and_a_usual_size(names):
    loaded = case(*names)
    assert {source.kind for source in loaded.sources} <= {"published", "derived", "assumed"}
    assert {source.table for source in loaded.sources} >= {
        name for name, table in loaded.tables.items() if table.items
    }
    assert not loaded.warnings


def test_each_source_in_the_register_is_cited_by_a_shipped_table():
    tables = [pd.read_csv(path, dtype=str) for path in (INPUTS / "cases").glob("*/*.csv")]
    (register,) = (table for table in tables if "kind" in table and "reference" in table)
    cells = {cell for table in tables if table is not register for cell in table["source"].dropna()}
    assert set(register["source"]) - {name.strip() for cell in cells for name in cell.split("+")} == set()


def test_no_source_of_reference_denies_the_state_programmes_that_it_has():
    assert len(set(case()["clean_fuel_standards"].labels("programme"))) == 4
    denial = re.compile(r"state (programmes|incentives) are left out", re.IGNORECASE)
    assert [source for source in case().sources if denial.search(source.reference)] == []


def test_an_optional_change_passes_over_a_resource_that_the_case_lacks():
    def offered(name, *scenarios):
        table = case(name, *scenarios)["biomass_supply"]
        return table["cumulative_tbtu"][
            -1, [each == "energy_crops" for each in table.labels("resource")]
        ].sum()

    assert offered("nems2006", "energy-crops") == 0 and case("nems2006", "energy-crops").warnings == ()
    assert offered("reference", "energy-crops") == pytest.approx(1.25 * offered("reference"))
