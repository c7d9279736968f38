"""The file that `plant netback` reads: a biomass boiler with a backpressure turbine, and its prices."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from nems_ethanol.files.settings import Settings
from nems_ethanol.plant.netback.cultivation import Cultivation
from nems_ethanol.plant.netback.equipment import Equipment
from nems_ethanol.plant.netback.quantities import Amount, Share, Signed, Size, Year
from nems_ethanol.plant.netback.transport_mix import TransportMix
from nems_ethanol.plant.plant_file import PlantFile

Charge = Literal["annuity", "credit", "equity"]
Years = Annotated[int, Field(ge=1, le=100)]


class BoilerFuel(Settings):
    """Tonnes are as fired. A negative price is a fee for taking the biomass away."""

    tonnes_per_year: Size
    heating_value_gj_per_tonne: float = Field(strict=True, ge=0.1, le=50)
    price_per_tonne: Signed = 0.0


class Boiler(Settings):
    # On the lower heating value, a boiler that condenses the water of a wet fuel passes 1.
    efficiency: float = Field(strict=True, ge=0.01, le=1.3)
    steam_gj_per_tonne: float = Field(strict=True, ge=0.1, le=5)
    makeup_water_tonnes_per_tonne_steam: Amount = 0.0
    water_price_per_tonne: Amount = 0.0


class Steam(Settings):
    demand_tonnes_per_year: Amount
    avoided_price_per_tonne: Amount
    sale_price_per_tonne: Amount = 0.0


class Electricity(Settings):
    kwh_per_tonne_steam: Amount = 0.0
    own_use_kwh_per_tonne_steam: Amount = 0.0
    demand_kwh_per_year: Amount
    grid_price_per_kwh: Amount
    sale_price_per_kwh: Amount = 0.0


class NetbackCapital(Settings):
    lang_factor: float = Field(strict=True, ge=1, le=20)
    other_investment: Amount = 0.0
    charge: Charge = "annuity"
    interest_rate: Share
    life_years: Years
    depreciation_years: Years
    salvage_share: Share = 0.0

    @model_validator(mode="after")
    def _depreciated_within_life(self) -> Self:
        if self.depreciation_years > self.life_years:
            raise ValueError(
                f"Depreciation takes {self.depreciation_years} years, and the plant lasts {self.life_years}. "
                "Make depreciation_years no larger than life_years."
            )
        return self


class NetbackOperation(Settings):
    hours_per_year: float = Field(strict=True, ge=1, le=8784)
    labour_cost_per_hour: Amount = 0.0
    maintenance_share: Share = 0.0
    other_share: Share = 0.0


class NetbackFile(PlantFile):
    biomass: BoilerFuel
    cultivation: Cultivation | None = None
    transport: TransportMix = Field(default_factory=dict)
    boiler: Boiler
    steam: Steam
    electricity: Electricity
    equipment: dict[str, Equipment] = Field(min_length=1, max_length=200)
    cepci: dict[Year, Size] = Field(default_factory=dict)
    capital: NetbackCapital
    operation: NetbackOperation
