"""The years that a change names in an interpolated table, where a row can stand for more than its own."""

import math
from collections.abc import Mapping

import numpy as np

from nems_ethanol.case.changes.change import Change
from nems_ethanol.case.changes.selection import Mask
from nems_ethanol.case.tables.frame import Frame
from nems_ethanol.case.tables.records import SCHEDULE, Rows
from nems_ethanol.case.tables.resolve import listed_years
from nems_ethanol.core.case import Item, Table


def named_years(
    rows: Rows, column: str, items: tuple[Item, ...], table: Table, change: Change, frame: Frame
) -> Mask:
    """By year and item. A row reaches on to the next, or to the end, unless the table lists a year between.

    That is how far it would reach in the table's own file. A change with years of its own names all of those.
    """
    years, given = np.array(frame.years), listed_years(rows, items, column)
    if not given or change.replace or change.years or change.from_year:
        return np.ones((len(years), len(items)), dtype=bool)
    named, standing = np.zeros((len(years), len(items)), dtype=bool), set(table.items)
    for position, item in enumerate(items):
        # A schedule's new steps belong to the series of its first.
        series = (*item[:-1], 1) if table.name == SCHEDULE else item
        own, starts = table.listed_years.get(series, frozenset()), sorted(given.get(item, ()))
        for start, end in zip(starts, [*starts[1:], math.inf], strict=False):
            is_last = end == math.inf
            # One figure for all years gives way only to rows that come into the run.
            too_old = is_last and start < frame.run[0] and series in standing and not own
            stops = too_old or any(start < year < end for year in own)
            reaches_on = not stops or (is_last and change.to_year is not None)
            named[:, position] |= (years >= start) & (years < (end if reaches_on else start + 1))
    return named


def passes_over_years(named: Mask) -> bool:
    """Whether an item's years come in more than one stretch."""
    return bool(((np.diff(named.astype(int), axis=0, prepend=0) > 0).sum(axis=0) > 1).any())


def years_of_amount(change: Change) -> frozenset[int]:
    """The years that the table would have to list, were this amount written into its file."""
    edges = [year + step for year in change.years or () for step in (-1, 0, 1)]
    edges += [change.from_year - 1, change.from_year] if change.from_year else []
    edges += [change.to_year, change.to_year + 1] if change.to_year else []
    return frozenset([*edges, *(change.amount if isinstance(change.amount, dict) else ())])


def with_years(table: Table, more: Mapping[Item, frozenset[int]]) -> dict[Item, frozenset[int]]:
    listed = table.listed_years
    return {**listed, **{item: years | listed.get(item, frozenset()) for item, years in more.items()}}
