"""The `sweep` command."""

from typing import Annotated

import typer

from nems_ethanol.cli.cases import CaseArgument, ScenarioOption, default_folder, load
from nems_ethanol.cli.printing import JsonOption, OutOption, SetOption, console, print_json, print_table, say

FIGURES_SHOWN = 12


def sweep(
    case: CaseArgument = "reference",
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=FROM:TO:POINTS", help="An input, named as in --set. Twice makes a grid."),
    ] = None,
    target: Annotated[
        str | None,
        typer.Option(metavar="TEST", help='Find where the first input meets this, such as "rin_price>=1".'),
    ] = None,
    year: Annotated[
        int | None, typer.Option(metavar="Y", help="The year to show and to test. By default, any may pass.")
    ] = None,
    scenarios: ScenarioOption = None,
    pairs: SetOption = None,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> None:
    """Vary one input or two, plot the response, and find the value that reaches a target."""
    from rich.progress import Progress

    from nems_ethanol.files.output import check_output_folder
    from nems_ethanol.files.settings import parse_overrides

    folder = out or default_folder(load(case, scenarios, pairs, as_json=True), "-sweep")

    from nems_ethanol.reports.sweep_page import moved_table, note_lines
    from nems_ethanol.run import sweep as sweeping
    from nems_ethanol.run.sweep_request import SWEPT_FIGURES

    check_output_folder(folder, sweeping.SWEEP)
    with Progress(console=console(stderr=True), disable=as_json, transient=True) as progress:
        task = progress.add_task("Running the points", total=None)
        swept = sweeping.sweep(
            case,
            vary=vary or (),
            scenarios=scenarios or (),
            overrides=parse_overrides(pairs or ()),
            target=target,
            year=year,
            on_run=lambda done, most: progress.update(task, completed=done, total=most),
        )
        swept.write(folder)

    if as_json:
        rows = swept.table.astype(object).where(swept.table.notna(), None).to_dict("records")
        print_json({"ok": True, "folder": folder, **swept.record, "rows": rows})
        return
    shown_year, moved = moved_table(swept.table, swept.record, SWEPT_FIGURES)
    if moved.rows:
        print_table(f"What moved in {shown_year}", moved.columns, moved.rows[:FIGURES_SHOWN], moved.left)
    if len(moved.rows) > FIGURES_SHOWN:
        say(f"The report has all {len(moved.rows)} figures that moved.")
    say(repr(swept))
    for line in (*note_lines(swept.record), *swept.record["warnings"]):
        say(f"Warning: {line}", stderr=True)
    say(f"The sweep is in {folder}")
