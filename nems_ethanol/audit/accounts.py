"""The accounts close, and their entries are what the run's prices, volumes and inputs come to.

An entry of a part that is not named here is taken as given, and is checked only by their closing.
"""

from collections.abc import Iterator

import xarray as xr

from nems_ethanol.audit.gaps import MONEY_SLACK, Gap, can_be_new, in_case_dollars, national, same
from nems_ethanol.core.case import Case
from nems_ethanol.core.market import Market
from nems_ethanol.core.named_arrays import as_array
from nems_ethanol.model.parts import PARTS
from nems_ethanol.model.supply.corn import SUPPLY as CORN
from nems_ethanol.results.added_outputs import by_step
from nems_ethanol.results.capital import (
    by_division,
    capital_in_prices,
    charge_of_a_new_plant,
    given,
    plants_capital,
    projects_capital,
)
from nems_ethanol.results.figures import CARBON_CREDITS
from nems_ethanol.results.names import STEP

_KNOWN_PARTS = (
    *("curves", "fixed_costs", "corn_market", "scores", "capture", "jet", "blends", "consumption", "trade"),
    *("biomass_diesel", "tax_credits", "clean_fuel_credit", "carbon_price"),
)
_COSTS = ("blendstock", "production", "freight", "import", "buyout")


def closing(run: xr.Dataset, case: Case) -> Iterator[Gap]:
    paid = run["consumer_fuel_bill_musd"] + run["export_revenue_musd"] + run["treasury_cost_musd"]
    spent = (
        sum(run[f"{name}_cost_musd"] for name in _COSTS)
        + run["producer_surplus_musd"]
        + run["trade_rent_musd"]
    )
    hint = "Each payment needs an entry for who pays and one for who is paid. See account_entries_musd."
    yield same(
        "What is paid equals what is spent and kept", national(paid), national(spent), 10 * MONEY_SLACK, hint
    )
    parts = run["plant_surplus_musd"] + run["feedstock_surplus_musd"]
    yield same(
        "The producer surplus is plants' and growers'", parts, run["producer_surplus_musd"], MONEY_SLACK
    )
    yield Gap("The feedstock surplus is not negative", -national(run["feedstock_surplus_musd"]), 1e-5)


def _of_other_parts(run: xr.Dataset, account: str) -> xr.DataArray | float:
    if "account_entries_musd" not in run:
        return 0.0
    entries = run["account_entries_musd"].sel(account=account, drop=True)
    return entries.where(~entries["part"].isin(_KNOWN_PARTS), 0.0).sum("part")


def production_cost(run: xr.Dataset, case: Case) -> Iterator[Gap]:
    """A wrong cost would cancel against the surplus when the accounts close."""
    cost = national(run["step_production_mgal"] * (run["step_price"] + run["step_incentive"]))
    cost += national(run["fixed_cost_musd"] + run["capture_cost_musd"] + run["jet_cost_musd"])
    if "corn_tier" in run.dims:
        net_use = run["corn_tier_use"] * (run["corn_tier_net_width"] / run["corn_tier_width"]).fillna(0)
        cost -= national(net_use * (run["corn_price"] - run["corn_tier_price"]))
    cost += _of_other_parts(run, "production_cost_musd")
    yield same(
        "The production cost is that of the steps and plants",
        national(run["production_cost_musd"]),
        cost,
        1e-4,
    )


def capital(run: xr.Dataset, case: Case) -> Iterator[Gap]:
    of_plants = plants_capital(run, case.settings.sunk_capital)
    claim = "Each asset's capital is charged in each year of its life"
    yield same(claim, run["capital_cost_musd"], of_plants + projects_capital(run), MONEY_SLACK)
    # A step that pays capital holds its fixed costs too. With no capital, the results do not say which.
    fixed, made = given(run, "plant_costs", "fixed_usd_per_annual_gal"), run["step_production_mgal"]
    in_doubt = (charge_of_a_new_plant(run) == 0) * can_be_new(case)
    in_prices = (made * by_step(run, fixed + 0 * run["capacity_mgal"]) * (run["step_capital_cost"] > 0)).sum(
        STEP
    )
    most = (fixed * run["capacity_mgal"]).sum("technology") - in_prices + of_plants - capital_in_prices(run)
    least = most - (fixed * run["technology_production_mgal"] * in_doubt).sum("technology")
    entered = run["fixed_cost_musd"]
    yield same(
        "The plants' capital and fixed costs are in the accounts",
        entered,
        entered.clip(least, most),
        MONEY_SLACK,
    )


def treasury(run: xr.Dataset, case: Case) -> Iterator[Gap]:
    for_diesel = in_case_dollars(run, case, given(run, "biomass_diesel_credit", "usd_per_gal"))
    credits = national(sum(run[name] for name in CARBON_CREDITS)) + for_diesel * run["biomass_diesel_mgal"]
    due = credits + _tax_credits(run, case) - _carbon_tax(run, case) - _tariffs(run) + _other_rates(run, case)
    due += _of_other_parts(run, "treasury_cost_musd")
    claim = "The treasury pays its credits, less its taxes and tariffs"
    yield same(claim, national(run["treasury_cost_musd"]), due, MONEY_SLACK)


def _tax_credits(run: xr.Dataset, case: Case) -> xr.DataArray | float:
    if "credits" not in case.tables:
        return 0.0
    blender, producer, state = (
        in_case_dollars(run, case, given(run, "credits", f"{name}_usd_per_gal"))
        for name in ("blender", "producer", "state")
    )
    on_any = blender.sel(feedstock=case.settings.feedstocks_from(CORN)[0], drop=True)
    on_output = (producer + state + (blender - on_any).max("division")).sel(
        feedstock=run["technology_feedstock"]
    )
    blended = run["consumption_mgal"] - run["jet_mgal"]
    return national(on_any * blended) + national(on_output * run["technology_production_mgal"])


def _blendstock(run: xr.Dataset) -> xr.DataArray:
    return (run["fuel_mgal"] - run["ethanol_mgal"]).sum("blend")


def _carbon_tax(run: xr.Dataset, case: Case) -> xr.DataArray:
    facts = case.constants
    ethanol = run["production_mgal"] * run["intensity_kg_per_mmbtu"]
    ethanol = ethanol + run["imports_mgal"] * facts["imported_ethanol_kg_per_mmbtu"]
    kg = ethanol * facts["ethanol_lower_mmbtu_per_gal"]
    kg = kg + _blendstock(run) * facts["blendstock_kg_per_mmbtu"] * facts["blendstock_lower_mmbtu_per_gal"]
    if "jet_fuel_mgal" in run:
        fossil, own = (given(run, "jet_plants", f"{name}_kg_per_mmbtu") for name in ("fossil", "conversion"))
        saved = run["jet_fuel_mgal"] * given(run, "jet_plants", "mmbtu_per_gal") * (fossil - own)
        kg = kg - by_division(run, saved, "jet_plants")
    return national(
        (kg / 1000 + run["biomass_diesel_emissions_mt"]) * given(run, "carbon_price", "usd_per_tonne")
    )


def _tariffs(run: xr.Dataset) -> xr.DataArray | float:
    if "traded_mgal" not in run:
        return 0.0
    tariff = given(run, "trade", "tariff_usd_per_gal") * (run["trade_direction"] == "import")
    # Release 1.0 did not record each row's trade, which matters only where there are imports to tax.
    return national(
        (run["traded_mgal"] * tariff).where((tariff > 0) & (national(run["imports_mgal"]) > 0), 0.0)
    )


def _other_rates(run: xr.Dataset, case: Case) -> xr.DataArray:
    """What other parts have the treasury pay for each gallon. The owners of these terms enter it."""
    market, demand = Market(case, PARTS), run["gasoline_mgal"] + 1e-12
    gallons = {
        "use_credit": run["consumption_mgal"] - run["jet_mgal"],
        "import_charge": -run["imports_mgal"],
        "export_charge": -run["exports_mgal"] - run["jet_mgal"],
        "blendstock_tax": -_blendstock(run),
        "diesel_incentive": run.get("diesel_pathway_mgal", 0.0) * demand / national(demand),
    }
    due = xr.DataArray(0.0)
    for term, volume in gallons.items():
        for name, function in market.assembly.terms[term]:
            if name not in _KNOWN_PARTS:
                rate = as_array(function(market)).over(market.axes(tuple(map(str, volume.dims))))
                due = due + national(volume * rate.values)
    return due
