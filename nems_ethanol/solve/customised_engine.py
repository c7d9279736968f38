"""The engine for `customise` with HiGHS. What the user added is read off the model and joins the matrix.

Having Pyomo translate each year's whole model would take several times as long.
"""

from contextlib import suppress
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.repn import generate_standard_repn

from nems_ethanol.arrays import Floats
from nems_ethanol.errors import SolverError
from nems_ethanol.solve.compiling import Compiled
from nems_ethanol.solve.matrix_engine import MatrixEngine
from nems_ethanol.solve.program import Program
from nems_ethanol.solve.pyomo_engine import PyomoEngine
from nems_ethanol.solve.sparse import Matrix, Pattern
from nems_ethanol.solve.statement import StatedMarket

_PLAIN = {pyo.Var, pyo.Param, pyo.Set, pyo.RangeSet, pyo.Expression, pyo.Constraint, pyo.Block}


class NotAnAdditionError(Exception):
    """The user has done more than fix variables, and add linear rows, costs and continuous variables."""


class CustomisedEngine(PyomoEngine):
    """Any other change goes to Pyomo, and so does an LP with no solution, for its message."""

    def flows_and_prices(self, for_flows: Program, for_prices: Program) -> tuple[Floats, Floats]:
        self._market.load(for_flows._replace(cost=for_prices.cost))
        with suppress(NotAnAdditionError, SolverError):
            return _Extended(self._market, self._compiled, for_flows).solve(for_flows, for_prices)
        return super().flows_and_prices(for_flows, for_prices)


class _Extended:
    """The compiled LP, with the model's further columns and rows after its own."""

    def __init__(self, market: StatedMarket, compiled: Compiled, program: Program) -> None:
        self._market, self._variables, self._rows = market, list(market.columns), list(market.rows)
        self._places = {id(each): at for at, each in enumerate(market.columns)}
        own, senses, right = compiled.matrix(program.coefficients), [*compiled.senses], [*program.right]
        entries = []
        for row in _added_rows(market, program):
            factors, constant = self._linear(row.body)
            for sense, bound in [(0, row.ub)] if row.equality else [(-1, row.lb), (1, row.ub)]:
                if bound is not None:
                    entries += [(len(senses), column, factor) for column, factor in factors.items()]
                    self._rows.append(row)
                    senses.append(sense)
                    right.append(bound - constant)
        self._costs, self._right = self._linear(market.model.total_cost.expr)[0], np.array(right)
        if not all(each.is_continuous() for each in self._variables):
            raise NotAnAdditionError
        added = np.reshape(entries, (-1, 3)).T
        rows, columns, values = np.hstack([(own.pattern.rows, own.pattern.columns, own.values), added])
        order = np.lexsort((rows, columns))
        cells = (each[order].astype(np.intp) for each in (rows, columns))
        matrix = Matrix(Pattern((len(senses), len(self._variables)), *cells), values[order])
        self._compiled = compiled.with_rows(matrix, np.array(senses))

    def _linear(self, expression: Any) -> tuple[dict[int, float], float]:
        """The factors by column, and the constant. A variable that is new gets the next column."""
        form = generate_standard_repn(expression, quadratic=False)
        if not form.is_linear():
            raise NotAnAdditionError
        return dict(zip(map(self._place, form.linear_vars), form.linear_coefs, strict=True)), form.constant

    def _place(self, variable: Any) -> int:
        if id(variable) not in self._places:
            self._places[id(variable)] = len(self._variables)
            self._variables.append(variable)
        return self._places[id(variable)]

    def solve(self, for_flows: Program, for_prices: Program) -> tuple[Floats, Floats]:
        """The ties' nudges fall on the market's own rows and columns. The model is left with the answer."""
        market, variables, nothing = self._market, self._variables, np.empty(0)
        bounds = np.array([[each.value] * 2 if each.fixed else each.bounds for each in variables], float)
        lower, upper = np.where(np.isnan(bounds), [-np.inf, np.inf], bounds).T
        cost, opened = np.array([self._costs.get(at, 0.0) for at in range(len(variables))]), upper.copy()
        for at in np.flatnonzero(for_prices.upper > for_flows.upper):
            if not market.bounded[at].fixed:
                opened[self._place(market.bounded[at])] += for_prices.upper[at] - for_flows.upper[at]
        surcharge = np.pad(for_flows.cost - for_prices.cost, (0, len(cost) - len(market.columns)))
        nudge = np.pad(for_prices.nudge, (0, len(self._rows) - len(market.rows)))
        flows, duals = MatrixEngine(self._compiled).flows_and_prices(
            Program(cost + surcharge, lower, upper, nothing, self._right, nothing, 0 * nudge),
            Program(cost, lower, opened, nothing, self._right, nothing, nudge),
        )
        for variable, value in zip(variables, flows.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
        for row, dual in zip(self._rows, duals.tolist(), strict=True):
            market.model.dual[row] = market.model.dual.get(row, 0.0) + dual
        return flows[: len(market.columns)], duals[: len(market.rows)]


def _added_rows(market: StatedMarket, program: Program) -> list[Any]:
    """Provided that the market's own rows, numbers and objective are still those of the matrix."""
    model = market.model
    active = {id(row): row for row in model.component_data_objects(pyo.Constraint, active=True)}
    others = model.component_objects(tuple(model.collect_ctypes(active=True) - _PLAIN), active=True)
    is_intact = (
        all(
            active.pop(id(row), None) is row and row.expr is stated
            for row, stated in zip(market.rows, market.relations, strict=True)
        )
        and [each.value for each in market.numbers] == program.numbers.tolist()
        and {*map(id, others)} == {id(model.dual), id(model.total_cost)}
        and model.total_cost.is_minimizing()
    )
    if not is_intact:
        raise NotAnAdditionError
    return list(active.values())
