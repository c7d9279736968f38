"""A risk study in brief, as text and as JSON."""

from dataclasses import asdict
from typing import Any

from nems_ethanol.plant.cashflow.risk import RiskResult
from nems_ethanol.plant.cashflow.risk_grid import Grid
from nems_ethanol.reports.plants import draw_tables as tables


def summary_json(
    result: RiskResult, other: RiskResult | None = None, grid: Grid | None = None
) -> dict[str, Any]:
    cells = (
        {"grid": {"keys": list(grid.axes), "cells": [asdict(cell) for cell in grid.cells]}} if grid else {}
    )
    return {
        **tables.header(result),
        "npv_mean": result.npv_mean,
        "npv_sd": result.npv_sd,
        "npv_deterministic": result.npv_at_means,
        "npv_percentiles": result.summary.percentiles,
        "probability_positive": result.probability_positive,
        "crops": {name: asdict(crop) for name, crop in result.crops.items()},
        "sensitivity": [asdict(each) for each in result.sensitivities],
        **cells,
        **tables.comparison(result, other),
    }


def subtitle(result: RiskResult) -> str:
    return f"{result.draws:,} draws, seed {result.seed}, {result.plant.dollar_year} dollars"


def summary_blocks(
    result: RiskResult, other: RiskResult | None = None, grid: Grid | None = None
) -> list[tables.Block]:
    crops = [
        [
            name,
            f"{crop.acres:,.0f}",
            f"{crop.tons:,.0f}",
            f"{crop.standing_cost:,.2f}",
            f"{crop.delivered_cost:,.2f}",
        ]
        for name, crop in result.crops.items()
    ]
    npv = {"NPV, $ million": (result.npv_at_means, result.summary, ",.1f")}
    blocks: list[tables.Block] = [
        tables.summary_table(f"Net present value to year {result.plant.operation.years}", npv),
        f"Chance of a positive NPV: {result.probability_positive:.1%}.",
        tables.StudyTable(
            f"Mean feedstock a year, in {result.plant.feedstock.unit.replace('_', ' ')}s",
            ["Crop", "Acres", "Tons", "Standing, $/ton", "Delivered, $/ton"],
            crops,
        ),
        *tables.sensitivity_tables(result.sensitivities, "NPV", ",.1f"),
    ]
    if grid:
        blocks.append(tables.StudyTable(grid.title(), *grid.chance_table()))
    if other:
        blocks.append(f"In NPV, {tables.dominance_text(result.against(other), result.name, other.name)}")
    return blocks
