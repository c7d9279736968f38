"""Which variables HiGHS is given. Its time goes with their count, and most steps lie far from the margin.

Those are set aside, empty or full. An answer stands only if its prices would move none of them, so it is the
optimum of the whole LP, and what is chosen here changes nothing but the time taken.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nems_ethanol.arrays import Floats
from nems_ethanol.solve.compiling import Compiled, length
from nems_ethanol.solve.program import DUAL_TOLERANCE, Program

Marks = NDArray[np.bool_]

# A variable is near the margin within this many dollars for a unit, plus its reduced cost's recent swings.
NEAR_USD = 0.03
# Two thousand times the largest surcharge.
SAFE_USD = 0.001
# The share of a swing that still counts one LP later.
SWING_KEPT = 0.8
# A change to the list takes time. So one is left off only if it is this many times as far from the margin,
# and none is taken off until such variables make up this share of the list.
FAR, FAR_SHARE = 2.0, 0.25


class Changes(NamedTuple):
    added: Marks | None
    removed: Marks | None


class Shortlist:
    """`weights` multiply each period's costs. `aside` marks the variables that HiGHS lacks."""

    def __init__(self, compiled: Compiled, weights: Sequence[float]) -> None:
        counts = [length(spans) for spans in compiled.columns]
        self._least_near = self._near = NEAR_USD * np.repeat(weights, counts)
        self._safe = SAFE_USD * np.repeat(weights, counts)
        self._swing = self._reduced_costs = np.zeros(sum(counts))
        self._earlier_costs: Floats | None = None
        self._side = np.ones(sum(counts))  # 1 for a variable that is set aside empty, and -1 for a full one.

    def held(self, program: Program, aside: Marks) -> Floats:
        """The values of those that are set aside, and zero for the rest."""
        return np.where(aside & (self._side < 0), program.upper, 0.0)

    def changes(self, program: Program, aside: Marks) -> Changes:
        """For a new LP, by the last one's prices. None of those removed is in its basis."""
        costs, earlier = self._reduced_costs, self._earlier_costs
        self._earlier_costs = costs
        if earlier is not None:
            self._swing = np.maximum(SWING_KEPT * self._swing, np.abs(costs - earlier))
        self._near = self._least_near + self._swing
        self._side = np.where(aside, self._side, np.sign(costs))

        # Only one that can rest at zero, or at a limit, is set aside.
        is_step = (program.lower == 0) & (program.upper >= 0) & ((program.upper < np.inf) | (self._side > 0))
        distance = costs * self._side * is_step
        far, waiting = distance > FAR * self._near, aside & ((program.upper != 0) | ~is_step)
        removed = far & ~aside
        worth_removing = np.count_nonzero(removed) > FAR_SHARE * np.count_nonzero(~aside)
        return Changes(
            waiting & ~far if (waiting & (distance < self._near)).any() else None,
            removed if worth_removing and earlier is not None else None,
        )

    def clears(self, program: Program, aside: Marks, reduced_costs: Floats) -> bool:
        """Whether all that are set aside are beyond the reach of the surcharges that break ties."""
        self._reduced_costs = reduced_costs
        return not (aside & (reduced_costs * self._side < self._safe) & (program.upper != 0)).any()

    def missed(self, program: Program, aside: Marks, reduced_costs: Floats) -> Marks | None:
        """Those to list before solving again, or None if the solve with these reduced costs stands."""
        self._reduced_costs = reduced_costs
        distance, waiting = reduced_costs * self._side, aside & (program.upper != 0)
        if not (waiting & (distance < -DUAL_TOLERANCE)).any():
            return None
        return waiting & (distance <= FAR * self._near)
