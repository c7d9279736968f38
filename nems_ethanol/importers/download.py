"""A download's rows, and reading its cells however a spreadsheet may have saved them again."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from nems_ethanol.errors import InputError, Problem
from nems_ethanol.files import downloads
from nems_ethanol.files.tables.columns import shown
from nems_ethanol.files.tables.dates import YEARS
from nems_ethanol.files.tables.grid import (
    Cell,
    Fault,
    Percent,
    Row,
    cell_text,
    check_size,
    declared_delimiter,
    split_rows,
)
from nems_ethanol.files.tables.numbers import decimal_mark, parse_number
from nems_ethanol.files.tables.workbook import is_workbook, read_sheets
from nems_ethanol.files.text import decode, read_bytes

DOWNLOAD_AGAIN = "Download it again, and import it as it comes."
STEO_TITLE = "Short-Term Energy Outlook"
STEO = f"EIA's {STEO_TITLE} workbook"
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_HEADING_ROWS = 12
_NO_DATA = ("", ".", "-", "--", "- -", "na", "n/a", "#n/a")
_LARGEST_NUMBER = 1e12
_CHART_HEADER = re.compile(r'^"?Year"?,[^ \n].*', re.MULTILINE | re.IGNORECASE)
_KINDS_READ = (
    "`import` reads the AEO data browser's tables and charts, AEO table workbooks, the Short-Term Energy "
    "Outlook's monthly workbook, FRED series, EIA's plant capacity workbook, SEDS prices and NEMS's "
    "wodsupp.txt. Give a table of your own to a scenario's `file`."
)


@dataclass(frozen=True)
class Download:
    """A text file, or one sheet of a workbook, which has no delimiter. `notes` are the other sheets' rows.

    A download that spans a workbook has `sheets` in place of rows.
    """

    file: str
    kind: str
    rows: list[Row]
    delimiter: str | None = None
    ends_within_a_line: bool = False
    notes: Sequence[Row] = ()
    sheets: Sequence["Download"] = ()

    def refusal(
        self, message: str, mend: str, row: int | None = None, column: str | None = None
    ) -> InputError:
        return InputError(Problem(f"This is {self.kind}. {message}", mend, self.file, row, column))

    def split_at(self, index: int) -> tuple[list[str], Row, list[Row]]:
        """The lines above the header at `index`, the header, and the rows below it."""
        # A line may have been split at its commas, or fill merged cells.
        titles = [
            ", ".join(dict.fromkeys(filter(None, map(text_of, cells)))) for _, cells in self.rows[:index]
        ]
        body = self.rows[index + 1 :]
        for number, cells in body:
            if kind := downloads.kind_of_header(cells):
                mend = "Give each download as a file of its own."
                raise self.refusal(f"The header of {kind} follows within it.", mend, number)
        check_size(self.file, columns=len(self.rows[index][1]))
        return titles, self.rows[index], body

    def split(self) -> tuple[list[str], Row, list[Row]]:
        headers = (index for index, (_, cells) in enumerate(self.rows) if downloads.kind_of_header(cells))
        return self.split_at(next(headers))

    def columns(self, header: Row) -> dict[str, int]:
        """The place of each name, in lower case."""
        places: dict[str, int] = {}
        for place, name in enumerate(text_of(cell).lower() for cell in header[1]):
            if name and places.setdefault(name, place) != place:
                raise self.refusal("A column is given twice.", DOWNLOAD_AGAIN, header[0], shown(name))
        return places

    def year_columns(self, header: Row) -> dict[int, int]:
        years = {int(name): place for name, place in self.columns(header).items() if is_year(name)}
        if not years:
            raise self.refusal("Its header has no years.", DOWNLOAD_AGAIN, header[0])
        return years

    def check_widths(self, header: Row, rows: Sequence[Row]) -> None:
        """In these text files every row is as wide as the header, so any other was cut short or has slid."""
        width = max(place for place, cell in enumerate(header[1]) if text_of(cell)) + 1
        for number, cells in rows if self.delimiter else ():
            counts = f"The row has {len(cells)} cells and the header {width}"
            if len(cells) < width:
                raise self.refusal(f"{counts}: it is cut short or damaged.", DOWNLOAD_AGAIN, number)
            if any(map(text_of, cells[len(header[1]) :])):
                mend = f"Put any cell that holds '{self.delimiter}' in quotation marks, or download it again."
                raise self.refusal(f"{counts}, so its figures may have slid.", mend, number)

    def check_last_number(self) -> None:
        """A file that stops within its last number shows it only by the decimals that are missing."""
        if self.ends_within_a_line and len(self.rows) > 2:
            place = len(self.rows[-1][1]) - 1
            *above, last = (text_of(cell_at(row, place)) for row in self.rows[1:][-5:])
            decimals = [len(re.sub(r"^-?\d*[.,]?", "", text)) for text in above if parse_number(text)]
            if decimals and parse_number(last) and len(re.sub(r"^-?\d*[.,]?", "", last)) < min(decimals):
                mend = "Download it again, or end the line if the number is whole."
                raise self.refusal("It seems cut short within its last number.", mend, self.rows[-1][0])

    def number(self, row: Row, place: int, column: object) -> float | None:
        """None where the publisher gives no figure."""
        cell = cell_at(row, place)
        if isinstance(cell, float) and abs(cell) < _LARGEST_NUMBER:
            return cell
        if isinstance(cell, Fault) and "#N/A" in cell.message:  # FRED's workbooks mark holidays so.
            return None
        if isinstance(cell, Fault):
            raise self.refusal(cell.message, cell.mend, row[0], str(column))
        if isinstance(cell, str) and cell.strip().lower() in _NO_DATA:
            return None
        written = parse_number(cell) if isinstance(cell, str) else None
        if written and not written.percent:
            # Where the file does not show its mark, a lone one is decimal: only totals reach thousands.
            mark = self._decimal_mark or ("," if "," in str(cell) else ".")
            if mark in written.readings and abs(value := float(written.readings[mark])) < _LARGEST_NUMBER:
                return value
        raise self.refusal(f"'{shown(text_of(cell))}' is not a number.", DOWNLOAD_AGAIN, row[0], str(column))

    @cached_property
    def _decimal_mark(self) -> str | None:
        if self.delimiter == ",":
            return "."
        return decimal_mark([[cell for _, cells in self.rows for cell in cells]], self.delimiter)


def open_downloads(path: Path) -> list[Download]:
    """The downloads in a file. A workbook may have one on each sheet."""
    file, content = str(path), read_bytes(path)
    if is_workbook(content, file):
        sheets = read_sheets(content, file)
        kinds = {name: kind for name, rows in sheets.items() if (kind := downloads.kind_of_rows(rows))}
        if not kinds and (steo := _steo_sheets(file, sheets)):
            return [Download(file, STEO, [], sheets=steo)]
        if not kinds:
            raise _unknown(file, f"a workbook with the sheets {', '.join(map(shown, list(sheets)[:8]))}")
        notes = [row for name, rows in sheets.items() if name not in kinds for row in rows]
        return [
            Download(
                file if len(kinds) == 1 else f"{file}, sheet {shown(name)}", kind, sheets[name], notes=notes
            )
            for name, kind in kinds.items()
        ]
    text = decode(content, file)
    kind, delimiter = downloads.kind_of_text(text)
    if kind is None and STEO_TITLE in "".join(text.split("\n", _HEADING_ROWS)[:_HEADING_ROWS]):
        message = f"This seems to be one table of the {STEO_TITLE} as text, in which figures may be rounded."
        raise InputError(Problem(message, "Import the whole monthly workbook, as .xlsx.", file))
    if kind is None:
        raise _unknown(file, _described(text))
    if kind == downloads.NEMS_BIOMASS:  # Its columns are set apart by spaces, and its comments hold quotes.
        check_size(file, rows=text.count("\n"))
        rows: list[Row] = [(number, [line]) for number, line in enumerate(text.split("\n"), 1)]
    else:
        if kind == downloads.AEO_CHART and delimiter == ",":
            text = _CHART_HEADER.sub(_with_spaces_kept, text, count=1)
        rows = split_rows(declared_delimiter(text)[1], delimiter, file)
    if downloads.kind_of_rows(rows) != kind:
        raise _unknown(file, f"the start of {kind}, damaged")
    return [Download(file, kind, rows, delimiter, not text.endswith("\n"))]


def month_header(rows: Sequence[Row]) -> int | None:
    """The index of the row that names the months."""
    names = ({text_of(cell).lower() for cell in cells} for _, cells in rows[:_HEADING_ROWS])
    return next((index for index, each in enumerate(names) if each >= set(MONTHS)), None)


def _steo_sheets(file: str, sheets: dict[str, list[Row]]) -> list[Download]:
    headings = (cell for rows in sheets.values() for _, cells in rows[:_HEADING_ROWS] for cell in cells)
    # The title is a formula, and is lost with its result.
    if not any(STEO_TITLE in text or text == "Forecast date:" for text in map(text_of, headings)):
        return []
    return [
        Download(f"{file}, sheet {shown(name)}", STEO, rows)
        for name, rows in sheets.items()
        if month_header(rows) is not None
    ]


def _with_spaces_kept(header: re.Match[str]) -> str:
    """Only the space after a comma shows that it is part of a heading, and splitting would drop it."""
    return re.sub(
        r'"[^"]*"|(?<=,)( [^,"]+)(?=,|$)', lambda cell: f'"{cell[1]}"' if cell[1] else cell[0], header[0]
    )


def _described(text: str) -> str:
    start = text.lstrip()[:200]
    if not start:
        return "empty"
    if start[0] in "{[<":
        return "a web page or XML" if start[0] == "<" else "JSON"
    first_line = start.partition("\n")[0]
    return f"text that starts '{shown(first_line)}'"


def _unknown(file: str, seen: str) -> InputError:
    return InputError(Problem(f"This is not a download that is known: it is {seen}.", _KINDS_READ, file))


def cell_at(row: Row, place: int) -> Cell:
    return row[1][place] if place < len(row[1]) else ""


def text_of(cell: Cell) -> str:
    return f"{cell.fraction:.2%}" if isinstance(cell, Percent) else cell_text(cell)


def is_year(text: str) -> bool:
    return len(text) == 4 and text.isdecimal() and int(text) in YEARS
