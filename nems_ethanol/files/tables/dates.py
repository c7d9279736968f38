"""Dates where a table wants years, as statistical agencies write their yearly series."""

import re

from nems_ethanol.files.tables.columns import shown
from nems_ethanol.files.tables.grid import Date

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_TIME = r"(?:[ t][0-9]{1,2}:[0-9:.]+z?(?: [ap]m)?)?"
_YEAR = r"(?P<year>(?:1[89]|2[0-9])[0-9]{2})"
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
    if not (day or _OTHER_DATE.fullmatch(lowered)):
        return None
    return Date(
        f"'{shown(text)}' is a date, and the table has one row a year.",
        "Write each year with four digits. First average or sum its months or quarters, if it has them.",
        text,
    )
