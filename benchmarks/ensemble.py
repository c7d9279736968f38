"""Time the whole `ensemble` command beside one projection for each of a worker's draws.

It takes the counts of draws and workers, which are by default 1,000 and 2. The workers run side by side, so
this is timed by the wall clock and needs an idle core for each. Projections are timed both before and after
the command, in case the machine's speed drifts.
"""

import json
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from subprocess import DEVNULL

import psutil
from _measure import PROGRAM, Verdict, at_most, exit_status, times_at_most

from nems_ethanol import Case, load_case, project

OVER_PROJECTIONS, MEGABYTES = 1.2, 1000.0
PROJECTIONS = 60


def time_a_projection(case: Case) -> float:
    start = time.perf_counter()
    for _ in range(PROJECTIONS):
        project(case)
    return (time.perf_counter() - start) / PROJECTIONS


def time_command(draws: int, workers: int, out: Path) -> tuple[float, float]:
    """Its seconds, and the peak megabytes of all its processes together."""
    options = [f"--draws={draws}", f"--workers={workers}", f"--out={out}", "--json"]
    start, peak, crew = time.perf_counter(), 0.0, []
    command = psutil.Popen([*PROGRAM, "ensemble", *options], stdout=DEVNULL)
    while command.poll() is None:
        with suppress(psutil.NoSuchProcess):
            crew = crew if len(crew) == workers else command.children()
            running = (each for each in (command, *crew) if each.is_running())
            peak = max(peak, sum(each.memory_info().rss for each in running) / 1e6)
        time.sleep(0.5)  # Each look takes time from the workers.
    return time.perf_counter() - start, peak


def verdicts(draws: int = 1000, workers: int = 2) -> Iterator[Verdict]:
    case = load_case()
    project(case)  # Compiles the matrix, so that projections alone are timed.
    with tempfile.TemporaryDirectory() as folder:
        out, before = Path(folder) / "ensemble", time_a_projection(case)
        seconds, peak = time_command(draws, workers, out)
        floor = (before + time_a_projection(case)) / 2 * draws / workers
        record = json.loads((out / "ensemble.json").read_text())
    name = f"{draws:,} draws, in {seconds:.0f} s, over {draws / workers:,.0f} projections"
    yield times_at_most(name, seconds / floor, OVER_PROJECTIONS)
    yield at_most("Megabytes of all its processes", peak, MEGABYTES)
    yield at_most("Draws that failed or are missing", draws - record["draws"] + record["failed_draws"], 0)


if __name__ == "__main__":
    sys.exit(exit_status(verdicts(*map(int, sys.argv[1:]))))
