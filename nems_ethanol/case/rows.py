"""A table's rows, checked one by one: labels, ranges, likely units and duplicates."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.core.case import Division
from nems_ethanol.core.schema import COUNTING_KEYS, DIVISION_KEYS, NOMINAL, Label, TableSpec, Value
from nems_ethanol.errors import Problem, suggest
from nems_ethanol.files.tables.reader import Column, Sheet, normal_label, read_table, table_from_records
from nems_ethanol.model.economy import CONSTANTS
from nems_ethanol.model.supply.biomass_schedule import SUPPLY as SCHEDULE


@dataclass
class Findings:
    """Collects problems so that the user sees them all at once."""

    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)


@dataclass(frozen=True)
class Vocabulary:
    """The labels that each key may take. A key that is not in `labels` takes any."""

    labels: Mapping[str, tuple[Label, ...]]
    divisions: Sequence[Division]

    def of(self, spec: TableSpec) -> "Vocabulary":
        """With the labels that one table's keys take."""
        own = {key: self.labels[axis] for key, axis in spec.key_axes.items() if axis in self.labels}
        return Vocabulary({**self.labels, **own}, self.divisions)

    def find(self, key: str, written: Label) -> Label | None:
        """The label as the case spells it, or None if there is no such label."""
        text = normal_label(str(written))
        if key in DIVISION_KEYS:
            for division in self.divisions:
                if text in (str(division.number), normal_label(division.name)):
                    return division.number
        if key in self.labels:
            return next((label for label in self.labels[key] if normal_label(str(label)) == text), None)
        if key in (*COUNTING_KEYS, *DIVISION_KEYS):
            return int(text) if text.isdecimal() else None
        # Blends, modes and markets are declared by being used, so their spelling is settled here.
        return str(written).upper() if key == "blend" else str(written).lower()

    def unknown(self, key: str, written: Label) -> tuple[str, str]:
        choices: Sequence[Label] = self.labels.get(key, ())
        if key in DIVISION_KEYS and not str(written).isdecimal():
            choices = [division.name for division in self.divisions]
        mend = suggest(written, choices) if choices else "Use a whole number from 0 up."
        if not choices and key in self.labels:
            mend = "Declare it in case.toml, or remove the table."
        return f"'{written}' is not a known {'division' if key in DIVISION_KEYS else key}.", mend


@dataclass(frozen=True)
class Rows:
    """The rows whose keys could be read. `keys` and `values` hold only the columns that the file has."""

    spec: TableSpec
    file: str
    numbers: list[int]
    keys: dict[str, list[Label]]
    values: dict[str, Floats]
    dollar_years: list[int | None]
    sources: list[str]
    all_read: bool


def read_rows(
    spec: TableSpec,
    origin: Path | tuple[str, Sequence[Mapping[str, object]]],
    vocabulary: Vocabulary,
    findings: Findings,
    partial: bool = False,
) -> Rows:
    """Read a file, or a named list of records. A `partial` table may leave out value columns."""
    vocabulary = vocabulary.of(spec)
    columns = _columns(spec, vocabulary, partial)
    if isinstance(origin, Path):
        across = [value.name for value in spec.values if spec.name != SCHEDULE or value.money is None]
        sheet = read_table(origin, columns, across[0] if len(across) == 1 and spec.years != "none" else None)
    else:
        sheet = table_from_records(origin[1], columns, origin[0])
    findings.problems += sheet.problems
    for key, label in spec.default_labels.items():
        sheet.cells[key] = [cell or label for cell in sheet.cells.get(key, [None] * len(sheet.rows))]

    keys = {
        key: _labels(sheet, key, vocabulary, findings) for key in ("year", *spec.keys) if key in sheet.cells
    }
    values = {
        value.name: _numbers(sheet, value, findings) for value in spec.values if value.name in sheet.cells
    }
    if not values:
        mend = f"Give one of: {', '.join(value.name for value in spec.values)}."
        findings.problems.append(Problem("The rows hold no values.", mend, sheet.file))
    if spec.name == "constants":
        _check_constants(sheet, keys["constant"], findings)
    identity = [*keys.values(), *([sheet.cells["usd_per_mmbtu"]] if spec.name == SCHEDULE else [])]
    kept, all_read = _first_of_each(sheet, list(keys), identity, findings)
    dollar_years = sheet.cells.get("dollar_year", [None] * len(sheet.rows))
    return Rows(
        spec,
        sheet.file,
        [sheet.rows[position] for position in kept],
        {key: [labels[position] for position in kept] for key, labels in keys.items()},  # type: ignore[misc]
        {name: array[kept] for name, array in values.items()},
        [dollar_years[position] for position in kept],
        [cell or "" for cell in sheet.cells.get("source", [""] * len(sheet.rows))],
        all_read,
    )


def _columns(spec: TableSpec, vocabulary: Vocabulary, partial: bool) -> list[Column]:
    names = {division.name: division.number for division in vocabulary.divisions}
    columns = [] if spec.years == "none" else [Column("year", "integer", required=spec.name == "macro")]
    for key in spec.keys:
        if key in DIVISION_KEYS:
            columns.append(Column(key, "integer", required=spec.layout == "list", words=names))
        elif key in spec.default_labels:
            columns.append(Column(key, "text", required=False, may_be_blank=True))
        elif not (spec.name == SCHEDULE and key == "step"):  # A schedule's steps are its prices.
            columns.append(Column(key, "integer" if key in COUNTING_KEYS else "text"))
    for value in spec.values:
        required = len(spec.values) == 1 or spec.name == SCHEDULE or (value.default is None and not partial)
        words = {"unlimited": math.inf} if value.maximum == math.inf else {}
        columns.append(Column(value.name, "number", required, words=words, least_usual=value.usual[0]))
    if spec.has_money:
        columns.append(Column("dollar_year", "integer", required=not partial, words={"nominal": NOMINAL}))
    return [*columns, Column("source", "text", required=False, may_be_blank=True)]


def _labels(sheet: Sheet, key: str, vocabulary: Vocabulary, findings: Findings) -> list[Label | None]:
    cells = sheet.cells[key]
    found: dict[Label, Label | None]
    if key == "year":
        found = {cell: cell if 1900 <= cell <= 2300 else None for cell in set(cells) - {None}}
    else:
        found = {cell: vocabulary.find(key, cell) for cell in set(cells) - {None}}
    for row, cell in zip(sheet.rows, cells, strict=True):
        if cell is not None and found[cell] is None:
            not_a_year = f"{cell} is not a year.", "Write it with four digits."
            message, mend = not_a_year if key == "year" else vocabulary.unknown(key, cell)
            findings.problems.append(Problem(message, mend, sheet.file, row, key))
    return [found.get(cell) for cell in cells]


def _numbers(sheet: Sheet, value: Value, findings: Findings) -> Floats:
    numbers = np.array(sheet.cells[value.name], dtype=float)
    for position in np.flatnonzero((numbers < value.minimum) | (numbers > value.maximum)):
        if fault := value.fault(numbers[position]):
            findings.problems.append(Problem(*fault, sheet.file, sheet.rows[position], value.name))
        numbers[position] = np.nan
    for positions, message, mend in unusual_values(numbers, value):
        findings.warnings.append(Problem(message, mend, sheet.file, sheet.rows[positions[0]], value.name))
    return numbers


def unusual_values(numbers: Floats, value: Value) -> list[tuple[list[int], str, str]]:
    """The positions far above and far below the usual range, each with a message and a mend."""
    size, (low, high) = np.abs(numbers), value.usual
    found = []
    for odd, side, unit in (
        (size > high, f"above {high:g}", value.if_high),
        ((size < low) & (size > 0), f"below {low:g}", value.if_low),
    ):
        if positions := np.flatnonzero(odd).tolist():
            others = f" (and {len(positions) - 1} more)" if len(positions) > 1 else ""
            message = f"{numbers[positions[0]]:g}{others} is unusual, being {side}."
            found.append((positions, message, f"Is it in {unit}? The unit here is {value.unit}."))
    return found


def _check_constants(sheet: Sheet, names: list[Label | None], findings: Findings) -> None:
    for row, name, number in zip(sheet.rows, names, sheet.cells["value"], strict=True):
        if name is not None and number is not None and (fault := CONSTANTS[str(name)].fault(number)):
            findings.problems.append(Problem(*fault, sheet.file, row, "value"))


def _first_of_each(
    sheet: Sheet, names: list[str], identity: list[list[Label | None]], findings: Findings
) -> tuple[list[int], bool]:
    seen: dict[tuple[Label | None, ...], int] = {}
    all_read = True
    for position, labels in enumerate(zip(*identity, strict=True) if identity else [()] * len(sheet.rows)):
        if None in labels:
            all_read = False
        elif labels in seen:
            what = ", ".join(f"{name} {label}" for name, label in zip(names, labels, strict=False))
            message = f"This is a duplicate of row {sheet.rows[seen[labels]]}" + (
                f" ({what})." if what else "."
            )
            column = ", ".join(names) or None
            findings.problems.append(Problem(message, "Keep one.", sheet.file, sheet.rows[position], column))
        else:
            seen[labels] = position
    return list(seen.values()), all_read
