"""Drivers who answer the price, the excise, the outlook for fuel, and foreign buyers of ethanol."""

from pathlib import Path

import numpy as np
import pytest
from markets import case, failed_checks, run
from numpy.testing import assert_allclose
from small_case import write_small_case

from nems_ethanol import InputError, Stepper, compare, load_case, project, result_tables, run_ensemble

# Demand holds at $4 at the pump. The small case's carbon price adds 22 cents to that.
DRIVERS = {
    "gasoline_demand_prices": ["$usd_per_gal", "2.5"],
    "gasoline_response": [
        "$first_year_elasticity,elasticity,margin_usd_per_gal,excise_usd_per_gal",
        "0.1,0.2,1.3,0.2",
    ],
    "gasoline_excise": ["$usd_per_gal", "0.2"],
}
NO_TAX = {"carbon_price.usd_per_tonne": 0}
STORED = Path(__file__).parents[1] / "stored/release-1.1/scenarios"


def small(tmp_path, scenarios=(), tables=None, **changes):
    return load_case(write_small_case(tmp_path, **DRIVERS | (tables or {})), scenarios, changes)


def gasoline(results):
    return results["gasoline_mgal"].sum("division").to_series()


def exports(results):
    return (
        result_tables(results)["trade"]
        .query("direction == 'export'")
        .pivot_table("traded_mgal", "year", "market", "sum")
    )


def test_drivers_go_half_of_the_remaining_way_each_year(tmp_path):
    results = project(small(tmp_path, last_year=2032))
    assert_allclose(gasoline(results), 12_100 * 1.055 ** -np.array([0.1, 0.15, 0.175]))
    assert_allclose(results["excise_revenue_musd"], 0.2 * results["fuel_mgal"].sum("blend"))
    assert failed_checks(results) == []


@pytest.mark.parametrize("key", ["gasoline_prices.usd_per_gal+", "gasoline_excise.usd_per_gal+"])
def test_drivers_lose_the_rise_in_price_on_the_mean_of_their_gallons(tmp_path, key):
    # With no ethanol, a gallon of the pool's energy takes 0.968 of blendstock.
    plain = NO_TAX | {"blend_limits.E10.E50.maximum_share": 0, "ethanol_requirements.minimum_share": 0}
    plain["mandates.volume_mgal"] = 0
    base, dear = (project(small(tmp_path, **plain, **change)) for change in ({}, {key: 0.4}))
    assert gasoline(dear).item() == pytest.approx(12_100 * 1.1**-0.1)
    gains = compare({"base": base, "dear": dear}).scenarios[0].gains
    assert gains["drivers"] == pytest.approx(-0.4 * 0.968 * 12_100 * (1 + 1.1**-0.1) / 2, rel=2e-4)
    rate = 0.6 if "excise" in key else 0.2
    assert gains["highway_fund"] == pytest.approx(0.968 * 12_100 * (rate * 1.1**-0.1 - 0.2))


def test_a_demand_that_is_given_beside_its_price_is_not_moved_again(tmp_path):
    both = {"gasoline_prices.usd_per_gal": 3.5, "gasoline_demand.demand_mgal*": 0.9}
    assert gasoline(project(small(tmp_path, **NO_TAX, **both))).item() == pytest.approx(10_890)
    hosted = Stepper(small(tmp_path)).solve(gasoline_price=3.5, gasoline_demand_mgal={"Coast": 9_000})
    assert_allclose(hosted["gasoline_mgal"][0], [9_000, 2_100 * (5.22 / 4) ** -0.1])


def test_stacked_scenarios_for_the_price_and_for_demand_both_act(tmp_path):
    files = [tmp_path / f"{table}.toml" for table in ("gasoline_prices", "gasoline_demand")]
    for file in files:
        file.write_text(f'format_version = 1\n[[change]]\ntable = "{file.stem}"\nscale = 1.16\n')
    assert gasoline(project(small(tmp_path / "case", files, **NO_TAX))).item() == pytest.approx(
        12_100 * 1.16 * 1.1**-0.1
    )


@pytest.mark.parametrize(("tables", "moves"), [(["prices"], True), (["prices", "demand"], False)])
def test_a_design_that_draws_demand_too_has_counted_the_response(tmp_path, tables, moves):
    design = tmp_path / "design.toml"
    inputs = (
        f'[inputs.{name}]\ntable = "gasoline_{name}"\nscale = [{1 + (name == "prices")}]\n' for name in tables
    )
    design.write_text("format_version = 1\n" + "".join(inputs))
    drawn = run_ensemble(small(tmp_path / "case", **NO_TAX), design, workers=1).results
    same = project(small(tmp_path / "case", **NO_TAX, **{"gasoline_prices*": 2, "gasoline_demand*": 1}))
    assert (drawn["consumption_mgal"].sum() < same["consumption_mgal"].sum() - 1) == moves


@pytest.mark.parametrize(
    ("tables", "changes", "words"),
    [
        ({"gasoline_demand_prices": None}, {}, "also needs gasoline_demand_prices"),
        ({}, {"gasoline_response.elasticity": 0.05}, "more at once than in time"),
    ],
)
def test_a_response_that_cannot_work_is_refused(tmp_path, tables, changes, words):
    with pytest.raises(InputError, match=words):
        small(tmp_path, tables=tables, **changes)


def test_reference_buys_the_outlooks_fuel():
    assert_allclose(gasoline(run()).loc[[2030, 2035]], np.array([8.260, 6.949]) * 42 * 365, rtol=1e-5)
    assert_allclose(run()["gasoline_mgal"], case()["gasoline_demand"]["demand_mgal"])
    diesel = case()["obligated_fuel"]["diesel_mgal"]
    assert_allclose(diesel[[6, 11]] / diesel[1], [4.106 / 4.070, 3.706 / 4.070], rtol=1e-4)


def test_the_older_path_is_that_of_release_1_1():
    older, released = case("reference", "aeo2023-demand"), load_case(STORED.parent / "cases/reference")
    for table, column in (("gasoline_demand", "demand_mgal"), ("obligated_fuel", "diesel_mgal")):
        assert_allclose(older[table][column][3:], released[table][column][3:])


@pytest.mark.parametrize("scenario", ["carbon-price", "high-oil-price"])
def test_dearer_gasoline_is_used_less_and_less(scenario):
    fall = 1 - gasoline(run("reference", scenario)) / gasoline(run())
    assert_allclose(fall.loc[:2025], 0, atol=1e-12)
    assert 0.005 < fall[2026] < fall[2030] < 0.1


def test_a_released_oil_scenario_keeps_its_own_demand():
    results = project(load_case("reference", STORED / "high-oil-price.toml", {"last_year": 2027}))
    assert_allclose((gasoline(results) / gasoline(run())).loc[2026:2027], [0.9764, 0.9784])


def test_exports_fall_when_45z_ends_and_foreign_demand_does_not_move_with_it():
    sold, trade = exports(run()), case()["trade"]
    assert list(sold) == ["brazil", "canada", "europe", "india", "world"]
    assert (sold.loc[2030] < sold.loc[2029]).all()
    prices = trade.columns["usd_per_gal"][1:]
    assert (prices == prices[0]).all()


def test_brazils_tariff_cuts_its_purchases_and_others_take_a_little_more():
    ratio = (exports(run("reference", "brazil-tariff")) / exports(run())).loc[2026:]
    price = run()["delivered_price"].sel(division=7, year=slice(2026, None))
    assert_allclose(ratio.brazil, (1 + 0.5 / price) ** -1.5, rtol=0.08)
    assert ratio.drop(columns="brazil").values.mean() >= 1


def test_flat_exports_stay_at_2025s_and_cost_growers():
    flat = run("reference", "exports-flat")
    assert_allclose(exports(flat).sum(axis=1).loc[2026:], 2186 + 27, rtol=1e-3)
    for name in ("production_mgal", "corn_price", "grower_surplus_musd"):
        assert (flat[name] - run()[name]).sel(year=2045).sum() < 0
