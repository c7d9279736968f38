"""What a feedstock's part gives to the supply curves, and the slices that grain plants are cut into."""

from typing import NamedTuple

import numpy as np

from nems_ethanol.core.axes import YEAR, Axis, Key, simple_axis
from nems_ethanol.core.market import Market
from nems_ethanol.core.named_arrays import Array, Operand, noted, where
from nems_ethanol.core.settings import MAXIMUM_CORN_STEPS
from nems_ethanol.model.supply.cost_spread import narrowing_edges, standard_offset

# A bushel of corn weighs 56 lb, of which 15.5% is water.
DRY_TONS_PER_BUSHEL = 56 * 0.845 / 2000
# Where plants differ, each of a technology's `steps` is cut finer, or prices would jump from year to year.
SLICES_PER_STEP = 3
# At most this year, next year and in the later ones, to keep the LP small.
MOST_STEPS = (MAXIMUM_CORN_STEPS, 4, 3)
# The note that marks those further slices. Released programs know the other steps by their numbers.
NUMBERED_LAST = "numbered_last"


class FeedstockCosts(NamedTuple):
    feedstock_cost: Array
    coproduct_credit: Array


class Steps(NamedTuple):
    """By division and step: million gallons a year, and dollars a gallon. A step's width varies by year.

    `cost_offset` is how much more the step's plants cost than the technology's mean.
    """

    quantity: Array
    sliver: Array
    pays_capital: Array
    cost_offset: Operand
    feedstock_cost: Array
    coproduct_credit: Operand


def step_axis(market: Market, name: str, technologies: list[str], *notes: Key) -> Axis:
    """One feedstock supply's steps, given the technology of each."""
    technology = Key("technology", tuple(technologies), market.axis("technology"))
    return simple_axis(name, range(1, len(technologies) + 1), technology, *notes)


def running_total(by_step: Array) -> Array:
    """Each step's value with those of its technology's earlier steps. The steps are the last axis."""
    technologies = by_step.axes[-1].positions_in_parent("technology")
    return Array(by_step.values @ np.triu(technologies[:, None] == technologies), by_step.axes)


def by_slice(by_technology: Array, axis: Axis) -> Array:
    """Along the steps, but not along years or divisions that are all alike, as steps can be many."""
    for name in (YEAR, "division"):
        if by_technology.has(name):
            by_technology = by_technology.without_repeats(name)
    return by_technology.along(axis)


def slice_axis(market: Market, name: str, supply: str) -> Axis:
    """Slices of each technology's standing capacity, and then of each one's growth."""
    settings, standing, new = market.case.settings, [], []
    for technology in market.axis("technology").subset("users", supply=supply):
        steps = min(settings.technologies[technology].steps, market.span.detail(MOST_STEPS))
        count = steps * (SLICES_PER_STEP if market.has_spread.sel(technology=technology) else 1)
        # Without sunk capital old and new plants bid alike, so they share their slices.
        shared = not settings.sunk_capital
        standing += [(technology, at, count, True, shared, at > steps) for at in range(1, count + 1)]
        if settings.sunk_capital and settings.technologies[technology].first_year:
            new += [(technology, at, steps, False, True, False) for at in range(1, steps + 1)]
    technologies, *notes = zip(*standing, *new, strict=True)
    names = ("slice", "slices", "holds_standing", "holds_new", NUMBERED_LAST)
    return step_axis(market, name, list(technologies), *map(Key, names, notes))


class Slices(NamedTuple):
    """What is known of each slice before its width and its feedstock's price, for each gallon."""

    units_per_gal: Array
    haul: Array
    coproduct_share: Array
    coproduct_value: Array
    cost_offset: Array
    share_of_capacity: Array
    share_of_growth: Array
    sliver: Array
    pays_capital: Array

    @classmethod
    def of(cls, market: Market, axis: Axis) -> "Slices":
        coproducts, units = market["coproducts"], 1 / market["plant_process"]["yield_gal_per_unit"]
        number, count, standing, new = (
            noted(axis, key) for key in ("slice", "slices", "holds_standing", "holds_new")
        )
        spread = by_slice(market.cost_spread, axis)
        start, end = narrowing_edges(number, count)
        share = where(spread > 0, end - start, 1 / count)
        # The best site for a new plant has the mean cost, and the others are dearer.
        offset = spread * (standard_offset(start, end) + ~standing)
        return cls(
            by_slice(units, axis),
            by_slice(haul_per_unit(market) * units, axis),
            by_slice(coproducts["share_of_corn_price"] * units, axis),
            by_slice(coproducts["usd_per_bu"] * units, axis),
            offset if market.capital_is_in_bids else offset * standing,  # See sites.py.
            share * standing,
            share * new,
            by_slice(market.sliver, axis) * (new & (number == count)),
            new,
        )

    def widths(self, market: Market) -> tuple[Array, Array]:
        """The standing and the new capacity in each slice."""
        (axis,) = self.pays_capital.axes
        standing, growth = market.sunk_capacity.along(axis), market.offered_growth.along(axis)
        return standing * self.share_of_capacity, growth * self.share_of_growth

    def costs(self, price: Array, rebate: Operand = 0.0) -> FeedstockCosts:
        """At a `price` for each unit of feedstock. A `rebate` on it leaves the coproducts' value alone."""
        cost = (price - rebate) * self.units_per_gal + self.haul
        return FeedstockCosts(cost, price * self.coproduct_share + self.coproduct_value)

    def steps(self, quantity: Array, costs: FeedstockCosts) -> Steps:
        return Steps(quantity, self.sliver, self.pays_capital, self.cost_offset, *costs)


class SlicedSupply(NamedTuple):
    """A supply whose costs read no stock, so that only its widths need working out in each period."""

    slices: Slices
    costs: FeedstockCosts

    def steps(self, market: Market) -> Steps:
        standing, new = self.slices.widths(market)
        return self.slices.steps(standing + new, self.costs)


def haul_per_unit(market: Market) -> Array:
    """By technology. Grain's dry matter is taken to have the heat content of biomass."""
    tons = where(noted(market.axis("technology"), "unit") == "bushel", DRY_TONS_PER_BUSHEL, 1.0)
    return (
        market["plant_costs"]["extra_haul_usd_per_mmbtu"]
        * tons
        * market.case.constants["biomass_mmbtu_per_ton"]
    )


def net_of_coproducts(market: Market, price: Array) -> Array:
    """By technology: what feedstock at a `price` for each unit adds to the cost of a gallon."""
    coproducts = market["coproducts"]
    net = price * (1 - coproducts["share_of_corn_price"]) - coproducts["usd_per_bu"] + haul_per_unit(market)
    return net / market["plant_process"]["yield_gal_per_unit"]
