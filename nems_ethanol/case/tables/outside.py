"""Which of a table's rows bear on the run. The rest are passed over, whatever they hold."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from nems_ethanol.case.tables.frame import Frame, no_index
from nems_ethanol.case.tables.records import Rows
from nems_ethanol.errors import Problem


def years_in_use(listed: Iterable[int], run: Sequence[int]) -> range:
    """Of an interpolated series: the run's, and on each side the nearest that fills a gap up to its edge."""
    years = set(listed)
    first = max((year for year in years if year <= run[0]), default=run[0])
    last = min((year for year in years if year >= run[-1]), default=run[-1])
    return range(first, last + 1)


def outside_rows(rows: Rows, run: Sequence[int]) -> tuple[set[int], set[int]]:
    """The positions of the rows outside the run, and of those among them that it is interpolated from."""
    years: list = rows.keys.get("year", []) if run else []
    outside = {at for at, year in enumerate(years) if year is not None and not run[0] <= year <= run[-1]}
    if not outside or rows.spec.years == "each":
        return outside, set()
    series = defaultdict(list)
    for position, year in enumerate(years):
        if year is not None:
            series[tuple(labels[position] for key, labels in rows.keys.items() if key != "year")].append(
                position
            )
    anchors, given = set(), [(~np.isnan(array)).tolist() for array in rows.values.values()]
    for members in series.values():
        # In a change, each column is filled in from the rows that give it.
        by_column = {tuple(at for at in members if cells[at]) for cells in given}
        for listed in by_column | {tuple(members)}:
            used = years_in_use((years[position] for position in listed), run)
            anchors |= {position for position in listed if years[position] in used}
    return outside, anchors & outside


def without_index(rows: Rows, outside: set[int], frame: Frame) -> dict[int, Problem]:
    """Of the `outside` rows, those whose dollars need a price index for their own year, which has none."""
    problems = {}
    for position in outside if frame.price_index else ():
        year = int(rows.keys["year"][position])
        for name, array in rows.values.items() if year not in frame.price_index else ():
            try:
                frame.conversion(rows.spec.value(name), rows.dollar_years[position], year)
            except KeyError as error:
                if error.args[0] == year and not np.isnan(array[position]):
                    problems[position] = Problem(
                        *no_index(year), rows.file, rows.numbers[position], "dollar_year"
                    )
    return problems
