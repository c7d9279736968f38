"""Charts over the years, for the place that the reader chooses."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.reports.page import (
    COLOURS,
    Layout,
    View,
    chart_layout,
    label,
    merged,
    number,
)

INK = "#222222"
# Lines differ in dash as well as in colour, so that they can be told apart in grey.
DASHES = ("solid", "dash", "dot", "dashdot")
INDIGO, ROSE, GREEN, CYAN, SAND, WINE, TEAL, OLIVE, *_ = COLOURS

Trace = Mapping[str, Any]


def frame_layout(title: str, x_title: str, y_title: str, height: int = 400) -> Layout:
    """With room for a subtitle, and the legend below."""
    legend = {"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom", "itemsizing": "constant"}
    changes = {
        "height": height,
        "margin": {"t": 70, "b": 60},
        "showlegend": True,
        "legend": legend | {"traceorder": "normal", "font": {"size": 12}},
        "barmode": "relative",
        "yaxis": {"exponentformat": "none", "separatethousands": True},
        "xaxis": {"exponentformat": "none"},
        "hoverlabel": {"namelength": 60},
    }
    return merged(chart_layout(title, x_title, y_title), changes)


def over_time(title: str, unit: str, traces: Sequence[Trace], height: int = 400) -> View:
    changes = {"hovermode": "x unified", "yaxis": {"rangemode": "tozero"}}
    return View("series", merged(frame_layout(title, "Year", unit, height), changes), traces)


def line(name: str, values: Floats, position: int = 0, colour: str | None = None) -> Trace:
    """`values` has an axis for each of the panel's controls, then one for the years."""
    style = {"color": colour or COLOURS[position % len(COLOURS)], "dash": DASHES[position % len(DASHES)]}
    return {"name": label(name), "y": compact(values), "line": style}


def bars(name: str, values: Floats, colour: str) -> Trace:
    return {"type": "bar", "name": label(name), "y": compact(values), "marker": {"color": colour}}


def compact(values: Floats) -> Floats:
    return np.round(values, 4) + 0.0


def volume_text(mgal: float) -> str:
    """As `volume` of templates/panels.js."""
    return number(mgal, 1).removesuffix(".0") if abs(mgal) < 10 else number(mgal, 0)
