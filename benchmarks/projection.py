"""Time a `reference` projection beside four other ways of solving its LPs, and the whole command.

Ours is timed from the loaded case to labelled results, with its curves and its breaking of ties. The others
are handed each year's numbers ready-made and solve once a year, so every ratio errs against us.
"""

import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial

import numpy as np
from _measure import PROGRAM, all_met, paired_ratio, peak_megabytes
from _solvers import highs_alone, our_solves, pyomo_persistent, pyomo_rebuilt, with_linopy

from nems_ethanol import Case, load_case, project
from nems_ethanol.solve.compiling import compile_market
from nems_ethanol.solve.projection import Projector

SPEED_UP, OVER_HIGHS, OVER_IMPORTS, MEGABYTES = 10.0, 2.0, 2.5, 500.0
LIBRARIES = "import xarray, highspy, pyomo.environ"


def with_compiling(case: Case) -> None:
    compile_market.cache_clear()
    project(case)


def compare_solvers() -> bool:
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
        rounds = 2 if "Pyomo" in name else 11
        seconds, ratios[name] = paired_ratio(work, works["Ours"], rounds)
        print(f"{name:38} {seconds:7.3f} s {ratios[name]:7.2f} times ours")
    over_highs = 1 / ratios[both_solves]
    return all_met(
        {
            f"{SPEED_UP:g} times faster than rebuilding": ratios["Pyomo, rebuilt each year"] >= SPEED_UP,
            f"{SPEED_UP:g} times faster than linopy": ratios["linopy"] >= SPEED_UP,
            f"Within {OVER_HIGHS:g} times HiGHS, at {over_highs:.2f}": over_highs <= OVER_HIGHS,
        }
    )


def time_commands() -> bool:
    def command(*words: str) -> Callable[[], object]:
        return partial(subprocess.run, words, check=True, capture_output=True)

    imports = command(sys.executable, "-c", LIBRARIES)
    with tempfile.TemporaryDirectory() as folder:
        timed = {
            "run": paired_ratio(command(*PROGRAM, "run", "--out", f"{folder}/run"), imports, 11),
            "--help": paired_ratio(command(*PROGRAM, "--help"), imports, 3),
        }
    for name, (seconds, ratio) in timed.items():
        print(f"nems-ethanol {name:25} {seconds:7.3f} s {ratio:7.2f} times the imports")
    peak = peak_megabytes(resource.RUSAGE_CHILDREN)
    return all_met(
        {
            f"A run within {OVER_IMPORTS:g} times the imports": timed["run"][1] <= OVER_IMPORTS,
            f"A run within {MEGABYTES:g} MB, at {peak:.0f}": peak <= MEGABYTES,
        }
    )


if __name__ == "__main__":
    # The commands go first, because a child's peak memory starts from its parent's.
    sys.exit(0 if all([time_commands(), compare_solvers()]) else 1)
