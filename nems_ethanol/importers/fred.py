"""FRED's series of the price index and the two yields, as the means of whole years."""

import re
from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from statistics import fmean

from nems_ethanol.case.tables.records import INDEX, MACRO
from nems_ethanol.core.case import Case
from nems_ethanol.core.schema import NATION
from nems_ethanol.files.downloads import FRED_DATES, FRED_SERIES, fred_code
from nems_ethanol.files.tables.columns import normal_label, shown
from nems_ethanol.files.tables.dates import YEARS
from nems_ethanol.files.tables.grid import Row
from nems_ethanol.files.tables.layout import is_number
from nems_ethanol.importers.download import DOWNLOAD_AGAIN, Download, cell_at, text_of
from nems_ethanol.importers.fred_levels import description_in, impossible_level, stated_transformation
from nems_ethanol.importers.reading import DownloadReading, YearlySeries, spans

_DATE = re.compile(r"(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4})(?:[ T]0?0:00(?::00)?)?")
_LONGEST_GAP_DAYS = 10  # In a daily or weekly series, beyond which a year is not whole.
_FAR_FROM_THE_CASE = 2  # Assumption: as a multiple of its yield, up or down.


def read_fred(download: Download, case: Case) -> DownloadReading:
    _, header, body = download.split()
    names = {place: name.upper() for place, name in enumerate(map(text_of, header[1])) if name}
    date_place, *more_dates = (place for place, name in names.items() if normal_label(name) in FRED_DATES)
    codes = {place: parts for place, name in names.items() if (parts := fred_code(name))}
    if more_dates or len(set(codes.values())) < len(codes):
        mend = "Keep one column of dates and one of each series, or give each as a file of its own."
        raise download.refusal("A column is given twice.", mend, header[0])
    remarks = [row for row in body if _is_remark(row, date_place)]
    body = [row for row in body if not _is_remark(row, date_place)]
    _check_rows(download, header, body, {date_place, *codes})
    titles = [row for row in download.rows if row is not header and (not body or row[0] < body[0][0])]
    units = {text_of(cell_at(row, at)) for at in names if names[at] in ("UNIT", "UNITS") for row in body}
    days, reading = _dates(download, body, date_place), DownloadReading(download.file, download.kind)
    for place, name in names.items():
        if place not in codes:
            reading.left += [f"{shown(name)}, which the model does not use"] * (place != date_place)
            continue
        name, (code, ending) = shown(name), codes[place]
        quantity, title = FRED_SERIES[code]
        description = [
            *description_in(titles, names, place, are_titles=True),
            *description_in([*download.notes, *remarks], names, place, are_titles=False),
            *sorted(units),
        ]
        if reason := stated_transformation(quantity, ending, description):
            reading.left.append(f"{name}, which is a transformation of {code} and not its level: {reason}")
            continue
        observed = {
            day: value
            for day, row in zip(days, body, strict=True)
            if (value := download.number(row, place, name))
        }
        means = _yearly_means(observed, len(days) == 1)
        if reason := impossible_level(quantity, observed, means):
            reading.left.append(f"{name}, which is not a level on one base: {reason}")
            continue
        if means and len(days) == 1:
            reading.warnings.append("Its one date is taken for the whole year. Is the series a yearly one?")
        if unfinished := {day.year for day in days} - means.keys():
            reading.left.append(f"{name} in {spans(unfinished)}, for which it lacks some or all of the year")
        if means:
            source = f"Published: {title}, yearly means of FRED's {name}"
            rank = 2 * list(FRED_SERIES).index(code) + bool(ending)
            reading.series.append(YearlySeries(quantity, NATION, means, None, source, "FRED", rank))
            reading.taken.append(f"{name}, means of {spans(means)}: {quantity}")
            reading.warnings += _far_from_the_case(name, quantity, means, case)[:1]
    if not reading.series:
        mend = f"Download whole years of {', '.join(FRED_SERIES)}, in their own units and under their codes."
        raise download.refusal(f"It has nothing to take: {'; '.join(reading.left[:8]) or 'no rows'}.", mend)
    return reading


def _is_remark(row: Row, date_place: int) -> bool:
    """A line of words. One with a figure, or with the start of a date, is data."""
    return not text_of(cell_at(row, date_place))[:1].isdigit() and not any(map(is_number, row[1]))


def _check_rows(download: Download, header: Row, body: Sequence[Row], read: set[int]) -> None:
    """Remarks after the columns that are `read` may be left off, or hold commas, as they move no figure."""
    last = max(read)
    for row in body:
        before = [cell for place, cell in enumerate(row[1][:last]) if place not in read]
        after = text_of(cell_at(row, last + 1))
        if len(row[1]) <= last or is_number(after) or any(map(text_of, before)):
            download.check_widths(header, [row])
        is_split = after.isdecimal() and text_of(cell_at(row, last)).isdecimal()
        if is_split and download.delimiter == "," and not text_of(cell_at(header, last + 1)).isupper():
            message = f"'{shown(row[1][last])},{shown(after)}' may be one number, split at its comma."
            raise download.refusal(message, "Write numbers with a decimal point.", row[0])
    if (
        download.ends_within_a_line
        and len(body) > 1
        and len(body[-1][1]) < min(len(row[1]) for row in body[:-1])
    ):
        download.check_widths(header, body[-1:])
    download.check_last_number()


def _far_from_the_case(name: str, quantity: str, means: dict[int, float], case: Case) -> list[str]:
    """A yield's change or log can look like a yield, but not like that year's."""
    return [
        f"{name} is {means[year]:.3g} in {year}, and the case has {old:.3g}. Is it the yield's level?"
        for year, old in zip(case.years, case[MACRO][quantity].tolist(), strict=True)
        if quantity != INDEX
        and year in means
        and max(means[year], old) > _FAR_FROM_THE_CASE * min(means[year], old)
    ]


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
        if day in days or day.year not in YEARS:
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
