"""The one reader of input tables: CSV or .xlsx, as spreadsheets save them and people type them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from nems_ethanol.errors import InputError, Problem
from nems_ethanol.files.downloads import FRED, recognise_download
from nems_ethanol.files.tables import grid as table_grid
from nems_ethanol.files.tables.cells import convert_cells
from nems_ethanol.files.tables.columns import Column, normal_label, shown
from nems_ethanol.files.tables.dates import yearly_dates
from nems_ethanol.files.tables.grid import Cell, Date, Fault, Row, check_size
from nems_ethanol.files.tables.header import (
    TWICE,
    YEAR,
    best_header,
    match_header,
    name_key,
    name_problems,
    no_header,
)
from nems_ethanol.files.tables.layout import Layout, check_titles, lay_out, split_numbers
from nems_ethanol.files.tables.numbers import decimal_mark
from nems_ethanol.files.tables.stray_rows import stray_row
from nems_ethanol.files.tables.workbook import is_workbook, read_sheets
from nems_ethanol.files.text import decode, read_bytes

__all__ = ["Column", "Sheet", "normal_label", "read_table", "table_from_records"]

_HEADER_SEARCH_CHARACTERS = 200_000
_OTHER_KINDS = {
    rb'\{\s*["}]|\[\s*[\[{]': "a JSON file",
    rb"<(!doctype|html|\?xml)": "a web page or an XML file",
    rb"%PDF": "a PDF file",
}


@dataclass(frozen=True)
class Sheet:
    file: str
    rows: list[int]  # Each record's row as the user sees it.
    cells: dict[str, list[Any]]  # Only the columns present. A faulty cell is None.
    problems: list[Problem]
    faults: dict[int, list[Problem]]  # The same problems by record, but for those of rows that gave none.
    rough_years: dict[int, range]  # By record, the years of a faulty year that shows them, as 1866/67 does.


def read_table(path: Path, columns: Sequence[Column], years_across: str | None = None) -> Sheet:
    """Faults of the whole file raise InputError; faults of cells and rows go in the sheet's `problems`.

    `years_across` names the column whose values lie under the years when those run across the top.
    """
    content = read_bytes(path)
    try:
        return _read(content, str(path), columns, years_across)
    except InputError as error:
        if cause := _other_kind_of_file(path, content, error.problems[0]):
            raise InputError(cause) from None
        raise


def _other_kind_of_file(path: Path, content: bytes, first: Problem) -> Problem | None:
    """Why a file is no table at all, which says more than the faults of its header."""
    if download := recognise_download(path):
        seen = f"{first.message} " if download == FRED else ""  # The others' first rows are titles.
        mend = f"`nems-ethanol import {path} --out DIR` makes a scenario of it."
        return Problem(f"{seen}This is {download}, as downloaded.", mend, str(path))
    start = content[:400].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    for pattern, kind in _OTHER_KINDS.items():
        if re.match(pattern, start, re.IGNORECASE):
            mend = "Download it as CSV or .xlsx, or save its rows in one of those."
            return Problem(f"This is {kind}, not a table.", mend, str(path))
    return None


def _read(content: bytes, file: str, columns: Sequence[Column], years_across: str | None) -> Sheet:
    if is_workbook(content, file):
        delimiter, rows = None, _table_sheet(read_sheets(content, file), columns, file)
    else:
        delimiter, rows = _text_rows(decode(content, file), columns, file)
    score, index = best_header(rows, columns)
    if not score:
        raise no_header(columns, file, rows)
    width, body = len(rows[index][1]), rows[index + 1 :]
    check_size(file, columns=sum(not table_grid.is_blank(cell) for cell in rows[index][1]))
    header = match_header(rows[index], columns, years_across, file)
    check_titles(rows[:index], header, columns, file)
    layout = lay_out(body, header, columns, years_across, file)
    if delimiter == ",":
        layout.problems += split_numbers(body, header, width, columns, file)
    sheet = _convert(layout, columns, file, delimiter)
    faulty = {problem.row for problem in sheet.problems}
    strays = {row[0]: stray_row(row, header, columns, file) for row in body if row[0] in faulty}

    def causes(problems: list[Problem]) -> list[Problem]:
        return list(dict.fromkeys(strays.get(each.row or 0) or each for each in problems))

    faults = {record: causes(problems) for record, problems in sheet.faults.items()}
    return replace(sheet, problems=causes(sheet.problems), faults=faults)


def table_from_records(
    records: Sequence[Mapping[str, object]], columns: Sequence[Column], file: str, numbers: Sequence[int] = ()
) -> Sheet:
    """Rows written inline in TOML, counted from 1 or by `numbers`. A key that a row omits is a blank cell."""
    check_size(file, rows=len(records))
    names = {name_key(column.name): column.name for column in columns}
    rows: list[dict[str, Cell]] = []
    unknown, problems = [], []
    numbers = numbers or range(1, len(records) + 1)
    for number, record in zip(numbers, records, strict=True):
        if not isinstance(record, Mapping):
            raise InputError(Problem("The row is not a table.", "Write {column = value, ...}.", file, number))
        rows.append({})
        for key, value in record.items():
            name = names.get(name_key(str(key)))
            if name is None:
                unknown.append(shown(key))
            elif name in rows[-1]:
                problems.append(Problem(*TWICE, file, number, name))
            else:
                rows[-1][name] = _inline_cell(value)
    given = {name for row in rows for name in row}
    missing = [column.name for column in columns if column.required and column.name not in given]
    absent = [name for name in names.values() if not all(name in row for row in rows)]
    problems += name_problems(unknown, missing if rows else [], absent, file, None)
    if problems:
        raise InputError(*problems)
    cells = {name: [row.get(name, "") for row in rows] for name in (*given, *missing)}
    return _convert(Layout(list(numbers), cells), columns, file, delimiter=",")


def _inline_cell(value: object) -> Cell:
    if value is None:
        return ""
    if isinstance(value, float):
        return float(value)
    if isinstance(value, str | int):
        return str(value)
    return Fault(f"{shown(value)} is neither text nor a number.", "Give one number, or text in quotes.")


def _text_rows(text: str, columns: Sequence[Column], file: str) -> tuple[str, list[Row]]:
    """The delimiter is the one under which a row names the most columns."""
    if not text.strip():
        raise InputError(Problem("The file is empty.", no_header(columns, file).problems[0].mend, file))
    delimiter, text = table_grid.declared_delimiter(text)
    if delimiter is None:
        start = text[:_HEADER_SEARCH_CHARACTERS]
        candidates = [mark for mark in table_grid.DELIMITERS if mark in start] or [","]
        delimiter = max(
            candidates, key=lambda mark: best_header(table_grid.loose_rows(start, mark), columns)[0]
        )
    return delimiter, table_grid.split_rows(text, delimiter, file)


def _table_sheet(sheets: dict[str, list[Row]], columns: Sequence[Column], file: str) -> list[Row]:
    """The one sheet that holds the table. Sheets of notes or workings are passed over."""
    scores = {title: best_header(rows, columns)[0] for title, rows in sheets.items()}
    best = max(scores.values(), default=0)
    if not best:
        raise no_header(columns, file, next(iter(sheets.values()), ()))
    titles = [title for title, score in scores.items() if score >= min(best, 2)]
    if len(titles) > 1:
        message = f"Several sheets look like this table: {', '.join(repr(title) for title in titles[:10])}."
        raise InputError(Problem(message, "Hide all but one, or bring their rows into one.", file))
    return sheets[titles[0]]


def _convert(layout: Layout, columns: Sequence[Column], file: str, delimiter: str | None) -> Sheet:
    present = [column for column in columns if column.name in layout.cells]
    numbers = (layout.cells[column.name] for column in present if column.kind == "number")
    mark = decimal_mark(numbers, delimiter)
    cells, problems = {}, list(layout.problems)
    by_row: dict[int | None, list[Problem]] = {}
    for problem in problems:
        by_row.setdefault(problem.row, []).append(problem)
    faults = {index: list(by_row[row]) for index, row in enumerate(layout.rows) if row in by_row}
    rough_years: dict[int, range] = {}
    for column in present:
        first_date: Problem | None = None
        values = list(convert_cells(layout.cells[column.name], column, mark))
        if any(issubclass(kind, Fault) for kind in set(map(type, values))):
            if column.name == YEAR:
                rough_years = yearly_dates(layout.cells[YEAR], values)
            for index, value in enumerate(values):
                if isinstance(value, Fault):
                    row, heading = layout.places.get((column.name, index), (layout.rows[index], column.name))
                    problem = Problem(value.message, value.mend, file, row, heading)
                    if column.is_year and isinstance(value, Date) and index not in rough_years:
                        # A monthly series is one fault, and not one for each month.
                        problem = first_date = first_date or problem
                    problems.append(problem)
                    faults.setdefault(index, []).append(problem)
                    values[index] = None
        cells[column.name] = values
    problems = sorted(dict.fromkeys(problems), key=lambda each: each.row or 0)
    return Sheet(file, layout.rows, cells, problems, faults, rough_years)
