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
from nems_ethanol.model.supply.carry_over import crept
from nems_ethanol.model.supply.plants import PLANT

BY_FEEDSTOCK = ("division", "feedstock")

_LIMITS = (volume("growth_mgal", adds_up=True), share("growth_share", maximum=5))

part = Part(
    TableSpec(
        "growth_limits",
        BY_FEEDSTOCK,
        _LIMITS,
        foreseen={each.name: "terms" for each in _LIMITS},
        shared_by="ethanol",
    )
)
part.term("building_limit_price", "result", PRICE, "The price of a limit on `added`, by technology")
part.term("ranking_cost", "number", PRICE, "A technology's feedstock, before ethanol bids it up")
part.term("capital_for_adoption", "number", "Share", "How much more the next adopter's capital costs")
part.term("growth_held_back", "number", "Share", "Of a feedstock's growth limit, what is not on offer")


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
    return market.years_until_available <= market.span.typical


@part.number()
def can_grow(market: Market) -> Array:
    return market.available.by("feedstock") > 0


@part.number()
def ranking_cost(market: Market) -> Array:
    """By raw material: each technology's cost but for capital, or infinity if it cannot be built to use it.

    One whose year has not come ranks last but still ranks, so that a growth limit of zero has a price.
    """
    cost = market.running_cost - market.known_earnings.of_technologies + market.fixed_cost
    cost = cost + market.total("ranking_cost") + where(market.available, 0.0, 1e6)
    technologies = market.axis("technology")
    uses = noted(technologies, "raw_material") == noted(technologies.parent("raw_material"), "raw_material")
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
def same_process(market: Market) -> Array:
    """By technology, the first of those that learn from each other: variants with one plant file."""
    technologies = market.case.settings.technologies
    processes = [(each.variant_of or name, each.plant) for name, each in technologies.items()]
    return listed(market.axis("technology"), list(map(processes.index, processes)))


@part.number()
def experience(market: Market) -> Array:
    built, process = market.fleet.ever_built, market.same_process.values
    return Array(built.values @ (process[:, None] == process), built.axes)


@part.number()
def new_capital_cost(market: Market) -> Array:
    """The charge falls by the learning rate for each doubling of national capacity beyond the base.

    The first plant of its kind pays a premium, which fades evenly as `pioneer_mgal` are built.
    """
    charge = market.capital_charge * (1 + market.total("capital_for_adoption"))
    if market.has_pioneers:
        premium, fall = market.pioneer_terms
        charge = charge + (premium - fall * market.experience).at_least(0.0)
    # Without learning no stock is read, so all years are worked out at once.
    if not market.has_learning:
        return charge
    dynamics = market["plant_dynamics"]
    growth = (market.experience / dynamics["learning_base_mgal"]).at_least(1.0)
    return charge * apply(_learning, dynamics["learning_rate"], growth)


def _learning(rate: Floats, growth: Floats) -> Floats:
    return (1 - rate) ** np.log2(growth)


@part.number()
def may_build(market: Market) -> Array:
    """Marks the cheapest technology for each division and raw material, which alone is offered the growth.

    Offering it to several would offer the same material twice. One that is already ordered goes first.
    """
    technologies, buildable = market.axis("technology"), market.first_year < math.inf
    # With nothing to choose between, no stock is read, so all years are worked out at once.
    if buildable.by("raw_material").values.max() <= 1:
        return buildable.over(market.axes(PLANT))
    cost = market.ranking_cost + market.new_capital_cost - 1e4 * (market.in_the_ledger > 0)
    cost = cost.pick("technology", market.precedence.order("technology"))
    cheapest = cost.reduce(np.ndarray.argmin, "technology").along(technologies)
    return (cheapest == market.precedence) & buildable


@part.number()
def has_growth_share(market: Market) -> bool:
    return bool(market.case["growth_limits"]["growth_share"].any())


@part.number(over=BY_FEEDSTOCK)
def yearly_growth(market: Market) -> Array:
    limits = market["growth_limits"]
    allowed = limits["growth_mgal"]
    # Without a share no stock is read, so all years are worked out at once.
    if market.has_growth_share:
        allowed = allowed + limits["growth_share"] * market.opening_plants.by(*BY_FEEDSTOCK)
    return allowed * market.can_grow * (1 - market.total("growth_held_back"))


@part.number()
def opening_plants(market: Market) -> Array:
    """Those that the period begins with, or is likely to."""
    return (market.surviving_capacity + market.earlier_plants.likely).at_least(0.0)


@part.number(over=BY_FEEDSTOCK)
def growth_room(market: Market) -> Array:
    room = market.yearly_growth
    if market.has_creep:
        room = (room - market.creep_gain.by(*BY_FEEDSTOCK)).at_least(0.0)
    return room * market.span.years_to_build


@part.number()
def own_growth(market: Market) -> Array:
    return market.growth_room.along(market.axis("technology")) * market.may_build


@part.number()
def offered_growth(market: Market) -> Array:
    """The width of the steps of new plants."""
    return market.own_growth + (market.earlier_growth if market.span.earlier else -market.just_opened)


@part.row(over=BY_FEEDSTOCK, price="growth_row_price")
def growth_limit(market: Statement, division: int, feedstock: str) -> Expression:
    """Appendix I: a division adds only so much capacity in a year, and none before a technology's first.

    sum over technologies of added <= growth + a share of the division's plants - creep
    """
    added = market.added.sum(division=division, feedstock=feedstock)
    return added + crept(market, division, "feedstock", feedstock) <= market.room_to_add[division, feedstock]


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
    lambda run: run.growth_row_price.at_least(run.rent_of_a_late_plant.reduce_by(np.maximum, "feedstock")),
)


@part.output(PRICE, PLANT)
def building_limit_price(run: Solution) -> Array:
    """Of all the limits on one more gallon of new capacity."""
    return run.growth_shadow_price.along(run.axis("technology")) + run.total("building_limit_price")


@part.adds_to("limits")
def growth_limits(run: Solution) -> Iterator[Limit]:
    figures = run.growth_limit_mgal, run.added_mgal.by(*BY_FEEDSTOCK), run.growth_shadow_price
    for name in run.axis("feedstock"):
        level, built, price = (figure.sel(feedstock=name) for figure in figures)
        names = f"{name}_growth", f"Growth of {name} capacity", "growth_limits"
        yield Limit(*names, "at most", level, built, VOLUME, price, PRICE)
