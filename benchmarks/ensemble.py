"""Time the whole `ensemble` command for 1,000 draws on two workers, beside 500 projections in one process.

Half of the projections are timed before the command and half after it, in case the machine's speed drifts.
"""

import json
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from subprocess import DEVNULL

import psutil
from _measure import PROGRAM, all_met

from nems_ethanol import Case, load_case, project

DRAWS, WORKERS = 1000, 2
PROJECTIONS = DRAWS // WORKERS
OVER_PROJECTIONS, MEGABYTES = 1.2, 1000.0


def time_projections(case: Case, count: int) -> float:
    start = time.perf_counter()
    for _ in range(count):
        project(case)
    return time.perf_counter() - start


def time_command(out: Path) -> tuple[float, float]:
    """Its seconds, and the peak megabytes of all its processes together."""
    options = [f"--draws={DRAWS}", f"--workers={WORKERS}", f"--out={out}", "--json"]
    start, peak, workers = time.perf_counter(), 0.0, []
    command = psutil.Popen([*PROGRAM, "ensemble", *options], stdout=DEVNULL)
    while command.poll() is None:
        with suppress(psutil.NoSuchProcess):
            workers = workers if len(workers) == WORKERS else command.children()
            running = (each for each in (command, *workers) if each.is_running())
            peak = max(peak, sum(each.memory_info().rss for each in running) / 1e6)
        time.sleep(0.5)  # Each look takes time from the workers.
    return time.perf_counter() - start, peak


def main() -> int:
    case = load_case()
    project(case)  # Compiles the matrix, so that projections alone are timed.
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / "ensemble"
        floor = time_projections(case, PROJECTIONS // 2)
        seconds, peak = time_command(out)
        floor += time_projections(case, PROJECTIONS // 2)
        record = json.loads((out / "ensemble.json").read_text())
    print(f"{DRAWS:,} draws: {seconds:.0f} s, {peak:,.0f} MB. {PROJECTIONS} projections: {floor:.0f} s")
    ratio = seconds / floor
    targets = {
        f"Within {OVER_PROJECTIONS:g} times the projections, at {ratio:.2f}": ratio <= OVER_PROJECTIONS,
        f"Within {MEGABYTES:,.0f} MB": peak <= MEGABYTES,
        "No draw fails": record["draws"] - record["failed_draws"] == DRAWS,
    }
    return 0 if all_met(targets) else 1


if __name__ == "__main__":
    sys.exit(main())
