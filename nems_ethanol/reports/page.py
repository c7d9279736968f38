"""Self-contained HTML pages: prose, tables and Plotly charts that work offline."""

import html
import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

import jinja2
import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

# Paul Tol's muted scheme, which colour-blind readers can tell apart.
COLOURS = ("#332288", "#CC6677", "#117733", "#88CCEE", "#DDCC77", "#882255", "#44AA99", "#999933", "#AA4499")

TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


@dataclass(frozen=True)
class Notice:
    """Something the reader must not miss."""

    heading: str
    lines: Sequence[str]


@dataclass(frozen=True)
class Tiles:
    """Headline figures, each a name, a formatted value and a note."""

    tiles: Sequence[tuple[str, str, str]]


@dataclass(frozen=True)
class TextTable:
    """Formatted cells. The first `left` columns are flush left, and the `marked` rows stand out."""

    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    left: int = 1
    marked: Collection[int] = ()


@dataclass(frozen=True)
class Control:
    name: str
    options: Sequence[object]
    selected: int = 0


@dataclass(frozen=True)
class View:
    """An empty `chart`, which the function `kind` of templates/panels.js fills in the browser."""

    kind: str
    frame: go.Figure
    traces: Sequence[Mapping[str, Any]] = ()


@dataclass(frozen=True)
class Panel:
    """Charts that are redrawn from `data` when a control changes. Pass users' text in it through `label`."""

    controls: Sequence[Control]
    views: Sequence[View]
    data: Mapping[str, Any]
    columns: int = 1


Block: TypeAlias = str | pd.DataFrame | go.Figure | Notice | Tiles | TextTable | Panel


@dataclass(frozen=True)
class Section:
    """A heading and its blocks in order: a text is a paragraph, a DataFrame a table, a Figure a chart."""

    heading: str
    blocks: Sequence[Block] = field(default_factory=tuple)


def label(text: object) -> str:
    """Users' text for a chart. Plotly reads tags in its labels, so they are escaped."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;")


def chart(title: str, x_title: str, y_title: str) -> go.Figure:
    """An empty chart in the project's style. Give each axis title its unit."""
    axis = {"gridcolor": "#e6e6e6", "zerolinecolor": "#999999", "automargin": True}
    return go.Figure(
        layout={
            "template": "none",
            "colorway": COLOURS,
            "title": {"text": label(title), "x": 0, "xref": "paper", "font": {"size": 15}},
            "xaxis": {"title": {"text": label(x_title), "standoff": 8}, **axis},
            "yaxis": {"title": {"text": label(y_title), "standoff": 8}, **axis},
            "font": {"family": "system-ui, sans-serif", "size": 13, "color": "#222222"},
            "margin": {"l": 70, "r": 20, "t": 50, "b": 55},
            "height": 400,
        }
    )


def write_page(path: Path, title: str, subtitle: str, sections: Sequence[Section]) -> None:
    """Write one HTML file that needs no network."""
    rendered = [(section.heading, [_block(block) for block in section.blocks]) for section in sections]
    template = TEMPLATES.get_template("page.html")
    page = template.render(title=title, subtitle=subtitle, sections=rendered, plotly=get_plotlyjs())
    path.write_text(page, encoding="utf-8", errors="backslashreplace")


def number(value: float, decimals: int, signed: bool = False) -> str:
    """With thousands marked, and no sign on a figure that rounds to zero."""
    rounded = round(float(value), decimals) + 0.0
    return f"{rounded:{'+' if signed and rounded else ''},.{decimals}f}"


def _block(block: Block) -> dict[str, object]:
    if isinstance(block, str):
        return {"kind": "text", "text": block}
    if isinstance(block, Notice | Tiles):
        return {"kind": type(block).__name__.lower(), **vars(block)}
    if isinstance(block, TextTable):
        numeric = [position >= block.left for position in range(len(block.columns))]
        return {"kind": "table", "numeric": numeric, **vars(block)}
    if isinstance(block, pd.DataFrame):
        numeric = [pd.api.types.is_numeric_dtype(dtype) for dtype in block.dtypes]
        rows = [[_cell(value) for value in row] for row in block.itertuples(index=False)]
        return {
            "kind": "table",
            "columns": list(block.columns),
            "numeric": numeric,
            "rows": rows,
            "marked": (),
        }
    if isinstance(block, Panel):
        views = [
            {"kind": view.kind, "layout": view.frame.to_dict()["layout"], "traces": view.traces}
            for view in block.views
        ]
        content = {"views": views, "data": block.data}
        text = json.dumps(
            content, default=lambda array: array.tolist(), allow_nan=False, separators=(",", ":")
        )
        return {"kind": "panel", "json": _inside_script(text), **vars(block)}
    return {"kind": "chart", "json": _inside_script(block.to_json())}


def _inside_script(text: str) -> str:
    # Inside a script element only "<" can end the data early.
    return text.replace("<", "\\u003c")


def _cell(value: object) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, float):
        decimals = 0 if abs(value) >= 1000 else 1 if abs(value) >= 100 else 3
        return number(value, decimals)
    return str(value)
