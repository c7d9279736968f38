"""Time projections beside the releases: each of 1.0's cases, and each release's `reference` against today's.

It needs the git history, and takes commits to choose among them. Each lives in a process of its own, and
the two take turns.
"""

import compileall
import io
import statistics
import subprocess
import sys
import tarfile
import tempfile
from contextlib import ExitStack
from pathlib import Path

from _measure import verdict

ROOT = Path(__file__).parents[1]
CASES, TODAY = ROOT / "tests/stored/format-1/cases", ROOT / "inputs/cases/reference"
ROUNDS = 100
# By commit: that release's case, this one's, and the most times as long that it may take.
PAIRS = {
    "4acf907": {name: (CASES / name, CASES / name, 1) for name in ("reference", "nems2006", "backcast")}
    | {"rolling": (CASES / "reference", TODAY, 4)},
    "5d2ed02": {"reference": (ROOT / "tests/stored/release-1.1/cases/reference", TODAY, 1.2 * 1.3)},
    # The last commit with one diesel fuel. A relative path is in that commit's own tree.
    "8471600": {"reference": (Path("inputs/cases/reference"), TODAY, 1.3)},
    # The last with no corn balance sheet.
    "e870f9c": {"reference": (Path("inputs/cases/reference"), TODAY, 1.2)},
}
# Reads a case's folder on each line, and answers with the seconds of one projection.
TIMER = """
import functools, sys, time
sys.path.insert(0, sys.argv[1])
import nems_ethanol
assert nems_ethanol.__file__.startswith(sys.argv[1])
load, project = functools.cache(nems_ethanol.load_case), nems_ethanol.project
for line in sys.stdin:
    case, start = load(line.strip()), time.perf_counter()
    project(case)
    print(time.perf_counter() - start, flush=True)
"""


def seconds(timer: subprocess.Popen, case: Path) -> float:
    print(case, file=timer.stdin, flush=True)
    return float(timer.stdout.readline())


def is_met(commit: str) -> bool:
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, capture_output=True).stdout
    with ExitStack() as stack:
        released = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(released, filter="data")
        compileall.compile_dir(released, quiet=2)  # As this tree is, so that the first projections compare.
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        timers = [
            stack.enter_context(subprocess.Popen([sys.executable, "-c", TIMER, str(home)], **pipes))
            for home in (released, ROOT.resolve())
        ]
        met = True
        for name, (theirs, ours, most) in PAIRS[commit].items():
            cases = released / theirs, ours
            first, *rounds = (list(map(seconds, timers, cases)) for _ in range(1 + ROUNDS))
            then, now = map(statistics.median, zip(*rounds, strict=True))
            ratio = statistics.median(new / old for old, new in rounds)
            met &= ratio <= most
            print(
                f"{name:10} {commit} {then:.3f} s, now {now:.3f} s: {ratio:.2f} times, "
                f"{verdict(ratio <= most)}. The first, which compiles: {first[1] / first[0]:.2f} times"
            )
    return met


if __name__ == "__main__":
    sys.exit(0 if min(map(is_met, sys.argv[1:] or PAIRS)) else 1)
