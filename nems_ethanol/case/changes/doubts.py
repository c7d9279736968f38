"""Warnings for changes that are allowed, but may well not do what their author meant."""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from nems_ethanol.case.changes.apply import Edit
from nems_ethanol.case.changes.effects import Difference
from nems_ethanol.case.changes.selection import selected_column, selected_items, selected_years
from nems_ethanol.case.changes.sharing import can_be_shared, totals
from nems_ethanol.case.tables.frame import Frame
from nems_ethanol.case.tables.records import INDEX, MACRO
from nems_ethanol.case.tables.states import state_shares
from nems_ethanol.core.checks import year_spans
from nems_ethanol.errors import Problem

_SIZE_OF_A_FLEET = 0.5  # Rows with this share of the volume that stands may be a new count of it.
_JUMP_IN_INFLATION = 0.03
_LIKE_A_UNIT = 1.3  # How near to a unit's factor a ratio must be, as a multiple.
_HOW_TO_SHARE = (
    "If it is a national total, give it in a scenario with `share = true`; if not, `share = false`."
)


def nothing_done(edit: Edit, difference: Difference, frame: Frame, has_effects: bool) -> Problem | None:
    change, spec, run = edit.change, difference.after.spec, year_spans(frame.run)
    years = set(np.array(frame.years)[selected_years(difference.before, change, frame, edit.place)].tolist())
    listed = {int(year) for rows in edit.parts if len(rows) for year in rows.keys.get("year", frame.run)}
    written = sorted({*listed, *(year for rows in edit.parts for year in rows.passed_over)})
    # New rows that are shut throughout the run change the table, but not the market.
    if has_effects and (spec.switch is None or difference.differs_in_use(spec.switch)):
        return None
    if not years & set(frame.run):
        cause, mend = f"The change falls outside the run ({run})", "Check its years."
    elif has_effects and not (written and written[0] > frame.run[-1]):
        return None
    elif written and not set(written) & set(frame.run):
        cause, mend = f"The rows are for {year_spans(written)}, outside the run ({run})", "Check their years."
        if spec.years == "interpolated" and written[0] < frame.run[0]:
            mend += f" To hold the last through the run, add `from_year = {frame.run[0]}`."
    elif change.amount is None and not listed & years:
        cause, mend = "The change has no rows in its years", "Check its rows and its years."
    elif change.scale not in (None, 1):
        cause, mend = "The change scales cells that are zero or unlimited", "Use set, or check its years."
    else:
        cause, mend = "The change gives the values that the table has already", "Check its figures."
    return Problem(f"{cause}, so it does nothing.", mend, edit.place, kind="does_nothing")


def doubts(
    edit: Edit, difference: Difference, frame: Frame, is_override: bool, how_to_share: str = _HOW_TO_SHARE
) -> Iterator[Problem]:
    """`--set` and a host cannot name a dollar year: their amounts are in the table's dollars."""
    if not is_override:
        yield from _dollar_year(edit, difference, frame)
    yield from _path_held_back(edit, difference, frame)
    yield from _never_shut(edit, difference, frame)
    yield from _total_copied(edit, difference, frame, how_to_share)
    yield from _counted_twice(edit, difference)
    yield from _other_unit(edit, difference, frame)
    yield from _index_spliced(edit, difference, frame)


def _dollar_year(edit: Edit, difference: Difference, frame: Frame) -> Iterator[Problem]:
    change, table = edit.change, difference.after
    undated = [
        (table.spec.value(name), rows.file, rows.numbers[position])
        for rows in edit.parts
        for name, array in rows.values.items()
        for position in np.flatnonzero(np.abs(array) > 0)
        if rows.dollar_years[position] is None
    ]
    if change.amount and change.scale is None and change.dollar_year is None:
        undated = [(selected_column(table, change, edit.place), edit.place, None)]  # type: ignore[list-item]
    for value, file, row in undated:
        if value.money:
            taken = "nominal" if value.money == "nominal" else f"{frame.dollar_year} dollars"
            message = f"This is money with no dollar year, and is taken as {taken}."
            mend = 'Give the change a `dollar_year`: a year, or "nominal".'
            yield Problem(message, mend, file, row, value.name)
            break
    dated = {year for rows in edit.parts for year in rows.dollar_years}
    if change.dollar_year is not None and dated and change.written_in not in dated:
        message = "The rows have dollar years of their own, so the change's is not used."
        yield Problem(message, "Leave out the one that is wrong.", edit.place, key="dollar_year")


def _path_held_back(edit: Edit, difference: Difference, frame: Frame) -> Iterator[Problem]:
    change = edit.change
    if not isinstance(change.amount, dict) or change.from_year or change.years:
        return
    column, first = selected_column(difference.after, change, edit.place).name, min(change.amount)
    years = np.array(frame.years)
    if earlier := years[difference.changed(column).any(axis=1) & (years < first)].tolist():
        message = f"The path starts in {first}, and its first value is applied to {year_spans(earlier)} too."
        mend = f"Add `from_year = {first}` to leave them alone, or start the path in {earlier[0]}."
        yield Problem(message, mend, edit.place)


def _never_shut(edit: Edit, difference: Difference, frame: Frame) -> Iterator[Problem]:
    table = difference.after
    if table.spec.switch or edit.change.replace or not difference.added.any():
        return
    starts_late = any(min(map(int, rows.keys.get("year") or [0])) > frame.run[0] for rows in edit.parts)
    if starts_late or not selected_years(table, edit.change, frame, edit.place).all():
        message = f"A new row of {table.name} cannot be shut, so it applies in every year."
        yield Problem(message, "List its values from the run's first year.", edit.place)


def _total_copied(edit: Edit, difference: Difference, frame: Frame, mend: str) -> Iterator[Problem]:
    change, table = edit.change, difference.before
    if change.share is not None or change.scale is not None or change.divisions or "division" in change.where:
        return
    if change.amount is None:
        columns = {name for rows in edit.parts if "division" not in rows.keys for name in rows.values}
    else:
        columns = {selected_column(table, change, edit.place).name}
    for column in sorted(name for name in columns if can_be_shared(table, name)):
        chosen = selected_items(table, change, frame, edit.place)
        old, new = difference.values(column)
        cells = difference.changed(column) & (new != 0)
        regions = frame.vocabulary.regions
        divisions = {
            regions.census_of(int(each)) for each in compress(table.labels("division"), cells.any(0))
        }
        if len(divisions) < 2:
            continue
        one_each = np.broadcast_to(state_shares(table, regions), old.shape)
        whole, now, count = (
            totals(table, np.where(chosen, each, 0.0))[cells] for each in (old, new, one_each)
        )
        # A figure is taken for a total if it is nearer to the old total than to the old mean, as a ratio.
        if change.add is None and (np.median(now / np.sqrt(count) - whole) < 0):
            continue
        before, after = whole.mean(), now.mean()
        went = f"goes from {before:,.0f} to" if np.isfinite(before) else "comes to"
        message = (
            f"The same figure goes to each of {len(divisions)} divisions, so their total {went} {after:,.0f}."
        )
        yield Problem(message, mend, edit.place, column=column)


def _counted_twice(edit: Edit, difference: Difference) -> Iterator[Problem]:
    spec = difference.after.spec
    if edit.change.replace is not None or not edit.parts or spec.layout != "list":
        return
    places = [spec.keys.index(key) for key in ("division", "technology", "direction") if key in spec.keys]
    kinds = [tuple(item[place] for place in places) for item in difference.items]
    named = {kind for kind, added in zip(kinds, difference.added, strict=True) if added}
    alike = np.array([kind in named for kind in kinds], dtype=bool)
    for value in (value for value in spec.values if value.adds_up):
        old, new = (np.nan_to_num(each).mean(axis=0) for each in difference.values(value.name))
        touched = difference.changed(value.name).any(axis=0) & ~difference.added
        added, standing = new[difference.added].sum(), old[alike & ~touched].sum()
        total = f"The total goes from {old.sum():,.0f} to {new.sum():,.0f} {value.unit}."
        # Another kind of storage is a new option, and never another count of the same sites.
        if (
            spec.is_register or {"direction", "plant"} & set(spec.keys)
        ) and added >= _SIZE_OF_A_FLEET * standing > 0:
            message = f"These rows are added to those that the table has, which may count them twice. {total}"
            mend = "Give the change `replace = true` if they are the whole table, or else `replace = false`."
            yield Problem(message, mend, edit.place, column=value.name)
        elif spec.is_register and new[touched].sum() < _SIZE_OF_A_FLEET * old[touched].sum():
            message = f"These rows take the place of larger ones with the same keys. {total}"
            mend = "To add plants, use `add` or another vintage. If this is meant, give `replace = false`."
            yield Problem(message, mend, edit.place, column=value.name)


def _other_unit(edit: Edit, difference: Difference, frame: Frame) -> Iterator[Problem]:
    """Some units' figures pass for usual ones, and show only beside the figures that they replace."""
    if edit.change.scale is not None or edit.change.add is not None:
        return
    for value in difference.after.spec.values:
        for label, column in value.by_label or [(None, value)]:
            if not column.other_units:
                continue
            old, new = difference.values(value.name)
            mine = np.array([label in (None, item[-1]) for item in difference.items])
            size, (low, high) = new * frame.to_usual_dollars(value, None, None), column.usual
            cells = difference.changed(value.name) & mine & (old > 0) & (size >= low) & (size <= high)
            ratio = np.median(new[cells] / old[cells]) if cells.any() else 1.0
            for unit, factor in column.other_units:
                if 1 / _LIKE_A_UNIT < ratio / factor < _LIKE_A_UNIT:
                    what = f" for {label}" if label else ""
                    message = f"The new figures{what} are {ratio:.2g} times those that they replace."
                    mend = f"Are they in {unit}? The unit here is {value.unit}."
                    yield Problem(message, mend, edit.place, column=value.name)


def _index_spliced(edit: Edit, difference: Difference, frame: Frame) -> Iterator[Problem]:
    if difference.after.name != MACRO or not edit.parts:
        return
    old, new = (each[:, 0] for each in difference.values(INDEX))
    listed = np.flatnonzero(~np.isnan(new))
    changed, rise = difference.changed(INDEX)[listed, 0], np.diff(np.log(new[listed]))
    usual = np.diff(np.log(old[listed]))
    # A year that the case lacked can only be set beside inflation in general.
    jumps = np.where(
        np.isnan(usual), np.abs(rise) / np.diff(listed) > 0.2, np.abs(rise - usual) > _JUMP_IN_INFLATION
    )
    for join in np.flatnonzero(jumps & (changed[1:] != changed[:-1]))[:1]:
        second = frame.years[listed[join + 1]]
        message = (
            f"Where the rows meet the case's, the index moves by {np.expm1(rise[join]):+.1%} in {second}."
        )
        mend = (
            "If they are on another base, give all of the case's years on it, or convert them to the case's."
        )
        yield Problem(message, mend, edit.place, column=INDEX)
