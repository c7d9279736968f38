"""How the time of perfect foresight grows from 27 years to 100, beside HiGHS's own on the same LP.

Ours is the whole projection, with the rolling run that guides it. Compiling is done once, and shown apart.
"""

import sys
import time
from functools import partial

from _cases import many_years
from _measure import best_times, verdict
from _solvers import highs_alone, our_solves

from nems_ethanol import project
from nems_ethanol.solve.projection import Projector


def measure(years: int) -> list[float]:
    case, start = many_years(years), time.perf_counter()
    projector = Projector(case)
    compiling = time.perf_counter() - start
    alone = partial(highs_alone, projector.compiled, our_solves(projector)[:2])
    ours, floor = best_times([partial(project, case), alone], 3)
    size = f"{years} years, {projector.compiled.column_count:,} variables"
    print(f"{size}: ours {ours:.2f} s, HiGHS {floor:.2f} s, compiling {compiling:.1f} s")
    return [ours, floor]


if __name__ == "__main__":
    ours, floor = (long / short for short, long in zip(measure(27), measure(100), strict=True))
    print(f"Ours grows {ours:.1f} times, and HiGHS's {floor:.1f} times: {verdict(ours <= floor)}")
    sys.exit(0 if ours <= floor else 1)
