"""The output folder of a risk study."""

from pathlib import Path

import pandas as pd

from nems_ethanol.files.output import output_folder
from nems_ethanol.files.spreadsheet import write_csv
from nems_ethanol.plant.cashflow.risk import RiskResult
from nems_ethanol.reports.names import readable
from nems_ethanol.reports.page import Section, write_page
from nems_ethanol.reports.plants import draw_output as shared
from nems_ethanol.reports.plants.draw_charts import cumulative, fan, fan_table, histogram
from nems_ethanol.reports.plants.draw_grid import grid_story
from nems_ethanol.reports.plants.draw_story import risk_story
from nems_ethanol.reports.plants.input_names import input_name
from nems_ethanol.reports.plants.risk_summary import subtitle, summary_blocks, summary_json

KIND = "risk study"


def write_risk(result: RiskResult, out: Path, other: RiskResult | None = None) -> None:
    axis = f"NPV, million {result.plant.dollar_year} dollars"
    zero = ("Breaks even", 0.0)
    values = [(result.name, result.npv)] + ([(f"Against: {other.name}", other.npv)] if other else [])
    fans = {line: fan_table(line, yearly) for line, yearly in result.yearly.items()}
    charts = [
        histogram("Net present value", axis, result.npv, zero),
        cumulative("Net present value, cumulative", axis, values, zero),
    ]
    sections = [
        Section("In brief", [*risk_story(result), *grid_story(result)]),
        shared.summary_section([result.plant.description, *summary_blocks(result, other, input_name)]),
        *shared.grid_sections(result),
        Section("Distributions", charts),
        *shared.price_sections(result),
        Section("Year by year", [fan(readable(line), table) for line, table in fans.items()]),
        *shared.sensitivity_sections(result, axis),
        *shared.statement_sections(result.statements),
        shared.sources_section(result),
    ]
    with output_folder(out, KIND) as folder:
        shared.write_shared_files(folder, result, {"npv": result.npv}, summary_json(result, other))
        write_csv(pd.DataFrame(result.statements), folder / "statements.csv")
        write_csv(pd.concat(fans.values(), ignore_index=True), folder / "fans.csv")
        write_page(
            folder / "report.html", f"Financial risk: {Path(result.name).stem}", subtitle(result), sections
        )
