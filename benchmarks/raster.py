"""Time and peak memory of `plant size --out` on large rasters. Exits 1 if a target is missed.

The floor is a process that imports the same libraries and reads the same three rasters with NumPy. A raster
that is too large is refused unread, so its floor is the imports alone.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

import numpy as np
from _measure import PROGRAM, Verdict, at_most, exit_status, times_at_most

from nems_ethanol.files.raster_grid import MAXIMUM_CELLS

TARGET_SIDE, TARGET_GB = 2000, 2
TARGET_RATIO, REFUSAL_RATIO = 5.0, 2.0
ROUNDS = 2
FLOOR = """
import sys, jinja2, numpy, pandas, plotly.graph_objects, pydantic, scipy.ndimage, scipy.sparse.csgraph, typer
for path in sys.argv[1:]:
    numpy.loadtxt(path, **({"skiprows": 5} if path.endswith("asc") else {"delimiter": ","}))
"""


def write_rasters(folder: Path, side: int, road_spacing: int, suffix: str) -> None:
    rows, columns = np.ogrid[:side, :side]
    layers = {
        "soil": np.random.default_rng(1).integers(2, 5, (side, side), dtype=np.int8),
        "roads": (rows % road_spacing == 0) | (columns % road_spacing == 0),
        "no_grow": np.hypot(rows - 0.6 * side, columns - 0.4 * side) < 0.1 * side,
    }
    header = f"ncols {side}\nnrows {side}\nxllcorner 0\nyllcorner 0\ncellsize 64" if suffix == "asc" else ""
    for name, values in layers.items():
        delimiter = " " if suffix == "asc" else ","
        np.savetxt(folder / f"{name}.{suffix}", values, "%d", delimiter, header=header, comments="")


def timed(words: list[str], expected_status: int = 0) -> tuple[float, float]:
    """Processor seconds and peak gigabytes of a process."""
    errors = subprocess.DEVNULL if expected_status else None
    child = subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=errors)
    _, status, usage = os.wait4(child.pid, 0)
    seconds = usage.ru_utime + usage.ru_stime
    if os.waitstatus_to_exitcode(status) != expected_status:
        sys.exit(f"The command ended with status {os.waitstatus_to_exitcode(status)}.")
    return seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9


def measure(side: int, road_spacing: int, suffix: str, expected_status: int) -> tuple[float, float, float]:
    """Seconds of the whole command, with start-up and output files, then the floor's, and peak gigabytes."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_rasters(folder, side, road_spacing, suffix)
        centre = side // 2 // road_spacing * road_spacing + 1
        changes = {layer: f"'{folder / layer}.{suffix}'" for layer in ("soil", "roads", "no_grow")}
        changes |= {"plant_row": str(centre), "plant_column": str(centre), "cell_size_m": "64"}
        words = ["plant", "size", "synthetic-map", "--technology", "ethanol", "--out", str(folder / "out")]
        words += [f"--set=raster.{key}={value}" for key, value in changes.items()]
        rasters = [] if expected_status else [str(path) for path in folder.glob(f"*.{suffix}")]
        floor = [sys.executable, "-c", FLOOR, *rasters]
        rounds = [(*timed([*PROGRAM, *words], expected_status), timed(floor)[0]) for _ in range(ROUNDS)]
    seconds, gigabytes, floors = zip(*rounds, strict=True)
    return fmean(seconds), fmean(floors), max(gigabytes)


def verdicts() -> Iterator[Verdict]:
    largest = int(MAXIMUM_CELLS**0.5)
    for name, side, spacing, suffix, status, limit in [
        ("ESRI, a road every 10 cells", TARGET_SIDE, 10, "asc", 0, TARGET_RATIO),
        ("CSV, a road every 10 cells", TARGET_SIDE, 10, "csv", 0, TARGET_RATIO),
        ("ESRI, every cell a road", TARGET_SIDE, 1, "asc", 0, TARGET_RATIO),
        ("ESRI, every cell a road, at the size limit", largest, 1, "asc", 0, None),
        ("CSV, past the size limit and refused", largest + 1, 10, "csv", 2, REFUSAL_RATIO),
    ]:
        seconds, floor, gigabytes = measure(side, spacing, suffix, status)
        raster = f"{side:,} x {side:,} {name}, in {seconds:.1f} s"
        if limit:
            yield times_at_most(f"{raster}, over the floor", seconds / floor, limit)
        yield at_most(f"{raster}, gigabytes", gigabytes, TARGET_GB)


if __name__ == "__main__":
    sys.exit(exit_status(verdicts()))
