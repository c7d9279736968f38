"""The chance of a positive net present value over a grid of one or two inputs."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nems_ethanol.errors import InputError, Problem
from nems_ethanol.plant.cashflow.risk import load_risk_file, plant_risk

MAXIMUM_CELLS = 400
MAXIMUM_GRID_DRAWS = 20_000_000


@dataclass(frozen=True)
class Cell:
    values: tuple[Any, ...]
    probability_positive: float
    npv_mean: float
    npv_sd: float


@dataclass(frozen=True)
class Grid:
    """The cells run through the last key's values fastest."""

    axes: dict[str, Sequence[Any]]
    cells: list[Cell]

    def chance_table(self) -> tuple[list[str], list[list[str]]]:
        """Headings and rows of text: the first key runs down, and the second across."""
        down, *across = self.axes.items()
        headings = [value_text(value) for _, values in across for value in values] or ["Chance"]
        chances = iter(f"{cell.probability_positive:.1%}" for cell in self.cells)
        rows = [[value_text(value), *itertools.islice(chances, len(headings))] for value in down[1]]
        return [down[0], *headings], rows

    def title(self) -> str:
        down, *across = self.axes
        return f"Chance of a positive NPV by {down}" + "".join(
            f" (down) and {key} (across)" for key in across
        )


def value_text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.10g}"
    return str(value).lower() if isinstance(value, bool) else str(value)


def risk_grid(
    name_or_path: str | Path,
    axes: Mapping[str, Sequence[Any]],
    *,
    draws: int = 10_000,
    seed: int = 0,
    overrides: Mapping[str, Any] | None = None,
) -> Grid:
    """Run every combination of the axes' values on the same random numbers."""
    count = math.prod(len(values) for values in axes.values())
    if len(axes) not in (1, 2) or count == 0:
        raise InputError(Problem("A grid takes one or two keys.", "Give each at least one value.", "--grid"))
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
            load_risk_file(name_or_path, change)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    cells = []
    for point, change in zip(points, changes, strict=True):
        result = plant_risk(name_or_path, draws=draws, seed=seed, overrides=change)
        cells.append(Cell(point, result.probability_positive, result.npv_mean, result.npv_sd))
    return Grid(dict(axes), cells)
