"""The earnings, capital, limits' units, diesel's parts and farms' accounts of format 5, for an older run.

Its other figures stay as they were stored. If its accounts lack some of that capital, it is given a warning.
"""

import json

import numpy as np
import xarray as xr

from nems_ethanol.core.part import PRICE, VOLUME
from nems_ethanol.core.schema import NEMS_DOLLAR_YEAR
from nems_ethanol.model.diesel.biomass_diesel import FUEL, OIL, PATHWAY
from nems_ethanol.model.limits import basis_of
from nems_ethanol.model.parts import OUTPUTS
from nems_ethanol.results.added_outputs import over_own_steps, with_outputs
from nems_ethanol.results.capital import given, plants_capital, projects_capital
from nems_ethanol.results.names import ACCOUNTS_WARNING, LIMIT_SCOPES, STEP
from nems_ethanol.results.stored_case import case_of, sources_of

_WARNING = (
    "An earlier release stored it. Its accounts hold a new plant's capital in that plant's first year only, "
    "and its plants' margin leaves out capture. Run its case again before you quote who gains."
)


def add_earnings_and_capital(run: xr.Dataset) -> xr.Dataset:
    def by_technology(name: str) -> xr.DataArray:
        return run[name].sel(feedstock=run["technology_feedstock"]).drop_vars("feedstock")

    settings = json.loads(run.attrs.get("inputs", "{}")).get("settings", {})
    standing = run["step_quantity_mgal"] * (run["step_capital_cost"] == 0) + 1e-9
    incentive = run["step_incentive"].weighted(over_own_steps(run, standing).fillna(0.0)).mean(STEP)
    is_sunk = settings.get("sunk_capital", True)
    of_plants = plants_capital(run, is_sunk)
    uses_corn = over_own_steps(run, run["step_corn_bu_per_gal"]).max(STEP) > 0
    build_rate = run["policy_price"].sel(instrument="corn_build_rate", drop=True) * uses_corn
    added = {
        "plant_earnings": incentive + by_technology("feedstock_premium"),
        "biomass_price_per_dry_ton": run["biomass_price_1987_per_mmbtu"] * _per_dry_ton(run),
        "share_that_creeps": xr.ones_like(run["capacity_mgal"]),
        "plant_margin_without_capture": run["plant_margin"],
        "building_limit_price": by_technology("growth_shadow_price") + build_rate,
        "gasoline_mgal": given(run, "gasoline_demand", "demand_mgal"),
        "grower_surplus_musd": run["feedstock_surplus_musd"],
        **dict.fromkeys(("feed_cost_musd", "other_corn_cost_musd"), 0 * run["feedstock_surplus_musd"]),
        "capital_cost_musd": (of_plants + projects_capital(run)) * (1.0 if settings else np.nan),
    }
    lacks_capital = (
        is_sunk and settings.get("foresight") != "perfect" and of_plants[:-1].max(keep_attrs=False) > 0.5
    )
    run = _with_one_kind_of_diesel(_with_units_of_limits(with_outputs(run, added)))
    return (
        run.assign_attrs({ACCOUNTS_WARNING: _WARNING}) if lacks_capital or "site_captured_mt" in run else run
    )


def _per_dry_ton(run: xr.Dataset) -> float:
    """From NEMS's unit to the case's. A dataset that has lost its inputs cannot say."""
    if "inputs" not in run.attrs:
        return np.nan
    case = case_of(run)
    return case.constants["biomass_mmbtu_per_ton"] * case.dollar_factor(NEMS_DOLLAR_YEAR)


def _with_one_kind_of_diesel(run: xr.Dataset) -> xr.Dataset:
    """All of it was soybean biodiesel, used at home, and the market knew each year's law."""
    if "category_price" in run:
        none = xr.zeros_like(run["category_price"])
        run = with_outputs(run, {"rins_exported_million": none, "rins_set_aside_million": none})
    if "soybean_oil_price" not in run:
        return run
    run, gallons = run.assign_coords(oil=[OIL], diesel_fuel=["biodiesel"]), run["biomass_diesel_mgal"]
    added = {
        "diesel_pathway_mgal": gallons.expand_dims(PATHWAY),
        "oil_fuel_mgal": gallons.expand_dims("oil"),
        "oil_million_lb": (gallons * given(run, FUEL, "oil_lb_per_gal")).expand_dims("oil"),
        "oil_price_per_lb": run["soybean_oil_price"].expand_dims("oil"),
        "exported_diesel_mgal": 0 * gallons,
    }
    return with_outputs(run, added)


def _table_of(limit: str) -> str:
    if limit in ("corn_cap", "corn_build_rate"):
        return "corn_limits"
    return {"ethanol_floor": "ethanol_requirements"}.get(limit, "growth_limits")


def _with_units_of_limits(run: xr.Dataset) -> xr.Dataset:
    """Every limit of those releases was in gallons."""
    added, sources = {}, sources_of(run)
    for scope, dimension in LIMIT_SCOPES.items():
        names = run[dimension].values.tolist()
        tables = [
            "mandates" if scope == "policy" and _table_of(name) != "corn_limits" else _table_of(name)
            for name in names
        ]
        texts = {
            "unit": [VOLUME] * len(names),
            "price_unit": [PRICE] * len(names),
            "sense": ["at most" if table.endswith("_limits") else "at least" for table in tables],
            "basis": [basis_of(sources, table) for table in tables],
        }
        for name, values in texts.items():
            added[f"{scope}_{name}"] = xr.Variable(("year", dimension), [values] * run.sizes["year"])
        for name, stored in (("level", "limit_mgal"), ("amount", "volume_mgal"), ("buyout", "buyout_mgal")):
            added[f"{scope}_{name}"] = run.variables[f"{scope}_{stored}"]
    return run.assign(
        {name: (each.dims, each.values, {"units": OUTPUTS[name].unit}) for name, each in added.items()}
    )
