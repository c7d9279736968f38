"""The Pyomo engine for HiGHS with no added constraints. One solver keeps the model, and is told what changes.

Left to itself, Pyomo would search the model for changes and copy the whole answer into it at every solve.
"""

from typing import Any

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.solve.compiling import Compiled
from nems_ethanol.solve.program import Program
from nems_ethanol.solve.pyomo_engine import PyomoEngine


class PersistentEngine(PyomoEngine):
    """A solve that fails is left to the plain engine, which starts cold and words the error."""

    def __init__(self, compiled: Compiled) -> None:
        super().__init__(compiled, "highs", None)
        self._kept: Any = None
        self._last: Program | None = None

    def flows(self, program: Program) -> Floats:
        if (answer := self._answer(program)) is None:
            return super().flows(program)
        return np.fromiter(answer.get_vars(self._market.columns).values(), float)

    def prices(self, program: Program) -> Floats:
        if (answer := self._answer(program)) is None:
            return super().prices(program)
        return np.fromiter(answer.get_duals(self._market.rows).values(), float)

    def _answer(self, program: Program) -> Any:
        from pyomo.contrib.solver.common.results import TerminationCondition

        moved = self._market.load(program, self._last)
        if self._last is None:
            self._kept = new_solver(self._options)
        else:
            self._kept.update_variables(moved)
        results = self._kept.solve(self._market.model)
        is_solved = results.termination_condition == TerminationCondition.convergenceCriteriaSatisfied
        self._last = program if is_solved else None
        return results.solution_loader if is_solved else None


def new_solver(options: dict[str, Any]) -> Any:
    """It reads the numbers again at each solve, and looks for no other change."""
    from pyomo.contrib.solver.solvers.highs import Highs

    solver = Highs(load_solutions=False, raise_exception_on_nonoptimal_result=False, solver_options=options)
    for check in solver.config.auto_updates:
        solver.config.auto_updates[check] = check == "update_parameters"
    return solver
