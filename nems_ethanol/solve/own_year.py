"""A cleared year as an LP of its own, with the forecasts that it looked at taken out."""

import numpy as np

from nems_ethanol.solve.compiling import whole
from nems_ethanol.solve.program import Program
from nems_ethanol.solve.projection import ClearedYear


def held_as_cleared(cleared: ClearedYear) -> Program:
    """The whole LP's numbers, with the year's own costs alone, and with its choices for later years fixed."""
    compiled, program = cleared.answer.compiled, cleared.program
    if len(compiled.columns) == 1:
        return program
    rows, columns = whole(compiled.rows[0]), whole(compiled.columns[0])
    held = compiled.builds | (
        abs(compiled.matrix(program.coefficients).to_scipy()[rows.stop :]).sum(axis=0) > 0
    )
    cost = program.cost * ~compiled.builds
    cost[columns.stop :] = 0.0
    lower, upper = (np.where(held, cleared.flows, bound) for bound in (program.lower, program.upper))
    return program._replace(cost=cost, lower=lower, upper=upper)
