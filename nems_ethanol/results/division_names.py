"""Picking a division by its name, wherever xarray's `sel` takes its number.

xarray aligns two indexes only if they are of one class, so an index of our own would keep results from being
added to, or merged with, any plain dataset. The plain index therefore stays, and that one object is given a
`sel` that knows the names.
"""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import xarray as xr


def accept_division_names(results: xr.Dataset) -> None:
    """Whatever is selected or worked out from `results` accepts them too, as long as it keeps its index."""
    if "division" in results.xindexes and "division_name" in results.variables:
        names, numbers = (results.variables[name].values.tolist() for name in ("division_name", "division"))
        with suppress(AttributeError):  # A later xarray may lock its indexes, and numbers must still work.
            _accept(results.xindexes["division"], dict(zip(names, numbers, strict=True)))


def _accept(index: Any, numbers: Mapping[str, int]) -> Any:
    plain = type(index)(index.index, index.dim, index.coord_dtype)

    def sel(labels: Mapping[Any, Any], *arguments: Any, **options: Any) -> Any:
        held = {name: number for name, number in numbers.items() if number in plain.index}
        return plain.sel(
            {key: _numbered(label, held) for key, label in labels.items()}, *arguments, **options
        )

    index.sel = sel
    # xarray makes each copy or part of an index with this.
    index._replace = lambda *arguments, **options: _accept(plain._replace(*arguments, **options), numbers)
    # A pickle holds the plain index, so that it opens without this package.
    index.__reduce_ex__ = plain.__reduce_ex__
    return index


def _numbered(label: Any, numbers: Mapping[str, int]) -> Any:
    if isinstance(label, str):
        found = numbers.get(
            label, {name.casefold(): each for name, each in numbers.items()}.get(label.casefold())
        )
        if found is None:
            raise KeyError(f"There is no division '{label}'. Use a number, or one of: {', '.join(numbers)}.")
        return found
    if isinstance(label, slice):
        return slice(_numbered(label.start, numbers), _numbered(label.stop, numbers), label.step)
    if isinstance(label, list) or (
        isinstance(label, np.ndarray) and label.ndim == 1 and label.dtype.kind in "OU"
    ):
        return [_numbered(each, numbers) for each in label]
    return label
