"""Delivered supply curves."""

from functools import cache
from itertools import combinations, pairwise

import numpy as np
import pandas as pd
import pytest
from markets import case, changed, instant, run, without_carbon
from numpy.testing import assert_allclose
from small_case import write_small_case

from nems_ethanol import InputError, load_case, project, trace
from nems_ethanol.run.trace import delivered_curves
from nems_ethanol.run.trace.curve_reduction import MARGIN, reduce_curve

YEAR = 2026


@cache
def traced():
    return trace(case(), YEAR, steps=4)


@cache
def in_range():
    return trace(case(), years=(2024, YEAR), range=(0.8, 1.2), steps=5)


def volumes_of(curve):
    return np.linspace(curve.minimum_mgal, curve.maximum_mgal, 20_001)[1::2]


def price_at(curves, division, volume):
    curve = curves[curves.division == division]
    return curve.price.iloc[np.searchsorted(curve.cumulative_mgal, volume)]


def test_each_curve_rises_and_passes_through_the_cleared_market():
    curves, cleared = traced().curves, run().sel(year=YEAR)
    assert (curves.groupby("division").price.diff().dropna() > 0).all()
    volumes, prices = cleared.consumption_mgal.values, cleared.delivered_price.values
    for division, volume, price in zip(
        range(10), [volumes.sum(), *volumes], [np.average(prices, weights=volumes), *prices], strict=True
    ):
        assert price_at(curves, division, volume - 0.01) - 1e-6 <= price
        assert price <= price_at(curves, division, volume + 0.01) + 1e-6


def test_a_run_with_more_demand_in_one_division_lands_on_its_curve():
    # With dear gasoline and no blend above E10, no other division's demand moves with the price. Nor does
    # any state's premium, which a trace holds as it cleared.
    pinned = {"blend_limits.E15.maximum_share": 0, "blend_limits.E85.maximum_share": 0}
    base = changed(without_carbon(instant(last_year=2024)), pinned, {"gasoline_prices": 10})
    curves = trace(base, range=(1, 4.5)).curves
    for extra in (700, 2500, 5000):
        more = project(changed(base, {"ethanol_requirements.9.etbe_mgal": extra})).sel(year=2024, division=9)
        on_curve = price_at(curves, 9, more.consumption_mgal.item())
        assert more.delivered_price.item() == pytest.approx(on_curve, abs=1e-6)


def test_the_reported_error_is_that_of_the_reduced_curve():
    exact, reduced, summary = traced().curves, traced().reduced_curves, traced().summary.iloc[0]
    volumes = np.linspace(0, summary.maximum_mgal, 200_001)[1::2]
    gaps = price_at(exact, 0, volumes).to_numpy() - price_at(reduced, 0, volumes).to_numpy()
    assert summary.reduced_steps == 4
    assert summary.rms_error == pytest.approx(np.sqrt(np.mean(gaps**2)), rel=0.01)
    assert summary.largest_error == pytest.approx(np.abs(gaps).max(), rel=0.01)
    assert gaps.mean() == pytest.approx(0, abs=1e-4)


def test_every_reduced_curve_keeps_its_clearing_point():
    for row in traced().summary.itertuples():
        near = row.cleared_mgal + np.array([-1e-5, 0, 1e-5])
        assert price_at(traced().reduced_curves, row.division, near).tolist() == [row.cleared_price] * 3
    assert len(repr(traced())) < 600


def test_a_range_is_that_part_of_the_whole_curve():
    ranged = in_range().curves.query("year == @YEAR")
    for row in in_range().summary.query("year == @YEAR").itertuples():
        assert_allclose([row.minimum_mgal, row.maximum_mgal], np.array([0.8, 1.2]) * row.cleared_mgal)
        found, whole = (price_at(each, row.division, volumes_of(row)) for each in (ranged, traced().curves))
        assert_allclose(found, whole, atol=1e-7)


def test_five_steps_in_the_range_are_within_three_cents_and_keep_the_clearing_point():
    for row in in_range().summary.query("division == 0").itertuples():
        full, five = (
            each[(each.year == row.year) & (each.division == 0)]
            for each in (in_range().curves, in_range().reduced_curves)
        )
        gaps = price_at(full, 0, volumes_of(row)).to_numpy() - price_at(five, 0, volumes_of(row)).to_numpy()
        assert np.sqrt(np.mean(gaps**2)) == pytest.approx(row.rms_error, rel=0.01) and row.rms_error < 0.03
        assert price_at(five, 0, row.cleared_mgal) == row.cleared_price
        assert_allclose(five.quantity_mgal.cumsum(), five.cumulative_mgal)


def test_the_nations_steps_add_up_to_the_emissions_of_the_runs_ethanol():
    cleared = run().sel(year=YEAR)
    made, imported = cleared.production_mgal, cleared.imports_mgal.sum()
    emitted = (
        made @ cleared.intensity_kg_per_mmbtu + imported * case().constants["imported_ethanol_kg_per_mmbtu"]
    )
    # Late plants are offered at the cleared price, so a trace may run a few that the run did not.
    for each, tolerance in (
        (traced().curves, 0.002),
        (in_range().curves, 0.002),
        (in_range().reduced_curves, 0.01),
    ):
        steps = each.query("year == @YEAR and division == 0")
        used = np.diff(steps.cumulative_mgal.clip(upper=cleared.consumption_mgal.sum().item()), prepend=0)
        mean = np.average(steps.intensity_kg_per_mmbtu, weights=used)
        assert mean == pytest.approx((emitted / (made.sum() + imported)).item(), rel=tolerance)


def test_each_step_has_the_intensity_of_its_plants(tmp_path):
    # With no trade, the cellulosic plant's 40 million gallons at 20 kg come first, and then corn at 60.
    small = load_case(write_small_case(tmp_path, trade=None))
    nation = trace(small).curves.query("division == 0")
    assert nation.quantity_mgal[0] == pytest.approx(40) and nation.quantity_mgal.sum() == pytest.approx(2_040)
    assert_allclose(nation.intensity_kg_per_mmbtu, [20] + [60] * (len(nation) - 1), atol=1e-4)
    one = trace(small, steps=1, range="0.5:5").reduced_curves.iloc[0]
    assert (one.quantity_mgal, one.intensity_kg_per_mmbtu) == pytest.approx((2_040, (800 + 120_000) / 2_040))


def test_a_large_cases_curves_are_as_close_as_its_record_says(monkeypatch):
    monkeypatch.setattr(delivered_curves, "MAXIMUM_EXACT_WORK", 0)
    near = trace(case(), YEAR, range=(0.5, 3))
    span = near.record["tolerance"]
    assert len(near.curves) < len(traced().curves) / 5
    for row, whole in zip(near.summary.itertuples(), traced().summary.itertuples(), strict=True):
        assert row.maximum_mgal == pytest.approx(min(3 * row.cleared_mgal, whole.maximum_mgal))
        found, exact = (
            price_at(each.curves, row.division, volumes_of(row)).values for each in (near, traced())
        )
        assert (
            abs(found - exact) <= span["usd_per_gal"] + span["share_of_gap"] * abs(exact - row.cleared_price)
        ).all()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"years": "2030-2025"}, "Write 2025-2030"),
        ({"years": (2030, 2070)}, "2070 is not a year of the run"),
        ({"year": 2030, "years": "2030-2031"}, "Leave out one"),
        ({"range": "0.8-1.2"}, "is not a range"),
        ({"range": 1.2}, "is not a range"),
        ({"range": "80:120"}, "one on each side of 1"),
        ({"range": (1, 1)}, "one on each side of 1"),
        ({"range": "0:nan"}, "one on each side of 1"),
    ],
)
def test_bad_years_or_a_bad_range_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        trace(case(), **options)


@pytest.mark.parametrize("steps", [1, 2, 3, 4, 9])
@pytest.mark.parametrize("cleared", [(4, 2), (3, 1), (3, 1.6), (3, 2), (0, 0.5), (0, 1), (15, 9), (15, 30)])
def test_no_other_curve_through_the_clearing_point_has_a_smaller_error(steps, cleared):
    widths, prices = np.array([3.0, 2, 4, 1, 5]), np.array([1.0, 2, 2.5, 6, 9])
    volume, level = cleared
    low, high = max(volume - 15 * MARGIN, 0), min(volume + 15 * MARGIN, 15)
    edges = np.unique([0, *widths.cumsum(), low, high, 1.5, 7, 12])
    exact = prices[np.searchsorted(widths.cumsum(), edges[1:] - 1e-9)]

    def cost_below(edges, prices, point):
        return np.diff(np.minimum(edges, point)) @ prices

    def squared_error(cuts):
        heights, width = np.empty(len(exact)), np.diff(edges)
        for start, end in pairwise([0, *cuts, len(exact)]):
            heights[start:end] = np.average(exact[start:end], weights=width[start:end])
            if edges[start] <= volume <= edges[end]:
                heights[start:end], sides = level, (slice(0, start), slice(end, None))
        lost_below = cost_below(edges, exact - heights, volume)
        for side, lost in zip(sides, (lost_below, width @ (exact - heights) - lost_below), strict=True):
            if steps >= 3 and abs(lost) > 1e-12:
                if not width[side].size:
                    return np.inf
                heights[side] += lost / width[side].sum()
        return width @ (exact - heights) ** 2

    free = [at for at in range(1, len(exact)) if not low < edges[at] < high]
    least = min(map(squared_error, combinations(free, min(steps - 1, len(free)))))
    fewer = reduce_curve(widths, prices, steps, cleared)
    assert fewer.rms_error == pytest.approx(np.sqrt(least / 15), abs=1e-9)
    assert len(fewer.price) <= steps and (np.diff(fewer.price) > 0).all()
    assert fewer.quantity.sum() == pytest.approx(15)
    for point in (volume, 15) if steps >= 3 else ():
        reduced = cost_below(np.append(0, fewer.quantity.cumsum()), fewer.price, point)
        assert reduced == pytest.approx(cost_below(edges, exact, point), abs=1e-9)
    near = np.clip([volume - 1e-4, volume + 1e-4], 1e-9, 15 - 1e-9)
    assert fewer.price[np.searchsorted(fewer.quantity.cumsum(), near)].tolist() == [level, level]


def test_no_other_choice_of_steps_has_a_smaller_error():
    rng = np.random.default_rng(1)
    widths, prices = rng.uniform(1, 9, 10), rng.exponential(1, 10).cumsum()

    def squared_error(cuts):
        groups = zip(np.split(widths, cuts), np.split(prices, cuts), strict=True)
        return sum(width @ (price - np.average(price, weights=width)) ** 2 for width, price in groups)

    least = min(map(squared_error, combinations(range(1, 10), 3)))
    assert reduce_curve(widths, prices, 4).rms_error == pytest.approx(np.sqrt(least / widths.sum()))


def test_the_command_writes_every_curve_and_refuses_a_year_outside_the_run(command, tmp_path):
    words = "--years", "2024-2025", "--range", "0.9:1.1", "--steps", 3, "--out", tmp_path / "trace"
    assert command("trace", *words).status == 0
    reduced = pd.read_csv(tmp_path / "trace/reduced_curves.csv")
    counts = reduced.groupby(["year", "division"]).size()
    assert (len(counts), counts.max(), counts[2025, 0]) == (20, 3, 3)
    assert list(reduced)[-2:] == ["price", "intensity_kg_per_mmbtu"]
    assert set(pd.read_csv(tmp_path / "trace/corn_schedule.csv").year) == {2024, 2025}
    refused = command("trace", "--year", 2070, "--steps", 0, "--out", tmp_path / "trace")
    assert refused.status == 2 and "--year" in refused.err and "--steps" in refused.err
