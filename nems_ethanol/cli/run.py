"""The `run` command."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated
from warnings import catch_warnings, filterwarnings

import typer

from nems_ethanol.cli.cases import CaseArgument, ScenarioOption, default_folder, load
from nems_ethanol.cli.printing import (
    LINE_WIDTH,
    DollarsOption,
    JsonOption,
    OutOption,
    SetOption,
    console,
    print_json,
    print_table,
    say,
    say_wrapped,
)
from nems_ethanol.errors import Problem

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

    from nems_ethanol.core.settings import CaseSettings

SHORTAGES_SHOWN = 10
# Each figure's heading, with its unit, and its decimals. The leading ones are shown unless they are zero
# throughout, and the room that is left goes to those of the rest that move most.
_COLUMNS = {
    "production_mgal": ("Production\nmgal", 0),
    "ethanol_percent": ("Blend\n%", 1),
    "plant_gate_price": ("Plant\ngate\n$/gal", 2),
    "delivered_price": ("Delivered\n$/gal", 2),
    "rin_price": ("D6\nRIN\n$/gal", 2),
    "unmet_mgal": ("Unmet\nmgal", 0),
    "treasury_cost_musd": ("Treasury\nmusd", 0),
    "corn_price": ("Corn\n$/bu", 2),
    "exports_mgal": ("Exports\nmgal", 0),
    "cellulosic_mgal": ("Cellulosic\nmgal", 0),
    "jet_mgal": ("To jet\nmgal", 0),
    "captured_mt": ("CO2\nstored\nMt", 1),
}
_LEADING = 7


def run(
    case: CaseArgument = "reference",
    scenarios: ScenarioOption = None,
    pairs: SetOption = None,
    out: OutOption = None,
    engine: Annotated[
        str | None, typer.Option(metavar="matrix|pyomo", help="matrix is fast; pyomo takes other solvers.")
    ] = None,
    solver: Annotated[str, typer.Option(metavar="NAME", help="Any LP solver that Pyomo knows.")] = "highs",
    dollars: DollarsOption = None,
    as_json: JsonOption = False,
) -> None:
    """Project a case year by year, and write its results."""
    from rich.progress import Progress

    from nems_ethanol.files.output import check_output_folder

    loaded = load(case, scenarios, pairs, as_json)
    folder = out or default_folder(loaded)

    from nems_ethanol.reports.run.folder import RUN, write_results
    from nems_ethanol.results.dollars import chosen_dollars, in_dollars
    from nems_ethanol.results.headline import headline
    from nems_ethanol.results.stored_run import SOLVER_WARNING, run_record
    from nems_ethanol.results.tables import shortages
    from nems_ethanol.run.project import project

    chosen_dollars(dollars, loaded)
    check_output_folder(folder, RUN)
    with Progress(console=console(stderr=True), disable=as_json) as progress, catch_warnings():
        filterwarnings("ignore", "The solver '")  # It is shown below, as the other warnings are.
        task = progress.add_task(f"Clearing {len(loaded.years)} years", total=len(loaded.years) + 1)
        results = project(loaded, engine=engine, solver=solver, on_year=lambda _: progress.advance(task))
        write_results(results, folder, dollars=dollars)
        progress.advance(task)

    results = in_dollars(results, dollars)
    summary, unmet = headline(results), shortages(results)
    doubts = [Problem(text, file="--solver")] if (text := results.attrs.get(SOLVER_WARNING)) else []
    if as_json:
        records = {"summary": summary.to_dict("records"), "shortages": unmet.to_dict("records")}
        warnings = [asdict(warning) for warning in (*loaded.warnings, *doubts)]
        print_json({"ok": True, "folder": folder, **run_record(results), **records, "warnings": warnings})
        return
    _print_headline(results)
    _print_shortages(unmet, loaded.settings)
    for warning in doubts:
        say(f"Warning: {warning}", stderr=True)
    say(f"Results are in {folder}")


def _print_headline(results: "xr.Dataset") -> None:
    from nems_ethanol.core.schema import NATION
    from nems_ethanol.reports.page import number
    from nems_ethanol.results.figures import figures_of
    from nems_ethanol.results.headline import by_movement, headline_years, not_all_zero

    years, figures, names = results["year"].values.tolist(), figures_of(results), list(_COLUMNS)
    shown = headline_years(years, figures)
    columns = {"Year": list(map(str, shown))}
    room = LINE_WIDTH - len(" Year ")
    for name in (*not_all_zero(figures, names[:_LEADING]), *by_movement(figures, names[_LEADING:])):
        heading, decimals = _COLUMNS[name]
        cells = [number(figures[name][NATION, years.index(year)], decimals) for year in shown]
        if (width := 2 + max(map(len, (*heading.split("\n"), *cells)))) <= room:
            columns[heading], room = cells, room - width
    say_wrapped(f"{results.attrs['title']}, in {results.attrs['dollar_year']} dollars")
    units = "mgal is million gallons a year, and musd million dollars a year."
    print_table(units, list(columns), zip(*columns.values(), strict=True), tight=True)


def _print_shortages(unmet: "pd.DataFrame", settings: "CaseSettings") -> None:
    if unmet.empty:
        return
    rows = [(row.year, row.division, row.cause, f"{row.unmet_mgal:,.1f}") for row in unmet.itertuples()]
    title = (
        "SHORTAGE: demand is unmet, and prices there reflect a penalty of\n"
        f"${settings.shortage_usd_per_gal:g} a gallon, in {settings.dollar_year} dollars."
    )
    print_table(title, ["Year", "Division", "Cause", "Million gal"], rows[:SHORTAGES_SHOWN], left=3)
    if len(rows) > SHORTAGES_SHOWN:
        say(f"shortages.csv has all {len(rows)}.")
