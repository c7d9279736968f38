"""`init`, `check` and `list`, and the options by which every command names a case."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nems_ethanol.cli.effects import print_effects
from nems_ethanol.cli.listing import list_case
from nems_ethanol.cli.printing import JsonOption, SetOption, print_json, print_table, say

if TYPE_CHECKING:
    from nems_ethanol.core.case import Case

CaseArgument = Annotated[str, typer.Argument(metavar="[CASE]", help="A shipped case's name, or a folder.")]
ScenarioOption = Annotated[
    list[str] | None,
    typer.Option("--scenario", metavar="NAME_OR_FILE", help="Apply a scenario. Several stack in order."),
]


def load(case: str, scenarios: list[str] | None, pairs: list[str] | None, as_json: bool) -> "Case":
    """Load a case and show its warnings. With --json the command puts them in its object instead."""
    from nems_ethanol.case.load import load_case
    from nems_ethanol.files.settings import parse_overrides

    loaded = load_case(case, scenarios or (), parse_overrides(pairs or ()))
    for warning in () if as_json else loaded.warnings:
        say(f"Warning: {warning}", stderr=True)
    return loaded


def default_folder(case: "Case", suffix: str = "") -> Path:
    """A changed case gets a folder of its own, so that it does not replace the plain one's results."""
    return Path("outputs") / (
        "+".join((case.name, *case.scenarios, *["set"] * bool(case.overrides))) + suffix
    )


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    source: Annotated[str, typer.Option("--from", metavar="CASE", help="The case to copy.")] = "reference",
    as_json: JsonOption = False,
) -> None:
    """Make a complete, editable copy of a case."""
    from nems_ethanol.case.folder import copy_case

    copy_case(source, folder)
    if as_json:
        print_json({"ok": True, "folder": folder, "from": source})
    else:
        say(f"Copied {source} to {folder}. Edit its tables, then: nems-ethanol run {folder}")


def check(
    case: CaseArgument = "reference",
    scenarios: ScenarioOption = None,
    pairs: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Report every problem in a case at once, and what each change does, without solving it."""
    from nems_ethanol.case.consistency import left_out_tables

    loaded = load(case, scenarios, pairs, as_json)
    if as_json:
        warnings = [asdict(warning) for warning in loaded.warnings]
        found = {"ok": True, "problems": [], "warnings": warnings, "input_hash": loaded.input_hash()}
        print_json(found | {"changes": [asdict(effect) for effect in loaded.effects]})
    else:
        span = f"{loaded.years[0]} to {loaded.years[-1]}, {len(loaded.divisions)} divisions"
        say(f"{loaded.name} is ready to run: {span}, {loaded.settings.dollar_year} dollars.")
        if left_out := left_out_tables(loaded):
            say(f"It leaves out these optional tables: {', '.join(left_out)}.")
        print_effects(loaded.effects)


def list_shipped(
    as_json: JsonOption = False,
    case: Annotated[str | None, typer.Argument(metavar="[CASE]", help="List this case's inputs.")] = None,
    table: Annotated[str | None, typer.Option(metavar="NAME", help="One table, with its labels.")] = None,
    scenarios: ScenarioOption = None,
) -> None:
    """List the shipped cases, scenarios and plants, or a case's tables, columns, units and settings."""
    if case or table or scenarios:
        list_case(load(case or "reference", scenarios, None, as_json), table, as_json)
        return

    from nems_ethanol.case.migrations import CASE_FORMAT
    from nems_ethanol.files.settings import read_toml
    from nems_ethanol.files.shipped import shipped_cases, shipped_files

    groups = {"cases": {name: folder / "case.toml" for name, folder in shipped_cases().items()}}
    groups |= {
        group: shipped_files(group)
        for group in ("scenarios", "plants", "sites", "technologies", "crops", "designs", "stress")
    }
    documents = {
        group: {
            name: read_toml(path, CASE_FORMAT) if group == "cases" else read_toml(path)
            for name, path in files.items()
        }
        for group, files in groups.items()
    }
    if as_json:
        print_json(
            {
                group: {name: each["description"] for name, each in files.items()}
                for group, files in documents.items()
            }
        )
        return
    for group, files in documents.items():
        command = ["plant command"] * (group == "plants")
        both = dict.fromkeys(("breakeven", "risk"), "breakeven, risk")
        rows = [
            [name, *[both.get(each["kind"], each["kind"]) for _ in command], each["description"]]
            for name, each in files.items()
        ]
        print_table(
            "Alternatives of compare --stress" if group == "stress" else group.capitalize(),
            ["name", *command, "description"],
            rows,
            left=3,
        )
