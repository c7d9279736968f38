"""Costs that a plant pays until it closes, whether or not it runs.

A standing plant bids without them, and a step that pays capital bids with them.
"""

from nems_ethanol.core.market import Market, Solution
from nems_ethanol.core.named_arrays import Array, Operand
from nems_ethanol.core.part import MONEY, Part
from nems_ethanol.model.supply.plants import PLANT

part = Part()


@part.number()
def fixed_cost(market: Market) -> Array:
    """For each gallon a year of capacity."""
    return market["plant_costs"]["fixed_usd_per_annual_gal"]


@part.number()
def has_fixed_costs(market: Market) -> bool:
    return bool(market.fixed_cost.values.any())


@part.number()
def cleared_step_margin(market: Market) -> Array:
    """Once a period is solved: all that the rows pay a step, before the rents that it keeps."""
    rents = market.capacity_price + market.corn_cap_price * market.uses_corn
    return market.worth("production") - market.cost("production") + rents.along(market.axis("step"))


@part.number()
def running_at_a_loss(market: Market) -> Operand:
    """Once a period is solved: each standing step's output, times the share of its fixed cost left unpaid."""
    if not market.has_fixed_costs:
        return 0.0
    fixed = market.step_fixed_cost
    unpaid = (fixed - market.cleared_step_margin.at_least(0.0)).at_least(0.0) / fixed.at_least(1e-12)
    return (market.production * unpaid * ~market.curve.pays_capital).by(*PLANT).round(7)


@part.result()
def capital_in_prices(run: Solution) -> Array:
    return (run.step_production_mgal * run.step_capital_cost).by("division")


@part.adds_to("capital_cost_musd")
def plants_capital(run: Solution) -> Array:
    """Without sunk capital a plant pays only when it runs."""
    return run.plants_charged.by("division") if run.case.settings.sunk_capital else run.capital_in_prices


@part.adds_to("production_cost_musd")
@part.output(MONEY, table="accounts", title="Plants' fixed costs and capital outside their bids")
def fixed_cost_musd(run: Solution) -> Array:
    in_prices = (run.step_production_mgal * run.curve.pays_capital).by(*PLANT)
    fixed = ((run.capacity_mgal - in_prices) * run.fixed_cost).by("division")
    return fixed + (plants_capital(run) - run.capital_in_prices).round(6)


part.adds_to("producer_surplus_musd")(lambda run: -run.fixed_cost_musd)
