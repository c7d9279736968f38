"""A figure for a Census Division, in a case by state: a price goes to each state, and a volume is shared."""

import itertools
import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.case.tables.records import SCHEDULE, Rows
from nems_ethanol.case.tables.regions import Regions
from nems_ethanol.core.case import Item, Table
from nems_ethanol.core.schema import DIVISION_KEYS, WEIGHTS, Label, TableSpec


def _holdings(table: Table | None) -> dict[Item, float]:
    """Each row's mean volume, or NaN in a table that has none."""
    if table is None:
        return {}
    totals = [table.columns[value.name] for value in table.spec.values if value.is_total]
    return dict(
        zip(table.items, totals[0].mean(axis=0) if totals else itertools.repeat(np.nan), strict=False)
    )


def _stated_weights(spec: TableSpec, items: Sequence[Item], regions: Regions) -> Floats:
    """A link's is its origin's times its destination's gasoline."""
    named = [f"_{label}" for key, label in zip(spec.keys, items[0], strict=False) if key != "plant"]
    own_weights = (name for label in named for name in WEIGHTS if label.endswith(f"_{name}"))
    for name in (*own_weights, spec.shared_by, WEIGHTS[0]):
        weights = np.ones(len(items))
        for key, labels in zip(spec.keys, zip(*items, strict=True), strict=False):
            if key in DIVISION_KEYS:
                own = WEIGHTS[0] if key == "destination" else str(name)
                weights *= [regions.weight(int(label), own) or 0.0 for label in labels]
        if weights.any():
            return weights
    return np.ones(len(items))


def _shares(spec: TableSpec, items: Sequence[Item], regions: Regions, held: dict[Item, float]) -> Floats:
    """In proportion to what the rows hold, or if that is nothing, to the regions' weights."""
    weights = np.array([held.get(item, np.nan) for item in items])
    if not 0 < weights.sum() < math.inf:
        weights = _stated_weights(spec, items, regions)
    return weights / weights.sum()


def _parts(spec: TableSpec, item: Item, regions: Regions, held: dict[Item, float]) -> dict[Item, float]:
    """The states' rows that one row stands for, with their shares. A list gains none that it need not."""
    items: list[Item] = list(
        itertools.product(
            *(
                regions.members.get(int(label), [label]) if key in DIVISION_KEYS else [label]
                for key, label in zip(spec.keys, item, strict=False)
            )
        )
    )
    standing = [each for each in items if each in held]
    shares = _shares(spec, standing or items, regions, held)
    needs_all = standing or spec.layout == "grid" or spec.name == SCHEDULE
    return {each: share for each, share in zip(standing or items, shares, strict=True) if share or needs_all}


def in_states(rows: Rows, regions: Regions, changed: Table | None = None) -> Rows:
    """With rows for its states in place of each Census Division's. A state's own rows go before those.

    A volume with no division is that of each Census Division. `changed` is the table that the rows go over.
    """
    spec, totals = rows.spec, [name for name in rows.values if rows.spec.value(name).is_total]
    ends = [key for key in spec.keys if key in DIVISION_KEYS]
    if not (regions.members and ends and (ends[0] in rows.keys or totals)):
        return rows
    if ends[0] not in rows.keys:
        numbers = np.repeat(list(regions.members), len(rows)).tolist()
        rows = rows.only(list(range(len(rows))) * len(regions.members))
        rows = replace(rows, keys={**rows.keys, ends[0]: numbers})

    keys, held = [key for key in spec.keys if key in rows.keys], _holdings(changed)
    items = list(zip(*(rows.keys[key] for key in keys), strict=True))
    parts = {item: _parts(spec, item, regions, held) for item in set(items)}
    years = rows.keys["year"] if spec.years == "each" and "year" in rows.keys else [0] * len(rows)
    givers: dict[tuple[Item, Label], Item] = {}
    chosen = []
    for at in sorted(
        range(len(rows)), key=lambda at: (items[at] not in parts[items[at]], len(parts[items[at]]))
    ):
        for part, share in parts[items[at]].items():
            if givers.setdefault((part, years[at]), items[at]) == items[at]:
                chosen.append((at, part, share))
    if not chosen:
        return rows
    positions, new_items, shares = zip(*chosen, strict=True)
    rows = rows.only(positions)
    return replace(
        rows,
        keys=rows.keys | dict(zip(keys, map(list, zip(*new_items, strict=True)), strict=True)),
        values=rows.values | {name: split(rows.values[name], np.array(shares)) for name in totals},
    )


def split(volumes: Floats, shares: Floats) -> Floats:
    """No limit stays no limit."""
    return volumes * np.where(np.isinf(volumes), 1.0, shares)


def census_rows(table: Table, regions: Regions, apart: Collection[Label] = ()) -> dict[Item, list[int]]:
    """Where the rows lie that make up each Census Division's. The states `apart` stay by themselves."""
    groups = defaultdict(list)
    for position, item in enumerate(table.items):
        labels = (
            regions.census_of(int(label)) if key in DIVISION_KEYS and label not in apart else label
            for key, label in zip(table.spec.keys, item, strict=True)
        )
        groups[tuple(labels)].append(position)
    return groups


def state_shares(table: Table, regions: Regions, apart: Collection[Label] = ()) -> Floats:
    """Each row's share of its Census Division's. It is 1 in a case that has no states."""
    shares, held = np.ones(len(table.items)), _holdings(table) if regions.members else {}
    for members in census_rows(table, regions, apart).values() if regions.members else ():
        shares[members] = _shares(table.spec, [table.items[at] for at in members], regions, held)
    return shares


def over_census_means(table: Table, column: str, regions: Regions) -> Floats:
    """By year and row: a state's price over its Census Division's mean."""
    prices, shares = table.columns[column], state_shares(table, regions)
    means = np.empty_like(prices)
    for members in census_rows(table, regions).values():
        means[:, members] = (prices[:, members] @ shares[members])[:, None]
    return np.divide(prices, means, out=np.ones_like(prices), where=means > 0)
