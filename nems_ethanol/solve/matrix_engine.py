"""The default engine: the compiled matrix goes into HiGHS once, and each solve changes only numbers."""

from typing import Any

import highspy
import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.errors import SolverError
from nems_ethanol.solve.compiling import Compiled
from nems_ethanol.solve.program import TOLERANCES, Program

# Strategy 0 lets HiGHS take the primal simplex when only costs have changed. A warm start is so near the
# optimum that perturbing the costs, as HiGHS would against stalling, only adds iterations.
_QUICK = {"presolve": "off", "simplex_strategy": 0, "dual_simplex_cost_perturbation_multiplier": 0.0}
_CAUTIOUS = {"presolve": "on", "simplex_strategy": 1, "dual_simplex_cost_perturbation_multiplier": 1.0}
_OPTIMAL = highspy.HighsModelStatus.kOptimal


class MatrixEngine:
    """Each solve starts from the last one's basis."""

    def __init__(self, compiled: Compiled) -> None:
        self._compiled = compiled
        self._rows, self._columns = (np.arange(count, dtype=np.int32) for count in compiled.fixed.shape)
        # A row's bounds are its right side plus these.
        self._below, self._above = (
            np.where(compiled.senses > 0, -np.inf, 0),
            np.where(compiled.senses < 0, np.inf, 0),
        )
        self._loaded: Program | None = None
        self.highs = highspy.Highs()
        self._set({"output_flag": False, **TOLERANCES, **_QUICK})

    def _set(self, options: dict[str, Any]) -> None:
        for option, value in options.items():
            self.highs.setOptionValue(option, value)

    def start_year(self, year: int, program: Program) -> None:
        self._year = year

    def flows(self, program: Program) -> Floats:
        return np.fromiter(self._solve(program).col_value, float, len(self._columns))

    def prices(self, program: Program) -> Floats:
        return np.fromiter(self._solve(program).row_dual, float, len(self._rows))

    def _solve(self, program: Program) -> Any:
        highs = self.highs
        self._load(program)
        highs.run()
        if highs.getModelStatus() != _OPTIMAL:
            # A warm start can stall where a cold one does not, and so can the simplex without presolve.
            highs.clearSolver()
            self._set(_CAUTIOUS)
            highs.run()
            self._set(_QUICK)
            if (status := highs.getModelStatus()) != _OPTIMAL:
                raise SolverError(f"HiGHS ended with '{highs.modelStatusToString(status)}' in {self._year}.")
        return highs.getSolution()

    def _load(self, program: Program) -> None:
        highs, last, right = self.highs, self._loaded, program.right + program.nudge
        self._loaded = program
        if last is None:
            matrix = self._compiled.matrix(program.coefficients)
            highs.addRows(len(right), right + self._below, right + self._above, 0, [], [], [])
            highs.addCols(
                len(program.cost), program.cost, program.lower, program.upper,
                matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data,
            )  # fmt: skip
            return
        # A trace solves thousands of times with the same variables, and only right sides that differ.
        if not (program.cost is last.cost and program.lower is last.lower and program.upper is last.upper):
            self._load_variables(program, last)
        highs.changeRowsBounds(len(self._rows), self._rows, right + self._below, right + self._above)
        if program.coefficients is not last.coefficients:
            rows, columns = self._compiled.varying_cells
            for at in (program.coefficients != last.coefficients).nonzero()[0]:
                highs.changeCoeff(rows[at], columns[at], program.coefficients[at])

    def _load_variables(self, program: Program, last: Program) -> None:
        # Half of the variables are held at zero in a typical year, and their costs make no difference.
        free = self._columns[np.logical_or(program.lower, program.upper)]
        self.highs.changeColsCost(len(free), free, program.cost[free])
        moved = ((program.lower != last.lower) | (program.upper != last.upper)).nonzero()[0]
        if len(moved):
            self.highs.changeColsBounds(
                len(moved), self._columns[moved], program.lower[moved], program.upper[moved]
            )
