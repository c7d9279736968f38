"""Charts of a plant's draws. They hold bins and quantiles, so a page's size does not grow with the draws."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from nems_ethanol.arrays import Floats
from nems_ethanol.plant.cashflow.sensitivity import BINS, Sensitivity
from nems_ethanol.reports.fans import LEGEND_BELOW, fan_chart
from nems_ethanol.reports.page import COLOURS, chart, label
from nems_ethanol.reports.plants.input_names import input_name
from nems_ethanol.uncertainty.summary import PERCENTILES


def histogram(title: str, axis: str, values: Floats, mark: tuple[str, float]) -> go.Figure:
    figure = chart(title, axis, "Share of draws, %")
    known = values[~np.isnan(values)]
    if known.size:
        margin = 1e-6 * max(1.0, np.abs(known).max())
        counts, edges = np.histogram(known, 60, (known.min() - margin, known.max() + margin))
        figure.add_bar(x=(edges[:-1] + edges[1:]) / 2, y=100 * counts / values.size)
    figure.update_layout(bargap=0.05)
    return _marked(figure, mark)


def cumulative(
    title: str, axis: str, series: Sequence[tuple[str, Floats]], mark: tuple[str, float]
) -> go.Figure:
    figure = chart(title, axis, "Chance of this or less, %")
    levels = np.linspace(0, 100, 401)
    for name, values in series:
        known = values[~np.isnan(values)]
        if known.size:
            chances = levels * known.size / values.size
            figure.add_scatter(x=np.percentile(known, levels), y=chances, name=label(name), mode="lines")
    figure.update_layout(legend=LEGEND_BELOW)
    return _marked(figure, mark)


def sensitivity_charts(found: Sequence[Sensitivity], axis: str) -> list[go.Figure]:
    bars = chart(
        "Regression coefficients, scaled by standard deviations", "SDs of the result per SD of the input", ""
    )
    bars.add_bar(
        x=[each.coefficient for each in found],
        y=[label(input_name(each.key)) for each in found],
        orientation="h",
    )
    bars.update_layout(height=160 + 32 * len(found), yaxis={"autorange": "reversed"})
    lines = chart("Mean result by the input's percentile", "Percentile of the input", axis)
    middles = (np.arange(BINS) + 0.5) * 100 / BINS
    for each in found[: len(COLOURS)]:
        lines.add_scatter(
            x=middles, y=each.mean_by_decile, name=label(input_name(each.key)), mode="lines+markers"
        )
    lines.update_layout(showlegend=True, legend=LEGEND_BELOW, height=450)
    return [bars, lines]


def fan_table(line: str, yearly: Floats) -> pd.DataFrame:
    """The mean and percentiles of each year, from years by draws."""
    levels = zip(PERCENTILES, np.percentile(yearly, PERCENTILES, axis=1), strict=True)
    columns = {"line": line, "year": np.arange(1, len(yearly) + 1), "mean": yearly.mean(axis=1)}
    return pd.DataFrame(columns | {f"p{level}": values for level, values in levels})


def fan(title: str, table: pd.DataFrame, unit: str = "Million dollars of the day") -> go.Figure:
    """`table` has the year, the mean and the percentiles p5 to p95 of one line."""
    band = table.set_index("year").filter(regex=r"^p\d+$").rename(columns=lambda name: int(name[1:]) / 100)
    figure = fan_chart(title, unit, {title: band}, "Operating year")
    dashed = {"color": COLOURS[1], "dash": "dash"}
    return figure.add_scatter(x=table["year"], y=table["mean"], name="mean", mode="lines", line=dashed)


def _marked(figure: go.Figure, mark: tuple[str, float]) -> go.Figure:
    if np.isnan(mark[1]):
        return figure
    figure.add_vline(
        mark[1],
        line={"color": "#555555", "dash": "dot"},
        annotation_text=label(mark[0]),
        annotation_position="top",
    )
    return figure
