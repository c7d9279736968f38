"""Pumps that take a blend beyond its reach in `blend_limits`. Each gallon sold there pays for them."""

from nems_ethanol.core.axes import Axis
from nems_ethanol.core.market import Market, Solution, Statement
from nems_ethanol.core.named_arrays import Array
from nems_ethanol.core.part import MONEY, Expression, Offer, Part
from nems_ethanol.core.schema import TableSpec, dollars, share

TABLE = "new_pumps"

part = Part(
    TableSpec(
        TABLE,
        ("blend", "step"),
        (share("share_of_pool"), dollars("usd_per_gal", "$/gal", 2)),
        layout="list",
        switch="share_of_pool",
        optional=True,
        foreseen={"share_of_pool": "terms"},
    )
)


@part.axis
def pumped_blend(market: Market) -> Axis:
    """Only those that some year's new pumps can reach."""
    reached = market[TABLE]["share_of_pool"].by("blend").values.any(axis=0)
    return market.axis("blend").subset("pumped_blend", among=reached)


part.adds_to("blend_reach")(lambda market: market[TABLE]["share_of_pool"].by("blend"))


@part.number()
def pool_as_blend(market: Market) -> Array:
    """The gallons of each blend that would meet all demand."""
    return market.gasoline_bought / market.blend_energy_ratio


@part.variable(over=("division", TABLE))
def pumps(market: Market) -> Offer:
    most = market.pool_as_blend.along(market.axis(TABLE)) * market[TABLE]["share_of_pool"]
    return Offer(market[TABLE]["usd_per_gal"], upper=most)


@part.number(over=("division", "pumped_blend"))
def reach_of_standing_pumps(market: Market) -> Array:
    return (market.pool_as_blend * market["blend_limits"]["maximum_share"]).along(market.axis("pumped_blend"))


@part.row(over=("division", "pumped_blend"))
def pump_limit(market: Statement, division: int, blend: str) -> Expression:
    """the blend sold - that at new pumps <= the reach of those that stand"""
    sold, at_new = (each.sum(division=division, blend=blend) for each in (market.fuel, market.pumps))
    return sold - at_new <= market.reach_of_standing_pumps[division, blend]


@part.adds_to("consumer_fuel_bill_musd")
@part.adds_to("freight_cost_musd")
@part.output(MONEY, table="accounts", if_left_out=0.0)
def pump_cost_musd(run: Solution) -> Array:
    return (run.pumps * run.cost("pumps")).by("division")
