"""The page of a plant-size study."""

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from nems_ethanol.files.raster_grid import Raster
from nems_ethanol.plant.siting.land_map import LandMap
from nems_ethanol.plant.siting.size import PlantSize, SizeSweep
from nems_ethanol.reports.names import readable
from nems_ethanol.reports.page import COLOURS, Section, chart, write_page
from nems_ethanol.reports.plants.input_names import input_name

MAP_CELLS_ACROSS = 400
TERMS = {"farm_gate": "Biomass at the farm gate", "haul": "Hauling", "capital": "Capital", "operating": "O&M"}
METHODS = {
    "disc": "The crop is spread evenly over a disc around the plant.",
    "soils": "Each soil fills a sector of a disc, as far out as the marginal cost pays for.",
    "raster": "The cells of the map are taken in order of delivered cost, by the shortest road.",
}


def size_text(capacity: float) -> str:
    """Three significant figures at least, and no exponent."""
    return f"{capacity:,.{max(0, 2 - math.floor(math.log10(capacity)))}f}"


def headline(plant: PlantSize) -> list[str]:
    """The result in two sentences."""
    smallest, largest = (size_text(size) for size in plant.within_one_percent)
    return [
        f"Least cost: {plant.unit_cost:,.2f} {plant.unit_cost_unit} at {size_text(plant.capacity)} "
        f"{plant.capacity_unit}, in {plant.dollar_year} dollars.",
        f"Sizes from {smallest} to {largest} {plant.capacity_unit} are within 1% of it.",
    ]


def figures(plant: PlantSize) -> list[tuple[str, str, str]]:
    """The least-cost plant as rows of name, formatted value and unit."""
    rows = [(TERMS[name], f"{cost:,.2f}", plant.unit_cost_unit) for name, cost in plant.cost_terms.items()]
    rows += [
        ("Total", f"{plant.unit_cost:,.2f}", plant.unit_cost_unit),
        ("Overnight capital", f"{plant.capital_million:,.1f}", "$ million"),
        ("Carrying charge", f"{plant.carrying_charge:.2%}", "of capital a year"),
        ("Efficiency", f"{plant.efficiency:.1%}", "higher heating value"),
        ("Biomass", f"{plant.biomass_tonnes_per_year:,.0f}", "dry tonnes a year"),
        ("Average delivered cost", f"{plant.average_cost_per_tonne:,.2f}", "$/dry tonne"),
        ("Marginal delivered cost", f"{plant.marginal_cost_per_tonne:,.2f}", "$/dry tonne"),
        ("Average haul", f"{plant.average_haul_km:,.1f}", "km by road"),
        ("Farthest haul", f"{plant.farthest_haul_km:,.1f}", "km by road"),
    ]
    return rows + ([("Road factor", f"{plant.road_factor:.2f}", "")] if plant.road_factor else [])


def write_size_page(
    path: Path,
    plant: PlantSize,
    tables: Mapping[str, pd.DataFrame],
    swept: list[SizeSweep],
    cost_map: Raster | None,
) -> None:
    project, costs = plant.curve.project, tables["cost_curve"]
    soils = (
        tables["soils"]
        .assign(soil=tables["soils"]["soil"].map(readable))
        .set_axis(["Soil", "Farm gate, $/dry tonne", "Dry tonnes/ha a year"], axis=1)
    )
    biomass = [
        f"{METHODS[project.site.method]} Tonnes are those left after storage. The plant pays the average.",
        _supply_chart(plant, tables["supply_curve"]),
        soils,
    ]
    if cost_map and project.land_map:
        biomass.append(_map_chart(cost_map, project.land_map))
    sweep_table = tables["sensitivity"].replace({"limited_by_land": {True: "yes", False: "no"}})
    sweep_table["input"] = sweep_table["input"].map(readable)
    sweep_table.columns = [
        "Input",
        "Value",
        "Unit",
        plant.capacity_unit,
        plant.unit_cost_unit,
        "Limited by land",
    ]
    files = {"site": project.site, "crop": project.crop, "technology": project.technology}
    sources = [
        (readable(name), input_name(key), text)
        for name, file in files.items()
        for key, text in file.sources.items()
    ]
    result = pd.DataFrame(figures(plant), columns=["", "Value", "Unit"])
    sections = [
        Section("In brief", [*_story(plant), *plant.notes]),
        Section("Least-cost plant", [result]),
        Section("Cost against size", [_total_chart(plant, costs), _terms_chart(plant, costs)]),
        Section("Delivered biomass", biomass),
        Section("Sensitivity", [*(_sweep_chart(plant, sweep, costs) for sweep in swept), sweep_table]),
        Section(
            "Sources",
            [
                "As the files state them. The values used, with any changes, are in size.json.",
                pd.DataFrame(sources, columns=["File", "Input", "Source"]),
            ],
        ),
    ]
    subtitle = ". ".join(text for text in (project.site.description, project.technology.description) if text)
    write_page(path, f"Plant size: {project.technology_name} at {project.site_name}", subtitle, sections)


def _story(plant: PlantSize) -> list[str]:
    smallest, largest = (size_text(size) for size in plant.within_one_percent)
    unit, terms = plant.unit_cost_unit, plant.cost_terms
    main = max(terms, key=terms.__getitem__)
    said = [
        f"A plant of {size_text(plant.capacity)} {plant.capacity_unit} has the least cost, "
        f"{plant.unit_cost:,.2f} {unit} in {plant.dollar_year} dollars. Any size from {smallest} to "
        f"{largest} {plant.capacity_unit} costs at most 1% more.",
        f"{TERMS[main]} is the largest part of the cost, at {terms[main]:,.2f} {unit}. The plant takes "
        f"{plant.biomass_tonnes_per_year:,.0f} dry tonnes a year, hauled {plant.average_haul_km:,.0f} km "
        "on average.",
    ]
    doubled = {
        name: float(cost) - terms[name] for name, cost in plant.curve.terms(2 * plant.capacity).items()
    }
    if math.isfinite(sum(doubled.values())):
        plant_costs, biomass = (
            doubled["capital"] + doubled["operating"],
            doubled["farm_gate"] + doubled["haul"],
        )
        said[1] += (
            f" At twice the size, capital and O&M would cost {_change(plant_costs)}, and delivered biomass "
            f"{_change(biomass)}, in {unit}."
        )
    return said


def _change(amount: float) -> str:
    return f"{abs(amount):,.2f} {'less' if amount < 0 else 'more'}"


def _size_chart(title: str, plant: PlantSize) -> go.Figure:
    figure = chart(title, f"Capacity, {plant.capacity_unit}", f"{plant.unit_cost_unit} ({plant.dollar_year})")
    return figure.update_xaxes(type="log", dtick="D2", minorloglabels="complete", tickformat=",~r")


def _mark(figure: go.Figure, plant: PlantSize, colour: str, name: str, legend: bool) -> None:
    marker = {"color": colour, "size": 9}
    point = {"x": [plant.capacity], "y": [plant.unit_cost], "mode": "markers", "marker": marker}
    figure.add_scatter(**point, name=name, legendgroup=name, showlegend=legend)


def _total_chart(plant: PlantSize, costs: pd.DataFrame) -> go.Figure:
    figure = _size_chart("Total cost", plant)
    near = costs[costs["capacity"].between(*plant.within_one_percent)]
    band = {"color": COLOURS[3], "width": 9}
    figure.add_scatter(x=near["capacity"], y=near["unit_cost"], mode="lines", line=band, name="Within 1%")
    figure.add_scatter(x=costs["capacity"], y=costs["unit_cost"], line_color=COLOURS[0], name="Total")
    _mark(figure, plant, COLOURS[1], "Least cost", legend=True)
    return figure


def _terms_chart(plant: PlantSize, costs: pd.DataFrame) -> go.Figure:
    figure = _size_chart("Parts of the cost", plant)
    for term, name in TERMS.items():
        figure.add_scatter(x=costs["capacity"], y=costs[term], stackgroup="cost", name=name)
    return figure


def _supply_chart(plant: PlantSize, supply: pd.DataFrame) -> go.Figure:
    figure = chart("Delivered cost", "Million dry tonnes a year", f"$/dry tonne ({plant.dollar_year})")
    for name in ("marginal", "average"):
        costs = supply[f"{name}_cost_per_tonne"]
        figure.add_scatter(x=supply["tonnes_per_year"] / 1e6, y=costs, name=name.capitalize())
    used = {"x": [plant.biomass_tonnes_per_year / 1e6], "y": [plant.average_cost_per_tonne]}
    return figure.add_scatter(**used, mode="markers", marker_size=9, name="Least-cost plant")


def _sweep_chart(base: PlantSize, sweep: SizeSweep, costs: pd.DataFrame) -> go.Figure:
    figure = _size_chart(sweep.name.capitalize(), base)
    for colour, (value, plant) in zip(COLOURS, sweep.plants.items(), strict=False):
        sizes, name = np.union1d(costs["capacity"], plant.capacity), f"{value:.3g}"
        total = plant.curve.total(sizes)
        figure.add_scatter(x=sizes, y=total, mode="lines", line_color=colour, name=name, legendgroup=name)
        _mark(figure, plant, colour, name, legend=False)
    return figure.update_layout(legend_title_text=sweep.unit)


def _map_chart(cost_map: Raster, land_map: LandMap) -> go.Figure:
    rows, columns = cost_map.values.shape
    step = math.ceil(max(rows, columns) / MAP_CELLS_ACROSS)
    sampled = f", one cell in {step} each way" if step > 1 else ""
    figure = chart(f"Cost map{sampled}; blank land supplies nothing", "km east of the plant", "km north")
    figure.add_heatmap(
        z=cost_map.values[::step, ::step].astype(np.float32),
        x=(np.arange(0, columns, step) - land_map.plant[1]) * land_map.cell_km,
        y=(land_map.plant[0] - np.arange(0, rows, step)) * land_map.cell_km,
        colorscale="Viridis",
        colorbar_title_text="$/dry tonne",
        hovertemplate="%{z:.2f} $/dry tonne<extra></extra>",
        hoverongaps=False,
    )
    marker = {"color": "white", "symbol": "star", "size": 14, "line": {"color": "black", "width": 1}}
    figure.add_scatter(x=[0], y=[0], mode="markers", marker=marker, name="Plant", showlegend=False)
    plain = {"showgrid": False, "zeroline": False, "constrain": "domain"}
    return figure.update_xaxes(**plain).update_yaxes(scaleanchor="x", **plain).update_layout(height=620)
