"""Output that appears whole or not at all, and never replaces a user's own files."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from nems_ethanol.errors import InputError, Problem
from nems_ethanol.files.scratch import locked, scratch_folder, sibling, siblings

# Its lines are the kind of output, the format, and then each path that this program wrote.
MANIFEST = ".nems-ethanol"
MAXIMUM_NAME_BYTES = 230  # Leaves room for a scratch folder's ending within the usual 255.


def check_output_folder(folder: Path, kind: str) -> None:
    """Refuse a folder that is not new, empty, or an earlier output of this kind. Call before long work."""
    mend = "Give --out a new or empty folder."
    target = _writable_place(folder, mend)
    if Path.cwd().is_relative_to(target):
        raise InputError(Problem("The working folder cannot be replaced by output.", mend, str(folder)))
    if not target.exists():
        return
    if not target.is_dir():
        raise InputError(Problem(f"'{target.name}' is a file, not a folder.", mend, str(folder)))
    if os.path.ismount(target):
        message = "A drive or mounted volume cannot be replaced by output."
        raise InputError(Problem(message, "Give --out a folder inside it.", str(folder)))
    if any(target.iterdir()) and _manifest(target)[:1] != [kind]:
        message = f"The folder holds files that are not an earlier {kind}, so it is left alone."
        raise InputError(Problem(message, mend, str(folder)))


@contextmanager
def output_folder(folder: Path, kind: str) -> Iterator[Path]:
    """Give a scratch folder to fill, and put it in `folder`'s place once all of it is written."""
    check_output_folder(folder, kind)
    target = folder.resolve()
    with scratch_folder(target) as scratch:
        with locked(target.parent):
            _restore_previous(target, kind)
        yield scratch
        written = sorted(path.relative_to(scratch).as_posix() for path in scratch.rglob("*"))
        lines = [kind, "format_version = 1", *written]
        (scratch / MANIFEST).write_text("\n".join(lines) + "\n", encoding="utf-8")
        with locked(target.parent):
            check_output_folder(folder, kind)  # Much may have changed during a long run.
            if target.exists():
                ours = {target / name for name in (MANIFEST, *_manifest(target)[2:])}
                _keep_users_files(target, scratch, ours)
                _swap(scratch, target)
            else:
                scratch.rename(target)


@contextmanager
def output_file(path: Path) -> Iterator[Path]:
    """Give a scratch file to write, and move it to `path` once it is whole."""
    mend = "Give --out the name of a file."
    target = _writable_place(path, mend)
    if target.exists() and not target.is_file():
        message = "This is a folder." if target.is_dir() else "This is not an ordinary file."
        raise InputError(Problem(message, mend, str(path)))
    with scratch_folder(target) as folder:
        scratch = folder / path.name
        yield scratch
        if target.exists():
            shutil.copymode(target, scratch)
        os.replace(scratch, target)


def _writable_place(path: Path, mend: str) -> Path:
    """Where `path` leads, once it is clear that something can be made beside it."""
    try:
        target = path.resolve()
        target.exists()  # Raises for a name that the system cannot hold.
        nearest = next((parent for parent in target.parents if parent.exists()), target)
    except (OSError, RuntimeError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(Problem(f"The path cannot be used ({reason}).", mend, str(path))) from None
    if len(os.fsencode(target.name)) > MAXIMUM_NAME_BYTES:
        raise InputError(Problem("The name is too long.", "Shorten it.", str(path)))
    if not nearest.is_dir():
        raise InputError(Problem(f"'{nearest.name}' is a file, not a folder.", mend, str(path)))
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(
            Problem(f"'{nearest}' cannot be written to.", "Give --out another place.", str(path))
        )
    return target


def _manifest(folder: Path) -> list[str]:
    path = folder / MANIFEST
    return path.read_text(encoding="utf-8", errors="replace").splitlines() if path.is_file() else []


def _keep_users_files(old: Path, new: Path, ours: set[Path]) -> None:
    """Give `new` everything in `old` that this program did not write, and leave `old` as it is."""
    for path in old.iterdir():
        twin, is_folder = new / path.name, path.is_dir() and not path.is_symlink()
        if is_folder and (path in ours or twin.is_dir()):
            _keep_users_files(path, twin, ours)
        elif path not in ours:
            if os.path.lexists(twin) or new.is_file():
                raise InputError(
                    Problem("The output would replace this file of yours.", "Move it.", str(path))
                )
            new.mkdir(parents=True, exist_ok=True)
            if is_folder:
                shutil.copytree(path, twin, symlinks=True, copy_function=_link_or_copy)
            else:
                _link_or_copy(path, twin)


def _link_or_copy(source: str | Path, destination: str | Path) -> None:
    """A hard link takes no space, and keeps what is written to a file that is still open."""
    try:
        os.link(source, destination, follow_symlinks=False)
    except (OSError, NotImplementedError):
        shutil.copy2(source, destination, follow_symlinks=False)


def _swap(scratch: Path, target: Path) -> None:
    previous = sibling(target, "previous")
    shutil.copymode(target, scratch)
    try:
        target.rename(previous)
        scratch.rename(target)
    except BaseException:
        if previous.exists() and not target.exists():
            previous.rename(target)
        raise
    # The earlier results take the scratch folder's name before they are deleted, so that a crash cannot
    # leave a part of them that looks whole.
    with suppress(OSError):
        previous.rename(scratch)


def _restore_previous(target: Path, kind: str) -> None:
    """Put back the results of a run that was killed between the two renames of a swap."""
    earlier = [path for path in siblings(target, "previous") if _manifest(path)[:1] == [kind]]
    if earlier and not target.exists():
        max(earlier, key=lambda path: (path / MANIFEST).stat().st_mtime).rename(target)
