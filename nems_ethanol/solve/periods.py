"""From a list of periods to their LP's flat numbers."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.core.axes import YEAR, Axis
from nems_ethanol.core.market import Market, NeedsPeriodError, Period
from nems_ethanol.core.named_arrays import Array, Operand
from nems_ethanol.core.part import Offer
from nems_ethanol.solve.compiling import Compiled, Span, length, whole
from nems_ethanol.solve.program import Program
from nems_ethanol.solve.statement import Source


class _Known:
    """Some of a flat array's spans, in each year. What does not vary by year is held only once."""

    def __init__(self, spans: dict[Any, Span], values: dict[Any, Operand], years: Axis) -> None:
        self._steady = np.zeros(length(spans))
        places, varying = [np.empty(0, np.intp)], [np.empty((len(years), 0))]
        for name, value in values.items():
            span = spans[name]
            if isinstance(value, Array) and value.has(YEAR):
                varying.append(value.over((years, *span.axes)).values.reshape(len(years), -1))
                places.append(np.arange(span.own.start, span.own.stop))
            else:
                _write(span.of(self._steady), value)
        self._places, self._varying = np.concatenate(places), np.hstack(varying)

    def write(self, row: int, flat: Floats) -> None:
        flat[...] = self._steady
        flat[self._places] = self._varying[row]


class _Layout:
    """One period's offers and numbers in each year of its market, as far as they read no stock."""

    def __init__(self, market: Market, columns: dict[str, Span], used: dict[Source, Span]) -> None:
        self._years = years = market.axis(YEAR)
        offers, numbers = _known(market, _offer, columns), _known(market, _number, used)
        self._known_offers = [
            _Known(columns, {name: offer[at] for name, offer in offers.items()}, years)
            for at in range(len(Offer._fields))
        ]
        self._known_numbers = _Known(used, numbers, years)
        # Each period writes the rest here, so that the views are made only once.
        self._offers, self._numbers = np.empty((len(Offer._fields), length(columns))), np.empty(length(used))
        self._offers_left = {
            name: [span.of(field) for field in self._offers]
            for name, span in columns.items()
            if name not in offers
        }
        self._numbers_left = {
            name: span.of(self._numbers) for name, span in used.items() if name not in numbers
        }

    def write(self, period: Period, offers: Floats, numbers: Floats) -> None:
        row = self._years.position[period.year]
        for known, field in zip(self._known_offers, self._offers, strict=True):
            known.write(row, field)
        self._known_numbers.write(row, self._numbers)
        for name, fields in self._offers_left.items():
            for cells, value in zip(fields, _offer(period, name), strict=True):
                _write(cells, value)
        for source, cells in self._numbers_left.items():
            _write(cells, _number(period, source))
        offers[...], numbers[...] = self._offers, self._numbers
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


def _offer(market: Market, variable: str) -> Offer:
    return market.assembly.variables[variable].offer(market)


def _number(market: Market, source: Source) -> Array:
    return getattr(market, source[0]) if len(source) == 1 else market[source[0]][source[1]]


def _known(market: Market, read: Callable[[Market, Any], Any], names: Iterable[Any]) -> dict[Any, Any]:
    """Those that need no period."""
    known = {}
    for name in names:
        with suppress(NeedsPeriodError):
            known[name] = read(market, name)
    return known


def _write(cells: Array, value: Operand) -> None:
    cells.values[...] = value.aligned(cells.axes) if isinstance(value, Array) else value
