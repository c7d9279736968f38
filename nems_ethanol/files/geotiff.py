"""GeoTIFF rasters, read through the optional rasterio."""

import logging
import math
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.errors import InputError, Problem
from nems_ethanol.files.raster_grid import MAXIMUM_CELLS, NO_DATA, Raster, check_size
from nems_ethanol.files.text import read_text

# TIFF and BigTIFF, in either byte order.
SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
# Projections made for a whole continent stay within this. Web Mercator is 35% out in Iowa.
MAXIMUM_DISTORTION = 0.05
# It names no datum, so PROJ looks for no grid of shifts.
_FROM_EARTHS_CENTRE = "+proj=geocent +ellps=GRS80 +units=m"
_DAMAGE = re.compile(r"IO error|corrupt|premature end|cannot read|can not read|failed to read", re.IGNORECASE)
_LOG_LEVEL = threading.Lock()  # Two threads could each restore the level that the other had set.
_WARP = (
    "Resample it to square cells in a projection made for its place. For the contiguous US and cells of "
    "100 m: gdalwarp -t_srs EPSG:5070 -tr 100 100 -tap -r near OLD.tif NEW.tif"
)


def read_geotiff(content: bytes, path: Path) -> Raster:
    """GDAL gets only the file's bytes and its GeoTIFF driver, so it opens no other file and no address."""
    try:
        import rasterio
        from rasterio.errors import NotGeoreferencedWarning
    except ImportError:
        mend = 'Install it with: pip install "nems-ethanol[geotiff]". Or give an ESRI ASCII grid.'
        _refuse("Reading a GeoTIFF needs rasterio.", mend, path)
    try:
        with (
            warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning),
            rasterio.Env(GTIFF_IGNORE_READ_ERRORS=False, GTIFF_FORCE_RGBA=False),
            _complaints() as complaints,
            rasterio.MemoryFile(content) as memory,
            memory.open(driver="GTiff") as dataset,
        ):
            _check_layout(dataset, path)
            _check_side_files(dataset, path)
            raster = _placed(dataset, path)
        if not any(map(_DAMAGE.search, complaints)):
            return raster
    except (InputError, ImportError, MemoryError):
        raise
    except Exception:  # rasterio passes on GDAL's errors in classes that have no public name.
        pass
    message = "The GeoTIFF is damaged or cut short, or has a compression that rasterio lacks."
    _refuse(message, "Copy it again, or export it again with DEFLATE compression.", path)


def _refuse(message: str, mend: str, path: Path) -> NoReturn:
    raise InputError(Problem(message, mend, str(path))) from None


class _Listener(logging.Handler):
    """Keeps what is logged in the thread that made it."""

    def __init__(self) -> None:
        super().__init__()
        self.thread = threading.get_ident()
        self.messages: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self.thread:
            self.messages.append(record.getMessage())


@contextmanager
def _complaints() -> Iterator[list[str]]:
    """GDAL only logs that it lost a tag, though that may be the one which marks no data."""
    logger, listener = logging.getLogger("rasterio"), _Listener()
    with _LOG_LEVEL:
        level = logger.level
        logger.setLevel(min(logger.getEffectiveLevel(), logging.INFO))
        logger.addHandler(listener)
        try:
            yield listener.messages
        finally:
            logger.removeHandler(listener)
            logger.setLevel(level)


def _has_alpha(dataset: Any) -> bool:
    return dataset.count == 2 and dataset.colorinterp[1].name == "alpha"


def _check_layout(dataset: Any, path: Path) -> None:
    check_size(dataset.height, dataset.width, str(path))
    if dataset.count != 1 and not _has_alpha(dataset):
        mend = "Save the band that holds the codes by itself: gdal_translate -b 1 OLD.tif NEW.tif"
        _refuse(f"The GeoTIFF has {dataset.count:,} bands, and a layer is one.", mend, path)
    if dataset.subdatasets:
        mend = "Save the right one by itself: gdal_translate GTIFF_DIR:1:OLD.tif NEW.tif"
        _refuse(f"The GeoTIFF holds {len(dataset.subdatasets):,} images, and a layer is one.", mend, path)
    if dataset.dtypes[0].startswith("complex"):
        _refuse("The GeoTIFF holds complex numbers.", "Export it with whole or real numbers.", path)
    # A tile is unpacked whole, however little of it the map covers.
    rows, columns = dataset.block_shapes[0]
    if rows * columns > 2 * MAXIMUM_CELLS:
        message = f"The GeoTIFF has tiles of {rows:,} by {columns:,} cells, which are too large to unpack."
        _refuse(message, "Save it again: gdal_translate OLD.tif NEW.tif", path)


def _check_side_files(dataset: Any, path: Path) -> None:
    """A GIS also obeys files beside the GeoTIFF. They are not read here, so they must add nothing."""

    def refuse(side_file: Path, what: str) -> NoReturn:
        mend = "Put it into the GeoTIFF: gdal_translate --config GDAL_TIFF_INTERNAL_MASK YES OLD.tif NEW.tif"
        _refuse(f"The map's {what} is in {side_file.name}, and only the GeoTIFF itself is read.", mend, path)

    names = {each.name.lower(): each for each in _neighbours(path)}
    name, stem = path.name.lower(), path.stem.lower()
    if mask := names.get(f"{name}.msk"):
        refuse(mask, "mask")
    for world in (f"{stem}.tfw", f"{stem}.tifw", f"{stem}.tiffw", f"{stem}.wld"):
        if world in names and dataset.transform.is_identity:
            refuse(names[world], "place")
    if not (notes := names.get(f"{name}.aux.xml")):
        return
    text = read_text(notes)
    if "<SRS" in text and not dataset.crs:
        refuse(notes, "coordinate system")
    own = {
        "NoDataValue": ("no-data value", [math.nan if dataset.nodata is None else dataset.nodata]),
        "Scale": ("scale", dataset.scales[:1]),
        "Offset": ("offset", dataset.offsets[:1]),
        "GeoTransform": ("place", dataset.transform.to_gdal()),
    }
    for tag, (what, numbers) in own.items():
        if found := re.search(rf"<{tag}\b[^<>]*>([^<]+)<", text):
            given = np.array(found[1].split(","), dtype=float)
            if len(given) != len(numbers) or not np.allclose(given, numbers, 1e-7, 0, equal_nan=True):
                refuse(notes, what)


def _neighbours(path: Path) -> list[Path]:
    try:
        return list(path.parent.iterdir())
    except OSError:  # A folder may let its files be read, and not listed.
        return []


def _values(dataset: Any, path: Path) -> Floats:
    scale, offset = dataset.scales[0], dataset.offsets[0]
    if not (scale and math.isfinite(scale) and math.isfinite(offset)):
        message = f"The GeoTIFF's scale of {scale:g} and offset of {offset:g} give no values."
        _refuse(message, "Correct them: gdal_translate -a_scale 1 -a_offset 0 OLD.tif NEW.tif", path)
    values = dataset.read(1).astype(float)
    # GDAL's mask is only one of a stored mask, the no-data value and the alpha band. A file may have all.
    missing = dataset.read_masks(1) == 0
    missing |= values == (NO_DATA if dataset.nodata is None else dataset.nodata)
    if _has_alpha(dataset):
        missing |= dataset.read(2) == 0
    values[missing] = np.nan
    if (scale, offset) != (1, 0):
        values = values * scale + offset
        # In binary, 30 times 0.1 is not quite the soil code 3.
        whole = values.round()
        np.copyto(values, whole, where=np.isclose(values, whole, rtol=0, atol=min(abs(scale), 1) / 1000))
    return values


def _placed(dataset: Any, path: Path) -> Raster:
    width, row_shift, left, column_shift, height, top = transform = dataset.transform[:6]
    if dataset.transform.is_identity:
        if dataset.gcps[0] or dataset.rpcs:
            _refuse("The GeoTIFF is placed by control points, so its cells have no one size.", _WARP, path)
        return Raster(_values(dataset, path))
    if dataset.crs and dataset.crs.is_geographic:
        _refuse("The GeoTIFF is in degrees, so its cells are not square on the ground.", _WARP, path)
    size = abs(width)
    if max(abs(row_shift), abs(column_shift)) > size * 1e-7:
        _refuse("The GeoTIFF's grid is rotated or sheared.", _WARP, path)
    if not (size and np.isfinite(transform).all() and math.isclose(size, abs(height), rel_tol=1e-4)):
        _refuse(f"The GeoTIFF's cells are {size:g} by {abs(height):g}, and must be square.", _WARP, path)
    corner = min(left, left + width * dataset.width), min(top, top + height * dataset.height)
    unit = dataset.crs.units_factor[1] if dataset.crs else None
    on_earth = _on_earth(dataset, corner, size, path) if dataset.crs and dataset.crs.is_projected else None
    values = _values(dataset, path)[:: -1 if height > 0 else 1, :: -1 if width < 0 else 1]
    return Raster(values, size, corner, unit, on_earth)


def _on_earth(dataset: Any, corner: tuple[float, float], size: float, path: Path) -> Floats:
    """Three corners, once it is clear that a cell is as large on the ground as the file says."""
    from rasterio.warp import transform

    middle = np.array([dataset.width, dataset.height]) / 2
    cells = np.array([(0, 0), (dataset.width, 0), (0, dataset.height), middle, *(middle + np.eye(2))])
    x, y = (corner + cells * size).T
    try:
        points = np.transpose(transform(dataset.crs, _FROM_EARTHS_CENTRE, x, y, np.zeros(len(x))))
    except Exception:  # GDAL's error, whose class has no public name.
        points = np.full((len(x), 3), np.nan)
    if not np.isfinite(points).all():
        mend = "Give it its right one: gdal_translate -a_srs EPSG:CODE OLD.tif NEW.tif"
        _refuse("The GeoTIFF's coordinate system does not put it on the earth.", mend, path)
    stated = size * dataset.crs.units_factor[1]
    # The most and the least ground that a cell's width covers, in any direction.
    most, least = np.linalg.svd(points[4:] - points[3], compute_uv=False)
    if max(most / stated - 1, 1 - least / stated) > MAXIMUM_DISTORTION:
        message = (
            f"The GeoTIFF's projection distorts distances here: a cell's {stated:,.1f} m are {least:,.1f} "
            f"to {most:,.1f} m on the ground."
        )
        _refuse(message, _WARP, path)
    return points[:3]
