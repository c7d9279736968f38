"""Reading and writing NetCDF files."""

from pathlib import Path

import xarray as xr

from nems_ethanol.errors import InputError, Problem


def read_netcdf(path: Path) -> xr.Dataset:
    try:
        return xr.load_dataset(path, engine="netcdf4")
    except (OSError, RuntimeError, ValueError):
        message = "The file is damaged, or is not NetCDF."
        raise InputError(Problem(message, "Run the case again.", str(path))) from None


def write_netcdf(dataset: xr.Dataset, path: Path) -> None:
    """Write compressed. A failure, such as a full disk, is an OSError as it is for any other file."""
    large = [name for name, each in dataset.data_vars.items() if each.dtype.kind == "f" and each.size > 1000]
    try:
        dataset.to_netcdf(
            path, engine="netcdf4", encoding={name: {"zlib": True, "complevel": 1} for name in large}
        )
    except RuntimeError as error:
        raise OSError(
            f"{path.name} could not be written, perhaps because the disk is full ({error})"
        ) from None
