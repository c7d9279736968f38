"""Plant, site and crop files as sources of a case's inputs. Each becomes rows laid over a table."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from nems_ethanol.case.changes import Change
from nems_ethanol.case.tables.frame import EVERY_YEAR
from nems_ethanol.core.settings import CaseSettings, EnergyCrop, PlantSizing, Technology
from nems_ethanol.errors import InputError, Problem, suggest
from nems_ethanol.model.supply.biomass_schedule import SUPPLY as BIOMASS

if TYPE_CHECKING:
    from nems_ethanol.plant.cashflow.cost_row import CostRow


@dataclass(frozen=True)
class Bridge:
    """`key` is the setting that names the file. `changes` takes the folder that a relative path starts in."""

    key: str
    changes: Callable[[Path], Iterator[Change]]


def bridges(settings: CaseSettings) -> Iterator[Bridge]:
    """In order: a site's capital replaces a plant file's, in the divisions that the site covers.

    A variant's plant replaces the one that it would take from its parent.
    """
    for name, technology in sorted(settings.technologies.items(), key=lambda each: bool(each[1].variant_of)):
        if technology.plant is not None:
            yield Bridge(f"technologies.{name}.plant", partial(_plant_costs, settings, name, technology))
    for name, size in settings.plant_sizes.items():
        yield Bridge(f"plant_sizes.{name}.site", partial(_plant_size, settings, name, size))
    for name, crop in settings.energy_crops.items():
        yield Bridge(f"energy_crops.{name}.crop", partial(_energy_crop, name, crop))


def _change(table: str, rows: list[dict[str, Any]], source: str) -> Change:
    return Change(table=table, rows=tuple(rows), source=source)


def check_plant_fits(settings: CaseSettings, technology: str, plant: str, row: "CostRow") -> None:
    """A plant file can stand for a technology if it makes ethanol from a feedstock in the same unit."""
    if row.fuel.lower() != "ethanol":
        raise InputError(Problem(f"'{plant}' makes {row.fuel}.", "Name a plant that makes ethanol alone."))
    fitting = [
        name
        for name, each in settings.technologies.items()
        if settings.feedstocks[each.feedstock].unit == row.feedstock_unit
    ]
    if technology not in fitting:
        unit = row.feedstock_unit.replace("_", " ")
        message = (
            f"'{plant}' buys its feedstock by the {unit}, and '{technology}' is no technology that does."
        )
        raise InputError(Problem(message, f"Name another plant, or one of: {', '.join(fitting)}."))


def _plant_costs(settings: CaseSettings, name: str, technology: Technology, beside: Path) -> Iterator[Change]:
    # The plant tools are imported only by the cases that use them.
    from nems_ethanol.plant.cashflow.cost_row import cost_row

    plant = str(technology.plant)
    row = cost_row(plant, percentile=technology.percentile, beside=beside)
    check_plant_fits(settings, name, plant, row)
    point = "mean" if technology.percentile is None else f"percentile {technology.percentile:g} of breakeven"
    source = f"Derived: {name} is the plant '{plant}' at its {point}; that file has the sources."
    costs = {
        "capital_usd_per_annual_gal": row.capital,
        "operating_usd_per_gal": row.operating_cost,
        "power_credit_usd_per_gal": row.power_credit,
        "fixed_usd_per_annual_gal": 0.0,  # The file's operating cost holds them.
    }
    if settings.biomass.feedstocks and technology.feedstock in settings.feedstocks_from(BIOMASS):
        costs["design_mgal"] = row.capacity_mgal
    yield _change("plant_costs", [{"technology": name, **costs, "dollar_year": row.dollar_year}], source)
    yield _change("plant_process", [{"technology": name, "yield_gal_per_unit": row.fuel_yield}], source)


def _plant_size(settings: CaseSettings, name: str, size: PlantSizing, beside: Path) -> Iterator[Change]:
    from nems_ethanol.plant.siting.site_costs import least_cost_plant

    from_biomass = settings.feedstocks_from(BIOMASS)
    cellulosic = [key for key, each in settings.technologies.items() if each.feedstock in from_biomass]
    if size.technology not in cellulosic:
        message = f"'{size.technology}' is not a cellulosic technology of the case."
        mend = suggest(size.technology, cellulosic)
        raise InputError(Problem(message, mend, key=f"plant_sizes.{name}.technology"))
    plant = least_cost_plant(size.site, size.process, beside=beside)
    row = {
        "technology": size.technology,
        "capital_usd_per_annual_gal": plant.capital_per_annual_gallon,
        # The schedule's prices are delivered prices, so only the haul beyond a typical one is added.
        "extra_haul_usd_per_mmbtu": plant.haul_cost_per_mmbtu - plant.typical_haul_cost_per_mmbtu,
        "design_mgal": 0.0,  # The site has sized the plant, so the division's density must not.
        "dollar_year": plant.dollar_year,
    }
    rows = [row] if size.divisions is None else [row | {"division": each} for each in size.divisions]
    source = (
        f"Derived: capital and haul of the least-cost '{size.process}' plant at the site '{size.site}', "
        f"{plant.capacity_mgal:,.0f} million gallons a year; those files have the sources."
    )
    yield _change("plant_costs", rows, source)


def _energy_crop(name: str, crop: EnergyCrop, beside: Path) -> Iterator[Change]:
    from nems_ethanol.plant.siting.site_costs import crop_supply

    supply = crop_supply(crop.crop, beside=beside)
    costs, step_of_soil = np.unique(
        [soil.farm_gate_cost_per_mmbtu for soil in supply.soils], return_inverse=True
    )
    per_acre = np.bincount(
        step_of_soil, [soil.land_share * soil.mmbtu_per_acre for soil in supply.soils]
    ).cumsum()
    rows = [
        {
            "year": year + (crop.years_to_establish or 0),
            "division": division,
            "resource": name,
            "usd_per_mmbtu": float(cost) + supply.haul_cost_per_mmbtu,
            "cumulative_tbtu": planted * acres * float(mmbtu),
            "dollar_year": supply.dollar_year,
        }
        for year, planted in ((crop.first_year - 1, 0), (crop.full_year, 1))
        for division, acres in crop.million_acres.items()
        for cost, mmbtu in zip(costs, per_acre, strict=True)
    ]
    source = f"Assumption: the acres of {name}. Costs and yields are from the crop file '{crop.crop}'."
    yield Change(table=BIOMASS, rows=tuple(rows), from_year=EVERY_YEAR[0], source=source)
