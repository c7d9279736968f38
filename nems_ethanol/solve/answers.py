"""From a solved LP's flat numbers back to named arrays."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.core.axes import Axis
from nems_ethanol.core.named_arrays import Array
from nems_ethanol.solve.compiling import Compiled, Span, whole
from nems_ethanol.solve.program import Program


class _OwnSpans(NamedTuple):
    """A period's stretches of the whole LP's arrays, and its spans within them."""

    all_columns: slice
    all_rows: slice
    columns: dict[str, Span]
    rows: dict[str, Span]
    inequalities: frozenset[str]


@lru_cache(maxsize=64)
def _own_spans(compiled: Compiled, place: int) -> _OwnSpans:
    def from_zero(spans: dict[str, Span]) -> dict[str, Span]:
        start = whole(spans).start
        return {
            name: span._replace(place=slice(span.place.start - start, span.place.stop - start))
            for name, span in spans.items()
        }

    columns, rows = compiled.columns[place], compiled.rows[place]
    inequalities = frozenset(name for name, span in rows.items() if compiled.senses[span.place].any())
    return _OwnSpans(whole(columns), whole(rows), from_zero(columns), from_zero(rows), inequalities)


class Answer:
    """One period's part of a solved LP, in its own year's dollars; or one such for each of `years`."""

    def __init__(
        self, compiled: Compiled, place: int, flows: Floats, duals: Floats, costs: Floats, *years: Axis
    ) -> None:
        self.compiled, self._years = compiled, years
        self._columns, self._rows, self._inequalities = _own_spans(compiled, place)[2:]
        self.flows, self.duals, self.costs = flows, duals, costs

    def flow(self, variable: str) -> Array:
        return self._columns[variable].of(self.flows, *self._years)

    def cost(self, variable: str) -> Array:
        return self._columns[variable].of(self.costs, *self._years)

    def total_cost(self) -> Array:
        return Array((self.costs * self.flows).sum(axis=-1), self._years)

    def price(self, row: str) -> Array:
        """An equality's dual, or what easing an inequality by one unit would save."""
        duals = self._rows[row].of(self.duals, *self._years)
        return Array(np.abs(duals.values), duals.axes) if row in self._inequalities else duals + 0.0


class PeriodAnswer(Answer):
    """From the whole LP's flows and duals."""

    def __init__(
        self, compiled: Compiled, place: int, weight: float, program: Program, flows: Floats, duals: Floats
    ) -> None:
        columns, rows = _own_spans(compiled, place)[:2]
        own_duals, costs = (duals[rows] / weight).round(11), program.cost[columns] / weight
        super().__init__(compiled, place, flows[columns], own_duals, costs)
        self._place, self._weight, self._program, self._all_duals = place, weight, program, duals

    def worth(self, variable: str) -> Array:
        span = self.compiled.columns[self._place][variable]
        worth = self.compiled.matrix(self._program.coefficients).worth(self._all_duals, span.place)
        return span.of(worth) / self._weight
