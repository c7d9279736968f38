"""The page that shows a trace."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from nems_ethanol.core.checks import year_spans
from nems_ethanol.core.schema import NATION
from nems_ethanol.reports.page import (
    COLOURS,
    Control,
    Packed,
    Panel,
    Section,
    View,
    chart_layout,
    merged,
    write_page,
)
from nems_ethanol.reports.prose import listed

_HEADINGS = {
    "cleared_mgal": "Cleared, million gal",
    "cleared_price": "Cleared price, $/gal",
    "minimum_mgal": "Traced from, million gal",
    "maximum_mgal": "Traced to, million gal",
    "steps": "Steps",
    "reduced_steps": "Reduced to",
    "rms_error": "RMS error, $/gal",
    "largest_error": "Largest error, $/gal",
}
_METHOD = (
    "Each curve is the cost of delivering one more gallon, freight included and net of credits. A division's "
    "demand moves while the other divisions' stay as they cleared, so the divisions' curves draw on the same "
    "plants and must not be added up. The nation's demand moves in the divisions' cleared shares. Trade "
    "adjusts, and the limits on plants and links and the cellulosic mandate hold. A curve stops where no "
    "more can be delivered; a cleared point above that end is a scarcity price. A step's intensity is what "
    "its gallons add to the life-cycle emissions of all the ethanol that the US uses."
)
_VOLUME = "Delivered, million gallons a year"


def _years(record: dict[str, Any]) -> range:
    return range(record["year"], record["last_year"] + 1)


def trace_sentences(summary: pd.DataFrame, record: dict[str, Any]) -> list[str]:
    nations, first_year = summary[summary["division"] == NATION], summary[summary["year"] == record["year"]]
    first, last = nations.iloc[0], nations.iloc[-1]
    prices = first_year.iloc[1:].set_index("name")["cleared_price"].round(2)

    def places_at(price: float) -> str:
        names = prices.index[prices == price].tolist()
        return f"{listed(names) if len(names) <= 3 else f'{len(names)} divisions'} (${price:.2f})"

    sentences = [
        f"In {first['year']}, {record['case']} clears at {first['cleared_mgal']:,.0f} million gallons and "
        f"a delivered price of ${first['cleared_price']:.2f} a gallon, in {record['dollar_year']} dollars."
    ]
    if not record["range"]:
        sentences.append(f"At most {first['maximum_mgal']:,.0f} million gallons could be delivered.")
    if prices.min() < prices.max():
        sentences.append(
            f"The price is lowest in {places_at(prices.min())}, and highest in {places_at(prices.max())}."
        )
    if len(nations) > 1:
        sentences.append(
            f"In {last['year']} it clears at {last['cleared_mgal']:,.0f} million gallons and "
            f"${last['cleared_price']:.2f}."
        )
    if record["range"]:
        low, high = record["range"]
        sentences.append(f"Each curve is traced from {low:g} to {high:g} times its cleared quantity.")
    if near := record.get("tolerance"):
        sentences.append(
            f"This case is large, so a curve is exact only to ${near['usd_per_gal']} a gallon, plus "
            f"{near['share_of_gap']:.0%} of a price's distance from the cleared one."
        )
    if "rms_error" in summary:
        worst = nations.loc[nations["rms_error"].idxmax()]
        when = f" in its worst year, {worst['year']}" if len(nations) > 1 else ""
        sentences.append(
            f"Reduced from {worst['steps']} steps to {worst['reduced_steps']}, the nation's curve keeps its "
            f"clearing point and has a root mean square error of ${worst['rms_error']:.3f} a gallon{when}."
        )
    return sentences


def write_trace_page(
    path: Path,
    curves: pd.DataFrame,
    reduced: pd.DataFrame | None,
    summary: pd.DataFrame,
    record: dict[str, Any],
) -> None:
    """`summary` is in order of year, and each year begins with the nation."""
    years, is_nation = _years(record), summary["division"] == NATION
    shown, key = (
        (summary[is_nation], {"year": "The nation in"}) if len(years) > 1 else (summary, {"name": "Curve"})
    )
    headings = {name: heading for name, heading in (key | _HEADINGS).items() if name in summary}
    table = shown[list(headings)].rename(columns=headings)
    lines = {"Full": curves} | ({} if reduced is None else {"Reduced": reduced})
    sections = [
        Section("In brief", [" ".join(trace_sentences(summary, record)), table, _METHOD]),
        Section("The nation", [_panel(summary[is_nation], lines, record)]),
        Section("The divisions", [_panel(summary[~is_nation], lines, record)]),
    ]
    case = " + ".join((record["case"], *record["scenarios"], *record["overrides"]))
    title = f"Delivered ethanol supply in {year_spans(years)}"
    write_page(path, title, f"{case}, in {record['dollar_year']} dollars", sections)


def _panel(summary: pd.DataFrame, lines: dict[str, pd.DataFrame], record: dict[str, Any]) -> Panel:
    """A chart of price and one of intensity, whose points are nested by place and then by year."""
    places = [list(rows.itertuples()) for _, rows in summary.groupby("division", sort=False)]
    prices: list[dict[str, Any]] = []
    intensities: list[dict[str, Any]] = []
    for (name, table), colour, dash in zip(lines.items(), COLOURS, ("solid", "dash"), strict=False):
        steps = dict(iter(table.groupby(["year", "division"])))
        style = {"name": name, "mode": "lines", "line": {"shape": "vh", "color": colour, "dash": dash}}
        points = [
            [_points(row, steps.get((row.year, row.division), table[:0])) for row in rows] for rows in places
        ]
        prices.append(style | {"points": [[each["price"] for each in years] for years in points]})
        intensities.append(style | {"points": [[each["intensity"] for each in years] for years in points]})
    cleared = [[{"x": [row.cleared_mgal], "y": [row.cleared_price]} for row in rows] for rows in places]
    marker = {"size": 11, "color": COLOURS[2], "symbol": "diamond"}
    prices.append({"name": "Cleared", "mode": "markers", "marker": marker, "points": cleared})

    def view(title: str, unit: str, digits: int, traces: list[dict[str, Any]]) -> View:
        hover = {"hovertemplate": f"%{{x:,.0f}} million gal at %{{y:.{digits}f}} {unit}"}
        layout = merged(
            chart_layout(title, _VOLUME, unit), {"xaxis": {"tickformat": ","}, "showlegend": True}
        )
        return View("points", layout, [each | hover for each in traces])

    views = [
        view("Delivered price", f"{record['dollar_year']} $/gal", 3, prices),
        view("Carbon intensity", "kg CO2e/MMBtu", 1, intensities),
    ]
    controls = [Control("Curve", [rows[0].name for rows in places]), Control("Year", _years(record))]
    return Panel(controls, views, {})


def _points(curve: Any, steps: pd.DataFrame) -> dict[str, dict[str, Packed]]:
    """Only the range that was traced is drawn."""
    volumes = Packed(np.append(curve.minimum_mgal, steps["cumulative_mgal"]))
    return {
        name: {"x": volumes, "y": Packed(np.append(steps[column][:1], steps[column]))}
        for name, column in (("price", "price"), ("intensity", "intensity_kg_per_mmbtu"))
    }
