"""The reports' charts, as the what-if page draws them."""

import html
from typing import Any, NamedTuple

import numpy as np

from nems_ethanol.core.checks import year_spans
from nems_ethanol.core.schema import NATION
from nems_ethanol.reports.comparison.blocks import BASE_GREY, levels_panel
from nems_ethanol.reports.comparison.gains import gains_panel
from nems_ethanol.reports.page import Control, Panel, View, merged
from nems_ethanol.reports.panel_figures import view_content
from nems_ethanol.reports.run.market_panels import curves_panel
from nems_ethanol.reports.run.state_map import shaded_map
from nems_ethanol.results.compare.comparison import Comparison
from nems_ethanol.results.compare.runs import Run
from nems_ethanol.results.figures import FIGURES

LEVELS = ("production_mgal", "delivered_price", "corn_price", "rin_price")
CHARTS = (*LEVELS, "curve", "gains", "map")
LEVEL_HEIGHT, HEIGHT = 270, 480
_SCALE_BELOW = {"orientation": "h", "y": 0, "yanchor": "top", "len": 0.9, "title": {"side": "top"}}


class Chart(NamedTuple):
    """The heading stands outside the figure, where a narrow screen can wrap it."""

    heading: str
    figure: dict[str, Any]


def page_charts(comparison: Comparison, year: int, mapped: str) -> list[Chart]:
    """One for each of CHARTS."""
    levels, gains = levels_panel(comparison, LEVELS), gains_panel(comparison.memo)
    return [
        *(
            _chart(levels, view, [NATION], FIGURES[name].title, LEVEL_HEIGHT)
            for name, view in zip(LEVELS, levels.views, strict=True)
        ),
        _supply_curve(comparison, year),
        _chart(gains, gains.views[0], [0]),
        _map(comparison.memo, mapped),
    ]


def _chart(panel: Panel, view: View, chosen: list[int], heading: str = "", height: int = HEIGHT) -> Chart:
    traces, layout = view_content(panel, view, chosen)
    title = html.unescape(layout.pop("title")["text"])
    layout = merged(layout, {"height": height, "margin": {"t": 12, "r": 10}, "dragmode": False})
    return Chart(heading or title, {"data": traces, "layout": layout})


def _supply_curve(comparison: Comparison, year: int) -> Chart:
    def panel_of(run: Run) -> Panel:
        return curves_panel(run.results, run.figures, [comparison.years.index(year)])

    before, after = map(panel_of, comparison.runs)
    chart = _chart(after, after.views[0], [NATION, 0], f"US supply curve, {year}: pale steps are unused")
    for trace in chart.figure["data"]:
        trace["showlegend"] = not trace["name"].endswith("unused")
    quantity, price = (before.data["steps"][0][name].values for name in ("quantity", "price"))
    outline: dict[str, Any] = {"name": comparison.base.name, "mode": "lines", "hoverinfo": "skip"}
    outline |= {"line": {"color": BASE_GREY, "width": 3, "shape": "vh"}}
    chart.figure["data"].insert(0, outline | {"x": np.r_[0, quantity.cumsum()], "y": np.r_[price[:1], price]})
    return chart


def _map(memo: Comparison, name: str) -> Chart:
    """The mean change, or the baseline's level where nothing changes."""
    base, (scenario,), years = memo.base, memo.scenarios, year_spans(memo.years)
    has_plants = np.any([run.figures["capacity_mgal"][1:].any(axis=1) for run in memo.runs], axis=0)
    for values, is_change in ((scenario.changes[name], True), (base.figures[name], False)):
        means, frames = {name: values.mean(axis=1, keepdims=True)}, Control("Years", [years])
        if panel := shaded_map(base.results, means, frames, {}, has_plants, memo.dollar_year, is_change):
            what = "mean change from the baseline" if is_change else "the baseline's mean"
            chart = _chart(panel, panel.views[0], [0, 0], f"{FIGURES[name].title}: {what}, {years}")
            # On so small a map the plants would hide their states, and the scale would take its width.
            *shapes, regions, _ = chart.figure["data"]
            chart.figure["data"] = [*shapes, merged(regions, {"marker": {"colorbar": _SCALE_BELOW}})]
            return chart
    hidden = {"visible": False}
    return Chart(
        "There is nothing to map", {"data": [], "layout": {"height": 40, "xaxis": hidden, "yaxis": hidden}}
    )
