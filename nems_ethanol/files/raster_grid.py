"""A raster's cells and their place, whatever its format, and the limits on its size."""

from dataclasses import dataclass

from nems_ethanol.arrays import Floats
from nems_ethanol.errors import InputError, Problem

MAXIMUM_CELLS = 9_000_000
MAXIMUM_SIDE = 30_000
NO_DATA = -9999


@dataclass(frozen=True)
class Raster:
    """North is up, and NaN marks no data. A CSV file gives neither a cell size nor a lower-left corner.

    Those two are in the map's own unit, whose length only a file with a coordinate system gives. With a
    projection, `on_earth` has three of the map's corners, in metres from the earth's centre.
    """

    values: Floats
    cell_size: float | None = None
    corner: tuple[float, float] | None = None
    metres_per_unit: float | None = None
    on_earth: Floats | None = None

    @property
    def cell_metres(self) -> float:
        """Zero if the file gives no size. A unit that it does not name is taken as the metre."""
        return (self.cell_size or 0) * (self.metres_per_unit or 1)


def check_size(rows: int, columns: int, file: str) -> None:
    if rows * columns > MAXIMUM_CELLS or max(rows, columns) > MAXIMUM_SIDE:
        message = (
            f"The raster has {rows:,} by {columns:,} cells, and the limit is {MAXIMUM_CELLS:,} cells "
            f"with at most {MAXIMUM_SIDE:,} to a side."
        )
        raise InputError(Problem(message, "Clip it around the plant, or resample it to larger cells.", file))
