"""How the time of perfect foresight grows from 27 years to 100, beside HiGHS's own on the same LP.

Ours is the whole projection, with the rolling run that guides it. Compiling is done once, and shown apart.
"""

import sys
from collections.abc import Iterator
from functools import partial

from _cases import many_years
from _measure import Verdict, exit_status, mean_times, seconds_of, times_at_most
from _solvers import highs_alone, our_solves

from nems_ethanol import project
from nems_ethanol.solve.projection import Projector

OVER_GROWTH_OF_HIGHS = 1.0


def over_highs(years: int, rounds: int) -> float:
    case = many_years(years)
    compiling, projector = seconds_of(partial(Projector, case)), Projector(case)
    alone = partial(highs_alone, projector.compiled, our_solves(projector)[:2])
    ours, floor = mean_times([partial(project, case), alone], rounds)
    size = f"{years} years, {projector.compiled.column_count:,} variables"
    print(f"{size}: ours {ours:.2f} s, HiGHS {floor:.2f} s, compiling {compiling:.1f} s")
    return ours / floor


def verdicts() -> Iterator[Verdict]:
    short, long = over_highs(27, 5), over_highs(100, 2)
    yield times_at_most("Our growth over HiGHS's", long / short, OVER_GROWTH_OF_HIGHS)


if __name__ == "__main__":
    sys.exit(exit_status(verdicts()))
