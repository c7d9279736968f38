"""All that a worker needs, and what it does with a batch of draws. It reads no file."""

import hashlib
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from importlib.metadata import version
from typing import NamedTuple

import numpy as np

from nems_ethanol import __version__
from nems_ethanol.arrays import Floats
from nems_ethanol.core.case import Case
from nems_ethanol.errors import InputError, SolverError
from nems_ethanol.results.ensemble.variables import Kept, column_slices, variables_with_curves
from nems_ethanol.run.ensemble.levers import Lever, drawn_case

# Pyomo is not safe on threads, and a dask worker may have several.
_ONE_AT_A_TIME = threading.Lock()


def releases() -> dict[str, str]:
    """The releases that decide a draw's numbers."""
    return {"package_version": __version__, "highs_version": version("highspy")}


class Batch(NamedTuple):
    """`values` is draw by case by year by column. A draw that did not fail has "" as its cause."""

    draws: list[int]
    values: Floats
    causes: list[str]
    shortages: list[str]


Keep = Callable[[Batch], None]


@dataclass(frozen=True, eq=False)
class Job:
    cases: tuple[Case, ...]
    levers: tuple[Lever, ...]
    draws: int
    releases: dict[str, str] = field(default_factory=releases)

    @cached_property
    def variables(self) -> dict[str, Kept]:
        feedstocks = {name: None for case in self.cases for name in case.settings.feedstocks}
        return variables_with_curves(list(feedstocks))

    @property
    def columns(self) -> dict[str, slice]:
        return column_slices(self.variables, len(self.cases[0].divisions))

    @property
    def draw_shape(self) -> tuple[int, int, int]:
        return len(self.cases), len(self.cases[0].years), max(each.stop for each in self.columns.values())

    def fingerprint(self) -> str:
        """Equal for two jobs only if every draw of one can stand in for the other's."""
        cases = [(case.title, case.input_hash()) for case in self.cases]
        levers = [(lever.key, lever.target, lever.operation) for lever in self.levers]
        digest = hashlib.sha256(
            repr((cases, levers, self.draws, self.releases, list(self.variables))).encode()
        )
        for lever in self.levers:
            digest.update(lever.amounts.tobytes())
        return digest.hexdigest()


def run_batch(job: Job, draws: Sequence[int]) -> Batch:
    """Each draw has a solver of its own, so its numbers do not depend on what was solved before it."""
    # Imported here, because a process that only hands out work needs no solver.
    from nems_ethanol.run.ensemble.measures import measure

    if job.releases != releases():
        theirs, ours = (" with HiGHS ".join(each.values()) for each in (releases(), job.releases))
        raise OSError(f"A worker has nems-ethanol {theirs}, not {ours}. Install the same releases on all")
    blank = [""] * len(draws)
    batch = Batch(list(draws), np.empty((len(draws), *job.draw_shape)), blank, blank.copy())
    for row, draw in enumerate(draws):
        for position, case in enumerate(job.cases):
            which = f"{case.title}: " if len(job.cases) > 1 else ""
            try:
                with _ONE_AT_A_TIME:
                    batch.values[row, position], shortage = measure(
                        drawn_case(case, job.levers, draw), job.variables
                    )
            except MemoryError:
                raise  # Not recorded as a failed draw, since another try may succeed.
            except Exception as error:
                kind = "" if isinstance(error, InputError | SolverError) else f"{type(error).__name__}: "
                batch.causes[row] = which + kind + " ".join(str(error).splitlines())
                batch.values[row], batch.shortages[row] = np.nan, ""
                break
            if shortage and not batch.shortages[row]:
                batch.shortages[row] = which + shortage
    return batch
