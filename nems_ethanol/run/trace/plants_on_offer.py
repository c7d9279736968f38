"""The LP that a trace sweeps: the year alone, as if further plants could have been ordered in time."""

import numpy as np

from nems_ethanol.solve.compiling import Compiled, whole
from nems_ethanol.solve.own_year import held_as_cleared
from nems_ethanol.solve.program import Program
from nems_ethanol.solve.projection import ClearedYear, Projector


def with_plants_on_offer(projector: Projector, cleared: ClearedYear) -> tuple[Compiled, Program]:
    """They cost their yearly charge, or the cleared price if that is more, so the run's point stays."""
    compiled, program = cleared.answer.compiled, held_as_cleared(cleared)
    rows, columns = whole(compiled.rows[0]), whole(compiled.columns[0])
    matrix = compiled.matrix(program.coefficients).corner(rows.stop, columns.stop)
    cost, upper, duals = (
        program.cost[columns].copy(),
        program.upper[columns].copy(),
        cleared.duals[rows].copy(),
    )
    added, at_sites = (compiled.columns[0][name].place for name in ("added", "added_at_site"))
    upper[added] = upper[at_sites] = np.inf
    duals[compiled.rows[0]["plants_need_sites"].place] = 0.0
    is_late = cleared.period.share_in_time.over(cleared.period.added.axes).values.ravel() == 0
    late_rent = projector.solution([cleared]).rent_of_a_late_plant.values.ravel()
    cost[added] = np.where(is_late, late_rent, matrix.worth(duals)[added].round(9).clip(min=0.0))
    nothing, alone = np.empty(0), compiled.with_rows(matrix, compiled.senses[rows])
    return alone, Program(
        cost, program.lower[columns], upper, nothing, program.right[rows], nothing, program.nudge[rows]
    )
