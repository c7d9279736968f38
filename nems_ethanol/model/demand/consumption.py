"""The ethanol that each division uses, and what it must use for octane, oxygen and ETBE.

A requirement that cannot be met is charged the shortage penalty, so that the LP always has a solution.
"""

import math

from nems_ethanol.core.market import Market, Solution, Statement
from nems_ethanol.core.named_arrays import Array
from nems_ethanol.core.part import PRICE, VOLUME, Expression, Limit, Offer, Part
from nems_ethanol.core.schema import TableSpec, share, volume

_COLUMNS = (share("minimum_share"), volume("etbe_mgal", adds_up=True))

part = Part(
    TableSpec(
        "ethanol_requirements", ("division",), _COLUMNS, foreseen={each.name: "terms" for each in _COLUMNS}
    )
)
part.term("ethanol_use", "row", VOLUME, "A division's use that mandates and floors count")
part.term("use_credit", "number", PRICE, "What the treasury pays for a gallon used, by division")
part.term("consumption_mgal", "result", VOLUME, "A use that mandates and floors do not count")


@part.number(over=("division",))
def use_credit(market: Market) -> Array:
    """Beyond the credits that prices are net of."""
    return market.total("use_credit")


@part.variable(over=("division",))
def consumption(market: Market) -> Offer:
    """It has no bound of its own, which could otherwise take the delivered price where none is used."""
    return Offer(-market.use_credit, lower=-math.inf)


@part.variable(over=("division",))
def etbe_shortfall(market: Market) -> Offer:
    return Offer(market.case.settings.shortage_usd_per_gal)


@part.variable(over=("division",))
def floor_shortfall(market: Market) -> Offer:
    return Offer(market.case.settings.shortage_usd_per_gal)


@part.adds_to("delivered_balance")
def consumed(market: Statement, division: int) -> Expression:
    return -market.consumption[division]


@part.row(over=("division",))
def ethanol_use(market: Statement, division: int) -> Expression:
    """consumption - the uses that other parts add + ETBE shortfall = ethanol for ETBE"""
    left = market.consumption[division] - market.total("ethanol_use", division)
    return left + market.etbe_shortfall[division] == market["ethanol_requirements"]["etbe_mgal"][division]


@part.number(over=("division",))
def floor_mgal(market: Market) -> Array:
    return market["ethanol_requirements"]["minimum_share"] * market.gasoline_bought


@part.row(over=("division",), price="floor_shadow_price")
def ethanol_floor(market: Statement, division: int) -> Expression:
    """consumption + shortfall >= minimum share x gasoline demand"""
    return market.consumption[division] + market.floor_shortfall[division] >= market.floor_mgal[division]


@part.output(VOLUME)
def unmet_mgal(run: Solution) -> Array:
    """The floor counts ETBE's ethanol too, so the two shortfalls overlap."""
    return run.etbe_shortfall.at_least(run.floor_shortfall)


@part.output(VOLUME)
def consumption_mgal(run: Solution) -> Array:
    return run.consumption + run.total("consumption_mgal")


part.publish(
    "etbe_mgal", VOLUME, value=lambda run: run["ethanol_requirements"]["etbe_mgal"] - run.etbe_shortfall
)
part.publish("floor_mgal", VOLUME)
part.publish("floor_shadow_price", PRICE)

part.adds_to("consumer_fuel_bill_musd")(lambda run: run.consumption * (run.delivered_price - run.use_credit))
part.adds_to("treasury_cost_musd")(lambda run: run.consumption * run.use_credit)


@part.adds_to("limits")
def floor(run: Solution) -> Limit:
    names = "ethanol_floor", "Octane and oxygenate floor", "ethanol_requirements"
    return Limit(*names, "at least", run.floor_mgal, run.consumption, VOLUME, run.floor_shadow_price, PRICE)
