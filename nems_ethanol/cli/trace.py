"""The `trace` command."""

from dataclasses import asdict
from typing import Annotated

import typer

from nems_ethanol.cli.cases import CaseArgument, ScenarioOption, default_folder, load
from nems_ethanol.cli.printing import JsonOption, OutOption, SetOption, console, print_json, print_table, say

_COLUMNS = {
    "cleared_mgal": ("Cleared", ",.0f"),
    "cleared_price": ("Price", ".3f"),
    "maximum_mgal": ("Ends at", ",.0f"),
    "steps": ("Steps", "d"),
    "rms_error": ("RMS error", ".3f"),
    "largest_error": ("Largest", ".3f"),
}


def trace(
    case: CaseArgument = "reference",
    year: Annotated[int | None, typer.Option(metavar="Y", help="By default, the case's first.")] = None,
    years: Annotated[
        str | None, typer.Option(metavar="FROM-TO", help="Several years, in place of one.")
    ] = None,
    span: Annotated[
        str | None,
        typer.Option(
            "--range", metavar="LOW:HIGH", help="Multiples of the cleared quantity, such as 0.8:1.2."
        ),
    ] = None,
    scenarios: ScenarioOption = None,
    pairs: SetOption = None,
    steps: Annotated[
        int | None, typer.Option(metavar="N", help="Also reduce each curve to N steps, with the error.")
    ] = None,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> None:
    """Trace delivered supply curves, with freight and competition between divisions."""
    from rich.progress import Progress

    from nems_ethanol.files.output import check_output_folder

    loaded = load(case, scenarios, pairs, as_json)

    from nems_ethanol.core.checks import year_spans
    from nems_ethanol.run.trace import tracing
    from nems_ethanol.run.trace.request import trace_request

    traced_years = trace_request(loaded, year, years, span, steps).years
    folder = out or default_folder(loaded, f"-trace-{year_spans(traced_years)}")
    check_output_folder(folder, tracing.TRACE)
    with Progress(console=console(stderr=True), disable=as_json, transient=True) as progress:
        task = progress.add_task("Tracing the curves", total=len(traced_years) * (len(loaded.divisions) + 1))
        traced = tracing.trace(
            loaded, year, years=years, range=span, steps=steps, on_curve=lambda: progress.advance(task)
        )
        traced.write(folder)

    rows = traced.summary.to_dict("records")
    if as_json:
        warnings = [asdict(warning) for warning in loaded.warnings]
        print_json({"ok": True, "folder": folder, **traced.record, "summary": rows, "warnings": warnings})
        return
    title, key = "Delivered supply", {"name": ("Curve", "")}
    if len(traced_years) > 1:
        title, key = "The nation's delivered supply", {"year": ("Year", "d")}
        rows = rows[:: len(loaded.divisions) + 1]
    columns = {name: column for name, column in (key | _COLUMNS).items() if name in traced.summary}
    units = f"million gallons, and {loaded.settings.dollar_year} dollars a gallon"
    print_table(
        f"{title} in {year_spans(traced_years)}: {units}",
        [heading for heading, _ in columns.values()],
        [[format(row[name], style) for name, (_, style) in columns.items()] for row in rows],
    )
    if "tolerance" in traced.record:
        say("This case is large, so its curves are close and not exact. The report says how close.")
    say(f"The curves are in {folder}")
