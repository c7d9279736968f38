"""Projecting a case in one call."""

import warnings
from collections.abc import Callable, Sequence

import xarray as xr

from nems_ethanol.core.case import Case
from nems_ethanol.results.dataset import to_dataset
from nems_ethanol.results.stored_run import SOLVER_WARNING
from nems_ethanol.run.solver_check import solver_warning
from nems_ethanol.solve.projection import ClearedYear, EngineChoice, Projector
from nems_ethanol.solve.pyomo_engine import Customise


def project(
    case: Case,
    *,
    engine: str | None = None,
    solver: str = "highs",
    customise: Customise | None = None,
    on_year: Callable[[int], None] | None = None,
) -> xr.Dataset:
    """Clear the market for each year of the case.

    `customise(model, year)` may add constraints to each year's Pyomo model. `on_year` is told of progress.
    Another `solver` draws a warning unless its results are found to be those of HiGHS.
    """
    projector = Projector(case, EngineChoice(engine, solver, customise))
    return results_of(projector, projector.project(on_year=on_year))


def results_of(projector: Projector, cleared: Sequence[ClearedYear]) -> xr.Dataset:
    results = to_dataset(projector.solution(cleared), projector.choice.name, projector.choice.solver)
    if warning := solver_warning(projector, cleared, results):
        results.attrs[SOLVER_WARNING] = warning
        warnings.warn(warning, stacklevel=3)
    return results
