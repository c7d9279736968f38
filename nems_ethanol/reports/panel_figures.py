"""A panel's views as Plotly figures, for one choice of its controls.

Data, layouts and styles are the page's own. Only the picking of steps and years is done again here, as
templates/panels.js does it in the browser. A test holds the two to the same traces.
"""

from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from typing import TYPE_CHECKING, Any

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.reports.charts import Trace, volume_text
from nems_ethanol.reports.page import Layout, Panel, View, label, number, plotly_figure
from nems_ethanol.reports.prose import usd

if TYPE_CHECKING:
    import plotly.graph_objects as go

PanelData = Mapping[str, Any]
StepColumns = dict[str, Floats]
# The price axis is fitted to this share of the volume, and reaches this many times as high.
BULK, HEADROOM = 0.9, 1.4


def view_figure(panel: Panel, view: View, chosen: Sequence[int]) -> "go.Figure":
    traces, layout = view_content(panel, view, chosen)
    return plotly_figure(layout, traces)


def view_content(panel: Panel, view: View, chosen: Sequence[int]) -> tuple[list[dict[str, Any]], Layout]:
    """Traces and layout, which Plotly has not checked and which may hold NumPy's arrays and numbers.

    `chosen` has a position for each control.
    """
    layout = deepcopy(view.layout)
    choice = ", ".join(label(control.options[at]) for control, at in zip(panel.controls, chosen, strict=True))
    layout["title"]["subtitle"] = {"text": choice, "font": {"size": 12, "color": "#555555"}}
    traces = _KINDS[view.kind](panel.data, chosen, view.traces, layout)
    return [dict(trace) for trace in traces], layout


def _series(data: PanelData, chosen: Sequence[int], traces: Sequence[Trace], layout: Layout) -> list[Trace]:
    years = np.asarray(data["years"])
    span = years[-1] - years[0]
    layout["xaxis"] |= {"tickformat": "d", "range": [years[0] - 0.7, years[-1] + 0.7]}
    if span < 8:
        layout["xaxis"]["dtick"] = 1
    mode = {"mode": "lines+markers" if span < 2 else "lines"}
    return [
        {
            **({} if each.get("type") == "bar" else mode),
            **each,
            "x": years,
            "y": np.asarray(each["y"])[*chosen],
        }
        for each in traces
    ]


def _frames(data: PanelData, chosen: Sequence[int], traces: Sequence[Trace], layout: Layout) -> list[Trace]:
    frame = data["frames"][chosen[0]]
    layout["annotations"] = frame["annotations"]
    return [*traces, *frame["traces"]]


def _chosen_steps(data: PanelData, chosen: Sequence[int], layout: Layout) -> tuple[StepColumns, float]:
    """With the quantity at which they end, to which the layout is fitted."""
    place, year = chosen
    columns = {name: column.values for name, column in data["steps"][year].items()}
    steps = _where(columns, (columns["place"] == place) | (place == 0))
    end = float(steps["quantity"].sum()) or 1.0
    layout["xaxis"]["range"] = [0, end * 1.01]
    layout["annotations"] = [] if len(steps["quantity"]) else [data["no_supply"]]
    return steps | {"start": steps["quantity"].cumsum() - steps["quantity"]}, end


def _where(steps: StepColumns, kept: np.ndarray) -> StepColumns:
    return {name: values[kept] for name, values in steps.items()}


def _bars(steps: StepColumns, width: str, height: str, style: Trace) -> dict[str, Any]:
    return {**style, "x": steps["start"], "width": steps[width], "y": steps[height]}


def _bulk_height(heights: Floats, quantities: Floats) -> float:
    order = heights.argsort(kind="stable")
    below = quantities[order].cumsum() - quantities[order]
    return float(heights[order][below < BULK * quantities.sum()].max(initial=0.1))


def _fit_height(
    data: PanelData, layout: Layout, steps: StepColumns, top: float, notes: Sequence[str] = ()
) -> None:
    """The steps reach from `low` to `high`. Those that pass `top` are cut off, and the chart says so."""
    above = steps["high"] > top
    layout["yaxis"]["range"] = [1.05 * float(steps["low"][~above].min(initial=0)), top]
    if above.any():
        gallons, dearest = volume_text(steps["quantity"][above].sum()), usd(steps["high"].max())
        notes = [f"Above the scale: {gallons} million gallons, up to {dearest}", *notes]
    if notes:
        layout["annotations"].append({**data["marks"]["above"], "text": "<br>".join(notes)})


def _curve(data: PanelData, chosen: Sequence[int], styles: Sequence[Trace], layout: Layout) -> list[Trace]:
    (place, year), (steps, end) = chosen, _chosen_steps(data, chosen, layout)
    traces: list[Trace] = []
    for technology, style in enumerate(styles):
        own = _where(steps, steps["technology"] == technology)
        hovers = [
            f"{data['places'][at]}, {style['running']['name']}<br>{usd(price)} a gallon<br>"
            f"{volume_text(made)} of {volume_text(quantity)} million gallons run"
            for at, price, made, quantity in zip(
                own["place"], own["price"], own["production"], own["quantity"], strict=True
            )
        ]
        running, named = _where(own, own["production"] > 0), {}
        if names := data.get("names"):
            hovers = [
                f"{names[at]} (estimate)<br>{text}" for at, text in zip(own["name"], hovers, strict=True)
            ]
            named = {
                "text": [
                    names[at] * bool(size > end / 90)
                    for at, size in zip(running["name"], running["quantity"], strict=True)
                ]
            }
        traces.append(_bars(own, "quantity", "price", style["unused"]) | {"hovertext": hovers})
        traces.append(_bars(running, "production", "price", style["running"]) | named)

    # A shortage's price would flatten the curve, so it is pinned to the top of the chart.
    price, made, premium = data["price"][place][year], data["production"][place][year], data["premium"][year]
    bulk, marks = _bulk_height(steps["price"], steps["quantity"]), data["marks"]
    off_scale = len(steps["price"]) > 0 and price > steps["price"].max(initial=3 * bulk)
    shown = 1.1 * bulk if off_scale else price
    top, notes = HEADROOM * max(bulk, float(shown)), []
    if not off_scale:
        traces.append({**marks["price" if place else "mean_price"], "x": [0, end], "y": [price] * 2})
    if not off_scale and premium > 0:
        if price + premium > top:
            notes.append(f"{marks['premium']['name']}, the price is {usd(price + premium)}")
        else:
            traces.append({**marks["premium"], "x": [0, end], "y": [price + premium] * 2})
    reach = {"low": np.minimum(steps["price"], shown), "high": steps["price"]}
    _fit_height(data, layout, steps | reach, top, notes)
    traces.append({**marks["off_scale" if off_scale else "point"], "x": [made], "y": [shown]})
    text = f"{volume_text(made)} million gallons at {usd(price)}{' (off the scale)' * bool(off_scale)}"
    anchor = "right" if made > end / 2 else "left"
    layout["annotations"].append({**marks["note"], "x": made, "y": shown, "xanchor": anchor, "text": text})
    return [trace for trace in traces if len(trace["x"])]


def _stack(data: PanelData, chosen: Sequence[int], terms: Sequence[Trace], layout: Layout) -> list[Trace]:
    steps, _ = _chosen_steps(data, chosen, layout)
    traces: list[Trace] = [
        _bars(steps, "quantity", each["term"], each["style"])
        | {"hovertext": [f"{each['style']['name']}: {usd(value)}" for value in steps[each["term"]]]}
        for each in terms
    ]
    values = np.array([steps[each["term"]] for each in terms])
    reach = {"low": values.clip(max=0).sum(axis=0), "high": values.clip(min=0).sum(axis=0)}
    _fit_height(data, layout, steps | reach, HEADROOM * _bulk_height(reach["high"], steps["quantity"]))
    edges = np.column_stack([steps["start"], steps["start"] + steps["quantity"]]).ravel()
    return [*traces, {**data["marks"]["step_price"], "x": edges, "y": steps["price"].repeat(2)}]


def _shaded(data: PanelData, chosen: Sequence[int], *_: object) -> list[Trace]:
    figure, frame, styles, states, plants = (
        data["figures"][chosen[0]],
        chosen[1],
        *(data[name] for name in ("styles", "states", "plants")),
    )
    values, colours, marker = figure["values"].values[frame], figure["colours"], figure["marker"]
    bands = np.clip(
        len(colours) * (values - marker["cmin"]) / (marker["cmax"] - marker["cmin"]), 0, len(colours) - 1
    )
    fills = [styles["no_figure"] if np.isnan(band) else colours[int(band)] for band in bands]

    def text(value: float, of: PanelData) -> str:
        return number(value, of["decimals"], data["signed"])

    of_states = [
        f"{name}<br>" + ("no figure" if np.isnan(value) else f"{text(value, figure)} {figure['unit']}")
        for name, value in zip(states["names"], values, strict=True)
    ]
    of_plants = [
        f"{name} (estimate)"
        + "".join(
            f"<br>{each['title']}: {text(each['values'].values[frame, at], each)}"
            for each in plants["figures"]
        )
        for at, name in enumerate(plants["names"])
    ]
    return [
        *(
            {**styles["land"], "x": each["x"], "y": each["y"], "fillcolor": fills[each["place"]]}
            for each in data["shapes"]
        ),
        {**styles["states"], "x": states["x"], "y": states["y"], "hovertext": of_states}
        | {"marker": marker | {"color": np.nan_to_num(values)}},
        {**styles["plants"], **plants["trace"], "hovertext": of_plants},
    ]


_KINDS: dict[str, Callable[[PanelData, Sequence[int], Sequence[Trace], Layout], list[Trace]]] = {
    "series": _series,
    "frames": _frames,
    "curve": _curve,
    "stack": _stack,
    "shaded": _shaded,
}
