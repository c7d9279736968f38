"""A table's cells before they have a meaning, and splitting delimited text into them."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass

from nems_ethanol.errors import InputError, Problem
from nems_ethanol.files.tables.columns import tidy_text

MAXIMUM_ROWS = 200_000
MAXIMUM_COLUMNS = 1_000
MAXIMUM_CELLS = 2_000_000
# Spreadsheets can save a great many empty rows and cells around a table, so those have looser limits.
MAXIMUM_LINES = 1_100_000
MAXIMUM_DELIMITERS = 20_000_000
DELIMITERS = ",;\t|"
_NUMERIC = re.compile(r" *-?[0-9.,]+ *")


@dataclass(frozen=True)
class Fault:
    """A cell that cannot be used, and why."""

    message: str
    mend: str


@dataclass(frozen=True)
class Date(Fault):
    """A date, which only a column of years can use, and only if it stands for a whole year."""

    text: str


@dataclass(frozen=True)
class Percent:
    """A workbook cell that holds 0.05 and shows 5%."""

    fraction: float


Cell = str | float | Percent | Fault
# The row's number as the user sees it, and its cells. Rows with nothing in them are left out.
Row = tuple[int, list[Cell]]


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.strip()


def cell_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return tidy_text(cell)
    if isinstance(cell, Date):
        return cell.text
    return f"{cell:.15g}" if isinstance(cell, int | float) else ""


def check_size(file: str, rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    limits = (
        (rows, MAXIMUM_ROWS, "rows"),
        (columns, MAXIMUM_COLUMNS, "columns"),
        (cells, MAXIMUM_CELLS, "cells"),
    )
    for count, limit, noun in limits:
        if count > limit:
            message = f"The table has more than {limit:,} {noun}, which is the limit."
            raise InputError(Problem(message, "Check that it is the right file, or cut it down.", file))


def declared_delimiter(text: str) -> tuple[str | None, str]:
    """The delimiter that Excel's `sep=;` first line names, and the text with that line emptied."""
    match = re.match(r'"?sep=([^\n])"?[,;\t ]*(?=\n|$)', text, re.IGNORECASE)
    return (match[1], text[match.end() :]) if match and match[1] != '"' else (None, text)


def loose_rows(text: str, delimiter: str) -> Iterator[Row]:
    """The rows, forgiving bad quotation marks, for trying a delimiter that may be the wrong one."""
    try:
        yield from _rows(text, delimiter, "", strict=False)
    except InputError:
        return


def split_rows(text: str, delimiter: str, file: str) -> list[Row]:
    if text.count("\n") > MAXIMUM_LINES:
        check_size(file, rows=MAXIMUM_LINES)
    if text.count(delimiter) > MAXIMUM_DELIMITERS:
        check_size(file, cells=MAXIMUM_DELIMITERS)
    try:
        return list(_rows(text, delimiter, file, strict=True))
    except InputError:
        tidy = _with_tails_quoted(text, delimiter)
        if tidy == text:
            raise
        return list(_rows(tidy, delimiter, file, strict=True))


def _with_tails_quoted(text: str, delimiter: str) -> str:
    """Spaces or words after a closing quotation mark leave no doubt, so they become part of its cell."""
    ends = re.escape(delimiter) + r"\n"
    cell = rf'(?<![^{ends}]) *+"((?:[^"]++|"")*+)"([^"{ends}]*+)(?![^{ends}])'

    def joined(match: re.Match[str]) -> str:
        quoted, tail = match[1], match[2].rstrip()
        # Digits there may be part of a number, and a cell of several lines may come of a mark left open.
        doubtful = tail and ("\n" in quoted or (_NUMERIC.fullmatch(quoted) and _NUMERIC.fullmatch(tail)))
        return match[0] if doubtful else f'"{quoted}{tail}"'

    return re.sub(cell, joined, text)


def _rows(text: str, delimiter: str, file: str, strict: bool) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict)
    line, rows, total = 1, 0, 0
    try:
        for cells in reader:
            if cells and (cells[0].strip() or "".join(cells).strip()):
                if strict and reader.line_num > line and _swallows_a_row(cells, delimiter):
                    raise csv.Error
                rows, total = rows + 1, total + len(cells)
                if rows > MAXIMUM_ROWS or total > MAXIMUM_CELLS:
                    check_size(file, rows=rows, cells=total)
                yield line, cells  # type: ignore[misc]
            line = reader.line_num + 1
    except csv.Error:
        message = "A quotation mark is out of place or not closed, or a cell is far too long."
        mend = 'Put a quoted cell wholly between two marks, and write a mark inside it twice ("").'
        raise InputError(Problem(message, mend, file, line)) from None


def _swallows_a_row(cells: list[str], delimiter: str) -> bool:
    """Two stray marks, such as ditto marks, make one valid cell of the rows between them."""
    for position, cell in enumerate(cells):
        if "\n" in cell:
            # If two rows were joined, the cell's last line and its first make up a row like the others.
            lines = cell.split("\n")
            twin = (lines[-1] + lines[0]).split(delimiter)
            shapes = [
                [bool(_NUMERIC.fullmatch(text)) for at, text in enumerate(row) if at != position]
                for row in (cells, twin)
            ]
            if any(shapes[0]) and shapes[0] == shapes[1]:
                return True
    return False
