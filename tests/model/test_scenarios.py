"""Each shipped policy moves the market the way economics says it must."""

import numpy as np
import pytest
from markets import INDEX, STEPPED, case, changed, instant, run
from numpy.testing import assert_allclose

from nems_ethanol import project


def effect(name, scenario, *base):
    return run("reference", *base, scenario)[name] - run("reference", *base)[name]


def national(name, scenario):
    return effect(name, scenario).sum("division")


def test_no_rfs_ends_rins_and_never_raises_use():
    assert run("reference", "no-rfs")["policy_price"].max() == 0
    assert national("consumption_mgal", "no-rfs").max() < 0
    assert national("consumer_fuel_bill_musd", "no-rfs").max() < 0


def test_a_repeal_leaves_the_years_gone_by_alone():
    before, after = slice(None, 2026), slice(2027, None)
    repealed = run("reference", "rfs-repeal")
    for name in ("category_price", "rins_banked_million", "production_mgal", "consumer_fuel_bill_musd"):
        assert abs(effect(name, "rfs-repeal").sel(year=before)).max() < 1e-6, name
    assert repealed["category_price"].sel(year=after).max() == 0
    assert effect("biomass_diesel_mgal", "rfs-repeal").sel(year=after).max() < -2000
    # E10 stays for its octane, but for a twentieth of it in late years when ethanol is as dear as gasoline.
    assert national("consumption_mgal", "rfs-repeal").loc[2027:2045].min() > -500
    assert -700 < national("consumption_mgal", "rfs-repeal").sel(year=after).min() < 0


def test_year_round_e15_raises_use_and_the_price_and_lowers_d6_and_diesel_rins():
    name, rising = "e15-year-round", slice(2026, 2035)
    results = run("reference", name)
    assert abs(effect("category_price", name).sel(year=[2024, 2025])).max() == 0
    assert national("consumption_mgal", name).sel(year=rising).min() > 200
    assert effect("market_price", name).sel(year=rising, division=4).min() > 0.01
    assert effect("category_price", name).sel(year=rising, category=["D4", "D6"]).max() < -0.01
    assert effect("rins_generated_million", name).sel(year=rising, category="D4").max() < -100
    points = (
        100 * national("ethanol_mgal", name).sum("blend") / results["fuel_mgal"].sum(("division", "blend"))
    )
    assert 0.18 < points.sel(year=2030) / 5 < 0.3
    assert results["pump_cost_musd"].sel(year=2030).sum() > 0 == run()["pump_cost_musd"].max()
    assert (national("consumption_mgal", "e15-nationwide") >= national("consumption_mgal", name)).all()


def test_e15_never_lowers_use_nor_raises_the_rin_price():
    use = national("consumption_mgal", "e15-nationwide")
    assert use.min() >= 0
    assert use.sel(year=2040) > 1000
    assert effect("policy_price", "e15-nationwide").sel(instrument="rfs_total").max() <= 0


def test_a_credit_that_moves_no_volume_lowers_the_price_by_its_deflated_value():
    # Without E85's steps, demand is at the blend wall with or without the credit.
    wall = {"blend_limits.E85.maximum_share": 0}
    base, credit = (project(changed(case("reference", *each), wall)) for each in ((), ("blender-credit",)))
    assert_allclose(credit["production_mgal"], base["production_mgal"], atol=1e-6)
    index = case()["macro"]["price_index"]
    value = np.where(base["year"] >= 2026, 0.45 * INDEX[2024] / index, 0)
    assert_allclose(
        base["delivered_price"] - credit["delivered_price"], np.tile(value[:, None], 9), atol=1e-9
    )
    cost = (credit["treasury_cost_musd"] - base["treasury_cost_musd"]).sum("division")
    assert_allclose(cost, value * base["consumption_mgal"].sum("division"), atol=1e-5)


def test_extending_45z_lowers_prices_after_2029_at_the_treasurys_cost():
    price, cost = effect("plant_gate_price", "45z-extended"), national("treasury_cost_musd", "45z-extended")
    assert abs(price.sel(year=slice(None, 2026))).max() == 0
    assert abs(price.sel(year=slice(None, 2029))).max() < 0.02
    assert price.sel(year=slice(2030, None)).max() < -0.05
    assert cost.sel(year=slice(2030, None)).min() > 1000


def test_a_carbon_price_raises_revenue_and_lowers_emissions():
    taxed = slice(2026, None)
    # While the mandates fix the biofuel that is used, a carbon price takes over from the RIN price. It cuts
    # emissions by making that fuel cleaner.
    assert effect("rin_price", "carbon-price").sel(year=taxed).max() < -0.2
    assert (
        national("emissions_mt", "carbon-price").sum()
        < -0.7 * national("captured_mt", "carbon-price").sum()
        < -50
    )
    assert effect("emissions_mt", "carbon-price", "rfs-repeal").sum() < -50
    assert national("treasury_cost_musd", "carbon-price").sel(year=taxed).max() < -50_000
    assert effect("delivered_price", "carbon-price").sel(year=taxed).min() > 0.1


def test_the_cellulosic_mandate_binds_builds_plants_and_displaces_corn():
    results = run("reference", "cellulosic-mandate").sel(year=slice(2026, None))
    mandate = results.sel(instrument="rfs_cellulosic")
    assert_allclose(
        mandate["policy_volume_mgal"] + mandate["policy_buyout_mgal"], np.linspace(200, 5000, 25), atol=1e-5
    )
    # The first plants take three years, and the growth limits then take some more to catch up.
    assert results["biomass_ethanol_use_tbtu"].sel(year=slice(None, 2028)).max() == 0
    assert mandate["policy_buyout_mgal"].sel(year=slice(2038, None)).max() < 1e-5
    assert mandate["policy_price"].min() > 0
    assert_allclose(
        results["capacity_mgal"].sel(year=2050, technology=results["technology_feedstock"] != "corn").sum(),
        5000,
        rtol=0.05,
    )
    # Once plants have caught up, D3 stays at the price that they were built for.
    d3 = results["d3_rin_price"].to_series()
    assert d3.loc[2035:].diff().abs().max() < 0.3
    assert effect("corn_price", "cellulosic-mandate").sel(year=slice(2030, None)).max() < 0


@pytest.mark.parametrize(("scenario", "years"), [("corn-shock", [2028, 2029]), ("drought", [2028])])
def test_dearer_corn_raises_the_price_and_lowers_production_exports_and_the_plants_surplus(scenario, years):
    price = effect("plant_gate_price", scenario).sel(division=4)
    assert abs(price.sel(year=slice(None, 2027))).max() < 1e-9
    assert price.sel(year=years).min() > 0.3
    for name in ("production_mgal", "exports_mgal", "plant_surplus_musd"):
        assert national(name, scenario).sel(year=years).max() < -300, name
    assert national("imports_mgal", scenario).sel(year=years).min() > 0


def test_a_foreign_tariff_lowers_exports_the_ethanol_price_and_the_corn_price():
    taxed = slice(2026, None)
    assert national("exports_mgal", "canada-tariff").sel(year=taxed).max() < -100
    assert effect("plant_gate_price", "canada-tariff").sel(year=taxed, division=4).max() < -0.005
    assert effect("corn_price", "canada-tariff").sel(year=taxed).max() < 0
    # Some of the gallons go to other buyers.
    assert effect("exports_mgal", "canada-tariff").sel(division=7).sum() > 0


def test_less_gasoline_closes_plants_and_sends_more_abroad():
    for name, sign in (
        ("consumption_mgal", -1),
        ("production_mgal", -1),
        ("capacity_mgal", -1),
        ("exports_mgal", 1),
    ):
        assert sign * effect(name, "gasoline-decline").sel(year=2050).sum() > 100, name
    assert effect("corn_price", "gasoline-decline").sel(year=2050) < -0.1


@pytest.mark.parametrize(("scenario", "sign"), [("high-oil-price", 1), ("low-oil-price", -1)])
def test_dearer_oil_raises_exports_and_corn_and_cuts_driving(scenario, sign):
    later = slice(2027, None)
    assert abs(effect("delivered_price", scenario).sel(year=[2024, 2025])).max() < 1e-9
    assert (sign * effect("gasoline_pool_price", scenario).sel(year=later)).min() > 0.3
    # In the end dear oil makes jet fuel pay, and its plants outbid foreign buyers.
    sold = national("exports_mgal", scenario) + national("jet_mgal", scenario)
    assert (sign * sold.sel(year=later)).min() > 100
    # Drivers' own use of ethanol goes the other way.
    assert (sign * effect("corn_price", scenario).sel(year=later)).mean() > 0
    assert (sign * effect("fuel_mgal", scenario).sum(("division", "blend")).sel(year=later)).max() < 0


@pytest.mark.parametrize(("scenario", "sign"), [("high-oil-gas-supply", -1), ("low-oil-gas-supply", 1)])
def test_oil_and_gas_supply_moves_energy_costs_against_gasoline_use(scenario, sign):
    dry_mills = run()["segment_technology"] == "dry_mill"
    assert (sign * effect("step_energy_cost", scenario).isel(segment=dry_mills)).min() > 0
    assert (sign * effect("fuel_mgal", scenario).sum(("division", "blend"))).max() < 0


def test_aeo2025_prices_reach_the_curves():
    results = run(STEPPED, "aeo2025-prices")
    gas = results["input_energy_prices__usd_per_mmbtu"].sel(year=2024, division=4, fuel="natural_gas")
    assert float(gas) == pytest.approx(3.03, abs=0.005)  # Against 5.00 in 2022 dollars in AEO2023.
    assert (results["plant_gate_price"] - run(STEPPED)["plant_gate_price"]).sel(year=2024).max() < -0.03


def test_a_cautious_investor_needs_a_higher_cellulosic_rin():
    def premium(scenario):
        results = project(instant("cellulosic-mandate", scenario, last_year=2030))
        return results["policy_price"].sel(instrument="rfs_cellulosic", year=slice(2028, None))

    # Until then kernel fibre can meet the mandate.
    assert (premium("tea-cellulosic-p90") > premium("tea-cellulosic")).all()


def test_larger_plants_raise_the_netback_of_biomass_where_they_stand():
    # Before any is built, as that would lower the pioneers' premium everywhere.
    netback = effect("biomass_netback_1987_per_mmbtu", "optimal-plant-size").sel(year=2026)
    assert netback.sel(division=[3, 4]).min() > 1
    assert abs(netback.drop_sel(division=[3, 4])).max() < 0.1


def test_energy_crops_lower_the_price_of_scarce_biomass():
    scarce = {"biomass_market.other_use_tbtu*": 5}
    base, crops = (
        project(changed(case("reference", "cellulosic-mandate", *each), scarce))
        for each in ((), ("energy-crops",))
    )
    change = crops["biomass_price_1987_per_mmbtu"] - base["biomass_price_1987_per_mmbtu"]
    assert change.sel(year=2050).min() < -0.1
    assert (crops["objective_musd"] - base["objective_musd"]).sel(year=2050) < 0
