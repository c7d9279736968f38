"""The best likeness of a supply curve in fewer steps."""

from dataclasses import dataclass

import numpy as np

from nems_ethanol.arrays import Floats, Integers


@dataclass(frozen=True)
class ReducedCurve:
    """The errors are in price: the root mean square over all gallons, and the largest at any gallon."""

    quantity: Floats
    price: Floats
    rms_error: float
    largest_error: float


def reduce_curve(quantity: Floats, price: Floats, steps: int) -> ReducedCurve:
    """The curve of at most `steps` steps with the least squared error in price.

    Each step takes the mean price of those it replaces, so total cost is exact at the end of every step.
    """
    if len(price) <= steps:
        return ReducedCurve(quantity, price, 0.0, 0.0)
    starts = _best_starts(quantity, price, steps)
    widths = np.add.reduceat(quantity, starts)
    means = np.add.reduceat(quantity * price, starts) / widths
    error = np.repeat(means, np.diff(starts, append=len(price))) - price
    rms_error = np.sqrt(np.average(error**2, weights=quantity))
    return ReducedCurve(widths, means, float(rms_error), float(np.abs(error).max()))


def _best_starts(quantity: Floats, price: Floats, steps: int) -> Integers:
    """Where each group of neighbouring steps starts, by dynamic programming over the groups' ends."""
    count = len(price)
    least = np.full((steps + 1, count + 1), np.inf)  # By groups used and by steps covered.
    least[0, 0] = 0.0
    last_start = np.zeros(least.shape, dtype=np.intp)
    for end in range(1, count + 1):
        # Sums run back from the group's end, about its last price, so a narrow step loses no digits.
        gap, widths = price[:end] - price[end - 1], quantity[:end]
        volume, first, second = ((widths * gap**power)[::-1].cumsum()[::-1] for power in range(3))
        totals = least[:-1, :end] + (second - first**2 / volume)
        least[1:, end], last_start[1:, end] = totals.min(axis=1), totals.argmin(axis=1)
    starts = [count]
    for groups in range(steps, 0, -1):
        starts.append(int(last_start[groups, starts[-1]]))
    return np.array(starts[:0:-1], dtype=np.intp)
