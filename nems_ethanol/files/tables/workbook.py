"""The visible sheets of an .xlsx workbook, as rows of cells."""

import io
import posixpath
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import repeat
from typing import Any
from xml.etree import ElementTree

from nems_ethanol.errors import InputError, Problem
from nems_ethanol.files.tables.grid import (
    MAXIMUM_COLUMNS,
    Cell,
    Date,
    Fault,
    Percent,
    Row,
    check_size,
    is_blank,
)

MAXIMUM_UNPACKED_BYTES = 50_000_000
LAST_SHEET_ROW = 1_048_576
_ZIP_START = b"PK\x03\x04"
_OLD_OFFICE_START = b"\xd0\xcf\x11\xe0"
_NOT_CALCULATED = Fault(
    "The formula has no saved result.", "Open the workbook in a spreadsheet, recalculate, and save it."
)


def is_workbook(content: bytes, file: str) -> bool:
    """Raises InputError for a kind of workbook that cannot be read."""
    if content.startswith(_OLD_OFFICE_START):
        message = "This is an old .xls workbook, or one with a password."
        raise InputError(Problem(message, "Save it as .xlsx with no password, or as CSV.", file))
    return content.startswith(_ZIP_START)


def read_sheets(content: bytes, file: str) -> dict[str, list[Row]]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions that it drops.
            return dict(_sheets(content, file))
    except (InputError, ImportError, MemoryError):
        raise
    except Exception as error:  # A damaged workbook can raise nearly anything from zip, XML or openpyxl.
        message = "The file is not an .xlsx workbook, or it is damaged."
        raise InputError(Problem(message, "Save it again as .xlsx or CSV.", file)) from error


def _sheets(content: bytes, file: str) -> Iterator[tuple[str, list[Row]]]:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        # zipfile never unpacks more than a member declares, so this bounds the work.
        if sum(member.file_size for member in archive.infolist()) > MAXIMUM_UNPACKED_BYTES:
            message = f"The workbook unpacks to more than the limit of {MAXIMUM_UNPACKED_BYTES / 1e6:.0f} MB."
            raise InputError(Problem(message, "Save the table in a workbook of its own, or as CSV.", file))
        # Programs that cannot calculate set this flag, and may store 0 as every formula's result.
        uncalculated = bool(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml")))
        members = _sheet_members(archive)

    def load(data_only: bool) -> Any:
        return openpyxl.load_workbook(
            io.BytesIO(content), read_only=True, data_only=data_only, keep_links=False
        )

    formulas = None
    for sheet in load(data_only=True).worksheets:
        if sheet.sheet_state != "visible":
            continue
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            xml = archive.read(members[sheet.title])  # The streaming reader does not show merged cells.
        twin = None
        if re.search(rb"<(\w+:)?f[ >/]", xml):
            formulas = formulas or load(data_only=False)
            twin = formulas[sheet.title]
        rows = _rows(sheet, twin, uncalculated, file)
        _fill_merged(rows, xml, file)
        yield sheet.title, list(rows.items())


def _sheet_members(archive: zipfile.ZipFile) -> dict[str, str]:
    """Where each sheet is in the archive, by its title."""
    book, links = (
        ElementTree.fromstring(archive.read(name))
        for name in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
    )
    # A target is relative to the workbook's folder, unless it starts with a slash.
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
    return {
        sheet.get("name", ""): posixpath.normpath(targets[link]).lstrip("/")
        for sheet in book.iterfind("{*}sheets/{*}sheet")
        for attribute, link in sheet.attrib.items()
        if attribute.endswith("}id") and link in targets
    }


def _rows(sheet: Any, twin: Any, uncalculated: bool, file: str) -> dict[int, list[Cell]]:
    """`twin` is the same sheet with its formulas in place of their results, when it has any."""
    for each in filter(None, (sheet, twin)):
        each.reset_dimensions()  # Some programs state a wrong size, which would cut rows off.
    rows: dict[int, list[Cell]] = {}
    visited = 0
    pairs = zip(sheet.iter_rows(), twin.iter_rows() if twin else repeat(()), strict=False)
    for number, (stored, written) in enumerate(pairs, 1):
        if number > LAST_SHEET_ROW:
            raise ValueError("A row lies past the end of the sheet.")
        if not stored:
            continue
        cells = [_cell(cell) for cell in stored]
        for position, formula in enumerate(written):
            result = stored[position]
            unsaved = result.value is None and result.data_type != "str"
            if formula.data_type == "f" and (unsaved or (uncalculated and result.value == 0)):
                cells[position] = _NOT_CALCULATED
        while cells and is_blank(cells[-1]):
            cells.pop()
        if cells:
            rows[number] = cells
        visited += len(stored)
        check_size(file, rows=len(rows), columns=len(cells), cells=visited)
    return rows


def _cell(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return Fault(f"The cell holds the error {value}.", "Correct its formula, or type the value.")
    if isinstance(value, str | bool):
        return str(value)
    if not isinstance(value, int | float):
        text = str(value).removesuffix(" 00:00:00")
        mend = "Format it as a number or as text, and type the value again."
        return Date(f"The cell is a date or time ({text}).", mend, text)
    # A quoted or escaped % is only a label, and does not scale what the cell shows.
    if "%" in cell.number_format and "%" in re.sub(r'"[^"]*"|[\\_*].', "", cell.number_format):
        return Percent(float(value))
    return float(value)


def _fill_merged(rows: dict[int, list[Cell]], xml: bytes, file: str) -> None:
    """A merged cell gives its value to each cell that it covers, in the rows that hold anything."""
    from openpyxl.utils import range_boundaries

    covered = 0
    for reference in re.findall(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', xml):
        left, top, right, bottom = range_boundaries(reference.decode())
        if len(rows.get(top, ())) < left:
            continue
        value, right = rows[top][left - 1], min(right, MAXIMUM_COLUMNS)
        covered += (bottom - top + 1) * right
        check_size(file, cells=covered)
        # A title merged across the table stays one cell, so that it cannot pass for a header or data.
        if sum(not is_blank(cell) for cell in rows[top]) == 1 and isinstance(value, str):
            continue
        for number in range(top, bottom + 1):
            if cells := rows.get(number):
                cells += [""] * (right - len(cells))
                cells[left - 1 : right] = [value] * (right - left + 1)
