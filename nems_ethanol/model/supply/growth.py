"""New plants: which technology is built, at what capital charge, and how much of it in a year."""

import math
from collections.abc import Iterator

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.core.market import Market, Solution, Statement
from nems_ethanol.core.named_arrays import Array, apply, listed, noted, where
from nems_ethanol.core.part import PRICE, VOLUME, Expression, Limit, Offer, Part
from nems_ethanol.core.schema import TableSpec, share, volume
from nems_ethanol.model.supply.plants import PLANT

BY_FEEDSTOCK = ("division", "feedstock")

_LIMITS = (volume("growth_mgal"), share("growth_share", maximum=5), share("national_share", 5, default=0.0))

part = Part(TableSpec("growth_limits", BY_FEEDSTOCK, _LIMITS))


@part.number()
def first_year(market: Market) -> Array:
    """Infinite for a technology of which no more can be built."""
    technologies = market.case.settings.technologies.values()
    return listed(market.axis("technology"), [each.first_year or math.inf for each in technologies])


@part.number()
def available(market: Market) -> Array:
    return noted(market.axis("year"), "year") >= market.first_year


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
def new_capital_cost(market: Market) -> Array:
    """The charge falls by the learning rate for each doubling of national capacity beyond the base."""
    dynamics = market["plant_dynamics"]
    # Without learning no stock is read, so all years are worked out at once.
    if not dynamics["learning_rate"].values.any():
        return market.capital_charge
    growth = (market.ledger.ever_built / dynamics["learning_base_mgal"]).at_least(1.0)
    return market.capital_charge * apply(_learning, dynamics["learning_rate"], growth)


def _learning(rate: Floats, growth: Floats) -> Floats:
    return (1 - rate) ** np.log2(growth)


@part.number()
def may_build(market: Market) -> Array:
    """Marks the cheapest technology for each division and feedstock, which alone is offered the growth.

    Offering it to several would offer the same feedstock twice.
    """
    technologies = market.axis("technology")
    cost = (market.ranking_cost + market.new_capital_cost).pick(
        "technology", market.precedence.order("technology")
    )
    cheapest = cost.reduce(np.ndarray.argmin, "technology").along(technologies)
    return (cheapest == market.precedence) & (market.first_year < math.inf)


@part.number(over=BY_FEEDSTOCK)
def growth_limit_mgal(market: Market) -> Array:
    limits = market["growth_limits"]
    allowed = limits["growth_mgal"]
    # Without a share no stock is read, so all years are worked out at once.
    if limits["growth_share"].values.any():
        allowed = allowed + limits["growth_share"] * market.surviving_capacity.by(*BY_FEEDSTOCK)
    if limits["national_share"].values.any():
        allowed = allowed + limits["national_share"] * market.surviving_capacity.by("feedstock")
    return allowed * market.can_grow


@part.number(over=BY_FEEDSTOCK)
def room_to_build(market: Market) -> Array:
    if not market.has_creep:
        return market.growth_limit_mgal
    return (market.growth_limit_mgal - market.creep_gain.by(*BY_FEEDSTOCK)).at_least(0.0)


@part.number()
def offered_growth(market: Market) -> Array:
    return market.room_to_build.along(market.axis("technology")) * market.may_build


@part.variable(over=PLANT)
def added(market: Market) -> Offer:
    """New capacity. It is free here, because the steps that need it carry its capital charge."""
    return Offer(upper=where(market.may_build, math.inf, 0.0))


@part.row(over=BY_FEEDSTOCK, price="growth_shadow_price")
def growth_limit(market: Statement, division: int, feedstock: str) -> Expression:
    """Appendix I: a division adds only so much capacity in a year, and none before a technology's first.

    sum over technologies of added <= growth + shares of the division's and the nation's plants - creep
    """
    added = market.added.sum(division=division, feedstock=feedstock)
    return added <= market.room_to_build[division, feedstock]


part.publish("growth_limit_mgal", VOLUME, BY_FEEDSTOCK)
part.publish("growth_shadow_price", PRICE, BY_FEEDSTOCK)


@part.adds_to("limits")
def growth_limits(run: Solution) -> Iterator[Limit]:
    figures = run.growth_limit_mgal, run.added_mgal.by(*BY_FEEDSTOCK), run.growth_shadow_price
    for name in run.axis("feedstock"):
        level, built, price = (figure.sel(feedstock=name) for figure in figures)
        yield Limit(f"{name}_growth", f"Growth of {name} capacity", level, built, price, is_cap=True)
