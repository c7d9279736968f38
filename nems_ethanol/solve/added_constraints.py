"""What the model does about the constraints that a user's `customise` adds."""

import math
from collections.abc import Sequence

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import identify_variables, replace_expressions

from nems_ethanol.solve.compiling import Compiled
from nems_ethanol.solve.program import Program
from nems_ethanol.solve.statement import StatedMarket, StatedPeriod

# Times the LP's largest cost. No market would pay this to hurry or stop an asset.
PENALTY = 100


def repeat_in_further_forecasts(market: StatedMarket, forecasts: Sequence[StatedPeriod]) -> None:
    """The second forecast stands for all later ones, but for those that the user has constrained too."""
    stated = set(map(id, market.rows))
    rows = market.model.component_data_objects(pyo.Constraint, active=True)
    added = [(row, set(map(id, identify_variables(row.expr)))) for row in rows if id(row) not in stated]
    repeated = market.model.repeated_constraints = pyo.ConstraintList()
    constrained = set().union(*(used for _, used in added))
    for period in forecasts[2:]:
        if any(each.fixed or id(each) in constrained for each in period.columns):
            continue
        swaps = dict(zip(map(id, forecasts[1].columns), period.columns, strict=True))
        for row in (row for row, used in added if not used.isdisjoint(swaps)):
            repeated.add(replace_expressions(row.expr, swaps))
        for each in (each for each in forecasts[1].columns if each.fixed):
            swaps[id(each)].fix(each.value)


def let_building_give_way(market: StatedMarket, compiled: Compiled, program: Program) -> None:
    """A constraint may stop an asset that was ordered, or force one to skip its lead time."""
    model = market.model
    places = np.flatnonzero(compiled.builds & ((program.lower > 0) | (program.upper < math.inf))).tolist()
    model.within_bounds = pyo.Var(places)
    model.beyond_bounds = pyo.Var(places, (-1, 1), bounds=(0, None))
    model.giving_way = pyo.ConstraintList()
    for at in places:
        beyond = model.beyond_bounds[at, 1] - model.beyond_bounds[at, -1]
        model.giving_way.add(market.columns[at] == model.within_bounds[at] + beyond)
        market.columns[at].bounds, market.bounded[at] = (0, None), model.within_bounds[at]
    model.total_cost.expr += PENALTY * np.abs(program.cost).max().item() * sum(model.beyond_bounds.values())
