"""The two tables of text: the divisions, and the sources that other tables cite."""

from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path

from nems_ethanol.core.case import Division, Source
from nems_ethanol.core.schema import WEIGHTS
from nems_ethanol.core.settings import MAXIMUM_DIVISIONS
from nems_ethanol.core.states import CENSUS_DIVISIONS
from nems_ethanol.errors import InputError, Problem, suggest
from nems_ethanol.files.shipped import INPUTS
from nems_ethanol.files.tables.reader import Column, Sheet, normal_label, read_table

SOURCE_KINDS = ("published", "derived", "assumed")
_CENSUS_NUMBERS = {name: number for number, name in CENSUS_DIVISIONS.items()}
Register = Mapping[str, tuple[str, str]]


def read_divisions(path: Path) -> tuple[tuple[Division, ...], list[str]]:
    """The divisions in order of number, and the sources that their rows cite."""
    columns = [
        Column("division", "integer"),
        Column("name", "text"),
        Column("latitude", "number"),
        Column("longitude", "number"),
        Column("census_division", "integer", required=False, words=_CENSUS_NUMBERS),
        *(Column(f"{name}_weight", "number", required=False) for name in WEIGHTS),
        Column("source", "text", required=False, may_be_blank=True),
    ]
    sheet = read_table(path, columns)
    if not 1 <= len(sheet.rows) <= MAXIMUM_DIVISIONS:
        message = f"There are {len(sheet.rows):,} divisions."
        raise InputError(Problem(message, f"List 1 to {MAXIMUM_DIVISIONS}.", sheet.file))
    problems = [*sheet.problems, *_repeats(sheet, "division"), *_repeats(sheet, "name")]
    # A row could not tell a state from the Census Division of its number.
    lowest = 1 + len(CENSUS_DIVISIONS) * ("census_division" in sheet.cells)
    for column, low, high in (
        ("division", lowest, 999),
        ("latitude", -90, 90),
        ("longitude", -180, 180),
        ("census_division", 1, len(CENSUS_DIVISIONS)),
        *((f"{name}_weight", 0, 10**12) for name in WEIGHTS),
    ):
        for row, value in zip(sheet.rows, sheet.cells.get(column, ()), strict=False):
            if value is not None and not low <= value <= high:
                problems.append(
                    Problem(f"{value:g} is out of range.", f"Use {low} to {high}.", sheet.file, row, column)
                )
    if problems:
        raise InputError(*problems)
    fields = [sheet.cells[column.name] for column in columns[:5] if column.name in sheet.cells]
    if "census_division" in sheet.cells:
        given = {name: sheet.cells[key] for name in WEIGHTS if (key := f"{name}_weight") in sheet.cells}
        fields.append([tuple((name, given[name][at]) for name in given) for at in range(len(sheet.rows))])
    records = sorted(zip(*fields, strict=True))
    return tuple(Division(*record) for record in records), sheet.cells.get("source", [""])


def read_sources(path: Path) -> Register:
    """The kind and the full reference of each short name."""
    sheet = read_table(path, [Column(name, "text") for name in ("source", "kind", "reference")])
    problems = [*sheet.problems, *_repeats(sheet, "source")]
    for row, kind in zip(sheet.rows, sheet.cells["kind"], strict=True):
        if kind is not None and kind.lower() not in SOURCE_KINDS:
            problems.append(
                Problem(f"'{kind}' is not a kind.", suggest(kind, SOURCE_KINDS), sheet.file, row, "kind")
            )
    if problems:
        raise InputError(*problems)
    records = zip(sheet.cells["source"], sheet.cells["kind"], sheet.cells["reference"], strict=True)
    return {normal_label(name): (kind.lower(), reference) for name, kind, reference in records}


@cache
def retired_sources() -> Register:
    """Those that only earlier releases' cases cite. A copy of one may share today's `sources.csv`."""
    return read_sources(INPUTS / "cases/retired_sources.csv")


def cite(table: str, cells: Iterable[str], register: Register) -> list[Source]:
    """A cell holds the register's short names, joined by "+", or else words that may start with a kind."""
    sources = []
    for cell in sorted(set(cells)):
        names = [normal_label(name) for name in cell.split("+")]
        if all(name in register for name in names):
            sources += [Source(table, *register[name]) for name in names]
        else:
            kind = next((kind for kind in SOURCE_KINDS if cell.lower().startswith(kind[:5])), "unstated")
            sources.append(Source(table, kind, cell or "No source is given."))
    return list(dict.fromkeys(sources))


def _repeats(sheet: Sheet, column: str) -> list[Problem]:
    first: dict[str, int] = {}
    return [
        Problem(f"'{cell}' is a duplicate of row {first[label]}.", "Keep one.", sheet.file, row, column)
        for row, cell in zip(sheet.rows, sheet.cells[column], strict=True)
        if cell is not None and first.setdefault(label := normal_label(str(cell)), row) != row
    ]
