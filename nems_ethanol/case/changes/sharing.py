"""Sharing a total among rows, in proportion to what they hold already."""

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.case.changes.selection import Mask
from nems_ethanol.core.case import Table
from nems_ethanol.errors import InputError, Problem


def totals(table: Table, cells: Floats) -> Floats:
    """For each cell, the total that it is part of: over a grid's divisions, or over a list's rows."""
    parts = cells.reshape(len(cells), *table.shape)
    return np.broadcast_to(parts.sum(axis=1, keepdims=True), parts.shape).reshape(cells.shape)


def can_be_shared(table: Table, column: str) -> bool:
    return table.spec.value(column).adds_up and "division" in table.spec.keys


def cannot_be_shared(table: Table, place: str) -> InputError:
    columns = [name for name in table.columns if can_be_shared(table, name)]
    mend = f"Give {' or '.join(columns)}, or leave out share." if columns else "Leave out share."
    return InputError(
        Problem("These figures do not add up over divisions, so they cannot be shared.", mend, place)
    )


def shared(table: Table, column: str, amounts: Floats, chosen: Mask, place: str) -> Floats:
    """Each `chosen` row's part of the total in its cell of `amounts`, which is NaN where there is none."""
    held = np.where(chosen, table.columns[column], 0.0)
    for year in np.flatnonzero(np.isnan(held[1:]).any(axis=1)) + 1:
        held[year] = np.where(
            np.isnan(held[year]), held[year - 1], held[year]
        )  # The run has been lengthened.
    whole = totals(table, held)
    if (chosen & ~(whole > 0) & (np.abs(amounts) > 0)).any():
        message = "These rows hold nothing yet in some years, so there are no proportions to share by."
        raise InputError(Problem(message, "Give each division's own figure.", place, column=column))
    return amounts * np.divide(held, whole, out=np.zeros_like(held), where=whole > 0)
