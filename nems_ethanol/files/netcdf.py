"""Reading and writing NetCDF files.

netCDF4 is reported to fail on Windows for a path that is not ASCII, so such a file is copied through a folder
whose path is. A file built in memory would need no folder, but netCDF's tools cannot append to one.
"""

import math
import os
import shutil
import tempfile
import threading
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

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


def write_netcdf(dataset: xr.Dataset, path: Path) -> None:
    """Write compressed. A failure, such as a full disk, is an OSError as it is for any other file."""
    numbers = [name for name in dataset.data_vars if dataset.variables[name].dtype.kind == "f"]
    texts = {name: escaped(text) for name, text in dataset.attrs.items() if isinstance(text, str)}
    target = path.resolve()
    with _LIBRARY, _ascii_stand_in(target) as opened:
        try:
            dataset.drop_vars(numbers).assign_attrs(texts).to_netcdf(opened, engine="netcdf4")
            _append(dataset, numbers, opened)
        except RuntimeError as error:
            raise OSError(
                f"{path.name} could not be written, perhaps because the disk is full ({error})"
            ) from None
        if opened != target:
            # A move would bring along the temporary folder's permissions on Windows.
            shutil.copyfile(opened, target)


def _append(dataset: xr.Dataset, numbers: list[Hashable], path: Path) -> None:
    """All are declared before any is filled. xarray alternates, which costs a run a second more."""
    import netCDF4

    notes = {name: {*dataset.variables[name].dims} for name in dataset.coords if name not in dataset.dims}
    with netCDF4.Dataset(path, "a") as file:
        for dimension, size in dataset.sizes.items():
            if dimension not in file.dimensions:
                file.createDimension(dimension, size)
        for name in numbers:
            each = dataset.variables[name]
            stored = file.createVariable(
                name, each.dtype, each.dims, zlib=each.size > 1000, complevel=1, fill_value=math.nan
            )
            coordinates = " ".join(sorted(str(note) for note, dims in notes.items() if dims <= {*each.dims}))
            stored.setncatts(each.attrs | ({"coordinates": coordinates} if coordinates else {}))
        for name in numbers:
            file[name][...] = dataset.variables[name].values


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
