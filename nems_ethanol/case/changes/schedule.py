"""Rows laid over the biomass schedule. They edit some of a resource's points, or else are its new curve."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.case.changes.patch import Patch
from nems_ethanol.case.changes.reach import with_years
from nems_ethanol.case.changes.selection import Mask
from nems_ethanol.case.tables.frame import Findings
from nems_ethanol.case.tables.schedule import PRICE, QUANTITY, offered_at
from nems_ethanol.core.case import Division, Item, Table
from nems_ethanol.core.checks import label_text
from nems_ethanol.errors import Problem

# Prices and cumulative quantities, each by year and step.
Curve = tuple[Floats, Floats]
_SAME_PRICE = 1e-4  # As a share of it, so that a price that was rounded still names its step.


def overlay_schedule(
    table: Table, patch: Patch, place: str, findings: Findings, divisions: Sequence[Division]
) -> Table:
    curves = {
        resource: (table.columns[PRICE][:, steps], table.columns[QUANTITY][:, steps])
        for resource, steps in steps_by_resource(table.items).items()
    }
    for resource, steps in steps_by_resource(patch.items).items():
        new = patch.values[PRICE][:, steps], patch.values[QUANTITY][:, steps]
        years = patch.reach[QUANTITY][:, steps[0]]
        old = curves.get(resource, (new[0], np.zeros_like(new[1])))
        edited = _edited(old, new, years)
        curves[resource] = edited or _replaced(old, new, years)
        if not edited and 2 * len(steps) < old[0].shape[1] and old[1][years].any():
            region = label_text(divisions, "division", resource[0])
            message = (
                f"The rows are taken as the whole schedule of {resource[1]} in {region}, "
                f"with {len(steps)} prices in place of {old[0].shape[1]}."
            )
            mend = (
                "To edit a few points, give prices that it has, and keep it rising. "
                "If a new schedule is meant, add `replace = true` with `divisions` and `where`."
            )
            findings.warnings.append(Problem(message, mend, place))
    curves = dict(sorted(curves.items()))
    items = tuple(
        (*each, step + 1) for each, (prices, _) in curves.items() for step in range(prices.shape[1])
    )
    columns = {
        name: np.hstack([array[:, :0], *(curve[part] for curve in curves.values())])
        for part, (name, array) in enumerate((name, table.columns[name]) for name in (PRICE, QUANTITY))
    }
    return replace(
        table,
        items=items,
        shape=(len(items),),
        columns=columns,
        listed_years=with_years(table, patch.listed_years),
    )


def steps_by_resource(items: tuple[Item, ...]) -> dict[Item, list[int]]:
    steps = defaultdict(list)
    for position, item in enumerate(items):
        steps[item[:2]].append(position)
    return steps


def _edited(old: Curve, new: Curve, years: Mask) -> Curve | None:
    """The old curve with some of its points changed, if the new points are among them and leave it rising."""
    if not years.any():
        return old
    same = np.isclose(new[0][years, :, None], old[0][years, None, :], rtol=_SAME_PRICE, atol=0).all(axis=0)
    if not (same.sum(axis=1) == 1).all():
        return None
    quantities = old[1].copy()
    quantities[np.ix_(years, same.argmax(axis=1))] = new[1][years]
    return (old[0], quantities) if (np.diff(quantities) >= -1e-9).all() else None


def _replaced(old: Curve, new: Curve, years: Mask) -> Curve:
    """The new curve in `years` and the old in the others, on the steps of both."""
    if years.all():
        return new
    prices = np.sort(np.hstack([old[0], new[0]]))
    prices = prices[:, np.r_[True, (np.diff(prices) > 0).any(axis=0)]]
    offered = [
        offered_at(prices[year], *(part[year] for part in (new if is_new else old)))
        for year, is_new in enumerate(years)
    ]
    return prices, np.array(offered)
