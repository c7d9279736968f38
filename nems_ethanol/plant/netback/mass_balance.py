"""Factor mass balances and drying: equations 17 and 18 of Martinez-Hernandez et al. (2021, supplement)."""

from dataclasses import dataclass
from typing import Annotated, Self

from pydantic import Field, model_validator

from nems_ethanol.files.settings import Settings
from nems_ethanol.plant.netback.quantities import Amount, Signed

# Published flows and factors are rounded, so inputs and outputs may differ by this share of the inputs.
BALANCE_TOLERANCE = 0.001

Moisture = Annotated[float, Field(strict=True, ge=0, le=0.999)]


class Stream(Settings):
    """A flow, as tonnes per tonne of feed or as tonnes a year. A waste's price is its disposal cost."""

    factor: Amount | None = None
    tonnes_per_year: Amount | None = None
    price_per_tonne: Signed = 0.0

    @model_validator(mode="after")
    def _one_flow(self) -> Self:
        if (self.factor is None) == (self.tonnes_per_year is None):
            raise ValueError("The stream needs one flow. Give either factor or tonnes_per_year.")
        return self

    def flow(self, feed_tonnes: float, basis_tonnes: float) -> float:
        """Tonnes a year. A stated flow holds at `basis_tonnes` of feed, and moves in step with the feed."""
        if self.factor is not None:
            return self.factor * feed_tonnes
        return (self.tonnes_per_year or 0.0) * (feed_tonnes / basis_tonnes)


class Product(Stream):
    """A stream that is sold or used, and so carries a share of the costs."""

    price_per_tonne: Amount


def imbalance(tonnes_in: float, tonnes_out: float) -> str | None:
    """What is wrong with a balance, or None if it closes."""
    gap = tonnes_in - tonnes_out
    if abs(gap) <= BALANCE_TOLERANCE * tonnes_in:
        return None
    return (
        f"The mass balance does not close: {tonnes_in:,.2f} t a year go in and {tonnes_out:,.2f} t come out, "
        f"{abs(gap):,.2f} t {'too little' if gap > 0 else 'too much'} "
        f"({abs(gap) / tonnes_in:.2%} of the inputs; {BALANCE_TOLERANCE:.1%} is allowed)."
    )


@dataclass(frozen=True)
class DriedProduct:
    """A year's drying of one product. The cost per dried tonne includes that of the wet product."""

    wet_tonnes: float
    dried_tonnes: float
    evaporated_tonnes: float
    electricity_kwh: float
    heat_gj: float
    drying_cost: float
    cost_per_dried_tonne: float


class Dryer(Settings):
    """Moisture is water as a share of the wet mass."""

    moisture_in: Moisture
    moisture_out: Moisture
    electricity_kwh_per_wet_tonne: Amount = 0.0
    heat_gj_per_tonne_evaporated: Amount = 0.0
    electricity_price_per_kwh: Amount = 0.0
    heat_price_per_gj: Amount = 0.0
    other_cost_per_year: Amount = 0.0

    @model_validator(mode="after")
    def _removes_water(self) -> Self:
        if self.moisture_out > self.moisture_in:
            raise ValueError("Drying cannot add water. Make moisture_out no larger than moisture_in.")
        return self

    def dry(self, wet_tonnes: float, cost_per_wet_tonne: float) -> DriedProduct:
        """The dry matter is conserved, and the rest of the loss is water."""
        dried = wet_tonnes * (1 - self.moisture_in) / (1 - self.moisture_out)
        evaporated = wet_tonnes - dried
        electricity = wet_tonnes * self.electricity_kwh_per_wet_tonne
        heat = evaporated * self.heat_gj_per_tonne_evaporated
        cost = electricity * self.electricity_price_per_kwh + heat * self.heat_price_per_gj
        cost += self.other_cost_per_year
        per_tonne = (wet_tonnes * cost_per_wet_tonne + cost) / dried if dried else float("nan")
        return DriedProduct(wet_tonnes, dried, evaporated, electricity, heat, cost, per_tonne)
