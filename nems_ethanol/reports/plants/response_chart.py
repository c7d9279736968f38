"""The chart of one result against the one or two inputs of a grid."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.colors import sample_colorscale

from nems_ethanol.reports.page import COLOURS, chart, label
from nems_ethanol.reports.plants.input_names import input_name


def value_text(value: Any) -> str:
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, int | float | np.integer):
        return f"{value:,.10g}" if abs(float(value)) >= 10_000 else f"{value:.10g}"
    return str(value)


def response_chart(
    points: pd.DataFrame, keys: Sequence[str], response: str, title: str, unit: str
) -> go.Figure:
    numbers = [key for key in keys if points[key].dtype.kind in "iuf"]
    # A line needs numbers along it, so a key whose values are words goes to the legend.
    along, *across = sorted(keys, key=lambda key: key not in numbers)
    numeric = along in numbers
    points = points.sort_values(along, kind="stable") if numeric else points
    figure = chart(title, input_name(along), unit)
    lines = (
        list(points.groupby(points[across[0]].map(value_text), sort=False)) if across else [(title, points)]
    )
    colours = COLOURS if len(lines) <= len(COLOURS) else sample_colorscale("Viridis", len(lines))
    for (name, line), colour in zip(lines, colours, strict=False):
        figure.add_scatter(
            x=line[along].tolist() if numeric else [label(value_text(value)) for value in line[along]],
            y=line[response].round(9).tolist(),  # Or the axis would magnify the rounding of a level line.
            name=label(name),
            mode="lines+markers" if numeric else "markers",
            line_color=colour,
            marker_color=colour,
        )
    legend = label(input_name(across[0])) if across else ""
    return figure.update_layout(showlegend=bool(across), legend_title_text=legend)
