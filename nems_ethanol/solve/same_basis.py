"""Flows and prices from one basis, which is optimal with the nudges of both of their solves.

The nudges are so small that it almost always stays optimal when either kind is taken away. Asking HiGHS to
find that out would make a projection a seventh slower.
"""

from typing import Any

import numpy as np

from nems_ethanol.arrays import Floats, Integers
from nems_ethanol.solve.program import DUAL_TOLERANCE, PRIMAL_TOLERANCE, Program
from nems_ethanol.solve.sparse import Matrix


class SameBasis:
    """`highs` holds `columns` of the matrix, and has just found the `values` of all variables.

    `for_prices` has the right sides and bounds that were solved, with other costs. A method gives None for a
    program in which the basis is not optimal.
    """

    def __init__(
        self,
        highs: Any,
        columns: Integers,
        matrix: Matrix,
        senses: Floats,
        values: Floats,
        for_prices: Program,
    ) -> None:
        self._highs, self._matrix, self._senses, self._values = highs, matrix, senses, values
        # HiGHS numbers a basic row's own slack as -1, -2 and so on.
        basic = highs.getBasicVariables()[1]
        self._is_column = basic >= 0
        self._free, self._loose = columns[basic[self._is_column]], -1 - basic[~self._is_column]
        costs = np.zeros(len(basic))
        costs[self._is_column] = for_prices.cost[self._free]
        self._for_prices, self._duals = for_prices, highs.getBasisTransposeSolve(costs)[1]
        self._reduced_costs = for_prices.cost - matrix.worth(self._duals)
        self._reduced_costs[self._free] = 0.0

    def flows(self, program: Program) -> Floats | None:
        """For the costs that were solved, with other right sides, and with upper bounds no higher."""
        free, loose, is_column = self._free, self._loose, self._is_column
        flows = np.minimum(self._values, program.upper)
        short = program.right + program.nudge - self._matrix.left_sides(flows)
        slack, short[loose] = short[loose], 0.0
        change = self._highs.getBasisSolve(short)[1]
        flows[free] = moved = flows[free] + change[is_column]
        slack += change[~is_column]
        senses = self._senses[loose]
        out_of_bounds = np.maximum(program.lower[free] - moved, moved - program.upper[free])
        violated = np.where(senses == 0, np.abs(slack), -senses * slack)
        holds = (out_of_bounds <= PRIMAL_TOLERANCE).all() and (violated <= PRIMAL_TOLERANCE).all()
        return flows if holds else None

    def prices(self) -> Floats | None:
        program, duals, loss = self._for_prices, self._duals, self._reduced_costs
        would_rise = (loss < -DUAL_TOLERANCE) & (self._values < program.upper)
        would_fall = (loss > DUAL_TOLERANCE) & (self._values > program.lower)
        holds = not (would_rise | would_fall).any() and (self._senses * duals <= DUAL_TOLERANCE).all()
        return duals if holds else None
