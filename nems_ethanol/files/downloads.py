"""Knowing a publisher's download by its content, for `import` and for refusals that point to it."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice
from pathlib import Path

from nems_ethanol.errors import InputError
from nems_ethanol.files.tables.columns import normal_label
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
_INDEX, BAA, TREASURY = "price_index", "baa_yield_percent", "treasury_yield_percent"
# Each code's column of `macro`, and its title. Of several for one column, the first listed is used.
FRED_SERIES = {
    "GDPCTPI": (_INDEX, "BEA's GDP chain price index"),
    "A191RG3A086NBEA": (_INDEX, "BEA's GDP chain price index"),
    "GDPDEF": (_INDEX, "BEA's GDP deflator"),
    "A191RD3A086NBEA": (_INDEX, "BEA's GDP deflator"),
    "BAA": (BAA, "Moody's BAA yield"),
    "DBAA": (BAA, "Moody's BAA yield"),
    "WBAA": (BAA, "Moody's BAA yield"),
    "GS10": (TREASURY, "the Federal Reserve's 10-year Treasury yield"),
    "DGS10": (TREASURY, "the Federal Reserve's 10-year Treasury yield"),
    "WGS10YR": (TREASURY, "the Federal Reserve's 10-year Treasury yield"),
}
_KNOWN_CODE = re.compile(rf"({'|'.join(' ?'.join(code) for code in FRED_SERIES)})(?![A-Z0-9])[ _]*(.*)")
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
    others = [word for word in words if normal_label(word[:200]) not in FRED_DATES]
    if others and len(others) < len(words):
        # Beside a code that the model uses, any other heading may be a user's remarks.
        return FRED if any(map(fred_code, others)) or all(map(_FRED_CODE.fullmatch, others)) else None
    return None


def fred_code(heading: str) -> tuple[str, str] | None:
    """The code of FRED_SERIES that starts a heading, in any case and spacing, and what follows it."""
    match = _KNOWN_CODE.fullmatch(heading.upper())
    is_own_column = normal_label(heading[:200]) == BAA  # It starts as the code does.
    return (match[1].replace(" ", ""), match[2]) if match and not is_own_column else None


def _words(cells: Sequence[Cell]) -> list[str]:
    return [
        " ".join(cell.split()) for cell in cells[:MAXIMUM_COLUMNS] if isinstance(cell, str) and cell.strip()
    ]
