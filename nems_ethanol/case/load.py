"""Loading a case: settings, tables, plant files, each scenario's changes in order, and then overrides."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from nems_ethanol.case.build import Builder
from nems_ethanol.case.consistency import consistency_problems
from nems_ethanol.case.folder import CASE_FILE, find_case, locate_tables
from nems_ethanol.case.layers import Layers, changed_settings, idle_scenarios, layered_settings, with_variants
from nems_ethanol.case.migrations import CASE_FORMAT
from nems_ethanol.case.registers import Register, cite, read_divisions, read_sources, retired_sources
from nems_ethanol.case.requests import bridged_requests, scenario_requests, warnings_of, with_usual_prices
from nems_ethanol.case.run_end import run_end_warnings
from nems_ethanol.case.scenarios import (
    descriptions_of,
    is_setting,
    read_scenario,
    unknown_keys,
    with_foundations,
)
from nems_ethanol.case.tables.frame import Findings, Frame, Vocabulary, collecting
from nems_ethanol.case.tables.rows import read_rows
from nems_ethanol.core.case import Case, Division
from nems_ethanol.core.schema import DIVISION_KEYS, Label
from nems_ethanol.core.settings import CaseSettings
from nems_ethanol.errors import InputError
from nems_ethanol.files.settings import read_toml
from nems_ethanol.model.demand.drivers import USUAL_PRICES
from nems_ethanol.model.parts import PARTS, TABLES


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
            stack += with_foundations(read_scenario(scenario))
    layers: Layers = [(str(folder / CASE_FILE), {}), *((str(each.path), each.settings) for each in stack)]
    layers.append(("--set", {key: value for key, value in overrides.items() if is_setting(key)}))
    document: dict[str, Any] = {}
    settings = None
    with collecting(findings):
        document = read_toml(folder / CASE_FILE, CASE_FORMAT)
        settings = layered_settings(folder, document, with_variants(layers, document), findings)

    paths, problems = locate_tables(folder, document.get("shared_tables"))
    findings.problems += problems if document else []
    divisions: tuple[Division, ...] = ()
    cited: list[str] = []
    register: Register = {}
    with collecting(findings):
        divisions, cited = read_divisions(paths["divisions"]) if "divisions" in paths else ((), [])
    with collecting(findings):
        register = {**retired_sources(), **read_sources(paths["sources"])} if "sources" in paths else {}
    vocabulary = Vocabulary(declared_labels(settings, divisions), divisions)
    if settings is None or not divisions:
        # Without these no table can be built, but its cells can still be checked.
        for name in (name for name in TABLES if name in paths):
            with collecting(findings):
                read_rows(TABLES[name], paths[name], Frame((), (), 0, {}, vocabulary), findings)
        raise InputError(*findings.problems)

    requests = list(bridged_requests(settings, with_variants(layers, document), findings))
    requests += scenario_requests(stack, overrides, findings)
    if USUAL_PRICES in paths:
        requests = list(with_usual_prices(requests))
    frame = Frame(settings.years, settings.years, settings.dollar_year, {}, vocabulary, settings.variants)
    built = Builder(frame, paths, requests, register, findings)
    built.build()
    findings.problems += unknown_keys(overrides, built.tables, settings)
    if findings.problems:
        raise InputError(*findings.problems)
    outcomes = [built.outcomes[request] for request in requests]
    sources = [
        *cite("divisions", cited, register),
        *(source for each in built.own_sources.values() for source in each),
        *(source for outcome in outcomes for source in outcome.sources),
    ]
    settings_changed = tuple(changed_settings(document, layers))
    findings.warnings += idle_scenarios(stack, settings_changed)
    findings.warnings += run_end_warnings(settings, document.get("last_year"), built)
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
        warnings=tuple(dict.fromkeys([*findings.warnings, *warnings_of(requests, outcomes)])),
        effects=(*settings_changed, *(each for one in outcomes for each in one.effects)),
        reconvert=built.recipes,
        descriptions=descriptions_of(stack),
    )
    if problems := consistency_problems(loaded):
        raise InputError(*problems)
    return loaded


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
