"""Running batches on this machine's cores.

Each worker is a freshly spawned interpreter on a pair of pipes. The multiprocessing pools would run an
unguarded script again in every worker, give up when one is killed, and outlive a killed parent.
"""

import math
import os
import pickle
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from threading import Event, Lock
from typing import IO, cast

import nems_ethanol
from nems_ethanol.run.ensemble.job import Batch, Job, Keep, run_batch

TRIES = 3
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def core_count() -> int:
    """The cores that this process may use, which in a container can be far fewer than the machine's."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_bytes().split())
        cores = min(cores, math.ceil(quota / period))
    return cores


def run_locally(job: Job, batches: Sequence[list[int]], keep: Keep, workers: int) -> None:
    """With one worker, or one batch, the work is done in this process."""
    if min(workers, len(batches)) <= 1:
        for draws in batches:
            keep(run_batch(job, draws))
        return
    payload = pickle.dumps(job)
    crew = [_Worker(payload) for _ in range(min(workers, len(batches)))]
    idle: SimpleQueue[_Worker] = SimpleQueue()
    for member in crew:
        idle.put(member)

    def attend(draws: list[int]) -> None:
        worker = idle.get()
        try:
            keep(worker.run(draws))  # Ctrl-C reaches only the main thread, so it cannot cut this short.
        finally:
            idle.put(worker)

    threads = ThreadPoolExecutor(len(crew))
    try:
        for future in as_completed([threads.submit(attend, draws) for draws in batches]):
            future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for member in crew:
            member.dismiss()
        threads.shutdown()
        for member in crew:
            member.clear_away()


class _Worker:
    """One process at a time. If it dies, another takes its batch."""

    def __init__(self, payload: bytes) -> None:
        self._payload = payload
        self._process: subprocess.Popen[bytes] | None = None
        self._dismissed, self._starting = Event(), Lock()

    def run(self, draws: list[int]) -> Batch:
        for _ in range(TRIES):
            message = (self._payload if self._process is None else b"") + pickle.dumps(draws)
            with self._starting:
                if self._dismissed.is_set():
                    break
                process = self._process = self._process or _spawn()
            questions, answers = cast(IO[bytes], process.stdin), cast(IO[bytes], process.stdout)
            with suppress(OSError, EOFError, pickle.UnpicklingError):
                questions.write(message)
                questions.flush()
                return pickle.load(answers)
            self.clear_away()
        raise ChildProcessError(
            f"{TRIES} workers in a row died on draws {draws[0]} to {draws[-1]}. "
            "If memory ran out, use fewer --workers"
        )

    def dismiss(self) -> None:
        with self._starting:
            self._dismissed.set()
            if process := self._process:
                process.kill()

    def clear_away(self) -> None:
        if process := self._process:
            with suppress(OSError), process:  # Leaving closes the pipes and collects the process.
                process.kill()
        self._process = None


def _spawn() -> subprocess.Popen[bytes]:
    # The worker imports from the same places as this process, wherever the working folder is by now.
    home = Path(nems_ethanol.__file__).resolve().parent.parent
    paths = os.pathsep.join([*(os.path.abspath(path) for path in sys.path if path), str(home)])
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "nems_ethanol.run.ensemble.worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, **_ONE_THREAD, "PYTHONPATH": paths},
        start_new_session=True,
    )
