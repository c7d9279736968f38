"""The Pyomo statement as a sparse matrix, compiled once for all years and runs of the same structure."""

import gc
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nems_ethanol.arrays import Floats, Integers
from nems_ethanol.core.named_arrays import Array, Axes
from nems_ethanol.solve.sparse import Matrix, Pattern
from nems_ethanol.solve.statement import Source, StatedRows, Structure
from nems_ethanol.solve.terms import NONE, terms_of

flatten = chain.from_iterable


class Span(NamedTuple):
    """Where one period's variable, row or number lies in the LP's flat array, and in the period's `own`."""

    place: slice
    own: slice
    axes: Axes
    shape: tuple[int, ...]

    def of(self, flat: Floats, *leading: Any) -> Array:
        """A view of it in the period's array, which may have `leading` axes first."""
        return Array(flat[..., self.own].reshape(flat.shape[:-1] + self.shape), (*leading, *self.axes))


def whole(spans: dict[Any, Span]) -> slice:
    """The stretch of a flat array that one period's spans make up."""
    if not spans:
        return slice(0, 0)
    return slice(next(iter(spans.values())).place.start, next(reversed(spans.values())).place.stop)


def length(spans: dict[Any, Span]) -> int:
    return whole(spans).stop - whole(spans).start


def for_each(periods: Iterable[dict[str, Span]], values: Mapping[str, float]) -> NDArray[Any]:
    """A flat array in which each variable or row has the value for its name."""
    return np.concatenate(
        [np.full(span.shape, values[name]).ravel() for p in periods for name, span in p.items()]
    )


class Affine(NamedTuple):
    """Values that are each a constant plus multiples of some numbers."""

    constant: Floats
    target: Integers
    number: Integers
    factor: Floats

    def __call__(self, numbers: Floats) -> Floats:
        return self.constant + np.bincount(
            self.target, self.factor * numbers[self.number], len(self.constant)
        )


@dataclass(frozen=True, eq=False)
class Compiled:
    """`columns`, `rows` and `numbers` have each period's spans. A sense is -1 for >=, 0 for == and 1 for <=.

    The matrix is `fixed`, but for the entries at `varying_entries`, whose values `varying` gives.
    """

    structure: Structure
    columns: list[dict[str, Span]]
    rows: list[dict[str, Span]]
    numbers: list[dict[Source, Span]]
    number_count: int
    senses: Floats
    right: Affine
    fixed: Matrix
    varying: Affine
    varying_entries: Integers

    @property
    def column_count(self) -> int:
        return self.fixed.pattern.shape[1]

    @cached_property
    def builds(self) -> NDArray[np.bool_]:
        """Marks the variables that build."""
        variables = self.structure.assembly.variables
        return for_each(self.columns, {name: each.builds for name, each in variables.items()})

    def matrix(self, coefficients: Floats) -> Matrix:
        values = self.fixed.values.copy()
        values[self.varying_entries] = coefficients
        return Matrix(self.fixed.pattern, values)

    def with_rows(self, matrix: Matrix, senses: Floats) -> "Compiled":
        """For an engine to solve another matrix, in which nothing varies."""
        nothing, places = np.empty(0), np.empty(0, np.intp)
        varying = Affine(nothing, places, places, nothing)
        return replace(self, senses=senses, fixed=matrix, varying=varying, varying_entries=places)


@lru_cache(maxsize=16)
def compile_market(structure: Structure) -> Compiled:
    # Searching a growing model for garbage takes longer than building it. Pyomo's own PauseGC would raise an
    # error if two threads' pauses overlapped.
    was_on = gc.isenabled()
    gc.disable()
    try:
        return _compiled(structure)
    finally:
        if was_on:
            gc.enable()


def _compiled(structure: Structure) -> Compiled:
    stated, row_declarations = StatedRows(structure), structure.assembly.rows
    terms, row_count = terms_of(stated), len(stated.sides)
    rows = np.repeat(np.arange(row_count), [len(row) for row in terms])
    columns, numbers = np.fromiter(flatten(flatten(terms)), np.intp).reshape(-1, 2).T
    factors = np.fromiter(flatten(row.values() for row in terms), float)
    # A row's terms are all on its left, so those with no variable change sign on their way to the right.
    on_right, on_left = (columns == NONE) & (factors != 0), (columns != NONE) & (factors != 0)
    right = _affine(row_count, rows[on_right], numbers[on_right], -factors[on_right])
    cells, entries = np.unique((columns * row_count + rows)[on_left], return_inverse=True)
    values = _affine(len(cells), entries, numbers[on_left], factors[on_left])
    varying, targets = np.unique(values.target, return_inverse=True)
    pattern = Pattern((row_count, len(stated.columns)), cells % row_count, cells // row_count)
    return Compiled(
        structure,
        columns=_spans({name: each.axes for name, each in p.variables.items()} for p in stated.periods),
        rows=_spans(
            {name: p.axes(row.over) for name, row in row_declarations.items()} for p in stated.periods
        ),
        numbers=_spans({source: each.axes for source, each in p.numbers.items()} for p in stated.periods),
        number_count=len(stated.numbers),
        senses=np.array([{">=": -1.0, "==": 0.0, "<=": 1.0}[row.sense] for row in stated.sides]),
        right=right,
        fixed=Matrix(pattern, values.constant),
        varying=values._replace(constant=values.constant[varying], target=targets),
        varying_entries=varying,
    )


def _affine(count: int, targets: Integers, numbers: Integers, factors: Floats) -> Affine:
    varies, constant = numbers != NONE, np.zeros(count)
    constant[targets[~varies]] = factors[~varies]
    return Affine(constant, targets[varies], numbers[varies], factors[varies])


def _spans(periods: Iterable[Mapping[Any, Axes]]) -> list[dict[Any, Span]]:
    spans: list[dict[Any, Span]] = []
    start = 0
    for families in periods:
        spans.append({})
        own = slice(0, 0)
        for name, axes in families.items():
            shape = tuple(map(len, axes))
            own = slice(own.stop, own.stop + math.prod(shape))
            spans[-1][name] = Span(slice(start + own.start, start + own.stop), own, axes, shape)
        start += own.stop
    return spans
