"""Technologies on different kinds of biomass share one growth limit. Each is offered all of it, and the LP
chooses among them. So orders and the published curves have to be cut back to the limit."""

import math

import numpy as np

from nems_ethanol.core.market import Market, Solution
from nems_ethanol.core.named_arrays import Array, where
from nems_ethanol.core.part import Part
from nems_ethanol.model.rationing import share_allowed
from nems_ethanol.model.supply.growth import BY_FEEDSTOCK
from nems_ethanol.model.supply.steps import running_total

part = Part()


@part.number()
def shares_its_growth(market: Market) -> Array:
    """By feedstock."""
    technologies = market.axis("technology")
    builders = (market.first_year < math.inf).by("raw_material").along(technologies).at_least(1.0)
    return ((market.first_year < math.inf) / builders).by("feedstock") > 1.5


@part.number()
def has_shared_growth(market: Market) -> bool:
    return bool(market.shares_its_growth.values.any())


@part.number(over=BY_FEEDSTOCK)
def room_to_add(market: Market) -> Array:
    """In a forecast of several years, some may be too near to order for. One plant's bound says so alone."""
    if not (market.has_shared_growth and market.span.years_to_build > 1):
        return market.growth_room
    in_time = market.growth_room * market.share_in_time.reduce_by(np.maximum, "feedstock")
    if market.ordered.axes:
        in_time = in_time + market.ordered.by(*BY_FEEDSTOCK)
    return market.growth_room.at_most(where(market.shares_its_growth, in_time, math.inf))


def within_the_limit(market: Market, orders: Array) -> Array:
    if not market.has_shared_growth:
        return orders
    fitting = share_allowed(market.growth_room, orders.by(*BY_FEEDSTOCK))
    return orders * fitting.along(market.axis("technology"))


def ending_at_the_limit(run: Solution, widths: Array) -> Array:
    """Beyond the plants that stand, the cheapest steps fill what is left of the limit."""
    if not run.has_shared_growth:
        return widths
    steps = run.axis("step")
    unbuilt = (running_total(widths) - run.capacity_mgal.along(steps)).at_least(0.0).at_most(widths)
    unbuilt = unbuilt * run.shares_its_growth.along(steps)
    left = ((run.growth_room - run.opened.by(*BY_FEEDSTOCK)) * run.shares_its_growth).sum("feedstock")
    order = run.step_price.round(9).order("step")
    so_far = unbuilt.pick("step", order).cumsum("step").pick("step", order.order("step"))
    kept = widths - (so_far - left).at_least(0.0).at_most(unbuilt)
    return kept * (kept > 1e-6).at_least(unbuilt == 0)
