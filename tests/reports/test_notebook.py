"""Summaries and the reports' charts in a notebook."""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from markets import case, run

from nems_ethanol import InputError, Stepper, charts, compare, read_ensemble, read_results, write_results
from nems_ethanol.reports import page

STORED = Path(__file__).parents[1] / "stored/format-1"
MAP = "Shipments between divisions (million gal/yr)"


def test_each_summary_is_short_and_keeps_users_text_as_text():
    named, ensemble = replace(case(last_year=2025), name="<img>"), read_ensemble(STORED / "ensemble")
    ensemble.results.attrs["title"] = "<img>"
    for each in (named, ensemble, Stepper(named)):
        assert "<img>" in repr(each) and len(repr(each)) < 1500
        assert "&lt;img&gt;" in each._repr_html_() and "<img" not in each._repr_html_()


def test_charts_show_the_chosen_year_and_division():
    drawn, cell = charts(run(), year=2040, division=3), run().sel(year=2040, division=3)
    point = drawn["Supply curve and clearing point"].data[-1]
    expected = cell.production_mgal.item(), cell.plant_gate_price.item()
    assert (*point.x, *point.y) == pytest.approx(expected, abs=1e-4)
    assert drawn["Prices"].layout.title.subtitle.text == "East North Central"
    assert "Dry mill" in [trace.name for trace in drawn["Production by technology"].data]
    assert "RIN prices" in repr(drawn) and len(repr(drawn)) < 1000


def test_a_comparison_and_an_ensemble_have_charts():
    runs = {"base": run(), "same": run(), "dry": run("reference", "drought")}
    comparison = compare({name: each.sel(year=[2027, 2028]) for name, each in runs.items()})
    drawn = charts(comparison, division="Pacific", run="dry")
    assert all(figure.data for figure in drawn.values())
    change = (runs["dry"].delivered_price - run().delivered_price).sel(year=2028, division=9).item()
    assert drawn["Delivered price: why it changes"].data[-1].y[-1] == pytest.approx(change, abs=1e-4)
    ensemble = read_ensemble(STORED / "ensemble")
    assert {"Production", "Corn ethanol supply, 2024"} <= set(charts(ensemble, year=2024))
    with pytest.raises(InputError, match="Leave it out"):
        charts(ensemble, division="Pacific")


def test_charts_refuse_what_they_cannot_draw():
    for source, choice, mend in (
        (run(), {"division": "Iowa"}, "New England"),
        (run(), {"year": 1999}, "2024"),
        (run().sel(year=2030), {}, "whole results"),
        (run().sel(division=[3, 4]), {}, "whole results"),
        (case(), {}, "what project"),
    ):
        with pytest.raises(InputError, match=mend):
            charts(source, **choice)


def test_the_map_has_outlines_only_where_they_belong():
    results = run().sel(year=[2024])
    rings = [trace for trace in charts(results)[MAP].data if trace.fill]

    def is_inside(ring, x, y):
        """A line due west from a point inside crosses the outline an odd number of times."""
        xs, ys = np.array(ring.x), np.array(ring.y)
        at = np.flatnonzero((ys[:-1] > y) != (ys[1:] > y))
        return (xs[at] + (y - ys[at]) * np.diff(xs)[at] / np.diff(ys)[at] < x).sum() % 2

    for ring, x, y in zip(rings, results.longitude.values, results.latitude.values, strict=True):
        assert is_inside(ring, x, y)
    abroad = charts(results.assign_coords(longitude=results.longitude + 110))[MAP]
    assert not any(trace.fill for trace in abroad.data) and abroad.layout.xaxis.visible


def test_a_runs_report_needs_none_of_plotlys_python(monkeypatch, tmp_path):
    """Importing it takes longer than writing the report."""
    monkeypatch.setitem(sys.modules, "plotly.graph_objects", None)
    with pytest.raises(ImportError):
        page.chart("", "", "")
    write_results(read_results(STORED / "results.nc"), tmp_path / "run")
    assert "plotly.js v" in (tmp_path / "run/report.html").read_text(encoding="utf-8")
