"""One figure for each cell, from all of the files. Two that disagree are refused, never averaged."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from nems_ethanol.core.case import Case
from nems_ethanol.errors import InputError, Problem
from nems_ethanol.importers.reading import Dollars, DownloadReading, YearlySeries, places, spans

_MOST_CONFLICTS_SHOWN = 10
_STACK_THEM = "Leave one out, or import each to a folder of its own and stack the scenarios."


@dataclass(frozen=True)
class GivenFigure:
    value: float
    dollar_year: Dollars
    source: str
    publication: str = ""

    @property
    def reference(self) -> str:
        """Its source without the kind, for the source of a figure that is derived from it."""
        return self.source.partition(": ")[2]

    def in_dollars_of(self, case: Case, year: int) -> float:
        written_in = self.dollar_year if isinstance(self.dollar_year, int) else year
        if written_in not in case.price_index:
            message = (
                f"{self.publication} is in dollars of {written_in}, for which {case.name} has no price index."
            )
            mend = "Add that year to the macro table of a copy of the case, and give --case."
            raise InputError(Problem(message, mend))
        return self.value * case.dollar_factor(written_in)


# By quantity, division and year.
Figures = dict[tuple[str, int, int], GivenFigure]


def merged(readings: Sequence[DownloadReading]) -> Figures:
    figures: Figures = {}
    authors: dict[tuple[str, int, int], str] = {}
    conflicts: dict[tuple[str, str, str], list[tuple[int, int, GivenFigure, GivenFigure]]] = defaultdict(list)
    for reading, series in _best_of_alternatives(readings):
        for year, value in series.values.items():
            cell = series.quantity, series.division, year
            new = GivenFigure(value, series.dollar_year, series.source, series.publication)
            old, author = figures.setdefault(cell, new), authors.setdefault(cell, reading.file)
            if old.dollar_year != new.dollar_year or not math.isclose(old.value, value, rel_tol=1e-6):
                conflicts[reading.file, author, series.quantity].append((year, series.division, new, old))
    problems = []
    for (file, author, quantity), cells in list(conflicts.items())[:_MOST_CONFLICTS_SHOWN]:
        year, division, new, old = min(cells, key=lambda cell: cell[:2])
        message = (
            f"It gives {quantity} for {places([division])} in {year} as {_described(new)}, but "
            f"{'it also' if author == file else author} gives {_described(old)}. "
            f"They differ in {spans(cell[0] for cell in cells)}."
        )
        problems.append(Problem(message, "Keep the right one." if author == file else _STACK_THEM, file))
    if problems:
        raise InputError(*problems)
    return figures


def _best_of_alternatives(readings: Sequence[DownloadReading]) -> list[tuple[DownloadReading, YearlySeries]]:
    def subject(series: YearlySeries) -> tuple[str, str, int]:
        return series.publication, series.quantity, series.division

    pairs = [(reading, series) for reading in readings for series in reading.series]
    best = {subject(series): series for _, series in sorted(pairs, key=lambda pair: -pair[1].rank)}
    for reading, series in pairs:
        if series.rank > (better := best[subject(series)]).rank:
            reading.left.append(
                f"{series.quantity} for {places([series.division])} ({series.source.partition(': ')[2]}), "
                f"in favour of {better.source.partition(': ')[2]}"
            )
    return [(reading, series) for reading, series in pairs if series.rank == best[subject(series)].rank]


def _described(figure: GivenFigure) -> str:
    dollars = f" in {figure.dollar_year} dollars" if figure.dollar_year else ""
    return f"{figure.value:.7g}{dollars} ({figure.publication})"
