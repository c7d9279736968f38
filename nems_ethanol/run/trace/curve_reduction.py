"""The best likeness of a supply curve in fewer steps."""

from dataclasses import dataclass

import numpy as np

from nems_ethanol.arrays import Floats, Integers

# A clearing point at the edge of a step is given this share of the curve on each side, at its own price.
# On the edge itself, a host could clear at any price between the two steps.
MARGIN = 1e-4
# One for the clearing point, and one on each side to make up the cost that it gains or loses there.
STEPS_TO_KEEP_COST = 3
_SAME_PRICE = 1e-7
_ON_EDGE = 1e-9  # As a share of the curve.


@dataclass(frozen=True)
class ReducedCurve:
    """The errors are in price: the root mean square over all gallons, and the largest at any gallon."""

    quantity: Floats
    price: Floats
    rms_error: float
    largest_error: float


def reduce_curve(
    quantity: Floats, price: Floats, steps: int, cleared: tuple[float, float] | None = None
) -> ReducedCurve:
    """The rising curve of at most `steps` steps with the least squared error in price.

    The step that holds the `cleared` quantity takes the cleared price. Each other step takes the mean price
    of those it replaces, plus a shift that keeps the cost on its side of the clearing point.
    """
    if not len(price):
        return ReducedCurve(quantity, price, 0.0, 0.0)
    pin = None
    if cleared is not None:
        quantity, price, pin = _pinned(quantity, price, *cleared, steps >= STEPS_TO_KEEP_COST)
    starts = _best_starts(quantity, price, steps, pin)
    counts = np.diff(starts, append=len(price))
    widths = np.add.reduceat(quantity, starts)
    levels = np.where(counts == 1, price[starts], np.add.reduceat(quantity * price, starts) / widths)
    if pin is not None:
        held = int(starts.searchsorted(pin.start, "right")) - 1
        levels[:held] += pin.shift_below[starts[held]]
        levels[held + 1 :] += pin.shift_above[starts[held] + counts[held]]
        levels = _through(pin, levels, starts, starts + counts)
    error = np.repeat(levels, counts) - price
    rms_error = np.sqrt(np.average(error**2, weights=quantity))
    distinct = np.flatnonzero(np.diff(levels, prepend=-np.inf) > 0)
    widths = np.add.reduceat(widths, distinct)
    return ReducedCurve(widths, levels[distinct], float(rms_error), float(np.abs(error).max()))


@dataclass(frozen=True)
class _Pin:
    """The pieces from `start` up to `end` lie in one reduced step, which has this price.

    The arrays are by the edge at which that step starts, or ends. A shift is what the steps below, or above,
    must then add to their prices to keep the cost of that side. `error` is the squared error that it adds.
    """

    start: int
    end: int
    price: float
    shift_below: Floats
    shift_above: Floats
    error_below: Floats
    error_above: Floats


def _pinned(
    quantity: Floats, price: Floats, volume: float, level: float, keeps_cost: bool
) -> tuple[Floats, Floats, _Pin]:
    """The same curve, cut where it must be for whole pieces to surround the clearing point."""
    edges = np.append(0.0, quantity.cumsum())
    total = edges[-1]
    volume, slack = min(max(volume, 0.0), total), _ON_EDGE * total
    holds = (edges[:-1] + slack < volume) & (volume < edges[1:] - slack) & (abs(price - level) < _SAME_PRICE)
    start, end = int(holds.argmax()), int(holds.argmax()) + 1
    if not holds.any():
        around = np.clip([volume - MARGIN * total, volume + MARGIN * total], 0.0, total)
        cuts = np.union1d(edges, [cut for cut in around if np.abs(edges - cut).min() > slack])
        start, end = (int(np.abs(cuts - cut).argmin()) for cut in around)
        quantity, price, edges = np.diff(cuts), price[np.searchsorted(edges, cuts[:-1], "right") - 1], cuts

    # The cost that is lost if all gallons between the clearing point and an edge take the cleared price.
    gaps = np.where(abs(price - level) < _SAME_PRICE, 0.0, price - level) * keeps_cost
    running = np.append(0.0, (quantity * gaps).cumsum())
    lost = running - np.interp(volume, edges, running)
    # Where no step is left on a side, a tiny width makes any cost that it cannot take up prohibitive.
    below, above = -lost / np.maximum(edges, slack), lost / np.maximum(total - edges, slack)
    errors = -below * lost * (start > 0), above * lost * (end < len(price))
    return quantity, price, _Pin(start, end, level, below, above, *errors)


def _through(pin: _Pin, prices: Floats, starts: Integers, ends: Integers | int) -> Floats:
    """The nearest price of each group that keeps the curve rising through the pin."""
    lowest = np.where(ends > pin.start, pin.price, -np.inf)
    return np.clip(prices, lowest, np.where(starts < pin.end, pin.price, np.inf))


def _best_starts(quantity: Floats, price: Floats, steps: int, pin: _Pin | None) -> Integers:
    """Where each group of neighbouring steps starts, by dynamic programming over the groups' ends."""
    count = len(price)
    ends = [end for end in range(1, count + 1) if pin is None or not pin.start < end < pin.end]
    if len(ends) <= steps:
        return np.array([0, *ends[:-1]], dtype=np.intp)
    least = np.full((steps + 1, count + 1), np.inf)  # By groups used and by steps covered.
    least[0, 0] = 0.0
    last_start = np.zeros(least.shape, dtype=np.intp)
    for end in ends:
        # Sums run back from the group's end, about its last price, so a narrow step loses no digits.
        gap, widths = price[:end] - price[end - 1], quantity[:end]
        volume, first, second = ((widths * gap**power)[::-1].cumsum()[::-1] for power in range(3))
        errors = second - first**2 / volume
        if pin is not None:
            means = price[end - 1] + first / volume
            errors += volume * (_through(pin, means, np.arange(end), end) - means) ** 2
            if end >= pin.end:
                errors[: pin.start + 1] += pin.error_below[: pin.start + 1] + pin.error_above[end]
        totals = least[:-1, :end] + errors
        least[1:, end], last_start[1:, end] = totals.min(axis=1), totals.argmin(axis=1)
    starts = [count]
    for groups in range(steps, 0, -1):
        starts.append(int(last_start[groups, starts[-1]]))
    return np.array(starts[:0:-1], dtype=np.intp)
