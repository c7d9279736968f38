"""The sheets of EIA's Short-Term Energy Outlook: a row for each code, and a column for each month."""

import math
import re
from collections.abc import Collection

from nems_ethanol.files.tables.grid import Fault
from nems_ethanol.importers.download import (
    DOWNLOAD_AGAIN,
    MONTHS,
    STEO_TITLE,
    Download,
    cell_at,
    is_year,
    month_header,
    text_of,
)

# By year, and month from 1.
Monthly = dict[tuple[int, int], float]
_EDITION = re.compile(rf"{STEO_TITLE}\W+([A-Z][a-z]+ \d{{4}})")


def edition_of(download: Download) -> str:
    """Such as "March 2026"."""
    editions = set()
    for sheet in download.sheets:
        for number, cells in sheet.rows[: month_header(sheet.rows)]:
            editions |= {match[1] for cell in cells if (match := _EDITION.search(text_of(cell)))}
            # Titles and years are formulas, whose results some programs drop on saving.
            if not editions and (fault := next((cell for cell in cells if isinstance(cell, Fault)), None)):
                raise sheet.refusal(fault.message, fault.mend, number)
    if not editions:
        message = f"No sheet names its edition, as in '{STEO_TITLE} - March 2026'."
        raise download.refusal(message, DOWNLOAD_AGAIN)
    if len(editions) > 1:
        message = f"Its sheets are of several editions: {', '.join(sorted(editions))}."
        raise download.refusal(message, "Import each edition to a folder of its own.")
    return editions.pop()


def monthly_series(download: Download, codes: Collection[str]) -> dict[str, Monthly]:
    """Those of `codes` that any sheet has. No other row's figures are read."""
    found: dict[str, Monthly] = {}
    first_seen: dict[str, str] = {}
    for sheet in download.sheets:
        for row in sheet.rows:
            texts = (cell.strip().upper() for cell in row[1] if isinstance(cell, str))
            if (code := next((text for text in texts if text in codes), None)) is None:
                continue
            series = found.setdefault(code, {})
            first_seen.setdefault(code, f"row {row[0]} of {sheet.file}")
            for (year, month), place in _month_columns(sheet).items():
                column = f"{MONTHS[month - 1].title()} {year}"
                if (value := sheet.number(row, place, column)) is None:
                    continue
                if not math.isclose(old := series.setdefault((year, month), value), value, rel_tol=1e-4):
                    message = f"It gives {code} as {value:g}, but {first_seen[code]} gives {old:g}."
                    raise sheet.refusal(message, "Make the two rows agree, or delete one.", row[0], column)
    return found


def _month_columns(sheet: Download) -> dict[tuple[int, int], int]:
    index = month_header(sheet.rows) or 0
    above, (number, names) = sheet.rows[max(index - 1, 0)], sheet.rows[index]
    columns: dict[tuple[int, int], int] = {}
    year = None
    for place, name in enumerate(text_of(cell).lower() for cell in names):
        if name not in MONTHS:
            continue
        if heading := text_of(cell_at(above, place)):  # Where cells are not merged, only January has one.
            year = int(heading) if is_year(heading) else None
        if year is None or columns.setdefault((year, MONTHS.index(name) + 1), place) != place:
            message = f"A column of {name.title()} has no year of its own above it."
            raise sheet.refusal(message, DOWNLOAD_AGAIN, number)
    return columns
