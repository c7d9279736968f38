"""The outlines of the states and of the Census Divisions, and where each region is drawn."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import xarray as xr

from nems_ethanol.arrays import Floats
from nems_ethanol.reports.charts import frame_layout
from nems_ethanol.reports.page import Layout, merged
from nems_ethanol.results.names import CENSUS_DIVISION

SOURCE = "simplified from the US Census Bureau's cartographic boundaries of 2017"
# These are drawn below the Southwest: a point in the state, where it goes, and the scale of each axis.
_INSETS = {
    "Alaska": ((-152, 63), (-119, 27.5), (0.22, 0.36)),
    "Hawaii": ((-157.5, 20.5), (-108.5, 26), (1, 1)),
}


def drawn(region: str, points: Floats) -> Floats:
    """Where a region's degrees east and north lie on the map."""
    start, end, scale = map(np.array, _INSETS.get(region, ((0, 0), (0, 0), (1, 1))))
    return ((points - start) * scale + end).round(3)


def is_by_state(results: xr.Dataset) -> bool:
    return CENSUS_DIVISION in results.coords


@cache
def outlines(by_state: bool) -> dict[str, list[Floats]]:
    path = Path(__file__).with_name(f"{'state' if by_state else 'division'}_outlines.json")
    rings = json.loads(path.read_text(encoding="utf-8"))["rings"]
    return {name: [drawn(name, np.array(ring)) for ring in own] for name, own in rings.items()}


def centres(results: xr.Dataset) -> Floats:
    places = np.column_stack([results.variables[name].values for name in ("longitude", "latitude")])
    if not is_by_state(results):
        return places
    return np.array(list(map(drawn, results.variables["division_name"].values.tolist(), places)))


def map_layout(title: str, points: Floats, has_axes: bool = False) -> Layout:
    (west, south), (east, north) = (points.min(axis=0) - 0.5).tolist(), (points.max(axis=0) + 0.5).tolist()
    axis = {"visible": has_axes, "zeroline": False, "gridcolor": "#f2f2f2", "constrain": "domain"}
    # A degree of longitude shortens away from the equator.
    stretch = 1 / max(float(np.cos(np.radians((south + north) / 2))), 0.2)
    changes = {
        "xaxis": {**axis, "range": [west, east]},
        "yaxis": {**axis, "range": [south, north], "scaleanchor": "x", "scaleratio": stretch},
        "margin": {"l": 20, "b": 40},
    }
    return merged(frame_layout(title, "Longitude (degrees east)", "Latitude (degrees north)", 620), changes)
