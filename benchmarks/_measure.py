"""Clocks, memory gauges and the judging of targets, which the benchmarks share."""

import gc
import os
import resource
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

PROGRAM = [sys.executable, str(Path(__file__).parents[1] / "run_model.py")]
# A ratio of times passes up to this multiple of its target. docs/performance.md gives the spread behind it.
NOISE_ALLOWANCE = 1.25

# NumPy's idle threads would spin in each command that is timed, and be charged to it.
os.environ["OPENBLAS_NUM_THREADS"] = "1"


def clock() -> float:
    """Processor seconds of this thread and of finished commands, which leave out waiting for a busy core."""
    commands = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.thread_time() + commands.ru_utime + commands.ru_stime


def seconds_of(work: Callable[[], object]) -> float:
    gc.collect()  # Or one work would be charged for another's garbage.
    start = clock()
    work()
    return clock() - start


def mean_times(works: Sequence[Callable[[], object]], rounds: int) -> list[float]:
    """The works take turns, so that a machine whose speed drifts does not bend their ratios.

    A ratio of two best times would depend on which caught a quick spell.
    """
    times = [[seconds_of(work) for work in works] for _ in range(rounds)]
    return list(map(fmean, zip(*times, strict=True)))


def paired_ratio(work: Callable[[], object], base: Callable[[], object], rounds: int) -> tuple[float, float]:
    """The work's mean seconds, and their multiple of the base's, which is timed between its rounds."""
    own, bases = [], [seconds_of(base)]
    for _ in range(rounds):
        own.append(seconds_of(work))
        bases.append(seconds_of(base))
    return fmean(own), fmean(own) / fmean(bases)


def peak_megabytes(who: int = resource.RUSAGE_SELF) -> float:
    """Of this process, or with RUSAGE_CHILDREN of the largest that it has waited for."""
    # Linux counts in kilobytes and macOS in bytes.
    return resource.getrusage(who).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


class Verdict(NamedTuple):
    text: str
    is_met: bool


def at_most(name: str, measured: float, target: float) -> Verdict:
    """For memory, errors and counts, which get no allowance."""
    return Verdict(f"{name}: {measured:.4g}, target at most {target:g}", measured <= target)


def times_at_most(name: str, ratio: float, target: float) -> Verdict:
    limit = target * NOISE_ALLOWANCE
    return Verdict(f"{name}: {ratio:.2f} times, target {target:g}, fails above {limit:.3g}", ratio <= limit)


def times_at_least(name: str, ratio: float, target: float) -> Verdict:
    limit = target / NOISE_ALLOWANCE
    return Verdict(f"{name}: {ratio:.2f} times, target {target:g}, fails below {limit:.3g}", ratio >= limit)


def exit_status(verdicts: Iterable[Verdict]) -> int:
    """Prints each, and gives 1 if any is missed."""
    status = 0
    for text, is_met in verdicts:
        print(f"{'ok' if is_met else 'MISS':4} {text}", flush=True)
        status |= not is_met
    return status
