"""The default engine: HiGHS is handed the compiled matrix, without Pyomo."""

from collections.abc import Sequence
from typing import Any

import highspy
import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.core.checks import year_spans
from nems_ethanol.errors import SolverError
from nems_ethanol.solve.compiling import Compiled
from nems_ethanol.solve.program import PRIMAL_TOLERANCE, TOLERANCES, Program
from nems_ethanol.solve.same_basis import SameBasis

# Strategy 0 lets HiGHS take the primal simplex when only costs have changed. A warm start is so near the
# optimum that perturbing the costs, as HiGHS would against stalling, only adds iterations. Devex weights,
# its edge strategy 1, take no time to set up, and so few iterations would not repay better ones. Nor
# would they repay scaling a matrix whose entries are all near one.
_QUICK = {
    "simplex_scale_strategy": 0,
    "presolve": "off",
    "simplex_strategy": 0,
    "dual_simplex_cost_perturbation_multiplier": 0.0,
    "simplex_dual_edge_weight_strategy": 1,
}
_CAUTIOUS = {
    "simplex_scale_strategy": 2,
    "presolve": "on",
    "simplex_strategy": 1,
    "dual_simplex_cost_perturbation_multiplier": 1.0,
    "simplex_dual_edge_weight_strategy": -1,
}
_OF_VARIABLES = ("cost", "lower", "upper", "coefficients")
# The matrix's layout, the objective's sense, and its constant.
_FORM = (highspy.MatrixFormat.kColwise, highspy.ObjSense.kMinimize, 0.0)
_OPTIMAL = highspy.HighsModelStatus.kOptimal


class MatrixEngine:
    """Each solve starts from the last one's basis.

    Many variables are held at zero for a whole run, so HiGHS is given each only once it can be anything else.
    """

    def __init__(self, compiled: Compiled) -> None:
        self._compiled = compiled
        self._columns = np.empty(0, dtype=np.intp)  # In HiGHS's order.
        self._lacking = np.ones(compiled.column_count, dtype=bool)
        # A row's bounds are its right side plus these.
        self._below, self._above = (
            np.where(compiled.senses > 0, -np.inf, 0),
            np.where(compiled.senses < 0, np.inf, 0),
        )
        self._loaded: Program | None = None
        self._years = "its LP"
        self.highs = highspy.Highs()
        self._set({"output_flag": False, **TOLERANCES, **_QUICK})

    def _set(self, options: dict[str, Any]) -> None:
        for option, value in options.items():
            self.highs.setOptionValue(option, value)

    def start(self, years: Sequence[int], program: Program) -> None:
        self._years = year_spans(years)

    def flows_and_prices(self, for_flows: Program, for_prices: Program) -> tuple[Floats, Floats]:
        values = self.flows(for_prices._replace(cost=for_flows.cost))
        basis = SameBasis(self.highs, self._columns, self._matrix, self._compiled.senses, values, for_prices)
        flows, duals = basis.flows(for_flows), basis.prices()
        return (
            self.flows(for_flows) if flows is None else flows,
            self.prices(for_prices) if duals is None else duals,
        )

    def flows(self, program: Program) -> Floats:
        values, flows = self._solve(program).col_value, np.zeros(len(self._lacking))
        flows[self._columns] = np.fromiter(values, float, len(values))
        return flows

    def prices(self, program: Program) -> Floats:
        return np.fromiter(self._solve(program).row_dual, float, len(self._below))

    def ray(self, program: Program, flows: Floats, direction: Floats) -> tuple[Floats, float]:
        """How the `flows` just found change as the right sides move one way, and how far that holds."""
        basic, rates = self.highs.getBasicVariables()[1], self.highs.getBasisSolve(direction)[1]
        # HiGHS numbers a basic row's own slack as -1, -2 and so on.
        is_column, is_moving = basic >= 0, np.abs(rates) > PRIMAL_TOLERANCE
        of_columns, of_rows = rates[is_column & is_moving], rates[~is_column & is_moving]
        free, loose = self._columns[basic[is_column & is_moving]], -1 - basic[~is_column & is_moving]
        slack = (program.right + program.nudge - self._matrix.left_sides(flows))[loose]
        room = np.append(
            np.where(of_columns > 0, program.upper[free] - flows[free], flows[free] - program.lower[free]),
            np.where(of_rows > 0, -self._below[loose] - slack, self._above[loose] + slack),
        )
        change = np.zeros_like(flows)
        change[free] = of_columns
        reaches = (room.clip(min=0.0) + PRIMAL_TOLERANCE) / np.abs(np.append(of_columns, of_rows))
        return change, float(reaches.min(initial=np.inf))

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
                raise SolverError(f"HiGHS ended with '{highs.modelStatusToString(status)}' in {self._years}.")
        return highs.getSolution()

    def _load(self, program: Program) -> None:
        highs, last, right = self.highs, self._loaded, program.right + program.nudge
        self._loaded, sides = program, (right + self._below, right + self._above)
        # A trace solves thousands of times, with only right sides that differ.
        if last and all(getattr(program, name) is getattr(last, name) for name in _OF_VARIABLES):
            rows = (right != last.right + last.nudge).nonzero()[0]
            highs.changeRowsBounds(len(rows), rows, *(side[rows] for side in sides))
            return
        self._matrix = self._compiled.matrix(program.coefficients)
        if len(new := (self._lacking & ((program.lower != 0) | (program.upper != 0))).nonzero()[0]):
            highs.addVars(len(new), program.lower[new], program.upper[new])  # Which extends the basis.
            self._lacking[new], self._columns = False, np.concatenate([self._columns, new])
            self._cells = self._matrix.pattern.cells(self._columns)
        basis, columns, (starts, rows, entries) = highs.getBasis(), self._columns, self._cells
        offers = (each[columns] for each in (program.cost, program.lower, program.upper))
        matrix = starts, rows, self._matrix.values[entries], np.zeros_like(starts)
        highs.passModel(len(columns), len(right), len(rows), *_FORM, *offers, *sides, *matrix)
        if last:
            highs.setBasis(basis)
