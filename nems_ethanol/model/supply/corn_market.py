"""Corn as a market: all plants buy from one stepped national schedule, whose dual is the corn price.

Coproducts go back to the feed market and fetch a share of the corn price. So the balance counts bushels net
of that share, and its dual charges a plant for its corn and pays it for its coproducts at once.
"""

import math
from typing import NamedTuple

import numpy as np

from nems_ethanol.core.axes import Axis, simple_axis
from nems_ethanol.core.market import Market, Solution, Statement
from nems_ethanol.core.named_arrays import Array, apply, noted, where
from nems_ethanol.core.part import Expression, Offer, Part
from nems_ethanol.core.schema import NEMS_DOLLAR_YEAR
from nems_ethanol.model.supply.corn import SUPPLY, national_price
from nems_ethanol.model.supply.steps import FeedstockCosts, SlicedSupply

# About a cent of 2024. It is fixed in real terms, so that a case's dollar year changes no volume.
RISE_PER_TIER_1987 = 0.004
MAXIMUM_TIERS = 4096
# The count of tiers is a multiple of this, so that most runs of an ensemble share one compiled LP.
TIERS_PER_BLOCK = 128
# The tiers that make one this year, next year and in the later ones.
COARSENESS = (1, 4, 8)
BUSHELS = "million bu/yr"

part = Part(only_with="corn_pricing=market")


@part.adds_to("feed_share")
def mean_feed_share(market: Market) -> Array:
    """The mean of the opening plants. With a share for each plant, no LP could follow gross use."""
    weights = (market.opening_capacity + 1e-9) * market.uses_corn
    mean = (market["coproducts"]["share_of_corn_price"] * weights).by() / weights.by()
    return mean.at_most(0.99)  # At 1 the balance would have no bushels in it.


class Ladder(NamedTuple):
    """A year's tiers: where the first ends, the width of each, and where the last ends."""

    first_end: Array
    width: Array
    top: Array


def _rise_per_tier(market: Market) -> float:
    return RISE_PER_TIER_1987 * market.case.dollar_factor(NEMS_DOLLAR_YEAR) * market.span.detail(COARSENESS)


@part.number()
def corn_ladder(market: Market) -> Ladder:
    """One tier is centred on the baseline, and a year's tiers depend on that year's inputs alone."""
    price, use, rise = (
        market[SUPPLY]["usd_per_bu"],
        market[SUPPLY]["baseline_million_bu"],
        _rise_per_tier(market),
    )
    most_per_gal = market.bushels_of_corn_per_gal.reduce(np.max, "division").reduce(np.max, "technology")
    # A little past the corn cap, so that the cap's own row takes its shadow price.
    top = market["corn_limits"]["cap_mgal"] * most_per_gal + 1
    width, down_to_nothing = rise / market.corn_slope.at_least(1e-12), price / rise
    if market.assembly.terms["corn_shortfall"]:
        # A schedule that moves can have a price at any use, so the tiers must span them all.
        width, down_to_nothing = width.at_least(top / (MAXIMUM_TIERS - 2)), math.inf
    tiers_below = apply(np.floor, (use / width).at_most(down_to_nothing) + 0.5)
    return Ladder(use + (0.5 - tiers_below) * width, width, top)


@part.axis
def corn_tier(market: Market) -> Axis:
    ladder = market.corn_ladder
    needed = 1 + max(((ladder.top - ladder.first_end) / ladder.width).values.max(), 0.0)
    block = TIERS_PER_BLOCK // market.span.detail(COARSENESS)
    count = min(block * math.ceil(needed / block), MAXIMUM_TIERS)
    return simple_axis("corn_tier", range(1, count + 1))


@part.number()
def corn_tier_middle(market: Market) -> Array:
    ladder = market.corn_ladder
    return ladder.first_end + (noted(market.axis("corn_tier"), "corn_tier") - 1.5) * ladder.width


@part.number()
def corn_tier_price(market: Market) -> Array:
    return national_price(market, market.corn_tier_middle)


@part.number()
def corn_tier_end(market: Market) -> Array:
    ladder, tiers = market.corn_ladder, market.axis("corn_tier")
    tier = noted(tiers, "corn_tier")
    end = (ladder.first_end + (tier - 1) * ladder.width).at_most(ladder.top)
    return where(tier == len(tiers), ladder.top, end)


@part.number()
def corn_tier_width(market: Market) -> Array:
    return market.corn_tier_end - market.corn_tier_end.shifted("corn_tier")


@part.number()
def corn_tier_net_width(market: Market) -> Array:
    return market.corn_tier_width * (1 - market.feed_share)


@part.variable(over=("corn_tier",))
def corn_bought(market: Market) -> Offer:
    """Million bushels, net of coproducts."""
    return Offer(market.corn_tier_price, upper=market.corn_tier_net_width)


@part.axis
def corn_technology(market: Market) -> Axis:
    return market.axis("technology").subset("corn_technology", supply=SUPPLY)


@part.variable(over=("division", "corn_technology"))
def corn_ethanol(market: Market) -> Offer:
    """With this sum, a change in a yield moves one coefficient and not one for each step."""
    return Offer(lower=-math.inf)


@part.row(over=("division", "corn_technology"), nudge=0)
def corn_ethanol_made(market: Statement, division: int, technology: str) -> Expression:
    """corn ethanol - the production of the technology's steps = 0"""
    made = market.production.sum(division=division, technology=technology)
    return market.corn_ethanol[division, technology] - made == 0


@part.row(price="cleared_corn_price")
def corn_balance(market: Statement) -> Expression:
    """corn bought - sum of corn ethanol x net bushels a gallon = 0"""
    used = sum(
        market.net_bushels_per_gal[division, technology] * market.corn_ethanol[division, technology]
        for division in market.axis("division")
        for technology in market.axis("corn_technology")
    )
    return market.corn_bought.sum() - used == 0


@part.number()
def costs_outside_the_balance(market: Market) -> FeedstockCosts:
    """The basis, the haul, and the coproducts' value beyond what the corn balance pays for them."""
    slices = market.corn_slices
    cost, credit = slices.costs(market.local_baseline_price, market.farm_energy_in_corn_price)
    national = market[SUPPLY]["usd_per_bu"] * slices.units_per_gal
    return FeedstockCosts(cost - national, credit - national * market.feed_share)


part.adds_to("sliced_curve")(
    lambda market: SlicedSupply(market.corn_slices, market.costs_outside_the_balance)
)


@part.adds_to("cleared_feedstock_cost")
def corn_at_the_cleared_price(run: Solution) -> Array:
    return run.cleared_corn_price * run.bushels_of_corn_per_gal


@part.adds_to("cleared_coproduct_credit")
def coproducts_at_the_cleared_price(run: Solution) -> Array:
    return corn_at_the_cleared_price(run) * run.feed_share


@part.adds_to("feedstock_surplus_musd")
@part.adds_to("producer_surplus_musd")
def rent_on_corn(run: Solution) -> Array:
    """The area between the price and the schedule, shared among the divisions by their plants' use."""
    rent, use = (run.corn_bought * (run.corn_price - run.corn_tier_price)).by(), run.corn_use_million_bu
    return rent * use / use.by().at_least(1e-12)


part.adds_to("production_cost_musd")(lambda run: -rent_on_corn(run))
part.adds_to("corn_price")(lambda run: run.cleared_corn_price)

part.publish("corn_tier_price", "USD/bu", ("corn_tier",))
part.publish("corn_tier_width", BUSHELS, ("corn_tier",))
part.publish("corn_tier_net_width", BUSHELS, ("corn_tier",))
part.publish("corn_tier_end", BUSHELS, ("corn_tier",))
part.publish("corn_tier_use", BUSHELS, ("corn_tier",), lambda run: run.corn_bought / (1 - run.feed_share))
