"""Time a `reference` projection beside four other ways of solving its LPs.

Ours is timed from the loaded case to labelled results, with its curves and its breaking of ties. The others
are handed each year's numbers ready-made and solve once a year, so every ratio errs against us.
"""

import sys
from collections.abc import Iterator
from functools import partial

import numpy as np
from _measure import Verdict, exit_status, paired_ratio, times_at_least, times_at_most
from _solvers import highs_alone, our_solves, pyomo_persistent, pyomo_rebuilt, with_linopy

from nems_ethanol import Case, load_case, project
from nems_ethanol.solve.compiling import compile_market
from nems_ethanol.solve.projection import Projector

OVER_HIGHS, WITH_COMPILING, REBUILT_PYOMO, LINOPY = 2.0, 1.5, 10.0, 4.0


def with_compiling(case: Case) -> None:
    compile_market.cache_clear()
    project(case)


def verdicts() -> Iterator[Verdict]:
    case = load_case()
    projector = Projector(case)
    compiled, cleared = projector.compiled, projector.project()
    programs = [year.program for year in cleared]
    print(f"{len(programs)} years, {len(programs[0].cost)} variables, {len(programs[0].right)} rows")
    others = {
        "Pyomo, rebuilt each year": partial(pyomo_rebuilt, compiled, programs),
        "Pyomo, persistent": partial(pyomo_persistent, compiled, programs),
        "linopy": partial(with_linopy, compiled, programs),
        "HiGHS alone, one solve a year": partial(highs_alone, compiled, programs),
    }
    for solve in others.values():
        np.testing.assert_allclose(solve(), [year.program.cost @ year.flows for year in cleared], rtol=1e-8)
    both_solves = "HiGHS alone, for flows and for prices"
    works = {
        "Ours": partial(project, case),
        "Ours, compiling the matrix too": partial(with_compiling, case),
        both_solves: partial(highs_alone, compiled, our_solves(projector)),
        **others,
    }
    ratios = {}
    for name, work in works.items():
        rounds = 2 if "Pyomo" in name else 5 if name == "linopy" else 11
        seconds, ratios[name] = paired_ratio(work, works["Ours"], rounds)
        print(f"{name:38} {seconds:7.3f} s {ratios[name]:7.2f} times ours")
    yield times_at_most("Ours over HiGHS alone", 1 / ratios[both_solves], OVER_HIGHS)
    yield times_at_most(
        "With compiling, over without", ratios["Ours, compiling the matrix too"], WITH_COMPILING
    )
    yield times_at_least("Pyomo, rebuilt, over ours", ratios["Pyomo, rebuilt each year"], REBUILT_PYOMO)
    yield times_at_least("linopy over ours", ratios["linopy"], LINOPY)


if __name__ == "__main__":
    sys.exit(exit_status(verdicts()))
