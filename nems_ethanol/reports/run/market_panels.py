"""The run report's charts: supply curves, cost stacks, trends and flows."""

import numpy as np
import xarray as xr

from nems_ethanol.arrays import Floats
from nems_ethanol.core.part import VOLUME
from nems_ethanol.core.schema import NATION
from nems_ethanol.model.supply.curves import CREDIT_TERMS
from nems_ethanol.reports import charts
from nems_ethanol.reports.charts import INK, bars, compact, frame_layout, line, over_time
from nems_ethanol.reports.page import COLOURS, Control, Packed, Panel, View, label
from nems_ethanol.results.figures import FIGURES, of_each_step, place_names, summed
from nems_ethanol.results.names import STEP_TECHNOLOGY

# Past this many steps the curves of some years are left out, so that the page stays quick to open.
MAXIMUM_STEPS = 60_000
SMALLEST_FLOW_MGAL = 0.05
TERMS = {
    "feedstock_cost": ("Feedstock", charts.SAND),
    "energy_cost": ("Energy", charts.ROSE),
    "operating_cost": ("Operating", charts.CYAN),
    "capital_cost": ("Capital", charts.INDIGO),
    "coproduct_credit": ("Coproducts and power", charts.TEAL),
    "incentive": ("Credits and premiums less carbon price", charts.WINE),
}


def curve_rows(results: xr.Dataset) -> list[int]:
    """The positions of the years whose curves are drawn: all, or as many evenly spaced ones as fit."""
    count = results.sizes["year"]
    steps = max(int((results["step_quantity_mgal"].values > 0).sum()), 1)
    fitting = np.clip(count * MAXIMUM_STEPS // steps, min(count, 2), count)
    return np.linspace(0, count - 1, fitting).round().astype(int).tolist()


def curves_panel(results: xr.Dataset, figures: dict[str, Floats]) -> Panel:
    rows, names, unit = curve_rows(results), place_names(results), _price_unit(results)
    premium = figures["cellulosic_premium"][NATION]
    step_premium = of_each_step(results, "feedstock_premium")
    data = {
        "places": [label(name) for name in names],
        "technologies": [label(name) for name in results["technology"].values],
        "steps": [_steps(results, row, step_premium[row]) for row in rows],
        "price": compact(figures["plant_gate_price"][:, rows]),
        "production": compact(figures["production_mgal"][:, rows]),
        "premium": compact(premium[rows]),
    }
    largest_producer = 1 + int(figures["production_mgal"][1:].sum(axis=1).argmax())
    terms = [
        {"term": term, "name": name, "marker": {"color": colour}} for term, (name, colour) in TERMS.items()
    ]
    quantity = f"Cumulative supply ({VOLUME})"
    return Panel(
        [
            Control("Division", names, largest_producer),
            Control("Year", results["year"].values[rows].tolist()),
        ],
        [
            View("curve", frame_layout("Supply curve and clearing point", quantity, f"Price ({unit})")),
            View("stack", frame_layout("Cost stack of the same steps", quantity, f"Cost ({unit})"), terms),
        ],
        data,
    )


def _steps(results: xr.Dataset, row: int, premium: Floats) -> dict[str, Packed]:
    """Columns of the steps that have a width, in the order in which a rising price calls on them."""

    def values(name: str) -> Floats:
        return results.variables[f"step_{name}"].values[row]

    bid = values("price") - premium
    division, step = np.nonzero(values("quantity_mgal") > 0)
    unused = 1 - values("production_mgal")[division, step] / values("quantity_mgal")[division, step]
    order = np.lexsort((unused, bid[division, step].round(8)))
    steps = division[order], step[order]
    technology = results.variables[STEP_TECHNOLOGY].values[:, None] == results.variables["technology"].values
    columns = {
        "place": steps[0] + 1,
        "technology": technology.argmax(axis=1)[steps[1]],
        "quantity": values("quantity_mgal")[steps],
        "production": values("production_mgal")[steps].round(4),
        "price": values("price")[steps],
        **{term: _sign(term) * values(term)[steps] for term in TERMS},
    }
    return {name: Packed(column) for name, column in columns.items()}


def trends_panel(results: xr.Dataset, figures: dict[str, Floats]) -> Panel:
    unit, made = _price_unit(results), figures["production_mgal"]

    def named(name: str, position: int, colour: str | None = None) -> charts.Trace:
        return line(FIGURES[name].title, np.broadcast_to(figures[name], made.shape), position, colour)

    def by_label(variable: str, axis: str) -> list[charts.Trace]:
        values = results[variable].values
        return [
            bars(name, summed(values[:, :, position]), COLOURS[position % len(COLOURS)])
            for position, name in enumerate(results[axis].values)
            if values[:, :, position].any()
        ]

    prices = ["plant_gate_price", "delivered_price", "rin_price", "plant_margin"]
    prices += ["cellulosic_premium"] * bool(figures["cellulosic_premium"].any())
    running = results["step_production_mgal"].values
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
        over_time("Prices", f"Price ({unit})", [named(name, at) for at, name in enumerate(prices)]),
        over_time("Production by technology", f"Ethanol ({VOLUME})", volumes),
        over_time("Mean cost of the gallons made", f"Cost ({unit})", costs),
        over_time("Ethanol use by blend", f"Ethanol ({VOLUME})", by_label("ethanol_mgal", "blend")),
    ]
    return Panel([Control("Division", place_names(results))], views, {"years": results["year"].values}, 2)


def flows_panel(results: xr.Dataset) -> Panel:
    divisions, longitude, latitude = (results[name].values for name in ("division", "longitude", "latitude"))
    ends = np.column_stack(
        [np.searchsorted(divisions, results[f"link_{end}"].values) for end in ("origin", "destination")]
    )
    pairs, pair_of_link = np.unique(ends, axis=0, return_inverse=True)
    between = pairs[:, 0] != pairs[:, 1]
    links = []
    for volumes in results["link_volume_mgal"].values:
        flows = np.bincount(pair_of_link.ravel(), volumes, len(pairs)) * between
        drawn = np.argsort(-flows)[: (flows >= SMALLEST_FLOW_MGAL).sum()]
        links.append([[*pairs[pair].tolist(), round(flows[pair], 2)] for pair in drawn])
    data = {
        "places": [label(name) for name in results["division_name"].values],
        "longitude": longitude,
        "latitude": latitude,
        "links": links,
        **{
            name: results[f"{name}_mgal"].values.T.round(2)
            for name in ("production", "consumption", "imports", "exports")
        },
    }
    title = f"Shipments between divisions ({VOLUME})"
    figure = frame_layout(title, "Longitude (degrees east)", "Latitude (degrees north)", 540)
    for axis, values in ((figure["xaxis"], longitude), (figure["yaxis"], latitude)):
        axis.update(range=[np.min(values) - 4, np.max(values) + 4], zeroline=False, gridcolor="#f2f2f2")
    return Panel([Control("Year", results["year"].values.tolist())], [View("flows", figure)], data)


def _sign(term: str) -> int:
    return -1 if term in CREDIT_TERMS else 1


def _price_unit(results: xr.Dataset) -> str:
    return FIGURES["plant_gate_price"].unit_in(results.attrs["dollar_year"])
