"""The page's web application: what it answers, and to whom."""

import io
import traceback
from pathlib import Path
from typing import Any

import flask
from dash import ClientsideFunction, Dash, Input, Output, State, no_update

from nems_ethanol.errors import InputError, SolverError
from nems_ethanol.serve import layout
from nems_ethanol.serve.address import MAP, YEAR, Choices, read_address
from nems_ethanol.serve.figures import CHARTS, page_charts
from nems_ethanol.serve.what_if import SCENARIO_FILE, WhatIf

HOST = "127.0.0.1"
_ARCHIVE = "comparison.zip"
_LARGEST_REQUEST_BYTES = 100_000


def application(model: WhatIf) -> flask.Flask:
    server = flask.Flask(__name__, static_folder=None)
    # Another site could point its own name at this computer, and then read the page as its own.
    server.config.update(TRUSTED_HOSTS=[HOST, "localhost"], MAX_CONTENT_LENGTH=_LARGEST_REQUEST_BYTES)
    assets = str(Path(__file__).with_name("assets"))
    app = Dash(__name__, server=False, title=layout.TITLE, update_title="", assets_folder=assets)
    app.init_app(server)
    app.layout = layout.page(model)
    _follow_the_address(app, model)
    _answer(app, model)
    _offer_downloads(server, model)
    return server


def _follow_the_address(app: Dash, model: WhatIf) -> None:
    """The address sets the controls once. From then on assets/page.js writes them into it."""
    controls = [(layout.control(name), "value") for name in model.settings]

    @app.callback(
        Output("address-problems", "children"),
        *(Output(*each) for each in controls),
        Input("address", "search"),
    )
    def set_controls(query: object) -> list[Any]:
        choices, problems = read_address(query, model.settings)
        return [layout.notice("Part of the address was left out.", problems), *choices.values()]

    def in_the_browser(function: str, *dependencies: Any) -> None:
        app.clientside_callback(ClientsideFunction("whatIf", function), *dependencies)

    in_the_browser(
        "wanted", Output("wanted", "data"), *(Input(*each) for each in controls), State("usual", "data")
    )
    in_the_browser(
        "asked",
        Output("asked", "data"),
        Input("wanted", "data"),
        Input("busy", "data"),
        State("asked", "data"),
    )
    in_the_browser("staleness", Output("page", "className"), Input("wanted", "data"), Input("shown", "data"))


def _answer(app: Dash, model: WhatIf) -> None:
    outputs = [
        *(Output(name, "children") for name in ("tiles", "story")),
        *(Output(f"{name}-link", "href") for name in ("scenario", "comparison")),
        *(Output(f"heading-{name}", "children") for name in CHARTS),
        *(Output(f"chart-{name}", "figure") for name in CHARTS),
        Output("shown", "data"),
    ]
    while_solving = [(Output("busy", "data"), True, False), (Output("status", "children"), "Solving...", "")]

    def refusal(error: Exception) -> list[Any]:
        heading = "These settings cannot be solved, so any figures below are for earlier ones."
        lines = str(error)
        if not isinstance(error, InputError | SolverError):
            traceback.print_exception(error)
            lines = "That is a fault of nems-ethanol. The terminal that started the page has the details."
        return [layout.notice(heading, lines.splitlines()), *[no_update] * len(outputs)]

    @app.callback(
        Output("problems", "children"),
        *outputs,
        Input("asked", "data"),
        running=while_solving,
        on_error=refusal,
    )
    def redraw(query: object) -> list[Any]:
        choices = _checked(query, model)
        comparison = model.comparison(choices)
        headings, figures = zip(*page_charts(comparison, int(choices[YEAR]), str(choices[MAP])), strict=True)
        links = (f"/{file}{query or ''}" for file in (SCENARIO_FILE, _ARCHIVE))
        return [[], layout.tiles(comparison), layout.story(comparison), *links, *headings, *figures, query]


def _checked(query: object, model: WhatIf) -> Choices:
    choices, problems = read_address(query, model.settings)
    if problems:
        raise InputError(*problems)
    return choices


def _offer_downloads(server: flask.Flask, model: WhatIf) -> None:
    def choices() -> Choices:
        return _checked(flask.request.query_string.decode(errors="replace"), model)

    def sent(content: bytes, name: str) -> flask.Response:
        return flask.send_file(io.BytesIO(content), as_attachment=True, download_name=name)

    @server.get(f"/{SCENARIO_FILE}")
    def scenario() -> flask.Response:
        return sent(model.scenario_text(choices()).encode(), SCENARIO_FILE)

    @server.get(f"/{_ARCHIVE}")
    def comparison() -> flask.Response:
        return sent(model.comparison_archive(choices()), _ARCHIVE)

    @server.errorhandler(InputError)
    @server.errorhandler(SolverError)
    def refusal(error: Exception) -> flask.Response:
        return flask.Response(str(error), 400, {"X-Content-Type-Options": "nosniff"}, mimetype="text/plain")
