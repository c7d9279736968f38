"""The Pyomo engine for GLPK and CBC, whose tolerances of 1e-7 hide the nudges that settle ties.

They are given an equivalent LP in which the nudges are large: its costs are multiplied, and its variables are
the multiplied distances from an earlier solution. That also restores the digits which CBC does not print.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.errors import SolverError
from nems_ethanol.solve.compiling import Compiled
from nems_ethanol.solve.program import Program
from nems_ethanol.solve.pyomo_engine import PyomoEngine

COARSE_SOLVERS = ("glpk", "cbc")
# Powers of two, so that multiplying rounds nothing.
COST_FACTOR, FLOW_FACTOR = 2.0**14, 2.0**10
CLEAR_USD = 1e-4  # A dual this large is no tie, and no error of the rough solve.


class MagnifiedEngine(PyomoEngine):
    """It takes no added constraints, whose right sides and costs it could not multiply."""

    def __init__(self, compiled: Compiled, solver: str) -> None:
        super().__init__(compiled, solver, None)

    def flows_and_prices(self, for_flows: Program, for_prices: Program) -> tuple[Floats, Floats]:
        rough = self.flows(for_flows._replace(cost=for_flows.cost * COST_FACTOR))
        try:
            flows = self._refined(rough, self._duals() / COST_FACTOR, for_flows)
            return flows, self.prices(self._around(flows, for_prices)) / COST_FACTOR
        except SolverError:
            # A magnified rounding error can pass for a broken row. The run is checked against HiGHS anyway.
            return rough, self.prices(for_prices)

    def _refined(self, rough: Floats, duals: Floats, program: Program) -> Floats:
        """GLPK's tolerance grows with the largest cost, so what the rough solve has settled is taken out.

        A row that clearly binds becomes an equality, whose dual can come off the costs without changing the
        optimum. A variable that clearly belongs at a bound stays there at a much smaller cost.
        """
        binding = (self._compiled.senses != 0) & (np.abs(duals) > CLEAR_USD)
        settled = np.where(binding | (self._compiled.senses == 0), duals, 0.0)
        cost = program.cost - self._compiled.matrix(program.coefficients).worth(settled)
        near = self._around(rough, program._replace(cost=cost.clip(-100 * CLEAR_USD, 100 * CLEAR_USD)))
        with self._as_equalities(binding.nonzero()[0].tolist()):
            return np.clip(rough + self.flows(near) / FLOW_FACTOR, program.lower, program.upper)

    @contextmanager
    def _as_equalities(self, places: list[int]) -> Iterator[None]:
        market = self._market
        stated = {place: market.rows[place].expr for place in places}
        for place in places:
            row = market.sides[place]
            market.rows[place].set_value((row.left, row.right + market.model.tie_nudge[place]))
        try:
            yield
        finally:
            for place, relation in stated.items():
                market.rows[place].set_value(relation)

    def _around(self, flows: Floats, program: Program) -> Program:
        slack = program.right + program.nudge - self._compiled.matrix(program.coefficients).left_sides(flows)
        return program._replace(
            cost=program.cost * COST_FACTOR,
            lower=(program.lower - flows) * FLOW_FACTOR,
            upper=(program.upper - flows) * FLOW_FACTOR,
            nudge=slack * FLOW_FACTOR - program.right,
        )
