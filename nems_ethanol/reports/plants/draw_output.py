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
from nems_ethanol.plant.cashflow.risk import RiskResult
from nems_ethanol.plant.cashflow.sensitivity import BINS
from nems_ethanol.reports.page import Section
from nems_ethanol.reports.plants.draw_charts import sensitivity_charts
from nems_ethanol.reports.plants.draw_tables import Block

# The line with which each statement starts.
_STATEMENTS = {
    "fuel_mgal": "Income statement",
    "interest_earned": "Cash flow",
    "cash_reserve": "Balance sheet",
    "investment": "Investment and value to the owners",
}
_COLUMNS = {
    "fuel_mgal": "Fuel, million gal",
    "fuel_price": "Price, $/gal",
    "owners_cash_flow": "Owners' cash flow",
}


def write_shared_files(
    folder: Path,
    result: BreakevenResult | RiskResult,
    outcomes: Mapping[str, Floats],
    summary: Mapping[str, Any],
) -> None:
    """summary.json, plant.toml, draws.csv and sensitivity.csv."""
    write_json(summary, folder / "summary.json")
    document = {"format_version": 1, **result.plant.model_dump(exclude_none=True)}
    (folder / "plant.toml").write_text(tomli_w.dumps(document), encoding="utf-8", errors="replace")

    columns: dict[str, Any] = {"draw": np.arange(1, result.draws + 1), **outcomes}
    for key, values in result.inputs.items():
        yearly = values.ndim > 1
        columns |= {f"{key}[{year}]": row for year, row in enumerate(values, 1)} if yearly else {key: values}
    write_csv(pd.DataFrame(columns), folder / "draws.csv")

    names = ["input", "coefficient", "change_per_sd", *(f"mean_in_decile_{n}" for n in range(1, BINS + 1))]
    rows = [
        [each.key, each.coefficient, each.change_per_sd, *each.mean_by_decile]
        for each in result.sensitivities
    ]
    write_csv(pd.DataFrame(rows, columns=names), folder / "sensitivity.csv")


def summary_section(blocks: Sequence[Block]) -> Section:
    shown: list[str | pd.DataFrame] = []
    for block in blocks:
        shown += (
            [block]
            if isinstance(block, str)
            else [block.title, pd.DataFrame(block.rows, columns=block.columns)]
        )
    return Section("Results", shown)


def sensitivity_sections(result: BreakevenResult | RiskResult, axis: str) -> list[Section]:
    return (
        [Section("Sensitivity", sensitivity_charts(result.sensitivities, axis))]
        if result.sensitivities
        else []
    )


def statement_sections(lines: Mapping[str, Floats]) -> list[Section]:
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
    note = "With every input at its mean and at the market price, in millions of dollars of the day."
    years = {"Year": lines["year"].astype(int)}
    return [Section(heading, [note, pd.DataFrame(years | columns)]) for heading, columns in groups.items()]


def sources_section(result: BreakevenResult | RiskResult) -> Section:
    return Section("Sources", [pd.DataFrame(list(result.plant.sources.items()), columns=["Input", "Source"])])
