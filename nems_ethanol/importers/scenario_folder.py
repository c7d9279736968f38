"""Writing the scenario and its tables."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from nems_ethanol.case.scenarios import plain_name
from nems_ethanol.files.spreadsheet import write_csv
from nems_ethanol.importers.reading import ImportedTable
from nems_ethanol.model.parts import TABLES

SCENARIO_FILE = "scenario.toml"


def write_scenario(
    folder: Path, name: str, description: str, notes: Sequence[str], tables: Sequence[ImportedTable]
) -> None:
    lines = [
        *(f"# {_printable(note)}" for note in notes),
        "format_version = 1",
        f"name = {_toml(plain_name(name) or 'imported')}",
        f"description = {_toml(description)}",
    ]
    for table in tables:
        write_csv(pd.DataFrame(table.rows), folder / f"{table.name}.csv", float_format="%.10g")
        change = {"table": table.name, "file": f"{table.name}.csv", **table.options}
        if len(sources := {row["source"] for row in table.rows}) == 1:  # Otherwise each row has its own.
            change["source"] = sources.pop()
        units = [
            f"{each.name} in {each.unit}" for each in TABLES[table.name].values if each.name in table.rows[0]
        ]
        lines += ["", f"[[change]]  # {', '.join(units)}"]
        lines += [f"{key} = {_toml(value)}" for key, value in change.items()]
    (folder / SCENARIO_FILE).write_text("\n".join(lines) + "\n", encoding="utf-8")


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{key} = {_toml(each)}' for key, each in value.items())} }}"
    # JSON writes printable text, lists of it and true as TOML does.
    return json.dumps(_printable(value) if isinstance(value, str) else value, ensure_ascii=False)
