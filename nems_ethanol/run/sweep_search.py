"""Finding the value of an input at which a figure first meets a target."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from nems_ethanol.run.sweep_request import SweepTarget, VariedInput, tidy

HALVINGS = 10  # The bracket ends about a thousandth of a grid step wide.


@dataclass(frozen=True)
class TargetReading:
    """The target's figure at one value of the input."""

    value: float
    figure: float
    year: int
    shortage: bool = False


@dataclass(frozen=True)
class Crossing:
    """`before` misses the target and `after` meets it. If it is never met, `before` is the nearest miss.

    `lost_again` is a later value of the grid that misses it, and `refused` has values that could not be run.
    """

    status: Literal["reached", "met_at_start", "never_reached"]
    before: TargetReading | None
    after: TargetReading | None
    lost_again: float | None = None
    refused: tuple[float, ...] = ()


def first_crossing(
    varied: VariedInput, target: SweepTarget, read: Callable[[float], TargetReading | None]
) -> Crossing:
    """Bracket on the grid, in its own order, and bisect. That needs no slope, so it suits a step function."""
    on_grid = {value: read(value) for value in varied.values}
    refused = tuple(value for value, reading in on_grid.items() if reading is None)
    readings = [reading for reading in on_grid.values() if reading]
    met = [target.is_met_by(reading.figure) for reading in readings]
    if not any(met):
        nearest = min(readings, key=lambda reading: abs(reading.figure - target.level), default=None)
        return Crossing("never_reached", nearest, None, None, refused)
    changes = zip(readings[1:], pairwise(met), strict=True)
    lost = next((reading.value for reading, (was, now) in changes if was and not now), None)
    if met[0]:
        return Crossing("met_at_start", None, readings[0], lost, refused)
    before, after = readings[met.index(True) - 1], readings[met.index(True)]
    for _ in range(HALVINGS):
        total = before.value + after.value
        # Two digits finer than the bracket, so that the answer is short enough to quote and to type.
        decimals = 2 - int(f"{abs(after.value - before.value):e}".partition("e")[2])
        middle = tidy(total // 2 if varied.whole_numbers else round(total / 2, decimals))
        if middle in (before.value, after.value):
            break
        if (reading := read(middle)) is None:
            refused = tuple(dict.fromkeys((*refused, middle)))
            break
        before, after = (before, reading) if target.is_met_by(reading.figure) else (reading, after)
    return Crossing("reached", before, after, lost, refused)
