"""A run's report on its states and plants: the map, and a supply curve whose steps are the plants."""

from dataclasses import replace

import numpy as np
import xarray as xr

from nems_ethanol.arrays import Floats
from nems_ethanol.reports.charts import INK
from nems_ethanol.reports.page import Block, Control, Packed, Panel, label, merged
from nems_ethanol.reports.run.market_panels import curves_panel
from nems_ethanol.reports.run.state_map import state_map
from nems_ethanol.results.tables import plant_names

PLANTS_NOTE = (
    "A plant's figures are estimates from public facts: its size, mill type, reported emissions and capture "
    "projects, and its state's corn and energy. Those explain little of its cost, so they are expected "
    "values, and none says that a plant closes."
)
_FIGURES = {
    "Capacity (million gal/yr)": ("plant_capacity_mgal", 0),
    "Expected output (million gal/yr)": ("plant_production_mgal", 0),
    "Expected margin (USD/gal)": ("plant_expected_margin", 2),
    "Expected 45Z (USD/gal)": ("plant_credit_45z", 2),
}
_NAMED: dict[str, object] = {
    "textposition": "inside",
    "insidetextanchor": "start",
    "textangle": -90,
    "constraintext": "none",
}
_NAMED |= {"textfont": {"size": 10, "color": INK, "shadow": "auto"}}


def map_blocks(results: xr.Dataset, figures: dict[str, Floats]) -> list[Block]:
    of_plants = {
        title: (results.variables[name].values, decimals)
        for title, (name, decimals) in _FIGURES.items()
        if name in results
    }
    years, has_plants = results.variables["year"].values.tolist(), figures["capacity_mgal"][1:].any(axis=1)
    dollars = results.attrs["dollar_year"]
    return state_map(results, figures, Control("Year", years), of_plants, has_plants, dollars)


def plant_blocks(results: xr.Dataset, figures: dict[str, Floats], year: int | None) -> list[Block]:
    if "plant" not in results.dims:
        return []
    rows = list(range(results.sizes["year"])) if year is None else [results.indexes["year"].get_loc(year)]
    panel = curves_panel(results, figures, rows, [_steps(results, row) for row in rows])
    curve, dollars = panel.views[0], results.attrs["dollar_year"]
    changes = {
        "title": {"text": "Plants' expected costs: estimates from public facts"},
        "yaxis": {"title": {"text": f"Cost, net of credits ({dollars} USD/gal)"}},
    }
    styles = [{**each, "running": each["running"] | _NAMED} for each in curve.traces]
    view = replace(curve, layout=merged(curve.layout, changes), traces=styles)
    names = list(map(label, plant_names(results)))
    text = (
        "Each bar is a plant, named where there is room. It is as wide as its capacity and solid for its "
        "expected output. Its height is its state's price less its expected margin. Its true cost may lie "
        "well to either side, so the price stands above the bars, and yet most are not expected to run in "
        "full. plants.csv has every figure."
    )
    return [
        PLANTS_NOTE,
        text,
        Panel(panel.controls, [view], {**panel.data, "names": names, "premium": 0 * panel.data["premium"]}),
    ]


def _steps(results: xr.Dataset, row: int) -> dict[str, Packed]:
    capacity, made, margin = (
        results.variables[f"plant_{name}"].values[row]
        for name in ("capacity_mgal", "production_mgal", "expected_margin")
    )
    place, technology = (
        results.indexes[key].get_indexer(results.variables[f"plant_{key}"].values)
        for key in ("division", "technology")
    )
    cost = results.variables["plant_gate_price"].values[row, place] - margin
    columns = {
        "place": place + 1,
        "technology": technology,
        "name": np.arange(len(place)),
        "quantity": capacity,
        "production": made.round(4),
        "price": cost,
    }
    order = cost.argsort(kind="stable")
    return {name: Packed(values[order[capacity[order] > 1e-6]]) for name, values in columns.items()}
