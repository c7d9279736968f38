"""States' credits to retailers for each gallon of a blend, which reach drivers in its price."""

from dataclasses import replace

from nems_ethanol.core.market import Market, Solution
from nems_ethanol.core.named_arrays import Array
from nems_ethanol.core.part import MONEY, Part
from nems_ethanol.core.places import onto
from nems_ethanol.core.schema import TableSpec, dollars
from nems_ethanol.model.demand.blends import BY_BLEND

TABLE = "blend_credits"
_CREDIT = replace(dollars("usd_per_gal", "$/gal", 2), money="nominal")

part = Part(
    TableSpec(
        TABLE,
        BY_BLEND,
        (_CREDIT,),
        layout="list",
        switch=_CREDIT.name,
        optional=True,
        foreseen={_CREDIT.name: "amount"},
        is_credit=True,
    )
)


@part.adds_to("blend_credit")
def retailers_credit(market: Market) -> Array:
    credit = onto(market[TABLE][_CREDIT.name], market.axis(TABLE), market.axes(BY_BLEND))
    return (credit / market.price_level).along(market.axis("blend_step"))


@part.adds_to("treasury_cost_musd")
@part.output(MONEY, table="accounts", if_left_out=0.0, title="States' credits for E15 and E85")
def blend_credits_musd(run: Solution) -> Array:
    return (run.fuel * retailers_credit(run)).by("division")
