"""A case's folder: finding it, finding its tables, and copying it."""

import os
import re
import shutil
from pathlib import Path

from nems_ethanol.case.migrations import CASE_FORMAT
from nems_ethanol.errors import InputError, Problem, suggest
from nems_ethanol.files.settings import read_toml
from nems_ethanol.files.shipped import other_use, shipped_cases
from nems_ethanol.files.tables.reader import normal_label
from nems_ethanol.files.text import read_text
from nems_ethanol.model.parts import TABLES
from nems_ethanol.model.register.plants import CAPACITY
from nems_ethanol.model.register.plants import TABLE as PLANTS

CASE_FILE = "case.toml"
REQUIRED_FILES = ("divisions", *(name for name, spec in TABLES.items() if not spec.optional))
_KNOWN = {normal_label(name): name for name in ("divisions", *TABLES, "sources")}
_READABLE = (".csv", ".xlsx")
_UNREADABLE = (".xls", ".xlsm", ".ods", ".tsv")


def find_case(name_or_folder: str | Path) -> Path:
    """A user's folder, or else the shipped case of that name."""
    path, shipped = Path(os.path.expanduser(name_or_folder)), shipped_cases()
    if len(str(path.name)) < 250:
        if path.name == CASE_FILE and path.is_file():
            return path.parent
        if (path / CASE_FILE).is_file():
            return path
        if path.is_dir() and str(name_or_folder) not in shipped:
            mend = "Name a case's folder, or make one with `nems-ethanol init`."
            mend = other_use(name_or_folder, "cases") or mend
            raise InputError(Problem(f"The folder has no {CASE_FILE}.", mend, str(path)))
    if str(name_or_folder) in shipped:
        return shipped[str(name_or_folder)]
    message = f"'{name_or_folder}' is neither a folder nor a shipped case."
    raise InputError(Problem(message, other_use(name_or_folder, "cases") or suggest(name_or_folder, shipped)))


def locate_tables(folder: Path, shared_tables: object) -> tuple[dict[str, Path], list[Problem]]:
    """Each table's file: the case's own, or else the first in its `shared_tables` folders."""
    found, problems = _tables_in(folder)
    if PLANTS in found and CAPACITY in found:
        message, mend = "The case has a plants table, whose sum is its capacity.", "Remove one of the two."
        problems.append(Problem(message, mend, str(found[CAPACITY])))
    for other in shared_tables if isinstance(shared_tables, list) else [shared_tables]:
        if isinstance(other, str) and (folder / other).is_dir():
            shared, more = _tables_in((folder / other).resolve())
            # A case that gives its plants either way takes neither table from another.
            if PLANTS in found or CAPACITY in found:
                shared = {name: path for name, path in shared.items() if name not in (PLANTS, CAPACITY)}
            found, problems = shared | found, problems + more
        elif other is not None:
            place = {"file": str(folder / CASE_FILE), "key": "shared_tables"}
            problems.append(Problem(f"'{other}' is not a folder.", "Correct the path.", **place))  # type: ignore[arg-type]
    for name in REQUIRED_FILES:
        if name not in found and not (name == CAPACITY and PLANTS in found):
            mend = "Add it; `nems-ethanol init` makes a case to copy it from."
            problems.append(Problem("The table is missing.", mend, str(folder / f"{name}.csv")))
    return found, problems


def _tables_in(folder: Path) -> tuple[dict[str, Path], list[Problem]]:
    found: dict[str, Path] = {}
    problems = []
    for path in sorted(folder.iterdir()):
        suffix, name = path.suffix.lower(), _KNOWN.get(normal_label(path.stem))
        if path.name.startswith((".", "~$")) or not path.is_file():
            continue
        if suffix in _UNREADABLE or (suffix == ".txt" and normal_label(path.name.split(".")[0]) in _KNOWN):
            problems.append(Problem("This kind of file is not read.", "Save it as .csv or .xlsx.", str(path)))
        elif suffix in _READABLE and name is None:
            mend = suggest(path.stem, _KNOWN.values()) + " Keep other data in a subfolder."
            problems.append(Problem("No table has this name.", mend, str(path)))
        elif suffix in _READABLE and name in found:
            problems.append(
                Problem(f"{found[name].name} is the same table.", "Remove one of them.", str(path))
            )
        elif suffix in _READABLE and name is not None:
            found[name] = path
    return found, problems


def copy_case(name_or_folder: str | Path, target: Path) -> None:
    """Write a copy that holds every table itself. Nothing is written over."""
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise InputError(Problem("This already exists and is not empty.", "Name a new folder.", str(target)))
    folder = find_case(name_or_folder)
    if target.resolve().is_relative_to(folder.resolve()):
        raise InputError(
            Problem("A case cannot be copied into itself.", "Name a folder outside it.", str(target))
        )
    tables, problems = locate_tables(folder, read_toml(folder / CASE_FILE, CASE_FORMAT).get("shared_tables"))
    if problems:
        raise InputError(*problems)
    # Plant files and the like come along. Permissions do not, as an installed copy may be read-only.
    for path in (*folder.rglob("*"), *tables.values()):
        if path.is_file():
            copy = target / (path.relative_to(folder) if path.is_relative_to(folder) else path.name)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, copy)
    text = re.sub(r"(?m)^\s*?shared_tables\s*=(\s*\[[^\]]*\])?.*\n", "", read_text(folder / CASE_FILE))
    (target / CASE_FILE).write_text(text, encoding="utf-8")
