"""Supply-curve bands and driver bars."""

import pandas as pd
import plotly.graph_objects as go

from nems_ethanol.reports.fans import LEGEND_BELOW
from nems_ethanol.reports.names import readable
from nems_ethanol.reports.page import COLOURS, chart, label
from nems_ethanol.results.ensemble.tables import national_band
from nems_ethanol.results.ensemble.variables import CURVE_POINTS, VARIABLES, curve_price

DRIVERS_SHOWN = 12


def unit_of(name: str, dollar_year: int) -> str:
    return VARIABLES[name].unit.replace("USD", f"{dollar_year} $")


def curve_band(quantiles: pd.DataFrame, feedstock: str, year: int) -> pd.DataFrame:
    """The national curve's points down and the quantiles across. It is empty if nothing is offered."""
    rows = quantiles[quantiles["year"] == year]
    points = {percent: national_band(rows, curve_price(feedstock, percent)) for percent in CURVE_POINTS}
    return pd.DataFrame({percent: band.loc[year] for percent, band in points.items() if len(band)}).T


def driver_chart(title: str, rows: pd.DataFrame, x_title: str) -> go.Figure:
    """Bars by rank, coloured by whether the result rises or falls with the input."""
    rows = rows.head(DRIVERS_SHOWN)
    figure = chart(title, x_title, "").update_layout(
        height=170 + 28 * len(rows), legend=LEGEND_BELOW, showlegend=True
    )
    falls = rows["slope"] < 0
    for name, part, colour in (("Rises with it", rows[~falls], 0), ("Falls with it", rows[falls], 1)):
        if len(part):
            figure.add_bar(
                x=part["value"].tolist(),
                y=[label(readable(each)) for each in part["input"]],
                error_x={"array": part["confidence"].fillna(0).tolist(), "color": "#888888", "width": 0},
                orientation="h",
                name=name,
                marker_color=COLOURS[colour],
            )
    order = [label(readable(each)) for each in rows["input"]][::-1]
    figure.update_layout(barmode="overlay")
    return figure.update_yaxes(type="category", categoryorder="array", categoryarray=order, ticksuffix=" ")
