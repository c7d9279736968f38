"""The grid of a breakeven or risk study, as tables, a chart and sentences."""

import itertools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import plotly.graph_objects as go

from nems_ethanol.plant.cashflow.breakeven import BreakevenResult
from nems_ethanol.plant.cashflow.grid import Cell, Grid
from nems_ethanol.plant.cashflow.risk import RiskResult
from nems_ethanol.reports.plants.draw_tables import Block, StudyTable, number
from nems_ethanol.reports.plants.input_names import input_words
from nems_ethanol.reports.plants.response_chart import response_chart, value_text
from nems_ethanol.reports.prose import listed


class Shown(NamedTuple):
    title: str
    unit: str
    style: str


_SHOWN = {
    "mean": Shown("Mean breakeven price", "$/{fuel}", ",.3f"),
    "probability_positive": Shown("Chance of a positive NPV", "", ".1%"),
    "probability_of_loss": Shown("Chance of a loss", "", ".1%"),
    "npv_mean": Shown("Mean NPV", "$ million", ",.1f"),
}


def grid_json(grid: Grid | None) -> dict[str, Any]:
    if grid is None:
        return {}
    cells = [{"values": cell.values, **cell.figures} for cell in grid.cells]
    return {"grid": {"keys": list(grid.axes), "cells": cells}}


def grid_tables(result: BreakevenResult | RiskResult, name: Callable[[str], str] = str) -> list[Block]:
    """One key has its results side by side. Two have a table for each result, with the first key down."""
    if (grid := result.grid) is None:
        return []
    (down, values), *across = grid.axes.items()
    shown = _shown(grid, result.plant.fuel.unit)
    if not across:
        rows = [
            [
                value_text(cell.values[0]),
                *(number(cell.figures[key], each.style) for key, each in shown.items()),
            ]
            for cell in grid.cells
        ]
        return [StudyTable("Results at each value", [name(down), *map(_heading, shown.values())], rows)]
    other, columns = across[0]
    tables: list[Block] = []
    for key, each in shown.items():
        figures = (number(cell.figures[key], each.style) for cell in grid.cells)
        rows = [[value_text(value), *itertools.islice(figures, len(columns))] for value in values]
        title = f"{_heading(each)}. {name(down)} runs down, and {_lower(name(other))} across"
        tables.append(StudyTable(title, [name(down), *map(value_text, columns)], rows))
    return tables


def grid_chart(grid: Grid, fuel_unit: str) -> go.Figure:
    key, each = _leading(grid, fuel_unit)
    figure = response_chart(grid.table, list(grid.axes), key, each.title, each.unit or "Chance")
    return figure if each.unit else figure.update_yaxes(tickformat=".0%")


def grid_story(result: BreakevenResult | RiskResult) -> list[str]:
    if (grid := result.grid) is None:
        return []
    key, each = _leading(grid, result.plant.fuel.unit)
    cells = sorted(
        (cell for cell in grid.cells if not math.isnan(cell.figures[key])), key=lambda c: c.figures[key]
    )
    if not cells:
        return []

    def place(cell: Cell) -> str:
        pairs = zip(grid.axes, cell.values, strict=True)
        return listed([f"{input_words(name)} at {value_text(value)}" for name, value in pairs])

    low, high = (
        f"{number(cell.figures[key], each.style)} {each.unit}".strip() for cell in (cells[0], cells[-1])
    )
    opening = f"Over the grid, the {_lower(each.title)}"
    if low == high:
        return [f"{opening} stays at {low}."]
    return [f"{opening} runs from {low}, with {place(cells[0])}, to {high}, with {place(cells[-1])}."]


def _shown(grid: Grid, fuel_unit: str) -> dict[str, Shown]:
    """A risk study shows one of its two chances. A plant with no selling price has no chance and no NPV."""
    figures = grid.cells[0].figures
    hidden = "probability_of_loss" if "probability_positive" in figures else ""
    return {
        key: each._replace(unit=each.unit.format(fuel=fuel_unit))
        for key, each in _SHOWN.items()
        if key in figures and key != hidden and (key == "mean" or not math.isnan(figures[key]))
    }


def _leading(grid: Grid, fuel_unit: str) -> tuple[str, Shown]:
    """The first result that the grid moves. The selling price, for one, leaves the breakeven price alone."""
    shown = _shown(grid, fuel_unit)
    moved = (
        key
        for key, each in shown.items()
        if len({number(c.figures[key], each.style) for c in grid.cells}) > 1
    )
    key = next(moved, next(iter(shown)))
    return key, shown[key]


def _heading(shown: Shown) -> str:
    return f"{shown.title}, {shown.unit}" if shown.unit else shown.title


def _lower(text: str) -> str:
    return text if text[1:2].isupper() else text[:1].lower() + text[1:]
