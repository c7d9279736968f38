"""Capacity by division, technology and vintage: what stands, and what closes."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from nems_ethanol.core.axes import Axis, simple_axis
from nems_ethanol.core.checks import flag
from nems_ethanol.core.market import Market, Period, Solution, Statement
from nems_ethanol.core.named_arrays import Array, noted
from nems_ethanol.core.part import VOLUME, Expression, Part
from nems_ethanol.core.schema import TableSpec, Value, share, volume
from nems_ethanol.errors import Problem
from nems_ethanol.model.assets import LONGEST_LEAD_YEARS
from nems_ethanol.model.supply.carry_over import new_capacity
from nems_ethanol.model.supply.plants import PLANT

part = Part(
    TableSpec(
        "plant_dynamics",
        PLANT,
        (
            Value("service_life_years", "years", 1, math.inf),
            share("idle_retirement_share"),
            share("learning_rate", maximum=0.9),
            replace(volume("learning_base_mgal"), minimum=1e-3),
            replace(share("creep_share", default=0.0), minimum=-1),
            Value("lead_years", "years", maximum=LONGEST_LEAD_YEARS, default=0.0),
            Value("pioneer_premium_share", "fraction", maximum=20, if_high="percent", default=0.0),
            replace(volume("pioneer_mgal"), default=0.0),
            Value("creep_hurdle_ratio", "ratio", maximum=20, if_high="percent", default=0.0),
            share("spare_order_share", maximum=0.4, default=0.0),
        ),
    ),
    TableSpec(
        "capacity",
        (*PLANT, "vintage"),
        (volume("capacity_mgal", high=40_000, adds_up=True),),
        "none",
        "list",
        shared_by="ethanol",
    ),
)


@part.check
def standing_in_the_first_year(market: Market) -> Iterator[Problem]:
    late = noted(market.axis("capacity"), "vintage") > market.case.years[0]
    mend = "List only the plants that stand in the first year, or raise first_year."
    return flag(market, "capacity", "vintage", late, "A vintage is later than the run's first year", mend)


class Fleet(NamedTuple):
    """What stands at the end of a year, in million gallons a year. `losing` did not pay its fixed costs.

    Where no plant wears out, it has no vintages.
    """

    up_to_vintage: Array  # Of each vintage and all older ones, since plants close oldest first.
    losing: Array
    ever_built: Array  # By technology, retired plants included.


@part.axis
def vintage(market: Market) -> Axis:
    return simple_axis("vintage", sorted({*market.axis("capacity")["vintage"], *market.case.years}))


@part.number()
def listed_plants(market: Market) -> Array:
    axes, plants = market.axes((*PLANT, "vintage")), market.axis("capacity")
    by_vintage = Array(np.zeros([len(axis) for axis in axes]), axes)
    cells = tuple([axis.position[label] for label in plants[axis.name]] for axis in axes)
    by_vintage.values[cells] = market["capacity"]["capacity_mgal"].values
    return by_vintage


@part.number()
def opening_capacity(market: Market) -> Array:
    return market.listed_plants.sum("vintage")


def _opening(market: Market) -> Fleet:
    plants = market.listed_plants
    standing = plants.cumsum("vintage") if market.plants_wear_out else market.opening_capacity
    return Fleet(standing, 0 * market.opening_capacity, plants.by("technology"))


def _closing(period: Period) -> Fleet:
    opened = period.opened
    return Fleet(
        period.standing + _of_this_vintage(period, opened),
        opened - period.beyond_capacity + period.running_at_a_loss,
        period.fleet.ever_built + opened.sum("division"),
    )


def _expected(period: Period, guide: Period | None) -> Fleet:
    """Closing and learning are not linear. They go on as they last did, or as in the `guide`."""
    if guide is None:
        _, losing, ever_built = period.fleet
        return Fleet(period.standing, losing, ever_built + period.just_opened.sum("division"))
    then = _closing(guide)
    losing_share = then.losing / (guide.capacity + guide.opened).at_least(1e-12)
    return Fleet(period.standing, losing_share * period.capacity, then.ever_built)


part.stock("fleet", _opening, _closing, _expected)


@part.number()
def plants_wear_out(market: Market) -> bool:
    return not np.isinf(market.case["plant_dynamics"]["service_life_years"]).all()


def _of_this_vintage(market: Market, plants: Array) -> Array:
    if not market.plants_wear_out:
        return plants
    return plants * (noted(market.axis("vintage"), "vintage") >= market.year)


def _of_all_vintages(market: Market, plants: Array) -> Array:
    return plants.sel(vintage=market.case.years[-1]) if plants.has("vintage") else plants


@part.number()
def retired(market: Market) -> Array:
    """The plants past their service life, or a share of last year's losing capacity if that is more."""
    dynamics, fleet = market["plant_dynamics"], market.fleet
    for_losses = dynamics["idle_retirement_share"] * fleet.losing
    if not market.plants_wear_out:
        return for_losses
    age = market.year + market.span.typical - noted(market.axis("vintage"), "vintage")
    worn_out = dynamics["service_life_years"] <= age
    return for_losses.at_least((fleet.up_to_vintage * worn_out).reduce(np.maximum.reduce, "vintage"))


@part.number()
def surviving(market: Market) -> Array:
    """The fleet's `up_to_vintage`, once the oldest plants have retired."""
    return (market.fleet.up_to_vintage - market.retired).at_least(0.0)


@part.number()
def surviving_capacity(market: Market) -> Array:
    return _of_all_vintages(market, market.surviving)


@part.number()
def standing(market: Market) -> Array:
    return market.surviving * market.creep_multiple if market.has_creep else market.surviving


@part.number(over=PLANT)
def capacity(market: Market) -> Array:
    """Without the plants that the LP adds."""
    return _of_all_vintages(market, market.standing)


@part.number()
def beyond_capacity(market: Market) -> Array:
    """Once a period is solved: the plants that its production needed, or below zero those left idle."""
    # Rounding keeps the solver's last digits from becoming plants.
    return (market.production.by(*PLANT) - market.capacity).round(7)


@part.row(over=PLANT, price="capacity_price")
def plant_capacity(market: Statement, division: int, technology: str) -> Expression:
    """production + plants put off - capacity added in this period and earlier ones <= standing capacity"""
    made, late = (
        each.sum(division=division, technology=technology) for each in (market.production, market.put_off)
    )
    return made + late - new_capacity(market, division, technology) <= market.capacity[division, technology]


@part.output(VOLUME, over=PLANT)
def retired_mgal(run: Solution) -> Array:
    shrunk = -run.creep_rate.at_most(0.0) * (run.surviving_capacity if run.has_creep else 0.0)
    return (run.retired + shrunk + run.retired_of_earlier).round(9).at_least(0.0)


part.publish("added_mgal", VOLUME, PLANT, lambda run: run.opened + run.creep_gain + run.creep_of_earlier)
part.publish("capacity_mgal", VOLUME, PLANT, lambda run: run.capacity + run.opened + run.opened_earlier)
