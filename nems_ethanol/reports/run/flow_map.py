"""The map of shipments between divisions."""

from typing import Any

import numpy as np
import xarray as xr

from nems_ethanol.arrays import Floats
from nems_ethanol.core.part import VOLUME
from nems_ethanol.reports.charts import GREEN, INDIGO, ROSE, Trace, volume_text
from nems_ethanol.reports.page import Block, Control, Layout, Panel, View, label
from nems_ethanol.reports.run.outlines import SOURCE, centres, is_by_state, map_layout, outlines

SMALLEST_FLOW_MGAL = 0.05
# Past this many, labels would hide the map, and are left to the hover text.
LABELLED = 20
# How far along a flow its label may lie, in order of choice.
_LABEL_SHARES = (0.45, 0.35, 0.55, 0.8, 0.25)
# How far along it its line's points lie, and then its arrow's two.
_SHARES = (*np.linspace(0, 1, 7), 0.64, 0.65)
# In pixels: the least room that a page gives the map, and a label's height and the width of its letters.
_MAP_WIDTH, _MAP_HEIGHT, _LABEL_HEIGHT, _LETTER_WIDTH = 800, 460, 19, 9
_NOTE = {"showarrow": False, "bgcolor": "#ffffffcc"}


def flow_blocks(results: xr.Dataset) -> list[Block]:
    places, by_state = centres(results), is_by_state(results)
    names = results.variables["division_name"].values.tolist()
    regions = _outlines(places, by_state)
    text = (
        "Each division is drawn at its centroid. Arrows point to the buyer and widen with volume, "
        "all modes together; the area of a circle is in proportion to its volume."
    )
    if regions:
        whose = "the states" if by_state else "the Census Divisions without Alaska and Hawaii"
        text += f" The outlines are those of {whose}, {SOURCE}."
        if set(names) != set(regions):
            text += " This case has regions of its own, so the outlines are only there to place them."
    rings = [ring for region in regions.values() for ring in region]
    land = {
        "mode": "lines",
        "fill": "toself",
        "fillcolor": "#f4f3ee",
        "line": {"color": "#b5b5b5", "width": 1},
    }
    backdrop = [
        {"x": ring[:, 0], "y": ring[:, 1], **land, "hoverinfo": "skip", "showlegend": False} for ring in rings
    ]
    # With no outlines, the axes say where the places are.
    points = np.vstack([places - 4, places + 4, *rings])
    view = View("frames", map_layout(f"Shipments between divisions ({VOLUME})", points, not rings), backdrop)
    frames = _frames(results, places, [label(name) for name in names], _scale(view.layout))
    years = Control("Year", results.variables["year"].values.tolist())
    return [text, Panel([years], [view], {"frames": frames})]


def _outlines(places: Floats, by_state: bool) -> dict[str, list[Floats]]:
    """By region. A case with no region in or near the 48 states has no use for them."""
    rings = outlines(by_state)
    points = np.concatenate([ring for region in rings.values() for ring in region])
    return (
        rings if ((places >= points.min(axis=0)) & (places <= points.max(axis=0))).all(axis=1).any() else {}
    )


def _scale(layout: Layout) -> Floats:
    """Pixels to a degree, east and north."""
    stretch = np.array([1, layout["yaxis"]["scaleratio"]])
    spans = np.ptp([layout[axis]["range"] for axis in ("xaxis", "yaxis")], axis=1) * stretch
    return stretch * ([_MAP_WIDTH, _MAP_HEIGHT] / spans).min()


def _frames(results: xr.Dataset, places: Floats, names: list[str], scale: Floats) -> list[dict[str, Any]]:
    """Each year's traces and labels. The scales are the same in all, so that years can be compared by eye."""
    divisions = results.variables["division"].values
    ends = [
        np.searchsorted(divisions, results.variables[f"link_{end}"].values)
        for end in ("origin", "destination")
    ]
    pairs, pair_of_link = np.unique(np.column_stack(ends), axis=0, return_inverse=True)
    volumes = results.variables["link_volume_mgal"].values
    flows = np.array([np.bincount(pair_of_link.ravel(), year, len(pairs)) for year in volumes])
    flows = flows * (pairs[:, 0] != pairs[:, 1])
    made, used, imports, exports = (
        results.variables[f"{name}_mgal"].values
        for name in ("production", "consumption", "imports", "exports")
    )
    few = len(names) <= LABELLED
    widths = (1 + (9 if few else 4) * flows / flows.max(initial=1)).round(1)
    both = np.maximum([made, used], 0)
    sizes = ((64 if few else 24) * np.sqrt(both / both.max(initial=1))).round(1)
    origins, destinations = places[pairs.T]
    paths, spots = (_paths(origins, destinations, np.array(each)) for each in (_SHARES, _LABEL_SHARES))
    frames = []
    for row, year in enumerate(flows):
        traces: list[Trace] = []
        drawn = np.argsort(-year)[: (year >= SMALLEST_FLOW_MGAL).sum()]
        for rank, pair in enumerate(drawn.tolist()):
            (x, y), amount = paths[pair].tolist(), volume_text(year[pair])
            hover = f"{names[pairs[pair, 0]]} to {names[pairs[pair, 1]]}<br>{amount} million gallons"
            traces += _arrow(x, y, float(widths[row, pair]), hover, in_legend=rank == 0)
        notes = _flow_labels(spots[drawn[:LABELLED]], year[drawn[:LABELLED]], scale)
        trade = list(map(_trade_text, imports[row], exports[row]))
        hovers = [
            f"{name}<br>makes {volume_text(made[row, at])}<br>uses {volume_text(used[row, at])}{trade[at]}"
            for at, name in enumerate(names)
        ]
        traces += _circles(places, sizes[:, row], hovers)
        captions = [name + text for name, text in zip(names, trade, strict=True)]
        labels = _place_labels(places, captions, sizes[:, row].max(axis=0)) if few else []
        frames.append({"traces": traces, "annotations": notes + labels})
    return frames


def _flow_labels(spots: Floats, volumes: Floats, scale: Floats) -> list[dict[str, Any]]:
    """Each takes its first spot that is clear of larger flows' labels, or is left to the hover text."""
    notes, taken = [], list[tuple[float, float, float]]()
    for choices, text in zip(spots, map(volume_text, volumes), strict=True):
        half = _LETTER_WIDTH * (len(text) + 1) / 2
        for (x, y), (east, north) in zip(choices.T.tolist(), (choices.T * scale).tolist(), strict=True):
            if all(
                abs(east - other_east) > half + other_half or abs(north - other_north) > _LABEL_HEIGHT
                for other_east, other_north, other_half in taken
            ):
                taken.append((east, north, half))
                font = {"color": INDIGO, "size": 12}
                notes.append({"x": x, "y": y, "text": f"<b>{text}</b>", "font": font, **_NOTE})
                break
    return notes


def _paths(origins: Floats, destinations: Floats, shares: Floats) -> Floats:
    """By pair, coordinate and share. Each flow bows to its own right, so that two on one line both show."""
    ahead = (destinations - origins)[..., None]
    right = ahead[:, ::-1] * [[1], [-1]]
    return (origins[..., None] + shares * ahead + 0.4 * shares * (1 - shares) * right).round(3)


def _arrow(x: list[float], y: list[float], width: float, hover: str, in_legend: bool) -> list[Trace]:
    line = {"color": INDIGO, "width": width, "shape": "spline"}
    head = {"symbol": "arrow", "angleref": "previous", "color": INDIGO, "size": [0, round(10 + 1.4 * width)]}
    return [
        {"x": x[:-2], "y": y[:-2], "mode": "lines", "line": line, "opacity": 0.45, "hoverinfo": "skip"}
        | {"name": "Shipments", "showlegend": in_legend},
        {"x": x[-2:], "y": y[-2:], "mode": "markers", "marker": head, "showlegend": False}
        | {"hoverinfo": "text", "hovertext": hover},
    ]


def _circles(places: Floats, sizes: Floats, hovers: list[str]) -> list[Trace]:
    styles: dict[str, dict[str, Any]] = {
        "Production": {"color": GREEN, "opacity": 0.55},
        "Consumption": {"symbol": "circle-open", "color": ROSE, "opacity": 1, "line": {"width": 2}},
    }
    shared = {
        "x": places[:, 0],
        "y": places[:, 1],
        "mode": "markers",
        "hoverinfo": "text",
        "hovertext": hovers,
    }
    return [
        {**shared, "name": name, "marker": {**style, "size": size}}
        for (name, style), size in zip(styles.items(), sizes, strict=True)
    ]


def _trade_text(imports: float, exports: float) -> str:
    amounts = {"imports": imports, "exports": exports}
    return "".join(
        f"<br>{name} {volume_text(each)}" for name, each in amounts.items() if each >= SMALLEST_FLOW_MGAL
    )


def _place_labels(places: Floats, captions: list[str], sizes: Floats) -> list[dict[str, Any]]:
    """Above the northern circles and below the southern ones, since the flows run between them."""
    sides = np.where(places[:, 1] > places[:, 1].mean(), 1, -1)
    east, north = (places[:, None] - places).transpose(2, 0, 1)
    # A label moves east, out of the way of a close neighbour's on its west.
    crowded = ((east > 0) & (east < 6) & (np.abs(north) < 2.5)).any(axis=1)
    return [
        {"x": x, "y": y, "text": captions[at], "font": {"size": 12}, **_NOTE}
        | {"yanchor": "bottom" if sides[at] > 0 else "top", "yshift": float(sides[at] * (2 + sizes[at] / 2))}
        | {"xanchor": "left" if crowded[at] else "center"}
        for at, (x, y) in enumerate(places.tolist())
    ]
