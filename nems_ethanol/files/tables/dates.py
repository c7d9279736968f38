"""Dates where a table wants years, as statistical agencies write their yearly series."""

import re
from collections import defaultdict
from collections.abc import Sequence

from nems_ethanol.files.tables.columns import shown
from nems_ethanol.files.tables.grid import Cell, Date, cell_text

# Any series that a table may come from lies within these, so another number is a slip.
YEARS = range(1600, 2301)
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_TIME = r"(?:[ t][0-9]{1,2}:[0-9:.]+z?(?: [ap]m)?)?"
_YEAR = r"(?P<year>[0-9]{4})"
_DAYS = [
    re.compile(pattern + _TIME)
    for pattern in (
        _YEAR + r"[-/.](?P<first>[0-9]{1,2})[-/.](?P<second>[0-9]{1,2})",
        r"(?P<first>[0-9]{1,2})[-/.](?P<second>[0-9]{1,2})[-/.]" + _YEAR,
    )
]
_OTHER_DATE = re.compile(
    rf"[0-9]{{4}}[-/ ]?(q[1-4]|m[0-9]{{1,2}})|q[1-4][-/ ]?[0-9]{{2,4}}|[0-9]{{4}}[-/](0[1-9]|1[0-2])"
    rf"|[0-9]{{1,2}}[-/.][0-9]{{1,2}}[-/.][0-9]{{2}}|([0-9]+[-/ ])?{_MONTH}[-/ ][0-9, ]+|[0-9]{{4}} {_MONTH}"
)
_SPLIT_YEAR = re.compile(_YEAR + r" ?[-/\u2013] ?(?P<next>[0-9]{2}|[0-9]{4})")
# Either order of day and month gives the same year.
_ENDS_OF_YEAR = ((1, 1), (12, 31), (31, 12))
_NAMED_END = re.compile(
    r"(?:0?1[- ]jan[a-z]*|jan[a-z]*\.? 0?1|31[- ]dec[a-z]*|dec[a-z]*\.? 31)[-,. ]+" + _YEAR
)


def year_of_date(text: str) -> int | Date | None:
    """The year of its first or last day, a fault for any other date, and None for what is no date."""
    lowered = text[:60].lower()
    day = next(filter(None, (pattern.fullmatch(lowered) for pattern in _DAYS)), None)
    if day and (int(day["first"]), int(day["second"])) in _ENDS_OF_YEAR:
        return int(day["year"])
    if named := _NAMED_END.fullmatch(lowered):
        return int(named["year"])
    if _is_split_year(lowered):
        message = f"'{shown(text)}' spans two years, and the table has calendar years."
        return Date(message, "Write the one year that it stands for, with four digits.", text)
    if not (day or _OTHER_DATE.fullmatch(lowered)):
        return None
    return Date(
        f"'{shown(text)}' is a date, and the table has one row a year.",
        "Write each year with four digits. First average or sum its months or quarters, if it has them.",
        text,
    )


def yearly_dates(cells: Sequence[Cell], values: Sequence[object]) -> dict[int, range]:
    """By position, the years in which each faulty date lies. A series of months or quarters has none."""
    spellings, years = defaultdict(set), {}
    for position, (text, value) in enumerate(zip(map(cell_text, cells), values, strict=True)):
        written = re.search(r"(?<![0-9])[0-9]{4}(?![0-9])", text)
        if written and int(written[0]) in YEARS and text != written[0]:
            first = int(written[0])
            spellings[first].add(text)
            if isinstance(value, Date):
                years[position] = range(first, first + 1 + _is_split_year(text))
    return years if all(len(texts) == 1 for texts in spellings.values()) else {}


def _is_split_year(text: str) -> bool:
    """Such as the marketing year 1866/67."""
    match = _SPLIT_YEAR.fullmatch(text)
    return match is not None and str(int(match["year"]) + 1).endswith(match["next"])
