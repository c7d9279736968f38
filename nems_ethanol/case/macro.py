"""The macro table in every year, since dollars of years outside the run are converted by its price index."""

from dataclasses import replace

import numpy as np

from nems_ethanol.case.changes.apply import Edit, edited
from nems_ethanol.case.changes.change import Change
from nems_ethanol.case.tables.frame import EVERY_YEAR, Findings, Frame
from nems_ethanol.case.tables.records import INDEX, MACRO
from nems_ethanol.core.case import Case, Table
from nems_ethanol.core.schema import NEMS_DOLLAR_YEAR
from nems_ethanol.errors import Problem


def in_every_year(frame: Frame) -> Frame:
    return replace(frame, years=tuple(EVERY_YEAR))


def _places(years: tuple[int, ...]) -> np.ndarray:
    return np.array(years) - EVERY_YEAR[0]


def index_and_run(macro: Table, frame: Frame) -> tuple[dict[int, float], Table]:
    """From a table of every year: the price index where it has one, and the table for the run."""
    levels = zip(EVERY_YEAR, macro[INDEX].tolist(), strict=True)
    columns = {name: array[_places(frame.run)] for name, array in macro.columns.items()}
    return {year: level for year, level in levels if not np.isnan(level)}, replace(macro, columns=columns)


def index_problems(frame: Frame, file: str) -> list[Problem]:
    return [
        Problem(
            f"There is no row for {year} with a price index, which is needed for {use}.",
            "Add it.",
            file,
            column="year",
        )
        for year, use in (
            (NEMS_DOLLAR_YEAR, "prices in NEMS's dollars"),
            (frame.run[0] - 1, "the first year's inflation"),
            (frame.dollar_year, "the case's dollar_year"),
        )
        if year not in frame.price_index
    ]


def changes_index(change: Change) -> bool:
    return (change.table, change.column) == (MACRO, INDEX)


def with_index_changed(case: Case, change: Change, place: str) -> Case:
    """As if the case had been loaded with this change. Changes made since it was loaded may be lost."""
    columns = {name: np.full((len(EVERY_YEAR), 1), np.nan) for name in case[MACRO].columns}
    for name, array in columns.items():
        array[_places(case.years)] = case[MACRO].columns[name]
    columns[INDEX][_places(tuple(case.price_index)), 0] = list(case.price_index.values())
    frame, findings = Frame.of(case), Findings()
    macro = edited(replace(case[MACRO], columns=columns), Edit(change, place), in_every_year(frame), findings)
    index, macro = index_and_run(macro, frame)
    tables = {**case.tables, MACRO: macro, **(case.reconvert(index) if case.reconvert else {})}
    return replace(case, price_index=index, tables=tables, warnings=(*case.warnings, *findings.warnings))
