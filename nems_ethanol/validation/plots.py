"""The charts of the validation's page."""

from collections.abc import Mapping

import pandas as pd
import plotly.graph_objects as go

from nems_ethanol.reports.fans import LEGEND_BELOW
from nems_ethanol.reports.page import COLOURS, chart, label
from nems_ethanol.validation.check import Check

_VERDICT_NAMES = {"ok": "Match", "MISS": "Miss", "no target": "No target"}
_VERDICT_MARKERS = {
    "ok": {"color": COLOURS[0], "symbol": "circle"},
    "MISS": {"color": COLOURS[1], "symbol": "x"},
    "no target": {"color": "#888888", "symbol": "circle-open"},
}
_GUIDES = ({"dash": "dash", "color": "#888888"}, {"dash": "dot", "color": COLOURS[2]})
LAST_YEAR = "Last year's value"


def years_chart(
    title: str, unit: str, model: pd.Series, observed: pd.Series | None, guides: Mapping[str, pd.Series]
) -> go.Figure:
    """Over the model's years. The `guides` are yardsticks, by name."""
    figure, years = chart(title, "Year", unit), model.index.tolist()
    figure.add_scatter(x=years, y=model.tolist(), name="Model", mode="lines")
    if observed is not None:
        points = observed.reindex(years).tolist()
        figure.add_scatter(x=years, y=points, name="Observed", mode="markers", marker={"size": 9})
    for (name, guide), line in zip(guides.items(), _GUIDES, strict=False):
        figure.add_scatter(x=years, y=guide.reindex(years).tolist(), name=name, mode="lines", line=line)
    figure.update_yaxes(rangemode="tozero", tickformat=",", hoverformat=",.4~r")
    return figure.update_layout(legend=LEGEND_BELOW, showlegend=True, hovermode="x unified")


def share_chart(divisions: pd.DataFrame, names: Mapping[int, str]) -> go.Figure:
    figure = chart("Share of national production, model less observed", "Year", "Percentage points")
    for division, rows in divisions.groupby("division"):
        errors = rows["share_error_points"].tolist()
        figure.add_scatter(x=rows["year"].tolist(), y=errors, name=label(names[division]), mode="lines")
    return figure.update_layout(legend=LEGEND_BELOW)


def error_chart(checks: list[Check]) -> go.Figure:
    """Chances are compared in points and all else in percent, since a chance may be near zero.

    Ranks, and other figures whose source value is zero, have no such error and are left to the table.
    """
    figure = chart("Model less source", "Row of the table below", "Percent (points for a chance)")
    for verdict, marker in _VERDICT_MARKERS.items():
        points = [
            (
                row,
                check.error if check.unit == "%" else 100 * check.error / abs(check.published),
                check.figure,
            )
            for row, check in enumerate(checks, 1)
            if check.verdict == verdict and check.unit != "rank" and (check.published or check.unit == "%")
        ]
        if points:
            x, y, names = zip(*points, strict=True)
            text = [label(name) for name in names]
            figure.add_scatter(
                x=x, y=y, text=text, name=_VERDICT_NAMES[verdict], mode="markers", marker=marker
            )
    rivals = {
        row: 100 * check.last_year_error / abs(check.published)
        for row, check in enumerate(checks, 1)
        if check.last_year_error is not None and check.published
    }
    if rivals:
        marker = {"color": COLOURS[2], "symbol": "diamond-open"}
        figure.add_scatter(x=[*rivals], y=[*rivals.values()], name=LAST_YEAR, mode="markers", marker=marker)
    # Without a least range, rounding noise would fill the chart.
    return figure.update_yaxes(autorangeoptions={"include": [-1, 1]}).update_layout(showlegend=True)
