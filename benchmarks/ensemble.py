"""Time the whole `ensemble` command for 1,000 draws on two workers, beside 500 projections in one process.

The projections are timed on a sample, half before the command and half after it, in case the machine drifts.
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

DRAWS, WORKERS, SAMPLE = 1000, 2, 100
OVER_PROJECTIONS, MEGABYTES = 1.2, 1000.0


def time_projections(case: Case, count: int) -> float:
    start = time.perf_counter()
    for _ in range(count):
        project(case)
    return time.perf_counter() - start


def time_command(out: Path) -> tuple[float, float]:
    """Its seconds, and the peak megabytes of all its processes together."""
    options = [f"--draws={DRAWS}", f"--workers={WORKERS}", f"--out={out}", "--json"]
    start, peak = time.perf_counter(), 0.0
    command = psutil.Popen([*PROGRAM, "ensemble", *options], stdout=DEVNULL)
    while command.poll() is None:
        with suppress(psutil.NoSuchProcess):
            peak = max(peak, sum(each.memory_info().rss for each in (command, *command.children())) / 1e6)
        time.sleep(0.2)
    return time.perf_counter() - start, peak


def main() -> int:
    case = load_case()
    project(case)  # Compiles the matrix, so that the sample holds projections alone.
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / "ensemble"
        sampled = time_projections(case, SAMPLE // 2)
        seconds, peak = time_command(out)
        sampled += time_projections(case, SAMPLE // 2)
        record = json.loads((out / "ensemble.json").read_text())
    share = DRAWS // WORKERS
    floor = sampled / SAMPLE * share
    print(f"{DRAWS:,} draws: {seconds:.0f} s, {peak:,.0f} MB. {share} projections: {floor:.0f} s")
    ratio = seconds / floor
    targets = {
        f"Within {OVER_PROJECTIONS:g} times the projections, at {ratio:.2f}": ratio <= OVER_PROJECTIONS,
        f"Within {MEGABYTES:,.0f} MB": peak <= MEGABYTES,
        "No draw fails": record["draws"] - record["failed_draws"] == DRAWS,
    }
    return 0 if all_met(targets) else 1


if __name__ == "__main__":
    sys.exit(main())
