"""The `run` command."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated
from warnings import catch_warnings, filterwarnings

import typer

from nems_ethanol.cli.cases import CaseArgument, ScenarioOption, default_folder, load
from nems_ethanol.cli.printing import JsonOption, OutOption, SetOption, console, print_json, print_table, say
from nems_ethanol.errors import Problem

if TYPE_CHECKING:
    import pandas as pd

SHORTAGES_SHOWN = 10
_COLUMNS = {
    "year": ("Year", "d"),
    "production_mgal": ("Production", ",.0f"),
    "cellulosic_mgal": ("Cellulosic", ",.0f"),
    "ethanol_percent": ("Blend %", ".1f"),
    "plant_gate_price": ("Plant gate", ".2f"),
    "delivered_price": ("Delivered", ".2f"),
    "rin_price": ("D6 RIN", ".2f"),
}


def run(
    case: CaseArgument = "reference",
    scenarios: ScenarioOption = None,
    pairs: SetOption = None,
    out: OutOption = None,
    engine: Annotated[
        str | None, typer.Option(metavar="matrix|pyomo", help="matrix is fast; pyomo takes other solvers.")
    ] = None,
    solver: Annotated[str, typer.Option(metavar="NAME", help="Any LP solver that Pyomo knows.")] = "highs",
    as_json: JsonOption = False,
) -> None:
    """Project a case year by year, and write its results."""
    from rich.progress import Progress

    from nems_ethanol.files.output import check_output_folder

    loaded = load(case, scenarios, pairs, as_json)
    folder = out or default_folder(loaded)

    from nems_ethanol.reports.run.folder import RUN, write_results
    from nems_ethanol.results.headline import headline, milestone_years
    from nems_ethanol.results.stored_run import SOLVER_WARNING, run_record
    from nems_ethanol.results.tables import shortages
    from nems_ethanol.run.project import project

    check_output_folder(folder, RUN)
    with Progress(console=console(stderr=True), disable=as_json) as progress, catch_warnings():
        filterwarnings("ignore", "The solver '")  # It is shown below, as the other warnings are.
        task = progress.add_task(f"Clearing {len(loaded.years)} years", total=len(loaded.years) + 1)
        results = project(loaded, engine=engine, solver=solver, on_year=lambda _: progress.advance(task))
        write_results(results, folder)
        progress.advance(task)

    summary, unmet = headline(results), shortages(results)
    doubts = [Problem(text, file="--solver")] if (text := results.attrs.get(SOLVER_WARNING)) else []
    if as_json:
        records = {"summary": summary.to_dict("records"), "shortages": unmet.to_dict("records")}
        warnings = [asdict(warning) for warning in (*loaded.warnings, *doubts)]
        print_json({"ok": True, "folder": folder, **run_record(results), **records, "warnings": warnings})
        return
    shown = summary[summary["year"].isin(milestone_years(list(loaded.years)))].to_dict("records")
    print_table(
        f"{results.attrs['title']}: million gallons, and {loaded.settings.dollar_year} dollars a gallon",
        [title for title, _ in _COLUMNS.values()],
        [[format(row[name], style) for name, (_, style) in _COLUMNS.items()] for row in shown],
    )
    _print_shortages(unmet, loaded.settings.shortage_usd_per_gal)
    for warning in doubts:
        say(f"Warning: {warning}", stderr=True)
    say(f"Results are in {folder}")


def _print_shortages(unmet: "pd.DataFrame", penalty: float) -> None:
    if unmet.empty:
        return
    rows = [(row.year, row.division, row.cause, f"{row.unmet_mgal:,.1f}") for row in unmet.itertuples()]
    title = f"SHORTAGE: demand is unmet, and prices there reflect a penalty of ${penalty:g} a gallon."
    print_table(title, ["Year", "Division", "Cause", "Million gal"], rows[:SHORTAGES_SHOWN], left=3)
    if len(rows) > SHORTAGES_SHOWN:
        say(f"shortages.csv has all {len(rows)}.")
