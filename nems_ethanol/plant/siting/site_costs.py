"""Sites and crops in the market's units: gallons, MMBtu, dry short tons and acres.

Every heating value is the higher one. Biomass is counted after storage loss, at its crop file's value.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nems_ethanol.errors import InputError, Problem
from nems_ethanol.plant.siting.crop_budget import soil_costs
from nems_ethanol.plant.siting.site import CropFile, load_crop, load_project
from nems_ethanol.plant.siting.size import least_cost_size
from nems_ethanol.units import GJ_PER_MMBTU, HECTARES_PER_ACRE, TONNES_PER_SHORT_TON

# Denatured ethanol, 3.563 MMBtu a barrel: EIA, Annual Energy Outlook 2023.
ETHANOL_MMBTU_PER_GALLON = 3.563 / 42


@dataclass(frozen=True)
class LeastCostPlant:
    """Gallons are those made in a year at the technology's capacity factor, not nameplate gallons."""

    dollar_year: int
    capacity_mgal: float
    capital_per_annual_gallon: float
    operating_cost_per_gallon: float
    gallons_per_dry_ton: float
    haul_cost_per_mmbtu: float
    typical_haul_cost_per_mmbtu: float
    farm_gate_cost_per_mmbtu: float
    mmbtu_per_dry_ton: float


@dataclass(frozen=True)
class SoilSupply:
    """One soil class. The cost is at the farm gate, with no hauling."""

    name: str
    land_share: float
    farm_gate_cost_per_mmbtu: float
    mmbtu_per_acre: float


@dataclass(frozen=True)
class CropSupply:
    """The soil classes in the file's order, with land shares that add up to 1, and a typical haul apart."""

    dollar_year: int
    soils: tuple[SoilSupply, ...]
    haul_cost_per_mmbtu: float
    mmbtu_per_dry_ton: float


def least_cost_plant(
    site: str | Path,
    technology: str | Path,
    *,
    overrides: Mapping[str, Any] | None = None,
    beside: Path | None = None,
) -> LeastCostPlant:
    """The least-cost ethanol plant at a site, in the site's dollars. Capital is overnight cost."""
    project = load_project(site, technology, overrides, beside)
    process = project.technology
    if process.product != "ethanol":
        message = f"This technology makes {process.product}, and the market needs ethanol."
        mend = "Name one that makes it, such as 'ethanol' or 'advanced-ethanol'."
        raise InputError(Problem(message, mend, str(technology), key="product"))
    plant = least_cost_size(project)
    gj_per_gallon = ETHANOL_MMBTU_PER_GALLON * GJ_PER_MMBTU
    million_gallons = plant.capacity * process.running_hours / gj_per_gallon / 1e6
    mmbtu_per_tonne = project.crop.heating_value_gj_per_tonne / GJ_PER_MMBTU
    typical_haul = _typical_haul(project.crop, project.site.crop) * project.crop_price_level
    return LeastCostPlant(
        dollar_year=plant.dollar_year,
        capacity_mgal=million_gallons,
        capital_per_annual_gallon=plant.capital_million / million_gallons,
        operating_cost_per_gallon=plant.cost_terms["operating"] * gj_per_gallon,
        gallons_per_dry_ton=million_gallons * 1e6 / plant.biomass_tonnes_per_year * TONNES_PER_SHORT_TON,
        haul_cost_per_mmbtu=plant.haul_cost_per_tonne / mmbtu_per_tonne,
        typical_haul_cost_per_mmbtu=typical_haul / mmbtu_per_tonne,
        farm_gate_cost_per_mmbtu=plant.farm_gate_cost_per_tonne / mmbtu_per_tonne,
        mmbtu_per_dry_ton=mmbtu_per_tonne * TONNES_PER_SHORT_TON,
    )


def crop_supply(
    crop: str | Path, *, overrides: Mapping[str, Any] | None = None, beside: Path | None = None
) -> CropSupply:
    """A crop budget's levelized cost and time-averaged yield by soil class, in the crop file's dollars."""
    budget = load_crop(crop, overrides, beside)
    mmbtu_per_tonne = budget.heating_value_gj_per_tonne / GJ_PER_MMBTU
    all_land = sum(soil.land_share for soil in budget.soils.values())
    soils = tuple(
        SoilSupply(
            name=soil.name,
            land_share=budget.soils[soil.name].land_share / all_land,
            farm_gate_cost_per_mmbtu=soil.cost_per_tonne / mmbtu_per_tonne,
            mmbtu_per_acre=soil.tonnes_per_hectare * HECTARES_PER_ACRE * mmbtu_per_tonne,
        )
        for soil in soil_costs(budget)
    )
    haul = _typical_haul(budget, crop) / mmbtu_per_tonne
    return CropSupply(budget.dollar_year, soils, haul, mmbtu_per_tonne * TONNES_PER_SHORT_TON)


def _typical_haul(budget: CropFile, file: str | Path) -> float:
    """Per dry tonne that is left after storage, in the crop file's dollars."""
    if budget.typical_haul_cost_per_tonne is None:
        mend = "Add the cost of hauling a dry tonne to a typical plant: a case needs it."
        raise InputError(Problem("The key is missing.", mend, str(file), key="typical_haul_cost_per_tonne"))
    return budget.typical_haul_cost_per_tonne / (1 - budget.storage_loss)
