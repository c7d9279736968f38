"""Picking a division by its name, wherever xarray takes its number.

xarray aligns two of its indexes only if they are of one class, so a custom one would keep results from being
added to, or merged with, any plain dataset. Its index therefore stays plain, and the pandas index that it
wraps is a subclass that looks names up, as xarray's own `CFTimeIndex` looks up dates.
"""

from collections.abc import Hashable, Mapping
from functools import cache
from typing import Any, ClassVar

import pandas as pd
import xarray as xr


class DivisionIndex(pd.Index):
    """The divisions' numbers. Each list of names has a subclass, since pandas passes on only the class."""

    numbers: ClassVar[Mapping[str, int]] = {}

    @classmethod
    def of(cls, numbers: pd.Index) -> pd.Index:
        index = numbers.copy()
        index.__class__ = cls  # pandas's constructor gives a plain index, whichever class is called.
        return index

    def append(self, other: Any) -> pd.Index:
        joined = super().append(other)
        return self.of(joined) if type(joined) is pd.Index and joined.dtype == self.dtype else joined

    def _numbered(self, label: Any) -> Any:
        if not isinstance(label, str) or self.dtype.kind != "i":
            return label
        # In a list of names and numbers, NumPy has made the numbers into text.
        others = {str(each): each for each in self.numbers.values()}
        others |= {name.casefold(): each for name, each in self.numbers.items()}
        return self.numbers.get(label, others.get(label.casefold(), label))

    def get_loc(self, key: Hashable) -> Any:
        try:
            return super().get_loc(self._numbered(key))
        except KeyError:
            held = ", ".join(name for name, number in self.numbers.items() if number in self)
            raise KeyError(f"There is no division {key!r}. Use a number, or one of: {held}.") from None

    def get_indexer(self, target: Any, *arguments: Any, **options: Any) -> Any:
        if not pd.api.types.is_numeric_dtype(target):
            target = [self._numbered(label) for label in target]
        return super().get_indexer(target, *arguments, **options)

    def slice_locs(self, start: Any = None, end: Any = None, step: Any = None) -> Any:
        for label in (start, end):
            if isinstance(self._numbered(label), str):
                self.get_loc(label)
        return super().slice_locs(self._numbered(start), self._numbered(end), step)

    def __reduce__(self) -> Any:
        # A pickle holds a plain index, so that it opens without this package.
        return pd.Index(self.to_numpy(), name=self.name).__reduce__()


@cache
def _index_class(numbers: tuple[tuple[str, int], ...]) -> type[DivisionIndex]:
    return type(DivisionIndex.__name__, (DivisionIndex,), {"numbers": dict(numbers)})


def with_division_names(results: xr.Dataset) -> xr.Dataset:
    """The same dataset. Whatever is selected or worked out from it takes names too."""
    if "division" not in results.xindexes or "division_name" not in results.coords:
        return results
    numbers, names = (results.variables[name].values.tolist() for name in ("division", "division_name"))
    index = _index_class(tuple(zip(names, numbers, strict=True))).of(results.indexes["division"])
    return results.assign_coords(division=("division", index, results["division"].attrs))
