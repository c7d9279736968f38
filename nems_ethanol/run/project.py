"""Projecting a case in one call."""

from collections.abc import Callable

import xarray as xr

from nems_ethanol.case.case import Case
from nems_ethanol.market.projection import EngineChoice, Market
from nems_ethanol.market.pyomo_engine import Customise
from nems_ethanol.results.dataset import to_dataset
from nems_ethanol.results.solution import Solution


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
    """
    market = Market(case, EngineChoice(engine, solver, customise))
    return to_dataset(Solution(market, market.project(on_year=on_year)))
