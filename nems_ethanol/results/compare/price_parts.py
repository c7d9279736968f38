"""Splitting the change in a price between two runs. docs/compare.md gives the method.

A price is the cost of the plants at the margin, plus the net freight from their gate, plus scarcity. Both
runs are read from the same plants where they can be, so that no part moves merely because a tie fell
another way.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from nems_ethanol.arrays import Floats, Integers
from nems_ethanol.results.figures import PRICE_WEIGHTS, averaged, of_each_step
from nems_ethanol.results.names import STEP_TECHNOLOGY

PARTS = ("feedstock", "energy", "capital", "incentive", "freight", "scarcity")
TOLERANCE = 1e-6

# A division's position, a technology, and whether the plants' bids include capital.
PlantKey = tuple[int, str, bool]


class Plants(NamedTuple):
    """Like plants in one division. `costs` are their first four parts at the plant-gate price."""

    costs: Floats
    production: float
    at_margin: bool
    rent: float


@dataclass(frozen=True)
class ClearedMarket:
    """One year of one run. The arrays list the plant gates and then the points of delivery."""

    plants: dict[PlantKey, Plants]
    freight: Floats  # Measured from one place, so that the gap between any two is their net freight.
    area: Integers  # The same for places that trade, or would if their links allowed.

    def near(self, place: int) -> list[PlantKey]:
        return [key for key in self.plants if self.area[key[0]] == self.area[place]]

    def price_setter(self, place: int) -> PlantKey:
        """The largest plants at the margin, or else those that earn the least rent."""

        def rank(key: PlantKey) -> tuple[bool, float]:
            plants = self.plants[key]
            return plants.at_margin, plants.production if plants.at_margin else -plants.rent

        return max(self.near(place) or self.plants, key=rank)

    def costs_at(self, places: NDArray[np.bool_], key: PlantKey) -> Floats:
        freight = self.freight[places] - self.freight[key[0]]
        return np.column_stack([np.tile(self.plants[key].costs, (len(freight), 1)), freight])


def price_parts(base: xr.Dataset, other: xr.Dataset, to_base_dollars: float) -> dict[str, Floats]:
    """For each of the two prices, its change by place, year and part. The runs hold the same years."""
    runs, count = (base, other), base.sizes["division"]
    levels = np.zeros((2, base.sizes["year"], 2 * count, len(PARTS)))
    for row, (before, after) in enumerate(zip(*map(_markets, runs), strict=True)):
        if not (before.plants and after.plants):
            continue  # With nothing made, no cost explains the price.
        areas = before.area * 2 * count + after.area
        for area in np.unique(areas):
            places = areas == area
            keys = _price_setters(before, after, int(places.argmax()))
            for run, market in enumerate((before, after)):
                levels[run, row, places, :-1] = market.costs_at(places, keys[run])

    def with_nation(run: int, price: str, places: slice) -> Floats:
        parts = levels[run, :, places]
        parts[..., -1] = runs[run][price].values - parts[..., :-1].sum(axis=2)
        volumes = runs[run][PRICE_WEIGHTS[price]].values
        return np.stack([averaged(part, volumes) for part in np.moveaxis(parts, 2, 0)], axis=2)

    return {
        price: to_base_dollars * with_nation(1, price, places) - with_nation(0, price, places)
        for price, places in (("plant_gate_price", slice(count)), ("delivered_price", slice(count, None)))
    }


def _price_setters(before: ClearedMarket, after: ClearedMarket, place: int) -> tuple[PlantKey, PlantKey]:
    still = {key for key in after.near(place) if after.plants[key].at_margin}
    in_both = [key for key in before.near(place) if before.plants[key].at_margin and key in still]
    if not in_both:
        return before.price_setter(place), after.price_setter(place)
    largest = max(in_both, key=lambda key: before.plants[key].production + after.plants[key].production)
    return largest, largest


def _markets(results: xr.Dataset) -> list[ClearedMarket]:
    divisions = results["division"].values
    origin = np.searchsorted(divisions, results["link_origin"].values)
    destination = np.searchsorted(divisions, results["link_destination"].values) + len(divisions)
    prices = np.hstack([results["plant_gate_price"].values, results["delivered_price"].values])
    premiums, cap_prices = (of_each_step(results, f"feedstock_{name}") for name in ("premium", "cap_price"))
    return [
        ClearedMarket(
            _running_plants(results, row, premiums[row], cap_prices[row]),
            *_freight(prices[row], origin, destination, cost),
        )
        for row, cost in enumerate(results["link_cost"].values)
    ]


def _freight(
    prices: Floats, origin: Integers, destination: Integers, cost: Floats
) -> tuple[Floats, Integers]:
    """Join the places in a tree: by links that just pay their way, then by full ones, then by idle ones."""
    rent = prices[destination] - prices[origin] - cost
    rent[np.abs(rent) < TOLERANCE] = 0.0
    freight, tree, area = np.zeros(len(prices)), np.arange(len(prices)), np.arange(len(prices))
    for link in np.lexsort((-rent, rent != 0)):
        start, end = origin[link], destination[link]
        if tree[start] == tree[end]:
            continue
        joined = tree == tree[end]
        freight[joined] += freight[start] + cost[link] - freight[end]
        tree[joined] = tree[start]
        if rent[link] >= 0:
            area[joined] = area[start]
    return freight, area


def _running_plants(
    results: xr.Dataset, row: int, premium: Floats, cap_price: Floats
) -> dict[PlantKey, Plants]:
    def values(name: str) -> Floats:
        return results.variables[name].values[row]

    technology = results[STEP_TECHNOLOGY].values
    costs = np.stack(
        [
            values("step_feedstock_cost") - values("step_coproduct_credit"),
            values("step_energy_cost"),
            values("step_capital_cost") + values("step_operating_cost"),
            -values("step_incentive") - premium,
        ],
        axis=2,
    )
    bid, width, made = costs.sum(axis=2), values("step_quantity_mgal"), values("step_production_mgal")
    pays_capital, gate = values("step_capital_cost") > 0, values("plant_gate_price")
    running = made > TOLERANCE
    found = {}
    for key in sorted(
        {(int(at), str(technology[step]), bool(pays_capital[at, step])) for at, step in np.argwhere(running)}
    ):
        division = key[0]
        own = (technology == key[1]) & (pays_capital[division] == key[2])
        last = np.where(own & running[division], bid[division], -np.inf).argmax()
        spare = own & (width[division] - made[division] > TOLERANCE)
        rent = gate[division] - bid[division, last]
        # These plants' steps differ only in the feedstock's price. So rent up to the gap to the next step is
        # counted as feedstock, which keeps that part from jumping at a step's edge.
        slide = 0.0
        if spare.any():
            next_step = bid[division, spare].min() - bid[division, last]
            slide = max(min(rent - cap_price[last], next_step), 0.0)
        # A mandate's premium adjusts to keep these plants running, so their cost does not set the price.
        follows = premium[last] > TOLERANCE
        found[key] = Plants(
            costs=costs[division, last] + [slide, 0, 0, 0],
            production=made[division, own].sum(),
            at_margin=bool(spare.any() and not follows),
            rent=np.inf if follows else rent,
        )
    return found
