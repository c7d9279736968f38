"""A cleared year as an LP of its own, with the forecasts that it looked at taken out."""

from dataclasses import replace

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.solve.compiling import Affine, Compiled, whole
from nems_ethanol.solve.program import Program
from nems_ethanol.solve.projection import ClearedYear

# They are charged for later years, so their costs are no part of the year's own.
BUILDING = ("added", "added_at_site")


def held_as_cleared(cleared: ClearedYear) -> Program:
    """The whole LP's numbers, with the year's own costs alone, and with its choices for later years fixed."""
    compiled, program = cleared.answer.compiled, cleared.program
    if len(compiled.columns) == 1 and not program.cost[_building(compiled)].any():
        return program
    rows, columns = whole(compiled.rows[0]), whole(compiled.columns[0])
    held = abs(compiled.matrix(program.coefficients).to_scipy()[rows.stop :]).sum(axis=0) > 0
    held[_building(compiled)] = True
    cost = program.cost.copy()
    cost[columns.stop :] = cost[_building(compiled)] = 0.0
    lower, upper = (np.where(held, cleared.flows, bound) for bound in (program.lower, program.upper))
    return program._replace(cost=cost, lower=lower, upper=upper)


def with_plants_on_offer(cleared: ClearedYear) -> tuple[Compiled, Program]:
    """The first period alone, as if further plants could have been ordered in time.

    They are offered at their yearly cost, or at the cleared price if that is more, so the run's point stays
    on the curves.
    """
    compiled, program = cleared.answer.compiled, held_as_cleared(cleared)
    if program is cleared.program:
        return compiled, program
    rows, columns = whole(compiled.rows[0]), whole(compiled.columns[0])
    matrix = compiled.matrix(program.coefficients).corner(rows.stop, columns.stop)
    cost, upper = program.cost[columns].copy(), program.upper[columns].copy()
    upper[_building(compiled)] = np.inf
    added = compiled.columns[0]["added"].place
    upper[added] = cleared.program.upper[added]
    duals = cleared.duals[rows].copy()
    if "plants_need_sites" in compiled.rows[0]:
        duals[compiled.rows[0]["plants_need_sites"].place] = 0.0
    cost[added] = np.maximum(matrix.worth(duals), 0.0)[added]
    nothing: Floats = np.empty(0)
    places = nothing.astype(np.intp)
    alone = replace(
        compiled,
        senses=compiled.senses[rows],
        fixed=matrix,
        varying=Affine(nothing, places, places, nothing),
        varying_entries=places,
    )
    return alone, Program(
        cost, program.lower[columns], upper, nothing, program.right[rows], nothing, program.nudge[rows]
    )


def _building(compiled: Compiled) -> list[int]:
    spans = (span.place for name, span in compiled.columns[0].items() if name in BUILDING)
    return [at for place in spans for at in range(place.start, place.stop)]
