"""What a crop costs at the farm gate, and what it yields, over any rotation (Marrison 1995, Appendix A)."""

from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from nems_ethanol.arrays import Floats
from nems_ethanol.files.settings import Settings
from nems_ethanol.finance.discounting import net_present_value

MAXIMUM_SOILS = 100
Cost = Annotated[float, Field(ge=0, le=1e9)]


class Rotation(Settings):
    """`relative_yield` starts in year 0. A last harvest may fall in the year of the next planting."""

    years: int = Field(ge=1, le=200)
    relative_yield: tuple[Annotated[float, Field(ge=0, le=1000)], ...]

    @model_validator(mode="after")
    def _covers_the_rotation(self) -> Self:
        if len(self.relative_yield) not in (self.years, self.years + 1):
            raise ValueError(
                f"relative_yield has {len(self.relative_yield)} values for a rotation of {self.years} years. "
                f"Give {self.years}, starting with year 0, or {self.years + 1} if the last harvest falls in "
                "the year of replanting."
            )
        if max(self.relative_yield) < 0.001:
            raise ValueError("The rotation has no harvest. Give a full harvest a relative_yield of 1.")
        return self


class SoilBudget(Settings):
    """Establishment is paid in year 0, and maintenance in every later year: one figure, or one a year."""

    land_share: float = Field(default=1, gt=0, le=1)
    yield_tonnes_per_hectare: float = Field(ge=0.001, le=10_000)
    establishment_cost_per_hectare: Cost
    maintenance_cost_per_hectare: tuple[Cost, ...]
    harvest_cost_per_tonne: Cost = 0

    @field_validator("maintenance_cost_per_hectare", mode="before")
    @classmethod
    def _one_figure_for_all_years(cls, value: Any) -> Any:
        return value if isinstance(value, list | tuple) else [value]


class CropBudget(Settings):
    """Tonnes are dry tonnes as harvested; the heating value is the higher one."""

    discount_rate: float = Field(ge=0, lt=1)
    storage_loss: float = Field(default=0, ge=0, lt=1)
    overhead: float = Field(default=0, ge=0, le=1)
    heating_value_gj_per_tonne: float = Field(ge=1, le=60)
    rotation: Rotation
    soils: dict[str, SoilBudget] = Field(min_length=1, max_length=MAXIMUM_SOILS)

    @model_validator(mode="after")
    def _soils_fit(self) -> Self:
        years = len(self.rotation.relative_yield) - 1
        faults = [
            f"soils.{name}.maintenance_cost_per_hectare has {len(soil.maintenance_cost_per_hectare)} values. "
            f"Give one figure for all years, or {years}: one for each year after year 0."
            for name, soil in self.soils.items()
            if len(soil.maintenance_cost_per_hectare) not in (1, years)
        ]
        total = sum(soil.land_share for soil in self.soils.values())
        if abs(total - 1) > 0.005:
            faults.append(f"The soils' land_share values add up to {total:.4g}. Make them add up to 1.")
        if faults:
            raise ValueError(" ".join(faults))
        return self


@dataclass(frozen=True)
class SoilCost:
    """Levelized farm-gate cost and time-averaged yield, both per dry tonne left after storage."""

    name: str
    cost_per_tonne: float
    tonnes_per_hectare: float


def levelized_cost(costs: Floats, harvests: Floats, discount_rate: float) -> float:
    """The level price at which the harvests repay the costs. Both start in year 0."""
    return float(net_present_value(discount_rate, costs) / net_present_value(discount_rate, harvests))


def soil_costs(budget: CropBudget, price_level: float = 1, extra_rent: float = 0) -> list[SoilCost]:
    """One entry per soil. `price_level` scales the budget's dollars.

    `extra_rent`, in scaled dollars a hectare, is paid at the start of each year of the rotation.
    """
    years, kept = budget.rotation.years, 1 - budget.storage_loss
    entries = []
    for name, soil in budget.soils.items():
        harvests = soil.yield_tonnes_per_hectare * np.array(budget.rotation.relative_yield)
        costs = soil.harvest_cost_per_tonne * harvests
        costs[0] += soil.establishment_cost_per_hectare
        costs[1:] += soil.maintenance_cost_per_hectare
        costs *= price_level * (1 + budget.overhead)
        costs[:years] += extra_rent
        cost = levelized_cost(costs, kept * harvests, budget.discount_rate)
        entries.append(SoilCost(name, cost, kept * float(harvests.sum()) / years))
    return entries
