"""Scenario files and `--set` overrides, both read into changes of settings and of tables."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pydantic import Field, field_validator

from nems_ethanol.case.changes import Change
from nems_ethanol.case.key_suggestions import unknown_key
from nems_ethanol.case.tables.frame import Vocabulary
from nems_ethanol.core.case import Case, Table
from nems_ethanol.core.schema import DIVISION_KEYS, Label
from nems_ethanol.core.settings import CaseSettings
from nems_ethanol.errors import InputError, Problem, suggest
from nems_ethanol.files.settings import Settings, dotted_keys, read_toml, validate
from nems_ethanol.files.shipped import find_file, shipped_files
from nems_ethanol.files.tables.reader import normal_label
from nems_ethanol.model.parts import TABLES

_OPERATORS = {"*": "scale", "+": "add"}


def plain_name(text: str) -> str:
    return re.sub(r"[^\w-]+", "-", text)[:60]


class ScenarioFile(Settings):
    name: str | None = None
    description: str = ""
    builds_on: tuple[str, ...] = ()  # Scenarios that are stacked before it.
    drivers_respond: bool = False  # To its price of gasoline, though it gives their demand too.
    settings: dict[str, Any] = Field(default_factory=dict)
    change: tuple[Change, ...] = ()

    @field_validator("name")
    @classmethod
    def _can_name_a_folder(cls, name: str | None) -> str | None:
        if name is not None and (not name or name != plain_name(name)):
            raise ValueError("It names a folder of results. Use up to 60 letters, digits, - and _.")
        return name


@dataclass(frozen=True)
class Scenario:
    name: str
    path: Path
    content: ScenarioFile

    @property
    def is_shipped(self) -> bool:
        return self.path in shipped_files("scenarios").values()

    @property
    def settings(self) -> dict[str, Any]:
        """The changed keys of `case.toml`, dotted, so that a scenario keeps the keys it does not name."""
        return dotted_keys(self.content.settings)


def read_scenario(name_or_path: str | Path, beside: Path | None = None) -> Scenario:
    path = find_file(name_or_path, "scenarios", "scenario", beside)
    content = validate(ScenarioFile, read_toml(path), path)
    return Scenario(content.name or path.stem, path, content)


def with_foundations(scenario: Scenario, above: tuple[Path, ...] = ()) -> list[Scenario]:
    """Those that it builds on, in order, and then itself."""
    if (path := scenario.path.resolve()) in above:
        message = "The scenario builds on itself."
        raise InputError(Problem(message, "Take it out of builds_on.", str(scenario.path), key="builds_on"))
    stack = []
    for name in scenario.content.builds_on:
        try:
            foundation = read_scenario(name, scenario.path.parent)
        except InputError as error:
            place: dict[str, Any] = {"file": str(scenario.path), "key": "builds_on"}
            raise InputError(
                *(each if each.file else replace(each, **place) for each in error.problems)
            ) from None
        stack += with_foundations(foundation, (*above, path))
    return [*stack, scenario]


def descriptions_of(stack: Iterable[Scenario]) -> dict[str, str]:
    return {each.name: each.content.description for each in stack if each.content.description}


def is_setting(key: str) -> bool:
    """Whether an override belongs to `case.toml`; otherwise it belongs to a table."""
    return key[-1:] not in _OPERATORS and table_of_override(key) in CaseSettings.model_fields


def _words(key: str) -> list[str]:
    return (key[:-1] if key[-1:] in _OPERATORS else key).strip().split(".")


def table_of_override(key: str) -> str:
    return _words(key)[0]


def unknown_keys(keys: Iterable[str], tables: Mapping[str, Table], settings: CaseSettings) -> list[Problem]:
    """A problem for each override that names neither a setting nor a table."""
    names = {key: table_of_override(key) for key in keys if not is_setting(key)}
    return [unknown_key(key, name, tables, settings) for key, name in names.items() if name not in TABLES]


def override_as_change(case: Case, key: str, amount: Any) -> Change:
    if table_of_override(key) not in TABLES:
        raise InputError(unknown_key(key, table_of_override(key), case.tables, case.settings))
    table = case.table_or_default(TABLES[table_of_override(key)])
    return read_override(key, amount, table, Vocabulary(case.labels, case.divisions))


def read_override(key: str, amount: Any, table: Table, vocabulary: Vocabulary) -> Change:
    """Read `TABLE.WORD.WORD`, where a word is a column, a year, a span of years, a label or `KEY:LABEL`.

    A key that ends in `*` scales, and one that ends in `+` adds, as in `KEY*=1.2`.
    """
    place = f"--set {key}"
    operation = _OPERATORS.get(key[-1:], "set")
    name, *words = _words(key)
    columns = [value.name for value in TABLES[name].values]
    change: dict[str, Any] = {"table": name, operation: amount, "where": {}}
    for word in words:
        span = re.fullmatch(r"((?:19|2\d)\d\d)(?:-(\d{4}))?", word)
        if word in columns and "column" not in change:
            change["column"] = word
        elif span and span[2] and span[2] < span[1]:
            raise InputError(
                Problem(f"The years {word} run backwards.", f"Write {span[2]}-{span[1]}.", place)
            )
        elif span:
            change.setdefault("years", []).extend(range(int(span[1]), int(span[2] or span[1]) + 1))
        else:
            label_key, label = _find_label(table, vocabulary.of(table.spec), word, words, place)
            change["where"].setdefault(label_key, []).append(label)
    return validate(Change, change, place)


def _rows_at_default_labels(table: Table, vocabulary: Vocabulary, words: list[str]) -> list[dict[str, Label]]:
    """There are none if the words name another label of an optional key."""
    defaults = table.spec.default_labels
    for key, default in defaults.items():
        named = {vocabulary.find(key, word.rpartition(":")[2]) for word in words}
        if named.intersection(table.labels(key)) - {default}:
            return []
    rows = [dict(zip(table.spec.keys, item, strict=True)) for item in table.items]
    return [row for row in rows if all(row[key] == default for key, default in defaults.items())]


def _find_label(
    table: Table, vocabulary: Vocabulary, word: str, words: list[str], place: str
) -> tuple[str, Label]:
    if ":" in word:
        key, _, label = word.partition(":")
        return key, label
    census = vocabulary.regions.members
    keys = [
        key
        for key in table.spec.keys
        if (found := vocabulary.find(key, word)) in table.labels(key)
        or (key in DIVISION_KEYS and not set(census.get(int(found or 0), ())).isdisjoint(table.labels(key)))
    ]
    if len(keys) > 1:
        # A word keeps the meaning that it had before the table gained an optional key and its rows.
        plain = _rows_at_default_labels(table, vocabulary, words)
        earlier = [key for key in keys if any(row[key] == vocabulary.find(key, word) for row in plain)]
        keys = earlier if len(earlier) == 1 else keys
    if len(keys) > 1:
        mend = f"Write {' or '.join(f'{key}:{normal_label(word)}' for key in keys)}."
        raise InputError(Problem(f"'{word}' could be the {' or the '.join(keys)}.", mend, place))
    if not keys and (hint := vocabulary.hint(word)) and not set(DIVISION_KEYS).isdisjoint(table.spec.keys):
        raise InputError(Problem(*hint, place))
    if not keys:
        labels = dict.fromkeys(label for key in table.spec.keys for label in table.labels(key))
        message = (
            f"'{word}' is not a column, a year or a label of the {table.name} table, or is a second column."
        )
        raise InputError(Problem(message, suggest(word, [*table.columns, *labels]), place))
    return keys[0], word
