import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nems_ethanol.errors import InputError
from nems_ethanol.plant.netback.allocation import plant_allocation
from nems_ethanol.validation.bio2energy import checks

PUBLISHED = {
    "tequila": [3.08, 9247.34, 30.82],
    "coffee": [3.62, 1989.67],
    "orange": [1.3458, 732.1450, 3364.6371],
}
BY_FACTOR = """
kind = "allocate"
dollar_year = 2020
feed = { tonnes_per_year = 1000, price_per_tonne = 50 }
inputs.water = { factor = 0.5, price_per_tonne = 2 }
products.juice = { factor = 0.3, price_per_tonne = 300 }
products.pulp = { factor = 1.0, price_per_tonne = 10 }
wastes.sludge = { tonnes_per_year = 200, price_per_tonne = 5 }
utilities.power = { amount_per_year = 30000, price = 0.1 }
capital = { investment = 40000, annual_charge_rate = 0.1 }
fixed_costs.labour = 1000

[drying.pulp]
moisture_in = 0.6
moisture_out = 0.2
heat_gj_per_tonne_evaporated = 3
heat_price_per_gj = 4
electricity_kwh_per_wet_tonne = 10
electricity_price_per_kwh = 0.1
other_cost_per_year = 500
"""


@pytest.fixture
def process(tmp_path):
    path = tmp_path / "process.toml"
    path.write_text(BY_FACTOR)
    return path


@pytest.mark.parametrize("name", PUBLISHED)
def test_allocated_costs_match_tables_s1_to_s3(name):
    assert list(plant_allocation(name).allocated_cost.values()) == pytest.approx(PUBLISHED[name], rel=1e-3)


def test_drying_matches_table_s4():
    peels = plant_allocation("orange").drying["orange_peels"]
    assert (peels.dried_tonnes, peels.evaporated_tonnes) == pytest.approx((48978.8081, 122447.1918), rel=1e-5)


def test_the_only_misses_are_the_papers_unitemised_costs():
    misses = [check for check in checks() if check.verdict == "MISS"]
    assert {check.figure for check in misses} == {"operating cost from the listed items"}
    assert [check.error for check in misses] == pytest.approx([-100_000, -121_512, -325_000], abs=1)


def test_the_figures_that_rest_on_a_fitted_input_match_and_are_not_scored():
    fitted = [check for check in checks() if check.fitted]
    assert sum("allocated cost" in check.figure for check in fitted) == 8
    assert [check.model for check in fitted] == pytest.approx([check.published for check in fitted], rel=1e-3)


def test_a_factor_balance_matches_the_hand_calculation(process):
    result = plant_allocation(process)
    assert result.streams["tonnes_per_year"].tolist() == pytest.approx([1000, 500, 300, 1000, 200])
    assert result.total_cost == pytest.approx(50000 + 1000 + 1000 + 3000 + 1000 + 4000)
    assert result.allocated_cost == pytest.approx({"juice": 180, "pulp": 6})
    pulp = result.drying["pulp"]
    assert (pulp.dried_tonnes, pulp.heat_gj, pulp.drying_cost) == pytest.approx((500, 1500, 7500))
    assert pulp.cost_per_dried_tonne == pytest.approx((6000 + 7500) / 500)


def test_a_larger_feed_scales_flows_in_step_and_capital_by_its_exponent(process):
    larger = {"feed.tonnes_per_year": 4000, "feed.basis_tonnes_per_year": 1000, "capital.scale_exponent": 0.5}
    assert plant_allocation(process, larger).total_cost == pytest.approx(4 * 55000 + 1000 + 2 * 4000)


def test_cultivation_and_transport_add_to_the_feeds_price(process):
    supply = {
        "cultivation.rainfed.cost_per_tonne": 7,
        "transport.road": {"distance_km": 30, "cost_per_km": 0.1},
    }
    assert plant_allocation(process, supply).total_cost == pytest.approx(70000)


@settings(max_examples=25)
@given(bagasse=st.floats(0, 1e4), methanol=st.floats(0, 1e4), feed=st.floats(1, 1e7))
def test_the_products_carry_the_whole_cost(bagasse, methanol, feed):
    changes = {
        "products.bagasse.price_per_tonne": bagasse,
        "products.methanol.price_per_tonne": methanol,
        "feed.tonnes_per_year": feed,
    }
    result = plant_allocation("tequila", changes)
    carried = result.products["tonnes_per_year"] @ result.products["allocated_cost_per_tonne"]
    assert carried == pytest.approx(result.costs["cost_per_year"].sum())


def test_the_yeast_as_printed_is_refused_as_unbalanced():
    with pytest.raises(
        InputError, match=r"25,788\.75 t a year go in and 25,578\.16 t come out, 210\.59 t too little"
    ):
        plant_allocation("tequila", {"inputs.yeast.tonnes_per_year": 234})


def test_faults_are_reported_together(process):
    faults = {
        "products.juice": {"factor": 0.4, "price_per_tonne": 0},
        "products.pulp.price_per_tonne": 0,
        "drying.plup": {"moisture_in": 0.5, "moisture_out": 0.1},
    }
    with pytest.raises(InputError) as caught:
        plant_allocation(process, faults)
    balance, value, dryer = map(str, caught.value.problems)
    assert "100.00 t too much" in balance
    assert "No product has any value" in value
    assert "Did you mean 'pulp'?" in dryer


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"products.juice.tonnes_per_year": 300}, "products.juice: The stream needs one flow"),
        ({"drying.pulp.moisture_out": 0.7}, "drying.pulp: Drying cannot add water"),
        ({"drying.pulp.moisture_in": 60}, "drying.pulp.moisture_in"),
        ({"products.pulp.price_per_tonne": -1}, "products.pulp.price_per_tonne"),
    ],
)
def test_impossible_inputs_are_refused_by_key(process, overrides, words):
    with pytest.raises(InputError, match=words):
        plant_allocation(process, overrides)
