"""Other ways to solve the market's LPs. Each takes a compiled market's programs, and gives their costs.

They are written as a practised user of each library would: numbers go straight into a rebuilt model, and
a kept model is told only what changes. Each reads back its flows and duals, as a projection must.
"""

import logging
import warnings
from collections.abc import Sequence

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.appsi.solvers import Highs

from nems_ethanol.solve.compiling import Compiled
from nems_ethanol.solve.matrix_engine import MatrixEngine
from nems_ethanol.solve.program import Program
from nems_ethanol.solve.projection import Projector
from nems_ethanol.solve.statement import StatedMarket
from nems_ethanol.solve.ties import ties_of


def our_solves(projector: Projector) -> list[Program]:
    """Each year's LP for its flows, and that for its prices. A projection gets both from one basis."""
    cleared = projector.project()
    # Under perfect foresight all of them share one LP.
    own = [year.period.weight for year in cleared if year.flows is cleared[0].flows]
    weights = own + [market.span.weight for market in projector.markets[len(own) :]]
    ties = ties_of(projector.compiled, tuple(weights))
    return [nudged(year.program) for year in cleared for nudged in (ties.for_flows, ties.for_prices)]


def highs_alone(compiled: Compiled, programs: Sequence[Program]) -> list[float]:
    """The floor: arrays that are ready beforehand, and a warm start."""
    engine, costs = MatrixEngine(compiled), []
    for program in programs:
        engine.flows(program)
        costs.append(engine.highs.getObjectiveValue())
    return costs


def pyomo_rebuilt(compiled: Compiled, programs: Sequence[Program]) -> list[float]:
    """Plain numbers in place of parameters, and each row straight from its coefficients."""
    costs = []
    for program in programs:
        matrix = compiled.matrix(program.coefficients).to_scipy().tolil()
        rows = zip(matrix.rows, matrix.data, strict=True)
        model = pyo.ConcreteModel()
        bounds = list(zip(program.lower.tolist(), program.upper.tolist(), strict=True))
        model.flow = pyo.Var(range(len(bounds)), bounds=dict(enumerate(bounds)))
        columns = list(model.flow.values())
        model.cost = pyo.Objective(
            expr=pyo.sum_product(program.cost.tolist(), columns, index=range(len(columns)))
        )
        model.rows = pyo.ConstraintList()
        for terms, sense, limit in zip(rows, compiled.senses, program.right.tolist(), strict=True):
            left = sum(factor * columns[at] for at, factor in zip(*terms, strict=True))
            model.rows.add((None if sense > 0 else limit, left, None if sense < 0 else limit))
        costs.append(_solve(Highs(), model))
    return costs


def pyomo_persistent(compiled: Compiled, programs: Sequence[Program]) -> list[float]:
    market, solver, costs = StatedMarket(compiled.structure), Highs(), []
    solver.highs_options["output_flag"] = False
    for check in solver.update_config:
        setattr(solver.update_config, check, check in ("update_vars", "update_params"))
    for program in programs:
        market.load(program)
        costs.append(_solve(solver, market.model))
    return costs


def _solve(solver: Highs, model: pyo.ConcreteModel) -> float:
    results = solver.solve(model)
    results.solution_loader.get_duals()
    return results.best_feasible_objective


def with_linopy(compiled: Compiled, programs: Sequence[Program]) -> list[float]:
    """One vector of variables and one block of rows, which is the least work that linopy can be given."""
    import linopy
    import xarray as xr

    logging.getLogger("linopy").setLevel(logging.ERROR)
    senses = xr.DataArray(
        np.where(compiled.senses > 0, "<=", np.where(compiled.senses < 0, ">=", "=")), dims="row"
    )

    costs = []
    with warnings.catch_warnings(action="ignore"):
        for program in programs:
            rows = compiled.matrix(program.coefficients).to_scipy().tocsr()
            present = np.arange(np.diff(rows.indptr).max()) < np.diff(rows.indptr)[:, None]
            terms, coefficients = np.full(present.shape, -1), np.zeros(present.shape)
            terms[present], coefficients[present] = rows.indices, rows.data
            model = linopy.Model()
            lower, upper, cost = (
                xr.DataArray(each, {"column": range(len(each))})
                for each in (program.lower, program.upper, program.cost)
            )
            flows = model.add_variables(lower, upper)
            left = xr.Dataset({"vars": (("row", "_term"), terms), "coeffs": (("row", "_term"), coefficients)})
            model.add_constraints(
                linopy.LinearExpression(left, model), senses, xr.DataArray(program.right, dims="row")
            )
            model.add_objective((cost * flows).sum())
            model.solve("highs", io_api="direct", output_flag=False)
            costs.append(model.objective.value)
    return costs
