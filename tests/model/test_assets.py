"""An asset's capital in each year of its life, and what a user's constraints do to one with a lead time.

In the small case the Belt's price is 1.77. A dear mill runs for 1.67, and its capital costs 0.20 a year.
"""

from functools import cache

import numpy as np
import pyomo.environ as pyo
import pytest
from markets import failed_checks, run
from numpy.testing import assert_allclose
from small_case import AMPLE_EXPORTS, built, write_small_case

from nems_ethanol import compare, load_case, project

FORESIGHTS = ["myopic", "rolling", "perfect"]
CREDIT = {"credits.corn.producer_usd_per_gal": 0.5}
# The Belt's 40 million gallons of cellulosic plants stand, and 60 more are needed in 2033.
MANDATE = {
    "foresight": "rolling",
    "technologies.cellulosic.first_year": 2030,
    "growth_limits.2.cellulosic.growth_mgal": 100,
    "plant_dynamics.cellulosic.lead_years": 3,
    "mandates.rfs_cellulosic.volume_mgal": 40,
    "mandates.rfs_cellulosic.volume_mgal.2033": 100,
    "mandates.rfs_cellulosic.buyout_usd_per_gal": 5,
}


@pytest.fixture
def small(tmp_path):
    def solved(changes, customise=None, **tables):
        case = load_case(write_small_case(tmp_path, **tables), overrides=AMPLE_EXPORTS | changes)
        results = project(case, customise=customise)
        assert customise or not failed_checks(results)
        return results

    return solved


def nation(results, name):
    return results[name].sum("division").values


@pytest.mark.parametrize("foresight", FORESIGHTS)
def test_a_plant_pays_its_capital_in_each_year_of_its_life_and_no_longer(small, foresight):
    brief = {"plant_finance.dear_mill.life_years": 2, "plant_costs.dear_mill.capital_usd_per_annual_gal": 0.4}
    changes = CREDIT | brief | {"foresight": foresight}
    results, none = small(changes), small(changes | {"growth_limits.2.corn.growth_mgal": 0})
    assert built(results) == [100] * 4
    assert_allclose(nation(results, "capital_cost_musd"), [20, 40, 40, 40])
    made = np.array([100, 200, 300, 400])
    gain = nation(results, "plant_surplus_musd") - nation(none, "plant_surplus_musd")
    assert_allclose(gain, (1.77 + 0.5 - 1.67) * made - [20, 40, 40, 40])


@pytest.mark.parametrize("foresight", FORESIGHTS)
def test_a_plant_keeps_the_rate_of_its_year_of_opening(small, foresight):
    # At 10% over ten years, two dollars cost 0.32549 a year.
    results = small(CREDIT | {"foresight": foresight, "macro.baa_yield_percent.2031": 10})
    assert_allclose(nation(results, "capital_cost_musd"), [20, 52.549, 72.549, 92.549], atol=1e-3)


def test_a_plant_that_stands_idle_still_owes_its_capital(small):
    results = small({"credits.corn.producer_usd_per_gal.2030": 0.5, "corn_market.usd_per_bu.2032-2033": 9})
    assert built(results) == [100, 0, 0, 0]
    assert results["technology_production_mgal"].sel(technology="dear_mill", year=2033).sum() == 0
    assert_allclose(nation(results, "capital_cost_musd"), 20)


def test_a_little_of_an_order_is_put_off_when_a_mandate_is_eased(small):
    changes = {"plant_dynamics.cellulosic.lead_years": 2, "mandates.rfs_cellulosic.volume_mgal": 97}
    changes |= {
        "mandates.rfs_cellulosic.volume_mgal.2030": 100,
        "mandates.rfs_cellulosic.volume_mgal.2033": 97,
    }
    results = small(MANDATE | changes, known_law=["law,years_known", "all,0"])
    # Of the 60 that were ordered, 3 wait a year. Only a tenth of those can wait another.
    assert built(results) == [0, 0, 57, 2.7]


def in_three_periods(rule):
    def customise(model, year):
        for period in (model, model.later_period[1], model.later_period[2]):
            period.own_rule = pyo.Constraint(expr=rule(period))

    return customise


def made(period):
    return sum(period.production[index] for index in period.production if index[:2] == (2, "cellulosic"))


def in_its_own_year(model, year):
    model.ban = pyo.Constraint(expr=model.added[2, "cellulosic"] == 0)


def fixed_at_zero(model, year):
    for period in (model, model.later_period[1], model.later_period[2]):
        period.added[2, "cellulosic"].fix(0)


@pytest.mark.parametrize(
    ("customise", "added"),
    [
        (in_three_periods(lambda period: made(period) <= 1_000), 60),
        (in_three_periods(lambda period: made(period) <= 65), 25),
        (in_three_periods(lambda period: made(period) == 0), 0),
        (in_three_periods(lambda period: period.added[2, "cellulosic"] == 0), 0),
        (in_its_own_year, 0),
        (fixed_at_zero, 0),
    ],
)
def test_a_users_constraint_reaches_a_plant_with_a_long_lead_time(small, customise, added):
    results = small(MANDATE, customise)
    assert built(results) == [0, 0, 0, added]
    assert_allclose(results["plant_gate_price"].sel(division=2), 1.77)


@cache
def gains(foresight, scenario):
    runs = {
        each: project(load_case("reference", each.split(), {"foresight": foresight}))
        for each in ("", scenario)
    }
    (compared,) = compare({"base": runs[""], scenario: runs[scenario]}).scenarios
    return compared


def test_rolling_and_perfect_foresight_agree_on_what_a_cellulosic_mandate_costs():
    rolling, perfect = (gains(each, "cellulosic-mandate") for each in FORESIGHTS[1:])
    assert rolling.total_change("net_cost_musd") == pytest.approx(
        perfect.total_change("net_cost_musd"), rel=0.2
    )
    assert max(each.total_change("plant_surplus_musd") for each in (rolling, perfect)) < 0


def test_the_margin_follows_the_surplus_when_45z_ends():
    plains = run().sel(division="West North Central", year=[2029, 2030])
    over_variable_cost = plains["plant_surplus_musd"] + plains["fixed_cost_musd"]
    fall = (over_variable_cost / plains["production_mgal"]).diff("year").item()
    assert fall < -0.1 and plains["plant_margin"].diff("year").item() == pytest.approx(fall, abs=0.015)


def test_standing_plants_run_before_new_ones_that_were_never_built():
    # Under perfect foresight their steps bid alike, and after a repeal no more fibre plants pay.
    assert not failed_checks(project(load_case("reference", "rfs-repeal", {"foresight": "perfect"})))
