"""The output folder of a breakeven study."""

from pathlib import Path

import pandas as pd

from nems_ethanol.files.output import output_folder
from nems_ethanol.files.spreadsheet import write_csv
from nems_ethanol.plant.cashflow.breakeven import BreakevenResult
from nems_ethanol.reports.page import Section, write_page
from nems_ethanol.reports.plants import draw_output as shared
from nems_ethanol.reports.plants.breakeven_summary import subtitle, summary_blocks, summary_json
from nems_ethanol.reports.plants.draw_charts import cumulative, histogram
from nems_ethanol.reports.plants.draw_grid import grid_story
from nems_ethanol.reports.plants.draw_story import breakeven_story
from nems_ethanol.reports.plants.input_names import input_name

KIND = "breakeven study"


def write_breakeven(result: BreakevenResult, out: Path, other: BreakevenResult | None = None) -> None:
    axis = f"Breakeven price, {result.plant.dollar_year} $/{result.plant.fuel.unit}"
    market = ("Market price", result.at_means["market_price"])
    prices = [(result.name, result.outcomes["breakeven_price"])]
    if other:
        prices.append((f"Against: {other.name}", other.outcomes["breakeven_price"]))
    npv_axis = f"NPV at the market price, million {result.plant.dollar_year} dollars"
    charts = [
        histogram("Breakeven price", axis, result.outcomes["breakeven_price"], market),
        cumulative("Chance of breaking even at each price", axis, prices, market),
    ]
    if result.has_price:
        npv = [(result.name, result.outcomes["npv"])]
        charts.append(cumulative("Net present value", npv_axis, npv, ("Breaks even", 0)))
        accounts = shared.statement_sections(result.statements_at_market)
    else:
        accounts = (
            shared.statement_sections(result.statements_at_breakeven, "breakeven")
            if result.statements_at_breakeven
            else []
        )
    sections = [
        Section("In brief", [*breakeven_story(result), *grid_story(result)]),
        shared.summary_section([result.plant.description, *summary_blocks(result, other, input_name)]),
        *shared.grid_sections(result),
        Section("Distributions", charts),
        *shared.price_sections(result),
        *shared.sensitivity_sections(result, axis),
        *accounts,
        shared.sources_section(result),
    ]
    with output_folder(out, KIND) as folder:
        shared.write_shared_files(folder, result, result.outcomes, summary_json(result, other))
        if result.has_price:
            write_csv(pd.DataFrame(result.statements_at_market), folder / "statements.csv")
        if result.statements_at_breakeven:
            write_csv(pd.DataFrame(result.statements_at_breakeven), folder / "statements_at_breakeven.csv")
        write_page(
            folder / "report.html", f"Breakeven price: {Path(result.name).stem}", subtitle(result), sections
        )
