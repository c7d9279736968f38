"""The cost of trucking a dry tonne: a fixed part and a part per km (Marrison 1995, section 2.3)."""

from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field, TypeAdapter, field_validator

from nems_ethanol.files.settings import Settings

_RATE: TypeAdapter[float] = TypeAdapter(Annotated[float, Field(ge=1e-6, le=1e6, allow_inf_nan=False)])


class Truck(Settings):
    """A truck and its load. Weights and the bulk density are of the crop as hauled, water included."""

    cost_per_hour: float = Field(ge=0.01, le=1e6)
    speed_km_per_hour: float = Field(ge=1, le=200)
    weight_limit_tonnes: float = Field(ge=0.01, le=1e5)
    volume_m3: float = Field(ge=0.01, le=1e6)
    bulk_density_tonnes_per_m3: float = Field(ge=0.001, le=3)
    moisture: float = Field(ge=0, lt=1)

    @property
    def load_tonnes(self) -> float:
        """The load is full when it reaches either the weight limit or the top of the trailer."""
        return min(self.weight_limit_tonnes, self.volume_m3 * self.bulk_density_tonnes_per_m3)

    @property
    def cost_per_dry_tonne_km(self) -> float:
        """Per km from field to plant, so the empty journey back is included."""
        return 2 * self.cost_per_hour / self.speed_km_per_hour / (self.load_tonnes * (1 - self.moisture))


@dataclass(frozen=True)
class Tariff:
    """Dollars per dry tonne left after storage, and per such tonne and km of road."""

    fixed: float
    per_km: float


class Haul(Settings):
    """Costs per dry tonne hauled. The cost per km is a figure, or the truck that it follows from."""

    fixed_cost_per_tonne: float = Field(ge=0, le=1e6)
    cost_per_tonne_km: float | Truck

    @field_validator("cost_per_tonne_km", mode="before")
    @classmethod
    def _figure_or_truck(cls, value: Any) -> float | Truck:
        # Choosing here reports the faults of the form that the user wrote, and not of both forms.
        is_table = isinstance(value, dict | Truck)
        return Truck.model_validate(value) if is_table else _RATE.validate_python(value)

    @property
    def rate(self) -> float:
        given = self.cost_per_tonne_km
        return given.cost_per_dry_tonne_km if isinstance(given, Truck) else given

    def tariff(self, storage_loss: float) -> Tariff:
        """What is lost in storage has been hauled too, so the tonnes that remain bear its cost."""
        return Tariff(self.fixed_cost_per_tonne / (1 - storage_loss), self.rate / (1 - storage_loss))
