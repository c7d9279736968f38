"""The `export` command."""

from pathlib import Path
from typing import Annotated

import typer

from nems_ethanol.cli.printing import JsonOption, print_json, say


def export(
    run: Annotated[Path, typer.Argument(metavar="RUN_DIR", help="A folder that `run` wrote.")],
    file_format: Annotated[
        str, typer.Option("--format", metavar="iamc|xlsx|nems|lp|host", help="What to write.")
    ],
    out: Annotated[
        Path, typer.Option("--out", metavar="PATH", help="The file to write, or for host the folder.")
    ],
    year: Annotated[
        int | None, typer.Option(metavar="Y", help="For lp: the year. By default, the run's first.")
    ] = None,
    dollars: Annotated[
        str | None,
        typer.Option(
            metavar="nominal|YEAR",
            help="For iamc, xlsx and host. By default, iamc is in 2010 dollars and the others in the case's.",
        ),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Write a run as a file or a folder, for another model or a spreadsheet."""
    from nems_ethanol.results.exports.export import export_results, protect_run
    from nems_ethanol.results.stored_run import read_results
    from nems_ethanol.results.tables import shortages

    results = read_results(run)
    protect_run(run, out, results)
    facts = export_results(results, out, file_format, year=year, dollars=dollars)
    unmet = shortages(results)
    if as_json:
        print_json({"ok": True, "file": out, **facts, "shortages": unmet.to_dict("records")})
        return
    if not unmet.empty:
        say("Warning: the run has a shortage, and its prices there reflect the penalty.", stderr=True)
    say(f"Wrote {out}. {facts['description']}")
