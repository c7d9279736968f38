"""What a change did to a table: the rows and years that it touched, and their values before and after."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.case.changes.schedule import steps_by_resource
from nems_ethanol.case.changes.selection import Mask
from nems_ethanol.case.tables.frame import Frame
from nems_ethanol.case.tables.records import SCHEDULE
from nems_ethanol.case.tables.schedule import QUANTITY
from nems_ethanol.core.case import Effect, Item, Table
from nems_ethanol.core.checks import year_spans
from nems_ethanol.core.schema import COUNTING_KEYS, DIVISION_KEYS, Value


@dataclass(frozen=True)
class Difference:
    """Two states of a table, on the items of both. An item that one of them lacks is NaN there."""

    before: Table
    after: Table

    @cached_property
    def items(self) -> tuple[Item, ...]:
        return tuple(dict.fromkeys((*self.before.items, *self.after.items)))

    @cached_property
    def _places(self) -> dict[Item, int]:
        return {item: position for position, item in enumerate(self.items)}

    @cached_property
    def added(self) -> Mask:
        return np.arange(len(self.items)) >= len(self.before.items)

    @cached_property
    def removed(self) -> Mask:
        kept = set(self.after.items)
        return np.array([item not in kept for item in self.items], dtype=bool)

    def values(self, column: str) -> tuple[Floats, Floats]:
        return self._spread(self.before, column), self._spread(self.after, column)

    def changed(self, column: str) -> Mask:
        if self.before.columns[column] is self.after.columns[column]:
            return np.zeros((len(self.before.columns[column]), len(self.items)), dtype=bool)
        return ~np.isclose(*self.values(column), rtol=1e-9, atol=1e-12, equal_nan=True)

    def differs_in_use(self, switch: str) -> bool:
        """Whether a list's `switch` column differs, taking a row that is not there for one that is shut."""
        before, after = map(np.nan_to_num, self.values(switch))
        return not np.allclose(before, after)

    def _spread(self, table: Table, column: str) -> Floats:
        array = np.full((len(table.columns[column]), len(self.items)), np.nan)
        array[:, [self._places[item] for item in table.items]] = table.columns[column]
        return array


def effects_of(difference: Difference, frame: Frame, place: str) -> Iterator[Effect]:
    """One for each column and kind of row, such as a fuel, so that no mean mixes unlike things."""
    spec = difference.after.spec
    kinds = (
        [] if spec.is_register else [key for key in spec.keys if key not in (*DIVISION_KEYS, *COUNTING_KEYS)]
    )
    groups: dict[str, list[int]] = defaultdict(list)
    for position, item in enumerate(difference.items):
        groups[", ".join(str(item[spec.keys.index(key)]) for key in kinds)].append(position)
    for value in spec.values:
        changed = difference.changed(value.name)
        if not changed.any():
            continue
        before, after = difference.values(value.name)
        for labels, members in groups.items():
            cells = np.zeros_like(changed)
            cells[:, members] = changed[:, members]
            rows, years = cells.any(axis=0), cells.any(axis=1)
            added, removed = rows & difference.added, rows & difference.removed
            # A new row has each default that it does not give.
            if not rows.any() or ((rows == added).all() and (after[cells] == value.default).all()):
                continue
            # Cells that are new or gone would move a mean without any value having changed.
            both = cells & ~np.isnan(before) & ~np.isnan(after)
            cells = both if both.any() else cells
            moves = np.abs(after[both] - before[both])
            effect = Effect(
                place=place,
                table=spec.name,
                column=value.name,
                before=_mean(before[cells]),
                after=_mean(after[cells]),
                labels=labels,
                years="" if spec.years == "none" else year_spans(np.array(frame.years)[years].tolist()),
                measure="mean",
                unit=_unit(value, frame),
                rows_changed=int((rows & ~added & ~removed).sum()),
                rows_added=int(added.sum()),
                rows_removed=int(removed.sum()),
                largest_change=float(moves.max()) if moves.size and np.isfinite(moves).all() else None,
            )
            if spec.name == SCHEDULE and value.name == QUANTITY:
                tables = difference.before, difference.after
                old, new = (_most_offered(table, labels)[years].mean() for table in tables)
                effect = replace(effect, before=float(old), after=float(new), measure="total at any price")
            elif value.adds_up:
                old, new = (np.nansum(each[years][:, members], axis=1).mean() for each in (before, after))
                effect = replace(effect, before=float(old), after=float(new), measure="national total")
            yield effect


def _mean(numbers: Floats) -> float | str | None:
    numbers = numbers[~np.isnan(numbers)]
    if np.isinf(numbers).any():
        return "unlimited" if np.isinf(numbers).all() else "partly unlimited"
    return float(numbers.mean()) if numbers.size else None


def _most_offered(table: Table, resource: str) -> Floats:
    last = [steps[-1] for (_, name), steps in steps_by_resource(table.items).items() if name == resource]
    return table.columns[QUANTITY][:, last].sum(axis=1)


def _unit(value: Value, frame: Frame) -> str:
    dollars = {None: "", "nominal": "nominal ", "real": f"{frame.dollar_year} "}[value.money]
    return dollars + value.unit
