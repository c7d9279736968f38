"""The files of a plant-size study: its tables, its cost map and the page that shows them."""

from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from nems_ethanol import __version__
from nems_ethanol.files.output import output_folder
from nems_ethanol.files.rasters import write_raster
from nems_ethanol.files.spreadsheet import write_csv
from nems_ethanol.files.strict_json import write_json
from nems_ethanol.plant.siting.size import PlantSize, SizeSweep, sweeps
from nems_ethanol.reports.plants.size_page import write_size_page

KIND = "plant size study"
POINTS = 200


def summary(plant: PlantSize) -> dict[str, Any]:
    """What `--json` prints."""
    project = plant.curve.project
    names = {"site": project.site_name, "technology": project.technology_name, "method": project.site.method}
    figures = {field.name: getattr(plant, field.name) for field in fields(plant) if field.name != "curve"}
    return {"format_version": 1, **names, **figures}


def write_plant_size(plant: PlantSize, folder: Path) -> None:
    """Write the study to `folder`, whole or not at all."""
    project = plant.curve.project
    swept = sweeps(project)
    tables = {
        "soils": _soil_table(plant),
        "supply_curve": _supply_table(plant),
        "cost_curve": _cost_table(plant),
        "sensitivity": _sweep_table(swept),
    }
    cost_map = project.land_map.cost_map(project.soils, project.tariff) if project.land_map else None
    inputs = {"site": project.site, "crop": project.crop, "technology": project.technology}
    record = {
        **summary(plant),
        "package_version": __version__,
        "inputs": {name: file.model_dump(mode="json", exclude_none=True) for name, file in inputs.items()},
    }
    with output_folder(folder, KIND) as scratch:
        for name, table in tables.items():
            write_csv(table, scratch / f"{name}.csv")
        if cost_map:
            write_raster(cost_map, scratch / "cost_map.asc")
        write_json(record, scratch / "size.json")
        write_size_page(scratch / "report.html", plant, tables, swept, cost_map)


def _soil_table(plant: PlantSize) -> pd.DataFrame:
    rows = [(soil.name, soil.cost_per_tonne, soil.tonnes_per_hectare) for soil in plant.curve.project.soils]
    return pd.DataFrame(rows, columns=["soil", "farm_gate_cost_per_tonne", "tonnes_per_hectare_year"])


def _supply_table(plant: PlantSize) -> pd.DataFrame:
    supply = plant.curve.supply
    largest = min(4 * plant.biomass_tonnes_per_year, supply.maximum_tonnes)
    # Even steps of radius, since the curve is steepest near the plant.
    tonnes = largest * np.linspace(1 / POINTS, 1, POINTS) ** 2
    delivery = supply.at(tonnes)
    return pd.DataFrame(
        {
            "tonnes_per_year": tonnes,
            "marginal_cost_per_tonne": delivery.marginal_cost,
            "average_cost_per_tonne": delivery.average_cost,
            "farm_gate_cost_per_tonne": delivery.farm_gate_cost,
            "haul_cost_per_tonne": delivery.haul_cost,
            "average_haul_km": delivery.average_km,
            "farthest_haul_km": delivery.farthest_km,
        }
    )


def _cost_table(plant: PlantSize) -> pd.DataFrame:
    smallest, largest = plant.within_one_percent
    sizes = np.union1d(np.geomspace(smallest / 4, largest * 3, POINTS), [smallest, plant.capacity, largest])
    columns = {"capacity": sizes, "unit_cost": plant.curve.total(sizes), **plant.curve.terms(sizes)}
    units = {"capacity_unit": plant.capacity_unit, "unit_cost_unit": plant.unit_cost_unit}
    return pd.DataFrame({**columns, "tonnes_per_year": plant.curve.tonnes(sizes), **units}).dropna()


def _sweep_table(swept: list[SizeSweep]) -> pd.DataFrame:
    rows = [
        (sweep.name, float(value), sweep.unit, plant.capacity, plant.unit_cost, plant.limited_by_land)
        for sweep in swept
        for value, plant in sweep.plants.items()
    ]
    return pd.DataFrame(rows, columns=["input", "value", "unit", "capacity", "unit_cost", "limited_by_land"])
