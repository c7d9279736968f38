"""One year of the corn balance sheet, in plain numbers. docs/farms.md gives the method.

A year's `tightness` is the share by which its price must exceed the baseline's for the balance to close. Each
use falls along a straight line as that rises, until it reaches its floor.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple


class Carried(NamedTuple):
    """What a year opens with. `extra_acres` is a share of the baseline's acres."""

    stocks: float
    extra_acres: float = 0.0


class DemandLine(NamedTuple):
    """The bushels given up by the uses that are at their floors, and by the rest for a tightness of 1."""

    given_up: float
    give: float


class Balance(NamedTuple):
    """A year once it has cleared. Volumes are in million bushels."""

    opening_stocks: float
    extra_acres: float
    production: float
    feed: float
    exports: float
    stocks: float
    tightness: float


class CornSheet(NamedTuple):
    """A year's baseline, in million bushels, and how it answers the price. Elasticities have no sign."""

    production: float
    imports: float
    ethanol: float
    feed: float
    exports: float
    other: float
    stocks: float
    feed_elasticity: float
    exports_elasticity: float
    stocks_elasticity: float
    acres_elasticity: float
    first_year_acres_elasticity: float
    least_stocks_share: float
    returned_share: float

    @property
    def use(self) -> float:
        return self.ethanol + self.feed + self.exports + self.other

    @property
    def least_stocks(self) -> float:
        return min(self.least_stocks_share * self.use, self.stocks)

    @property
    def lines(self) -> list[DemandLine]:
        """With neither of exports and stocks at its floor, then each, then both. The tightest one holds."""
        feed, exports = self.feed * self.feed_elasticity, self.exports * self.exports_elasticity
        stocks, spare = self.stocks * self.stocks_elasticity, self.stocks - self.least_stocks
        return [
            DemandLine(0.0, feed + exports + stocks),
            DemandLine(spare, feed + exports),
            DemandLine(self.exports, feed + stocks),
            DemandLine(spare + self.exports, feed),
        ]

    @property
    def lasting_line(self) -> DemandLine:
        """Once stocks have settled and acres have moved."""
        return DemandLine(0.0, self.lines[1].give + self.production * self.acres_elasticity)

    @property
    def acres_speed(self) -> float:
        """The share of the way to their lasting level that acres go in a year."""
        return self.first_year_acres_elasticity / self.acres_elasticity if self.acres_elasticity else 1.0

    @property
    def settles(self) -> bool:
        """Whether a swing of acres and prices dies away, by Jury's test on the two years that are linked."""
        give = self.lines[0].give
        carried = self.stocks * self.stocks_elasticity / give
        planted = self.production * self.first_year_acres_elasticity / give
        return planted < (1 + carried) * (2 - self.acres_speed)

    def shortfall(self, carried: Carried) -> float:
        """The bushels that are lacking at the baseline's price and its use for ethanol."""
        supply = carried.stocks + self.production * (1 + carried.extra_acres) + self.imports
        return self.use + self.stocks - supply

    def cleared(self, carried: Carried, ethanol: float) -> Balance:
        extra = ethanol - self.ethanol
        lacking = self.shortfall(carried) + (1 - self.returned_share) * extra
        tightness = max((lacking - line.given_up) / line.give for line in self.lines)
        return Balance(
            *carried,
            production=self.production * (1 + carried.extra_acres),
            feed=self.feed * (1 - self.feed_elasticity * tightness) - self.returned_share * extra,
            exports=max(self.exports * (1 - self.exports_elasticity * tightness), 0.0),
            stocks=max(self.stocks * (1 - self.stocks_elasticity * tightness), self.least_stocks),
            tightness=tightness,
        )

    def handed_on(self, balance: Balance) -> Carried:
        wanted = max(self.acres_elasticity * balance.tightness, -1.0)
        return Carried(
            balance.stocks, balance.extra_acres + self.acres_speed * (wanted - balance.extra_acres)
        )


def in_turn(sheets: Iterable[CornSheet], carried: Carried, ethanol: Iterable[float]) -> Iterator[Balance]:
    for sheet, use in zip(sheets, ethanol, strict=True):
        yield (balance := sheet.cleared(carried, use))
        carried = sheet.handed_on(balance)
