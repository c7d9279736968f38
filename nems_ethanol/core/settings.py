"""What `case.toml` holds: the choices that are not tables of numbers."""

import re
from collections.abc import Iterable
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, ValidationInfo, field_validator, model_validator

from nems_ethanol.core.schema import Label
from nems_ethanol.errors import suggest
from nems_ethanol.files.settings import Settings
from nems_ethanol.files.tables.reader import normal_label

MAXIMUM_YEARS = 200
MAXIMUM_DIVISIONS = 500
MAXIMUM_CORN_STEPS = 1000
LEAST_WEIGHT = 1e-4
ENERGY_CROPS = "energy_crops"

Year = Annotated[int, Field(ge=1900, le=2300)]
Name = Annotated[str, Field(min_length=1, max_length=100)]


# What format 1 had built in. A case of that format has these, ahead of any that it lists itself.
IMPLIED_BY_FORMAT_1: dict[str, Any] = {
    "feedstocks": {
        "corn": {"supply": "corn_market", "unit": "bushel"},
        "cellulosic": {"supply": "biomass_supply", "unit": "dry_short_ton"},
    },
    "mandate_scopes": {
        "rfs_total": {"title": "Total mandate", "counts": "consumption", "feedstocks": []},
        "rfs_cellulosic": {
            "title": "Cellulosic mandate",
            "counts": "production",
            "feedstocks": ["cellulosic"],
        },
    },
}


def _plain_name(name: str) -> str:
    if not re.fullmatch(r"[a-z][a-z0-9_]{0,59}", name):
        raise ValueError(
            "The name goes into those of outputs. Use lower-case letters, digits and underscores."
        )
    return name


PlainName = Annotated[str, AfterValidator(_plain_name)]


class Feedstock(Settings):
    """`supply` is the table that prices it. Yields, prices and coproducts are for each `unit`."""

    supply: Literal["corn_market", "biomass_supply", "feedstock_prices"]
    unit: Literal["bushel", "dry_short_ton"]


class MandateScope(Settings):
    """What meets a mandate: the ethanol that is used, that made from some `feedstocks`, or another fuel.

    With a `category` it has RINs, which also meet the mandate that it is `within`, and so on outwards.
    """

    title: Name | None = None
    counts: Literal["consumption", "production", "biomass_diesel", "other_fuels"]
    feedstocks: tuple[Name, ...] = ()
    category: Name | None = None
    within: Name | None = None

    @model_validator(mode="after")
    def _feedstocks_of_production(self) -> Self:
        if bool(self.feedstocks) != (self.counts == "production"):
            raise ValueError("A mandate on production lists its feedstocks, and any other lists none.")
        if self.category is None and (self.within or self.counts not in ("consumption", "production")):
            raise ValueError('The mandate needs RINs. Name their category, as in category = "D4".')
        if self.within and self.counts == "consumption":
            raise ValueError("A mandate on consumption is the outermost. Leave out within.")
        return self


class Technology(Settings):
    """A class of plant. Without a `first_year`, no more of it can be built.

    A `plant` file gives its costs and yield, at the mean or at a `percentile` of the breakeven price.
    `biomass` names one of `biomass.feedstocks`, and is by default the first. What a table, a scenario or
    `--set` says of the technology that this is a `variant_of` holds for it too, unless it names both.
    """

    feedstock: Name
    steps: int = Field(default=1, ge=1, le=MAXIMUM_CORN_STEPS)
    first_year: Year | None = None
    plant: str | None = None
    percentile: float | None = Field(default=None, ge=0, le=100)
    biomass: Name | None = None
    variant_of: Name | None = None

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
    """Adds a crop budget to the biomass schedule. Planting grows evenly from `first_year` to `full_year`.

    Each acre is on offer `years_to_establish` after it is planted.
    """

    crop: str
    million_acres: dict[str, Annotated[float, Field(ge=0, le=1000)]] = Field(min_length=1)
    first_year: Year
    full_year: Year
    years_to_establish: int | None = Field(default=None, ge=0, le=30)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.full_year < self.first_year:
            raise ValueError("full_year is before first_year. Put them in order.")
        return self


class Biomass(Settings):
    """The resources of the biomass schedule, by whether an ethanol plant may use them.

    `feedstocks` groups them into kinds that a plant cannot switch between. Without it they are all one.
    """

    eligible: tuple[Name, ...]
    excluded: tuple[Name, ...] = ()
    feedstocks: dict[PlainName, tuple[Name, ...]] | None = Field(default=None, min_length=1, max_length=20)

    @field_validator("feedstocks")
    @classmethod
    def _each_resource_once(cls, feedstocks: dict[str, tuple[str, ...]] | None) -> Any:
        listed = [name for resources in (feedstocks or {}).values() for name in resources]
        if repeated := [name for name in listed if listed.count(name) > 1]:
            raise ValueError(f"{repeated[0]} is listed twice. Put each resource in one feedstock.")
        return feedstocks


class CaseSettings(Settings):
    description: str = ""
    first_year: Year
    last_year: Year
    dollar_year: Year
    sunk_capital: bool = True
    corn_pricing: Literal["steps", "market"] = "steps"
    foresight: Literal["myopic", "rolling", "perfect"] = "myopic"
    discount_rate_percent: float = Field(default=7.0, ge=0, le=15)
    memory_years: int = Field(default=1, ge=1, le=MAXIMUM_YEARS)
    shortage_usd_per_gal: float = Field(default=50.0, gt=0, le=1000)
    shared_tables: str | tuple[str, ...] | None = None
    feedstocks: dict[PlainName, Feedstock] = Field(max_length=50)
    technologies: dict[Name, Technology] = Field(max_length=50)
    mandate_scopes: dict[PlainName, MandateScope] = Field(default_factory=dict, max_length=50)
    biomass: Biomass
    plant_sizes: dict[Name, PlantSizing] = Field(default_factory=dict)
    energy_crops: dict[Name, EnergyCrop] = Field(default_factory=dict)

    @property
    def resources(self) -> tuple[str, ...]:
        named = (*self.biomass.eligible, *self.biomass.excluded, *self.energy_crops)
        grouped = (name for resources in (self.biomass.feedstocks or {}).values() for name in resources)
        return (*named, *(name for name in grouped if name not in named))

    @property
    def biomass_feedstocks(self) -> tuple[str, ...]:
        return tuple(self.biomass.feedstocks or self.feedstocks_from("biomass_supply"))

    def biomass_feedstock_of(self, resource: str) -> str:
        """One that no feedstock lists joins the first, or if it is a crop, any called energy_crops."""
        listing = (name for name, each in (self.biomass.feedstocks or {}).items() if resource in each)
        is_crop = resource in self.energy_crops and ENERGY_CROPS in self.biomass_feedstocks
        return next(listing, ENERGY_CROPS if is_crop else self.biomass_feedstocks[0])

    def raw_material_of(self, technology: str) -> str:
        """Its feedstock, or its own kind of biomass."""
        own = self.technologies[technology]
        is_biomass = self.feedstocks[own.feedstock].supply == "biomass_supply"
        return own.biomass or (self.biomass_feedstocks[0] if is_biomass else own.feedstock)

    @property
    def variants(self) -> dict[str, list[str]]:
        """Of each technology that has any."""
        variants: dict[str, list[str]] = {}
        for name, technology in self.technologies.items():
            if technology.variant_of:
                variants.setdefault(technology.variant_of, []).append(name)
        return variants

    @property
    def years(self) -> tuple[int, ...]:
        return tuple(range(self.first_year, self.last_year + 1))

    @property
    def choices(self) -> frozenset[str]:
        """The settings that choose among parts."""
        return frozenset({f"corn_pricing={self.corn_pricing}"})

    @property
    def discount_factor(self) -> float:
        """What a real dollar of next year is worth now."""
        return 1 / (1 + self.discount_rate_percent / 100)

    @property
    def rin_categories(self) -> dict[str, str]:
        """Each category's own mandate."""
        return dict(
            sorted((each.category, name) for name, each in self.mandate_scopes.items() if each.category)
        )

    def mandates_met_by(self, name: str) -> list[str]:
        """A mandate, and those that it lies within."""
        return _outwards(self.mandate_scopes, name)

    @property
    def order_matters(self) -> bool:
        """Appendix I's steps take the technologies in the order listed. A corn market goes by their names."""
        return self.corn_pricing == "steps"

    def feedstocks_from(self, supply: str) -> tuple[str, ...]:
        return tuple(name for name, feedstock in self.feedstocks.items() if feedstock.supply == supply)

    @field_validator("feedstocks")
    @classmethod
    def _one_for_each_schedule(cls, feedstocks: dict[str, Feedstock]) -> dict[str, Feedstock]:
        # Two feedstocks on one schedule would each be offered all of it.
        for supply, unit in (("corn_market", "bushel"), ("biomass_supply", "dry_short_ton")):
            if [each.unit for each in feedstocks.values() if each.supply == supply] != [unit]:
                raise ValueError(
                    f'Exactly one feedstock has supply = "{supply}", and its unit is "{unit}". '
                    'Give any other supply = "feedstock_prices".'
                )
        return feedstocks

    @field_validator("technologies")
    @classmethod
    def _use_the_feedstocks(cls, technologies: dict[str, Technology], about: ValidationInfo) -> Any:
        for name, technology in technologies.items():
            _check_feedstocks(name, [technology.feedstock], about)
            _check_variant(name, technologies)
        for feedstock in about.data.get("feedstocks", ()):
            if all(technology.feedstock != feedstock for technology in technologies.values()):
                raise ValueError(f"No technology uses {feedstock}. Add one; it needs no capacity.")
        return technologies

    @field_validator("mandate_scopes")
    @classmethod
    def _count_the_feedstocks(cls, scopes: dict[str, MandateScope], about: ValidationInfo) -> Any:
        for name, scope in scopes.items():
            _check_feedstocks(name, scope.feedstocks, about)
        _check_nesting(scopes)
        return scopes

    @model_validator(mode="after")
    def _can_be_run(self) -> Self:
        if not 1 <= len(self.years) <= MAXIMUM_YEARS:
            raise ValueError(
                f"A run cannot go from {self.first_year} to {self.last_year}. "
                f"Set first_year and last_year to span 1 to {MAXIMUM_YEARS} years."
            )
        if self.foresight == "perfect" and self.discount_factor ** len(self.years) < LEAST_WEIGHT:
            raise ValueError(
                "The last years would weigh too little for the solver to price them under perfect foresight. "
                "Lower discount_rate_percent or last_year."
            )
        for noun, names in (
            ("technologies", self.technologies),
            ("biomass resources or crops", self.resources),
        ):
            if len({normal_label(name) for name in names}) < len(names):
                raise ValueError(f"Two {noun} have the same name, letter case and spacing aside. Rename one.")
        return self

    @model_validator(mode="after")
    def _biomass_is_declared(self) -> Self:
        for name, technology in self.technologies.items():
            if technology.biomass and technology.feedstock not in self.feedstocks_from("biomass_supply"):
                raise ValueError(f"{name} does not buy from the biomass schedule. Leave out its biomass.")
            if technology.biomass not in (None, *self.biomass_feedstocks):
                message = f"{name} names '{technology.biomass}', which is not under [biomass.feedstocks]."
                raise ValueError(f"{message} {suggest(technology.biomass, self.biomass_feedstocks)}")
        if shared := [name for name in self.biomass.feedstocks or () if name in self.feedstocks]:
            raise ValueError(f"{shared[0]} is both a feedstock and a kind of biomass. Rename one.")
        return self


def _check_variant(name: str, technologies: dict[str, Technology]) -> None:
    own = technologies[name]
    fitting = [
        key for key, each in technologies.items() if each.feedstock == own.feedstock and not each.variant_of
    ]
    if own.variant_of not in (None, *fitting):
        raise ValueError(
            f"{name} cannot be a variant of '{own.variant_of}'. "
            "Name a technology that has its feedstock and is no variant itself."
        )


def _outwards(scopes: dict[str, MandateScope], name: str) -> list[str]:
    chain = [name]
    while outer := scopes[chain[-1]].within:
        if outer in chain:
            raise ValueError(f"{outer} lies within itself. Leave out within from the outermost mandate.")
        chain.append(outer)
    return chain


def _check_nesting(scopes: dict[str, MandateScope]) -> None:
    with_rins = {name: scope for name, scope in scopes.items() if scope.category}
    for name, scope in with_rins.items():
        if scope.within not in (None, *with_rins):
            message = f"{name} is within '{scope.within}', which is no mandate with a category."
            raise ValueError(f"{message} {suggest(scope.within, with_rins)}")
    for name in with_rins:
        _outwards(scopes, name)
    categories = [normal_label(str(scope.category)) for scope in with_rins.values()]
    if len(set(categories)) < len(categories):
        raise ValueError("Two mandates have the same category. Give each its own.")
    # A gallon earns one RIN.
    fuels = [fuel for scope in with_rins.values() for fuel in set(scope.feedstocks) or [scope.counts]]
    if repeated := [fuel for fuel in fuels if fuel != "other_fuels" and fuels.count(fuel) > 1]:
        raise ValueError(f"Two categories count {repeated[0]}. List it in the inner one alone.")


def _check_feedstocks(user: str, feedstocks: Iterable[str], about: ValidationInfo) -> None:
    for feedstock in feedstocks:
        # Faulty feedstocks are reported on their own, and are then missing here.
        if feedstock not in (known := about.data.get("feedstocks", [feedstock])):
            message = f"{user} names '{feedstock}', which has no [feedstocks.NAME] section."
            raise ValueError(f"{message} {suggest(feedstock, known)}")
