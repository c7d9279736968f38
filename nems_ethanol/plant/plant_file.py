"""The header that every plant file shares, and the one way to load such a file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import Field, field_validator

from nems_ethanol.errors import InputError, Problem
from nems_ethanol.files.settings import Settings, apply_overrides, dotted_keys, read_toml, validate
from nems_ethanol.files.shipped import find_file

# What reads each kind of file, for the message about a file given to the wrong command.
READERS = {
    "breakeven": "nems-ethanol plant breakeven",
    "risk": "nems-ethanol plant risk",
    "retrofit": "nems-ethanol plant risk",
    "netback": "nems-ethanol plant netback",
    "allocate": "nems-ethanol plant allocate",
    "site": "nems-ethanol plant size",
    "technology": "nems-ethanol plant size SITE --technology",
}
# Why a file of these kinds has no breakeven price, and what it gives in their place.
_NO_CASH_FLOW = {
    "retrofit": "It adds capture to a mill, and makes no more fuel, so it has no fuel's cost or breakeven "
    "price. Its NPV, and the room that it has for dearer storage, come from another command.",
    "netback": "It makes steam and power, and has no fuel to price, no loan and no tax. "
    "The most that it can pay for biomass, and its NPV, come from another command.",
    "allocate": "It shares one year's costs among products, and has no life, discount rate, loan or tax. "
    "Each product's cost comes from another command.",
}


class PlantFile(Settings):
    """Subclass this and add the sections of one kind. `sources` maps a dotted key to its source."""

    kind: str
    description: str = ""
    dollar_year: int = Field(ge=1900, le=2200)
    sources: dict[str, str] = Field(default_factory=dict)

    @field_validator("sources", mode="before")
    @classmethod
    def _join_dotted_keys(cls, sources: Any) -> Any:
        # TOML reads an unquoted dotted key as nested tables.
        return dotted_keys(sources) if isinstance(sources, dict) else sources


File = TypeVar("File", bound=PlantFile)


def load_plant_file(
    name_or_path: str | Path,
    models: Mapping[str, type[File]],
    *,
    overrides: Mapping[str, Any] | None = None,
    folder: str = "plants",
    noun: str = "plant",
    beside: Path | None = None,
) -> File:
    """Read a user's file or a shipped one in `folder`. `models` maps each accepted kind to its model."""
    path = find_file(name_or_path, folder, noun, beside)
    document = read_toml(path)
    kind = document.get("kind")
    if not (isinstance(kind, str) and kind in models):
        raise InputError(_wrong_kind(kind, list(models), path))
    if overrides and overrides.get("kind", kind) != kind:
        raise InputError(Problem("A file's kind cannot be changed.", "Leave it out.", "--set", key="kind"))
    place = f"{path} with --set" if overrides else path
    changes = {_key_of_number(document, key): value for key, value in (overrides or {}).items()}
    return validate(models[kind], apply_overrides(document, changes), place)


def _key_of_number(document: Mapping[str, Any], key: str) -> str:
    """A plain number is its own mean, so `KEY.mean` sets a level whether or not it has a distribution."""
    parent = key.removesuffix(".mean")
    return parent if isinstance(dotted_keys(document).get(parent), int | float) else key


def _wrong_kind(kind: object, accepted: list[str], path: Path) -> Problem:
    wanted = " or ".join(f'"{name}"' for name in accepted)
    if kind is None:
        return Problem("The key is missing.", f"Add kind = {wanted} at the top.", str(path), key="kind")
    reader = READERS.get(str(kind))
    mend = f"Give it to `{reader}`." if reader else "Correct the kind, or name another file."
    message = f'This file is of kind "{kind}", and {wanted} is needed here.'
    if "breakeven" in accepted and str(kind) in _NO_CASH_FLOW:
        message += f" {_NO_CASH_FLOW[str(kind)]}"
    return Problem(message, mend, str(path), key="kind")
