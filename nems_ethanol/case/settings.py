"""What `case.toml` holds: the choices that are not tables of numbers."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from nems_ethanol.case.schema import FEEDSTOCKS, Label
from nems_ethanol.files.settings import Settings
from nems_ethanol.files.tables.reader import normal_label

MAXIMUM_YEARS = 200
MAXIMUM_DIVISIONS = 500
MAXIMUM_CORN_STEPS = 1000

Year = Annotated[int, Field(ge=1900, le=2300)]
Name = Annotated[str, Field(min_length=1, max_length=100)]


class Technology(Settings):
    """A class of plant. Without a `first_year`, no more of it can be built.

    A `plant` file gives its costs and yield, at the mean or at a `percentile` of the breakeven price.
    """

    feedstock: Literal["corn", "cellulosic"]
    steps: int = Field(default=1, ge=1, le=MAXIMUM_CORN_STEPS)
    first_year: Year | None = None
    plant: str | None = None
    percentile: float | None = Field(default=None, ge=0, le=100)

    @model_validator(mode="after")
    def _percentile_of_a_plant(self) -> Self:
        if self.percentile is not None and self.plant is None:
            raise ValueError("A percentile needs a plant file. Add plant, or leave out percentile.")
        return self


class PlantSizing(Settings):
    """Gives `technology` the capital and haul cost of the least-cost plant of a `process` at a `site`."""

    technology: str
    site: str
    process: str
    divisions: tuple[Label, ...] | None = Field(default=None, min_length=1)


class EnergyCrop(Settings):
    """Adds a crop budget to the biomass schedule. Planting grows evenly from `first_year` to `full_year`."""

    crop: str
    million_acres: dict[str, Annotated[float, Field(ge=0, le=1000)]] = Field(min_length=1)
    first_year: Year
    full_year: Year

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.full_year < self.first_year:
            raise ValueError("full_year is before first_year. Put them in order.")
        return self


class Biomass(Settings):
    """The resources of the biomass schedule, by whether an ethanol plant may use them."""

    eligible: tuple[Name, ...]
    excluded: tuple[Name, ...] = ()


class CaseSettings(Settings):
    description: str = ""
    first_year: Year
    last_year: Year
    dollar_year: Year
    sunk_capital: bool = True
    shortage_usd_per_gal: float = Field(default=50.0, gt=0, le=1000)
    shared_tables: str | None = None
    technologies: dict[Name, Technology] = Field(max_length=50)
    biomass: Biomass
    plant_sizes: dict[Name, PlantSizing] = Field(default_factory=dict)
    energy_crops: dict[Name, EnergyCrop] = Field(default_factory=dict)

    @property
    def resources(self) -> tuple[str, ...]:
        return (*self.biomass.eligible, *self.biomass.excluded, *self.energy_crops)

    @property
    def years(self) -> tuple[int, ...]:
        return tuple(range(self.first_year, self.last_year + 1))

    @model_validator(mode="after")
    def _can_be_run(self) -> Self:
        if not 1 <= len(self.years) <= MAXIMUM_YEARS:
            raise ValueError(
                f"A run cannot go from {self.first_year} to {self.last_year}. "
                f"Set first_year and last_year to span 1 to {MAXIMUM_YEARS} years."
            )
        for feedstock in FEEDSTOCKS:
            if all(technology.feedstock != feedstock for technology in self.technologies.values()):
                raise ValueError(f"No technology uses {feedstock}. Add one; it needs no capacity.")
        for noun, names in (
            ("technologies", self.technologies),
            ("biomass resources or crops", self.resources),
        ):
            if len({normal_label(name) for name in names}) < len(names):
                raise ValueError(f"Two {noun} have the same name, letter case and spacing aside. Rename one.")
        return self
