"""The tables and charts that several sections of a comparison's report are made of."""

from collections.abc import Sequence
from dataclasses import replace

from nems_ethanol.core.schema import NATION
from nems_ethanol.reports.charts import Trace, line, over_time
from nems_ethanol.reports.page import Control, Panel, TextTable, View, merged, number
from nems_ethanol.results.compare.comparison import Comparison
from nems_ethanol.results.figures import (
    FIGURES,
    place_names,
)

BASE_GREY = "#aaaaaa"


def runs_table(comparison: Comparison, first: Sequence[str], rows: Sequence[Sequence[str]]) -> TextTable:
    return TextTable([*first, *(each.run.name for each in comparison.scenarios)], rows, left=2)


def means_table(comparison: Comparison, names: Sequence[str]) -> TextTable:
    rows = [
        [
            FIGURES[name].title,
            FIGURES[name].unit_in(comparison.dollar_year),
            number(comparison.base.figures[name][NATION].mean(), FIGURES[name].decimals),
            *(
                number(each.mean_change(name), FIGURES[name].decimals, signed=True)
                for each in comparison.scenarios
            ),
        ]
        for name in names
    ]
    return runs_table(comparison, ["Mean a year", "Unit", "Base"], rows)


def changes_panel(comparison: Comparison, names: Sequence[str]) -> Panel:
    views = [
        over_time(
            f"{FIGURES[name].title}: change",
            f"Change ({FIGURES[name].unit_in(comparison.dollar_year)})",
            [line(each.run.name, each.changes[name], at) for at, each in enumerate(comparison.scenarios)],
            chart_height(comparison),
        )
        for name in names
    ]
    is_national = len(comparison.base.figures[names[0]]) == 1
    control = division_control(comparison, is_national)
    return Panel([control], views, {"years": comparison.years}, columns=2)


def levels_panel(comparison: Comparison, names: Sequence[str]) -> Panel:
    views = [_levels_view(comparison, name) for name in names]
    return Panel([division_control(comparison)], views, {"years": comparison.years}, columns=2)


def _levels_view(comparison: Comparison, name: str) -> View:
    """Each run's figure over the base's. The axis need not reach zero, or the gap could not be seen."""
    base, figure = comparison.base, FIGURES[name]
    traces: list[Trace] = [{**line(base.name, base.figures[name]), "line": {"color": BASE_GREY, "width": 4}}]
    traces += [line(run.name, run.figures[name], at) for at, run in enumerate(comparison.runs[1:])]
    unit = figure.unit_in(comparison.dollar_year)
    view = over_time(f"{figure.title}, beside the base", unit, traces, chart_height(comparison))
    return replace(view, layout=merged(view.layout, {"yaxis": {"rangemode": "normal"}}))


def chart_height(comparison: Comparison) -> int:
    """Room for a line of the legend for each run."""
    return 340 + 20 * len(comparison.scenarios)


def division_control(comparison: Comparison, is_national: bool = False) -> Control:
    places = place_names(comparison.base.results)
    return (
        Control("Division", places[:1])
        if is_national
        else Control("Division", places, comparison.terms.place)
    )


def run_control(comparison: Comparison) -> Control:
    return Control("Run", [each.run.name for each in comparison.scenarios])
