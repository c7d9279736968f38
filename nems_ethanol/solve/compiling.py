"""The Pyomo statement as a sparse matrix, compiled once for all years and runs of the same structure."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo
from numpy.typing import NDArray
from pyomo.core.expr import ExpressionReplacementVisitor
from pyomo.repn import generate_standard_repn

from nems_ethanol.arrays import Floats, Integers
from nems_ethanol.core.named_arrays import Array, Axes
from nems_ethanol.solve.sparse import Matrix, Pattern
from nems_ethanol.solve.statement import Source, StatedRows, Structure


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
    stated, row_declarations = StatedRows(structure), structure.assembly.rows
    terms = _terms(stated)
    # A row's terms are all on its left, so those with no variable change sign on their way to the right.
    right = _affine([{n: -factor for n, factor in row.pop(None, {}).items()} for row in terms])
    entries = {(at, column): factors for at, row in enumerate(terms) for column, factors in row.items()}
    rows, columns = _cells(entries)
    order = np.lexsort((rows, columns))
    values = np.array([each.get(None, 0.0) for each in entries.values()], dtype=float)
    varying = {at: each for at, each in enumerate(entries.values()) if each.keys() != {None}}
    pattern = Pattern((len(stated.sides), len(stated.columns)), rows[order], columns[order])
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
        fixed=Matrix(pattern, values[order]),
        varying=_affine(list(varying.values())),
        varying_entries=order.argsort()[list(varying)],
    )


# By a number's place, or None for the constant.
Factors = dict[int | None, float]


def _terms(stated: StatedRows) -> list[dict[int | None, Factors]]:
    """Each row's left side less its right: the factors of each column, and under None those of no column.

    The numbers are swapped for variables, so that Pyomo collects a number times a variable as a product.
    """
    stated.model.stand_in = pyo.Var(range(len(stated.numbers)))
    stand_ins = list(stated.model.stand_in.values())
    swaps = {id(number): stand_in for number, stand_in in zip(stated.numbers, stand_ins, strict=True)}
    column_at, number_at = (
        {id(each): at for at, each in enumerate(them)} for them in (stated.columns, stand_ins)
    )
    swap, rows = ExpressionReplacementVisitor(swaps).walk_expression, []
    for row in stated.sides:
        form = generate_standard_repn(swap(row.left - row.right))
        pairs = [pair if id(pair[0]) in column_at else pair[::-1] for pair in form.quadratic_vars]
        if form.nonlinear_expr is not None or not all(
            id(column) in column_at and id(number) in number_at for column, number in pairs
        ):
            raise ValueError(
                f"In the row {row.name}[{row.index}], a term is more than one number times one variable. "
                "Work out a product or a ratio of numbers as a number of its own."
            )
        terms: dict[int | None, Factors] = {None: {None: form.constant}}
        for member, factor in zip(form.linear_vars, form.linear_coefs, strict=True):
            terms.setdefault(column_at.get(id(member)), {})[number_at.get(id(member))] = factor
        for (column, number), factor in zip(pairs, form.quadratic_coefs, strict=True):
            terms.setdefault(column_at[id(column)], {})[number_at[id(number)]] = factor
        rows.append(terms)
    return rows


def _affine(values: list[Factors]) -> Affine:
    terms = {(at, n): factor for at, each in enumerate(values) for n, factor in each.items() if n is not None}
    constant = np.array([each.get(None, 0.0) for each in values], dtype=float)
    return Affine(constant, *_cells(terms), np.array(list(terms.values()), dtype=float))


def _cells(pairs: Iterable[Any]) -> tuple[Integers, Integers]:
    first, second = np.array(list(pairs), dtype=np.intp).reshape(-1, 2).T
    return first, second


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
