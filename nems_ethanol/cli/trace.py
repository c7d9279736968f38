"""The `trace` command."""

from dataclasses import asdict
from typing import Annotated

import typer

from nems_ethanol.cli.cases import CaseArgument, ScenarioOption, default_folder, load
from nems_ethanol.cli.printing import JsonOption, OutOption, SetOption, console, print_json, print_table, say

_COLUMNS = {
    "name": ("Curve", ""),
    "cleared_mgal": ("Cleared", ",.0f"),
    "cleared_price": ("Price", ".3f"),
    "maximum_mgal": ("Most", ",.0f"),
    "steps": ("Steps", "d"),
    "rms_error": ("RMS error", ".3f"),
    "largest_error": ("Largest", ".3f"),
}


def trace(
    case: CaseArgument = "reference",
    year: Annotated[int | None, typer.Option(metavar="Y", help="By default, the case's first.")] = None,
    scenarios: ScenarioOption = None,
    pairs: SetOption = None,
    steps: Annotated[
        int | None, typer.Option(metavar="N", help="Also reduce each curve to N steps, with the error.")
    ] = None,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> None:
    """Trace a year's delivered supply curves, with freight and competition between divisions."""
    from rich.progress import Progress

    from nems_ethanol.files.output import check_output_folder

    loaded = load(case, scenarios, pairs, as_json)
    folder = out or default_folder(loaded, f"-trace-{year or loaded.years[0]}")

    from nems_ethanol.run.trace import tracing

    check_output_folder(folder, tracing.TRACE)
    with Progress(console=console(stderr=True), disable=as_json, transient=True) as progress:
        task = progress.add_task("Tracing the curves", total=len(loaded.divisions) + 1)
        traced = tracing.trace(loaded, year, steps=steps, on_curve=lambda: progress.advance(task))
        traced.write(folder)

    rows = traced.summary.to_dict("records")
    if as_json:
        warnings = [asdict(warning) for warning in loaded.warnings]
        print_json({"ok": True, "folder": folder, **traced.record, "summary": rows, "warnings": warnings})
        return
    columns = {name: column for name, column in _COLUMNS.items() if name in traced.summary}
    units = f"million gallons, and {loaded.settings.dollar_year} dollars a gallon"
    print_table(
        f"Delivered supply in {traced.record['year']}: {units}",
        [title for title, _ in columns.values()],
        [[format(row[name], style) for name, (_, style) in columns.items()] for row in rows],
    )
    if "tolerance" in traced.record:
        say("This case is large, so its curves are close and not exact. The report says how close.")
    say(f"The curves are in {folder}")
