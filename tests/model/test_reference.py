"""Results that an analyst would believe."""

import numpy as np
import pytest
from markets import case, changed, run
from numpy.testing import assert_allclose

from nems_ethanol import project


@pytest.fixture
def first_year():
    return run().sel(year=2024)


def test_volumes(first_year):
    production = first_year["production_mgal"]
    assert 15_000 < production.sum() < 17_000
    assert production.sel(division=[3, 4]).sum() / production.sum() > 0.85
    assert 0.10 < first_year["ethanol_mgal"].sum() / first_year["fuel_mgal"].sum() < 0.11


@pytest.mark.parametrize(
    ("year", "made", "used", "sent"), [(2024, 16_225, 14_245, 1_941), (2025, 16_494, 14_346, 2_186)]
)
def test_it_matches_eias_balance(year, made, used, sent):
    total = (
        run()[["production_mgal", "consumption_mgal", "exports_mgal", "imports_mgal"]].sel(year=year).sum()
    )
    assert total.production_mgal.item() == pytest.approx(made, rel=0.02)
    assert total.consumption_mgal.item() == pytest.approx(used, rel=0.02)
    assert total.exports_mgal.item() == pytest.approx(sent, rel=0.05)
    assert (total.exports_mgal - total.imports_mgal).item() == pytest.approx(sent, rel=0.05)


def test_exports_in_those_years_move_with_the_price():
    exports = [
        project(changed(case(last_year=2025), {"corn_market.usd_per_bu*": scale}))["exports_mgal"].sum(
            "division"
        )
        for scale in (0.9, 1, 1.1)
    ]
    assert np.diff(exports, axis=0).max() < -50


def test_it_has_eias_capacity_and_e15_reaches_california_in_2025():
    # Fibre's own growth comes on top of EIA's changes.
    capacity = run()["capacity_mgal"].sum("division")[:3]
    fibre = capacity.sel(technology="kernel_fibre")
    capacity = capacity.sum("technology") - (fibre - fibre[0])
    assert capacity[0].item() == pytest.approx(18_010.7, abs=0.1)
    assert_allclose(capacity, [18_010.7, 18_477.7, 18_439], atol=2)
    e15 = run()["fuel_mgal"].sel(blend="E15")
    assert e15.sel(year=2024).sum().item() == pytest.approx(1_240, rel=0.05)
    assert (
        0 == e15.sel(year=2024, division=9) < e15.sel(year=2025, division=9) < e15.sel(year=2026, division=9)
    )


def test_the_first_export_prices_follow_a_dry_mills_cost_as_their_source_says():
    mill = project(changed(case(last_year=2025), {"corn_oil.lb_per_bu": 0})).sel(
        division=4, technology="dry_mill"
    )
    own = mill.isel(segment=mill["segment_technology"] == "dry_mill").reset_coords(drop=True)
    steps = (
        own.filter_by_attrs(units=lambda unit: unit in ("USD/gal", "bu/gal"))
        .weighted(own.step_quantity_mgal)
        .mean("segment")
    )
    from_baseline = (mill.corn_price - mill.input_corn_market__usd_per_bu) * steps.step_net_corn_bu_per_gal
    cost = mill.net_feedstock_cost - from_baseline + steps.step_energy_cost
    cost = cost + steps.step_operating_cost - steps.step_credit_45z
    prices = run()["input_trade__usd_per_gal"].isel(trade_row=run()["trade_direction"] == "export")[:2]
    assert_allclose(prices - prices[0], (cost - cost[0]).broadcast_like(prices), atol=0.002)


def test_prices(first_year):
    gate, delivered = first_year["plant_gate_price"], first_year["delivered_price"]
    assert 1.30 < gate.sel(division=4) < 2.10
    # Rail's rates in links.csv, with 1.14 cents of terminal capital.
    # The states' claims pay a part of the freight to the Pacific.
    for origin, coast, cents in [(4, 9, 27.34), (3, 1, 17.51), (3, 2, 15.07), (3, 5, 16.2)]:
        route = (first_year["link_origin"] == origin) & (first_year["link_destination"] == coast)
        premium = first_year["low_carbon_premium"].where(route).max()
        gap = float(delivered.sel(division=coast) + premium - gate.sel(division=origin))
        assert gap == pytest.approx((cents + 1.14) / 100, abs=1e-9)


def test_nems2006_keeps_to_the_appendix():
    results = run("nems2006")
    made = results["technology_production_mgal"].sum("division")
    assert float(made.drop_sel(technology="cellulosic").sum("technology").max()) == pytest.approx(11_988)
    added = results["added_mgal"].sel(technology="cellulosic")
    assert added.sel(year=slice(None, 2009)).max() == 0
    assert float(added.max()) == pytest.approx(50)


def test_high_renewables_lets_cellulosic_start_two_years_sooner():
    def first_offered(results):
        offered = results["step_quantity_mgal"].where(results["segment_feedstock"] == "cellulosic", 0)
        return int(results["year"][offered.sum(("division", "segment")) > 0][0])

    assert (first_offered(run("nems2006")), first_offered(run("nems2006", "high-renewables"))) == (2010, 2008)
