"""The years that a period of the LP stands for, and its place among the others."""

from collections.abc import Sequence
from typing import NamedTuple

from nems_ethanol.core.named_arrays import Operand


class YearSpan(NamedTuple):
    """Years are counted from the market's own year, so the default is that year, alone in its LP.

    The market is that of the `typical` year. `weight` is the present value of a dollar in each of its years.
    `earlier` has the first year of each period before it, latest first, and `years_after` counts the LP's
    years after it. The LP can place orders from `notice` years before the market's own year.
    """

    first: int = 0
    last: int = 0
    typical: float = 0
    weight: float = 1.0
    earlier: tuple[int, ...] = ()
    years_after: Operand = 0
    notice: Operand = 0

    @property
    def is_forecast(self) -> bool:
        """A forecast is never reported, so it may be coarser."""
        return self.first > 0

    @property
    def has_neighbours(self) -> bool:
        return bool(self.earlier or self.years_after)

    @property
    def years_to_build(self) -> float:
        return self.typical - self.first + 1

    def detail(self, choices: Sequence[int]) -> int:
        """One of three: for the year itself, for a forecast of the next, and for those beyond."""
        return choices[min(self.first, 2)]
