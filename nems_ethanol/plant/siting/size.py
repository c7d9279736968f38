"""The size of plant at which falling capital cost and rising haul cost balance (Marrison 1995, section 4)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nems_ethanol.arrays import Floats
from nems_ethanol.errors import InputError, Problem
from nems_ethanol.plant.siting.catchment import SectorCurve, bisect
from nems_ethanol.plant.siting.site import SitedPlant, Variation, load_project

# Capacities, in MW or GJ/h, among which the least cost is looked for.
SEARCHED = np.geomspace(1e-3, 1e7, 1001)
NEAR_LEAST_COST = 0.01


class CostCurve:
    """The cost of the product against capacity, in the technology's units and the site's dollars."""

    def __init__(self, project: SitedPlant) -> None:
        self.project, self.technology = project, project.technology
        self.supply = project.supply_curve()

    def tonnes_per_output(self, capacity: ArrayLike) -> Floats:
        """Infinite at a size where the efficiency curve leaves the range from 0 to 1."""
        efficiency = self.technology.efficiency.at(capacity)
        possible = (efficiency > 0) & (efficiency <= 1)
        at_full_efficiency = (
            self.technology.units.gj_per_output / self.project.crop.heating_value_gj_per_tonne
        )
        return np.where(possible, at_full_efficiency / np.where(possible, efficiency, 1), np.inf)

    def tonnes(self, capacity: ArrayLike) -> Floats:
        """Dry tonnes of biomass a year (eqs. 4.1-1 and 4.1-2)."""
        hourly = np.asarray(capacity, dtype=float) * self.technology.units.output_per_capacity_hour
        return hourly * self.technology.running_hours * self.tonnes_per_output(capacity)

    def terms(self, capacity: ArrayLike) -> dict[str, Floats]:
        """The parts of the unit cost. They are NaN at a size that cannot be built or fed."""
        technology, level = self.technology, self.project.technology_price_level
        tonnes, operating = self.tonnes(capacity), technology.operating_cost.at(capacity)
        possible = np.isfinite(tonnes) & (tonnes <= self.supply.maximum_tonnes) & (operating >= 0)
        delivery = self.supply.at(np.where(possible, tonnes, min(1.0, self.supply.maximum_tonnes)))
        per_output = np.where(possible, self.tonnes_per_output(capacity), np.nan)
        yearly_capital = self.project.carrying_charge * level * technology.capital.at(capacity)
        dollars = {
            "farm_gate": delivery.farm_gate_cost * per_output,
            "haul": delivery.haul_cost * per_output,
            "capital": np.where(possible, yearly_capital / technology.running_hours, np.nan),
            "operating": np.where(possible, level * operating, np.nan),
        }
        return {name: cost * technology.units.unit_cost_per_dollar for name, cost in dollars.items()}

    def total(self, capacity: ArrayLike) -> Floats:
        return np.sum(list(self.terms(capacity).values()), axis=0)

    def closed_form_capacity(self) -> float | None:
        """Eq. 4.3-9, or None unless one soil fills a disc and only capital varies with size."""
        supply, technology = self.supply, self.technology
        if not (isinstance(supply, SectorCurve) and supply.tonnes_per_radius_squared.size == 1):
            return None
        if not (technology.efficiency.is_constant and technology.operating_cost.is_constant):
            return None
        # The terms that vary with size are haul * capacity ** 0.5 + capital * capacity ** exponent.
        radius = math.sqrt(self.tonnes(1) / supply.tonnes_per_radius_squared[0])
        haul = supply.tariff.per_km * supply.road_factor * 2 / 3 * radius * self.tonnes_per_output(1)
        _, coefficient, exponent = technology.capital.terms()
        charge = self.project.carrying_charge * self.project.technology_price_level
        capital = charge * coefficient / technology.running_hours
        unbounded = (-haul / (2 * capital * exponent)) ** (1 / (exponent - 0.5))
        # The margin keeps rounding from putting the largest plant just past its catchment.
        return float(min(unbounded, (1 - 1e-12) * supply.maximum_tonnes / self.tonnes(1)))

    def numerical_capacity(self) -> float:
        """Ever finer scans. Soils and maps put kinks and cliffs in the curve that trap a local search."""
        sizes = SEARCHED
        while True:
            costs = self.total(sizes)
            if np.isnan(costs).all():
                message = "No size of plant can be fed at this site with an efficiency between 0 and 1."
                raise InputError(Problem(message, "Check the efficiency and the area of land."))
            best = int(np.nanargmin(costs))
            if sizes[-1] / sizes[0] < 1 + 1e-9:
                return float(sizes[best])
            # The finer scan includes the best size so far, so it always has one size with a cost.
            below, above = sizes[[max(best - 1, 0), min(best + 1, sizes.size - 1)]]
            sizes = np.sort(np.append(np.geomspace(below, above, 100), sizes[best]))

    def least_cost_capacity(self) -> float:
        capacity = self.closed_form_capacity() or self.numerical_capacity()
        if not SEARCHED[1] < capacity < SEARCHED[-2]:
            limits = f"{SEARCHED[0]:g} and {SEARCHED[-1]:,.0f} {self.technology.units.capacity}"
            mend = "Check the units of the capital curve, the haul cost and the yields."
            raise InputError(Problem(f"The cost has no minimum between {limits}.", mend))
        return capacity

    def near_least_cost(self, capacity: float) -> tuple[float, float]:
        """The smallest and largest sizes of the unbroken range around `capacity` that costs under 1% more."""
        least = float(self.total(capacity))
        ceiling = least + NEAR_LEAST_COST * abs(least)
        dearer = SEARCHED[~(self.total(SEARCHED) <= ceiling)]
        below = dearer[dearer < capacity].max(initial=SEARCHED[0])
        above = dearer[dearer > capacity].min(initial=SEARCHED[-1])
        ends = bisect(lambda sizes: self.total(sizes) <= ceiling, [capacity] * 2, [below, above])
        return float(ends[0]), float(ends[1])


@dataclass(frozen=True, repr=False)
class PlantSize:
    """The least-cost plant. Biomass costs are dollars per dry tonne left after storage."""

    capacity: float
    capacity_unit: str
    unit_cost: float
    unit_cost_unit: str
    dollar_year: int
    cost_terms: dict[str, float]
    within_one_percent: tuple[float, float]
    solution: str
    limited_by_land: bool
    carrying_charge: float
    efficiency: float
    capital_million: float
    biomass_tonnes_per_year: float
    farm_gate_cost_per_tonne: float
    haul_cost_per_tonne: float
    average_cost_per_tonne: float
    marginal_cost_per_tonne: float
    average_haul_km: float
    farthest_haul_km: float
    road_factor: float | None
    notes: tuple[str, ...]
    curve: CostCurve = field(repr=False, compare=False)

    def __repr__(self) -> str:
        project = self.curve.project
        return (
            f"<Least-cost size of {project.technology_name} at {project.site_name}: {self.capacity:,.1f} "
            f"{self.capacity_unit}, at {self.unit_cost:,.2f} {self.unit_cost_unit}; "
            f"{self.dollar_year} dollars>"
        )


def plant_size(
    site: str | Path,
    technology: str | Path,
    overrides: Mapping[str, Any] | None = None,
    *,
    beside: Path | None = None,
) -> PlantSize:
    """The least-cost size of `technology` at `site`. Each is a shipped name or a path.

    `overrides` maps dotted keys to values, as `--set` does. Relative paths start at `beside`.
    """
    return least_cost_size(load_project(site, technology, overrides, beside))


def least_cost_size(project: SitedPlant) -> PlantSize:
    curve, technology = CostCurve(project), project.technology
    capacity = curve.least_cost_capacity()
    tonnes = float(curve.tonnes(capacity))
    delivery = curve.supply.at(tonnes)
    limited = tonnes > (1 - 1e-6) * curve.supply.maximum_tonnes
    unit_capital = project.technology_price_level * float(technology.capital.at(capacity))
    return PlantSize(
        capacity=capacity,
        capacity_unit=technology.units.capacity,
        unit_cost=float(curve.total(capacity)),
        unit_cost_unit=technology.units.unit_cost,
        dollar_year=project.site.dollar_year,
        cost_terms={name: float(cost) for name, cost in curve.terms(capacity).items()},
        within_one_percent=curve.near_least_cost(capacity),
        solution="closed form" if curve.closed_form_capacity() else "numerical",
        limited_by_land=limited,
        carrying_charge=project.carrying_charge,
        efficiency=float(technology.efficiency.at(capacity)),
        capital_million=unit_capital * capacity * technology.units.output_per_capacity_hour / 1e6,
        biomass_tonnes_per_year=tonnes,
        farm_gate_cost_per_tonne=float(delivery.farm_gate_cost),
        haul_cost_per_tonne=float(delivery.haul_cost),
        average_cost_per_tonne=float(delivery.average_cost),
        marginal_cost_per_tonne=float(delivery.marginal_cost),
        average_haul_km=float(delivery.average_km),
        farthest_haul_km=float(delivery.farthest_km),
        road_factor=project.land_map.road_factor if project.land_map else project.site.land.road_factor,
        notes=_notes(project, limited, float(delivery.farthest_km)),
        curve=curve,
    )


def _notes(project: SitedPlant, limited: bool, farthest_km: float) -> tuple[str, ...]:
    notes, land_map = [], project.land_map
    if limited:
        notes.append("The plant takes all the biomass of its catchment; with more land it would be larger.")
    if land_map and farthest_km > land_map.edge_km:
        notes.append(
            f"The plant hauls from {farthest_km:,.1f} km and the map's edge is {land_map.edge_km:,.1f} km "
            "away by road. Land past the edge is not counted, so a larger map may give a cheaper plant."
        )
    if land_map and land_map.unreached_hectares:
        notes.append(f"No road reaches {land_map.unreached_hectares:,.1f} ha of cropland, which is left out.")
    return tuple(notes)


@dataclass(frozen=True)
class SizeSweep:
    """The least-cost plant at each value of one input."""

    name: str
    unit: str
    plants: dict[float, PlantSize]


def sweeps(project: SitedPlant) -> list[SizeSweep]:
    """The three sweeps of section 4.4, taken around the site's own values."""

    def varied(**change: float) -> PlantSize:
        return least_cost_size(replace(project, variation=Variation(**change)))

    rate, land = project.site.haul.rate, project.site.land
    hauls = {rate * multiple: varied(haul_multiple=multiple) for multiple in (0.5, 1, 1.5, 2)}
    densities = {land.planting_density * share: varied(density_multiple=share) for share in (1, 0.5, 0.25)}
    rents = {land.rent_change_per_hectare + rent: varied(extra_rent=rent) for rent in (-50, 0, 50)}
    return [
        SizeSweep("haul cost", "$/tonne-km", hauls),
        SizeSweep("planting density", "share of land", densities),
        SizeSweep("land rent change", "$/ha a year", rents),
    ]
