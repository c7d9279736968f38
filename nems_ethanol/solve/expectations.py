"""What investors expect, as a case: each year's row holds what they then expect of some later years.

They read the law ahead, as far as they know it, and follow the trend of demand. They take prices to be the
mean of recent years, and all else to stay as it is.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from nems_ethanol.arrays import Floats, Integers
from nems_ethanol.core.case import Case, Table
from nems_ethanol.core.schema import Value
from nems_ethanol.model.policy.known_law import knowledge_of

# Demand's trend is read over this many years.
TREND_YEARS = 10
# By table and column.
Replacements = dict[tuple[str, str], Floats]


class Expectations:
    """Each column that is `foreseen` is worked out once, for every year and every year ahead of it."""

    def __init__(self, case: Case, horizon: int) -> None:
        memory = _recent_mean(len(case.years), case.settings.memory_years)
        recent: Replacements = {}
        self._foreseen: Replacements = {}
        for table, value in _columns(case):
            if value.name in table.spec.foreseen:
                self._foreseen[table.name, value.name] = _foreseen(case, table, value, np.arange(horizon + 1))
            elif value.money == "real":
                recent[table.name, value.name] = memory @ table.columns[value.name]
        self._case = _with_columns(case, recent)

    def over(self, ahead: Integers, shares: Floats) -> tuple[Case, Replacements]:
        """The case with the weighted mean of those years, and the columns with an axis for them."""
        by_year = {key: values[:, ahead[0] : ahead[-1] + 1] for key, values in self._foreseen.items()}
        return _with_columns(self._case, {key: shares @ values for key, values in by_year.items()}), by_year


def _columns(case: Case) -> Iterator[tuple[Table, Value]]:
    """A column of zeros stays so."""
    for table in case.tables.values():
        yield from ((table, each) for each in table.spec.values if np.count_nonzero(table.columns[each.name]))


def _with_columns(case: Case, columns: Replacements) -> Case:
    tables = dict(case.tables)
    for name in {name for name, _ in columns}:
        own = {column: columns.get((name, column), values) for column, values in tables[name].columns.items()}
        tables[name] = replace(tables[name], columns=own)
    return replace(case, tables=tables)


def _foreseen(case: Case, table: Table, value: Value, ahead: Integers) -> Floats:
    """By year, year ahead and item. Past the run's end, the last year's law goes on with its trend."""
    values, kind, known = (
        table.columns[value.name],
        table.spec.foreseen[value.name],
        knowledge_of(case, table),
    )
    if kind == "trend":
        return values[:, None] * _growth(values, known.years_known)[:, None] ** ahead[:, None]
    years_known, last = np.floor(known.years_known)[:, None], len(values) - 1
    rows = (np.arange(len(values))[:, None] + np.minimum(ahead, years_known)).astype(int)
    if kind == "terms":
        expected = values[np.minimum(rows, last)]
    else:
        unknown = np.where(
            ahead > years_known + 1, known.later_multiple[:, None], known.next_multiple[:, None]
        )
        multiples = np.where(ahead > years_known, unknown, 1.0)
        expected = _continued(values, value, len(ahead))[rows] * multiples[..., None]
    if value.money == "nominal":
        return expected / (_mean_inflation(case)[:, None] ** ahead)[..., None]
    return expected


def _continued(values: Floats, value: Value, years: int) -> Floats:
    """With more years, which go on by the lesser of the last two changes. One change alone is no trend."""
    before, last = np.diff(values[-3:], axis=0) if len(values) > 2 else 2 * [0 * values[-1]]
    step = np.clip(last, np.minimum(before, 0), np.maximum(before, 0))
    later = values[-1] + step * np.arange(1, years + 1)[:, None]
    # An amount that is being phased out stops at zero.
    return np.concatenate([values, np.minimum(later * (later * values[-1] > 0), value.maximum)])


def _recent_mean(count: int, memory_years: int) -> Floats:
    """A matrix that averages each year with those just before it."""
    recent = np.tri(count) - np.tri(count, k=-memory_years)
    return recent / recent.sum(axis=1, keepdims=True)


def _mean_inflation(case: Case) -> Floats:
    """One plus its yearly rate, from the start of the run to each year."""
    return np.cumprod(1 + case.inflation) ** (1 / np.arange(1, len(case.years) + 1))


def _growth(values: Floats, years_known: Floats) -> Floats:
    """One plus the median growth between later years. A median passes over a single year's shock."""
    ratios = np.divide(values[1:], values[:-1], out=np.ones_like(values[1:]), where=values[:-1] > 0)
    growth = np.ones_like(values)
    for row, known in enumerate(years_known):
        # Fewer than five ratios could be ruled by the two that one odd year makes.
        if len(later := ratios[row + 1 : row + int(min(known, TREND_YEARS))]) >= 5:
            growth[row] = np.sort(later, axis=0)[len(later) // 2]
        elif row and known > 0:
            growth[row] = growth[row - 1]
    return growth
