"""A site: its crop, land, hauling and cost of capital, and the delivered-cost curve that they give."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, TypeAdapter, field_validator, model_validator

from nems_ethanol.errors import InputError, Problem, suggest
from nems_ethanol.files.settings import Settings
from nems_ethanol.files.shipped import find_file
from nems_ethanol.finance.carrying_charge import UtilityFinance, carrying_charge
from nems_ethanol.plant.plant_file import PlantFile, load_plant_file
from nems_ethanol.plant.siting.catchment import ParcelCurve, Parcels, SectorCurve, SupplyCurve, blend
from nems_ethanol.plant.siting.crop_budget import CropBudget, SoilCost, soil_costs
from nems_ethanol.plant.siting.hauling import Haul, Tariff
from nems_ethanol.plant.siting.land_map import LandMap, RasterFiles, read_land_map
from nems_ethanol.plant.siting.technology import TechnologyFile

Charge = Annotated[float, Field(ge=0.001, lt=1, allow_inf_nan=False)]
_CHARGE: TypeAdapter[float] = TypeAdapter(Charge)


class CropFile(CropBudget, PlantFile):
    """`typical_haul_cost_per_tonne`, per dry tonne hauled, is for a case that has no site."""

    typical_haul_cost_per_tonne: float | None = Field(default=None, ge=0, le=1e6)


class Land(Settings):
    """`soil_shares` are of the planted land; without them the crop's own land shares are used."""

    planting_density: float = Field(default=1, ge=1e-6, le=1)
    road_factor: float | None = Field(default=None, ge=1, le=10)
    catchment_radius_km: float | None = Field(default=None, ge=0.1, le=20_000)
    soil_shares: dict[str, Annotated[float, Field(ge=0, le=1)]] = Field(default_factory=dict)
    rent_change_per_hectare: float = Field(default=0, ge=-1e6, le=1e6)

    @field_validator("soil_shares")
    @classmethod
    def _add_up(cls, shares: dict[str, float]) -> dict[str, float]:
        if shares and abs(sum(shares.values()) - 1) > 0.005:
            raise ValueError(f"The shares add up to {sum(shares.values()):.4g}. Make them add up to 1.")
        return shares


class CarryingCharges(Settings):
    """Yearly charge per dollar of capital, by product. Each is a fraction, or a utility's finances."""

    electricity: float | UtilityFinance | None = None
    fuel: float | UtilityFinance | None = None

    @field_validator("electricity", "fuel", mode="before")
    @classmethod
    def _figure_or_finances(cls, value: Any) -> float | UtilityFinance:
        is_table = isinstance(value, dict | UtilityFinance)
        return UtilityFinance.model_validate(value) if is_table else _CHARGE.validate_python(value)


class Site(PlantFile):
    """`price_index` brings a crop or technology of another dollar year to the site's."""

    crop: str
    method: Literal["disc", "soils", "raster"]
    land: Land = Land()
    haul: Haul
    carrying_charge: CarryingCharges
    price_index: dict[int, Annotated[float, Field(ge=1e-3, le=1e6)]] = Field(default_factory=dict)
    raster: RasterFiles | None = None

    @model_validator(mode="after")
    def _method_has_its_inputs(self) -> Self:
        if self.method == "raster" and self.raster is None:
            raise ValueError('method = "raster" needs a [raster] section. Add one, or use "disc" or "soils".')
        if self.method != "raster" and self.land.road_factor is None:
            raise ValueError(f'method = "{self.method}" needs land.road_factor. A square road grid has 1.25.')
        return self


@dataclass(frozen=True)
class Variation:
    """A departure from the site file, for a sensitivity sweep."""

    haul_multiple: float = 1
    density_multiple: float = 1
    extra_rent: float = 0


@dataclass(frozen=True)
class SitedPlant:
    """One technology at one site. The price levels turn the other two files' dollars into the site's."""

    site_name: str
    technology_name: str
    site: Site
    crop: CropFile
    technology: TechnologyFile
    crop_price_level: float
    technology_price_level: float
    carrying_charge: float
    land_map: LandMap | None = None
    parcels: Parcels | None = None
    variation: Variation = Variation()

    @property
    def soils(self) -> list[SoilCost]:
        rent = self.site.land.rent_change_per_hectare + self.variation.extra_rent
        return soil_costs(self.crop, self.crop_price_level, rent)

    @property
    def tariff(self) -> Tariff:
        tariff = self.site.haul.tariff(self.crop.storage_loss)
        return replace(tariff, per_km=tariff.per_km * self.variation.haul_multiple)

    def supply_curve(self) -> SupplyCurve:
        land, soils = self.site.land, self.soils
        density = land.planting_density * self.variation.density_multiple
        if self.parcels:
            return ParcelCurve(soils, self.parcels, self.tariff, density)
        shares = land.soil_shares or {name: soil.land_share for name, soil in self.crop.soils.items()}
        soils = [soil for soil in soils if shares.get(soil.name)]
        planted = [density * shares[soil.name] / sum(shares.values()) for soil in soils]
        if self.site.method == "disc":
            soils, planted = [blend(soils, planted)], [density]
        assert land.road_factor is not None
        return SectorCurve(
            soils, planted, self.tariff, land.road_factor, land.catchment_radius_km or math.inf
        )


def load_crop(crop: str | Path, overrides: Mapping[str, Any] | None, beside: Path | None) -> CropFile:
    return load_plant_file(
        crop, {"crop": CropFile}, overrides=overrides, folder="crops", noun="crop", beside=beside
    )


def load_project(
    site: str | Path,
    technology: str | Path,
    overrides: Mapping[str, Any] | None = None,
    beside: Path | None = None,
) -> SitedPlant:
    """Read a site, its crop and a technology. Overrides that start `crop.` or `technology.` go to those."""
    changes: dict[str, dict[str, Any]] = {"site": {}, "crop": {}, "technology": {}}
    for key, value in (overrides or {}).items():
        owner, _, rest = key.partition(".")
        if owner in ("crop", "technology") and rest:
            changes[owner][rest] = value
        else:
            changes["site"][key] = value

    problems: list[Problem] = []
    try:
        path = find_file(site, "sites", "site", beside)
        site_file = load_plant_file(path, {"site": Site}, overrides=changes["site"])
        # A path typed on the command line starts in the working folder, not at the site file.
        crop_start = beside if "crop" in changes["site"] else path.parent
        crop = load_crop(site_file.crop, changes["crop"], crop_start)
    except InputError as error:
        problems += error.problems
    try:
        process = load_plant_file(
            technology,
            {"technology": TechnologyFile},
            overrides=changes["technology"],
            folder="technologies",
            noun="technology",
            beside=beside,
        )
    except InputError as error:
        problems += error.problems
    if problems:
        raise InputError(*problems)

    problems += [
        Problem(
            f"The crop has no soil '{name}'.", suggest(name, crop.soils), str(path), key="land.soil_shares"
        )
        for name in site_file.land.soil_shares
        if name not in crop.soils
    ]
    project = SitedPlant(
        site_name=path.stem,
        technology_name=Path(technology).stem,
        site=site_file,
        crop=crop,
        technology=process,
        crop_price_level=_price_level(site_file, crop, path, problems),
        technology_price_level=_price_level(site_file, process, path, problems),
        carrying_charge=_charge(site_file, process, path, problems),
    )
    if problems:
        raise InputError(*problems)
    if site_file.method == "raster" and site_file.raster:
        radius_km = site_file.land.catchment_radius_km or math.inf
        land_map = read_land_map(site_file.raster, list(crop.soils), path, radius_km)
        project = replace(project, land_map=land_map, parcels=land_map.parcels())
    return project


def _price_level(site: Site, other: PlantFile, path: Path, problems: list[Problem]) -> float:
    if other.dollar_year == site.dollar_year:
        return 1.0
    missing = sorted({site.dollar_year, other.dollar_year} - site.price_index.keys())
    if missing:
        message = f"The {other.kind} is in {other.dollar_year} dollars and the site in {site.dollar_year}."
        mend = f"Add a price index for {' and '.join(map(str, missing))}, as YEAR = VALUE."
        problems.append(Problem(message, mend, str(path), key="price_index"))
        return math.nan
    return site.price_index[site.dollar_year] / site.price_index[other.dollar_year]


def _charge(site: Site, technology: TechnologyFile, path: Path, problems: list[Problem]) -> float:
    key = "electricity" if technology.product == "electricity" else "fuel"
    given = getattr(site.carrying_charge, key)
    charge = carrying_charge(given) if isinstance(given, UtilityFinance) else given
    if charge is None or charge <= 0:
        message = f"The site has no positive carrying charge for a plant that makes {technology.product}."
        mend = "Give the yearly charge per dollar of capital, such as 0.15."
        problems.append(Problem(message, mend, str(path), key=f"carrying_charge.{key}"))
        return math.nan
    return charge
