"""The page that shows a trace."""

from pathlib import Path
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from nems_ethanol.reports.page import COLOURS, Section, chart, write_page
from nems_ethanol.reports.prose import listed

_HEADINGS = {
    "name": "Curve",
    "cleared_mgal": "Cleared, million gal",
    "cleared_price": "Cleared price, $/gal",
    "maximum_mgal": "Most deliverable, million gal",
    "steps": "Steps",
    "reduced_steps": "Reduced to",
    "rms_error": "RMS error, $/gal",
    "largest_error": "Largest error, $/gal",
}
_METHOD = (
    "Each curve is the cost of delivering one more gallon, freight included and net of credits. A division's "
    "demand moves while the other divisions' stay as they cleared, so the divisions' curves draw on the same "
    "plants and must not be added up. The nation's demand moves in the divisions' cleared shares. Trade "
    "adjusts, and the limits on plants and links and the cellulosic mandate hold. A curve ends where no more "
    "can be delivered; a cleared point above that end is a scarcity price."
)


def trace_sentences(summary: pd.DataFrame, record: dict[str, Any]) -> list[str]:
    nation, prices = summary.iloc[0], summary.iloc[1:].set_index("name")["cleared_price"].round(2)

    def places_at(price: float) -> str:
        names = prices.index[prices == price].tolist()
        return f"{listed(names) if len(names) <= 3 else f'{len(names)} divisions'} (${price:.2f})"

    sentences = [
        f"In {record['year']}, {record['case']} clears at {nation['cleared_mgal']:,.0f} million gallons and "
        f"a delivered price of ${nation['cleared_price']:.2f} a gallon, in {record['dollar_year']} dollars.",
        f"At most {nation['maximum_mgal']:,.0f} million gallons could be delivered.",
    ]
    if prices.min() < prices.max():
        sentences.append(
            f"The price is lowest in {places_at(prices.min())}, and highest in {places_at(prices.max())}."
        )
    if near := record.get("tolerance"):
        sentences.append(
            f"This case is large, so a curve is exact only to ${near['usd_per_gal']} a gallon, plus "
            f"{near['share_of_gap']:.0%} of a price's distance from the cleared one."
        )
    if "rms_error" in summary:
        sentences.append(
            f"Reduced from {nation['steps']} steps to {nation['reduced_steps']}, the nation's curve keeps "
            f"that clearing point and has a root mean square error of ${nation['rms_error']:.3f} a gallon."
        )
    return sentences


def write_trace_page(
    path: Path,
    curves: pd.DataFrame,
    reduced: pd.DataFrame | None,
    summary: pd.DataFrame,
    record: dict[str, Any],
) -> None:
    """The first row of `summary` is the nation's."""
    charts = [_chart(row, curves, reduced, record["dollar_year"]) for row in summary.itertuples()]
    table = summary[[name for name in _HEADINGS if name in summary]].rename(columns=_HEADINGS)
    sections = [
        Section("In brief", [" ".join(trace_sentences(summary, record)), table, _METHOD]),
        Section("The nation", charts[:1]),
        Section("The divisions", charts[1:]),
    ]
    case = " + ".join((record["case"], *record["scenarios"], *record["overrides"]))
    title = f"Delivered ethanol supply in {record['year']}"
    write_page(path, title, f"{case}, in {record['dollar_year']} dollars", sections)


def _chart(row: Any, curves: pd.DataFrame, reduced: pd.DataFrame | None, dollar_year: int) -> go.Figure:
    figure = chart(row.name, "Delivered, million gallons a year", f"Price, {dollar_year} $/gal")
    lines = (("Exact", curves, COLOURS[0], "solid"), ("Reduced", reduced, COLOURS[1], "dash"))
    for name, table, colour, dash in lines:
        if table is not None:
            steps = table[table["division"] == row.division]
            figure.add_scatter(
                x=[0.0, *steps["cumulative_mgal"]],
                y=[*steps["price"][:1], *steps["price"]],
                name=name,
                mode="lines",
                line={"shape": "vh", "color": colour, "dash": dash},
            )
    marker = {"size": 11, "color": COLOURS[2], "symbol": "diamond"}
    figure.add_scatter(
        x=[row.cleared_mgal], y=[row.cleared_price], name="Cleared", mode="markers", marker=marker
    )
    figure.update_traces(hovertemplate="%{x:,.0f} million gal at %{y:.3f} $/gal")
    return figure.update_layout(height=340, xaxis={"tickformat": ",", "rangemode": "tozero"})
