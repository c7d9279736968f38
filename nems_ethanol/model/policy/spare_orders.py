"""Those who build for a mandate aim above it, by `spare_order_share` of the plants that they have on order.

They later put off what they do not need. An exact order would fall short whenever they misjudged other
supply, and the price would then sit at the buy-out until the next order opened.
"""

from nems_ethanol.core.market import Market, Statement
from nems_ethanol.core.named_arrays import Operand
from nems_ethanol.core.part import Expression, Part

part = Part(only_with="mandates")


@part.number(over=("mandate",))
def spare_orders(market: Market) -> Operand:
    """Only in the forecast that decides the next order, and not in the one of the rest of a plant's life."""
    if not (market.span.first > 1 and market.span.years_after and market.ordered.axes):
        return 0.0
    spare = market.ordered * market["plant_dynamics"]["spare_order_share"] * market.plant_timing.is_urgent
    return (spare.by("feedstock") * market.counts_own_feedstock).by("mandate")


@part.adds_to("mandate")
def aimed_above(market: Statement, name: str) -> Expression:
    return -market.spare_orders[name]
