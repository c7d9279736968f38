"""What a feedstock's part gives to the supply curves, and the equal slices that grain plants are cut into."""

from typing import NamedTuple

from nems_ethanol.core.axes import Axis, Key, simple_axis
from nems_ethanol.core.market import Market
from nems_ethanol.core.named_arrays import Array, Operand, noted


class Steps(NamedTuple):
    """By division and step: million gallons a year, and dollars a gallon. A step's width varies by year."""

    quantity: Array
    sliver: Array
    pays_capital: Array
    feedstock_cost: Array
    coproduct_credit: Operand


def step_axis(market: Market, name: str, technologies: list[str], *notes: Key) -> Axis:
    """One feedstock supply's steps, given the technology of each."""
    technology = Key("technology", tuple(technologies), market.axis("technology"))
    return simple_axis(name, range(1, len(technologies) + 1), technology, *notes)


def slice_axis(market: Market, name: str, supply: str) -> Axis:
    """Equal slices of each technology's standing capacity, and then of each one's growth."""
    settings, standing, new = market.case.settings, [], []
    for technology in market.axis("technology").subset("users", supply=supply):
        count, buildable = (
            settings.technologies[technology].steps,
            settings.technologies[technology].first_year,
        )
        ends = [step == count - 1 for step in range(count)]
        if settings.sunk_capital:
            standing += [(technology, 1 / count, 0.0, False, False)] * count
            new += [(technology, 0.0, 1 / count, True, last) for last in ends if buildable]
        else:  # Old and new plants bid alike, so they share their steps.
            standing += [(technology, 1 / count, 1 / count, True, last) for last in ends]
    technologies, *notes = zip(*standing, *new, strict=True)
    names = ("share_of_capacity", "share_of_growth", "pays_capital", "ends_growth")
    return step_axis(market, name, list(technologies), *map(Key, names, notes))


class Slices(NamedTuple):
    """What is known of each slice before its width and its feedstock's price, for each gallon."""

    units_per_gal: Array
    coproduct_share: Array
    coproduct_value: Array
    share_of_capacity: Array
    share_of_growth: Array
    sliver: Array
    pays_capital: Array

    @classmethod
    def of(cls, market: Market, axis: Axis) -> "Slices":
        coproducts, units = market["coproducts"], 1 / market["plant_process"]["yield_gal_per_unit"]
        return cls(
            units.along(axis),
            (coproducts["share_of_corn_price"] * units).along(axis),
            (coproducts["usd_per_bu"] * units).along(axis),
            noted(axis, "share_of_capacity"),
            noted(axis, "share_of_growth"),
            market.sliver.along(axis) * noted(axis, "ends_growth"),
            noted(axis, "pays_capital"),
        )

    def widths(self, market: Market) -> tuple[Array, Array]:
        """The standing and the new capacity in each slice."""
        (axis,) = self.pays_capital.axes
        standing, growth = market.capacity.along(axis), market.offered_growth.along(axis)
        return standing * self.share_of_capacity, growth * self.share_of_growth

    def priced(self, quantity: Array, price: Array, rebate: Operand = 0.0) -> Steps:
        """At a `price` for each unit of feedstock. A `rebate` on it leaves the coproducts' value alone."""
        cost, credit = (
            (price - rebate) * self.units_per_gal,
            price * self.coproduct_share + self.coproduct_value,
        )
        return Steps(quantity, self.sliver, self.pays_capital, cost, credit)


def net_of_coproducts(market: Market, price: Array) -> Array:
    """By technology: what feedstock at a `price` for each unit adds to the cost of a gallon."""
    coproducts = market["coproducts"]
    net = price * (1 - coproducts["share_of_corn_price"]) - coproducts["usd_per_bu"]
    return net / market["plant_process"]["yield_gal_per_unit"]
