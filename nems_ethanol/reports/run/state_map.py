"""The map of states, shaded by any figure, with the plants on it."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from nems_ethanol.arrays import Floats
from nems_ethanol.reports.charts import INK
from nems_ethanol.reports.page import Block, Control, Packed, Panel, View, label, merged
from nems_ethanol.reports.run.outlines import SOURCE, centres, drawn, is_by_state, map_layout, outlines
from nems_ethanol.results.figures import FIGURES
from nems_ethanol.results.names import coordinate_of, input_name

# ColorBrewer's greens, and its purple to orange, which colour-blind readers can tell apart.
_RISING = ("#edf8e9", "#c7e9c0", "#a1d99b", "#74c476", "#41ab5d", "#238b45", "#005a32")
_EITHER_WAY = ("#b35806", "#f1a340", "#fee0b6", "#efefef", "#d8daeb", "#998ec3", "#542788")
# These mean nothing in a state that makes no ethanol.
_OF_PLANTS = (
    *("plant_gate_price", "market_price", "plant_margin", "plant_margin_without_capture"),
    "intensity_kg_per_mmbtu",
)
_POINTS = {"mode": "markers", "hoverinfo": "text"}
_STYLES = {
    "land": {"mode": "lines", "fill": "toself", "hoverinfo": "skip", "showlegend": False}
    | {"line": {"color": "#999999", "width": 0.7}},
    "states": _POINTS | {"showlegend": False},
    "plants": _POINTS | {"name": "Plants, by capacity (estimates from public facts)"},
    "no_figure": "#ffffff",
}


def state_map(
    results: xr.Dataset,
    figures: Mapping[str, Floats],
    frames: Control,
    plant_figures: Mapping[str, tuple[Floats, int]],
    has_plants: Any,
    dollar_year: int | str,
    are_changes: bool = False,
) -> list[Block]:
    """`shaded_map` with its note. It is empty unless the regions are states."""
    if not is_by_state(results):
        return []
    panel = shaded_map(results, figures, frames, plant_figures, has_plants, dollar_year, are_changes)
    text = (
        f"A figure keeps its scale in each {frames.name.lower()}, and a white state has none. Point at a "
        f"state's middle or at a plant for its figures. A plant's are estimates from public facts. "
        f"The outlines are {SOURCE}."
    )
    return [text, panel] if panel else []


def shaded_map(
    results: xr.Dataset,
    figures: Mapping[str, Floats],
    frames: Control,
    plant_figures: Mapping[str, tuple[Floats, int]],
    has_plants: Any,
    dollar_year: int | str,
    are_changes: bool,
) -> Panel | None:
    """Of states or Census Divisions. `figures` are by place and frame, and `has_plants` by region.

    `plant_figures` has each title's values by frame and plant, and their decimals.
    """
    shown = {
        name: np.where(has_plants[:, None] | (name not in _OF_PLANTS), values[1:], np.nan).T
        for name, values in figures.items()
        if len(values) > 1
    }
    shown = {
        name: each for name, each in shown.items() if np.nan_to_num(each).round(FIGURES[name].decimals).any()
    }
    names, places = results.variables["division_name"].values.tolist(), centres(results)
    rings = outlines(is_by_state(results))
    shapes = [(at, ring) for at, name in enumerate(names) for ring in rings.get(name, ())]
    if not (shown and shapes):
        return None
    data = {
        "styles": _STYLES,
        "signed": are_changes,
        "shapes": [{"place": at, "x": ring[:, 0], "y": ring[:, 1]} for at, ring in shapes],
        "states": {"names": list(map(label, names)), "x": places[:, 0], "y": places[:, 1]},
        "figures": [_shading(name, values, dollar_year, are_changes) for name, values in shown.items()],
        "plants": _plants(results, places, plant_figures),
    }
    title = "States: mean change" if are_changes else "States"
    layout = map_layout(title, np.vstack([places, *(ring for _, ring in shapes)]))
    controls = [Control("Figure", [FIGURES[name].title for name in shown]), frames]
    return Panel(controls, [View("shaded", merged(layout, {"hovermode": "closest"}))], data)


def _shading(name: str, values: Floats, dollar_year: int | str, are_changes: bool) -> dict[str, object]:
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    if either_way := are_changes or low < -0.25 * high:
        low, high = -max(-low, high), max(-low, high)
    colours = _EITHER_WAY if either_way else _RISING
    bands = [[(at + end) / len(colours), colour] for at, colour in enumerate(colours) for end in (0, 1)]
    unit = FIGURES[name].unit_in(dollar_year)
    scale = {"cmin": low, "cmax": max(high, low + 1e-9), "colorscale": bands, "opacity": 0, "size": 22}
    return {
        "values": Packed(values),
        "colours": colours,
        "unit": unit,
        "decimals": FIGURES[name].decimals,
        "marker": scale
        | {"colorbar": {"title": {"text": unit, "side": "right"}, "thickness": 14, "len": 0.7}},
    }


def _plants(
    results: xr.Dataset, places: Floats, figures: Mapping[str, tuple[Floats, int]]
) -> dict[str, object]:
    """Those of the register. One with no location is drawn at its state's centre."""
    names: Sequence[str] = []
    points, sizes = np.empty((0, 2)), np.empty(0)
    if "plant" in results.dims:
        names = results.variables[coordinate_of("plants", "plant")].values.tolist()
        states = results.indexes["division"].get_indexer(results["plants_division"].values)
        *degrees, sizes = (
            results.variables[input_name("plants", column)].values[0]
            for column in ("longitude", "latitude", "capacity_mgal")
        )
        own = map(drawn, results.variables["division_name"].values[states], np.column_stack(degrees))
        points = np.where(np.all(degrees, axis=0)[:, None], np.reshape(list(own), (-1, 2)), places[states])
    marker = {
        "size": (2 + 0.45 * np.sqrt(sizes)).round(1),
        "color": "#ffffffcc",
        "line": {"color": INK, "width": 1},
    }
    return {
        "names": list(map(label, names)),
        "trace": {"x": points[:, 0], "y": points[:, 1], "marker": marker},
        "figures": [
            {"title": title, "decimals": decimals, "values": Packed(values[:, : len(names)])}
            for title, (values, decimals) in figures.items()
        ],
    }
