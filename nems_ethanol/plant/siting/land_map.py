"""Rasters of soil, roads and no-grow land, checked and reduced to the land that a plant can draw on."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from nems_ethanol.arrays import Floats
from nems_ethanol.errors import InputError, Problem, suggest
from nems_ethanol.files.raster_grid import Raster
from nems_ethanol.files.rasters import read_raster
from nems_ethanol.files.settings import Settings
from nems_ethanol.plant.siting.catchment import HECTARES_PER_KM2, Parcels
from nems_ethanol.plant.siting.crop_budget import SoilCost
from nems_ethanol.plant.siting.hauling import Tariff
from nems_ethanol.plant.siting.road_distance import Mask, distance_to_edge, road_distances, road_factor

MAXIMUM_RINGS = 20_000
NOT_GROWN = -1
FileName = Annotated[str, Field(pattern=r"^[^\x00]+$")]


class RasterFiles(Settings):
    """Paths start at the site file. In `roads` and `no_grow`, a value above zero marks the cell."""

    soil: FileName
    roads: FileName
    no_grow: FileName | None = None
    soil_codes: dict[Annotated[int, Field(ge=-(10**15), le=10**15)], str] = Field(
        min_length=1, max_length=10_000
    )
    plant_row: int = Field(ge=1)
    plant_column: int = Field(ge=1)
    cell_size_m: float | None = Field(default=None, ge=1, le=100_000)
    field_to_road_limit_km: float = Field(default=3, ge=0)
    leave_out_unreached_land: bool = False


@dataclass(frozen=True)
class LandMap:
    """`soil` counts the crop's soils from 0, and is NOT_GROWN where the plant gets nothing."""

    soil: NDArray[np.int8]
    road_km: Floats
    plant: tuple[int, int]
    cell_km: float
    corner: tuple[float, float] | None
    metres_per_unit: float | None
    edge_km: float
    road_factor: float | None
    unreached_hectares: float

    def parcels(self) -> Parcels:
        """Narrow rings, each at the true mean distance of its cells, so that little is lost by grouping."""
        grown = self.soil != NOT_GROWN
        soil, road_km = self.soil[grown], self.road_km[grown]
        width = max(self.cell_km / 4, road_km.max() / MAXIMUM_RINGS)
        soils = int(soil.max()) + 1
        group = (road_km / width + 0.5).astype(np.intp) * soils + soil
        cells = np.bincount(group)
        used = np.flatnonzero(cells)
        mean_km = np.bincount(group, road_km)[used] / cells[used]
        hectares = cells[used].astype(float) * self.cell_km**2 * HECTARES_PER_KM2
        return Parcels(used % soils, hectares, mean_km)

    def cost_map(self, soils: Sequence[SoilCost], tariff: Tariff) -> Raster:
        """Delivered cost per dry tonne of each cell, with no data where nothing is grown."""
        farm_gate = np.array([*(soil.cost_per_tonne for soil in soils), np.nan])[self.soil]
        # In the maps' own unit, so that a GIS lays it over them.
        size = self.cell_km * 1000 / (self.metres_per_unit or 1)
        costs = farm_gate + tariff.fixed + tariff.per_km * self.road_km
        return Raster(costs, size, self.corner, self.metres_per_unit)


def read_land_map(files: RasterFiles, soil_names: Sequence[str], site: Path, radius_km: float) -> LandMap:
    """Read and check the rasters of the site file `site`. Land past `radius_km` of the plant is not used."""
    paths = {
        layer: site.parent / os.path.expanduser(name)
        for layer, name in [("soil", files.soil), ("roads", files.roads), ("no_grow", files.no_grow)]
        if name is not None
    }
    layers = _read_layers(paths)
    problems: list[Problem] = []
    cell_km = _cell_size_m(layers, files, site, problems) / 1000
    corner = next((layer.corner for layer in layers.values() if layer.corner), None)
    unit = next((layer.metres_per_unit for layer in layers.values() if layer.metres_per_unit), None)
    roads, mapped = layers["roads"].values > 0, ~np.isnan(layers["soil"].values)
    grown = mapped & ~(layers["no_grow"].values > 0) if "no_grow" in layers else mapped.copy()
    problems += _plant_problems(roads, files, site, paths["roads"])
    soil = _soil_positions(layers["soil"].values, grown, files, soil_names, site, paths["soil"], problems)
    if problems:
        raise InputError(*problems)
    del layers

    plant = (files.plant_row - 1, files.plant_column - 1)
    rows, columns = np.ogrid[: roads.shape[0], : roads.shape[1]]
    grown &= np.hypot(rows - plant[0], columns - plant[1]) * cell_km <= radius_km
    distances, gaps = road_distances(roads, plant)
    remote = gaps * cell_km > files.field_to_road_limit_km
    cut_off = np.isinf(distances) & ~remote
    hectares = cell_km**2 * HECTARES_PER_KM2
    if not files.leave_out_unreached_land:
        _refuse_unreached(grown & cut_off, grown & remote, hectares, files, paths["roads"])
    distances[remote] = np.inf
    unreached = grown & (remote | cut_off)
    soil[~grown | unreached] = NOT_GROWN
    if (soil == NOT_GROWN).all():
        message = "No cell can supply the plant: each is no-grow, blank, unreached or outside the catchment."
        mend = "Check the rasters (in no_grow, a value above zero bars the crop) and the catchment's radius."
        raise InputError(Problem(message, mend, str(site), key="raster"))
    edge = distance_to_edge(distances, mapped)
    return LandMap(
        soil=soil,
        road_km=distances * cell_km,
        plant=plant,
        cell_km=cell_km,
        corner=corner,
        metres_per_unit=unit,
        edge_km=edge * cell_km,
        road_factor=road_factor(distances, edge),
        unreached_hectares=int(unreached.sum()) * hectares,
    )


def _read_layers(paths: dict[str, Path]) -> dict[str, Raster]:
    layers: dict[str, Raster] = {}
    problems: list[Problem] = []
    for name, path in paths.items():
        try:
            layers[name] = read_raster(path)
        except InputError as error:
            problems += error.problems
    mend = "Export every raster with the same extent and cell size."
    shapes = {name: "{:,} rows by {:,} columns".format(*layer.values.shape) for name, layer in layers.items()}
    first = next(iter(layers), "")
    for name, shape in shapes.items():
        if shape != shapes[first]:
            message = (
                f"The rasters differ in shape: this has {shape}, {paths[first].name} has {shapes[first]}."
            )
            problems.append(Problem(message, mend, str(paths[name])))
    placed = [(name, layer.cell_size, layer.corner) for name, layer in layers.items()]
    grids = [(name, size, corner) for name, size, corner in placed if size is not None and corner]
    for name, size, corner in grids[1:]:
        other, other_size, other_corner = grids[0]
        if not math.isclose(size, other_size, rel_tol=1e-5) or math.dist(corner, other_corner) > size / 2:
            message = (
                f"The rasters do not line up: this has cells of {size:g} from corner {corner}, "
                f"{paths[other].name} has cells of {other_size:g} from {other_corner}."
            )
            problems.append(Problem(message, mend, str(paths[name])))
    if problems := problems or _projection_problems(layers, paths):
        raise InputError(*problems)
    return layers


def _projection_problems(layers: dict[str, Raster], paths: dict[str, Path]) -> list[Problem]:
    """One projection goes by many names, so they are compared by where they put the map."""
    known = [(name, layer) for name, layer in layers.items() if layer.metres_per_unit]
    projected = [(name, layer.on_earth) for name, layer in known if layer.on_earth is not None]
    pairs = [
        (name, known[0][0])
        for name, layer in known[1:]
        if not math.isclose(layer.cell_metres, known[0][1].cell_metres, rel_tol=1e-4)
    ]
    pairs += [
        (name, projected[0][0])
        for name, corners in projected[1:]
        if np.linalg.norm(corners - projected[0][1], axis=1).max() > layers[name].cell_metres
    ]
    return [
        Problem(
            f"The rasters do not line up: this and {paths[other].name} have different coordinate systems.",
            "Export every raster in the same one, with the same extent and cell size.",
            str(paths[name]),
        )
        for name, other in pairs
    ]


def _cell_size_m(layers: dict[str, Raster], files: RasterFiles, site: Path, problems: list[Problem]) -> float:
    stated = next((layer.cell_metres for layer in layers.values() if layer.metres_per_unit), 0)
    size = (
        files.cell_size_m or stated or next((each.cell_size for each in layers.values() if each.cell_size), 0)
    )
    if stated and not math.isclose(size, stated, rel_tol=0.01):
        message = f"The GeoTIFF's coordinate system makes a cell {stated:g} m wide, not {size:g}."
        problems.append(Problem(message, "Remove this key.", str(site), key="raster.cell_size_m"))
    elif stated and not 1 <= size <= 100_000:
        message = f"The GeoTIFF's cells are {size:g} m wide."
        problems.append(Problem(message, "Resample it to cells of 1 m to 100 km.", str(site), key="raster"))
    elif not 1 <= size <= 100_000:
        message = (
            f"The grids' cellsize of {size:g} cannot be metres." if size else "No raster has a cell size."
        )
        mend = "Give the width of a cell in metres here. Project a grid in degrees to square cells first."
        problems.append(Problem(message, mend, str(site), key="raster.cell_size_m"))
    return size


def _plant_problems(roads: Mask, files: RasterFiles, site: Path, road_file: Path) -> list[Problem]:
    row, column = files.plant_row, files.plant_column
    place = f"The plant, at row {row:,} and column {column:,},"
    if not roads.any():
        return [Problem("The raster has no road.", "Mark road cells with 1.", str(road_file))]
    if row > roads.shape[0] or column > roads.shape[1]:
        message = f"{place} is outside the rasters' {roads.shape[0]:,} rows and {roads.shape[1]:,} columns."
        return [Problem(message, "Count both from 1 at the top left.", str(site), key="raster.plant_row")]
    if roads[row - 1, column - 1]:
        return []
    rows, columns = np.nonzero(roads)
    nearest = np.hypot(rows + 1 - row, columns + 1 - column).argmin()
    mend = (
        f"Move it to a road cell (nearest: row {rows[nearest] + 1:,}, column {columns[nearest] + 1:,}), "
        f"or draw its access road in {road_file.name}."
    )
    return [Problem(f"{place} is off the road network.", mend, str(site), key="raster.plant_row")]


def _first_cell(cells: Mask) -> tuple[int, str]:
    row, column = divmod(int(cells.argmax()), cells.shape[1])
    return row + 1, str(column + 1)


def _soil_positions(
    codes: Floats,
    grown: Mask,
    files: RasterFiles,
    names: Sequence[str],
    site: Path,
    soil_file: Path,
    problems: list[Problem],
) -> NDArray[np.int8]:
    for code, name in files.soil_codes.items():
        if name not in names:
            message = f"The crop has no soil '{name}'."
            problems.append(
                Problem(message, suggest(name, names), str(site), key=f"raster.soil_codes.{code}")
            )
    known = sorted(files.soil_codes)
    places = np.searchsorted(np.array(known[:-1], dtype=float), codes)
    unknown = grown & (np.array(known, dtype=float)[places] != codes)
    for code in np.unique(codes[unknown])[:10]:
        message = f"Soil code {code:.10g} is not in raster.soil_codes."
        mend = "Add it there, or mark its cells as no-grow or no data."
        problems.append(Problem(message, mend, str(soil_file), *_first_cell(unknown & (codes == code))))
    positions = {name: position for position, name in enumerate(names)}
    return np.array([positions.get(files.soil_codes[code], 0) for code in known], dtype=np.int8)[places]


def _refuse_unreached(cut_off: Mask, remote: Mask, hectares: float, files: RasterFiles, roads: Path) -> None:
    limit = f"it is over {files.field_to_road_limit_km:g} km from any road"
    causes = [
        (cut_off, "its nearest road does not connect to the plant", "Join that road to the network"),
        (remote, limit, "Add its roads, raise raster.field_to_road_limit_km"),
    ]
    problems = [
        Problem(
            f"No road reaches {cells.sum() * hectares:,.1f} ha of cropland, starting here: {cause}.",
            f"{mend}, mark the land as no-grow, or set raster.leave_out_unreached_land = true.",
            str(roads),
            *_first_cell(cells),
        )
        for cells, cause, mend in causes
        if cells.any()
    ]
    if problems:
        raise InputError(*problems)
