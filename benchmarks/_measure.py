"""Clocks and memory gauges that the benchmarks share."""

import gc
import resource
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from statistics import fmean

PROGRAM = [sys.executable, str(Path(__file__).parents[1] / "run_model.py")]


def best_times(works: Sequence[Callable[[], object]], rounds: int) -> list[float]:
    """The works take turns, so that a machine whose speed drifts does not bend their ratios."""
    best = [float("inf")] * len(works)
    for _ in range(rounds):
        for place, work in enumerate(works):
            start = time.perf_counter()
            work()
            best[place] = min(best[place], time.perf_counter() - start)
    return best


def paired_ratio(work: Callable[[], object], base: Callable[[], object], rounds: int) -> tuple[float, float]:
    """The work's mean seconds, and their multiple of the base's, which is timed before and after each round.

    On a machine whose speed comes and goes, a ratio of two best times depends on which caught a quick spell.
    """

    def seconds(timed: Callable[[], object]) -> float:
        gc.collect()  # Or one would be charged for the other's garbage.
        return best_time(timed, 1)

    own, bases = [], [seconds(base)]
    for _ in range(rounds):
        own.append(seconds(work))
        bases.append(seconds(base))
    return fmean(own), fmean(own) / fmean(bases)


def best_time(work: Callable[[], object], rounds: int = 3) -> float:
    return best_times([work], rounds)[0]


def peak_megabytes(who: int = resource.RUSAGE_SELF) -> float:
    """Of this process, or with RUSAGE_CHILDREN of the largest that it has waited for."""
    # Linux counts in kilobytes and macOS in bytes.
    return resource.getrusage(who).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def verdict(met: bool) -> str:
    return "ok" if met else "MISS"


def all_met(targets: Mapping[str, bool]) -> bool:
    print(*(f"{name}: {verdict(met)}" for name, met in targets.items()), sep="\n")
    return all(targets.values())
