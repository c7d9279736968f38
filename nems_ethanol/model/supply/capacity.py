"""Capacity by division, technology and vintage: what closes, what may be built, and what is."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.core.axes import Axis, simple_axis
from nems_ethanol.core.checks import flag
from nems_ethanol.core.market import Market, Period, Solution, Statement
from nems_ethanol.core.named_arrays import Array, apply, listed, noted, where
from nems_ethanol.core.part import PRICE, VOLUME, Expression, Limit, Offer, Part
from nems_ethanol.core.schema import TableSpec, Value, share, volume
from nems_ethanol.errors import Problem
from nems_ethanol.model.supply.plants import PLANT

BY_FEEDSTOCK = ("division", "feedstock")

part = Part(
    TableSpec(
        "plant_dynamics",
        PLANT,
        (
            Value("service_life_years", "years", 1, math.inf),
            share("idle_retirement_share"),
            share("learning_rate", maximum=0.9),
            replace(volume("learning_base_mgal"), minimum=1e-3),
        ),
    ),
    TableSpec("capacity", (*PLANT, "vintage"), (volume("capacity_mgal", high=40_000),), "none", "list"),
    TableSpec("growth_limits", BY_FEEDSTOCK, (volume("growth_mgal"), share("growth_share", maximum=5))),
)


@part.check
def standing_in_the_first_year(market: Market) -> Iterator[Problem]:
    late = noted(market.axis("capacity"), "vintage") > market.case.years[0]
    mend = "List only the plants that stand in the first year, or raise first_year."
    return flag(market, "capacity", "vintage", late, "A vintage is later than the run's first year", mend)


# The ledger


class Ledger(NamedTuple):
    """What stands at the end of a year, in million gallons a year. `idle` is the part that did not run."""

    up_to_vintage: Array  # Of each vintage and all older ones, since plants close oldest first.
    idle: Array
    ever_built: Array  # By technology, retired plants included.


@part.axis
def vintage(market: Market) -> Axis:
    return simple_axis("vintage", sorted({*market.axis("capacity")["vintage"], *market.case.years}))


def _opening(market: Market) -> Ledger:
    axes, plants = market.axes((*PLANT, "vintage")), market.axis("capacity")
    listed_plants = Array(np.zeros([len(axis) for axis in axes]), axes)
    cells = tuple([axis.position[label] for label in plants[axis.name]] for axis in axes)
    listed_plants.values[cells] = market["capacity"]["capacity_mgal"].values
    none_idle = 0 * listed_plants.sum("vintage")
    return Ledger(listed_plants.cumsum("vintage"), none_idle, listed_plants.by("technology"))


def _closing(period: Period) -> Ledger:
    built, vintages = period.beyond_capacity.at_least(0.0), noted(period.axis("vintage"), "vintage")
    return Ledger(
        period.standing + built * (vintages >= period.year),
        built - period.beyond_capacity,
        period.ledger.ever_built + built.sum("division"),
    )


part.stock("ledger", _opening, _closing)


@part.number()
def retired(market: Market) -> Array:
    """The plants past their service life, or a share of last year's idle capacity if that is more."""
    dynamics, ledger = market["plant_dynamics"], market.ledger
    for_idleness = dynamics["idle_retirement_share"] * ledger.idle
    if np.isinf(dynamics["service_life_years"].values).all():
        return for_idleness
    worn_out = dynamics["service_life_years"] <= market.year - noted(market.axis("vintage"), "vintage")
    return for_idleness.at_least((ledger.up_to_vintage * worn_out).reduce(np.maximum.reduce, "vintage"))


@part.number()
def standing(market: Market) -> Array:
    """The ledger's `up_to_vintage`, once the oldest plants have retired."""
    return (market.ledger.up_to_vintage - market.retired).at_least(0.0)


@part.number(over=PLANT)
def capacity(market: Market) -> Array:
    return market.standing.sel(vintage=market.case.years[-1])


@part.number()
def beyond_capacity(market: Market) -> Array:
    """Once a period is solved: the plants that its production needed, or below zero those left idle."""
    # Rounding keeps the solver's last digits from becoming plants.
    return (market.production.by(*PLANT) - market.capacity).round(7)


# New plants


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
    cost = market.running_cost + market.total("ranking_cost") + where(market.available, 0.0, 1e6)
    uses = noted(market.axis("technology"), "feedstock") == noted(market.axis("feedstock"), "feedstock")
    return where(uses & (market.first_year < math.inf), cost, math.inf)


@part.number()
def new_capital_cost(market: Market) -> Array:
    """The charge falls by the learning rate for each doubling of national capacity beyond the base."""
    dynamics = market["plant_dynamics"]
    if not dynamics["learning_rate"].values.any():  # No stock is read, so all years are worked out at once.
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
    cheapest = (market.ranking_cost + market.new_capital_cost).reduce(np.ndarray.argmin, "technology")
    place = Array(np.arange(len(technologies)), (technologies,))
    return (cheapest.along(technologies) == place) & (market.first_year < math.inf)


@part.number(over=BY_FEEDSTOCK)
def growth_limit_mgal(market: Market) -> Array:
    limits = market["growth_limits"]
    allowed = limits["growth_mgal"]
    if limits[
        "growth_share"
    ].values.any():  # Otherwise no stock is read, and all years are worked out at once.
        allowed = allowed + limits["growth_share"] * market.capacity.by(*BY_FEEDSTOCK)
    return allowed * market.can_grow


@part.number()
def offered_growth(market: Market) -> Array:
    return market.growth_limit_mgal.along(market.axis("technology")) * market.may_build


@part.variable(over=PLANT)
def added(market: Market) -> Offer:
    """New capacity. It is free here, because the steps that need it carry its capital charge."""
    return Offer(upper=where(market.may_build, math.inf, 0.0))


@part.row(over=PLANT)
def plant_capacity(market: Statement, division: int, technology: str) -> Expression:
    """production - capacity added in this period and earlier ones <= standing capacity"""
    added = sum(period.added[division, technology] for period in (*market.earlier, market))
    made = market.production.sum(division=division, technology=technology)
    return made - added <= market.capacity[division, technology]


@part.row(over=BY_FEEDSTOCK, price="growth_shadow_price")
def growth_limit(market: Statement, division: int, feedstock: str) -> Expression:
    """Appendix I: a division adds only so much capacity in a year, and none before a technology's first.

    sum over technologies of added <= growth + share x standing capacity
    """
    added = market.added.sum(division=division, feedstock=feedstock)
    return added <= market.growth_limit_mgal[division, feedstock]


@part.output(VOLUME, over=PLANT)
def added_mgal(run: Solution) -> Array:
    """Read from production, because the free variable `added` may be larger than it needs to be."""
    return run.beyond_capacity.at_least(0.0)


part.publish("capacity_mgal", VOLUME, PLANT, lambda run: run.capacity + run.added_mgal)
part.publish("retired_mgal", VOLUME, PLANT, lambda run: run.retired.round(9))
part.publish("growth_limit_mgal", VOLUME, BY_FEEDSTOCK)
part.publish("growth_shadow_price", PRICE, BY_FEEDSTOCK)


@part.adds_to("limits")
def growth_limits(run: Solution) -> Iterator[Limit]:
    figures = run.growth_limit_mgal, run.added_mgal.by(*BY_FEEDSTOCK), run.growth_shadow_price
    for name in run.axis("feedstock"):
        level, built, price = (figure.sel(feedstock=name) for figure in figures)
        yield Limit(f"{name}_growth", f"Growth of {name} capacity", level, built, price, is_cap=True)
