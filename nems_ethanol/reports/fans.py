"""Fan charts of quantiles, for ensembles and for a plant's draws."""

from collections.abc import Mapping

import pandas as pd
import plotly.graph_objects as go
from plotly.colors import hex_to_rgb

from nems_ethanol.reports.page import COLOURS, chart, label

_BANDS = ((0.05, 0.95, 0.14), (0.25, 0.75, 0.26))  # From, to and opacity.
LEGEND_BELOW = {"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom", "traceorder": "normal"}


def fan_chart(title: str, unit: str, bands: Mapping[str, pd.DataFrame], x_title: str = "Year") -> go.Figure:
    """Each band has the horizontal axis down and the quantiles across."""
    figure = chart(title, x_title, unit).update_layout(legend=LEGEND_BELOW, hovermode="x", showlegend=True)
    for (name, band), colour in zip(bands.items(), COLOURS, strict=False):
        x, prefix = band.index.tolist(), f"{label(name)}: " if len(bands) > 1 else ""
        shared = {"x": x, "yhoverformat": ",.4~r", "hoverlabel": {"namelength": -1}}
        for low, high, opacity in _BANDS if len(bands) == 1 else _BANDS[:1]:
            edge = shared | {
                "mode": "lines" if len(x) > 1 else "markers",
                "line": {"width": 0, "color": colour},
            }
            fill = "rgba({}, {}, {}, {})".format(*hex_to_rgb(colour), opacity)
            group = f"{prefix}{low:.0%} to {high:.0%}"
            edge |= {"name": group, "legendgroup": group}
            figure.add_scatter(y=band[low].tolist(), showlegend=False, **edge)
            figure.add_scatter(y=band[high].tolist(), fill="tonexty", fillcolor=fill, **edge)
        figure.add_scatter(
            y=band[0.5].tolist(),
            name=f"{prefix}median",
            mode="lines" if len(x) > 1 else "markers",
            line={"color": colour, "width": 2.5},
            **shared,
        )
    if x_title == "Year" and max(map(len, bands.values())) < 10:
        figure.update_xaxes(dtick=1, tickformat="d")
    return figure.update_yaxes(exponentformat="none", separatethousands=True)
