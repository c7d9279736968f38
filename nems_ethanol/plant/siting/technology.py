"""A conversion technology: its capital cost, efficiency and operating cost as curves against size."""

import math
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, field_validator, model_validator

from nems_ethanol.arrays import Floats
from nems_ethanol.files.settings import Settings
from nems_ethanol.plant.plant_file import PlantFile

HOURS_PER_YEAR = 8760
Figure = Annotated[float, Field(ge=1e-9, le=1e15)]
Point = tuple[Figure, Figure]


@dataclass(frozen=True)
class Units:
    """The paper's units for one kind of product. `output` is what capital and operating costs are per."""

    capacity: str
    output: str
    unit_cost: str
    capital: str
    output_per_capacity_hour: float
    gj_per_output: float
    unit_cost_per_dollar: float


ELECTRICITY = Units("MW", "kWh", "cents/kWh", "$/kW", 1000, 0.0036, 100)
FUEL = Units("GJ/h", "GJ", "$/GJ", "$/(GJ/h)", 1, 1, 1)


class SizeCurve(Settings):
    """offset + coefficient * capacity ** exponent (Marrison 1995, eqs. 3.1-1 to 3.1-4).

    Two `points` of [capacity, value] may stand for the coefficient and exponent. `scale_to` multiplies the
    whole curve so that it passes through one point.
    """

    offset: float = Field(ge=0, le=1e15)
    coefficient: float | None = Field(default=None, ge=-1e18, le=1e18)
    exponent: float | None = Field(default=None, ge=-10, lt=0)
    points: tuple[Point, Point] | None = None
    scale_to: Point | None = None

    @model_validator(mode="after")
    def _is_one_curve(self) -> Self:
        given = [self.coefficient is not None, self.exponent is not None]
        if (self.points and any(given)) or given[0] != given[1]:
            raise ValueError("Give either coefficient and exponent, or points.")
        self.terms()
        return self

    def terms(self) -> tuple[float, float, float]:
        """The offset, coefficient and exponent, after any fitting and scaling."""
        coefficient, exponent = self.coefficient or 0.0, self.exponent or 0.0
        if self.points:
            (small, at_small), (large, at_large) = sorted(self.points)
            if small == large:
                raise ValueError("The two points have the same capacity. Give two sizes of plant.")
            if not (at_small > at_large > self.offset or at_small < at_large < self.offset):
                raise ValueError(
                    "The points do not approach the offset as the plant grows. The offset is the value for "
                    "a very large plant, so the larger plant's value must lie between it and the smaller's."
                )
            exponent = math.log((at_small - self.offset) / (at_large - self.offset)) / math.log(small / large)
            if exponent < -10:
                raise ValueError("The points give an exponent below -10. Give sizes that are further apart.")
            coefficient = (at_small - self.offset) / small**exponent
        scale = 1.0
        if self.scale_to:
            unscaled = self.offset + coefficient * self.scale_to[0] ** exponent
            if unscaled <= 0:
                raise ValueError("The curve is not above zero at the capacity in scale_to. Check its terms.")
            scale = self.scale_to[1] / unscaled
        return scale * self.offset, scale * coefficient, exponent

    @property
    def is_constant(self) -> bool:
        return self.terms()[1] == 0

    def at(self, capacity: ArrayLike) -> Floats:
        offset, coefficient, exponent = self.terms()
        return offset + coefficient * np.asarray(capacity, dtype=float) ** exponent


class TechnologyFile(PlantFile):
    """Efficiency is product energy per unit of biomass energy, both at the higher heating value."""

    product: Literal["electricity", "ethanol", "methanol", "other fuel"]
    capacity_factor: float = Field(ge=0.01, le=1)
    efficiency: SizeCurve
    operating_cost: SizeCurve
    capital: SizeCurve

    @field_validator("efficiency", "operating_cost", "capital", mode="before")
    @classmethod
    def _a_figure_is_a_flat_curve(cls, value: Any) -> Any:
        if isinstance(value, dict | SizeCurve):
            return value
        if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= 1e15:
            raise ValueError(
                f"{str(value)[:60]!r} does not fit. Give a number from 0 up, or a curve's table."
            )
        return {"offset": value}

    @field_validator("efficiency")
    @classmethod
    def _is_a_fraction(cls, curve: SizeCurve) -> SizeCurve:
        if not 0.001 <= curve.terms()[0] <= 1:
            raise ValueError(f"{curve.terms()[0]:g} is not an efficiency. Give a fraction, such as 0.4.")
        return curve

    @field_validator("capital")
    @classmethod
    def _falls_with_size(cls, curve: SizeCurve) -> SizeCurve:
        if curve.terms()[1] <= 0:
            raise ValueError(
                "Capital cost must fall with size for a least-cost size to exist. Give an offset with "
                "a positive coefficient and a negative exponent, or with two points above it."
            )
        return curve

    @property
    def units(self) -> Units:
        return ELECTRICITY if self.product == "electricity" else FUEL

    @property
    def running_hours(self) -> float:
        return HOURS_PER_YEAR * self.capacity_factor
