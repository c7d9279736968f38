"""The biomass schedule, whose rows are points on a curve and not cells of a table."""

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.case.tables.frame import Findings, Frame
from nems_ethanol.case.tables.outside import years_in_use
from nems_ethanol.case.tables.records import Rows
from nems_ethanol.core.case import Item, Table
from nems_ethanol.errors import Problem

RESOURCE_KEYS = ("division", "resource")
PRICE, QUANTITY = "usd_per_mmbtu", "cumulative_tbtu"


def offered_at(steps: Floats, prices: Floats, quantities: Floats) -> Floats:
    """What a schedule of rising `prices` offers at each of `steps`."""
    return np.r_[0.0, quantities][np.searchsorted(prices, steps, side="right")]


def resolve_schedule(rows: Rows, frame: Frame, findings: Findings) -> Table:
    """Each resource's steps are the prices that any of its years lists; quantities are interpolated."""
    prices, quantities = np.round(rows.values[PRICE], 9), rows.values[QUANTITY]
    years = np.array(rows.keys["year"], dtype=int)
    items: list[Item] = []
    step_prices, step_quantities = [], []
    for group, positions in sorted(rows.series(RESOURCE_KEYS).items()):
        members = np.array(positions)
        steps, listed = np.unique(prices[members]), np.unique(years[members])
        used = years_in_use(listed.tolist(), frame.run)
        offered = np.empty((len(listed), len(steps)))
        for row, year in enumerate(listed):
            points = members[years[members] == year]
            points = points[np.argsort(prices[points])]
            for fall in np.flatnonzero((np.diff(quantities[points]) < 0) & (year in used)):
                cheaper, dearer = points[fall : fall + 2]
                message = (
                    f"The schedule falls: {quantities[dearer]:g} TBtu here, but {quantities[cheaper]:g} "
                    f"at the lower price of row {rows.numbers[cheaper]}."
                )
                mend = "Quantities are cumulative, so make them rise with the price."
                findings.problems.append(Problem(message, mend, rows.file, rows.numbers[dearer], QUANTITY))
            offered[row] = offered_at(steps, prices[points], quantities[points])
        items += [(*group, step + 1) for step in range(len(steps))]
        step_prices += steps.tolist()
        step_quantities += [np.interp(frame.years, listed, column) for column in offered.T]
    columns = {
        PRICE: np.tile(np.array(step_prices, dtype=float), (len(frame.years), 1)),
        QUANTITY: np.array(step_quantities).reshape(len(items), len(frame.years)).T.copy(),
    }
    return Table(rows.spec, tuple(items), (len(items),), columns, rows.file)
