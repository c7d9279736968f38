"""Time projections beside releases 1.0 and 1.1, each on the very cases that it shipped.

It needs the git history. Each release lives in a process of its own, and takes turns with this tree.
"""

import io
import statistics
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

from _measure import Verdict, exit_status, times_at_most

ROOT = Path(__file__).parents[1]
STORED = ROOT / "tests/stored"
ROUNDS = 30
# Each release's commit, its cases, and the most times as long that they may take. The same case now gives
# more results, and has a ledger of its assets.
RELEASES = {
    "1.0": (
        "4acf907",
        [STORED / "format-1/cases" / name for name in ("reference", "nems2006", "backcast")],
        1.1,
    ),
    "1.1": ("5d2ed02", [STORED / "release-1.1/cases/reference"], 1.3),
}
# Reads a case's folder on each line, and answers with the processor seconds of one projection.
TIMER = """
import functools, sys, time
sys.path.insert(0, sys.argv[1])
import nems_ethanol
assert nems_ethanol.__file__.startswith(sys.argv[1])
load, project = functools.cache(nems_ethanol.load_case), nems_ethanol.project
for line in sys.stdin:
    case, start = load(line.strip()), time.thread_time()
    project(case)
    print(time.thread_time() - start, flush=True)
"""


def seconds(timer: subprocess.Popen, case: Path) -> float:
    print(case, file=timer.stdin, flush=True)
    return float(timer.stdout.readline())


def beside(release: str) -> Iterator[Verdict]:
    commit, cases, most = RELEASES[release]
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, capture_output=True).stdout
    with ExitStack() as stack:
        released = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(released, filter="data")
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        timers = [
            stack.enter_context(subprocess.Popen([sys.executable, "-c", TIMER, str(home)], **pipes))
            for home in (released, ROOT.resolve())
        ]
        for case in cases:
            # The first round compiles the matrix.
            _, *rounds = ([seconds(timer, case) for timer in timers] for _ in range(1 + ROUNDS))
            ratio = statistics.median(now / then for then, now in rounds)
            name = f"{release}'s {case.name}, in {statistics.median(now for _, now in rounds):.3f} s"
            yield times_at_most(f"{name}, over that release", ratio, most)


if __name__ == "__main__":
    sys.exit(exit_status(verdict for release in RELEASES for verdict in beside(release)))
