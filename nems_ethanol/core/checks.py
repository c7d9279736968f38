"""Reporting a fault that spans rows or tables. Scenarios may have changed the rows, so it names labels."""

import itertools
from collections.abc import Iterable, Iterator

import numpy as np

from nems_ethanol.core.axes import YEAR
from nems_ethanol.core.case import Division
from nems_ethanol.core.market import Market
from nems_ethanol.core.named_arrays import Array
from nems_ethanol.core.schema import DIVISION_KEYS, Label
from nems_ethanol.errors import Problem


def label_text(divisions: Iterable[Division], key: str, label: Label) -> str:
    """Few know a state by its number."""
    states = {each.number: each.name for each in divisions if each.census_division and key in DIVISION_KEYS}
    return f"{key} {states.get(label, label) if isinstance(label, int) else label}"


def flag(market: Market, name: str, column: str, wrong: Array, message: str, mend: str) -> Iterator[Problem]:
    """A problem for the first row of a table that is `wrong`, with its years and the count of the others."""
    if not wrong.values.any():
        return
    table, years = market.case[name], np.array(market.case.years)
    cells = wrong.over(market.axes((YEAR, *table.spec.axes))).values.reshape(len(years), -1)
    first, *others = np.flatnonzero(cells.any(axis=0))
    where = [
        label_text(market.case.divisions, *pair)
        for pair in zip(table.spec.keys, table.items[first], strict=True)
    ]
    if table.spec.years != "none":
        where.append(year_spans(years[cells[:, first]].tolist()))
    more = f" and {len(others)} more" if others else ""
    yield Problem(f"{message} ({', '.join(where)}{more}).", mend, table.file, column=column)


def flag_near_penalty(market: Market, name: str) -> Iterator[Problem]:
    """At such a price the market would rather be short of ethanol than do without blending or trading it."""
    dear = market[name]["usd_per_gal"] > market.case.settings.shortage_usd_per_gal / 2
    mend = "Check that it is in dollars, not cents, or raise shortage_usd_per_gal in case.toml."
    return flag(market, name, "usd_per_gal", dear, "The price is over half the shortage penalty", mend)


def year_spans(years: Iterable[int]) -> str:
    """Sorted years as text such as "2024-2030, 2040"."""
    runs = [
        [year for _, year in run]
        for _, run in itertools.groupby(enumerate(years), lambda pair: pair[1] - pair[0])
    ]
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
