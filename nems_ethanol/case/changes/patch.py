"""A change's rows, fitted to the table that they change: their values, and the years that they reach."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.case.changes.change import Change
from nems_ethanol.case.changes.reach import named_years, passes_over_years, with_years
from nems_ethanol.case.changes.selection import Mask, selected_items
from nems_ethanol.case.changes.sharing import can_be_shared, cannot_be_shared, shared
from nems_ethanol.case.tables.frame import Findings, Frame
from nems_ethanol.case.tables.records import Rows
from nems_ethanol.case.tables.resolve import listed_years, resolve_given
from nems_ethanol.case.tables.states import in_states, over_census_means
from nems_ethanol.core.case import Item, Table
from nems_ethanol.errors import InputError, Problem


@dataclass(frozen=True)
class Patch:
    """`values` are filled in for all years, and `reach` has the cells in which they overrule the table."""

    items: tuple[Item, ...]
    values: Mapping[str, Floats]
    reach: Mapping[str, Mask]
    listed_years: Mapping[Item, frozenset[int]]


def patch_of(
    rows: Rows, table: Table, change: Change, years: Mask, frame: Frame, place: str, findings: Findings
) -> Patch:
    regions, named_states = frame.vocabulary.regions, set(rows.keys.get("division", ()))
    rows = rows if change.share else in_states(rows, regions, table)
    given = resolve_given(rows, frame, findings)
    chosen, values = selected_items(given, change, frame, place), dict(given.columns)
    if (
        change.keep_ratios
        and regions.members
        and table.spec.layout == "grid"
        and "division" in table.spec.keys
    ):
        is_own = np.isin(table.labels("division"), list(named_states))
        for name in (name for name in values if not table.spec.value(name).is_total):
            values[name] = values[name] * np.where(is_own, 1.0, over_census_means(table, name, regions))
    if change.share:
        values |= _shares(rows, table, values, years, chosen, place)
    elif any(key in rows.keys for key in (*change.where, *["division"] * bool(change.divisions))) and any(
        not np.isnan(array[:, ~chosen]).all() for array in values.values()
    ):
        message = "Some rows lie outside the change's divisions or where, and are passed over."
        findings.warnings.append(Problem(message, "Widen the selection if they should count.", place))
    chosen &= np.any([~np.isnan(array).all(axis=0) for array in values.values()], axis=0)
    items = tuple(given.items[position] for position in np.flatnonzero(chosen))
    values = {name: array[:, chosen] for name, array in values.items()}
    named = {name: named_years(rows, name, items, table, change, frame) for name in values}
    reach = {name: years[:, None] & ~np.isnan(array) & named[name] for name, array in values.items()}
    listed = listed_years(rows, items)
    if any(passes_over_years(cells) for cells in named.values()):
        message = "The table lists years between those of these rows, and they keep their values."
        mend = "To interpolate the rows over them, give the change a `from_year`. If not, list its `years`."
        findings.warnings.append(Problem(message, mend, place))
    return Patch(items, values, reach, listed)


def _shares(
    rows: Rows, table: Table, values: Mapping[str, Floats], years: Mask, chosen: Mask, place: str
) -> dict[str, Floats]:
    columns = [name for name in values if can_be_shared(table, name)]
    if not columns:
        raise cannot_be_shared(table, place)
    if "division" in rows.keys:
        mend = "Give the total with set or add." if table.spec.layout == "list" else "Give only the totals."
        raise InputError(
            Problem("The rows name their divisions, so there is no total to share.", mend, place)
        )
    return {
        name: shared(table, name, np.where(years[:, None], values[name], np.nan), chosen, place)
        for name in columns
    }


def overlay(table: Table, patch: Patch, years: Mask, place: str) -> Table:
    """`table` with `patch`'s values. A list's new items are shut in the years that it does not reach."""
    spec = table.spec
    items = table.items if spec.layout == "grid" else tuple(sorted({*table.items, *patch.items}))
    place_of = {item: position for position, item in enumerate(items)}
    old, patched = ([place_of[item] for item in each] for each in (table.items, patch.items))
    is_new = ~np.isin(patched, old)
    reached = np.any(list(patch.reach.values()), axis=0)
    columns = {}
    for value in spec.values:
        array = np.full((len(years), len(items)), np.nan if value.default is None else value.default)
        array[:, old] = table.columns[value.name]
        cells = array[:, patched]
        if (given := patch.values.get(value.name)) is not None:
            nothing_to_keep = is_new | (years[:, None] & np.isnan(cells))
            cells = np.where(patch.reach[value.name] | (nothing_to_keep & ~np.isnan(given)), given, cells)
        if (lacking := is_new & np.isnan(cells).any(axis=0)).any():
            pairs = zip(spec.keys, patch.items[lacking.argmax()], strict=True)
            what = ", ".join(f"{key} {label}" for key, label in pairs)
            mend = f"Add it, or correct the row's keys ({what})."
            raise InputError(Problem(f"A new row of {spec.name} has no {value.name}.", mend, place))
        array[:, patched] = np.where(is_new & ~reached, 0.0, cells) if value.name == spec.switch else cells
        columns[value.name] = array
    shape = table.shape if spec.layout == "grid" else (len(items),)
    return replace(
        table, items=items, shape=shape, columns=columns, listed_years=with_years(table, patch.listed_years)
    )


def cleared(table: Table, chosen: Mask, years: Mask, place: str) -> Table:
    """Ready to be replaced. A list loses or shuts its `chosen` items, and a grid's take their defaults."""
    spec, cells = table.spec, years[:, None] & chosen
    kept = [item for item, gone in zip(table.items, chosen, strict=True) if not (gone and years.all())]
    listed = {item: table.listed_years[item] for item in kept if item in table.listed_years}
    if spec.layout == "grid":
        columns = {
            value.name: np.where(
                cells, np.nan if value.default is None else value.default, table.columns[value.name]
            )
            for value in spec.values
        }
        return replace(table, columns=columns, listed_years=listed)
    if years.all():
        columns = {name: array[:, ~chosen] for name, array in table.columns.items()}
        return replace(table, items=tuple(kept), shape=(len(kept),), columns=columns, listed_years=listed)
    if spec.switch is None:
        message = f"The rows of {spec.name} cannot be replaced for some years only."
        raise InputError(Problem(message, "Leave out the change's years, and list years in the rows.", place))
    return replace(
        table, columns={**table.columns, spec.switch: np.where(cells, 0.0, table.columns[spec.switch])}
    )
