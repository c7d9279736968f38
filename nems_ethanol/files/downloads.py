"""Knowing a publisher's download by its content, for `import` and for refusals that point to it."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice
from pathlib import Path

from nems_ethanol.errors import InputError
from nems_ethanol.files.tables.grid import (
    DELIMITERS,
    MAXIMUM_COLUMNS,
    Cell,
    Row,
    declared_delimiter,
    loose_rows,
)
from nems_ethanol.files.tables.workbook import is_workbook, read_sheets
from nems_ethanol.files.text import decode, read_bytes

AEO_TABLE = "a table from EIA's AEO data browser"
AEO_CHART = "a chart from EIA's AEO data browser"
AEO_WORKBOOK = "an AEO table workbook"
FRED = "a FRED series"
PLANT_CAPACITY = "EIA's plant capacity workbook"
SEDS = "a file of EIA's State Energy Data System"
NEMS_BIOMASS = "NEMS's biomass supply file"

AEO_ADDRESS = re.compile(r"/aeo/data/browser/.*?\bid=(?P<table>\d+)-AEO(?P<edition>\d{4})", re.IGNORECASE)
AEO_REPORT = re.compile(r"Annual Energy Outlook (\d{4})")
AEO_ROW_CODE = re.compile(r"(?P<table>[A-Z]{3})(?P<region>\d{3}):(?P<series>\S.*)")
BIOMASS_BLOCK = re.compile(r"%(?P<resource>[A-Z]{2})SUP(?P<year>\d{4})\b")
FRED_DATES = ("observation_date", "date")
_FRED_CODE = re.compile(r"[A-Z][A-Z0-9_]+")
_ROWS_SEARCHED = 100
_CHARACTERS_SEARCHED = 200_000


def recognise_download(path: Path) -> str | None:
    """Which download a file is, in words, or None. It never raises."""
    try:
        if not path.is_file():  # A pipe could be read only once.
            return None
        content = read_bytes(path)
        if is_workbook(content, str(path)):
            return next(filter(None, map(kind_of_rows, read_sheets(content, str(path)).values())), None)
        return kind_of_text(decode(content, str(path)))[0]
    except (InputError, OSError, ValueError):
        return None


def kind_of_text(text: str) -> tuple[str | None, str]:
    """The download that the text is, and the delimiter under which it is one."""
    declared, start = declared_delimiter(text[:_CHARACTERS_SEARCHED])
    for delimiter in declared or sorted(DELIMITERS, key=start.count, reverse=True):
        if kind := kind_of_rows(loose_rows(start, delimiter)):
            return kind, delimiter
    return None, declared or ","


def kind_of_rows(rows: Iterable[Row]) -> str | None:
    above: list[str] = []
    for _, cells in islice(rows, _ROWS_SEARCHED):
        words = _words(cells)
        if kind := kind_of_header(cells):
            return kind
        if "year" in map(str.lower, words) and any(map(AEO_ADDRESS.search, above)):
            return AEO_CHART
        if words and BIOMASS_BLOCK.match(words[0]):
            return NEMS_BIOMASS
        above += words
    if any(map(AEO_REPORT.search, above)) and any(map(AEO_ROW_CODE.fullmatch, above)):
        return AEO_WORKBOOK
    return None


def kind_of_header(cells: Sequence[Cell]) -> str | None:
    """The download that this one row is the header of, whatever the order of its columns."""
    words = _words(cells)
    names = {word.lower() for word in words}
    if {"full name", "units"} <= names:
        return AEO_TABLE
    if "msn" in names and names & {"state", "statecode"}:
        return SEDS
    if {"state", "mmgal/yr"} <= names:
        return PLANT_CAPACITY
    codes = [word for word in words if word.lower() not in FRED_DATES]
    if len(words) == len(codes) + 1 and codes and all(map(_FRED_CODE.fullmatch, codes)):
        return FRED
    return None


def _words(cells: Sequence[Cell]) -> list[str]:
    return [
        " ".join(cell.split()) for cell in cells[:MAXIMUM_COLUMNS] if isinstance(cell, str) and cell.strip()
    ]
