"""FRED's series of the price index and the two yields, as the means of whole years."""

import re
from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from statistics import fmean

from nems_ethanol.case.tables.records import INDEX
from nems_ethanol.core.schema import NATION
from nems_ethanol.files.downloads import FRED_DATES
from nems_ethanol.files.tables.columns import shown
from nems_ethanol.files.tables.grid import Row
from nems_ethanol.importers.download import DOWNLOAD_AGAIN, Download, cell_at, text_of
from nems_ethanol.importers.reading import DownloadReading, YearlySeries, spans

BAA, TREASURY = "baa_yield_percent", "treasury_yield_percent"
# Each code's column of `macro`, and its title. Of several for one column, the first listed is used.
SERIES = {
    "GDPCTPI": (INDEX, "BEA's GDP chain price index"),
    "A191RG3A086NBEA": (INDEX, "BEA's GDP chain price index"),
    "GDPDEF": (INDEX, "BEA's GDP deflator"),
    "A191RD3A086NBEA": (INDEX, "BEA's GDP deflator"),
    "BAA": (BAA, "Moody's BAA yield"),
    "DBAA": (BAA, "Moody's BAA yield"),
    "WBAA": (BAA, "Moody's BAA yield"),
    "GS10": (TREASURY, "the Federal Reserve's 10-year Treasury yield"),
    "DGS10": (TREASURY, "the Federal Reserve's 10-year Treasury yield"),
    "WGS10YR": (TREASURY, "the Federal Reserve's 10-year Treasury yield"),
}
# A code's ending names a vintage or another base, which leave a level a level, or else a transformation.
_VINTAGE, _OTHER_BASE = re.compile(r"\d{8}"), re.compile(r"NBD\d{8}")
_DATE = re.compile(r"(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4})(?:[ T]0?0:00(?::00)?)?")
_LONGEST_GAP_DAYS = 10  # In a daily or weekly series, beyond which a year is not whole.


def read_fred(download: Download) -> DownloadReading:
    _, header, body = download.split()
    columns = download.columns(header)
    date_place = next(columns[name] for name in FRED_DATES if name in columns)
    download.check_widths(header, body)
    download.check_last_number()
    days, reading = _dates(download, body, date_place), DownloadReading(download.file, download.kind)
    for name, place in columns.items():
        if place == date_place:
            continue
        name = shown(name.upper())
        code, _, ending = name.partition("_")
        if code not in SERIES:
            reading.left.append(f"{name}, which the model does not use")
            continue
        quantity, title = SERIES[code]
        if ending and not (
            _VINTAGE.fullmatch(ending) or (quantity == INDEX and _OTHER_BASE.fullmatch(ending))
        ):
            reading.left.append(f"{name}, which is a transformation of {code} and not its level")
            continue
        observed = {
            day: value
            for day, row in zip(days, body, strict=True)
            if (value := download.number(row, place, name))
        }
        means = _yearly_means(observed, len(days) == 1)
        if means and len(days) == 1:
            reading.warnings.append("Its one date is taken for the whole year. Is the series a yearly one?")
        if unfinished := {day.year for day in days} - means.keys():
            reading.left.append(f"{name} in {spans(unfinished)}, for which it lacks some or all of the year")
        if means:
            source = f"Published: {title}, yearly means of FRED's {name}"
            rank = 2 * list(SERIES).index(code) + bool(ending)
            reading.series.append(YearlySeries(quantity, NATION, means, None, source, "FRED", rank))
            reading.taken.append(f"{name}, means of {spans(means)}: {quantity}")
    if not reading.series:
        mend = f"Download whole years of {', '.join(SERIES)}, in their own units and under their codes."
        raise download.refusal(f"It has nothing to take: {'; '.join(reading.left[:8]) or 'no rows'}.", mend)
    return reading


def _dates(download: Download, body: Sequence[Row], place: int) -> list[date]:
    """A spreadsheet saves dates in its own country's order, which only the whole column can show."""
    parts = []
    for row in body:
        text = text_of(cell_at(row, place))
        match = _DATE.fullmatch(text)
        if not match or 4 not in (len(match[1]), len(match[3])):
            message = f"'{shown(text)}' is not a date with a year of four digits."
            raise download.refusal(message, "Write it as 2024-01-31, as FRED does.", row[0])
        parts.append(tuple(map(int, match.groups())))
    year_last = [part for part in parts if part[0] < 1000]
    firsts, seconds = ({part[position] for part in year_last} for position in (0, 1))
    day_first = firsts == {1} or max(firsts, default=0) > 12
    if year_last and not (day_first or seconds == {1} or max(seconds) > 12):
        raise download.refusal("Its dates may have the day or the month first.", "Write them as 2024-01-31.")
    day_first = day_first and max(seconds) <= 12
    days: dict[date, None] = {}
    for row, (first, second, third) in zip(body, parts, strict=True):
        order = (
            (first, second, third)
            if first >= 1000
            else (third, second, first)
            if day_first
            else (third, first, second)
        )
        try:
            day = date(*order)
        except ValueError:
            raise download.refusal("The date does not exist.", DOWNLOAD_AGAIN, row[0]) from None
        if day in days or not 1900 <= day.year <= 2299:
            fault = "is given twice" if day in days else "is out of range"
            raise download.refusal(f"The date {day} {fault}.", DOWNLOAD_AGAIN, row[0])
        days[day] = None
    return list(days)


def _yearly_means(observed: dict[date, float], is_only_row: bool) -> dict[int, float]:
    """A mean of part of a year would pass for the year's, so only whole years have one."""
    days = sorted(observed)
    if len(days) < 2:  # One date does not show how long a period it stands for.
        return {day.year: observed[day] for day in days if is_only_row and (day.month, day.day) == (1, 1)}
    by_year = defaultdict(list)
    for day in days:
        by_year[day.year].append(day)
    months_apart = min(
        12 * (later.year - day.year) + later.month - day.month for day, later in pairwise(days)
    )

    def is_whole(year: int) -> bool:
        if months_apart:
            return len(by_year[year]) * months_apart >= 12
        edges = [date(year - 1, 12, 31), *by_year[year], date(year + 1, 1, 1)]
        return max((later - day).days for day, later in pairwise(edges)) <= _LONGEST_GAP_DAYS

    return {year: fmean(observed[day] for day in by_year[year]) for year in by_year if is_whole(year)}
