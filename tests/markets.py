"""Shared by the market tests: cached cases, quick changes, and the conditions of an equilibrium."""

import json
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd
from conservation import assert_carbon_is_conserved
from hypothesis import strategies as st

from nems_ethanol import load_case, project, result_tables
from nems_ethanol.case.changes import Change, apply_change
from nems_ethanol.case.consistency import consistency_problems
from nems_ethanol.case.scenarios import override_as_change

# BEA's GDP price index, 2017 = 100.
INDEX = {
    1987: 53.1262,
    1993: 64.1887,
    1994: 65.5567,
    2000: 72.7087,
    2012: 93.176,
    2022: 118.035,
    2024: 125.43,
}
PRICE_SLACK, VOLUME_SLACK = 1e-6, 1e-3


# Release 1.0's reference: Appendix I's corn steps, identical plants, and exports at set prices.
STEPPED = Path(__file__).parent / "stored/format-1/cases/reference"


@cache
def case(name="reference", *scenarios, last_year=None):
    return load_case(name, scenarios, {"last_year": last_year} if last_year else {})


@cache
def instant(*scenarios, last_year=None):
    """`reference` with investors who look at one year, and plants that open at once at their settled cost."""
    settings = {"foresight": "myopic", **({"last_year": last_year} if last_year else {})}
    plants = {"plant_dynamics.lead_years": 0, "plant_dynamics.pioneer_premium_share": 0}
    return load_case("reference", scenarios, settings | plants)


@cache
def projected(shared_case):
    return project(shared_case)


def run(name="reference", *scenarios):
    return projected(case(name, *scenarios))


def changed(base, *changes):
    """`base` with changes, each a mapping of `--set` keys or the keys of a scenario's [[change]]."""
    for change in changes:
        if "table" in change:
            base = apply_change(base, Change(**change), "test")
        else:
            for key, amount in change.items():
                base = apply_change(base, override_as_change(base, key, amount), "test")
    assert not consistency_problems(base)
    return base


def without_carbon(base):
    """With one intensity for each technology, and no capture, state standard, jet plant or fibre."""
    dropped = ("plant_scores", "capture_", "clean_fuel_standards", "jet_", "kernel_fibre")
    tables = {name: table for name, table in base.tables.items() if not name.startswith(dropped)}
    no_fibre = {"capacity.kernel_fibre": 0, "growth_limits.kernel_fibre.growth_mgal": 0}
    return changed(replace(base, tables=tables), no_fibre)


def step_prices(results, year, division, technology):
    curves = result_tables(results.sel(year=[year]))["supply_curves"]
    return curves[(curves.division == division) & (curves.technology == technology)]


@st.composite
def random_cases(draw, foresights=("myopic", "rolling")):
    """Four years of a shipped case, with about half of its levers thrown far from their values."""
    name, first = draw(
        st.sampled_from([("reference", 2026), ("backcast", 2010), (STEPPED, 2024), ("nems2006", 2009)])
    )
    base = _short_case(name, first, draw(st.booleans()), draw(st.sampled_from(foresights)))
    rng = np.random.default_rng(draw(st.integers(0, 2**32 - 1)))
    division, other = rng.choice(9, 2, replace=False) + 1
    levers = {
        "corn_market.usd_per_bu*": rng.uniform(0.4, 2.5),
        "corn_market.response_percent": rng.choice([0, 20]),
        "gasoline_prices*": rng.uniform(0.3, 2.5),
        f"gasoline_demand.{division}*": rng.choice([0, 0.5, 2]),
        f"energy_prices.{other}.natural_gas*": rng.uniform(0.3, 5),
        "macro.baa_yield_percent": rng.uniform(-1, 12),
        "ethanol_requirements.minimum_share": rng.uniform(0, 0.105),
        f"capacity.division:{rng.choice([3, 4, 8])}*": rng.choice([0, 0.5]),
        f"growth_limits.{rng.choice(['corn', 'cellulosic'])}.growth_mgal": rng.choice([0, 300]),
        "corn_limits.cap_mgal": rng.uniform(3000, 16000),
        "corn_limits.build_rate_mgal": rng.choice([0, 400]),
        "mandates.rfs_total.volume_mgal*": rng.uniform(0, 1.5),
        "mandates.rfs_cellulosic.volume_mgal+": rng.uniform(0, 900),
        "mandates.buyout_usd_per_gal": rng.uniform(0, 6),
        "blend_limits.E15.maximum_share": rng.uniform(0, 1),
        "credits.blender_usd_per_gal": rng.uniform(0, 2.5),
        f"credits.{other}.state_usd_per_gal": rng.uniform(-0.2, 0.5),
        "carbon_price": rng.uniform(0, 200),
        f"links.destination:{other}.capacity_mgal": rng.choice([0, 150]),
        "links.origin:3.capacity_mgal": rng.choice([0, 400]),
        "biomass_supply.cumulative_tbtu*": rng.uniform(0.1, 1.5),
        "biomass_market.fixed_usd_per_mmbtu": rng.uniform(1, 6),
        "plant_dynamics.service_life_years": rng.choice([2, 8]),
        "plant_dynamics.idle_retirement_share": rng.uniform(0, 1),
        "plant_dynamics.learning_rate": 0.2,
        "plant_dynamics.lead_years": rng.choice([0, 1, 2]),
        "plant_dynamics.creep_share": rng.uniform(-0.05, 0.2),
        "plant_costs.cost_spread_usd_per_gal": rng.uniform(0, 0.6),
        "plant_costs.fixed_usd_per_annual_gal": rng.uniform(0, 0.4),
        "plant_costs.extra_haul_usd_per_mmbtu": rng.uniform(0, 1),
        "coproducts.wet_mill.cellulosic.share_of_corn_price": rng.uniform(0, 0.6),
        f"credits.{division}.blender_usd_per_gal+": rng.uniform(0, 0.5),
        "trade.tariff_usd_per_gal": rng.uniform(0, 1),
        "trade.elasticity": rng.choice([0, 0.5, 3]),
    }
    if "capture_sites" in base.tables:
        levers |= {
            "plant_scores.spread_kg_per_mmbtu": rng.choice([0, 12]),
            "plant_scores.most_cut_kg_per_mmbtu": rng.uniform(0, 30),
            "clean_fuel_credit.usd_per_gal*": rng.uniform(0, 1.5),
            "capture_credit.usd_per_tonne": rng.uniform(0, 400),
            "capture_credit.duration_years": rng.choice([1, 3]),
            "capture_sites.reach_mgal*": rng.uniform(0, 6),
            "capture_sites.lead_years": rng.choice([0, 1]),
            "clean_fuel_standards.usd_per_tonne*": rng.choice([0, 4]),
            "clean_fuel_standards.crop_adder_g_per_mj": rng.uniform(-10, 60),
            "kernel_fibre.share_of_host_output": rng.uniform(0, 0.004),
            "jet_plants.lead_years": rng.choice([0, 1]),
            "jet_plants.jet_over_gasoline_usd_per_gal": rng.uniform(0, 3),
            "jet_plants.conversion_kg_per_mmbtu": rng.uniform(-20, 20),
        }
    chosen = {key: float(amount) for key, amount in levers.items() if rng.random() < 0.4}
    return changed(base, chosen, {"ethanol_requirements.etbe_mgal": float(rng.uniform(1, 60))})


@cache
def _short_case(name, first, sunk, foresight):
    settings = {"first_year": first, "last_year": first + 3, "sunk_capital": sunk, "foresight": foresight}
    return load_case(name, overrides=settings)


def assert_equilibrium(results, opening_capacity):
    """Check the conditions of a competitive market from the output tables alone."""
    tables = result_tables(results)
    _assert_balances(tables)
    _assert_merit_order(tables, results)
    _assert_no_arbitrage(tables, results)
    _assert_capacity(tables, opening_capacity)
    _assert_limits(tables)
    _assert_accounts(tables)
    _assert_corn_market(tables, results)
    assert_rin_market(tables, results)
    assert_carbon_is_conserved(tables, results)


def assert_rin_market(tables, results):
    """The law's nesting and limits, written out for the shipped categories."""
    if "rins" not in tables:
        return
    rins = tables["rins"].pivot(index="year", columns="category")
    price, banked, owed = rins.price, rins.banked_million, rins.owed_million
    for dearer, cheaper in (("D4", "D5"), ("D3", "D5"), ("D5", "D6")):
        assert (price[dearer] >= price[cheaper]).all()
    assert min(price.min(axis=None), banked.min(axis=None), owed.min(axis=None)) >= 0
    opening = results["input_rin_market__opening_bank_million"][0].to_series()
    brought = (banked - owed).shift().fillna(opening)
    expired = brought + rins.generated_million - (banked - owed) - rins.used_million
    assert expired.min(axis=None) > -1e-5
    policy = tables["policy"].pivot(index="year", columns="instrument")
    for name, own, inner in (
        ("rfs_cellulosic", "D3", ["D3"]),
        ("rfs_diesel", "D4", ["D4"]),
        ("rfs_advanced", "D5", ["D3", "D4", "D5"]),
        ("rfs_total", "D6", ["D3", "D4", "D5", "D6"]),
    ):
        required = rins.required_million[own]
        spare = rins.used_million[inner].sum(axis=1) + policy.buyout_mgal[name] - required
        assert spare.min() > -1e-5 and (spare[policy.price[name] > PRICE_SLACK] < VOLUME_SLACK).all()
        carried = (banked.shift().fillna(opening) - expired)[inner].sum(axis=1)
        assert (carried <= 0.2 * required + 1e-5).all()
        deficit = owed[inner].sum(axis=1)
        assert (deficit + deficit.shift(fill_value=0) * (deficit > 1e-5) <= 0.1 * required + 1e-5).all()
    ethanol = (results["consumption_mgal"] - results["jet_mgal"]).sum("division")
    diesel = results["biomass_diesel_mgal"] * results["input_biomass_diesel__rins_per_gal"]
    others = rins.generated_million.sum(axis=1) - ethanol - diesel
    assert others.min() > -1e-5
    assert (others <= results["input_mandates__other_fuels_mgal"].sum("mandate") + 1e-5).all()


def _assert_corn_market(tables, results):
    """Every plant in a division pays one price, which is the schedule's at the use that cleared."""
    if "corn_schedule" not in tables:
        return
    corn, given = tables["corn"].groupby("year"), partial(_given, results)
    use, price = corn.use_million_bu.sum(), corn.national_price_per_bu.first()
    beyond = (use - given("corn_market__baseline_million_bu")) / 1000
    on_the_line = given("corn_market__usd_per_bu") * (
        1 + given("corn_market__response_percent") / 100 * beyond
    )
    np.testing.assert_allclose(price, on_the_line.clip(lower=0), atol=0.005)
    np.testing.assert_allclose(tables["corn_schedule"].groupby("year").use_million_bu.sum(), use, atol=1e-5)
    steps = tables["supply_curves"].query("feedstock == 'corn'")
    costs = steps.groupby(["year", "division", "technology"]).feedstock_cost
    np.testing.assert_allclose(costs.max(), costs.min(), atol=1e-12)


def _at(series, *keys):
    """Its value for each row of the keys. A list of tuples would take many times as long to look up."""
    return series.loc[pd.MultiIndex.from_arrays(keys)].values


def _given(results, name):
    return results[f"input_{name}"].to_series()


def _rent_on_the_corn_schedule(tables):
    if "corn_schedule" not in tables:
        return 0
    tiers = tables["corn_schedule"].merge(
        tables["corn"].groupby("year").national_price_per_bu.first(), on="year"
    )
    net_use = tiers.use_million_bu * tiers.net_quantity_million_bu / tiers.quantity_million_bu
    return (net_use * (tiers.national_price_per_bu - tiers.price_per_bu)).groupby(tiers.year).sum()


def _assert_accounts(tables):
    accounts = tables["accounts"].groupby("year").sum()
    paid = accounts.consumer_fuel_bill_musd + accounts.export_revenue_musd + accounts.treasury_cost_musd
    spent = sum(
        accounts[f"{name}_cost_musd"] for name in ("blendstock", "production", "freight", "import", "buyout")
    )
    np.testing.assert_allclose(
        paid, spent + accounts.producer_surplus_musd + accounts.trade_rent_musd, atol=1e-2
    )
    # A wrong cost would cancel against the surplus above, so it is also summed from the steps' own terms.
    steps = tables["supply_curves"]
    terms = steps.capital_cost + steps.feedstock_cost + steps.operating_cost + steps.energy_cost
    cost = ((terms - steps.coproduct_credit) * steps.production_mgal).groupby(steps.year).sum()
    cost = (
        cost.reindex(accounts.index, fill_value=0)
        + accounts[["fixed_cost_musd", "capture_cost_musd", "jet_cost_musd"]].sum(axis=1)
        - _rent_on_the_corn_schedule(tables)
    )
    np.testing.assert_allclose(accounts.production_cost_musd, cost, atol=1e-4)
    np.testing.assert_allclose(
        accounts.plant_surplus_musd + accounts.feedstock_surplus_musd, accounts.producer_surplus_musd
    )
    assert min(accounts.feedstock_surplus_musd.min(), accounts.fixed_cost_musd.min()) > -1e-5


def _assert_balances(tables):
    balance = tables["balance"].set_index(["year", "division"])
    supply = balance.production_mgal + balance.imports_mgal + balance.received_mgal
    np.testing.assert_allclose(
        supply, balance.shipped_mgal + balance.exports_mgal + balance.consumption_mgal, atol=1e-6
    )
    assert balance.min().min() > -1e-6

    def total(table, column, division="division"):
        return tables[table].groupby(["year", division])[column].sum().reindex(balance.index, fill_value=0)

    np.testing.assert_allclose(total("supply_curves", "production_mgal"), balance.production_mgal, atol=1e-6)
    np.testing.assert_allclose(
        total("shipments", "volume_mgal", "origin"), balance.production_mgal, atol=1e-6
    )
    np.testing.assert_allclose(
        total("blends", "ethanol_mgal") + balance.etbe_mgal + balance.jet_mgal,
        balance.consumption_mgal,
        atol=1e-6,
    )


def _assert_merit_order(tables, results):
    """A step runs when the price covers it and the reported shadow prices of the limits it would use."""
    steps = tables["supply_curves"].merge(tables["prices"])
    national = tables["policy"].pivot(index="year", columns="instrument", values="price").loc[steps.year]
    scopes = json.loads(results.attrs["inputs"])["settings"]["mandate_scopes"]
    premium = sum(
        national[name].values * steps.feedstock.isin(scope["feedstocks"]) for name, scope in scopes.items()
    )
    if "rfs_advanced" in scopes:
        premium += national["rfs_advanced"].values * steps.feedstock.isin(
            scopes["rfs_cellulosic"]["feedstocks"]
        )
    limits = tables["limits"].set_index(["year", "division", "limit"]).price
    growth = _at(limits, steps.year, steps.division, steps.feedstock + "_growth")
    corn = (steps.feedstock == "corn").values
    margin = steps.plant_gate_price - steps.price + premium - corn * national.corn_cap.values
    build_limits = (growth + corn * national.corn_build_rate.values) * (steps.capital_cost > 0)
    # Prices are those of a demand that is nudged by up to 200 gallons in each division.
    nudged = VOLUME_SLACK + 2e-4 * results.sizes["division"]
    settings = json.loads(results.attrs["inputs"])["settings"]
    running = steps.production_mgal > VOLUME_SLACK
    idle = steps.production_mgal < steps.quantity_mgal - nudged
    if settings["foresight"] == "perfect":
        # Its new plants are chosen on all of their years, and stay on the steps that pay capital.
        running, idle = (each & (steps.capital_cost == 0) for each in (running, idle))
    assert (margin[running] > -PRICE_SLACK).all()
    if settings["foresight"] == "rolling" and settings["sunk_capital"]:
        # A plant that could open at once and would pay this year may lose more in later ones.
        lead = results["input_plant_dynamics__lead_years"].to_series()
        at_once = _at(lead, steps.year, steps.division, steps.technology) == 0
        idle &= ~(at_once & (steps.capital_cost > 0))
    assert ((margin - build_limits)[idle] < PRICE_SLACK).all()
    assert (steps.production_mgal <= steps.quantity_mgal + 1e-6).all()
    costs = steps.capital_cost + steps.feedstock_cost + steps.operating_cost + steps.energy_cost
    np.testing.assert_allclose(costs - steps.coproduct_credit - steps.incentive, steps.price, atol=1e-12)


def _assert_no_arbitrage(tables, results):
    links, prices = tables["shipments"], tables["prices"].set_index(["year", "division"])
    delivered = _at(prices.delivered_price, links.year, links.destination)
    gate = _at(prices.plant_gate_price, links.year, links.origin)
    excess = delivered - gate - links.cost + links.low_carbon_premium
    full = links.volume_mgal > results["input_links__capacity_mgal"].values.ravel() - VOLUME_SLACK
    assert (excess[~full] < PRICE_SLACK).all()
    assert (excess[links.volume_mgal > VOLUME_SLACK] > -PRICE_SLACK).all()


def _assert_capacity(tables, opening_capacity):
    plants = tables["capacity"]
    by_plant = plants.groupby(["division", "technology"])
    opening = (
        plants.capacity_mgal - (by_plant.added_mgal.cumsum() - by_plant.retired_mgal.cumsum())
    ).groupby(plants.year)
    np.testing.assert_allclose(opening.sum(), opening_capacity, atol=1e-5)
    before = plants.capacity_mgal - plants.added_mgal + plants.retired_mgal
    later = plants.year > plants.year.min()
    np.testing.assert_allclose(before[later], by_plant.capacity_mgal.shift()[later], atol=1e-6)
    made = (
        tables["supply_curves"]
        .groupby(["year", "division", "technology"], as_index=False)
        .production_mgal.sum()
    )
    joined = plants.merge(made)
    assert (joined.production_mgal <= joined.capacity_mgal + 1e-6).all()
    assert plants[["added_mgal", "retired_mgal"]].min().min() >= 0


def _assert_limits(tables):
    growth = tables["limits"][tables["limits"].limit.str.endswith("_growth")]
    policy = tables["policy"]
    mandates, caps = (
        policy[~policy.instrument.str.startswith("corn")],
        policy[policy.instrument.str.startswith("corn")],
    )
    for ceilings in (growth, caps):
        room = ceilings.limit_mgal - ceilings.volume_mgal
        assert room.min() > -1e-5
        assert (room[ceilings.price > PRICE_SLACK] < VOLUME_SLACK).all()
    surplus = mandates.volume_mgal + mandates.buyout_mgal - mandates.limit_mgal
    assert surplus.min() > -1e-5
    assert (surplus[mandates.price > PRICE_SLACK] < VOLUME_SLACK).all()
    assert policy.price.min() >= 0
