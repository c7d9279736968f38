"""Summaries and the reports' charts in a notebook."""

import sys
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from markets import case, run

from nems_ethanol import (
    InputError,
    Stepper,
    charts,
    compare,
    read_ensemble,
    read_results,
    result_tables,
    write_results,
)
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


def test_slivers_of_dear_supply_are_cut_off_and_counted():
    drawn = charts(run(), year=2035, division="United States")
    steps = result_tables(run())["supply_curves"].query("year == 2035")
    terms = steps[["feedstock_cost", "energy_cost", "operating_cost", "capital_cost"]].clip(lower=0)
    costs = terms.sum(axis=1) - steps[["coproduct_credit", "incentive"]].clip(upper=0).sum(axis=1)
    heights = {"Supply curve and clearing point": steps.price, "Cost stack of the same steps": costs}
    for title, height in heights.items():
        layout = drawn[title].layout
        above = steps.quantity_mgal[height > layout.yaxis.range[1]].sum()
        assert layout.yaxis.range[1] < height.max() / 2 and above < 0.1 * steps.quantity_mgal.sum()
        assert f"{above:,.0f} million gallons, up to ${height.max():.2f}" in layout.annotations[0].text


def test_a_runs_charts_take_other_dollars():
    own, nominal = (charts(run(), dollars=each)["Prices"] for each in (None, "nominal"))
    index = case().price_index
    assert nominal.data[0].y[-1] == pytest.approx(own.data[0].y[-1] * index[2050] / index[2024], abs=1e-3)
    assert "nominal" in nominal.layout.yaxis.title.text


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
    with pytest.raises(InputError, match="give it to compare"):
        charts(comparison, dollars=2025)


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


def test_labels_of_flows_keep_apart_where_places_crowd():
    results = run().sel(year=[2024])
    layout = charts(results.assign_coords(longitude=-95 + (results.longitude + 95) / 6))[MAP].layout
    labels = [(note.x, note.y) for note in layout.annotations if note.text.startswith("<b>")]
    # On the page, three digits take about 2.2 degrees by 1.
    assert len(labels) >= 4
    assert all(abs(x - east) > 2.2 or abs(y - north) > 1 for (x, y), (east, north) in combinations(labels, 2))


def test_a_runs_report_needs_none_of_plotlys_python(monkeypatch, tmp_path):
    """Importing it takes longer than writing the report."""
    monkeypatch.setitem(sys.modules, "plotly.graph_objects", None)
    with pytest.raises(ImportError):
        page.chart("", "", "")
    write_results(read_results(STORED / "results.nc"), tmp_path / "run")
    assert "plotly.js v" in (tmp_path / "run/report.html").read_text(encoding="utf-8")
