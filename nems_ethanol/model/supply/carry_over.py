"""The plants that an LP's earlier periods added. They run on the steps of new plants, creep and wear out."""

import math
from typing import NamedTuple

import numpy as np

from nems_ethanol.core.axes import Axis, simple_axis
from nems_ethanol.core.market import Market, Period, Solution, Statement
from nems_ethanol.core.named_arrays import Array, Operand, noted, where
from nems_ethanol.core.part import Expression, Offer, Part
from nems_ethanol.model.assets import share_of_years
from nems_ethanol.model.supply.plants import PLANT, SLIVER_MGAL

CARRIED = ("division", "carried_technology")

part = Part()


class EarlierPlants(NamedTuple):
    """Before the solve: the most that earlier periods could add, and what they are taken to."""

    most: Operand = 0.0
    likely: Operand = 0.0


def _expected(period: Period, guide: Period | None) -> EarlierPlants:
    likely = period.earlier_plants.likely + period.ordered
    if guide:
        likely = guide.capacity + guide.opened - period.capacity
    return EarlierPlants(period.earlier_growth + period.most_added, likely)


part.stock("earlier_plants", lambda market: EarlierPlants(), lambda period: EarlierPlants(), _expected)


@part.number()
def earlier_growth(market: Market) -> Operand:
    return market.earlier_plants.most * market.most_creep_multiple if market.span.earlier else 0.0


@part.number()
def most_creep_multiple(market: Market) -> Array:
    return 1 + market.rising_creep_rate


@part.number()
def is_carried_over(market: Market) -> Array:
    return (market.first_year < math.inf) & market.span.has_neighbours


@part.axis
def carried_technology(market: Market) -> Axis:
    return market.axis("technology").subset("carried_technology", among=market.is_carried_over.values)


@part.variable(over=CARRIED, builds=True)
def added_earlier(market: Market) -> Offer:
    cost = market.fixed_cost.along(market.axis(CARRIED[1])) * market.case.settings.sunk_capital
    return Offer(cost, upper=math.inf if market.span.earlier else 0.0)


@part.axis
def creeping(market: Market) -> Axis:
    """The technologies whose added plants' creep counts against the limits. A forecast's does not."""
    counted = market.has_creep and bool(market.span.earlier) and not market.span.is_forecast
    return market.axis("technology").subset("creeping", among=market.is_carried_over.values & counted)


@part.number(over=PLANT)
def added_plants_creep(market: Market) -> Operand:
    """They do not grow in a year whose limits leave no room, or the limits would forbid building them.

    Nor do they shrink if they wear out, or more would close than was left.
    """
    if not market.span.earlier:
        return 0.0
    rate = market.creep_rate.at_least(where(market["plant_dynamics"]["service_life_years"] < math.inf, 0, -1))
    if not len(market.axis("creeping")):
        return rate
    room = market.growth_room.along(market.axis("technology"))
    room = room.at_most(where(market.uses_corn, market.room_to_build_corn, math.inf))
    return where(room > SLIVER_MGAL, rate, rate.at_most(0.0))


@part.number(over=PLANT)
def share_before_creep(market: Market) -> Array:
    return 1 / (1 + market.added_plants_creep).at_least(1e-6)


@part.number(over=("division", "creeping"))
def share_from_creep(market: Market) -> Array:
    return (1 - market.share_before_creep).at_least(0.0).along(market.axis("creeping"))


def crept(market: Statement, division: int, note: str, label: str) -> Expression:
    """This period's creep of the plants added earlier, of one feedstock or supply."""
    names = (name for name in market.axis("creeping") if market.axis("creeping").note(note, name) == label)
    return sum(
        market.share_from_creep[division, name] * market.added_earlier[division, name] for name in names
    )


@part.axis
def earlier_period(market: Market) -> Axis:
    """By its first year, each one whose plants could wear out in this."""
    lives, starts = market.case["plant_dynamics"]["service_life_years"], market.span.earlier
    longest = lives[np.isfinite(lives) & market.is_carried_over.values].max(initial=0)
    return simple_axis("earlier_period", [start for start in starts if starts[0] - start < longest])


@part.number(over=(*PLANT, "earlier_period"))
def share_worn_out(market: Market) -> Array:
    span, start = market.span, noted(market.axis("earlier_period"), "earlier_period")
    end = start + market["plant_dynamics"]["service_life_years"]
    before = share_of_years(market, span.earlier[0], span.first - 1, start, end)
    now = share_of_years(market, span.first, span.last, start, end)
    return where(start == span.earlier[0], 1.0, before) - now


@part.row(over=CARRIED, nudge=0)
def plants_carry_over(market: Statement, division: int, technology: str) -> Expression:
    """added earlier / (1 + creep) = the last period's added earlier + its added - those worn out"""
    plant = division, technology
    handed_on = sum(last.added_earlier[plant] + last.added[plant] for last in market.earlier[-1:])
    for start, period in zip(market.axis("earlier_period"), reversed(market.earlier), strict=False):
        handed_on -= market.share_worn_out[(*plant, start)] * period.added[plant]
    return market.share_before_creep[plant] * market.added_earlier[plant] - handed_on == 0


def new_capacity(market: Statement, division: int, technology: str) -> Expression:
    """That which this period and the earlier ones add."""
    return market.added[division, technology] + market.added_earlier.sum(
        division=division, technology=technology
    )


@part.result()
def opened_earlier(run: Solution) -> Array:
    return run.added_earlier.by(*PLANT)


@part.result()
def creep_of_earlier(run: Solution) -> Array:
    return run.opened_earlier * run.share_from_creep.by(*PLANT)


@part.result()
def retired_of_earlier(run: Solution) -> Operand:
    if not run.span.earlier:
        return 0.0
    before = (run.opened_earlier + run.opened).shifted("year")
    return (before + run.creep_of_earlier - run.opened_earlier).round(6).at_least(0.0)
