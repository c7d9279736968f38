"""The folder that `validate --out` writes: CSV tables and a page of plots."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd
import plotly.graph_objects as go

from nems_ethanol.files.output import output_folder
from nems_ethanol.files.spreadsheet import write_csv
from nems_ethanol.reports.fans import LEGEND_BELOW
from nems_ethanol.reports.page import COLOURS, Section, chart, label, write_page
from nems_ethanol.validation.backcast import LAST_CALIBRATION_YEAR, SOURCE, Backcast
from nems_ethanol.validation.check import Check
from nems_ethanol.validation.gather import CHECK_COLUMNS, SUMMARY_COLUMNS, Validation, check_rows
from nems_ethanol.validation.story import validation_story

VALIDATION = "validation"
_VERDICT_NAMES = {"ok": "Match", "MISS": "Miss", "no target": "No target"}
_VERDICT_MARKERS = {
    "ok": {"color": COLOURS[0], "symbol": "circle"},
    "MISS": {"color": COLOURS[1], "symbol": "x"},
    "no target": {"color": "#888888", "symbol": "circle-open"},
}


def write_validation(validation: Validation, folder: Path) -> None:
    studies = validation.by_study()
    sections = [
        Section("In brief", validation_story(validation)),
        Section("Summary", [validation.summary().set_axis(SUMMARY_COLUMNS, axis=1)]),
        Section(SOURCE, [*_backcast_blocks(validation.backcast), *_table(studies.pop(SOURCE))]),
        *(Section(study, [_error_chart(checks), *_table(checks)]) for study, checks in studies.items()),
    ]
    with output_folder(folder, VALIDATION) as scratch:
        write_csv(pd.DataFrame(validation.records()), scratch / "checks.csv")
        write_csv(validation.backcast.years, scratch / "backcast.csv")
        write_csv(validation.backcast.divisions, scratch / "backcast_divisions.csv")
        subtitle = "The model beside observed history and published figures, misses included"
        write_page(scratch / "validation.html", "Validation", subtitle, sections)


def _table(checks: list[Check]) -> list[str | pd.DataFrame]:
    rows, notes = check_rows(checks)
    return [pd.DataFrame(rows, columns=CHECK_COLUMNS), *notes]


def _backcast_blocks(backcast: Backcast) -> list[str | go.Figure]:
    years = backcast.years
    yardstick = ("mandate_and_net_exports_mgal", "Mandate plus net exports")
    epa_volume = ("cellulosic_mandate_mgal", "EPA's volume, all cellulosic fuels")
    return [
        f"Seven values are calibrated on the years to {LAST_CALIBRATION_YEAR}, so those years are in sample "
        "and have no target. The shaded years are out of sample, with national volumes alone.",
        _history(years, "production_mgal", "National production", "Million gallons", [yardstick]),
        _history(years, "plant_price", "Iowa plant price", "Nominal $/gal"),
        _history(years, "plant_margin", "Iowa plant's margin over variable cost", "Nominal $/gal"),
        _history(years, "blend_percent", "Ethanol's share of gasoline", "Percent by volume"),
        _history(years, "rin_price", "D6 RIN price", "Nominal $/gal"),
        _history(years, "d4_price", "D4 RIN price", "Nominal $/RIN"),
        _history(years, "rin_bank_million", "RIN bank at the year's end", "Million RINs"),
        _history(
            years,
            "cellulosic_mgal",
            "Cellulosic ethanol (real output: about nil)",
            "Million gallons",
            [epa_volume],
        ),
        _share_chart(backcast.divisions, backcast.division_names),
        "The errors in the table are mean absolute errors, so their source value is zero.",
    ]


def _history(
    years: pd.DataFrame, column: str, title: str, unit: str, guides: Sequence[tuple[str, str]] = ()
) -> go.Figure:
    figure, x = chart(title, "Year", unit), years["year"].tolist()
    figure.add_scatter(x=x, y=years[column].tolist(), name="Model", mode="lines")
    if f"observed_{column}" in years:
        observed = years[f"observed_{column}"].tolist()
        figure.add_scatter(x=x, y=observed, name="Observed", mode="markers", marker={"size": 9})
    for guide, name in guides:
        line = {"dash": "dot", "color": "#888888"}
        figure.add_scatter(x=x, y=years[guide].clip(lower=0).tolist(), name=name, mode="lines", line=line)
    figure.add_vrect(
        x0=LAST_CALIBRATION_YEAR + 0.5, x1=x[-1] + 0.5, fillcolor="black", opacity=0.05, line_width=0
    )
    figure.update_yaxes(rangemode="tozero", tickformat=",")
    return figure.update_layout(legend={"orientation": "h", "y": -0.2}, hovermode="x unified")


def _share_chart(divisions: pd.DataFrame, names: Mapping[int, str]) -> go.Figure:
    figure = chart("Share of national production, model less observed", "Year", "Percentage points")
    for division, rows in divisions.groupby("division"):
        errors = rows["share_error_points"].tolist()
        figure.add_scatter(x=rows["year"].tolist(), y=errors, name=label(names[division]), mode="lines")
    return figure.update_layout(legend=LEGEND_BELOW)


def _error_chart(checks: list[Check]) -> go.Figure:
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
    # Without a least range, rounding noise would fill the chart.
    return figure.update_yaxes(autorangeoptions={"include": [-1, 1]}).update_layout(showlegend=True)
