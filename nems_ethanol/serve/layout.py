"""What the page is made of. Dash sets every string as text, never as markup."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from dash import dcc, html

from nems_ethanol.core.checks import year_spans
from nems_ethanol.reports.comparison.change_tables import level_text
from nems_ethanol.reports.comparison.opening import UNSIGNED_NOTE, opening, quoted_change
from nems_ethanol.results.compare.comparison import Comparison
from nems_ethanol.results.compare.conclusions import conclusions
from nems_ethanol.results.figures import FIGURES
from nems_ethanol.serve.address import MAP, PRESET, YEAR
from nems_ethanol.serve.figures import CHARTS
from nems_ethanol.serve.levers import PageLever, shipped_levers
from nems_ethanol.serve.what_if import MAPPED, WhatIf

TITLE = "US ethanol: what if?"
TILES = {
    "production_mgal": "Production",
    "consumption_mgal": "US use",
    "delivered_price": "Ethanol",
    "corn_price": "Corn",
    "rin_price": "D6 RIN",
    "treasury_cost_musd": "Treasury's cost",
}
# Plotly's tools are left out: one of them would upload the chart.
_GRAPH: Any = {"displayModeBar": False}
_NOTE = (
    f"{UNSIGNED_NOTE} The same goes for a grey bar. Levers act on top of the scenario that you start "
    "from. The figures rest on assumptions, such as the mandates after 2027. To see which signs hold under "
    "others, run the scenario file and give the run to nems-ethanol compare --stress."
)


def control(name: str) -> str:
    return f"set-{name}"


def page(model: WhatIf) -> html.Div:
    case = model.case
    about = f"The baseline is the case {case.name}. {case.settings.description}".strip().rstrip(".")
    usual = {name: setting.usual for name, setting in model.settings.items()}
    stores = [dcc.Store(id=name) for name in ("wanted", "asked", "shown", "busy")]
    return html.Div(
        [
            html.Header([html.H1(TITLE), html.P(f"{about}.")]),
            html.Div([html.Div(id="tiles"), html.P(id="status", role="status")], id="strip"),
            html.Div([html.Div(id="address-problems"), html.Div(id="problems")], id="notices", role="alert"),
            html.Aside(_controls(model)),
            html.Main(_answer(model), id="answer"),
            *(dcc.Location(id="address"), dcc.Store(id="usual", data=usual), *stores),
        ],
        id="page",
    )


def _controls(model: WhatIf) -> list[Any]:
    presets = [{"value": "", "label": "The baseline"}] + [
        {"value": name, "label": name, "title": each.content.description}
        for name, each in model.presets.items()
    ]
    parts: list[Any] = [_menu(model, PRESET, "Start from", presets)]
    for group, levers in groupby(model.levers.items(), lambda each: each[1].group):
        parts += [html.H2(group), *(_slider(name, lever) for name, lever in levers)]
    if lacking := [each.title for name, each in shipped_levers().items() if name not in model.levers]:
        parts.append(
            html.P(f"This case has no use for these levers: {'; '.join(lacking)}.", className="note")
        )
    return [*parts, html.A("Reset all", href="/", className="button")]


def _slider(name: str, lever: PageLever) -> html.Fieldset:
    slider = dcc.Slider(
        lever.minimum, lever.maximum, lever.step, None, lever.rest, id=control(name), included=False
    )
    return html.Fieldset(
        [html.Legend([html.B(lever.title), html.Small(lever.hint)]), slider], id=f"lever-{name}"
    )


def _menu(model: WhatIf, name: str, title: str, options: Any) -> html.Div:
    menu = dcc.Dropdown(options, model.settings[name].usual, clearable=False, id=control(name))
    return html.Div([html.Label(title, htmlFor=control(name)), menu], className="menu")


def _answer(model: WhatIf) -> list[Any]:
    menus = {
        "curve": _menu(model, YEAR, "Year", list(model.case.years)),
        "map": _menu(model, MAP, "Figure", {name: FIGURES[name].title for name in MAPPED}),
    }
    charts = [
        html.Section(
            [html.H2(id=f"heading-{name}"), menus.get(name), dcc.Graph(id=f"chart-{name}", config=_GRAPH)],
            id=f"section-{name}",
        )
        for name in CHARTS
    ]
    downloads = [
        html.A("Download the scenario file", id="scenario-link", className="button"),
        html.A("Download the comparison", id="comparison-link", className="button"),
    ]
    return [
        html.Div(id="story"),
        html.Div(downloads, id="downloads"),
        html.Div(charts, id="charts"),
        html.P(_NOTE, className="note"),
    ]


def tiles(comparison: Comparison) -> list[Any]:
    memo = comparison.memo
    found = conclusions(memo.base, memo.scenarios[0])
    cells = [
        html.Div(
            [
                html.Span(title),
                html.B(quoted_change(name, found[name]), className="change"),
                html.Span(level_text(name, found[name].base + found[name].change), className="level"),
                html.Small(FIGURES[name].unit.replace("USD", "$")),
            ],
            id=f"tile-{name}",
        )
        for name, title in TILES.items()
    ]
    return [
        html.P(f"Change and new level: means of {year_spans(memo.years)}, in {memo.dollar_year} dollars"),
        *cells,
    ]


def story(comparison: Comparison) -> list[html.P]:
    (scenario,) = comparison.scenarios
    texts = opening(comparison, scenario) if scenario.inputs else ["This is the baseline. Move a lever."]
    return [*map(html.P, texts), *(html.P(each, className="warning") for each in comparison.warnings())]


def notice(heading: str, lines: Sequence[object]) -> list[html.Div]:
    return [html.Div([html.B(heading), *(html.P(str(line)) for line in lines)], className="notice")] * bool(
        lines
    )
