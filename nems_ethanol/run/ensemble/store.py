"""Finished draws: gathered in memory, and saved beside the output folder until it is written."""

import os
import shutil
import threading
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np

from nems_ethanol.errors import InputError, Problem
from nems_ethanol.files.scratch import locked, siblings
from nems_ethanol.run.ensemble.job import Batch, Job

FORMAT_VERSION = 1
_ENDING = "batches"


class Store:
    """A draw's place is fixed by its number, so the order in which batches arrive leaves no trace."""

    def __init__(self, job: Job) -> None:
        self.values = np.empty((job.draws, *job.draw_shape))
        self.causes, self.shortages = (np.full(job.draws, "", dtype=object) for _ in range(2))
        self.done = np.zeros(job.draws, dtype=bool)
        self.fingerprint = job.fingerprint()
        self._folder: Path | None = None
        self._lock = threading.Lock()

    def batches_left(self, size: int) -> list[list[int]]:
        left = np.flatnonzero(~self.done).tolist()
        return [left[start : start + size] for start in range(0, len(left), size)]

    def keep(self, batch: Batch) -> None:
        if self._folder is not None:
            path = self._folder / f"{batch.draws[0]}.npz"
            with open(path.with_suffix(".partial"), "wb") as file:
                parts = {name: np.array(part) for name, part in batch._asdict().items()}
                np.savez(file, format_version=FORMAT_VERSION, fingerprint=self.fingerprint, **parts)  # type: ignore[arg-type]
            os.replace(file.name, path)
        self._add(batch)

    def _add(self, batch: Batch) -> None:
        with self._lock:
            self.values[batch.draws] = batch.values
            self.causes[batch.draws], self.shortages[batch.draws] = batch.causes, batch.shortages
            self.done[batch.draws] = True

    @contextmanager
    def saving_beside(self, output: Path) -> Iterator[None]:
        """Take up this job's saved batches, and save new ones. If the block ends well, they are removed."""
        target = output.resolve()
        folder = target.with_name(f"{target.name}.{self.fingerprint[:8]}.{_ENDING}")
        folder.mkdir(parents=True, exist_ok=True)
        with locked(folder, wait=False) as held:
            if held is False:
                message = "This ensemble is already running."
                raise InputError(Problem(message, "Wait for it, or give --out another folder.", str(output)))
            for path in folder.glob("*.npz"):
                self._take_up(path)
            self._folder = folder
            try:
                yield
            finally:
                with suppress(OSError):
                    folder.rmdir()  # Only if nothing was saved.
            shutil.rmtree(folder, ignore_errors=True)
        # Interrupted ensembles for the same folder are now superseded.
        for stale in siblings(target, _ENDING):
            with locked(stale, wait=False) as held:
                if held:
                    shutil.rmtree(stale, ignore_errors=True)

    def _take_up(self, path: Path) -> None:
        # A damaged batch fails its checksum, and its draws are made again.
        with (
            suppress(OSError, EOFError, KeyError, ValueError, zipfile.BadZipFile),
            open(path, "rb") as file,
            np.load(file) as saved,
        ):
            if saved["format_version"] == FORMAT_VERSION and saved["fingerprint"] == self.fingerprint:
                draws, causes, shortages = (saved[name].tolist() for name in ("draws", "causes", "shortages"))
                self._add(Batch(draws, saved["values"], causes, shortages))
