import copy
import math

import numpy_financial as npf
import pytest
import tomli_w
from hypothesis import given, settings
from hypothesis import strategies as st

from nems_ethanol.errors import InputError
from nems_ethanol.plant.netback.study import plant_netback

# 10,000 t x 10 GJ/t x 0.8 / 2.5 GJ/t is 32,000 t of steam, or 4 t/h, and 3,200,000 kWh.
ROUND_PLANT = {
    "kind": "netback",
    "dollar_year": 2020,
    "biomass": {"tonnes_per_year": 10000, "heating_value_gj_per_tonne": 10, "price_per_tonne": 20},
    "boiler": {
        "efficiency": 0.8,
        "steam_gj_per_tonne": 2.5,
        "makeup_water_tonnes_per_tonne_steam": 0.5,
        "water_price_per_tonne": 1,
    },
    "steam": {"demand_tonnes_per_year": 30000, "avoided_price_per_tonne": 20, "sale_price_per_tonne": 5},
    "electricity": {
        "kwh_per_tonne_steam": 100,
        "own_use_kwh_per_tonne_steam": 10,
        "demand_kwh_per_year": 2_000_000,
        "grid_price_per_kwh": 0.1,
        "sale_price_per_kwh": 0.05,
    },
    "equipment": {
        "boiler": {
            "base_cost": 80000,
            "base_size": 1,
            "base_year": 2000,
            "exponent": 0.5,
            "sized_by": "steam_tonnes_per_hour",
        },
        "pump": {"base_cost": 5000, "base_size": 3, "base_year": 2020, "exponent": 1, "size": 6},
    },
    "cepci": {"2000": 400, "2020": 600},
    "capital": {
        "lang_factor": 4,
        "interest_rate": 0.1,
        "life_years": 10,
        "depreciation_years": 5,
        "salvage_share": 0.1,
    },
    "operation": {
        "hours_per_year": 8000,
        "labour_cost_per_hour": 10,
        "maintenance_share": 0.03,
        "other_share": 0.01,
    },
}
# Savings 600,000 + 200,000 and sales 10,000 + 44,000, less water 16,000, labour 80,000 and upkeep 40,000.
MARGIN = 718_000


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    path = tmp_path_factory.mktemp("netback") / "round.toml"
    path.write_text(tomli_w.dumps(ROUND_PLANT))
    return path


def refusal(plant, overrides):
    with pytest.raises(InputError) as caught:
        plant_netback(plant, copy.deepcopy(overrides))
    return caught.value


def test_equipment_is_scaled_indexed_and_installed(plant):
    result = plant_netback(plant)
    assert result.equipment["cost"].tolist() == pytest.approx([80000 * 2 * 1.5, 10000])
    assert result.investment == pytest.approx(1_000_000)


@pytest.mark.parametrize(
    ("duty", "size"), [("biomass_tonnes_per_hour", 1.25), ("fuel_mw", 12.5 / 3.6), ("electric_kw", 400)]
)
def test_equipment_follows_each_duty(plant, duty, size):
    result = plant_netback(plant, {"equipment.boiler.sized_by": duty})
    assert result.equipment["size"][0] == pytest.approx(size)


@pytest.mark.parametrize(
    ("charge", "yearly"),
    [("equity", 180_000), ("credit", 162_745.39 + 180_000), ("annuity", -npf.pmt(0.1, 10, 1e6, -1e5))],
)
def test_netback_matches_the_hand_calculation(plant, charge, yearly):
    result = plant_netback(plant, {"capital.charge": charge})
    assert result.netback == pytest.approx((MARGIN - yearly) / 10000)
    assert result.netback_per_gj == pytest.approx((MARGIN - yearly) / 100_000)
    assert result.cost_of_production == pytest.approx(200_000 + 136_000 + yearly)
    assert result.figures()["unit_cost_per_gj"] == pytest.approx((336_000 + yearly) / (80000 - 1152))


def test_indicators_agree_with_numpy_financial(plant):
    result = plant_netback(plant)
    flows = [-1e6, *[518_000] * 9, 618_000]
    assert result.statement["net_cash_flow"].tolist() == pytest.approx(flows)
    assert result.npv == pytest.approx(npf.npv(0.1, flows))
    assert result.statement["present_value"].sum() == pytest.approx(npf.npv(0.1, flows))
    assert result.irr == pytest.approx(npf.irr(flows))
    assert result.payback_years == pytest.approx(1e6 / 518_000)


@settings(max_examples=40)
@given(
    rate=st.floats(0, 0.3),
    life=st.integers(5, 60),
    salvage=st.floats(0, 0.9),
    tonnes=st.floats(100, 1e6),
    other=st.floats(0, 1e6),
)
def test_npv_is_zero_at_the_netback(plant, rate, life, salvage, tonnes, other):
    changes = {
        "capital.interest_rate": rate,
        "capital.life_years": life,
        "capital.salvage_share": salvage,
        "capital.other_investment": other,
        "biomass.tonnes_per_year": tonnes,
    }
    netback = plant_netback(plant, changes).netback
    at_netback = plant_netback(plant, changes | {"biomass.price_per_tonne": netback})
    assert abs(at_netback.npv) < 1e-9 * at_netback.investment
    assert at_netback.irr == pytest.approx(rate, abs=1e-8)
    assert at_netback.netback == pytest.approx(netback)


def test_the_papers_charges_fall_either_side_of_zero_npv(plant):
    netbacks = plant_netback(plant, {"capital.depreciation_years": 10}).netback_by_charge
    assert plant_netback(plant, {"biomass.price_per_tonne": netbacks["credit"]}).npv > 1000
    assert plant_netback(plant, {"biomass.price_per_tonne": netbacks["equity"]}).npv < -1000


def test_other_investment_bears_no_maintenance(plant):
    result = plant_netback(plant, {"capital.other_investment": 500_000})
    assert (result.investment, result.costs["maintenance"]) == pytest.approx((1_500_000, 30000))


def test_a_plant_with_no_turbine_buys_its_power(plant):
    result = plant_netback(plant, {"electricity.kwh_per_tonne_steam": 0})
    assert result.costs["imported_electricity"] == pytest.approx(32000)
    assert result.benefits["electricity_savings"] == result.benefits["electricity_sales"] == 0


def test_a_losing_plant_has_no_irr_or_payback(plant):
    result = plant_netback(plant, {"biomass.price_per_tonne": 200})
    assert result.npv < -1e6
    assert math.isnan(result.irr)
    assert math.isnan(result.payback_years)


SUPPLY = {
    "biomass.price_per_tonne": 1,
    "cultivation.rainfed": {
        "share": 0.75,
        "yield_tonnes_per_hectare_year": 10,
        "rotation_years": 5,
        "inputs": {
            "seedlings": {"stage": "establishment", "amount_per_hectare": 2000, "price": 0.25},
            "fertiliser": {"stage": "maintenance", "amount_per_hectare": 100, "price": 0.6},
            "cutting": {"stage": "harvesting", "amount_per_hectare": 4, "price": 10},
        },
    },
    "cultivation.irrigated": {"share": 0.25, "cost_per_tonne": 32},
    "transport.road": {
        "share": 0.6,
        "distance_km": 50,
        "fixed_cost": 40,
        "cost_per_km": 2,
        "load_tonnes": 20,
    },
    "transport.rail": {"share": 0.4, "distance_km": 200, "cost_per_km": 0.02},
}


def test_cultivation_and_transport_add_to_the_price_and_leave_the_netback(plant):
    result = plant_netback(plant, SUPPLY)
    expected = {"purchase": 1, "cultivation": 0.75 * 20 + 0.25 * 32, "transport": 0.6 * 7 + 0.4 * 4}
    assert result.biomass_price_parts == pytest.approx(expected)
    assert result.costs["biomass"] == pytest.approx(298_000)
    assert result.netback == pytest.approx(plant_netback(plant).netback)


def test_every_missing_cepci_year_is_named(plant):
    problems = refusal(plant, {"dollar_year": 2024, "equipment.boiler.base_year": 1999}).problems
    assert [problem.key for problem in problems] == ["dollar_year", "equipment.boiler.base_year"]
    assert "no value for 2024; it has 2000, 2020" in problems[0].message
    assert "cepci.1999" in problems[1].mend


def test_a_user_adds_a_cepci_year(plant):
    assert plant_netback(plant, {"dollar_year": 2024, "cepci.2024": 900}).investment == pytest.approx(1.5e6)


def test_costs_in_the_files_own_dollars_need_no_index(plant):
    result = plant_netback(plant, {"cepci": {}, "equipment.boiler.base_year": 2020})
    assert result.investment == pytest.approx(680_000)


@pytest.mark.parametrize(
    ("overrides", "key", "words"),
    [
        (SUPPLY | {"transport.rail.share": 0.5}, "transport", "sum to 1.1"),
        (SUPPLY | {"cultivation.irrigated.share": 0.2}, "cultivation", "sum to 0.95"),
        (SUPPLY | {"cultivation.rainfed.cost_per_tonne": 9}, "cultivation.rainfed", "whole cost"),
        ({"cultivation.rainfed.share": 1}, "cultivation.rainfed", "no cost"),
        ({"cultivation": {}}, "cultivation", "no water regime"),
        ({"equipment.boiler.size": 3}, "equipment.boiler", "either size or sized_by"),
        ({"capital.life_years": 4}, "capital", "no larger than life_years"),
        ({"capital.interest_rate": 10}, "capital.interest_rate", "equal to 1"),
        ({"biomass.tonnes_per_year": 0}, "biomass.tonnes_per_year", "greater than"),
        ({"biomass.price_per_tonne": True}, "biomass.price_per_tonne", "valid number"),
        ({"boiler.eficiency": 0.5}, "boiler.eficiency", "Did you mean 'efficiency'"),
        ({"electricity.kwh_per_tonne_steam": 700}, "electricity.kwh_per_tonne_steam", "694 kWh"),
    ],
)
def test_impossible_inputs_are_refused_by_key(plant, overrides, key, words):
    (problem,) = refusal(plant, overrides).problems
    assert problem.key == key
    assert words in str(problem)
