"""A case by state as the nine Census Divisions have it, for whatever is published by those."""

from dataclasses import replace

import numpy as np

from nems_ethanol.case.tables.regions import Regions, regions_of
from nems_ethanol.case.tables.states import census_rows, state_shares
from nems_ethanol.core.case import Case, Division, Table, grid_of
from nems_ethanol.core.schema import DIVISION_KEYS, Label
from nems_ethanol.core.states import CENSUS_DIVISIONS


def by_census_division(case: Case) -> Case:
    """Volumes add up, and all else is a mean by its table's weights. It is for reading, and not to be run."""
    regions = regions_of(case.divisions)
    if not regions.members:
        return case
    labels = {**case.labels, **dict.fromkeys(DIVISION_KEYS, tuple(regions.members))}
    return replace(
        case,
        divisions=tuple(Division(number, CENSUS_DIVISIONS[number], 0.0, 0.0) for number in regions.members),
        labels=labels,
        tables={name: _merged(table, regions, labels) for name, table in case.tables.items()},
    )


def _merged(table: Table, regions: Regions, labels: dict[str, tuple[Label, ...]]) -> Table:
    if set(DIVISION_KEYS).isdisjoint(table.spec.keys) or not table.items:
        return table
    groups, shares = census_rows(table, regions), state_shares(table, regions)
    is_grid = table.spec.layout == "grid"
    items, shape = grid_of(table.spec, labels) if is_grid else (tuple(sorted(groups)), (len(groups),))
    columns = {}
    for name, array in table.columns.items():
        weights = shares if not (table.spec.value(name).is_total or np.isinf(array).any()) else 1.0
        weighted = array * weights
        columns[name] = np.column_stack([weighted[:, groups[item]].sum(axis=1) for item in items])
    return Table(table.spec, items, shape, columns, table.file)
