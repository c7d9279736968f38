"""Telling a FRED series' level from its transformations, by its code, its description and its values."""

import re
from collections.abc import Collection, Mapping, Sequence
from datetime import date

from nems_ethanol.case.tables.records import INDEX
from nems_ethanol.files.downloads import BAA, TREASURY, fred_code
from nems_ethanol.files.tables.columns import shown
from nems_ethanol.files.tables.grid import Row
from nems_ethanol.importers.download import cell_at, text_of

# A code's ending names a vintage or another base, which leave a level a level, or else a transformation.
_VINTAGE, _OTHER_BASE = re.compile(r"(\d{8})?"), re.compile(r"NBD\d{8}(_\d{8})?")
_TRANSFORMATION = re.compile(
    r"(percent(age)?|pct\.?|%) ?(change|chg)|change (from|in|of)|rate of change|compounded|natural log"
    r"|growth rate|year.over.year|\b(log|ln|yoy|formula|difference|chg|ch1|pch|pc1|pca|cch|cca)\b"
    r"|(^|[,:;(] ?)change ?($|[,;)])"
    # Arithmetic, as FRED writes a formula into a series' title and units.
    r"|[\w)%] ?[*^+] ?[\d(]|[a-z)%] ?/ ?[\d(]|[)%] ?[-/] ?[\d(%]",
    re.IGNORECASE,
)
_SCALED = re.compile(r"(^|[,:] ?)index\b|= ?100\b", re.IGNORECASE)
_YIELD_UNIT = re.compile(r"(percent( per (annum|year))?|%)$", re.IGNORECASE)
# FRED describes a series as "title, units, frequency".
_UNIT = re.compile(r", ([^,]+)(?<!adjusted), (?:daily|weekly|monthly|quarterly|annual)(?:,|$)", re.IGNORECASE)
_LABEL = re.compile(r"series( id)?:? *", re.IGNORECASE)
_ANY_CODE = re.compile(r"[A-Z][A-Z0-9_]+")
_ADDRESS = re.compile(r"https?://\S+")
# Assumption: wide bounds on a year's mean yield, in percent.
_YIELDS = {BAA: (2, 25), TREASURY: (0.5, 25)}
# Assumption: an index that is 100 at any date has been above this since 1980, and its changes and log below.
_LEAST_INDEX, _LEAST_INDEX_SINCE = 20, 1980


def description_in(rows: Sequence[Row], names: Mapping[int, str], place: int, are_titles: bool) -> list[str]:
    """The lines about the series at `place`. A line is about the last code before it, or else about all.

    Any of the titles around the header may describe it. Of other lines, only its own and one of units do.
    """
    lines, is_about_it = [], True
    for row in rows:
        texts = list(dict.fromkeys(filter(None, map(text_of, row[1]))))
        line = ", ".join(texts)
        first, rest = re.findall(r"^(\w*)[ ,:]*(.*)", _LABEL.sub("", line, count=1).lstrip(", "))[0]
        is_units = line.lower().startswith("unit")
        if (
            fred_code(first)
            or first.upper() in names.values()
            or (not are_titles and _ANY_CODE.fullmatch(first))
        ):
            is_about_it = _is_code_of(first.upper(), names[place], names.values())
            lines += [rest] * is_about_it
        elif are_titles and (not text_of(row[1][0]) or is_units) and len(row[1]) >= len(names) > 2:
            lines.append(text_of(cell_at(row, place)))  # A cell over each column.
        elif is_about_it and (are_titles or is_units):
            lines.append(line)
    return lines


def _is_code_of(code: str, name: str, names: Collection[str]) -> bool:
    """A column may add a vintage to the code that describes it, unless another column has that code."""
    own = fred_code(name)
    return fred_code(code) == own or (own is not None and code == own[0] and code not in names)


def stated_transformation(quantity: str, ending: str, description: list[str]) -> str | None:
    """What says that the series is not a level, if anything does."""
    if not (_VINTAGE.fullmatch(ending) or (quantity == INDEX and _OTHER_BASE.fullmatch(ending))):
        return f"its code ends in {shown(ending)}"
    for line in (_ADDRESS.sub("", line[:1000]) for line in description):
        words = _TRANSFORMATION.search(line) or (quantity != INDEX and _SCALED.search(line))
        if words:
            start = line.rfind(",", 0, words.start() + 1) + 1
            return f"the file says '{shown(line[start:].partition(',')[0])}'"
        unit = _UNIT.search(line)
        if unit and not (_SCALED.search if quantity == INDEX else _YIELD_UNIT.match)(unit[1]):
            return f"the file gives its units as '{shown(unit[1])}'"
    return None


def impossible_level(quantity: str, observed: Mapping[date, float], means: Mapping[int, float]) -> str | None:
    """A value that the series' level cannot have, if it has one."""
    if negative := [day for day, value in observed.items() if value < 0]:
        return f"it is {observed[negative[0]]:g} on {negative[0]}"
    for year, mean in means.items():
        if quantity == INDEX and mean < _LEAST_INDEX and year >= _LEAST_INDEX_SINCE:
            return f"it is {mean:.3g} in {year}, too low for an index that is 100 in its base year"
        if quantity != INDEX and not (bounds := _YIELDS[quantity])[0] <= mean <= bounds[1]:
            return f"it is {mean:.3g} in {year}, and this yield lies between {bounds[0]} and {bounds[1]}%"
    return None
