"""Reading a table's rows, and checking them one by one: labels, ranges and likely units."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.case.tables.frame import Findings, Frame, Vocabulary
from nems_ethanol.case.tables.outside import outside_rows, without_index
from nems_ethanol.case.tables.records import INDEX, MACRO, SCHEDULE, Rows
from nems_ethanol.case.tables.repeats import without_repeats
from nems_ethanol.case.tables.unusual import unusual_values, zeros_for_no_data
from nems_ethanol.core.schema import COUNTING_KEYS, DIVISION_KEYS, NOMINAL, Label, TableSpec, Value
from nems_ethanol.errors import Problem
from nems_ethanol.files.tables.dates import YEARS
from nems_ethanol.files.tables.reader import Column, Sheet, read_table, table_from_records
from nems_ethanol.files.tables.stray_rows import total_fault
from nems_ethanol.model.economy import CONSTANTS
from nems_ethanol.model.register.plants import TABLE as PLANTS

# The problems of each record, by its position.
Faults = dict[int, list[Problem]]


class Inline(NamedTuple):
    """Rows written in a scenario, with the number of each."""

    place: str
    records: Sequence[Mapping[str, object]]
    numbers: Sequence[int]


class Reading(NamedTuple):
    rows: Rows
    sources: list[str]  # Of all the rows as they were written.


def read_rows(
    spec: TableSpec,
    origin: Path | Inline,
    frame: Frame,
    findings: Findings,
    partial: bool = False,
    dollar_year: int | None = None,
) -> Reading:
    """The rows that bear on the run. Those of a change are `partial`: they may omit cells and columns."""
    vocabulary = replace(frame.vocabulary.of(spec), takes_census_divisions=spec.shared_by is not None)
    sheet = _sheet(spec, origin, _columns(spec, vocabulary, partial))
    faults: Faults = defaultdict(list, {record: list(each) for record, each in sheet.faults.items()})
    of_records = {problem for each in faults.values() for problem in each}
    findings.problems += [problem for problem in sheet.problems if problem not in of_records]
    blank = [None] * len(sheet.rows)
    for key, label in spec.default_labels.items():
        sheet.cells[key] = [cell or label for cell in sheet.cells.get(key, blank)]
    keys = {
        key: _labels(sheet, key, vocabulary, faults) for key in ("year", *spec.keys) if key in sheet.cells
    }
    for position, years in sheet.rough_years.items():
        # Its fault stands, but counts only if the run needs the row.
        if frame.run and (years[-1] < frame.run[0] or years[0] > frame.run[-1]):
            keys["year"][position] = years[0]
    values = {each.name: _numbers(sheet, each, faults) for each in spec.values if each.name in sheet.cells}
    for name in values if spec.name == PLANTS and not partial else ():
        np.nan_to_num(values[name], copy=False, nan=spec.value(name).default or 0.0)
    if not values:
        mend = f"Give one of: {', '.join(value.name for value in spec.values)}."
        findings.problems.append(Problem("The rows hold no values.", mend, sheet.file))
    if spec.name == "constants":
        _check_constants(sheet, keys["constant"], faults)
    dollar_years = [dollar_year if cell is None else cell for cell in sheet.cells.get("dollar_year", blank)]
    sources = [cell or "" for cell in sheet.cells.get("source", blank)]
    written = Rows(spec, sheet.file, sheet.rows, keys, values, dollar_years, sources)  # type: ignore[arg-type]
    if spec.name == MACRO and INDEX in values:
        values[INDEX][list(sheet.rough_years)] = np.nan
    rows = _in_use(written, faults, frame, findings, partial)
    # A case's own interpolated table is one series, which other runs draw on too.
    whole = not partial and spec.years == "interpolated" and not any(faults.values())
    findings.warnings += _oddities(written if whole else rows, frame, partial)
    rows = without_repeats(rows, findings)
    return Reading(rows, sources)


def _sheet(spec: TableSpec, origin: Path | Inline, columns: list[Column]) -> Sheet:
    if isinstance(origin, Inline):
        return table_from_records(origin.records, columns, origin.place, origin.numbers)
    across = [value.name for value in spec.values if spec.name != SCHEDULE or value.money is None]
    return read_table(origin, columns, across[0] if len(across) == 1 and spec.years != "none" else None)


def _columns(spec: TableSpec, vocabulary: Vocabulary, partial: bool) -> list[Column]:
    names, hints = vocabulary.places, vocabulary.regions.elsewhere
    columns = [] if spec.years == "none" else [Column("year", "integer", spec.name == MACRO, is_year=True)]
    for key in spec.keys:
        if key in DIVISION_KEYS:
            columns.append(Column(key, "integer", required=spec.layout == "list", words=names, hints=hints))
        elif key in spec.default_labels:
            columns.append(Column(key, "text", required=False, may_be_blank=True))
        elif not (spec.name == SCHEDULE and key == "step"):  # A schedule's steps are its prices.
            columns.append(
                Column(key, "integer" if key in COUNTING_KEYS else "text", is_year=key == "vintage")
            )
    for value in spec.values:
        required = len(spec.values) == 1 or spec.name == SCHEDULE or (value.default is None and not partial)
        words = {"unlimited": math.inf} if value.maximum == math.inf else {}
        may_be_blank = partial and spec.name != SCHEDULE and not spec.is_register
        may_be_blank |= spec.name == PLANTS and not required  # Little is known of some plants.
        columns.append(
            Column(value.name, "number", required, may_be_blank, words, value.usual[0], unit=value.unit)
        )
    if spec.has_money:
        columns.append(Column("dollar_year", "integer", not partial, partial, {"nominal": NOMINAL}))
    return [*columns, Column("source", "text", required=False, may_be_blank=True)]


def _labels(sheet: Sheet, key: str, vocabulary: Vocabulary, faults: Faults) -> list[Label | None]:
    cells = sheet.cells[key]
    found: dict[Label, Label | None]
    if key == "year":
        found = {cell: cell if cell in YEARS else None for cell in set(cells) - {None}}
    else:
        found = {cell: vocabulary.find(key, cell) for cell in set(cells) - {None}}
    for position, cell in enumerate(cells if None in found.values() else ()):
        # A fault of the whole row, such as its being a row of units, says more than one of its label.
        if cell is not None and found[cell] is None and all(each.column for each in faults[position]):
            message, mend = _not_a_year(cell) if key == "year" else vocabulary.unknown(key, cell)
            if not mend.endswith("?"):
                message, mend = total_fault(str(cell), is_name=True) or (message, mend)
            faults[position].append(Problem(message, mend, sheet.file, sheet.rows[position], key))
    return [found.get(cell) for cell in cells]


def _not_a_year(number: int) -> tuple[str, str]:
    # A spreadsheet's count of days, or a year with its month or day.
    if number > 20_000:
        return f"{number} is not a year, and may be a date.", "Give one row a year, with its four digits."
    if number >= 1000:
        return f"{number} is not a year from {YEARS[0]} to {YEARS[-1]}.", "Correct it."
    return f"{number} is not a year.", "Write it with four digits."


def _numbers(sheet: Sheet, value: Value, faults: Faults) -> Floats:
    numbers = np.array(sheet.cells[value.name], dtype=float)
    for position in np.flatnonzero((numbers < value.minimum) | (numbers > value.maximum)).tolist():
        if fault := value.fault(numbers[position]):
            faults[position].append(Problem(*fault, sheet.file, sheet.rows[position], value.name))
        numbers[position] = np.nan
    return numbers


def _check_constants(sheet: Sheet, names: list[Label | None], faults: Faults) -> None:
    for position, (name, number) in enumerate(zip(names, sheet.cells["value"], strict=True)):
        if name is not None and number is not None and (fault := CONSTANTS[str(name)].fault(number)):
            faults[position].append(Problem(*fault, sheet.file, sheet.rows[position], "value"))


def _in_use(rows: Rows, faults: Faults, frame: Frame, findings: Findings, partial: bool) -> Rows:
    """The rows that bear on the run and have sound keys. Other rows' faults are not reported."""
    outside, anchors = outside_rows(rows, frame.run)
    faulty = {position for position, problems in faults.items() if problems}
    unused = outside - anchors
    unconverted = without_index(rows, outside, frame)
    unreadable = {at: faults[at][0] for at in anchors & faulty if partial} | {
        at: problem for at, problem in unconverted.items() if at in anchors
    }
    if unreadable:
        mend = "The row is outside the run, so it is passed over, and nothing is interpolated from it."
        findings.warnings.append(replace(unreadable[min(unreadable)], mend=mend))
        unused |= unreadable.keys()
    reported = sorted(faulty - unused)
    findings.problems += sorted(
        (problem for position in reported for problem in faults[position]), key=lambda each: each.row or 0
    )
    if not partial and rows.spec.name != SCHEDULE:
        # The case is refused, and a stand-in keeps a faulty cell from being reported again as a missing one.
        for name, array in rows.values.items():
            array[reported] = np.nan_to_num(array[reported], nan=rows.spec.value(name).minimum)
    if rows.spec.name == MACRO:
        # Other years' dollars need their index.
        for name in rows.values.keys() - {INDEX}:
            rows.values[name][sorted(unused)] = np.nan
        unused = {
            at
            for at in unused
            if INDEX not in rows.values
            or np.isnan(rows.values[INDEX][at])
            or rows.keys["year"][at] not in frame.years
        }
    elif rows.spec.name == SCHEDULE:
        unused &= faulty | unconverted.keys()  # Every year's prices are steps, as they were in release 1.0.
    lost = {
        at
        for labels in rows.keys.values()
        if None in labels
        for at, each in enumerate(labels)
        if each is None
    }
    kept = (
        rows.only([at for at in range(len(rows)) if at not in unused and at not in lost])
        if unused | lost
        else rows
    )
    passed_over = tuple(sorted({int(rows.keys["year"][position]) for position in unused}))
    return replace(kept, all_read=not lost - unused, passed_over=passed_over)


def _oddities(rows: Rows, frame: Frame, partial: bool) -> list[Problem]:
    dated = list(zip(rows.dollar_years, rows.keys.get("year", [None] * len(rows)), strict=True))
    found = []
    for name, numbers in rows.values.items():
        value = rows.spec.value(name)
        factors = {each: frame.to_usual_dollars(value, *each) for each in set(dated)}  # type: ignore[arg-type]
        labels = rows.keys[rows.spec.keys[-1]] if value.by_label else []
        for position, message, mend in (
            *unusual_values(numbers, value, labels, np.array([factors[each] for each in dated])),
            *zeros_for_no_data(numbers, value, partial),
        ):
            found.append(Problem(message, mend, rows.file, rows.numbers[position], name))
    return found
