"""The years, rows and column that a change names."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nems_ethanol.arrays import Floats
from nems_ethanol.case.changes.change import Change
from nems_ethanol.case.tables.frame import Frame
from nems_ethanol.case.tables.states import state_shares
from nems_ethanol.core.case import Table
from nems_ethanol.core.schema import DIVISION_KEYS, Label, Value
from nems_ethanol.errors import InputError, Problem, suggest

Mask = NDArray[np.bool_]


def selected_years(table: Table, change: Change, frame: Frame, place: str) -> Mask:
    if table.spec.years == "none" and (
        change.years or change.from_year or change.to_year or isinstance(change.amount, dict)
    ):
        raise InputError(
            Problem(f"The {table.name} table does not vary by year.", "Leave out the years.", place)
        )
    years = np.array(frame.years)
    chosen = (years >= (change.from_year or 0)) & (years <= (change.to_year or math.inf))
    return chosen if change.years is None else chosen & np.isin(years, change.years)


def selected_items(table: Table, change: Change, frame: Frame, place: str) -> Mask:
    """A change that gives rows may select none, since its rows may be the first."""
    vocabulary, must_match = frame.vocabulary.of(table.spec), change.amount is not None
    filters: list[tuple[tuple[str, ...], Any]] = [((key,), written) for key, written in change.where.items()]
    if change.divisions or (must_match and change.divisions is not None):
        # A link belongs to the divisions at both of its ends.
        ends = tuple(key for key in table.spec.keys if key in DIVISION_KEYS)
        filters.append((ends or ("division",), change.divisions))
    chosen = np.ones(len(table.items), dtype=bool)
    for keys, written in filters:
        if keys[0] not in table.spec.keys:
            message = f"The {table.name} table has no key '{keys[0]}'."
            raise InputError(Problem(message, suggest(keys[0], table.spec.keys), place))
        wanted: set[Label] = set()
        for each in written if isinstance(written, tuple) else (written,):
            label = vocabulary.find(keys[0], each)
            if label is None:
                raise InputError(Problem(*vocabulary.unknown(keys[0], each), place))
            if must_match and keys[0] not in frame.labels and label not in table.labels(keys[0]):
                mend = suggest(each, dict.fromkeys(table.labels(keys[0])))
                raise InputError(Problem(f"The {table.name} table has no {keys[0]} '{each}'.", mend, place))
            is_place = keys[0] in DIVISION_KEYS
            wanted.update(vocabulary.regions.members.get(int(label), [label]) if is_place else [label])
            wanted.update(
                frame.variants_in(table.spec).get(str(label), ()) if keys[0] == "technology" else ()
            )
        chosen &= np.any([[label in wanted for label in table.labels(key)] for key in keys], axis=0).astype(
            bool
        )
    if must_match and filters and not chosen.any():
        message = f"No row of the {table.name} table matches."
        raise InputError(Problem(message, "Widen the selection, or add the row with `rows`.", place))
    return chosen


def shares_of_an_amount(table: Table, change: Change, frame: Frame) -> Floats:
    """A volume is that of each state that the change names, and else of each Census Division."""
    places = [change.divisions or (), *(change.where.get(key, ()) for key in DIVISION_KEYS)]
    written = (each for some in places for each in (some if isinstance(some, tuple) else [some]))
    named = {frame.vocabulary.find("division", each) or 0 for each in written}
    return state_shares(table, frame.vocabulary.regions, apart=named)


def selected_column(table: Table, change: Change, place: str) -> Value:
    names = [value.name for value in table.spec.values]
    if change.column is None and len(names) > 1:
        message = f"The {table.name} table has several columns."
        raise InputError(Problem(message, f"Name one of: {', '.join(names)}.", place))
    if change.column not in (None, *names):
        message = f"The {table.name} table has no column '{change.column}'."
        raise InputError(Problem(message, suggest(change.column, names), place))
    return table.spec.value(change.column or names[0])
