"""Reading and writing NetCDF files.

netCDF4 is reported to fail on Windows for a path that is not ASCII, so such a file is copied through a folder
whose path is. A file built in memory would need no folder, but netCDF's tools cannot append to one.
"""

import os
import shutil
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import xarray as xr

from nems_ethanol.errors import InputError, Problem
from nems_ethanol.files.escapes import escaped

# The library is not safe for threads, and xarray locks only some of its calls.
_LIBRARY = threading.Lock()


def read_netcdf(path: Path) -> xr.Dataset:
    target = path.resolve()
    with _LIBRARY, _ascii_stand_in(target) as opened:
        if opened != target:
            shutil.copyfile(target, opened)
        try:
            dataset = xr.load_dataset(opened, engine="netcdf4")
        except (OSError, RuntimeError, ValueError):
            message = "The file is damaged, or is not NetCDF."
            raise InputError(Problem(message, "Run the case again.", str(path))) from None
    for encoding in (dataset.encoding, *(each.encoding for each in dataset.variables.values())):
        encoding["source"] = str(target)
    return dataset


class _HeldWrites:
    """Holds the values back until all variables are defined.

    `to_netcdf` defines and fills each in turn, and the library goes through all earlier ones at each switch.
    """

    def __init__(self) -> None:
        self._writes: list[tuple[Any, Any]] = []

    def add(self, values: Any, variable: Any) -> None:
        self._writes.append((values, variable))

    def write(self) -> None:
        for values, variable in self._writes:
            variable[...] = values


def _with_coordinates_listed(dataset: xr.Dataset) -> xr.Dataset:
    """The same file's contents, with the `coordinates` attributes that xarray is slow to work out."""
    labels = {
        str(name): set(dataset.variables[name].dims) for name in dataset.coords if name not in dataset.dims
    }
    if any(" " in name for name in labels):
        return dataset  # xarray warns of such a name.
    listed, unused = dataset.reset_coords().copy(), set(labels)
    for name, variable in listed.variables.items():
        variable.encoding.pop("coordinates", None)
        own = sorted(label for label, dims in labels.items() if dims.issubset(variable.dims))
        if own and name not in dataset.coords:
            variable.attrs["coordinates"] = " ".join(own)
            unused.difference_update(own)
    return listed.assign_attrs(coordinates=" ".join(sorted(unused))) if unused else listed


def write_netcdf(dataset: xr.Dataset, path: Path) -> None:
    """Write compressed. A failure, such as a full disk, is an OSError as it is for any other file."""
    large = [name for name, each in dataset.variables.items() if each.dtype.kind == "f" and each.size > 1000]
    texts = {name: escaped(text) for name, text in dataset.attrs.items() if isinstance(text, str)}
    target = path.resolve()
    with _LIBRARY, _ascii_stand_in(target) as opened:
        try:
            with xr.backends.NetCDF4DataStore.open(opened, mode="w") as store:
                held = _HeldWrites()
                encoding = {name: {"zlib": True, "complevel": 1} for name in large}
                _with_coordinates_listed(dataset.assign_attrs(texts)).dump_to_store(
                    store, writer=held, encoding=encoding
                )
                held.write()
        except RuntimeError as error:
            raise OSError(
                f"{path.name} could not be written, perhaps because the disk is full ({error})"
            ) from None
        if opened != target:
            # A move would bring along the temporary folder's permissions on Windows.
            shutil.copyfile(opened, target)


@contextmanager
def _ascii_stand_in(target: Path) -> Iterator[Path]:
    """`target` if it is ASCII, and otherwise a place in a new folder that is removed afterwards."""
    if str(target).isascii():
        yield target
        return
    for parent in _temporary_places(target):
        if not str(parent).isascii():
            continue
        # tempfile would try a forbidden folder for ever on Windows.
        folder = parent / f"nems-ethanol-{os.urandom(8).hex()}"
        try:
            folder.mkdir(mode=0o700)
        except OSError:
            continue
        try:
            yield folder / "copy.nc"
        finally:
            shutil.rmtree(folder, ignore_errors=True)
        return
    raise OSError(
        f"NetCDF needs a folder whose path is plain ASCII to handle {target.name}, and none can be written "
        "to. Set the environment variable TMPDIR to one"
    )


def _temporary_places(target: Path) -> Iterator[Path]:
    """The user's own temporary folder often has the user's name in it, so shared ones follow."""
    with suppress(FileNotFoundError):
        yield Path(tempfile.gettempdir()).resolve()
    yield from (Path(os.environ[name]).resolve() for name in ("PUBLIC", "PROGRAMDATA") if name in os.environ)
    if os.name == "posix":
        yield from (Path("/tmp"), Path("/var/tmp"))
    yield from target.parents
