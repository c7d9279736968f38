"""How a projection's time and memory grow with its size, beside HiGHS's own on the same LPs.

Memory is the rise in a fresh process's peak, once its libraries are loaded and warm. It needs Linux.
"""

import ctypes
import re
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

from _cases import many_regions, many_steps
from _measure import best_times, verdict
from _solvers import highs_alone, our_solves

from nems_ethanol import Case, load_case, project
from nems_ethanol.solve.projection import Projector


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


def measure(case: Case) -> list[float]:
    """Seconds and then megabytes, each ours and then HiGHS's."""
    projector = Projector(case)
    seconds = best_times(
        [partial(project, case), partial(highs_alone, projector.compiled, our_solves(projector))], 3
    )
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh:
        return [*seconds, *fresh.map(partial(added_memory, case), (False, True))]


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        cases = {
            "reference": load_case(),
            "90 regions": many_regions(Path(folder)),
            "ten times the steps": many_steps(),
        }
    found, met = {name: measure(case) for name, case in cases.items()}, True
    for name, figures in found.items():
        print(f"{name}, {Projector(cases[name]).compiled.column_count:,} variables")
        growth = [figure / base for figure, base in zip(figures, found["reference"], strict=True)]
        for at, unit in ((0, "s"), (2, "MB")):
            met &= (ok := growth[at] <= growth[at + 1])
            ours, alone = (
                f"{figures[each]:7.3g} {unit:2} ({growth[each]:4.1f} times)" for each in (at, at + 1)
            )
            print(f"  ours {ours}   HiGHS alone {alone}   {verdict(ok)}")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
