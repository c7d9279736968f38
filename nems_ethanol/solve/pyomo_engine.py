"""The plain engine: the Pyomo model itself, for other solvers. Users' constraints get a new one each year."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.common.errors import PyomoException
from pyomo.common.gc_manager import PauseGC
from pyomo.common.log import LoggingIntercept
from pyomo.opt import check_optimal_termination

from nems_ethanol.arrays import Floats
from nems_ethanol.core.checks import year_spans
from nems_ethanol.errors import InputError, Problem, SolverError
from nems_ethanol.solve.added_constraints import let_building_give_way, repeat_in_further_forecasts
from nems_ethanol.solve.compiling import Compiled
from nems_ethanol.solve.program import TOLERANCES, Program
from nems_ethanol.solve.statement import StatedMarket

Customise = Callable[[Any, int], None]


class PyomoEngine:
    def __init__(self, compiled: Compiled, solver: str, customise: Customise | None) -> None:
        # This registers all of Pyomo's plug-ins, which the matrix engine can start without.
        from pyomo.environ import SolverFactory

        self._compiled, self._customise = compiled, customise
        with LoggingIntercept(module="pyomo"):  # Pyomo logs a traceback for a solver that it cannot find.
            self._new_solver = partial(SolverFactory, solver)
            self._solver = self._new_solver()
            available = self._solver.available(exception_flag=False)
        if not available:
            mend = "Install it, or use highs, which comes with this package."
            raise InputError(Problem(f"Pyomo cannot find the solver '{solver}'.", mend, "--solver"))
        # HiGHS would print a warning each time that Pyomo sends it a coefficient of zero again.
        self._options = {**TOLERANCES, "output_flag": False} if "highs" in solver else {}
        # Loading by way of Pyomo's results is slow, but other solvers would log a failure to load.
        self._loads_its_own = solver == "highs"

    def start(self, years: Sequence[int], program: Program) -> None:
        self._years = year_spans(years)
        if self._customise or not hasattr(self, "_market"):
            with PauseGC():  # Searching a growing model for garbage takes nearly as long as building it.
                self._market = StatedMarket(self._compiled.structure)
            self._market.model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
        if self._customise:
            self._market.load(program)
            for period, year in zip(self._market.periods, years, strict=False):
                self._customise(period.block, year)
            repeat_in_further_forecasts(self._market, self._market.periods[len(years) :])
            let_building_give_way(self._market, self._compiled, program)

    def flows_and_prices(self, for_flows: Program, for_prices: Program) -> tuple[Floats, Floats]:
        return self.flows(for_flows), self.prices(for_prices)

    def flows(self, program: Program) -> Floats:
        self._solve(program)
        return np.array([variable.value or 0.0 for variable in self._market.columns])

    def prices(self, program: Program) -> Floats:
        self._solve(program)
        return self._duals()

    def _duals(self) -> Floats:
        return np.array([self._market.model.dual.get(row, 0.0) for row in self._market.rows])

    def _solve(self, program: Program) -> None:
        self._market.load(program)
        with suppress(PyomoException):  # HiGHS has no solution to load.
            if check_optimal_termination(self._attempt(self._loads_its_own)):
                return
        # A warm start can stall where a cold one does not.
        self._solver = self._new_solver()
        results = self._attempt(loads_its_own=False)
        if not check_optimal_termination(results):
            cause = " The model itself always has a solution, so check the added constraints." * bool(
                self._customise
            )
            raise SolverError(
                f"The solver ended with '{results.solver.termination_condition}' in {self._years}.{cause}"
            )

    def _attempt(self, loads_its_own: bool) -> Any:
        model = self._market.model
        if self._loads_its_own:
            # A model that gains or loses a component is a new one, so Pyomo need not search for them.
            updates = self._solver.config.auto_updates
            updates.check_for_new_or_removed_params = updates.check_for_new_or_removed_constraints = False
            updates.update_constraints = False
        results = self._solver.solve(model, load_solutions=loads_its_own, options=dict(self._options))
        if not loads_its_own and check_optimal_termination(results):
            model.solutions.load_from(results)
        return results
