"""A case's settings: those of case.toml, with each scenario's and then `--set`'s laid over them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from nems_ethanol.case.folder import CASE_FILE
from nems_ethanol.case.scenarios import Scenario
from nems_ethanol.case.tables.frame import Findings
from nems_ethanol.core.case import Effect
from nems_ethanol.core.settings import CaseSettings
from nems_ethanol.errors import InputError, Problem
from nems_ethanol.files.settings import apply_overrides, dotted_keys, validate

# Where settings come from, in the order that they apply, each with the dotted keys that it changes.
Layers = list[tuple[str, dict[str, Any]]]


def with_variants(layers: Layers, document: dict[str, Any]) -> Layers:
    """A technology's plant and first year are its variants' too, unless the same layer names theirs."""
    sections = document.get("technologies")
    keys = {
        f"technologies.{name}.{key}": f"technologies.{section.get('variant_of')}.{key}"
        for name, section in (sections.items() if isinstance(sections, dict) else ())
        if isinstance(section, dict)
        for key in ("plant", "percentile", "first_year")
    }
    return [
        (place, {own: changes[parents] for own, parents in keys.items() if parents in changes} | changes)
        for place, changes in layers
    ]


def layered_settings(
    folder: Path, document: dict[str, Any], layers: Layers, findings: Findings
) -> CaseSettings:
    for _, changes in layers:
        document = apply_overrides(document, changes)
    try:
        return validate(CaseSettings, document, folder / CASE_FILE)
    except InputError as error:
        problems = [replace(each, file=author_of(each.key, layers)) for each in error.problems]
    # Unknown keys alone need not stop the tables from being checked in full.
    known = {key: value for key, value in document.items() if key in CaseSettings.model_fields}
    try:
        settings = validate(CaseSettings, known, folder / CASE_FILE)
    except InputError:
        raise InputError(*problems) from None
    findings.problems += problems
    return settings


def author_of(key: str | None, layers: Layers) -> str:
    """The file that last gave a setting its value, or else `--set`."""
    for place, changes in reversed(layers):
        if any(f"{name}.".startswith(f"{key}.") or f"{key}.".startswith(f"{name}.") for name in changes):
            return place
    return layers[0][0]


def changed_settings(document: dict[str, Any], layers: Layers) -> Iterator[Effect]:
    current = dotted_keys(document)
    for place, changes in layers:
        for key, value in changes.items():
            yield Effect(place, CASE_FILE, key, current.get(key), value)
            current[key] = value


def idle_scenarios(stack: list[Scenario], settings_changed: Sequence[Effect]) -> Iterator[Problem]:
    working = {effect.place for effect in settings_changed if effect.before != effect.after}
    for scenario in stack:
        if not (scenario.content.change or scenario.content.builds_on) and str(scenario.path) not in working:
            message = "The scenario changes no table and gives no setting a new value, so it does nothing."
            yield Problem(message, "Give it a [[change]], or other [settings].", str(scenario.path))
