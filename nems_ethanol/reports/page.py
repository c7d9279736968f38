"""Self-contained HTML pages: prose, tables and Plotly charts that work offline.

Importing Plotly and checking its layouts takes longer than a projection, so a `Panel` needs neither.
"""

import base64
import html
import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, Union

import jinja2
import numpy as np
import pandas as pd

if TYPE_CHECKING:
    import plotly.graph_objects as go

Layout: TypeAlias = dict[str, Any]

# Paul Tol's muted scheme, which colour-blind readers can tell apart.
COLOURS = ("#332288", "#CC6677", "#117733", "#88CCEE", "#DDCC77", "#882255", "#44AA99", "#999933", "#AA4499")

_FOLDER = Path(__file__).parent / "templates"
TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(_FOLDER),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
# A short cell stays on one line, and a longer one is kept from being squeezed to a word a line.
TEMPLATES.filters["width_class"] = lambda cell: (
    "short" if (size := len(str(cell))) <= 22 else "long" if size <= 90 else "passage"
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
    """Formatted cells. The first `left` columns are flush left, and the `marked` rows stand out.

    On a phone, the other flush-left columns go under the first, to leave room for the numbers.
    """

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
    """The layout of an empty chart, which the function `kind` of templates/panels.js fills."""

    kind: str
    layout: Layout
    traces: Sequence[Mapping[str, Any]] = ()


@dataclass(frozen=True)
class Packed:
    """A long column of a panel's data, good to seven digits. Writing numbers as text is far slower."""

    values: np.ndarray


@dataclass(frozen=True)
class Panel:
    """Charts that are redrawn from `data` when a control changes. Pass users' text in it through `label`."""

    controls: Sequence[Control]
    views: Sequence[View]
    data: Mapping[str, Any]
    columns: int = 1


Block: TypeAlias = Union[str, pd.DataFrame, "go.Figure", Notice, Tiles, TextTable, Panel]


@dataclass(frozen=True)
class Section:
    """A heading and its blocks in order: a text is a paragraph, a DataFrame a table, a Figure a chart."""

    heading: str
    blocks: Sequence[Block] = field(default_factory=tuple)


def label(text: object) -> str:
    """Users' text for a chart. Plotly reads tags in its labels, so they are escaped."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;")


def chart_layout(title: str, x_title: str, y_title: str) -> Layout:
    """The project's style. Give each axis title its unit."""
    axis = {"gridcolor": "#e6e6e6", "zerolinecolor": "#999999", "automargin": True}
    return {
        "colorway": COLOURS,
        "title": {"text": label(title), "x": 0, "xref": "paper", "font": {"size": 15}},
        "xaxis": {"title": {"text": label(x_title), "standoff": 8}, **axis},
        "yaxis": {"title": {"text": label(y_title), "standoff": 8}, **axis},
        "font": {"family": "system-ui, sans-serif", "size": 13, "color": "#222222"},
        "margin": {"l": 70, "r": 20, "t": 50, "b": 55},
        "height": 400,
    }


def merged(layout: Mapping[str, Any], changes: Mapping[str, Any]) -> Layout:
    """A copy with `changes`, in which a nested dictionary changes only the keys that it has."""
    nested = {
        key: merged(layout[key], value)
        for key, value in changes.items()
        if isinstance(value, dict) and key in layout
    }
    return {**layout, **changes, **nested}


def plotly_figure(layout: Layout, traces: Sequence[Mapping[str, Any]] = ()) -> "go.Figure":
    import plotly.graph_objects as go

    return go.Figure(list(traces), {"template": "none"} | layout)


def chart(title: str, x_title: str, y_title: str) -> "go.Figure":
    """An empty chart with `chart_layout`."""
    return plotly_figure(chart_layout(title, x_title, y_title))


def write_page(path: Path, title: str, subtitle: str, sections: Sequence[Section]) -> None:
    """Write one HTML file that needs no network."""
    rendered = [(section.heading, [_block(block) for block in section.blocks]) for section in sections]
    template = TEMPLATES.get_template("page.html")
    scripts = {name: (_FOLDER / name).read_text(encoding="utf-8") for name in ("fitting.js", "panels.js")}
    page = template.render(title=title, subtitle=subtitle, sections=rendered, scripts=scripts)
    # Users' text is escaped, so the first empty script is the template's own. Plotly is copied in as bytes.
    head, _, rest = page.encode("utf-8", "backslashreplace").partition(b"<script></script>")
    with path.open("wb") as file:
        file.writelines((head, b"<script>", _plotly_script(), b"</script>", rest))


def _plotly_script() -> bytes:
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("No module named 'plotly'", name="plotly")
    return (Path(package.origin).parent / "package_data" / "plotly.min.js").read_bytes()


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
        return _table(block, numeric)
    if isinstance(block, pd.DataFrame):
        numeric = [pd.api.types.is_numeric_dtype(dtype) for dtype in block.dtypes]
        rows = [[_cell(value) for value in row] for row in block.itertuples(index=False)]
        return _table(TextTable(list(block.columns), rows), numeric)
    if isinstance(block, Panel):
        views = [{"kind": view.kind, "layout": view.layout, "traces": view.traces} for view in block.views]
        content = {"views": views, "data": block.data}
        text = json.dumps(content, default=_array_as_json, allow_nan=False, separators=(",", ":"))
        return {"kind": "panel", "json": _inside_script(text), **vars(block)}
    return {"kind": "chart", "json": _inside_script(block.to_json())}


def _table(table: TextTable, numeric: list[bool]) -> dict[str, object]:
    folded = range(1, numeric.index(True) if any(numeric) else 0)
    names = {at: "" if table.columns[at] == "Unit" else f"{table.columns[at]}: " for at in folded}
    below = ["\n".join(f"{names[at]}{row[at]}" for at in folded if row[at]) for row in table.rows]
    return {"kind": "table", "numeric": numeric, "folded": folded, "below": below, **vars(table)}


def _array_as_json(array: np.ndarray | Packed) -> object:
    if isinstance(array, Packed):
        return {"float32": base64.b64encode(array.values.astype("<f4").tobytes()).decode()}
    has_gaps = array.dtype.kind == "f" and np.isnan(array).any()
    return (np.where(np.isnan(array), np.array(None), array) if has_gaps else array).tolist()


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
