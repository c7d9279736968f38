"""The LP's sparse matrix, in NumPy alone.

Once SciPy is imported, Pyomo imports `scipy.stats` too, which takes longer than two projections.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from nems_ethanol.arrays import Floats, Integers


@dataclass(frozen=True, eq=False)
class Pattern:
    """Where a matrix has entries, in order of column and then of row."""

    shape: tuple[int, int]
    rows: Integers
    columns: Integers

    @cached_property
    def starts(self) -> Integers:
        """Each column's first entry, and then the count of all."""
        return self.columns.searchsorted(np.arange(self.shape[1] + 1))

    def cells(self, chosen: Integers) -> tuple[Any, Any, Integers]:
        """Of some columns: where each starts, and their entries' rows and places. HiGHS counts in 32 bits."""
        first = self.starts[chosen]
        counts = self.starts[chosen + 1] - first
        starts = counts.cumsum() - counts
        entries = np.arange(counts.sum()) + (first - starts).repeat(counts)
        return starts.astype(np.int32), self.rows[entries].astype(np.int32), entries


@dataclass(frozen=True, eq=False)
class Matrix:
    pattern: Pattern
    values: Floats

    def left_sides(self, flows: Floats) -> Floats:
        pattern = self.pattern
        return _product(self.values, flows, pattern.columns, pattern.rows, pattern.shape[0])

    def worth(self, duals: Floats, wanted: slice = slice(None)) -> Floats:
        """What a unit of each variable earns in the rows. Those that are not `wanted` are left at zero."""
        pattern = self.pattern
        first, end, _ = wanted.indices(pattern.shape[1])
        own = slice(pattern.starts[first], pattern.starts[end])
        return _product(self.values[own], duals, pattern.rows[own], pattern.columns[own], pattern.shape[1])

    def corner(self, row_count: int, column_count: int) -> "Matrix":
        """The first rows of the first columns."""
        rows, columns = self.pattern.rows, self.pattern.columns
        kept = (rows < row_count) & (columns < column_count)
        return Matrix(Pattern((row_count, column_count), rows[kept], columns[kept]), self.values[kept])

    def to_scipy(self) -> Any:
        from scipy.sparse import csc_array

        kept = self.values != 0
        cells = self.pattern.rows[kept], self.pattern.columns[kept]
        return csc_array((self.values[kept], cells), self.pattern.shape)


def _product(values: Floats, vector: Floats, sources: Integers, targets: Integers, count: int) -> Floats:
    terms = vector.take(sources, mode="clip")  # Nothing is clipped, but this skips a slow check of bounds.
    terms *= values
    return np.bincount(targets, terms, count).astype(float, copy=False)
