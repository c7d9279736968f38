"""Loading a case: settings, tables, plant files, each scenario's changes in order, and then overrides."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from nems_ethanol.case.bridges import bridges
from nems_ethanol.case.build import Builder, Outcome, Request
from nems_ethanol.case.changes.apply import spec_of
from nems_ethanol.case.consistency import consistency_problems
from nems_ethanol.case.folder import CASE_FILE, find_case, locate_tables
from nems_ethanol.case.migrations import CASE_FORMAT
from nems_ethanol.case.registers import Register, cite, read_divisions, read_sources
from nems_ethanol.case.scenarios import Scenario, is_setting, read_override, read_scenario, table_of_override
from nems_ethanol.case.tables.frame import Findings, Frame, Vocabulary, collecting
from nems_ethanol.case.tables.rows import read_rows
from nems_ethanol.core.case import Case, Division, Effect
from nems_ethanol.core.schema import DIVISION_KEYS, Label
from nems_ethanol.core.settings import CaseSettings
from nems_ethanol.errors import InputError, Problem
from nems_ethanol.files.settings import apply_overrides, dotted_keys, read_toml, validate
from nems_ethanol.model.parts import PARTS, TABLES

# Where settings come from, in the order that they apply, each with the dotted keys that it changes.
Layers = list[tuple[str, dict[str, Any]]]


def load_case(
    case: str | Path = "reference",
    scenarios: Sequence[str | Path] | str | Path = (),
    overrides: Mapping[str, Any] | None = None,
) -> Case:
    """Read a shipped case or a folder, with scenarios stacked in order and `--set` style overrides last.

    Raises InputError with every problem found.
    """
    folder, overrides, findings = find_case(case), dict(overrides or {}), Findings()
    stack = []
    for scenario in [scenarios] if isinstance(scenarios, str | Path) else scenarios:
        with collecting(findings):
            stack.append(read_scenario(scenario))
    layers: Layers = [(str(folder / CASE_FILE), {}), *((str(each.path), each.settings) for each in stack)]
    layers.append(("--set", {key: value for key, value in overrides.items() if is_setting(key)}))
    document: dict[str, Any] = {}
    settings = None
    with collecting(findings):
        document = read_toml(folder / CASE_FILE, CASE_FORMAT)
        settings = _settings(folder, document, layers, findings)

    paths, problems = locate_tables(folder, document.get("shared_tables"))
    findings.problems += problems if document else []
    divisions: tuple[Division, ...] = ()
    cited: list[str] = []
    register: Register = {}
    with collecting(findings):
        divisions, cited = read_divisions(paths["divisions"]) if "divisions" in paths else ((), [])
    with collecting(findings):
        register = read_sources(paths["sources"]) if "sources" in paths else {}
    vocabulary = Vocabulary(declared_labels(settings, divisions), divisions)
    if settings is None or not divisions:
        # Without these no table can be built, but its cells can still be checked.
        for name in (name for name in TABLES if name in paths):
            with collecting(findings):
                read_rows(TABLES[name], paths[name], Frame((), (), 0, {}, vocabulary), findings)
        raise InputError(*findings.problems)

    requests = [*_bridged(settings, layers, findings), *_requested(stack, overrides, findings)]
    frame = Frame(settings.years, settings.years, settings.dollar_year, {}, vocabulary)
    built = Builder(frame, paths, requests, register, findings)
    built.build()
    if findings.problems:
        raise InputError(*findings.problems)
    outcomes = [built.outcomes[request] for request in requests]
    sources = [
        *cite("divisions", cited, register),
        *(source for each in built.own_sources.values() for source in each),
        *(source for outcome in outcomes for source in outcome.sources),
    ]
    settings_changed = tuple(_settings_changed(document, layers))
    findings.warnings += _idle_scenarios(stack, settings_changed)
    loaded = Case(
        name=folder.resolve().name,
        settings=settings,
        divisions=divisions,
        labels=built.frame.labels,
        price_index=built.frame.price_index,
        tables=built.tables,
        sources=tuple(dict.fromkeys(sources)),
        scenarios=tuple(scenario.name for scenario in stack),
        overrides=tuple(f"{key}={value}" for key, value in overrides.items()),
        warnings=tuple(dict.fromkeys([*findings.warnings, *_warnings(requests, outcomes)])),
        effects=(*settings_changed, *(each for one in outcomes for each in one.effects)),
        reconvert=built.recipes,
    )
    if problems := consistency_problems(loaded):
        raise InputError(*problems)
    return loaded


def _settings(folder: Path, document: dict[str, Any], layers: Layers, findings: Findings) -> CaseSettings:
    for _, changes in layers:
        document = apply_overrides(document, changes)
    try:
        return validate(CaseSettings, document, folder / CASE_FILE)
    except InputError as error:
        problems = [replace(each, file=_author(each.key, layers)) for each in error.problems]
    # Unknown keys alone need not stop the tables from being checked in full.
    known = {key: value for key, value in document.items() if key in CaseSettings.model_fields}
    try:
        settings = validate(CaseSettings, known, folder / CASE_FILE)
    except InputError:
        raise InputError(*problems) from None
    findings.problems += problems
    return settings


def _author(key: str | None, layers: Layers) -> str:
    """The file that last gave a setting its value, or else `--set`."""
    for place, changes in reversed(layers):
        if any(f"{name}.".startswith(f"{key}.") or f"{key}.".startswith(f"{name}.") for name in changes):
            return place
    return layers[0][0]


def declared_labels(
    settings: CaseSettings | None, divisions: Sequence[Division]
) -> dict[str, tuple[Label, ...]]:
    """The labels of each key, as far as the settings and the divisions could be read."""
    labels: dict[str, tuple[Label, ...]] = {}
    for part in PARTS:
        for key, given in part.labels.items():
            if not callable(given):
                labels[key] = tuple(given)
            elif settings:
                labels[key] = tuple(given(settings))
    if divisions:
        labels |= dict.fromkeys(DIVISION_KEYS, tuple(division.number for division in divisions))
    return labels


def _warnings(requests: list[Request], outcomes: list[Outcome]) -> Iterator[Problem]:
    pairs = list(zip(requests, outcomes, strict=True))
    working = {request.author for request, outcome in pairs if not outcome.idle}
    for request, outcome in pairs:
        yield from outcome.warnings
        # A shipped scenario serves several cases, and each needs only some of its changes.
        if outcome.idle and not (request.is_shipped and request.author in working):
            yield outcome.idle


def _settings_changed(document: dict[str, Any], layers: Layers) -> Iterator[Effect]:
    current = dotted_keys(document)
    for place, changes in layers:
        for key, value in changes.items():
            yield Effect(place, CASE_FILE, key, current.get(key), value)
            current[key] = value


def _idle_scenarios(stack: list[Scenario], settings_changed: Sequence[Effect]) -> Iterator[Problem]:
    working = {effect.place for effect in settings_changed if effect.before != effect.after}
    for scenario in stack:
        if not scenario.content.change and str(scenario.path) not in working:
            message = "The scenario changes no table and gives no setting a new value, so it does nothing."
            yield Problem(message, "Give it a [[change]], or other [settings].", str(scenario.path))


def _bridged(settings: CaseSettings, layers: Layers, findings: Findings) -> Iterator[Request]:
    for bridge in bridges(settings):
        author = _author(bridge.key, layers)
        try:
            for change in bridge.changes(Path(author).parent):
                yield Request(change.table, change, f"{author}, key {bridge.key.rpartition('.')[0]}")
        except InputError as error:
            findings.problems += [
                each if each.file else replace(each, file=author, key=each.key or bridge.key)
                for each in error.problems
            ]


def _requested(stack: list[Scenario], overrides: dict[str, Any], findings: Findings) -> list[Request]:
    requests = []
    for scenario in stack:
        for number, change in enumerate(scenario.content.change, 1):
            place = f"{scenario.path}, change {number}"
            with collecting(findings):
                table = spec_of(change.table, place).name
                requests.append(
                    Request(table, change, place, scenario.name, scenario.path.parent, scenario.is_shipped)
                )
    for key, amount in overrides.items():
        with collecting(findings):
            if not is_setting(key):
                reader = partial(read_override, key, amount)
                requests.append(
                    Request(table_of_override(key), reader, f"--set {key}", f"--set {key}={amount}")
                )
    return requests
