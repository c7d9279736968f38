"""The two balances of ethanol in each division, to which the other parts add their flows."""

from nems_ethanol.core.market import Solution, Statement
from nems_ethanol.core.named_arrays import Array
from nems_ethanol.core.part import MONEY, PRICE, VOLUME, Expression, Part

part = Part()
part.term("plant_gate_balance", "row", VOLUME, "A division's supply at the plants, less its use")
part.term("delivered_balance", "row", VOLUME, "A division's supply at delivery, less its use")
part.term("objective_musd", "result", MONEY, "The year's share of a cost that the LP has for several years")


# Nudged towards a surplus, so that a division with no plant shows what a first gallon would fetch.
@part.row(over=("division",), price="plant_gate_price", nudge=-1)
def plant_gate_balance(market: Statement, division: int) -> Expression:
    """production - shipments out = 0"""
    return market.total("plant_gate_balance", division) == 0


# Nudged by more than any limit is eased, so that on a step's edge the price is that of the next gallon.
@part.row(over=("division",), price="delivered_price", nudge=100)
def delivered_balance(market: Statement, division: int) -> Expression:
    """shipments in + imports - exports - consumption = 0"""
    return market.total("delivered_balance", division) == 0


part.publish("plant_gate_price", PRICE)
part.publish("delivered_price", PRICE)


@part.output(MONEY, over=())
def objective_musd(run: Solution) -> Array:
    """The year's own cost."""
    return run.operating_cost() + run.total("objective_musd")
