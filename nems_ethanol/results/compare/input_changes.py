"""What differs between the inputs of two runs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from nems_ethanol.core.case import Case, Item, Table
from nems_ethanol.core.checks import year_spans
from nems_ethanol.core.schema import DIVISION_KEYS, TableSpec, Value
from nems_ethanol.files.settings import dotted_keys
from nems_ethanol.results.dollars import DollarYear, dollar_factors

LABELS_NAMED = 6
# None of these changes a result in the years that both runs hold.
_NOT_INPUTS = {"description", "shared_tables", "dollar_year", "last_year"}


class InputChange(NamedTuple):
    """One column or setting. `base` and `value` are those of the largest change, at `example`."""

    input: str
    where: str
    years: str
    example: str
    base: object
    value: object
    unit: str


def input_changes(
    base: Case, other: Case, years: Sequence[int], to_base_dollars: float, dollar_year: DollarYear
) -> list[InputChange]:
    before, after = _setting_texts(base), _setting_texts(other)
    changes = [
        InputChange(key, "case.toml", "", "", before.get(key, "not set"), after.get(key, "not set"), "")
        for key in before | after
        if before.get(key) != after.get(key)
    ]
    rows = [np.isin(case.years, years) for case in (base, other)]
    # A state's number means nothing to a reader.
    states = {each.number: each.name for each in base.divisions if each.census_division}
    for name, either in {**base.tables, **other.tables}.items():
        table, twin = (_named(_given_or_default(case, either.spec), states) for case in (base, other))
        positions = [{item: at for at, item in enumerate(each.items)} for each in (table, twin)]
        shared = [item for item in table.items if item in positions[1]]
        for each, held in ((table, ("listed", "absent")), (twin, ("absent", "listed"))):
            if alone := sorted(set(each.items).difference(shared)):
                count = f"{len(alone)} row{'s' * (len(alone) > 1)}"
                changes.append(
                    InputChange(name, _where(table, alone, ()), "", _item(table, alone[0]), *held, count)
                )
        for value in table.spec.values:
            old, new = (
                each.columns[value.name][held][:, [position[item] for item in shared]]
                for each, held, position in zip((table, twin), rows, positions, strict=True)
            )
            new = new * (to_base_dollars if value.money == "real" else 1.0)
            differs = ~np.isclose(old, new, rtol=1e-9, atol=1e-12)
            if not differs.any():
                continue
            dated = table.spec.years != "none"
            # An amount with no year of its own has no nominal value, so it stays in the base's dollars.
            dollars = dollar_year if dated or dollar_year != "nominal" else base.settings.dollar_year
            if value.money == "real":
                factors = own = dollar_factors(base, dollars)[rows[0], None]
                if dollars == "nominal":
                    own = dollar_factors(other, dollars)[rows[1], None] / to_base_dollars
                old, new = old * factors, new * own
            size = np.abs(np.subtract(new, old, out=np.zeros(old.shape), where=differs))
            row, item = divmod(int(size.argmax()), size.shape[1])
            # If every row has the same change, naming the first would suggest that it stands out.
            alike = len(shared) > 1 and (old[row] == old[row, 0]).all() and (new[row] == new[row, 0]).all()
            place = "" if alike else _item(table, shared[item])
            changes.append(
                InputChange(
                    input=f"{name}.{value.name}",
                    where=_where(table, [shared[at] for at in np.flatnonzero(differs.any(axis=0))], shared),
                    years=year_spans(np.array(years)[differs.any(axis=1)]) if dated else "",
                    example=", ".join(filter(None, [str(years[row]) * dated, place])),
                    base=_amount(old[row, item]),
                    value=_amount(new[row, item]),
                    unit=_unit(value, dollars),
                )
            )
    return changes


def _given_or_default(case: Case, spec: TableSpec) -> Table:
    """A table that is left out counts as its defaults if it has them all, and otherwise as having no rows."""
    table = case.table_or_default(spec)
    return table if spec.name in case.tables or table.is_whole else replace(table, items=())


def _named(table: Table, states: Mapping[Any, str]) -> Table:
    if not states:
        return table
    labels = (
        map(states.get, table.labels(key)) if key in DIVISION_KEYS else table.labels(key)
        for key in table.spec.keys
    )
    return replace(table, items=tuple(zip(*labels, strict=True)) or table.items)


def _setting_texts(case: Case) -> dict[str, str]:
    def text(value: object) -> str:
        if isinstance(value, tuple):
            return ", ".join(sorted(map(str, value)))
        return str(value).lower() if isinstance(value, bool) else str(value)

    settings = dotted_keys(case.settings.model_dump(exclude=_NOT_INPUTS, exclude_none=True))
    return {key: text(value) for key, value in settings.items()}


def _where(table: Table, changed: Sequence[Item], every: Sequence[Item]) -> str:
    """The labels that changed under each key, leaving out a key whose labels all did."""
    parts = []
    for position, key in enumerate(table.spec.keys):
        labels = list(dict.fromkeys(item[position] for item in changed))
        if len(labels) != len({item[position] for item in every}):
            more = f" and {len(labels) - LABELS_NAMED} more" * (len(labels) > LABELS_NAMED)
            parts.append(f"{key} {', '.join(map(str, labels[:LABELS_NAMED]))}{more}")
    return "; ".join(parts) or (
        "all rows" if len(changed) == len(every) else f"{len(changed)} of {len(every)} rows"
    )


def _item(table: Table, item: Item) -> str:
    labelled = zip(table.spec.keys, item, strict=True)
    return ", ".join(label if isinstance(label, str) else f"{key} {label}" for key, label in labelled)


def _amount(value: float) -> float | str:
    return float(f"{value:.12g}") if np.isfinite(value) else "unlimited"


def _unit(value: Value, dollar_year: DollarYear) -> str:
    return value.unit.replace("$", "nominal USD" if value.money == "nominal" else f"{dollar_year} USD")
