"""From a list of periods to their LP's flat numbers."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.core.axes import YEAR, Axis
from nems_ethanol.core.market import Market, NeedsPeriodError, Period
from nems_ethanol.core.named_arrays import Array
from nems_ethanol.core.part import Offer
from nems_ethanol.solve.compiling import Compiled, Span, length, whole
from nems_ethanol.solve.program import Program
from nems_ethanol.solve.statement import Source


class _Layout:
    """One period's offers and numbers in each year of its market, as far as they read no stock."""

    def __init__(self, market: Market, columns: dict[str, Span], used: dict[Source, Span]) -> None:
        self._years = years = market.axis(YEAR)
        self._offers = np.zeros((len(Offer._fields), len(years), length(columns)))
        self._numbers = np.zeros((len(years), length(used)))
        offers, numbers = _fill(
            market, _cells(columns, self._offers, years), _cells(used, self._numbers, years)
        )
        # Each period writes the rest here, so that the views are made only once.
        self._own_offers, self._own_numbers = self._offers[:, 0].copy(), self._numbers[0].copy()
        self._left = (
            _cells(columns, self._own_offers, only=offers),
            _cells(used, self._own_numbers, only=numbers),
        )

    def write(self, period: Period, offers: Floats, numbers: Floats) -> None:
        row = self._years.position[period.year]
        self._own_offers[...], self._own_numbers[...] = self._offers[:, row], self._numbers[row]
        _fill(period, *self._left)
        offers[...], numbers[...] = self._own_offers, self._own_numbers
        if period.weight != 1:
            offers[0] *= period.weight


class Programs:
    """Lays out once whatever is known for all years. Each LP adds what depends on its periods' stocks."""

    def __init__(self, markets: Sequence[Market], compiled: Compiled) -> None:
        self._compiled, self._nudge = compiled, np.zeros(len(compiled.senses))
        self._periods: list[tuple[_Layout, slice, slice]] = []
        layouts: dict[Any, _Layout] = {}
        for market, columns, used in zip(markets, compiled.columns, compiled.numbers, strict=True):
            if (key := (id(market), *used)) not in layouts:
                layouts[key] = _Layout(market, columns, used)
            self._periods.append((layouts[key], whole(columns), whole(used)))

    def program(self, periods: Sequence[Period]) -> Program:
        compiled = self._compiled
        offers = np.empty((len(Offer._fields), compiled.column_count))
        numbers = np.empty(compiled.number_count)
        for period, (layout, columns, used) in zip(periods, self._periods, strict=True):
            layout.write(period, offers[:, columns], numbers[used])
        cost, lower, upper = offers
        right, coefficients = compiled.right(numbers), compiled.varying(numbers)
        if not np.isfinite(coefficients).all():
            spans = (each for used in compiled.numbers for each in used.items())
            names = {".".join(name) for name, span in spans if not np.isfinite(numbers[span.place]).all()}
            raise ValueError(
                f"A row multiplies a variable by a number that is not finite: see {sorted(names)}."
            )
        return Program(cost, lower, upper, numbers, right, coefficients, self._nudge)


def _cells(spans: dict[Any, Span], flat: Floats, *years: Axis, only: Any = None) -> dict[Any, Array]:
    """Views of an array that holds one period's spans along its last axis."""
    return {name: spans[name].of(flat, *years) for name in (spans if only is None else only)}


def _fill(
    market: Market, offers: dict[str, Array], numbers: dict[Source, Array]
) -> tuple[list[str], list[Source]]:
    """Write the offers and numbers into their cells, and name those that need a period.

    An offer's cells have one more axis, the first, for its cost and its bounds.
    """
    variables, offers_left, numbers_left = market.assembly.variables, [], []
    for name, cells in offers.items():
        try:
            for at, value in enumerate(variables[name].offer(market)):
                cells.values[at] = value.aligned(cells.axes) if isinstance(value, Array) else value
        except NeedsPeriodError:
            offers_left.append(name)
    for source, cells in numbers.items():
        try:
            value = getattr(market, source[0]) if len(source) == 1 else market[source[0]][source[1]]
            cells.values[...] = value.aligned(cells.axes)
        except NeedsPeriodError:
            numbers_left.append(source)
    return offers_left, numbers_left
