"""Time and peak memory of `plant size --out` on large rasters. Exits 1 if a target is missed.

python benchmarks/raster.py
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from _measure import PROGRAM

from nems_ethanol.files.raster_grid import MAXIMUM_CELLS

TARGET_SIDE, TARGET_SECONDS, TARGET_GB = 2000, 15, 2
REFUSAL_SECONDS = 3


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


def measure(side: int, road_spacing: int, suffix: str, expected_status: int) -> tuple[float, float]:
    """Seconds and peak gigabytes of the whole command, start-up and output files included."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_rasters(folder, side, road_spacing, suffix)
        centre = side // 2 // road_spacing * road_spacing + 1
        changes = {layer: f"'{folder / layer}.{suffix}'" for layer in ("soil", "roads", "no_grow")}
        changes |= {"plant_row": str(centre), "plant_column": str(centre), "cell_size_m": "64"}
        words = ["plant", "size", "synthetic-map", "--technology", "ethanol", "--out", str(folder / "out")]
        words += [f"--set=raster.{key}={value}" for key, value in changes.items()]
        errors = subprocess.DEVNULL if expected_status else None
        start = time.perf_counter()
        child = subprocess.Popen([*PROGRAM, *words], stdout=subprocess.DEVNULL, stderr=errors)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
    if os.waitstatus_to_exitcode(status) != expected_status:
        sys.exit(f"The command ended with status {os.waitstatus_to_exitcode(status)}.")
    return seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9


def main() -> int:
    largest = int(MAXIMUM_CELLS**0.5)
    missed = False
    for name, side, spacing, suffix, status, limit in [
        ("ESRI, a road every 10 cells", TARGET_SIDE, 10, "asc", 0, TARGET_SECONDS),
        ("CSV, a road every 10 cells", TARGET_SIDE, 10, "csv", 0, TARGET_SECONDS),
        ("ESRI, every cell a road", TARGET_SIDE, 1, "asc", 0, TARGET_SECONDS),
        ("ESRI, every cell a road, at the size limit", largest, 1, "asc", 0, None),
        ("CSV, past the size limit and refused", largest + 1, 10, "csv", 2, REFUSAL_SECONDS),
    ]:
        seconds, gigabytes = measure(side, spacing, suffix, status)
        verdict = "no target"
        if limit:
            met = seconds < limit and gigabytes < TARGET_GB
            verdict = f"{'within' if met else 'MISSES'} {limit} s and {TARGET_GB} GB"
            missed |= not met
        print(f"{side:,} x {side:,} {name}: {seconds:.1f} s, {gigabytes:.2f} GB ({verdict})")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
