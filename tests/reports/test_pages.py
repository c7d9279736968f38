"""The reports, in a real browser with no network."""

import numpy as np
import pytest
from browser import chromium, opened
from markets import case, changed, run
from small_case import write_small_case
from state_case import BY_STATE, state_case

from nems_ethanol import (
    charts,
    compare,
    load_case,
    project,
    run_ensemble,
    sweep,
    trace,
    write_comparison,
    write_results,
)

MARKUP = "<img src=x onerror=alert(1)></script><b>Coast</b>"
CHARTS = """() => [...document.querySelectorAll('.chart, .view')].map(chart => ({
    marks: chart.querySelectorAll('.trace path, .point').length,
    titles: [chart.layout.xaxis.title.text, chart.layout.yaxis.title.text],
    fits: chart.getBoundingClientRect().right <= window.innerWidth,
}))"""
DRAWN = """() => [...document.querySelectorAll('.view')].map(view => ({
    title: view.layout.title.text,
    notes: (view.layout.annotations ?? []).map(note => note.text),
    traces: view.data,
    heights: view.layout.yaxis.range,
}))"""
# A word that is on two lines has two boxes at different heights.
BROKEN_WORDS = r"""() => [...document.querySelectorAll('h1, h2, th, td, .tile, nav')].flatMap(holder => {
    const texts = document.createTreeWalker(holder, NodeFilter.SHOW_TEXT), range = new Range(), broken = [];
    while (texts.nextNode()) for (const word of texts.currentNode.data.matchAll(/\S+/g)) {
        range.setStart(texts.currentNode, word.index);
        range.setEnd(texts.currentNode, word.index + word[0].length);
        const lines = new Set([...range.getClientRects()].map(box => box.top));
        if (word[0].length <= 28 && lines.size > 1) broken.push(word[0]);
    }
    return broken;
})"""
TABLES = """() => [...document.querySelectorAll('.table')].map(table => [
    table.querySelector('table').offsetWidth > table.offsetWidth + 1,
    table.querySelector('.hint').checkVisibility(),
])"""

PHONE = {"width": 400, "height": 800}
# For each table with a unit and a base: where its last number ends, and whether the unit is under the label.
CHANGES = """() => [...document.querySelectorAll('table')].flatMap(({rows: [head, {cells}]}) => {
    const names = [...head.cells].map(cell => cell.textContent), unit = cells[names.indexOf('Unit')];
    return unit && names.includes('Base') ? [[
        cells[names.length - 1].getBoundingClientRect().right,
        getComputedStyle(cells[0], '::after').content.includes(unit.textContent),
    ]] : [];
})"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


def assert_sound(visit, least_charts):
    visit.page.wait_for_function("[...document.querySelectorAll('.chart, .view')].every(c => c.layout)")
    drawn = visit.page.evaluate(CHARTS)
    assert len(drawn) >= least_charts
    assert all(chart["marks"] and chart["titles"][0] and chart["fits"] for chart in drawn), drawn
    assert (visit.errors, visit.requests) == ([], [])
    return drawn


def assert_same_charts(page, figures):
    """Hover texts are left out, since a browser may round a half the other way."""
    drawn = page.evaluate(DRAWN)
    assert [view["title"] for view in drawn] == list(figures)
    for view, figure in zip(drawn, figures.values(), strict=True):
        assert view["notes"] == [note.text for note in figure.layout.annotations]
        if "Cumulative supply" in figure.layout.xaxis.title.text and figure.layout.yaxis.range:
            assert view["heights"] == pytest.approx(figure.layout.yaxis.range, rel=1e-5)
        for theirs, ours in zip(view["traces"], figure.data, strict=True):
            assert (theirs.get("name"), theirs.get("type", "scatter")) == (ours.name, ours.type)
            for key in {"x", "y", "width"} & set(theirs):
                found, expected = np.array(ours[key], float), np.array(theirs[key], float)
                np.testing.assert_allclose(found, expected, rtol=1e-5, atol=1e-6)


def assert_readable(page, some_scroll):
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    tables = page.evaluate(TABLES)
    assert all(wide == hinted for wide, hinted in tables)
    assert any(wide for wide, _ in tables) == some_scroll
    assert page.evaluate(BROKEN_WORDS) == []


def use_every_control(page):
    for control in page.locator("select").all():
        control.select_option(index=control.locator("option").count() - 1)


def test_the_run_report_draws_and_its_controls_show_the_runs_figures(browser, tmp_path):
    results = run("reference", "cellulosic-mandate")
    write_results(results, tmp_path / "run")
    with opened(tmp_path / "run/report.html", browser) as visit:
        drawn = assert_sound(visit, least_charts=7)
        assert all(title == "Year" or "(" in title for chart in drawn for title in chart["titles"])
        assert visit.page.locator(".view").first.bounding_box()["y"] < 900
        curves = visit.page.locator(".panel", has_text="Supply curve and clearing point")
        curves.get_by_label("Division").select_option("East North Central")
        curves.get_by_label("Year").select_option("2040")
        cell = results.sel(year=2040, division=3)
        point = f"{cell.production_mgal.item():,.0f} million gallons at ${cell.plant_gate_price.item():.2f}"
        curves.get_by_text(point).wait_for()
        assert "Cellulosic mandate (premium)" in visit.page.inner_text("body")
        use_every_control(visit.page)
        assert_sound(visit, least_charts=7)
        assert_same_charts(visit.page, charts(results, year=2050, division="Pacific"))
        assert not any("_" in text for text in visit.page.locator(".view text").all_text_contents())
        assert_readable(visit.page, some_scroll=False)
        assert visit.page.pdf().startswith(b"%PDF")


def test_a_shortage_comes_first_and_the_page_fits_a_phone(browser, tmp_path):
    shut = changed(case(last_year=2025), {"links.destination:1.capacity_mgal": 0})
    results = project(shut)
    write_results(results, tmp_path / "run")
    with opened(tmp_path / "run/report.html", browser) as visit:
        first = visit.page.locator("section > h2 + *").first.inner_text()
        assert first.startswith("Shortage") and "2024-2025" in first
        assert_sound(visit, least_charts=7)
        assert_same_charts(visit.page, charts(results))
    with opened(tmp_path / "run/report.html", browser, {"width": 360, "height": 700}) as visit:
        assert_readable(visit.page, some_scroll=True)
        assert visit.page.evaluate("document.documentElement.scrollWidth") == 360
        assert visit.page.locator(".view").first.bounding_box()["y"] < 1750


def test_the_map_is_shaded_and_the_curve_names_its_plants_as_text(browser, tmp_path):
    plants = [line.replace("Large", MARKUP) for line in BY_STATE["plants"]]
    base, closed = (
        project(state_case(tmp_path, each, plants=plants))
        for each in (None, {"plants.capacity_mgal.Small": 0})
    )
    write_results(base, tmp_path / "run")
    write_comparison(compare({"base": base, "closed": closed}, division="Iowa"), tmp_path / "comparison")
    with opened(tmp_path / "run/report.html", browser) as visit:
        assert_sound(visit, least_charts=9)
        assert_same_charts(visit.page, charts(base))
        (*shapes, states, marks), curve = (view["traces"] for view in visit.page.evaluate(DRAWN)[2:4])
        made = base.production_mgal.values[0]
        assert states["hovertext"][1] == f"Iowa<br>{made[1]:,.0f} million gal/yr"
        # California makes nothing and has the palest green, and Iowa makes most and has the darkest.
        assert [shapes[0]["fillcolor"], shapes[-2]["fillcolor"]] == ["#edf8e9", "#005a32"]
        assert len(marks["x"]) == 3 and all(
            "(estimate)" in text for text in marks["hovertext"] + curve[0]["hovertext"]
        )
        assert {MARKUP, "Small"} <= set(visit.page.locator(".bartext").all_text_contents())
        assert visit.page.locator("img").count() == 0
    with opened(tmp_path / "comparison/report.html", browser) as visit:
        assert visit.page.locator("h2").first.inner_text() == "Iowa"
        visit.page.get_by_label("Figure").select_option("Capacity")
        assert_sound(visit, least_charts=9)
        assert visit.page.evaluate(DRAWN)[2]["traces"][-2]["hovertext"][1] == "Iowa<br>-200 million gal/yr"
        assert MARKUP in visit.page.inner_text("body") and visit.page.locator("img").count() == 0
        visit.page.set_viewport_size(PHONE)
        assert visit.page.locator(".view").first.bounding_box()["y"] < 1750
        changes = visit.page.evaluate(CHANGES)
        assert changes and all(right <= PHONE["width"] and has_unit for right, has_unit in changes)


def test_a_sweep_draws_its_response_its_target_and_its_answer(browser, tmp_path):
    # The price is the input itself, so the answer is the target.
    vary = "corn_market.usd_per_bu=3:5:3"
    swept = sweep(write_small_case(tmp_path / "small"), vary=vary, target="corn_price>=4.4")
    swept.write(tmp_path / "sweep")
    with opened(tmp_path / "sweep/report.html", browser) as visit:
        (chart,) = assert_sound(visit, least_charts=1)
        assert "Baseline corn price (2030 $/bu)" in chart["titles"]
        (line,) = visit.page.evaluate(DRAWN)[0]["traces"]
        assert line["x"] == pytest.approx([3, 4, 4.4, 4.4, 5], abs=1e-3)
        assert line["y"] == pytest.approx(line["x"], abs=1e-4)
        assert line["marker"]["symbol"].index("diamond") == 3
        assert {"Target", "Met at about 4.40"} <= set(visit.page.locator(".view text").all_text_contents())


def test_users_names_stay_text_on_every_page(browser, own_case, tmp_path):
    for name, old in (("divisions.csv", "Pacific"), ("case.toml", "plants of 2024")):
        (own_case / name).write_text((own_case / name).read_text().replace(old, MARKUP))
    named = load_case(own_case, overrides={"last_year": 2025})
    results = project(named)
    dearer = project(changed(named, {"corn_market.usd_per_bu*": 1.2, "mandates.volume_mgal": 0}))
    write_results(results, tmp_path / "run")
    write_comparison(compare({"base": results, MARKUP: dearer}), tmp_path / "comparison")
    trace(named, years=named.years[:2], range=(0.9, 1.1), steps=3).write(tmp_path / "trace")
    run_ensemble(named, draws=12, workers=1, out=tmp_path / "ensemble")
    for folder in ("run", "comparison", "trace", "ensemble"):
        with opened(tmp_path / folder / "report.html", browser) as visit:
            use_every_control(visit.page)
            assert_sound(visit, least_charts=3)
            assert MARKUP in visit.page.inner_text("body")
            assert visit.page.locator("img").count() == 0
