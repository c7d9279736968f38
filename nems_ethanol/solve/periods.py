"""From a list of periods to their LP's flat numbers, and from its answer back to named arrays."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.core.axes import YEAR, Axis
from nems_ethanol.core.market import Market, NeedsPeriodError, Period
from nems_ethanol.core.named_arrays import Array
from nems_ethanol.core.part import Offer
from nems_ethanol.solve.compiling import Compiled, Span
from nems_ethanol.solve.program import Program
from nems_ethanol.solve.statement import Source


class Programs:
    """Lays out once whatever is known for all years. Each LP adds what depends on its periods' stocks."""

    def __init__(self, market: Market, compiled: Compiled) -> None:
        self._compiled, self._years = compiled, market.axis(YEAR)
        self._nudge = np.zeros(len(compiled.senses))
        self._offers = np.zeros((len(Offer._fields), len(self._years), compiled.fixed.shape[1]))
        self._numbers = np.zeros((len(self._years), compiled.number_count))
        periods = list(zip(compiled.columns, compiled.numbers, strict=True))
        self._stretches = [(_whole(columns), _whole(used)) for columns, used in periods]
        self._left = [_fill(market, self._offers, self._numbers, *spans, self._years) for spans in periods]

    def program(self, periods: Sequence[Period]) -> Program:
        compiled = self._compiled
        offers, numbers = np.empty(self._offers.shape[::2]), np.empty(compiled.number_count)
        for period, (columns, used), left in zip(periods, self._stretches, self._left, strict=True):
            row = self._years.position[period.year]
            offers[:, columns], numbers[used] = self._offers[:, row, columns], self._numbers[row, used]
            _fill(period, offers, numbers, *left)
            offers[0, columns] *= period.weight
        cost, lower, upper = offers
        right, coefficients = compiled.right(numbers), compiled.varying(numbers)
        return Program(cost, lower, upper, numbers, right, coefficients, self._nudge)


def _fill(
    market: Market,
    offers: Floats,
    numbers: Floats,
    columns: dict[str, Span],
    used: dict[Source, Span],
    *years: Axis,
) -> tuple[dict[str, Span], dict[Source, Span]]:
    """Write the offers and numbers into their spans, and give the spans that need a period."""

    def write(flat: Floats, span: Span, value: Any) -> None:
        if isinstance(value, Array):
            cells = flat[..., span.place].reshape(flat.shape[:-1] + span.shape)
            cells[...] = value.aligned(years + span.axes)
        else:
            flat[..., span.place] = value

    columns_left, used_left = {}, {}
    for name, span in columns.items():
        try:
            for flat, value in zip(offers, market.assembly.variables[name].offer(market), strict=True):
                write(flat, span, value)
        except NeedsPeriodError:
            columns_left[name] = span
    for source, span in used.items():
        try:
            name, *column = source
            write(numbers, span, market[name][column[0]] if column else getattr(market, name))
        except NeedsPeriodError:
            used_left[source] = span
    return columns_left, used_left


def _whole(spans: dict[Any, Span]) -> slice:
    """The stretch of a flat array that one period's spans make up."""
    places = [span.place for span in spans.values()]
    return slice(places[0].start, places[-1].stop) if places else slice(0)


class Answer:
    """The first period's part of a solved LP, or of one for each of `years`. Later periods are not kept."""

    def __init__(self, compiled: Compiled, flows: Floats, duals: Floats, costs: Floats, *years: Axis) -> None:
        self.compiled, self._years = compiled, years
        self.flows, self.duals, self.costs = flows, duals, costs

    def flow(self, variable: str) -> Array:
        return self.compiled.columns[0][variable].of(self.flows, *self._years)

    def cost(self, variable: str) -> Array:
        return self.compiled.columns[0][variable].of(self.costs, *self._years)

    def total_cost(self) -> Array:
        own = _whole(self.compiled.columns[0])
        return Array((self.costs[..., own] * self.flows[..., own]).sum(axis=-1), self._years)

    def price(self, row: str) -> Array:
        """An equality's dual, or what easing an inequality by one unit would save."""
        span = self.compiled.rows[0][row]
        duals = span.of(self.duals, *self._years)
        return Array(np.abs(duals.values), duals.axes) if self.compiled.senses[span.place].any() else duals
