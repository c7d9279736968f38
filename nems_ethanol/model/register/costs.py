"""What is known of each plant's cost, and the shape that it gives to its region's curve.

A plant costs its region's mean, plus what its size adds, plus an unknown part that is distributed as in
supply/cost_spread.py. The region's slices are cut from the mixture of its plants' distributions.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nems_ethanol.arrays import Floats, Integers
from nems_ethanol.core.axes import YEAR
from nems_ethanol.core.market import Market
from nems_ethanol.core.named_arrays import Array, apply, noted, where
from nems_ethanol.core.part import Part
from nems_ethanol.core.places import at
from nems_ethanol.model.register.plants import DIFFERENCES, TABLE, listed_figure
from nems_ethanol.model.supply.cost_spread import narrowing_edges, standard_offset
from nems_ethanol.model.supply.plants import BY_STEP, PLANT

part = Part(only_with=TABLE)


@part.number(same_in_forecasts=True)
def size_cost(market: Market) -> Array:
    """By plant: operating and fixed costs x ((size / typical size) ^ -elasticity - 1)"""
    plants, costs, size = market.axis("plant"), market["plant_costs"], listed_figure(market, "capacity_mgal")
    typical, elasticity = (
        at(market[DIFFERENCES][name], plants) for name in ("typical_mgal", "size_elasticity")
    )
    ratio = apply(pow, where(size > 0, size.at_least(1.0) / typical, 1.0), -elasticity)
    return at(costs["operating_usd_per_gal"] + costs["fixed_usd_per_annual_gal"], plants) * (ratio - 1)


class Mixture(NamedTuple):
    """One region's plants of one technology. Its arrays are by year, plant and the edges of its slices."""

    division: int
    steps: Integers
    plants: Integers
    shares: Floats
    least: Floats  # The least that each plant can cost.
    spread: Floats
    edges: Floats
    usual: Floats  # Each slice's offset without a register.

    def _costs_at_edges(self) -> Floats:
        """The share of capacity below a cost is the most that any number of the cheapest plants give."""
        order = self.least.argsort(axis=1)
        shares = self.shares.ravel()[order]
        logarithm = np.logaddexp.accumulate(
            np.log(shares) + np.sort(self.least, axis=1) / self.spread, axis=1
        )
        left = shares.cumsum(axis=1) - self.edges[:-1]
        costs = np.where(left > 0, self.spread * (logarithm - np.log(np.maximum(left, 1e-300))), np.inf)
        return costs.min(axis=1, keepdims=True)

    def offsets(self) -> Floats:
        """Each slice's mean cost, by year."""
        costs, edges = self._costs_at_edges(), self.edges[:-1]
        beyond = (self.shares * np.maximum(costs - self.least, 0.0)).sum(axis=1, keepdims=True)
        whole = (self.shares * (self.least + self.spread)).sum(axis=1, keepdims=True)
        areas = np.concatenate([edges * (costs + self.spread) - beyond, whole], axis=2)
        return np.diff(areas[:, 0]) / np.diff(self.edges)

    def owners(self) -> Floats:
        """The share of each slice that each plant is expected to hold."""
        dearer = np.exp(-np.maximum(self._costs_at_edges() - self.least, 0.0) / self.spread)
        held = -np.diff(dearer, append=0.0) * self.shares
        return held / held.sum(axis=1, keepdims=True)


def _mixtures(market: Market) -> Iterator[Mixture]:
    plants, axes = market.axis("plant"), market.axes((YEAR, *PLANT))
    whole, known = market.cost_spread.over(axes), market[DIFFERENCES]["known_spread_usd_per_gal"]
    # A little is left, so that plants of one cost share their slices.
    spreads = apply(np.sqrt, (whole * whole - known * known).at_least(1e-8)).aligned(axes)
    costs, shares = market.size_cost.over((axes[0], plants)).values, market.plant_share.values
    divisions, technologies = map(plants.positions_in_parent, PLANT)
    is_listed = (shares > 0) & (np.arange(len(plants)) < len(market.axis(TABLE)))
    for supply, place in market.step_places.items():
        if "slice" not in supply.keys:
            continue
        number, count = noted(supply, "slice"), noted(supply, "slices")
        start, end = narrowing_edges(number, count)
        for technology in np.unique(technologies[is_listed]):
            own = (supply.positions_in_parent("technology") == technology) & supply["holds_standing"]
            users = is_listed & (technologies == technology)
            for division in np.unique(divisions[users]) if own.any() else ():
                members = np.flatnonzero(users & (divisions == division))
                spread, stated = (
                    spreads[:, division, technology, None, None],
                    whole.values[:, division, technology],
                )
                edges = np.r_[0.0, (end if stated.all() else number / count).values[own]]
                yield Mixture(
                    division,
                    place.start + np.flatnonzero(own),
                    members,
                    shares[members, None],
                    costs[:, members, None] - spread,
                    spread,
                    edges,
                    stated[:, None] * standard_offset(start, end).values[own],
                )


@part.number()
def mixtures(market: Market) -> list[Mixture]:
    return list(_mixtures(market))


@part.number()
def offset_of_named_plants(market: Market) -> Array:
    axes = market.axes((YEAR, *BY_STEP))
    offsets = np.zeros([len(axis) for axis in axes])
    for mixture in market.mixtures:
        offsets[:, mixture.division, mixture.steps] = mixture.offsets() - mixture.usual
    return Array(offsets, axes)


part.adds_to("cost_offset")(lambda market: market.offset_of_named_plants)
