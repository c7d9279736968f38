"""The sections that breakeven and risk files share. Money is in the file's dollars; rates are fractions."""

import math
from collections.abc import Iterable, Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from nems_ethanol.errors import suggest
from nems_ethanol.files.settings import Settings
from nems_ethanol.finance.depreciation import MACRS_FACTORS
from nems_ethanol.finance.tax import Losses
from nems_ethanol.uncertainty.distributions import Distribution, NotNegative, Number, Share, Uncertain, within
from nems_ethanol.uncertainty.swings import Swing

MAXIMUM_YEARS = 100
MAXIMUM_LINES = 100

Years = Annotated[int, Field(strict=True, ge=1, le=MAXIMUM_YEARS)]
CalendarYear = Annotated[int, Field(strict=True, ge=1900, le=2300)]
FixedShare = Annotated[float, Field(strict=True, ge=0, le=1)]
Rate = Annotated[Uncertain, within(-0.5, 1)]
# A quantity that the model divides by, and that must therefore be above zero.
Size = Annotated[Uncertain, within(1e-6)]


def require_whole(shares: Iterable[float]) -> None:
    total = sum(shares)
    if abs(total - 1) > 1e-6:
        raise ValueError(f"The shares sum to {total:.7g}. Make them sum to 1.")


class Fuel(Settings):
    name: str = Field(min_length=1)
    unit: str = "gal"
    yield_gallons: Size
    price: Size | None = None
    price_path: tuple[NotNegative, ...] | None = None
    regional_adjustment: Uncertain = 0.0

    @property
    def level(self) -> float | Distribution:
        """The price, or NaN in a file that gives none. Only the breakeven price can then be found."""
        return math.nan if self.price is None else self.price


class YearlyPrice(Swing):
    """How the price at `key` moves from year to year, about the level that the file gives it."""

    key: str


class Operation(Settings):
    years: Years
    hours_per_year: Annotated[Uncertain, within(1, 8784)] = 8760.0
    fixed_cost_million: NotNegative
    overhead_share: NotNegative = 0.0
    cost_factor: NotNegative = 1.0


class Upkeep(Settings):
    """A fixed cost: each year, a share of what an asset, an add-on or a group cost, or else of them all."""

    share: Share
    of: str | None = None


class Startup(Settings):
    """The first part of the first operating year, with each flow as a share of its full rate."""

    years: Share = 0.0
    production: Share = 1.0
    variable_cost: NotNegative = 1.0
    fixed_cost: NotNegative = 1.0


class Line(Settings):
    """Something bought or sold: `quantity` for each `per`, at `price` dollars for `price_per` of it."""

    quantity: NotNegative = 1.0
    per: Literal["gallon", "feedstock_unit", "hour", "day", "year", "tonne"]
    price: Uncertain
    price_per: Annotated[Number, Field(ge=1e-6)] = 1.0
    cost_row: Literal["operating_cost", "power_credit", "left_out"] = "operating_cost"
    market: (
        Literal[
            "natural_gas_per_mmbtu", "electricity_per_kwh", "feed", "other_coproducts", "storage_per_tonne"
        ]
        | None
    ) = None

    @property
    def is_valued_by_the_bushel(self) -> bool:
        """The market gives its coproducts' value for a bushel ground, and no price for a pound of them."""
        return self.market in ("feed", "other_coproducts")


class Coproduct(Line):
    """Its price is `price` plus each slope times the price that it follows."""

    fuel_price_slope: Uncertain = 0.0
    feedstock_price_slope: Uncertain = 0.0
    fuel_share: FixedShare = 0.0

    @model_validator(mode="after")
    def _shares_the_fuel_by_the_gallon(self) -> Self:
        if self.fuel_share and self.per != "gallon":
            raise ValueError('A share of the fuel is counted in gallons. Write per = "gallon".')
        return self


class Credits(Settings):
    """Dollars of the day for each gallon, in the first `years` operating years."""

    claimed: bool = Field(default=True, strict=True)
    tax_credit: NotNegative = 0.0
    rin: NotNegative = 0.0
    years: Years = MAXIMUM_YEARS


class Capture(Settings):
    """What a retrofit stores and earns. Money is real and for a tonne, but `own_45z` is for a gallon."""

    kg_per_gal: Annotated[Uncertain, within(0.01, 10)]
    first_year: CalendarYear
    extra_45z: NotNegative = 0.0
    own_45z: NotNegative = 0.0
    last_45z_year: CalendarYear = 2300
    credit_45q: NotNegative = 0.0
    years_of_45q: Annotated[int, Field(strict=True, ge=0, le=MAXIMUM_YEARS)] = 12
    last_start_year: CalendarYear = 2300
    premium: NotNegative = 0.0
    carbon_price: NotNegative = 0.0


class Depreciable(Settings):
    depreciation: Literal["macrs", "double_declining", "straight_line"]
    depreciation_years: Years

    @model_validator(mode="after")
    def _is_a_macrs_class(self) -> Self:
        if self.depreciation == "macrs" and self.depreciation_years not in MACRS_FACTORS:
            classes = " or ".join(map(str, MACRS_FACTORS))
            raise ValueError(
                f"MACRS has no {self.depreciation_years}-year class. Set depreciation_years to {classes}."
            )
        return self


class Asset(Depreciable):
    cost_million: NotNegative


class AddOn(Depreciable):
    """Capital that is estimated as a share of an asset, of another add-on or of a group."""

    share: NotNegative
    of: str


Members = Annotated[tuple[str, ...], Field(min_length=1, max_length=MAXIMUM_LINES)]


class Capital(Settings):
    assets: dict[str, Asset] = Field(min_length=1, max_length=MAXIMUM_LINES)
    add_ons: dict[str, AddOn] = Field(default_factory=dict, max_length=MAXIMUM_LINES)
    groups: dict[str, Members] = Field(default_factory=dict, max_length=MAXIMUM_LINES)
    schedule: tuple[FixedShare, ...] = Field(min_length=1, max_length=20)
    land_million: NotNegative = 0.0
    land_share: Share = 0.0
    factor: NotNegative = 1.0

    @field_validator("schedule")
    @classmethod
    def _spends_it_all(cls, schedule: tuple[float, ...]) -> tuple[float, ...]:
        require_whole(schedule)
        return schedule

    @property
    def names(self) -> list[str]:
        return [*self.assets, *self.add_ons, *self.groups]

    def in_order(self) -> list[str]:
        """The names, each after those that it is worked out from."""
        needs = {name: (add_on.of,) for name, add_on in self.add_ons.items()} | self.groups
        return list(TopologicalSorter(dict.fromkeys(self.assets, ()) | needs).static_order())

    def contents(self) -> dict[str, list[str]]:
        """The assets and add-ons that each name stands for. A group holds each of them once."""
        found: dict[str, list[str]] = {}
        for name in self.in_order():
            members = [each for member in self.groups.get(name, ()) for each in found[member]]
            found[name] = list(dict.fromkeys(members)) or [name]
        return found

    def unknown(self, key: str, name: str) -> Iterator[tuple[str, str, str]]:
        if name not in self.names:
            yield key, f"'{name}' is no asset, add-on or group.", suggest(name, self.names)

    def conflicts(self) -> Iterator[tuple[str, str, str]]:
        """Key, message and mend for each fault in how the names refer to each other."""
        names = self.names
        for name in dict.fromkeys(name for name in names if names.count(name) > 1):
            yield "capital", f"'{name}' names more than one asset, add-on or group.", "Rename one."
        for name, add_on in self.add_ons.items():
            yield from self.unknown(f"capital.add_ons.{name}.of", add_on.of)
        for name, members in self.groups.items():
            for member in members:
                yield from self.unknown(f"capital.groups.{name}", member)
        try:
            self.in_order()
        except CycleError as error:
            circle = " needs ".join(f"'{name}'" for name in reversed(error.args[1]))
            yield "capital", f"A cost depends on itself: {circle}.", "Take one of them out of the circle."


class Loan(Settings):
    share: Share
    covers: Literal["investment", "plant"] = "investment"
    rate: Share
    years: Years


class Bracket(Settings):
    up_to_million: Annotated[Number, Field(gt=0)]
    rate: Share


class Tax(Settings):
    rate: Share
    losses: Losses
    brackets: tuple[Bracket, ...] = Field(default=(), max_length=20)

    @field_validator("brackets")
    @classmethod
    def _rise(cls, brackets: tuple[Bracket, ...]) -> tuple[Bracket, ...]:
        if any(lower.up_to_million >= upper.up_to_million for lower, upper in pairwise(brackets)):
            raise ValueError("The brackets are out of order. List them by rising up_to_million.")
        return brackets
