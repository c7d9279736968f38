"""In a case by state, a price for a Census Division goes to each of its states, and a volume is shared."""

import pytest
from markets import case
from pytest import approx
from state_case import BY_STATE, CALIFORNIA, IOWA, NEBRASKA, cells, state_case

from nems_ethanol import InputError, load_case

DEMAND = "gasoline_demand", "demand_mgal"
PLANTS = "plant,division,technology,capacity_mgal"


def change(table, text):
    return f'[[change]]\ntable = "{table}"\n{text}\n'


@pytest.mark.parametrize(
    ("changes", "scenario", "expected"),
    [
        ({}, None, [10000, 1500, 500]),
        ({"gasoline_demand.West North Central": 4000}, None, [10000, 3000, 1000]),
        ({"gasoline_demand.4+": 400}, None, [10000, 1800, 600]),
        ({"gasoline_demand.4*": 2}, None, [10000, 3000, 1000]),
        ({"gasoline_demand.IA": 100}, None, [10000, 100, 500]),
        ({"gasoline_demand": 800}, None, [800, 600, 200]),
        # What the states hold goes before their weights.
        ({"gasoline_demand.Iowa": 500, "gasoline_demand.4": 3000}, None, [10000, 1500, 1500]),
        ({}, 'divisions = [9, "Nebraska"]\nset = 900', [900, 1500, 900]),
        ({}, "set = 24000\nshare = true", [20000, 3000, 1000]),
        ({}, "rows = [{demand_mgal = 24000}]\nshare = true", [20000, 3000, 1000]),
        ({}, "rows = [{demand_mgal = 800}]", [800, 600, 200]),
        ({}, "rows = [{division = 4, demand_mgal = 800}]", [10000, 600, 200]),
        ({}, 'rows = [{division="NE", demand_mgal=70}, {division=4, demand_mgal=800}]', [10000, 600, 70]),
    ],
)
def test_a_volume_is_shared(tmp_path, changes, scenario, expected):
    loaded = state_case(tmp_path, changes, scenario and change(DEMAND[0], scenario))
    assert list(cells(loaded, *DEMAND).values()) == approx(expected)


def test_a_national_total_that_goes_to_each_census_division_draws_a_warning(tmp_path):
    warning = state_case(tmp_path, {"gasoline_demand": 12100}).warnings[-1]
    assert "each of 2 divisions, so their total goes from 12,000 to 24,200" in warning.message


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("divisions = [4]\nset = 8", (8, 8)),
        ("rows = [{division = 4, usd_per_gal = 8}]", (8, 8)),
        # The mean by gasoline is 3.5, and doubles.
        ("rows = [{division = 4, usd_per_gal = 7}]\nkeep_ratios = true", (6, 10)),
        ('rows = [{division = "Iowa", usd_per_gal = 7}]\nkeep_ratios = true', (7, 5)),
    ],
)
def test_a_price_goes_to_each(tmp_path, text, expected):
    prices = ["$division,usd_per_gal", "9,4", "4,3", "Nebraska,5"]
    loaded = state_case(tmp_path, None, change("gasoline_prices", text), gasoline_prices=prices)
    assert list(cells(loaded, "gasoline_prices", "usd_per_gal").values()) == approx([4, *expected])


def test_each_table_has_its_own_weight(tmp_path):
    limits = ["feedstock,growth_mgal,growth_share", "corn,100,0.1", "cellulosic,0,0"]
    loaded = state_case(tmp_path, {"links.origin:4.destination:9.capacity_mgal": 500}, growth_limits=limits)
    growth, links = cells(loaded, "growth_limits", "growth_mgal"), cells(loaded, "links", "capacity_mgal")
    # The Pacific has no ethanol weight, so it goes by gasoline.
    assert [growth[each, "corn"] for each in (CALIFORNIA, IOWA, NEBRASKA)] == approx([100, 80, 20])
    assert cells(loaded, "growth_limits", "growth_share")[IOWA, "corn"] == 0.1
    assert [links[each, CALIFORNIA, "rail"] for each in (IOWA, NEBRASKA)] == approx([400, 100])
    # There is no cellulosic weight.
    assert list(cells(loaded, "biomass_supply", "cumulative_tbtu").values()) == approx([0, 75, 25])


@pytest.mark.parametrize(
    ("changes", "scenario", "expected"),
    [
        ({}, "", [1000, 400]),
        ({"plants.capacity_mgal.Small": 0}, "", [800, 400]),
        ({"plants.capacity_mgal.West North Central*": 2}, "", [2000, 800]),
        ({"capacity.4": 700}, "", [500, 200]),
        # The plants are counted afresh.
        ({"plants.capacity_mgal.West": 50}, change("capacity", "scale = 2"), [1000, 50]),
    ],
)
def test_capacity_is_the_plants_sum(tmp_path, changes, scenario, expected):
    loaded = state_case(tmp_path, changes, scenario)
    assert list(cells(loaded, "capacity", "capacity_mgal").values()) == approx(expected)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"plants": [PLANTS, "A,4,cheap_mill,5"]}, "row 2.*Census Division.*Iowa, Nebraska"),
        ({"plants": [PLANTS, "A,Pacific,cheap_mill,5"]}, "row 2.*Census Division.*California"),
        ({"plants": [PLANTS, "A,Iowa,cheap_mill,5", "A,IA,cheap_mill,6"]}, "duplicate of row 2"),
        ({"plants": [PLANTS, "A b,Iowa,cheap_mill,5", "a B,IA,cheap_mill,6"]}, "letter case or spacing"),
        ({"plants": [PLANTS, "A,Iowa,cheap_mill,"]}, "row 2.*blank"),
        ({"capacity": ["division,technology,vintage,capacity_mgal"]}, "Remove one of the two"),
        ({"divisions": [BY_STATE["divisions"][0], "4,Iowa,42,-93,4,1,1"]}, "Use 10 to 999"),
    ],
)
def test_bad_regions_and_plants_are_refused(tmp_path, tables, words):
    with pytest.raises(InputError, match=words):
        state_case(tmp_path, **tables)


@pytest.mark.parametrize(
    ("overrides", "scenario"),
    [
        ({"gasoline_demand.Nebraska*": 2}, ""),
        ({}, change(DEMAND[0], 'divisions = ["nebraska"]\nscale = 2')),
        ({}, change(DEMAND[0], 'rows = [{division = "NE", demand_mgal = 900}]')),
    ],
)
def test_on_reference_a_state_points_to_its_division_and_to_states(tmp_path, overrides, scenario):
    (tmp_path / "mine.toml").write_text(f"format_version = 1\n{scenario}")
    with pytest.raises(InputError, match=r"Nebraska is a state.*West North Central.*`states`"):
        load_case("reference", tmp_path / "mine.toml", overrides)


def test_one_plant_does_not_replace_references_fleet_unannounced(tmp_path):
    rows = 'rows = [{plant = "Mine", division = 4, technology = "dry_mill", capacity_mgal = 100}]'
    (tmp_path / "mine.toml").write_text(f"format_version = 1\n{change('plants', rows)}")
    assert "take the place of all its capacity" in str(
        load_case("reference", tmp_path / "mine.toml").warnings
    )


def test_a_copy_of_states_is_the_same_case_and_takes_a_list_of_ones_own(command, tmp_path):
    command("init", tmp_path / "mine", "--from", "states")
    assert load_case(tmp_path / "mine").input_hash() == case("states").input_hash()
    (tmp_path / "mine/plants.csv").write_text(f"{PLANTS},latitude\nMine,GA,dry_mill,60,\n")
    assert cells(load_case(tmp_path / "mine"), "capacity", "capacity_mgal") == {(113, "dry_mill", 2023): 60}
