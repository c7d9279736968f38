"""The output folder of a risk study."""

from pathlib import Path

import numpy as np
import pandas as pd

from nems_ethanol.arrays import Floats
from nems_ethanol.files.output import output_folder
from nems_ethanol.files.spreadsheet import write_csv
from nems_ethanol.plant.cashflow.risk import RiskResult
from nems_ethanol.plant.cashflow.risk_grid import Grid
from nems_ethanol.reports.page import Section, write_page
from nems_ethanol.reports.plants import draw_output as shared
from nems_ethanol.reports.plants.draw_charts import cumulative, fan, histogram
from nems_ethanol.reports.plants.risk_summary import subtitle, summary_blocks, summary_json
from nems_ethanol.uncertainty.summary import PERCENTILES

KIND = "risk study"


def write_risk(
    result: RiskResult, out: Path, other: RiskResult | None = None, grid: Grid | None = None
) -> None:
    axis = f"NPV, million {result.plant.dollar_year} dollars"
    zero = ("Breaks even", 0.0)
    values = [(result.name, result.npv)] + ([(f"Against: {other.name}", other.npv)] if other else [])
    fans = {line: _fan_table(line, yearly) for line, yearly in result.yearly.items()}
    charts = [
        histogram("Net present value", axis, result.npv, zero),
        cumulative("Net present value, cumulative", axis, values, zero),
    ]
    sections = [
        shared.summary_section([result.plant.description, *summary_blocks(result, other, grid)]),
        Section("Distributions", charts),
        Section(
            "Year by year", [fan(line.replace("_", " ").capitalize(), table) for line, table in fans.items()]
        ),
        *shared.sensitivity_sections(result, axis),
        *shared.statement_sections(result.statements),
        shared.sources_section(result),
    ]
    with output_folder(out, KIND) as folder:
        shared.write_shared_files(folder, result, {"npv": result.npv}, summary_json(result, other, grid))
        write_csv(pd.DataFrame(result.statements), folder / "statements.csv")
        write_csv(pd.concat(fans.values(), ignore_index=True), folder / "fans.csv")
        if grid:
            rows = [
                [*cell.values, cell.probability_positive, cell.npv_mean, cell.npv_sd] for cell in grid.cells
            ]
            columns = [*grid.axes, "probability_positive", "npv_mean", "npv_sd"]
            write_csv(pd.DataFrame(rows, columns=columns), folder / "grid.csv")
        write_page(
            folder / "report.html", f"Financial risk: {Path(result.name).stem}", subtitle(result), sections
        )


def _fan_table(line: str, yearly: Floats) -> pd.DataFrame:
    levels = zip(PERCENTILES, np.percentile(yearly, PERCENTILES, axis=1), strict=True)
    columns = {"line": line, "year": np.arange(1, len(yearly) + 1), "mean": yearly.mean(axis=1)}
    return pd.DataFrame(columns | {f"p{level}": values for level, values in levels})
