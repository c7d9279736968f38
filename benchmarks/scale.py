"""How a projection's time and memory grow with its size, beside HiGHS's own on the same LPs.

Memory is the rise in a fresh process's peak, once its libraries are loaded and warm. It needs Linux. A
projection cannot do with less than HiGHS's memory and that of its results, which hold every step.
"""

import ctypes
import re
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

from _cases import many_regions, many_steps
from _measure import Verdict, at_most, exit_status, mean_times, times_at_most
from _solvers import highs_alone, our_solves

from nems_ethanol import Case, load_case, project
from nems_ethanol.solve.projection import Projector

OVER_GROWTH_OF_HIGHS, OVER_LEAST_MEMORY = 1.0, 3.0


def megabytes(field: str) -> float:
    return int(re.findall(rf"{field}:\s+(\d+)", Path("/proc/self/status").read_text())[0]) / 1e3


def added_memory(case: Case, alone: bool) -> float:
    projector = Projector(case)
    work = (
        partial(highs_alone, projector.compiled, our_solves(projector)) if alone else partial(project, case)
    )
    work()
    ctypes.CDLL(None).malloc_trim(0)  # Freed memory would otherwise be used again unseen.
    Path("/proc/self/clear_refs").write_text("5")  # Resets the peak.
    before = megabytes("VmRSS")
    work()
    return megabytes("VmHWM") - before


class Figures(NamedTuple):
    seconds: float
    highs_seconds: float
    megabytes: float
    highs_megabytes: float
    results_megabytes: float


def measure(name: str, case: Case) -> Figures:
    projector = Projector(case)
    alone = partial(highs_alone, projector.compiled, our_solves(projector))
    results_megabytes, seconds = project(case).nbytes / 1e6, mean_times([partial(project, case), alone], 5)
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh:
        found = Figures(*seconds, *fresh.map(partial(added_memory, case), (False, True)), results_megabytes)
    figures = "ours {:.2f} s, HiGHS {:.2f} s; ours {:.0f} MB, HiGHS {:.0f} MB, results {:.0f} MB"
    print(f"{name}, {projector.compiled.column_count:,} variables: {figures.format(*found)}")
    return found


def verdicts() -> Iterator[Verdict]:
    with tempfile.TemporaryDirectory() as folder:
        cases = {
            "reference": load_case(),
            "90 regions": many_regions(Path(folder)),
            "Ten times the steps": many_steps(),
        }
    found = {name: measure(name, case) for name, case in cases.items()}
    base = found["reference"]
    for name, each in found.items():
        if each is not base:
            growth = (each.seconds / base.seconds) / (each.highs_seconds / base.highs_seconds)
            yield times_at_most(f"{name}: our growth in time over HiGHS's", growth, OVER_GROWTH_OF_HIGHS)
        memory = each.megabytes / (each.highs_megabytes + each.results_megabytes)
        yield at_most(f"{name}: our memory over HiGHS's and the results'", memory, OVER_LEAST_MEMORY)


if __name__ == "__main__":
    sys.exit(exit_status(verdicts()))
