"""Scratch folders beside an output, and clearing away those that dead runs left."""

import os
import re
import shutil
import sys
import time
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

# Where the system has no locks, only age shows that a scratch folder's run is over.
STALE_SECONDS = 7 * 24 * 3600


def sibling(target: Path, ending: str) -> Path:
    """A name beside `target` that no other run, and no user, will choose."""
    return target.with_name(f"{_prefix(target, ending)}.{uuid.uuid4().hex[:8]}.{ending}")


def siblings(target: Path, ending: str) -> list[Path]:
    pattern = re.compile(rf"{re.escape(_prefix(target, ending))}\.[0-9a-f]{{8}}\.{ending}")
    return [path for path in target.parent.iterdir() if pattern.fullmatch(path.name)]


def _prefix(target: Path, ending: str) -> str:
    # An unfinished folder is hidden. Earlier results that were moved aside are left for the user to see.
    return f".{target.name}" if ending == "partial" else target.name


@contextmanager
def locked(folder: Path, wait: bool = True) -> Iterator[bool | None]:
    """Hold the folder's lock, which the system frees when a process dies.

    Gives True once it is held, False if another run holds it, and None where there are no locks.
    """
    held = None
    with ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            try:
                handle = os.open(folder, os.O_RDONLY)
                stack.callback(os.close, handle)
                fcntl.flock(handle, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
                held = True
            except BlockingIOError:
                held = False
            except OSError:
                pass  # Some network drives cannot lock a folder.
        yield held


@contextmanager
def scratch_folder(target: Path) -> Iterator[Path]:
    """An empty folder beside `target`, locked while in use and removed afterwards."""
    target.parent.mkdir(parents=True, exist_ok=True)
    scratch = sibling(target, "partial")
    with ExitStack() as stack:
        # Under the parent's lock, no other run can see the new folder before it is locked.
        with locked(target.parent):
            _clear_stale(target)
            scratch.mkdir()
            stack.callback(shutil.rmtree, scratch, ignore_errors=True)
            stack.enter_context(locked(scratch))
        yield scratch


def _clear_stale(target: Path) -> None:
    for path in siblings(target, "partial"):
        with suppress(OSError), locked(path, wait=False) as held:
            if held or (held is None and time.time() - path.stat().st_mtime > STALE_SECONDS):
                shutil.rmtree(path, ignore_errors=True)
