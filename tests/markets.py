"""Shared by the market tests: cached cases, quick changes, and the conditions of an equilibrium."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
from hypothesis import strategies as st

from nems_ethanol import load_case, project, result_tables
from nems_ethanol.audit.auditing import audit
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

# Release 1.0's reference: Appendix I's corn steps, identical plants, and exports at set prices.
STEPPED = Path(__file__).parent / "stored/format-1/cases/reference"
# Release 1.1's: one cellulosic technology at Appendix I's costs, with its floors and growth limits.
STORED_1_1 = Path(__file__).parent / "stored/release-1.1/cases/reference"


@cache
def case(name="reference", *scenarios, last_year=None):
    return load_case(name, scenarios, {"last_year": last_year} if last_year else {})


@cache
def instant(*scenarios, last_year=None, name="reference"):
    """`reference` with investors who look at one year, and plants that open at once at their settled cost."""
    settings = {"foresight": "myopic", **({"last_year": last_year} if last_year else {})}
    plants = {"plant_dynamics.lead_years": 0, "plant_dynamics.pioneer_premium_share": 0}
    return load_case(name, scenarios, settings | plants)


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
    if "diesel_standards" in base.tables:
        levers |= {
            "biomass_diesel.capacity_mgal*": rng.choice([0, 0.5, 2]),
            "soybean_oil.usd_per_lb*": rng.uniform(0.3, 2.5),
            "diesel_fuels.renewable_diesel.capacity_share": 0,
            f"diesel_feedstocks.{rng.choice(['corn_oil', 'tallow'])}.output_ratio": rng.choice([0, 1]),
            "diesel_adjustment.usd_per_gal": rng.choice([0, 8]),
            "diesel_standards.least_mt*": rng.uniform(0, 3),
        }
    chosen = {key: float(amount) for key, amount in levers.items() if rng.random() < 0.4}
    return changed(base, chosen, {"ethanol_requirements.etbe_mgal": float(rng.uniform(1, 60))})


@cache
def _short_case(name, first, sunk, foresight):
    settings = {"first_year": first, "last_year": first + 3, "sunk_capital": sunk, "foresight": foresight}
    return load_case(name, overrides=settings)


def failed_checks(results):
    return [each for each in audit(results) if not each.holds]


def assert_equilibrium(results, opening_capacity):
    assert (failed := failed_checks(results)) == [], failed
    first = results.isel(year=0)
    opening = (first["capacity_mgal"] - first["added_mgal"] + first["retired_mgal"]).sum()
    np.testing.assert_allclose(opening, opening_capacity, atol=1e-5)
