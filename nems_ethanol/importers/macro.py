"""The `macro` table, with its price index on one base in every year that the case has."""

from itertools import pairwise
from typing import Any

from nems_ethanol.case.tables.records import INDEX
from nems_ethanol.core.case import Case
from nems_ethanol.errors import InputError, Problem
from nems_ethanol.files.downloads import BAA, TREASURY
from nems_ethanol.importers.merging import Figures, GivenFigure
from nems_ethanol.importers.reading import ImportedTable, spans

_MOST_CHANGE_IN_A_YEAR = 1.3  # Assumption: as a multiple, up or down.


def macro_tables(figures: Figures, case: Case, notes: list[str]) -> list[ImportedTable]:
    columns = {
        name: {year: figure for (quantity, _, year), figure in figures.items() if quantity == name}
        for name in (INDEX, BAA, TREASURY)
    }
    columns = {name: given for name, given in columns.items() if given}
    for name, given in columns.items():
        if name == INDEX:
            _check_is_level(given)
            given |= _chained(given, case, notes)
        elif lacking := set(case.years) - given.keys():
            notes.append(f"{name} stays as in the case in {spans(lacking)}.")
    rows = []
    for year in sorted({year for given in columns.values() for year in given}):
        row: dict[str, Any] = {
            name: given[year].value if year in given else None for name, given in columns.items()
        }
        sources = [given[year].source for given in columns.values() if year in given]
        rows.append({"year": year, **row, "source": ". ".join(sorted(sources))})
    return [ImportedTable("macro", rows)] if rows else []


def _check_is_level(given: dict[int, GivenFigure]) -> None:
    for (year, earlier), (next_year, later) in pairwise(sorted(given.items())):
        low, high = sorted((earlier.value, later.value))
        if low <= 0 or high / low > _MOST_CHANGE_IN_A_YEAR ** (next_year - year):
            message = (
                f"The price index goes from {earlier.value:g} in {year} to {later.value:g} in {next_year}, "
                "so it is not a level on one base."
            )
            raise InputError(Problem(message, "Download all years as one index.", later.reference))


def _chained(given: dict[int, GivenFigure], case: Case, notes: list[str]) -> dict[int, GivenFigure]:
    """The case's other years on the download's base, since a change of base would pass for inflation."""
    shared = sorted(given.keys() & case.price_index.keys())
    if not shared:
        message = (
            f"The price index is for {spans(given)} and that of {case.name} for {spans(case.price_index)}, "
            "so they cannot be put on one base."
        )
        raise InputError(Problem(message, "Download years that overlap."))
    source, chained = f"Derived: chained on at the inflation of the case {case.name}", {}
    for year in case.price_index.keys() - given.keys():
        join = max((each for each in shared if each < year), default=shared[0])
        level = given[join].value * case.price_index[year] / case.price_index[join]
        chained[year] = GivenFigure(level, None, source)
    if chained:
        notes.append(
            f"The price index keeps the download's base, with the case's inflation in {spans(chained)}."
        )
    return chained
