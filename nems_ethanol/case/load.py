"""Loading a case: settings, tables, plant files, each scenario's changes in order, and then overrides."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from nems_ethanol.case.bridges import bridges
from nems_ethanol.case.changes import Change, apply_change
from nems_ethanol.case.consistency import consistency_problems
from nems_ethanol.case.folder import CASE_FILE, find_case, locate_tables
from nems_ethanol.case.migrations import CASE_FORMAT
from nems_ethanol.case.registers import Register, cite, read_divisions, read_sources
from nems_ethanol.case.resolve import Frame, resolve
from nems_ethanol.case.rows import Findings, Rows, Vocabulary, read_rows
from nems_ethanol.case.scenarios import Scenario, is_setting, override_as_change, read_scenario
from nems_ethanol.core.case import Case, Division, Source
from nems_ethanol.core.schema import DIVISION_KEYS, NEMS_DOLLAR_YEAR, Label
from nems_ethanol.core.settings import CaseSettings
from nems_ethanol.errors import InputError, Problem
from nems_ethanol.files.settings import apply_overrides, read_toml, validate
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
        with _collecting(findings):
            stack.append(read_scenario(scenario))
    layers: Layers = [(str(folder / CASE_FILE), {}), *((str(each.path), each.settings) for each in stack)]
    layers.append(("--set", {key: value for key, value in overrides.items() if is_setting(key)}))
    document: dict[str, Any] = {}
    settings = None
    with _collecting(findings):
        document = read_toml(folder / CASE_FILE, CASE_FORMAT)
        settings = _settings(folder, document, layers, findings)

    paths, problems = locate_tables(folder, document.get("shared_tables"))
    findings.problems += problems if document else []
    loaded, register = _read_tables(folder, settings, paths, findings)
    if loaded is not None:
        loaded = _apply(_bridged(loaded, layers, findings), stack, overrides, register, findings)
    if loaded is not None and not findings.problems:
        findings.problems += consistency_problems(loaded)
    if loaded is None or findings.problems:
        raise InputError(*findings.problems)
    return replace(loaded, warnings=tuple(dict.fromkeys((*findings.warnings, *loaded.warnings))))


@contextmanager
def _collecting(findings: Findings) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        findings.problems += error.problems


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


def _read_tables(
    folder: Path, settings: CaseSettings | None, paths: dict[str, Path], findings: Findings
) -> tuple[Case | None, Register]:
    """The case as its files give it, if they could all be read. A faulty cell is left as NaN."""
    divisions: tuple[Division, ...] = ()
    citations: dict[str, list[str]] = {}
    register: Register = {}
    with _collecting(findings):
        if "divisions" in paths:
            divisions, citations["divisions"] = read_divisions(paths["divisions"])
    with _collecting(findings):
        register = read_sources(paths["sources"]) if "sources" in paths else {}

    labels = declared_labels(settings, divisions)
    rows: dict[str, Rows] = {}
    for name in sorted(
        TABLES.keys() & paths.keys(), key=lambda name: (name != "blends", list(TABLES).index(name))
    ):
        with _collecting(findings):
            rows[name] = read_rows(TABLES[name], paths[name], Vocabulary(labels, divisions), findings)
            citations[name] = rows[name].sources
            if name == "blends" and rows[name].all_read and rows[name].numbers:
                by_share = sorted(
                    zip(rows[name].values["ethanol_share"], rows[name].keys["blend"], strict=True)
                )
                labels["blend"] = tuple(blend for _, blend in by_share)
    if settings is None or not divisions:
        return None, register
    if "blends" in rows and not rows["blends"].numbers:
        findings.problems.append(Problem("The table has no rows.", "List the blends.", rows["blends"].file))

    price_index = _price_index(rows["macro"], settings, findings) if "macro" in rows else {}
    frame = Frame(settings.years, settings.dollar_year, price_index, labels)
    tables = {
        name: resolve(rows[name], frame, findings)
        for name, spec in TABLES.items()
        if name in rows and ("blend" in labels or "blend" not in spec.keys)
    }
    if any(name not in tables for name, spec in TABLES.items() if name in paths or not spec.optional):
        return None, register
    sources = tuple(source for name, cells in citations.items() for source in cite(name, cells, register))
    return Case(folder.resolve().name, settings, divisions, labels, price_index, tables, sources), register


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


def _price_index(macro: Rows, settings: CaseSettings, findings: Findings) -> dict[int, float]:
    index = dict(sorted(zip(map(int, macro.keys["year"]), macro.values["price_index"].tolist(), strict=True)))
    for year, use in (
        (NEMS_DOLLAR_YEAR, "prices in NEMS's dollars"),
        (settings.first_year - 1, "the first year's inflation"),
        (settings.dollar_year, "the case's dollar_year"),
    ):
        if year not in index and macro.all_read:
            message = f"There is no row for {year}, which is needed for {use}."
            findings.problems.append(Problem(message, "Add it.", macro.file, column="year"))
    return index


def _bridged(case: Case, layers: Layers, findings: Findings) -> Case:
    for bridge in bridges(case):
        author = _author(bridge.key, layers)
        try:
            for change in bridge.changes(Path(author).parent):
                case = apply_change(case, change, f"{author}, key {bridge.key.rpartition('.')[0]}")
                case = replace(case, sources=(*case.sources, *cite(change.table, [change.source], {})))
        except InputError as error:
            findings.problems += [
                each if each.file else replace(each, file=author, key=each.key or bridge.key)
                for each in error.problems
            ]
    return case


def _apply(
    case: Case, stack: list[Scenario], overrides: dict[str, Any], register: Register, findings: Findings
) -> Case:
    sources = list(case.sources)

    def make(change: Change, place: str, author: str, beside: Path | None = None) -> Case:
        changed = apply_change(case, change, place, beside)
        for source in cite(change.table, [change.source], register):
            sources.append(Source(source.table, source.kind, f"Changed by {author}. {source.reference}"))
        return changed

    for scenario in stack:
        for number, change in enumerate(scenario.content.change, 1):
            with _collecting(findings):
                case = make(change, f"{scenario.path}, change {number}", scenario.name, scenario.path.parent)
    for key, amount in overrides.items():
        with _collecting(findings):
            if not is_setting(key):
                case = make(override_as_change(case, key, amount), f"--set {key}", f"--set {key}={amount}")
    return replace(
        case,
        sources=tuple(dict.fromkeys(sources)),
        scenarios=tuple(scenario.name for scenario in stack),
        overrides=tuple(f"{key}={value}" for key, value in overrides.items()),
    )
