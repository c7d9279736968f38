"""The conditions of a competitive market, on the shipped cases and on random ones."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from markets import STEPPED, assert_equilibrium, case, changed, projected, random_cases, run

from nems_ethanol import project
from nems_ethanol.files.shipped import shipped_cases, shipped_files


def opening(each):
    return each["capacity"]["capacity_mgal"][0].sum()


@pytest.mark.parametrize("name", shipped_cases())
def test_shipped_cases_clear(name):
    assert_equilibrium(run(name), opening(case(name)))


@pytest.mark.parametrize("scenario", shipped_files("scenarios"))
def test_shipped_scenarios_clear_without_shortage(scenario):
    results = run("reference", scenario)
    assert_equilibrium(results, opening(case()))
    assert results["unmet_mgal"].max() == 0


@settings(max_examples=60)
@given(random_cases())
def test_random_cases_clear(random_case):
    results = project(random_case)
    assert_equilibrium(results, opening(random_case))
    limits = random_case["growth_limits"]
    for place, feedstock in enumerate(("corn", "cellulosic")):
        added = results["added_mgal"].where(results["technology_feedstock"] == feedstock, 0).sum("technology")
        plants = (
            results["capacity_mgal"].where(results["technology_feedstock"] == feedstock, 0).sum("technology")
        )
        most = (
            limits["growth_mgal"][..., place] + limits["growth_share"][..., place] * (plants - added).values
        )
        assert (added.values <= most + 1e-6).all()


def marginal_costs(base, year, division, amount):
    """The price of ETBE's ethanol, and the change in total cost per gallon for `amount` more of it."""
    before = projected(base).sel(year=year)
    after = project(changed(base, {f"ethanol_requirements.{year}.{division}.etbe_mgal+": amount})).sel(
        year=year
    )
    # A gallon for ETBE also earns a RIN and the division's own blender credit, and counts towards the floor.
    credit = before["input_credits__blender_usd_per_gal"].sel(feedstock="corn")
    price = (
        before["delivered_price"]
        - (credit - credit.min()) / base.price_level[base.years.index(year)]
        - before["floor_shadow_price"]
        - before["policy_price"].sel(instrument="rfs_total")
    )
    if "programme_premium" in before:
        # The states' shares of it earn the credit that their sellers do not keep.
        kept = before["programme_premium"] - before["programme_sellers_premium"]
        own = before["clean_fuel_standards_division"] == division
        price = price - (kept * own * before["input_clean_fuel_standards__share_of_division"]).sum()
    return float(price.sel(division=division)), float(
        after["objective_musd"] - before["objective_musd"]
    ) / amount


@pytest.mark.parametrize(
    ("name", "year"), [("reference", 2024), ("reference", 2048), ("nems2006", 2007), ("nems2006", 2016)]
)
@pytest.mark.parametrize("division", [1, 4, 9])
def test_a_finite_difference_in_demand_gives_the_price(name, year, division):
    price, difference = marginal_costs(case(name), year, division, 0.05)
    assert difference == pytest.approx(price, abs=1e-5)


@settings(max_examples=20)
@given(random_cases(["myopic"]), st.integers(0, 3), st.integers(1, 9))
def test_random_prices_lie_between_the_finite_differences(random_case, position, division):
    year = random_case.years[position]
    price, upward = marginal_costs(random_case, year, division, 0.05)
    _, downward = marginal_costs(random_case, year, division, -0.05)
    if (
        project(random_case)["etbe_mgal"].sel(year=year, division=division)
        < random_case["ethanol_requirements"]["etbe_mgal"][0, 0] - 1e-6
    ):
        price = random_case.settings.shortage_usd_per_gal  # Unserved demand costs the penalty.
    assert downward - 1e-4 <= price <= upward + 1e-4


def test_on_a_step_boundary_the_price_is_that_of_the_next_gallon():
    # With only ETBE to serve, demand can be put exactly at the end of division 9's first step.
    base = changed(
        case(STEPPED, last_year=2024),
        {"gasoline_demand": 0, "trade.quantity_mgal": 0, "mandates.volume_mgal": 0},
        {"links.origin:3.origin:4.capacity_mgal": 0},
    )
    first_step = (128 + 40) / 20  # California and Oregon
    results = project(changed(base, {"ethanol_requirements.9.etbe_mgal": first_step})).sel(
        year=2024, division=9
    )
    prices = np.sort(results["step_price"].values[results["step_quantity_mgal"].values > 0])
    assert prices[1] > prices[0] + 0.01
    assert float(results["plant_gate_price"]) == pytest.approx(prices[1], abs=1e-9)


@settings(max_examples=6)
@given(random_cases(["perfect"]))
def test_random_cases_clear_under_perfect_foresight(random_case):
    assert_equilibrium(project(random_case), opening(random_case))
