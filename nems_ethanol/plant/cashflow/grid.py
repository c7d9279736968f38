"""A breakeven or risk study over a grid of one or two inputs."""

import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from nems_ethanol.errors import InputError, Problem

MAXIMUM_CELLS = 400
MAXIMUM_GRID_DRAWS = 20_000_000

Changes = Mapping[str, Any]


@dataclass(frozen=True)
class Cell:
    values: tuple[Any, ...]
    figures: dict[str, float]


@dataclass(frozen=True, repr=False)
class Grid:
    """The cells run through the last key's values fastest."""

    axes: dict[str, Sequence[Any]]
    cells: list[Cell]

    @property
    def table(self) -> pd.DataFrame:
        """A row for each cell, with a column for each key and each result."""
        return pd.DataFrame(
            dict(zip(self.axes, cell.values, strict=True)) | cell.figures for cell in self.cells
        )

    def __repr__(self) -> str:
        return f"<Grid of {len(self.cells)} cells over {' and '.join(self.axes)}; see .table>"


def run_grid(
    values: Mapping[str, Iterable[Any]],
    draws: int,
    overrides: Changes | None,
    check: Callable[[Changes], object],
    figures: Callable[[Changes], dict[str, float]],
) -> Grid:
    """`check` every combination of the keys' values, and only then work out the `figures` of each."""
    if any(isinstance(each, str) or not isinstance(each, Iterable) for each in values.values()):
        raise InputError(Problem("A key of the grid has no list of values.", "Give each a list.", "--grid"))
    axes: dict[str, Sequence[Any]] = {
        key: [value.item() if isinstance(value, np.generic) else value for value in each]
        for key, each in values.items()
    }
    count = math.prod(map(len, axes.values()))
    if len(axes) not in (1, 2) or count == 0:
        raise InputError(Problem("A grid takes one or two keys.", "Give each at least one value.", "--grid"))
    if "dollar_year" in axes:
        mend = "Give it one value with --set, and vary another input."
        raise InputError(
            Problem("The cells would be in different dollars.", mend, "--grid", key="dollar_year")
        )
    if count > MAXIMUM_CELLS or count * draws > MAXIMUM_GRID_DRAWS:
        message = f"The grid has {count:,} cells of {draws:,} draws."
        mend = f"Keep to {MAXIMUM_CELLS} cells and {MAXIMUM_GRID_DRAWS:,} draws in all."
        raise InputError(Problem(message, mend, "--grid"))
    fixed = {key: value for key, value in (overrides or {}).items() if key not in axes}
    points = list(itertools.product(*axes.values()))
    changes = [fixed | dict(zip(axes, point, strict=True)) for point in points]
    problems: list[Problem] = []
    for change in changes:
        try:
            check(change)
        except InputError as error:
            # The study has run with the overrides alone, so the fault is the grid's.
            problems += (
                replace(each, file=each.file and each.file.replace("--set", "--grid"))
                for each in error.problems
            )
    if problems:
        raise InputError(*problems)
    return Grid(axes, [Cell(point, figures(change)) for point, change in zip(points, changes, strict=True)])
