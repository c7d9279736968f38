"""Rasters as GeoTIFF, ESRI ASCII grids or plain CSV. Rows and columns count from 1 at the top left."""

import math
import re
from pathlib import Path

import numpy as np
import pandas as pd

from nems_ethanol.arrays import Floats
from nems_ethanol.errors import InputError, Problem, suggest
from nems_ethanol.files.geotiff import SIGNATURES, read_geotiff
from nems_ethanol.files.raster_grid import NO_DATA, Raster, check_size
from nems_ethanol.files.text import decode, read_bytes

MAXIMUM_RASTER_BYTES = 120_000_000
HEADER_KEYS = (
    "ncols",
    "nrows",
    "cellsize",
    "xllcorner",
    "yllcorner",
    "xllcenter",
    "yllcenter",
    "nodata_value",
)
HEADER_LINE = re.compile(r"\s*([A-Za-z_]{1,30})[ \t]+(\S{1,60})[ \t]*$", re.MULTILINE)
# About a megabyte of cells, ending between two of them.
PIECE = re.compile(r".{1,1000000}\S*", re.DOTALL)


def read_raster(path: Path) -> Raster:
    """Read any of the formats, which is known by how the file starts and not by its name."""
    content = read_bytes(path, MAXIMUM_RASTER_BYTES)
    if content.startswith(SIGNATURES):
        return read_geotiff(content, path)
    mend = "Give a GeoTIFF, an ESRI ASCII grid or a CSV file."
    unknown = InputError(Problem("The file is in no raster format that can be read.", mend, str(path)))
    try:
        text = decode(content, str(path))
    except InputError:
        raise unknown from None
    del content
    text = text.strip("\n")
    if not text or text.isspace():
        raise InputError(Problem("The raster is empty.", mend, str(path)))
    start = text.lstrip()[:20].lower()
    if start.startswith("<"):  # GDAL's virtual rasters are XML, and so is a download's error page.
        raise unknown
    return _read_esri(text, str(path)) if start.startswith(HEADER_KEYS) else _read_csv(text, str(path))


def write_raster(raster: Raster, path: Path) -> None:
    """Write an ESRI ASCII grid with two decimals."""
    rows, columns = raster.values.shape
    x, y = raster.corner or (0, 0)
    header = (
        f"ncols {columns}\nnrows {rows}\nxllcorner {x:.12g}\nyllcorner {y:.12g}\n"
        f"cellsize {raster.cell_size:.12g}\nNODATA_value {NO_DATA}"
    )
    # A map has few distinct values, and formatting each one once is several times quicker.
    codes, distinct = pd.factorize(np.nan_to_num(raster.values, nan=NO_DATA).round(2).ravel())
    words = np.array([f"{value:.2f}" for value in distinct], dtype=object)
    with path.open("w", encoding="ascii", newline="\n") as file:
        file.write(header + "\n")
        file.writelines(" ".join(words[row].tolist()) + "\n" for row in codes.reshape(rows, columns))


def _number(word: str) -> float | None:
    try:
        return float(word)
    except ValueError:
        return None


def _numbers(line: str, delimiter: str | None, first_cell: int, columns: int, file: str) -> Floats:
    """The numbers in a line of text. A blank between two delimiters is no data."""
    if not line.strip():
        return np.full(line.count(delimiter) + 1 if delimiter else 0, np.nan)
    # Most rasters hold whole numbers, which are read several times quicker as such.
    kind = float if any(mark in line for mark in ".eEnN") else np.int64
    try:
        return np.loadtxt([line], kind, delimiter=delimiter, comments=None, ndmin=1).astype(float)
    except ValueError:
        words = [word.strip().strip('"') or "nan" for word in line.split(delimiter)]
    numbers = [_number(word) for word in words]
    if None in numbers:
        position = numbers.index(None)
        row, column = divmod(first_cell + position, columns)
        message = f"{words[position][:30]!r} is not a number."
        mend = "A raster holds numbers only, with a decimal point and no row or column names."
        raise InputError(Problem(message, mend, file, row + 1, str(column + 1)))
    return np.array(numbers)


def _read_header(text: str, file: str) -> tuple[dict[str, float], int]:
    """The header's values by lower-case key, and the place in the text where it ends."""
    header: dict[str, float] = {}
    problems: list[Problem] = []
    end = 0
    while (line := HEADER_LINE.match(text, end)) and _number(line[1]) is None and len(problems) < 20:
        key, value, end = line[1].lower(), _number(line[2]), line.end()
        if key not in HEADER_KEYS:
            mend = "Resample to square cells." if key in ("dx", "dy") else suggest(key, HEADER_KEYS)
            problems.append(Problem("Unknown header line.", mend, file, key=line[1]))
        elif value is None or not (math.isfinite(value) or key == "nodata_value"):
            problems.append(Problem("The value is not a number.", "Correct it.", file, key=line[1]))
        elif key in header:
            problems.append(Problem("The header gives it twice.", "Keep one.", file, key=line[1]))
        elif key in ("ncols", "nrows") and (value < 1 or value % 1):
            problems.append(Problem(f"{value:g} does not fit.", "Give a count of cells.", file, key=line[1]))
        header[key] = value or 0
    for key in ("ncols", "nrows", "cellsize"):
        if key not in header:
            problems.append(Problem("The header line is missing.", "Add it.", file, key=key))
    if problems:
        raise InputError(*problems)
    return header, end


def _read_esri(text: str, file: str) -> Raster:
    header, start = _read_header(text, file)
    rows, columns, size = int(header["nrows"]), int(header["ncols"]), header["cellsize"]
    check_size(rows, columns, file)
    pieces, count = [], 0
    # The format lets a row run over several lines, so the values are read as one stream.
    for piece in PIECE.finditer(text, start):
        pieces.append(_numbers(piece[0].replace("\n", " "), None, count, columns, file))
        count += pieces[-1].size
        if count > rows * columns:
            break
    if count != rows * columns:
        found = "more" if count > rows * columns else f"{count:,}"
        message = (
            f"The header promises {rows:,} by {columns:,} = {rows * columns:,} cells; there are {found}."
        )
        raise InputError(Problem(message, "Correct nrows and ncols, or export the grid again.", file))
    values = np.concatenate(pieces).reshape(rows, columns)
    values[values == header.get("nodata_value", NO_DATA)] = np.nan
    x, y = (
        header.get(f"{axis}llcorner", header.get(f"{axis}llcenter", size / 2) - size / 2) for axis in "xy"
    )
    return Raster(values, size, (x, y))


def _read_csv(text: str, file: str) -> Raster:
    first = text.partition("\n")[0]
    delimiter = next((mark for mark in ";\t" if mark in first), ",")
    columns = first.count(delimiter) + 1
    check_size(text.count("\n") + 1, columns, file)
    rows = []
    for row, line in enumerate(text.split("\n")):
        count = line.count(delimiter) + 1
        if count != columns:
            message = f"The row has {count:,} cells, and the first row has {columns:,}."
            raise InputError(Problem(message, "Give every row the same number.", file, row + 1))
        rows.append(_numbers(line, delimiter, row * columns, columns, file))
    values = np.array(rows)
    values[values == NO_DATA] = np.nan
    return Raster(values)
