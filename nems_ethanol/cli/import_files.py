"""The `import` command."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from nems_ethanol.cli.printing import JsonOption, print_json, say


def import_files(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Files as they were downloaded.")],
    out: Annotated[
        Path, typer.Option("--out", metavar="DIR", help="Folder for the scenario and its tables.")
    ],
    aeo_case: Annotated[
        str | None,
        typer.Option(
            "--aeo-case", metavar="NAME", help="An AEO case's code or title. By default, its reference."
        ),
    ] = None,
    case: Annotated[
        str, typer.Option("--case", metavar="CASE", help="The case that supplies what the files lack.")
    ] = "reference",
    as_json: JsonOption = False,
) -> None:
    """Make a scenario from downloads of EIA, FRED and NEMS."""
    from nems_ethanol.importers.importing import import_downloads
    from nems_ethanol.importers.scenario_folder import SCENARIO_FILE

    imported, path = import_downloads(files, out, aeo_case, case), out / SCENARIO_FILE
    if as_json:
        read = [
            {"file": each.file, "kind": each.kind, "taken": each.taken, "left": each.left}
            for each in imported.readings
        ]
        print_json(
            {
                "ok": True,
                "folder": out,
                "scenario": path,
                "case": case,
                "files": read,
                "tables": {table.name: len(table.rows) for table in imported.tables},
                "notes": imported.notes,
                "warnings": [asdict(warning) for warning in imported.warnings],
            }
        )
        return
    for reading in imported.readings:
        say(f"{reading.file} is {reading.kind}.")
        for verb, texts in (("Took", reading.taken), ("Left", reading.left)):
            for text in texts:
                say(f"  {verb}: {text}.")
    for note in imported.notes:
        say(note)
    for warning in imported.warnings:
        say(f"Warning: {warning}", stderr=True)
    tables = ", ".join(f"{table.name}.csv ({len(table.rows):,} rows)" for table in imported.tables)
    say(f"Wrote {path}, with {tables}.")
    say(f"Next: nems-ethanol run {'' if case == 'reference' else f'{case} '}--scenario {path}")
