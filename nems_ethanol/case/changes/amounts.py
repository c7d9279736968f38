"""Changes that set, scale or add to one column."""

from dataclasses import replace

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.case.changes.change import Change
from nems_ethanol.case.changes.reach import with_years, years_of_amount
from nems_ethanol.case.changes.selection import (
    Mask,
    selected_column,
    selected_items,
    selected_years,
    shares_of_an_amount,
)
from nems_ethanol.case.changes.sharing import can_be_shared, cannot_be_shared, shared
from nems_ethanol.case.tables.frame import Findings, Frame, no_index
from nems_ethanol.case.tables.records import INDEX
from nems_ethanol.case.tables.states import over_census_means, split
from nems_ethanol.case.tables.unusual import unusual_values
from nems_ethanol.core.case import Table
from nems_ethanol.core.schema import Value
from nems_ethanol.errors import InputError, Problem


def recalculated(table: Table, change: Change, frame: Frame, place: str, findings: Findings) -> Table:
    years = selected_years(table, change, frame, place)
    value, chosen = selected_column(table, change, place), selected_items(table, change, frame, place)
    old = table.columns[value.name]
    if frame.years != frame.run:
        # Beyond the run there is only the price index, in the years that have one or that the change lists.
        indexed = ~np.isnan(old[:, 0]) | np.isin(frame.years, change.years or ())
        years &= np.isin(frame.years, frame.run) | (indexed & (value.name == INDEX))
    cells, path = years[:, None] & chosen, _path(change, frame)
    if change.scale is not None:
        new = np.where(path[:, None] == 0, 0.0, old) * path[:, None]  # Zero times unlimited is zero.
    else:
        amounts = (path * _conversion(value, change, frame, years, place))[:, None]
        if change.share and not can_be_shared(table, value.name):
            raise cannot_be_shared(table, place)
        if change.share:
            amounts = shared(table, value.name, np.where(cells, amounts, np.nan), chosen, place)
        elif value.is_total:
            amounts = split(amounts, shares_of_an_amount(table, change, frame))
        new = amounts + (np.zeros_like(old) if change.add is None else old)
    _check(
        table, value, new, cells & ~np.isnan(new), _sizes(table, value, change, frame), frame, place, findings
    )
    listed = table.listed_years
    if table.spec.years == "interpolated" and (named := years_of_amount(change)):
        listed = with_years(table, {table.items[position]: named for position in np.flatnonzero(chosen)})
    columns = {**table.columns, value.name: np.where(cells, new, old)}
    return replace(table, columns=columns, listed_years=listed)


def _path(change: Change, frame: Frame) -> Floats:
    amount = change.amount
    if isinstance(amount, dict):
        return np.interp(frame.years, list(amount), list(amount.values()))
    return np.full(len(frame.years), amount)


def _conversion(value: Value, change: Change, frame: Frame, years: Mask, place: str) -> Floats | float:
    if change.dollar_year is None:
        return 1.0
    try:
        pairs = zip(frame.years, years, strict=True)
        return np.array(
            [frame.conversion(value, change.written_in, year) if used else 1 for year, used in pairs]
        )
    except KeyError as error:
        raise InputError(Problem(*no_index(error.args[0]), place, key="dollar_year")) from None


def _sizes(table: Table, value: Value, change: Change, frame: Frame) -> Floats | float:
    """Each row over its Census Division's. A small or a dear state's figure is no sign of a wrong unit."""
    regions = frame.vocabulary.regions
    if regions.members and value.is_total:
        return shares_of_an_amount(table, change, frame)
    return (
        over_census_means(table, value.name, regions)
        if regions.members and value.never_zero and change.set is None
        else 1.0
    )


def _check(
    table: Table,
    value: Value,
    new: Floats,
    cells: Mask,
    sizes: Floats | float,
    frame: Frame,
    place: str,
    findings: Findings,
) -> None:
    changed = new[cells]
    for extreme in (changed.min(), changed.max()) if changed.size else ():
        if fault := value.fault(extreme):
            raise InputError(Problem(f"After this change, {fault[0]}", fault[1], place, column=value.name))
    labels = np.array(table.labels(table.spec.keys[-1]))[cells.nonzero()[1]] if value.by_label else ()
    changed = (new / np.where(sizes > 0, sizes, 1.0))[cells]
    for _, message, mend in unusual_values(changed, value, labels, frame.to_usual_dollars(value, None, None)):
        findings.warnings.append(Problem(message, mend, place, column=value.name))
