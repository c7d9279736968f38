"""The prices, margins and surpluses that format 3 added, worked out for a run stored without them.

Such a run has Appendix I's corn steps, and no fixed costs or cost spread.
"""

import json

import numpy as np
import xarray as xr

from nems_ethanol.model.prices import RUNNING_MGAL
from nems_ethanol.results.added_outputs import by_step, over_own_steps, with_outputs
from nems_ethanol.results.names import STEP, input_name


def add_prices_and_margins(run: xr.Dataset) -> xr.Dataset:
    def given(table: str, column: str) -> xr.DataArray:
        return run[input_name(table, column)]

    inputs = json.loads(run.attrs.get("inputs", "{}"))
    feedstocks = inputs.get("settings", {}).get("feedstocks", {})
    corn = next((name for name, each in feedstocks.items() if each["supply"] == "corn_market"), "corn")
    uses_corn = run["technology_feedstock"] == corn
    bushels = uses_corn / given("plant_process", "yield_gal_per_unit")
    net_bushels = bushels * (1 - given("coproducts", "share_of_corn_price"))
    corn_price = run["corn_price"] + given("corn_basis", "usd_per_bu")
    farm_energy = (given("farm_energy", "mmbtu_per_bu") * given("farm_energy_prices", "usd_per_mmbtu")).sum(
        "fuel"
    )
    of_corn = corn_price * net_bushels - (farm_energy + given("coproducts", "usd_per_bu")) * bushels

    cost, made = run["step_feedstock_cost"] - run["step_coproduct_credit"], run["step_production_mgal"]
    dearest = over_own_steps(run, cost.where(made > RUNNING_MGAL)).max(STEP)
    dearest = dearest.fillna(over_own_steps(run, cost).min(STEP))
    feedstock = xr.where(uses_corn, of_corn - given("plant_costs", "power_credit_usd_per_gal"), dearest)
    feedstock_surplus = (made * (by_step(run, feedstock) - cost).clip(min=0)).sum(STEP)

    others = run["step_operating_cost"] + run["step_energy_cost"] - run["step_incentive"]
    revenue = run["plant_gate_price"] + run["feedstock_premium"].sel(feedstock=corn, drop=True)
    margin = revenue - feedstock - over_own_steps(run, others).max(STEP)
    sold = run["fuel_mgal"].sum("blend")
    added = {
        "market_price": run["plant_gate_price"] + _blender_credit(run, corn, inputs),
        "gasoline_pool_price": (run["consumer_fuel_bill_musd"] / sold.where(sold > RUNNING_MGAL)).fillna(
            given("gasoline_prices", "usd_per_gal")
        ),
        "plant_margin": margin.weighted((run["capacity_mgal"] + 1e-9) * uses_corn).mean("technology"),
        "division_corn_price": corn_price,
        "step_corn_bu_per_gal": by_step(run, bushels),
        "step_net_corn_bu_per_gal": by_step(run, net_bushels),
        "net_feedstock_cost": feedstock,
        "feedstock_surplus_musd": feedstock_surplus,
        "plant_surplus_musd": run["producer_surplus_musd"] - feedstock_surplus,
        "fixed_cost_musd": 0 * feedstock_surplus,
    }
    return with_outputs(run, added)


def _blender_credit(run: xr.Dataset, corn: str, inputs: dict[str, dict[str, float]]) -> xr.DataArray | float:
    """In the run's dollars. It is NaN if xarray has dropped the attributes that say which those are."""
    if (name := input_name("credits", "blender_usd_per_gal")) not in run:
        return 0.0
    index = inputs.get("price_index", {}).get(str(run.attrs.get("dollar_year")), np.nan)
    return run[name].sel(feedstock=corn, drop=True) * index / run[input_name("macro", "price_index")]
