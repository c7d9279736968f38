"""The default engine: the compiled matrix goes into HiGHS once, and each solve changes only numbers."""

from collections.abc import Sequence
from typing import Any

import highspy
import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.core.checks import year_spans
from nems_ethanol.errors import SolverError
from nems_ethanol.solve.compiling import Compiled
from nems_ethanol.solve.program import TOLERANCES, Program
from nems_ethanol.solve.same_basis import SameBasis
from nems_ethanol.solve.shortlist import Marks, Shortlist

# Strategy 0 lets HiGHS take the primal simplex when only costs have changed. A warm start is so near the
# optimum that perturbing the costs, as HiGHS would against stalling, only adds iterations. Devex weights,
# its edge strategy 1, take no time to set up, and so few iterations would not repay better ones.
_QUICK = {
    "presolve": "off",
    "simplex_strategy": 0,
    "dual_simplex_cost_perturbation_multiplier": 0.0,
    "simplex_dual_edge_weight_strategy": 1,
}
_CAUTIOUS = {
    "presolve": "on",
    "simplex_strategy": 1,
    "dual_simplex_cost_perturbation_multiplier": 1.0,
    "simplex_dual_edge_weight_strategy": -1,
}
_OPTIMAL = highspy.HighsModelStatus.kOptimal
# With fewer variables than this, a shortlist takes longer than it saves.
LARGE = 1000


class MatrixEngine:
    """Each solve starts from the last one's basis.

    Many variables are held at zero for a whole run, so HiGHS is given each only once it can be anything else.
    Given the `weights` of a large LP's periods, it gives HiGHS only a `Shortlist`, and HiGHS's own objective
    lacks the cost of the rest.
    """

    def __init__(self, compiled: Compiled, weights: Sequence[float] = ()) -> None:
        self._compiled, self._weights = compiled, weights
        self._columns = np.empty(0, dtype=np.intp)  # In HiGHS's order.
        self._places = np.full(compiled.column_count, -1, dtype=np.int32)  # Each one's place in that order.
        self._held = np.zeros(len(self._places))  # The values of the others.
        # A row's bounds are its right side plus these.
        self._below, self._above = (
            np.where(compiled.senses > 0, -np.inf, 0),
            np.where(compiled.senses < 0, np.inf, 0),
        )
        self._loaded: Program | None = None
        self._shortlist: Shortlist | None = None
        self.highs = highspy.Highs()
        self._set({"output_flag": False, **TOLERANCES, **_QUICK})

    def _set(self, options: dict[str, Any]) -> None:
        for option, value in options.items():
            self.highs.setOptionValue(option, value)

    def start(self, years: Sequence[int], program: Program) -> None:
        self._years = year_spans(years)

    def flows_and_prices(self, for_flows: Program, for_prices: Program) -> tuple[Floats, Floats]:
        both = for_prices._replace(cost=for_flows.cost)
        self._load(both)
        solution = self._run(both)
        basis = self._basis(solution, for_prices)
        # The two costs differ so little that one's reduced costs usually vouch for both.
        if self._shortlist and not self._shortlist.clears(both, self._places < 0, basis.reduced_costs):
            basis = self._basis(self._completed(both, solution), for_prices)
        flows, duals = basis.flows(for_flows), basis.prices()
        return (
            self.flows(for_flows) if flows is None else flows,
            self.prices(for_prices) if duals is None else duals,
        )

    def flows(self, program: Program) -> Floats:
        return self._flows(self._solve(program))

    def prices(self, program: Program) -> Floats:
        return self._duals(self._solve(program))

    def _basis(self, solution: Any, for_prices: Program) -> SameBasis:
        senses = self._compiled.senses
        return SameBasis(self.highs, self._columns, self._matrix, senses, self._flows(solution), for_prices)

    def _flows(self, solution: Any) -> Floats:
        flows = self._held.copy()
        flows[self._columns] = np.fromiter(solution.col_value, float, len(self._columns))
        return flows

    def _duals(self, solution: Any) -> Floats:
        return np.fromiter(solution.row_dual, float, len(self._below))

    def _solve(self, program: Program) -> Any:
        self._load(program)
        return self._completed(program, self._run(program))

    def _completed(self, program: Program, solution: Any) -> Any:
        """Solves again until the shortlist lacks nothing that would move."""
        while self._shortlist:
            reduced_costs = program.cost - self._matrix.worth(self._duals(solution))
            if (missed := self._shortlist.missed(program, self._places < 0, reduced_costs)) is None:
                break
            self._add_variables(program, missed)
            self._change_rows(program)
            solution = self._run(program)
        return solution

    def _run(self, program: Program) -> Any:
        highs = self.highs
        highs.run()
        # The rows may be impossible to meet without variables that are set aside. The unlimited ones are few,
        # and are the usual last resorts, so they are tried first.
        for least_upper in (np.inf, -np.inf):
            if self._shortlist and highs.getModelStatus() != _OPTIMAL:
                self._add_variables(program, self._lacking(program) & (program.upper >= least_upper))
                self._change_rows(program)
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
        """HiGHS sorts what it is sent, which is slow, so it is sent only what has changed."""
        last, self._loaded = self._loaded, program
        if last is None:
            self._load_first(program)
            return
        added, removed = (
            self._shortlist.changes(program, self._places < 0) if self._shortlist else (None, None)
        )
        if removed is not None:
            self._remove_variables(removed)
        if program.coefficients is not last.coefficients:
            self._change_coefficients(program, last)
        # A trace solves thousands of times with the same variables, and only right sides that differ.
        if not (program.cost is last.cost and program.lower is last.lower and program.upper is last.upper):
            self._change_variables(program, last)
        if added is not None:
            self._add_variables(program, added)
        self._change_rows(program)

    def _load_first(self, program: Program) -> None:
        self._matrix = self._compiled.matrix(program.coefficients)
        self._right = right = program.right + program.nudge
        self.highs.addRows(len(right), right + self._below, right + self._above, 0, [], [], [])
        self._add_variables(program, self._lacking(program))
        if self._weights and len(self._columns) > LARGE:
            self._shortlist = Shortlist(self._compiled, self._weights)

    def _change_rows(self, program: Program) -> None:
        right = program.right + program.nudge
        if self._shortlist:
            self._held = self._shortlist.held(program, self._places < 0)
            right -= self._matrix.left_sides(self._held)
        rows, self._right = (right != self._right).nonzero()[0], right
        self.highs.changeRowsBounds(len(rows), rows, (right + self._below)[rows], (right + self._above)[rows])

    def _change_coefficients(self, program: Program, last: Program) -> None:
        changed = (program.coefficients != last.coefficients).nonzero()[0]
        entries, pattern = self._compiled.varying_entries[changed], self._matrix.pattern
        self._matrix.values[entries] = values = program.coefficients[changed]
        cells = pattern.rows[entries], self._places[pattern.columns[entries]], values
        for row, place, value in zip(*(each.tolist() for each in cells), strict=True):
            if place >= 0:
                self.highs.changeCoeff(row, place, value)

    def _change_variables(self, program: Program, last: Program) -> None:
        columns = self._columns
        places = (program.cost != last.cost)[columns].nonzero()[0]
        self.highs.changeColsCost(len(places), places, program.cost[columns[places]])
        differs = (program.lower != last.lower) | (program.upper != last.upper)
        places = differs[columns].nonzero()[0]
        if len(places):
            moved = columns[places]
            self.highs.changeColsBounds(len(places), places, program.lower[moved], program.upper[moved])
        if not self._shortlist and np.count_nonzero(differs) > len(places):
            self._add_variables(program, self._lacking(program))

    def _lacking(self, program: Program) -> Marks:
        """The variables that HiGHS lacks, though they can be other than zero."""
        return ((program.lower != 0) | (program.upper != 0)) & (self._places < 0)

    def _add_variables(self, program: Program, marks: Marks) -> None:
        new = marks.nonzero()[0]
        starts, rows, values = self._matrix.columns(new)
        offers = program.cost[new], program.lower[new], program.upper[new]
        self.highs.addCols(len(new), *offers, len(values), starts, rows, values)
        self._places[new] = len(self._columns) + np.arange(len(new))
        self._columns = np.concatenate([self._columns, new])

    def _remove_variables(self, marks: Marks) -> None:
        gone = marks[self._columns]
        self.highs.deleteCols(np.count_nonzero(gone), gone.nonzero()[0])
        self._columns = self._columns[~gone]
        self._places[marks], self._places[self._columns] = -1, np.arange(len(self._columns))
