"""What RINs left at the end of next year are worth to refiners, who cannot know what the years after need.

The first is sure to be needed, and so is worth the cost of making one. The chance falls evenly to none at
`reserve_share` of the obligation. Without this, a bank that covered next year would have no price at all.
"""

from nems_ethanol.core.axes import Axis, simple_axis
from nems_ethanol.core.market import Market, Statement
from nems_ethanol.core.named_arrays import Array, noted
from nems_ethanol.core.part import Expression, Offer, Part
from nems_ethanol.model.policy.rins import TABLE, categories_meeting

STEPS = 20

part = Part(only_with=TABLE)
part.term("cost_of_a_rin", "number", "USD/RIN", "That of the fuel which fills the mandates' gap")


@part.axis
def reserve_step(market: Market) -> Axis:
    """Only a forecast of next year has any."""
    return simple_axis("reserve_step", range(1, 1 + STEPS * (market.span.last == 1)))


@part.number()
def cost_of_a_rin(market: Market) -> Array:
    return market.total("cost_of_a_rin").at_least(0.0)


@part.variable(over=("category", "reserve_step"))
def reserve(market: Market) -> Offer:
    chance = 1 - (noted(market.axis("reserve_step"), "reserve_step") - 0.5) / STEPS
    whole = market[TABLE]["reserve_share"] * market.obligation.along(market.axis("category"))
    return Offer(-chance * market.cost_of_a_rin * market.case.settings.discount_factor, upper=whole / STEPS)


@part.adds_to("mandate")
def kept_in_reserve(market: Statement, name: str) -> Expression:
    return -sum(market.reserve.sum(category=each) for each in categories_meeting(market, name))
