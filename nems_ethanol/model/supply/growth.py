"""New plants: which technology is built, at what capital charge, and how much of it in a year."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.core.market import Market, Solution, Statement
from nems_ethanol.core.named_arrays import Array, apply, listed, noted, where
from nems_ethanol.core.part import PRICE, VOLUME, Expression, Limit, Part
from nems_ethanol.core.schema import TableSpec, share, volume
from nems_ethanol.model.supply.plants import PLANT

BY_FEEDSTOCK = ("division", "feedstock")

_LIMITS = (volume("growth_mgal", adds_up=True), share("growth_share", maximum=5))

part = Part(
    TableSpec("growth_limits", BY_FEEDSTOCK, _LIMITS, foreseen={each.name: "terms" for each in _LIMITS})
)


@part.number()
def first_year(market: Market) -> Array:
    """Infinite for a technology of which no more can be built."""
    technologies = market.case.settings.technologies.values()
    return listed(market.axis("technology"), [each.first_year or math.inf for each in technologies])


@part.number()
def years_until_available(market: Market) -> Array:
    return market.first_year - noted(market.axis("year"), "year")


@part.number()
def available(market: Market) -> Array:
    return market.years_until_available <= market.outlook.last


@part.number()
def can_grow(market: Market) -> Array:
    return market.available.by("feedstock") > 0


@part.number()
def ranking_cost(market: Market) -> Array:
    """By feedstock: each technology's cost but for capital, or infinity if it cannot be built to use it.

    The feedstocks' parts add their costs before ethanol bids them up. A technology whose year has not come
    ranks last but still ranks, so that a growth limit of zero has a shadow price.
    """
    cost = market.running_cost + market.fixed_cost + market.total("ranking_cost")
    cost = cost + where(market.available, 0.0, 1e6)
    uses = noted(market.axis("technology"), "feedstock") == noted(market.axis("feedstock"), "feedstock")
    return where(uses & (market.first_year < math.inf), cost, math.inf)


@part.number()
def has_pioneers(market: Market) -> bool:
    return bool(market.case["plant_dynamics"]["pioneer_premium_share"].any())


@part.number()
def has_learning(market: Market) -> bool:
    return bool(market.case["plant_dynamics"]["learning_rate"].any())


class Pioneer(NamedTuple):
    """The first plant's extra charge, and its fall for each million gallons that are built."""

    premium: Array
    fall: Array


@part.number(same_in_forecasts=True)
def pioneer_terms(market: Market) -> Pioneer:
    dynamics = market["plant_dynamics"]
    premium = market.capital_charge * dynamics["pioneer_premium_share"]
    return Pioneer(premium, premium / dynamics["pioneer_mgal"].at_least(1e-9))


@part.number()
def new_capital_cost(market: Market) -> Array:
    """The charge falls by the learning rate for each doubling of national capacity beyond the base.

    The first plant of its kind pays a premium, which fades evenly as `pioneer_mgal` are built.
    """
    charge = market.capital_charge
    if market.has_pioneers:
        premium, fall = market.pioneer_terms
        charge = charge + (premium - fall * market.ledger.ever_built).at_least(0.0)
    # Without learning no stock is read, so all years are worked out at once.
    if not market.has_learning:
        return charge
    dynamics = market["plant_dynamics"]
    growth = (market.ledger.ever_built / dynamics["learning_base_mgal"]).at_least(1.0)
    return charge * apply(_learning, dynamics["learning_rate"], growth)


def _learning(rate: Floats, growth: Floats) -> Floats:
    return (1 - rate) ** np.log2(growth)


@part.number()
def may_build(market: Market) -> Array:
    """Marks the cheapest technology for each division and feedstock, which alone is offered the growth.

    Offering it to several would offer the same feedstock twice. One that is already ordered goes first.
    """
    technologies, buildable = market.axis("technology"), market.first_year < math.inf
    # With nothing to choose between, no stock is read, so all years are worked out at once.
    if buildable.by("feedstock").values.max() <= 1:
        return buildable.over(market.axes(PLANT))
    cost = market.ranking_cost + market.new_capital_cost
    if market.due is not None:
        cost = cost - 1e4 * (market.due > 0)
    cost = cost.pick("technology", market.precedence.order("technology"))
    cheapest = cost.reduce(np.ndarray.argmin, "technology").along(technologies)
    return (cheapest == market.precedence) & buildable


@part.number()
def growth_base(market: Market) -> Array:
    """The plants of which growth is a share. Foresight adds those of earlier periods."""
    return (market.surviving_capacity + market.total("growth_base")).at_least(0.0)


@part.number()
def has_growth_share(market: Market) -> bool:
    return bool(market.case["growth_limits"]["growth_share"].any())


@part.number(over=BY_FEEDSTOCK)
def yearly_growth(market: Market) -> Array:
    limits = market["growth_limits"]
    allowed = limits["growth_mgal"]
    # Without a share no stock is read, so all years are worked out at once.
    if market.has_growth_share:
        allowed = allowed + limits["growth_share"] * market.growth_base.by(*BY_FEEDSTOCK)
    return allowed * market.can_grow


@part.number()
def growth_room(market: Market) -> Array:
    room = market.yearly_growth
    if market.has_creep:
        room = (room - market.creep_gain.by(*BY_FEEDSTOCK)).at_least(0.0)
    return room * market.outlook.years


@part.number(over=BY_FEEDSTOCK)
def room_to_build(market: Market) -> Array:
    if not market.completes_orders:
        return market.growth_room
    return (market.growth_room - market.completed.by(*BY_FEEDSTOCK)).at_least(0.0)


@part.number()
def own_growth(market: Market) -> Array:
    return market.room_to_build.along(market.axis("technology")) * market.may_build


@part.number()
def earlier_growth(market: Market) -> Array:
    """The most that the LP's earlier periods could have added."""
    return market.total("earlier_growth")


@part.number()
def offered_growth(market: Market) -> Array:
    return market.own_growth + market.earlier_growth


@part.row(over=BY_FEEDSTOCK, price="growth_row_price")
def growth_limit(market: Statement, division: int, feedstock: str) -> Expression:
    """Appendix I: a division adds only so much capacity in a year, and none before a technology's first.

    sum over technologies of added <= growth + a share of the division's plants - creep - those completed
    """
    added = market.added.sum(division=division, feedstock=feedstock)
    return (
        added + market.total("growth_limit", division, feedstock) <= market.room_to_build[division, feedstock]
    )


@part.result()
def held_by_lead_time(run: Solution) -> Array:
    """Marks where more plants would have paid, but it was too late to order them."""
    return run.growth_shadow_price > run.growth_row_price


@part.output(VOLUME, BY_FEEDSTOCK)
def growth_limit_mgal(run: Solution) -> Array:
    return where(run.held_by_lead_time, run.added_mgal.by(*BY_FEEDSTOCK), run.yearly_growth)


part.publish(
    "growth_shadow_price",
    PRICE,
    BY_FEEDSTOCK,
    lambda run: run.growth_row_price + run.total("growth_shadow_price"),
)


@part.adds_to("limits")
def growth_limits(run: Solution) -> Iterator[Limit]:
    figures = run.growth_limit_mgal, run.added_mgal.by(*BY_FEEDSTOCK), run.growth_shadow_price
    for name in run.axis("feedstock"):
        level, built, price = (figure.sel(feedstock=name) for figure in figures)
        yield Limit(f"{name}_growth", f"Growth of {name} capacity", level, built, price, is_cap=True)
