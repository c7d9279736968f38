"""Where the shipped inputs are, and finding one by name."""

import os
import tomllib
from pathlib import Path

from nems_ethanol.errors import InputError, Problem, suggest

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel holds the inputs inside the package; a clone holds them beside it.
INPUTS = _PACKAGE / "inputs" if (_PACKAGE / "inputs").is_dir() else _PACKAGE.parent / "inputs"


def shipped_files(folder: str) -> dict[str, Path]:
    """The TOML files in one folder of the shipped inputs, by name."""
    return {path.stem: path for path in sorted((INPUTS / folder).glob("*.toml"))}


def shipped_cases() -> dict[str, Path]:
    """The folders of the shipped cases, by name."""
    return {path.parent.name: path.parent for path in sorted((INPUTS / "cases").glob("*/case.toml"))}


def names_a_shipped_case(run: Path) -> bool:
    """Where a run is wanted. A folder of that name comes first."""
    return not run.exists() and str(run) in shipped_cases()


def other_use(name_or_path: str | Path, wanted: str = "") -> str:
    """A mend for the name of an input that is not of the `wanted` kind. It is empty for any other name."""
    name = str(name_or_path)
    if wanted != "cases" and (name in shipped_cases() or os.path.isfile(Path(name) / "case.toml")):
        return f"It is a case, which is named right after the command: `nems-ethanol run {name}`."
    if wanted != "scenarios" and (name in shipped_files("scenarios") or _holds(name, "change", "settings")):
        return f"It is a scenario, which changes a case: `nems-ethanol run --scenario {name}`."
    if wanted != "plants" and (name in shipped_files("plants") or _holds(name, "kind")):
        return "It is a plant, which the commands of `nems-ethanol plant` take."
    return ""


def _holds(file: str, *keys: str) -> bool:
    """Whether it is a TOML file with any of these keys."""
    if not (file.endswith(".toml") and os.path.isfile(file)):
        return False
    try:
        return not tomllib.loads(Path(file).read_text(encoding="utf-8-sig")).keys().isdisjoint(keys)
    except (OSError, ValueError, RecursionError):
        return False


def find_file(name_or_path: str | Path, folder: str, noun: str, beside: Path | None = None) -> Path:
    """A user's file, or else the shipped file of that name. A relative path starts at `beside`."""
    path = (beside or Path()) / os.path.expanduser(name_or_path)
    shipped = shipped_files(folder)
    try:
        if path.is_file():
            return path
    except OSError:
        pass  # A name too long for a path is reported below like any other unknown name.
    if str(name_or_path) in shipped:
        return shipped[str(name_or_path)]
    message = f"'{name_or_path}' is neither a file nor a shipped {noun}."
    raise InputError(Problem(message, other_use(name_or_path, folder) or suggest(name_or_path, shipped)))
