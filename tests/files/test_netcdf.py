"""A file holds what xarray would write, and netCDF4 is never handed a path that is not ASCII."""

import os
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr

from nems_ethanol.errors import InputError
from nems_ethanol.files import netcdf
from nems_ethanol.files.netcdf import read_netcdf, write_netcdf

DATASET = xr.Dataset({"price": ("year", [1.5, 2.5])}, {"year": [2024, 2025]}, {"title": "CO₂"})


@pytest.fixture
def handed(tmp_path, monkeypatch):
    """The paths that netCDF4 gets, while the working folder and the temporary one are not ASCII."""
    paths, real = [], netCDF4.Dataset

    class Recorder(type):
        def __call__(cls, filename, *rest, **options):
            paths.append(os.path.abspath(filename))
            return real(filename, *rest, **options)

        def __instancecheck__(cls, instance):
            return isinstance(instance, real)

    monkeypatch.setattr(netCDF4, "Dataset", Recorder("Dataset", (), {}))
    (folder := tmp_path / "José CO₂").mkdir()
    monkeypatch.chdir(folder)
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return paths


def test_a_file_is_written_and_read_through_ascii_paths_that_are_then_removed(handed):
    write_netcdf(DATASET, Path("results.nc"))
    found = read_netcdf(Path("results.nc"))
    xr.testing.assert_identical(found, DATASET)
    assert Path(found.encoding["source"]).samefile("results.nc")
    assert len(handed) == 3 and all(path.isascii() and not Path(path).parent.exists() for path in handed)
    assert os.listdir() == ["results.nc"]


def test_it_holds_what_xarray_alone_would_write(tmp_path):
    whole = DATASET.assign(
        large=(("year", "step"), np.arange(2000.0).reshape(2, -1), {"units": "t CO₂"}),
        gaps=("division", np.array([np.nan, np.inf], "f4")),
        none=(("year", "plant"), np.empty((2, 0))),
        total=4.0,
        binds=("year", [True, False]),
        cause=("division", ["", "rail"]),
    ).assign_coords(division_name=("division", ["Río", "Coast"]), latitude=("division", [1.0, 2.0]), run="a")
    write_netcdf(whole, tmp_path / "ours.nc")
    whole.to_netcdf(tmp_path / "theirs.nc")
    xr.testing.assert_identical(read_netcdf(tmp_path / "ours.nc"), whole)
    ours, theirs = (xr.load_dataset(tmp_path / name, decode_cf=False) for name in ("ours.nc", "theirs.nc"))
    for name, variable in theirs.variables.items():
        xr.testing.assert_identical(ours.variables[name], variable)
        assert ours[name].dtype == variable.dtype
    assert ours["large"].encoding["zlib"]


def test_ordinary_tools_can_append_to_it(handed, tmp_path):
    write_netcdf(DATASET, Path("results.nc"))
    with netCDF4.Dataset(Path("results.nc").rename(tmp_path / "plain.nc"), "a") as file:
        file.createVariable("mine", "f8", ("year",))[:] = [3, 4]
    assert read_netcdf(tmp_path / "plain.nc")["mine"].values.tolist() == [3, 4]


def test_threads_do_not_get_each_others_files(handed):
    def there_and_back(number):
        write_netcdf(DATASET * number, Path(f"{number}.nc"))
        return read_netcdf(Path(f"{number}.nc"))["price"].values[0]

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(there_and_back, range(8))) == [1.5 * number for number in range(8)]


def test_a_damaged_file_is_named_as_the_user_knows_it(handed):
    Path("results.nc").write_bytes(b"cut short")
    with pytest.raises(InputError, match=r"^results\.nc: The file is damaged"):
        read_netcdf(Path("results.nc"))
    assert not Path(handed[0]).parent.exists()


def test_with_no_ascii_folder_the_error_says_how_to_give_one(handed, monkeypatch, tmp_path):
    monkeypatch.setattr(netcdf, "_temporary_places", lambda _: [Path.cwd(), tmp_path / "absent"])
    with pytest.raises(OSError, match="TMPDIR"):
        write_netcdf(DATASET, Path("results.nc"))
    assert not handed
