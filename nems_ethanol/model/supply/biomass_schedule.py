"""What each division's biomass schedule offers to ethanol plants once the other buyers are served."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nems_ethanol.core.axes import Axis, simple_axis
from nems_ethanol.core.checks import flag
from nems_ethanol.core.market import Market, Solution
from nems_ethanol.core.named_arrays import Array, Operand, as_array, listed, noted, where
from nems_ethanol.core.part import Part
from nems_ethanol.core.schema import TableSpec, Value, dollars
from nems_ethanol.errors import Problem

SUPPLY, KIND = "biomass_supply", "biomass_feedstock"
_TOLERANCE_TBTU = 1e-7

part = Part(
    TableSpec(
        SUPPLY,
        ("division", "resource", "step"),
        (
            dollars("usd_per_mmbtu", "$/MMBtu", 30),
            Value("cumulative_tbtu", "TBtu/yr", usual=(0, 30_000), if_high="MMBtu", splits=True),
        ),
        layout="list",
        switch="cumulative_tbtu",
        shared_by="cellulosic",
    ),
    TableSpec(
        "biomass_market",
        ("division",),
        (
            Value("other_use_tbtu", "TBtu/yr", usual=(0, 10_000), if_high="MMBtu", adds_up=True),
            dollars("fixed_usd_per_mmbtu", "$/MMBtu", 30, default=0.0),
        ),
        shared_by="cellulosic",
    ),
    TableSpec("biomass_floors", ("step",), (dollars("usd_per_mmbtu", "$/MMBtu", 30),), layout="list"),
)
part.labels.update(
    resource=lambda settings: settings.resources,
    biomass_feedstock=lambda settings: settings.biomass_feedstocks,
)


def _rise(market: Market, column: str) -> Array:
    """What each row adds to the one before it in its resource's schedule."""
    values = market[SUPPLY][column]
    return where(noted(market.axis(SUPPLY), "step") == 1, values, values - values.shifted(SUPPLY))


@part.check
def rising(market: Market) -> Iterator[Problem]:
    mend = "Make it rise from step to step."
    for column in market.case[SUPPLY].columns:
        falls = _rise(market, column) < -1e-9
        yield from flag(market, SUPPLY, column, falls, "The schedule falls", mend)


class Schedule(NamedTuple):
    """At each rising `price`, the cumulative TBtu left for ethanol. It is negative while others go short.

    It is by feedstock, as is `own_price`: the price, or else the next at which the feedstock is listed.
    """

    price: Array
    offered: Array
    own_price: Array


@part.number(same_in_forecasts=True)
def biomass_schedule(market: Market) -> Schedule:
    """Other buyers can burn any resource, and as the price rises they move to those that plants may not use.

    So ethanol gets the lesser of all the eligible biomass and all that the others leave. They take the same
    share of each feedstock.
    """
    rows, divisions = market.axis(SUPPLY), market.axis("division")
    # A division's rows follow each other. One with fewer than the most repeats its last price.
    counts = listed(divisions, np.bincount(rows.positions_in_parent("division")))
    point = noted(simple_axis("point", range(counts.values.max())), "point")
    row = counts.cumsum("division") - counts + (counts - 1).at_most(point)
    settings, (resources, feedstocks) = market.case.settings, market.axes(("resource", KIND))
    kinds = [
        "" if name in settings.biomass.excluded else settings.biomass_feedstock_of(name) for name in resources
    ]
    kind = listed(resources, kinds).along(rows).pick(SUPPLY, row)
    price = market[SUPPLY]["usd_per_mmbtu"].pick(SUPPLY, row)
    quantity = _rise(market, "cumulative_tbtu").pick(SUPPLY, row) * (counts > point)

    order = price.order("point")
    price, quantity, kind = (each.pick("point", order) for each in (price, quantity, kind))
    is_own = kind == noted(feedstocks, KIND)
    usable = (quantity * is_own).cumsum("point")
    left = quantity.cumsum("point") - market["biomass_market"]["other_use_tbtu"]
    if len(feedstocks) == 1:
        return Schedule(price, usable.at_most(left), price.over(usable.axes))
    own_part = left * usable / usable.sum(KIND).at_least(1e-12)
    return Schedule(price, where(left < 0, left, usable.at_most(own_part)), _next_listed(price, is_own))


def _next_listed(price: Array, is_own: Array) -> Array:
    """Other feedstocks' prices would each cost this one a step of the LP, for next to nothing."""
    own = where(is_own, price, price.reduce(np.max, "point"))
    at = own.axes.index(own.axis("point"))
    return Array(np.flip(np.minimum.accumulate(np.flip(own.values, at), at), at), own.axes)


def biomass_price(market: Market, use_tbtu: Operand) -> Array:
    """A fixed price, or else the lowest that serves the other buyers and ethanol, or else the highest.

    It is by feedstock. Where ethanol uses none, it is the price that the other buyers pay.
    """
    price, offered, own_price = market.biomass_schedule
    price = where(as_array(use_tbtu) > _TOLERANCE_TBTU, own_price, price)
    enough = offered >= use_tbtu - _TOLERANCE_TBTU
    cleared = where(enough, price, price.reduce(np.max, "point")).reduce(np.min, "point")
    fixed = market["biomass_market"]["fixed_usd_per_mmbtu"]
    return where(fixed > 0, fixed, cleared)


class Tiers(NamedTuple):
    """The cumulative TBtu at which each tier starts and ends, the price paid on it, and `how_many`."""

    start: Array
    end: Array
    paid: Array
    how_many: Array


@part.number(same_in_forecasts=True)
def biomass_tiers(market: Market) -> Tiers:
    """Biomass offered at or below a floor is paid the lowest such floor, so those points make one tier.

    Each point above the last floor is a tier at its own price. Unused tiers at the end have no width. A
    fixed price is paid on every tier.
    """
    (_, offered, price), floors = market.biomass_schedule, market["biomass_floors"]["usd_per_mmbtu"]
    paid, floors = price, floors.sorted("biomass_floors")
    for label in reversed(market.axis("biomass_floors").labels):
        floor = floors.sel(biomass_floors=label)
        paid = where(price <= floor + 1e-9, floor, paid)

    points = paid.axis("point")
    last = len(points) - 1
    ends_tier = (paid.shifted("point", -1) > paid) | (noted(points, "point") == last)
    count = ends_tier.sum("point").reduce(np.max, "division").reduce(np.max, "year")
    tier = noted(simple_axis("tier", range(1, count.values.max() + 1)), "tier")
    ends = where(ends_tier, noted(points, "point"), last)
    ends = ends.sorted("point").pick("point", tier - 1)
    end = offered.pick("point", ends).at_least(0.0)
    fixed = market["biomass_market"]["fixed_usd_per_mmbtu"]
    return Tiers(end.shifted("tier"), end, where(fixed > 0, fixed, paid.pick("point", ends)), count)


@part.axis
def tier(market: Market) -> Axis:
    return market.biomass_tiers.end.axis("tier")


@part.result()
def available_biomass(run: Solution) -> Array:
    return run.biomass_schedule.offered.reduce(np.max, "point").at_least(0.0)


part.publish("biomass_available_tbtu", "TBtu/yr", value=lambda run: run.available_biomass.sum(KIND))
part.publish("biomass_other_use_tbtu", "TBtu/yr", value=lambda run: run["biomass_market"]["other_use_tbtu"])
