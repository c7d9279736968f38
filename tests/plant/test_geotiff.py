"""GeoTIFF maps, against the same maps as text and against figures worked by hand."""

import struct
import sys
from pathlib import Path

import numpy as np
import pytest

from nems_ethanol import InputError, plant_size
from nems_ethanol.files.rasters import read_raster

rasterio = pytest.importorskip("rasterio")
Affine = rasterio.Affine
pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")

MAPS = Path(__file__).parents[2] / "inputs/sites/synthetic-map"
CODES = np.array([[2, 3, 4], [4, 0, 2]])
GAP = np.where(CODES == 0, np.nan, CODES)
IOWA = Affine(800, 0, 450_000, 0, -800, 4_650_000)
UTM, STATE_PLANE_FEET, FOOT = "EPSG:26915", "EPSG:3417", 1200 / 3937


def save(path, values=CODES, dtype="int16", transform=IOWA, crs=UTM, edit=None, **options):
    bands = np.array(values, dtype=dtype, ndmin=3)
    shape = dict(zip(("count", "height", "width"), bands.shape, strict=True))
    with rasterio.MemoryFile() as memory:
        with memory.open(
            driver="GTiff", dtype=dtype, transform=transform, crs=crs, **shape, **options
        ) as file:
            if edit:
                edit(file)
            file.write(bands)
        path.write_bytes(memory.read())
    return path


def scaled(file):
    file.scales, file.offsets = [float(np.float32(0.1))], [-1]


def refusal(path):
    with pytest.raises(InputError) as caught:
        read_raster(path)
    (problem,) = caught.value.problems
    assert problem.file == str(path) and problem.mend
    return str(problem)


def shipped_maps(folder, **options):
    changes = {}
    for layer in ("soil", "roads", "no_grow"):
        values = np.loadtxt(MAPS / f"{layer}.asc", skiprows=6)
        changes[f"raster.{layer}"] = str(save(folder / f"{layer}.dat", values, nodata=-9999, **options))
    return changes


@pytest.mark.parametrize(
    ("options", "changes"),
    [
        ({}, {}),
        ({"crs": None}, {}),
        ({"crs": None, "transform": None}, {"raster.cell_size_m": 800}),
        ({"crs": STATE_PLANE_FEET, "transform": Affine(800 / FOOT, 0, 4.9e6, 0, -800 / FOOT, 3.6e6)}, {}),
    ],
)
def test_the_same_map_gives_the_same_plant(tmp_path, options, changes):
    (folder := tmp_path / "CO₂ café").mkdir()
    plant = plant_size("synthetic-map", "ethanol", shipped_maps(folder, **options) | changes)
    expected = plant_size("synthetic-map", "ethanol")
    assert (plant.capacity, plant.unit_cost) == pytest.approx((expected.capacity, expected.unit_cost))


def test_the_cost_map_is_in_the_maps_own_unit(tmp_path, command):
    changes = shipped_maps(tmp_path, crs=STATE_PLANE_FEET, transform=Affine(2600, 0, 4.9e6, 0, -2600, 3.6e6))
    sets = [f"--set={key}={value}" for key, value in changes.items()]
    command("plant", "size", "synthetic-map", "--technology", "ethanol", *sets, "--out", tmp_path / "out")
    costs = read_raster(tmp_path / "out/cost_map.asc")
    assert (costs.cell_size, costs.corner) == (2600, (4.9e6, 3.6e6 - 121 * 2600))


@pytest.mark.parametrize(
    "options",
    [
        {"dtype": "uint8", "nodata": 0, "compress": "lzw"},
        {"nodata": 0, "bigtiff": "yes", "endianness": "big", "tiled": True},
        {"nodata": 0, "dtype": "uint8", "edit": lambda file: file.write_colormap(1, {2: (9, 9, 9, 255)})},
        {"values": GAP, "dtype": "float32"},
        {"values": np.nan_to_num(GAP, nan=-3.4e38), "dtype": "float32", "nodata": -3.4e38},
        {"values": np.nan_to_num(GAP, nan=-9999)},
        {"edit": lambda file: file.write_mask(CODES > 0)},
        {"edit": lambda file: file.write_mask(np.full(CODES.shape, True)), "nodata": 0},
        {"values": [CODES, CODES > 0], "alpha": "yes"},
        {"values": CODES * 10 + 10, "nodata": 10, "edit": scaled},
        {"values": CODES[::-1], "nodata": 0, "transform": Affine(800, 0, 450_000, 0, 800, 4_648_400)},
        {"values": CODES[:, ::-1], "nodata": 0, "transform": Affine(-800, 0, 452_400, 0, -800, 4_650_000)},
    ],
)
def test_each_way_of_storing_a_map_reads_the_same(tmp_path, options):
    raster = read_raster(save(tmp_path / "map.tif", **options))
    np.testing.assert_array_equal(raster.values, GAP)
    assert (raster.cell_size, raster.corner) == (800, (450_000, 4_648_400))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"values": [CODES] * 3}, "3 bands"),
        ({"dtype": "complex64"}, "complex"),
        ({"transform": Affine(800, 40, 450_000, 40, -800, 4_650_000)}, "rotated"),
        ({"transform": Affine(800, 0, 450_000, 0, -600, 4_650_000)}, "800 by 600"),
        ({"crs": "EPSG:4326", "transform": Affine(0.01, 0, -93, 0, -0.01, 42)}, "degrees"),
        # At 42 degrees north, 800 m of Web Mercator are about 800 cos 42 = 595 m.
        ({"crs": "EPSG:3857", "transform": Affine(800, 0, -1.04e7, 0, -800, 5.161e6)}, "to 595."),
        ({"transform": Affine(800, 0, 1e12, 0, -800, 1e12)}, "on the earth"),
        ({"transform": None, "gcps": [rasterio.control.GroundControlPoint(0, 0, 1, 1)]}, "control points"),
    ],
)
def test_a_map_that_cannot_be_read_rightly_is_refused(tmp_path, options, words):
    assert words in refusal(save(tmp_path / "map.tif", **options))


def test_sizes_are_checked_before_any_cell_is_read(tmp_path):
    content = save(tmp_path / "map.tif", tiled=True).read_bytes()

    def stating(sizes):
        edited = content
        for tag, (old, new) in sizes.items():
            edited = edited.replace(*(struct.pack("<HHII", tag, 3, 1, size) for size in (old, new)))
        (tmp_path / "map.tif").write_bytes(edited)
        return refusal(tmp_path / "map.tif")

    assert "4,000 by 3,000 cells, and the limit" in stating({256: (3, 3000), 257: (2, 4000)})
    assert "tiles of 8,192 by 8,192" in stating({322: (256, 8192), 323: (256, 8192)})


def test_a_file_cut_anywhere_is_refused(tmp_path):
    path = save(tmp_path / "map.tif")
    with rasterio.open(path, "r+") as file:
        file.nodata = 0  # An edit moves the tags behind the cells, where a cut loses only them.
        file.scales = [2]
    content = path.read_bytes()
    for length in range(4, len(content) - 1, 23):
        path.write_bytes(content[:length])
        assert "damaged" in refusal(path)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("map.tif.msk", "", "mask"),
        ("map.tfw", "800\n0\n0\n-800\n400\n400\n", "place"),
        ("map.tif.aux.xml", "<PAMRasterBand><NoDataValue>4</NoDataValue></PAMRasterBand>", "no-data value"),
    ],
)
def test_a_side_file_that_would_change_the_map_is_refused(tmp_path, name, text, words):
    (tmp_path / name).write_text(text)
    assert f"{words} is in {name}" in refusal(save(tmp_path / "map.tif", transform=None, crs=None, nodata=0))


def test_a_side_file_that_repeats_the_map_is_passed_over(tmp_path):
    (tmp_path / "map.tif.aux.xml").write_text("<SRS>x</SRS><NoDataValue>0.00000E+00</NoDataValue>")
    np.testing.assert_array_equal(read_raster(save(tmp_path / "map.tif", nodata=0)).values, GAP)


@pytest.mark.parametrize(
    "content", [b'<VRTDataset rasterXSize="3" rasterYSize="2"/>', b"\x89PNG\r\n\x1a\n\0\0"]
)
def test_other_formats_of_gdal_are_not_opened(tmp_path, content):
    (tmp_path / "map.tif").write_bytes(content)
    assert "no raster format" in refusal(tmp_path / "map.tif")


def test_layers_must_agree_on_the_ground(tmp_path):
    changes = shipped_maps(tmp_path)
    roads = np.loadtxt(MAPS / "roads.asc", skiprows=6)
    for options, words in [
        ({"crs": "EPSG:26914"}, "different coordinate systems"),
        ({"transform": Affine(800, 0, 450_800, 0, -800, 4_650_000)}, "do not line up"),
    ]:
        save(tmp_path / "roads.dat", roads, **options)
        with pytest.raises(InputError, match=words):
            plant_size("synthetic-map", "ethanol", changes)
    save(tmp_path / "roads.dat", roads, crs="EPSG:32615")  # The same zone, on WGS 84.
    plant_size("synthetic-map", "ethanol", changes)
    with pytest.raises(InputError, match="800 m wide, not 500"):
        plant_size("synthetic-map", "ethanol", changes | {"raster.cell_size_m": 500})


def test_without_rasterio_the_error_names_the_extra(tmp_path, monkeypatch):
    path = save(tmp_path / "map.tif")
    monkeypatch.setitem(sys.modules, "rasterio", None)
    assert 'pip install "nems-ethanol[geotiff]"' in refusal(path)
