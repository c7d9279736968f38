"""The run report's charts: supply curves, cost stacks and trends."""

import numpy as np
import xarray as xr

from nems_ethanol.arrays import Floats
from nems_ethanol.core.part import VOLUME
from nems_ethanol.core.schema import NATION
from nems_ethanol.model.supply.curves import CREDIT_TERMS
from nems_ethanol.reports import charts
from nems_ethanol.reports.charts import INK, bars, compact, frame_layout, line, over_time
from nems_ethanol.reports.names import readable
from nems_ethanol.reports.page import COLOURS, Control, Packed, Panel, View, label
from nems_ethanol.results.figures import FIGURES, of_each_step, place_names, summed
from nems_ethanol.results.names import STEP_TECHNOLOGY

# Past this many steps the curves of some years are left out, so that the page stays quick to open.
MAXIMUM_STEPS = 60_000
TERMS = {
    "feedstock_cost": ("Feedstock", charts.SAND),
    "energy_cost": ("Energy", charts.ROSE),
    "operating_cost": ("Operating", charts.CYAN),
    "capital_cost": ("Capital", charts.INDIGO),
    "coproduct_credit": ("Coproducts and power", charts.TEAL),
    "incentive": ("Credits and premiums less carbon price", charts.WINE),
}
_BAR = {"type": "bar", "offset": 0, "textposition": "none", "hoverinfo": "text"}
_LINE = {"mode": "lines", "hoverinfo": "skip"}
_POINT = {"name": "Clearing point", "mode": "markers", "cliponaxis": False, "hoverinfo": "skip"}
_RING = {"color": "white", "size": 12, "line": {"color": INK, "width": 2.5}}
_DASHED = {"color": INK, "width": 1, "dash": "dash"}
# What is drawn over the steps, less its place on the chart.
_MARKS = {
    "price": {**_LINE, "name": "Plant-gate price", "line": _DASHED},
    "mean_price": {**_LINE, "name": "Mean plant-gate price", "line": _DASHED},
    "premium": {**_LINE, "name": "With the cellulosic premium", "line": _DASHED | {"dash": "dot"}},
    "step_price": {**_LINE, "name": "Step price", "line": {"color": INK, "width": 2}},
    "point": {**_POINT, "marker": _RING | {"symbol": "circle"}},
    "off_scale": {**_POINT, "marker": _RING | {"symbol": "triangle-up"}},
    "note": {"showarrow": False, "yshift": 18, "bgcolor": "#ffffffdd"},
    "above": {"showarrow": False, "bgcolor": "#ffffffdd", "align": "left", "font": {"size": 11}}
    | {"xref": "paper", "yref": "paper", "x": 0, "y": 1, "xanchor": "left", "yanchor": "top"},
}
_NO_SUPPLY = {"text": "No supply is offered here", "showarrow": False} | {
    "xref": "paper",
    "yref": "paper",
    "x": 0.5,
    "y": 0.3,
}


def curve_rows(results: xr.Dataset) -> list[int]:
    """The positions of the years whose curves are drawn: all, or as many evenly spaced ones as fit."""
    count = results.sizes["year"]
    steps = max(int((results.variables["step_quantity_mgal"].values > 0).sum()), 1)
    fitting = np.clip(count * MAXIMUM_STEPS // steps, min(count, 2), count)
    return np.linspace(0, count - 1, fitting).round().astype(int).tolist()


def curves_panel(
    results: xr.Dataset,
    figures: dict[str, Floats],
    rows: list[int],
    steps: list[dict[str, Packed]] | None = None,
) -> Panel:
    """For the years at `rows`. `steps` stand in for the market's own."""
    names, unit = place_names(results), _price_unit(results)
    premium = figures["cellulosic_premium"][NATION]
    data = {
        "places": [label(name) for name in names],
        "marks": _MARKS,
        "no_supply": _NO_SUPPLY,
        "steps": steps or _steps(results, rows),
        "price": compact(figures["plant_gate_price"][:, rows]),
        "production": compact(figures["production_mgal"][:, rows]),
        "premium": compact(premium[rows]),
    }
    largest_producer = 1 + int(figures["production_mgal"][1:].sum(axis=1).argmax())
    terms = [
        {"term": term, "style": {**_BAR, "name": name, "marker": {"color": colour}}}
        for term, (name, colour) in TERMS.items()
    ]
    technologies = [
        _technology_styles(name, at) for at, name in enumerate(results.variables["technology"].values)
    ]
    quantity = f"Cumulative supply ({VOLUME})"
    curve = frame_layout("Supply curve and clearing point", quantity, f"Price ({unit})", 460) | {
        "barmode": "overlay"
    }
    return Panel(
        [
            Control("Division", names, largest_producer),
            Control("Year", results.variables["year"].values[rows].tolist()),
        ],
        [
            View("curve", curve, technologies),
            View(
                "stack", frame_layout("Cost stack of the same steps", quantity, f"Cost ({unit})", 460), terms
            ),
        ],
        data,
    )


def _technology_styles(technology: str, position: int) -> charts.Trace:
    name, colour = label(readable(technology)), COLOURS[position % len(COLOURS)]
    pale = "rgba({}, {}, {}, 0.3)".format(*bytes.fromhex(colour[1:]))
    return {
        "unused": {**_BAR, "name": f"{name}, unused", "marker": {"color": pale}},
        "running": {**_BAR, "name": name, "marker": {"color": colour}, "hoverinfo": "skip"},
    }


def _steps(results: xr.Dataset, rows: list[int]) -> list[dict[str, Packed]]:
    """Each year's columns of the steps that have a width, in the order in which a rising price runs them."""

    def values(name: str) -> Floats:
        return results.variables[f"step_{name}"].values

    year, division, step = np.nonzero(values("quantity_mgal")[rows] > 0)
    cells = np.array(rows)[year], division, step
    technology = results.variables[STEP_TECHNOLOGY].values[:, None] == results.variables["technology"].values
    columns = {
        "place": division + 1,
        "technology": technology.argmax(axis=1)[step],
        "quantity": values("quantity_mgal")[cells],
        "production": values("production_mgal")[cells].round(4),
        "price": values("price")[cells],
        **{term: _sign(term) * values(term)[cells] for term in TERMS},
    }
    bid = columns["price"] - of_each_step(results, "feedstock_premium")[cells[0], step]
    unused = 1 - values("production_mgal")[cells] / columns["quantity"]
    by_year = np.split(np.lexsort((unused, bid.round(8), year)), np.searchsorted(year, range(1, len(rows))))
    return [{name: Packed(column[order]) for name, column in columns.items()} for order in by_year]


def trend_panels(results: xr.Dataset, figures: dict[str, Floats]) -> tuple[Panel, Panel]:
    """Production and prices; then costs and blends."""
    unit, made = _price_unit(results), figures["production_mgal"]

    def named(name: str, position: int, colour: str | None = None) -> charts.Trace:
        return line(FIGURES[name].title, np.broadcast_to(figures[name], made.shape), position, colour)

    def by_label(variable: str, axis: str) -> list[charts.Trace]:
        values = results.variables[variable].values
        return [
            bars(readable(name), summed(values[:, :, position]), COLOURS[position % len(COLOURS)])
            for position, name in enumerate(results.variables[axis].values)
            if values[:, :, position].any()
        ]

    prices = ["plant_gate_price", "delivered_price", "rin_price", "plant_margin"]
    prices += ["cellulosic_premium"] * bool(figures["cellulosic_premium"].any())
    running = results.variables["step_production_mgal"].values
    costs = [
        bars(
            name,
            _sign(term)
            * summed((results.variables[f"step_{term}"].values * running).sum(axis=2))
            / np.maximum(made, 1e-9),
            colour,
        )
        for term, (name, colour) in TERMS.items()
    ]
    volumes = [
        *by_label("technology_production_mgal", "technology"),
        named("capacity_mgal", 2, INK),
        named("consumption_mgal", 0, charts.SAND),
    ]
    views = [
        over_time("Production by technology", f"Ethanol ({VOLUME})", volumes),
        over_time("Prices", f"Price ({unit})", [named(name, at) for at, name in enumerate(prices)]),
        over_time("Mean cost of the gallons made", f"Cost ({unit})", costs),
        over_time("Ethanol use by blend", f"Ethanol ({VOLUME})", by_label("ethanol_mgal", "blend")),
    ]
    controls, data = [Control("Division", place_names(results))], {"years": results.variables["year"].values}
    return Panel(controls, views[:2], data, 2), Panel(controls, views[2:], data, 2)


def _sign(term: str) -> int:
    return -1 if term in CREDIT_TERMS else 1


def _price_unit(results: xr.Dataset) -> str:
    return FIGURES["plant_gate_price"].unit_in(results.attrs["dollar_year"])
