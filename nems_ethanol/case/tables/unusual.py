"""Values that are allowed but unlikely: those in another unit, and zeros that stand for "no data"."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.core.schema import Label, Value


class Oddity(NamedTuple):
    """`position` is that of the first such number."""

    position: int
    message: str
    mend: str


def _and_more(positions: np.ndarray) -> str:
    return f" (and {len(positions) - 1} more)" if len(positions) > 1 else ""


def unusual_values(
    numbers: Floats, value: Value, labels: Sequence[Label] | np.ndarray, to_usual: Floats | float
) -> Iterator[Oddity]:
    """Those far outside the usual range. Each has its last key in `labels`, and a factor in `to_usual`."""
    size, labels = np.abs(numbers) * to_usual, np.asarray(labels)
    groups = [(f" for {label}", each, np.where(labels == label, size, 0.0)) for label, each in value.by_label]
    for what, column, sizes in groups or [("", value, size)]:
        low, high = column.usual
        for odd, side, bound, unit in (
            (sizes > high, "above", high, column.if_high),
            ((sizes < low) & (sizes > 0), "below", low, column.if_low),
        ):
            if odd.any():
                positions = np.flatnonzero(odd)
                first = int(positions[0])
                written = float(f"{bound * abs(numbers[first]) / size[first]:.3g}")
                message = (
                    f"{numbers[first]:g}{_and_more(positions)} is unusual{what}, being {side} {written:g}."
                )
                guess = f"Is it in {unit}? " if unit else ""
                yield Oddity(first, message, f"{guess}The unit here is {column.unit}.")


def zeros_for_no_data(numbers: Floats, value: Value, may_be_blank: bool) -> Iterator[Oddity]:
    if value.never_zero and (positions := np.flatnonzero(numbers == 0)).size:
        mend = "leave the cell blank, and the case's figure stays" if may_be_blank else "give an estimate"
        message = f"0{_and_more(positions)} is taken as a real figure of zero."
        yield Oddity(int(positions[0]), message, f'If it stands for "no data", {mend}.')
