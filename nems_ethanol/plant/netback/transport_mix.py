"""A mix of road and rail vehicles: equations 15 and 16 of Martinez-Hernandez et al. (2021, supplement)."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import AfterValidator, Field

from nems_ethanol.files.settings import Settings
from nems_ethanol.plant.netback.cultivation import Cultivation
from nems_ethanol.plant.netback.quantities import Amount, Share, Size, require_whole


class Vehicle(Settings):
    """Costs are per load. With the default load of one tonne they are $/t and $/t-km."""

    share: Share = 1.0
    distance_km: Amount
    fixed_cost: Amount = 0.0
    cost_per_km: Amount
    load_tonnes: Size = 1.0

    def cost(self) -> float:
        """$ per tonne carried."""
        return (self.fixed_cost + self.cost_per_km * self.distance_km) / self.load_tonnes


def _shares_sum_to_one(vehicles: dict[str, Vehicle]) -> dict[str, Vehicle]:
    if vehicles:
        require_whole(vehicle.share for vehicle in vehicles.values())
    return vehicles


TransportMix = Annotated[dict[str, Vehicle], Field(max_length=200), AfterValidator(_shares_sum_to_one)]


def gate_price_parts(
    purchase: float, cultivation: Cultivation | None, transport: Mapping[str, Vehicle]
) -> dict[str, float]:
    """What a tonne costs at the plant's gate, in parts that sum to it."""
    return {
        "purchase": purchase,
        "cultivation": cultivation.cost() if cultivation else 0.0,
        "transport": sum((vehicle.share * vehicle.cost() for vehicle in transport.values()), 0.0),
    }
