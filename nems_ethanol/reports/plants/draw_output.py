"""The files and page sections that the breakeven and risk studies share."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import tomli_w

from nems_ethanol.arrays import Floats
from nems_ethanol.files.spreadsheet import write_csv
from nems_ethanol.files.strict_json import write_json
from nems_ethanol.plant.cashflow.breakeven import BreakevenResult
from nems_ethanol.plant.cashflow.market_prices import NAMED_CREDITS
from nems_ethanol.plant.cashflow.risk import RiskResult
from nems_ethanol.plant.cashflow.sensitivity import BINS
from nems_ethanol.reports.page import Section, TextTable
from nems_ethanol.reports.plants.draw_charts import fan, fan_table, sensitivity_charts
from nems_ethanol.reports.plants.draw_grid import grid_chart
from nems_ethanol.reports.plants.draw_tables import Block
from nems_ethanol.reports.plants.input_names import CREDIT_LINES, input_name

# The line with which each statement starts.
_STATEMENTS = {
    "fuel_mgal": "Income statement",
    "interest_earned": "Cash flow",
    "cash_reserve": "Balance sheet",
    "investment": "Investment and value to the owners",
    **dict.fromkeys(CREDIT_LINES, "Parts of the credits"),
}
_COLUMNS = {
    "fuel_mgal": "Fuel, million gal",
    "fuel_price": "Price, $/gal",
    "owners_cash_flow": "Owners' cash flow",
    **CREDIT_LINES,
}


def write_shared_files(
    folder: Path,
    result: BreakevenResult | RiskResult,
    outcomes: Mapping[str, Floats],
    summary: Mapping[str, Any],
) -> None:
    """summary.json, plant.toml, draws.csv and sensitivity.csv, and any grid.csv and prices.csv."""
    write_json(summary, folder / "summary.json")
    document = {"format_version": 1, **result.plant.model_dump(exclude_none=True)}
    (folder / "plant.toml").write_text(tomli_w.dumps(document), encoding="utf-8", errors="replace")

    columns: dict[str, Any] = {"draw": np.arange(1, result.draws + 1), **outcomes}
    swinging = {each.key for each in result.plant.yearly_prices.values()}
    last: dict[str, Floats] = {}
    for key, values in result.inputs.items():
        if values.ndim == 1:
            columns[key] = values
            continue
        by_year = {f"{key}[{year}]": row for year, row in enumerate(values, 1)}
        if key in swinging and key not in result.plant.drawn_each_year:
            # Giving a price a swing must not take away, or move, the column that it had.
            columns[key] = values.mean(axis=0)
            last |= by_year
        else:
            columns |= by_year
    write_csv(pd.DataFrame(columns | last), folder / "draws.csv")

    names = ["input", "coefficient", "change_per_sd", *(f"mean_in_decile_{n}" for n in range(1, BINS + 1))]
    rows = [
        [each.key, each.coefficient, each.change_per_sd, *each.mean_by_decile]
        for each in result.sensitivities
    ]
    write_csv(pd.DataFrame(rows, columns=names), folder / "sensitivity.csv")
    if result.grid:
        write_csv(result.grid.table, folder / "grid.csv")
    if prices := _price_fans(result):
        write_csv(pd.concat(prices.values(), ignore_index=True), folder / "prices.csv")


def _price_fans(result: BreakevenResult | RiskResult) -> dict[str, pd.DataFrame]:
    """Each price that swings or comes from a market, by operating year and in the file's dollars."""
    if result.prices_from:
        return {key: fan_table(key, paths) for key, paths in result.prices_from.paths.items()}
    keys = (each.key for each in result.plant.yearly_prices.values())
    return {key: fan_table(key, result.inputs[key]) for key in keys if key in result.inputs}


def price_sections(result: BreakevenResult | RiskResult) -> list[Section]:
    fans, year = _price_fans(result), result.plant.dollar_year
    feedstock = result.plant.feedstock.unit.replace("_", " ")
    units = {"fuel.price": result.plant.fuel.unit, "feedstock.price": feedstock, "credits.tax_credit": "gal"}
    units |= dict.fromkeys(NAMED_CREDITS, "gal") | {"capture.extra_45z": "t", "capture.premium": "t"}
    charts = [
        fan(input_name(key), fans[key], f"{year} $/{unit}")
        for key, unit in units.items()
        if key in fans and fans[key]["mean"].any()
    ]
    return [Section("Prices by year", charts)] if charts else []


def grid_sections(result: BreakevenResult | RiskResult) -> list[Section]:
    return [Section("Grid", [grid_chart(result.grid, result.plant.fuel.unit)])] if result.grid else []


def summary_section(blocks: Sequence[Block]) -> Section:
    shown: list[str | TextTable] = []
    for block in blocks:
        shown += (
            [block]
            if isinstance(block, str)
            else [block.title, TextTable(block.columns, block.rows, block.left)]
        )
    return Section("Results", shown)


def sensitivity_sections(result: BreakevenResult | RiskResult, axis: str) -> list[Section]:
    return (
        [Section("Sensitivity", sensitivity_charts(result.sensitivities, axis))]
        if result.sensitivities
        else []
    )


def statement_sections(lines: Mapping[str, Floats], price: str = "market") -> list[Section]:
    """The year-by-year tables, without the lines that are zero throughout."""
    groups: dict[str, dict[str, Floats]] = {}
    heading = ""
    for name, values in lines.items():
        heading = _STATEMENTS.get(name, heading)
        if name == "interest_earned":
            groups[heading] = {"Net cash income": lines["net_cash_income"], "Tax": lines["tax"]}
        if heading and np.nan_to_num(values).any():
            column = _COLUMNS.get(name, name.replace("_", " ").capitalize())
            groups.setdefault(heading, {})[column] = values
    note = f"With every input at its mean and at the {price} price, in millions of dollars of the day."
    years = {"Year": lines["year"].astype(int)}
    return [Section(heading, [note, pd.DataFrame(years | columns)]) for heading, columns in groups.items()]


def sources_section(result: BreakevenResult | RiskResult) -> Section:
    rows = [(input_name(key), source) for key, source in result.plant.sources.items()]
    return Section("Sources", [pd.DataFrame(rows, columns=["Input", "Source"])])
