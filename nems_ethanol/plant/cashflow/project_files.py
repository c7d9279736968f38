"""The kinds of plant file that the cash-flow engine reads: breakeven, risk and retrofit."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from nems_ethanol.errors import InputError, Problem
from nems_ethanol.files.settings import Settings
from nems_ethanol.plant.cashflow.project_sections import (
    MAXIMUM_LINES,
    Capital,
    Capture,
    Coproduct,
    Credits,
    FixedShare,
    Fuel,
    Line,
    Loan,
    Operation,
    Rate,
    Size,
    Startup,
    Tax,
    Upkeep,
    YearlyPrice,
    Years,
    require_whole,
)
from nems_ethanol.plant.plant_file import PlantFile, load_plant_file
from nems_ethanol.uncertainty.distributions import (
    Distribution,
    NotNegative,
    Share,
    Uncertain,
    mean_of,
    within,
)
from nems_ethanol.uncertainty.sampling import Correlation, dependence_problems, distributions_in
from nems_ethanol.uncertainty.swings import swing_conflicts

SHOCK_KEY = "trend.shock"


class ProjectFile(PlantFile):
    drawn_each_year: tuple[str, ...] = ()
    fuel: Fuel
    operation: Operation
    upkeep: dict[str, Upkeep] = Field(default_factory=dict, max_length=MAXIMUM_LINES)
    startup: Startup = Startup()
    costs: dict[str, Line] = Field(default_factory=dict, max_length=MAXIMUM_LINES)
    coproducts: dict[str, Coproduct] = Field(default_factory=dict, max_length=MAXIMUM_LINES)
    credits: Credits = Credits()
    capital: Capital
    loan: Loan
    tax: Tax
    correlation: Correlation | None = None
    yearly_prices: dict[str, YearlyPrice] = Field(default_factory=dict, max_length=MAXIMUM_LINES)

    @field_validator("coproducts")
    @classmethod
    def _leave_some_fuel(cls, coproducts: dict[str, Coproduct]) -> dict[str, Coproduct]:
        if sum(line.fuel_share for line in coproducts.values()) > 1 + 1e-9:
            raise ValueError("The fuel shares sum to more than 1. Lower them.")
        return coproducts

    def periods(self) -> dict[str, int]:
        """How many times each yearly input is drawn."""
        return dict.fromkeys(self.drawn_each_year, self.operation.years)

    def yearly_keys(self) -> list[str]:
        """The inputs that may be drawn each year."""
        lines = [f"costs.{name}" for name in self.costs] + [f"coproducts.{name}" for name in self.coproducts]
        keys = [
            "fuel.price",
            "fuel.yield_gallons",
            "operation.hours_per_year",
            "operation.fixed_cost_million",
        ]
        keys += ["credits.tax_credit", "credits.rin"]
        return keys + [f"{line}.{field}" for line in lines for field in ("price", "quantity")]

    def own_prices(self) -> dict[str, float | Distribution]:
        """The prices that the file gives, by key."""
        prices: dict[str, float | Distribution] = {}
        if self.fuel.price is not None:
            prices["fuel.price"] = self.fuel.price
        for section, lines in (("costs", self.costs), ("coproducts", self.coproducts)):
            prices.update((f"{section}.{name}.price", line.price) for name, line in lines.items())
        return prices

    def conflicts(self) -> Iterator[tuple[str, str, str]]:
        """Key, message and mend for each fault that spans sections."""
        path, years = self.fuel.price_path, self.operation.years
        if path is not None and len(path) != years:
            yield "fuel.price_path", f"It has {len(path)} numbers.", f"Give one for each of {years} years."
        yield from self.capital.conflicts()
        for name, upkeep in self.upkeep.items():
            if upkeep.of is not None:
                yield from self.capital.unknown(f"upkeep.{name}.of", upkeep.of)
        allowed = self.yearly_keys()
        for key in self.drawn_each_year:
            if key not in allowed:
                yield "drawn_each_year", f"'{key}' cannot be drawn each year.", f"Use: {', '.join(allowed)}."
        yield from self._yearly_price_conflicts()
        yield from self._market_conflicts()

    def _yearly_price_conflicts(self) -> Iterator[tuple[str, str, str]]:
        prices, seen = {"fuel.price": None} | self.own_prices(), set()
        for name, each in self.yearly_prices.items():
            place = f"yearly_prices.{name}.key"
            if each.key not in prices:
                yield place, f"'{each.key}' is not a price of this plant.", f"Use: {', '.join(prices)}."
            elif each.key in seen:
                yield place, f"'{each.key}' already has a yearly swing.", "Give each price one."
            seen.add(each.key)
        for key, message, mend in swing_conflicts(self.yearly_prices):
            yield f"yearly_prices.{key}", message, mend

    def _market_conflicts(self) -> Iterator[tuple[str, str, str]]:
        for section, lines in (("costs", self.costs), ("coproducts", self.coproducts)):
            for name, each in lines.items():
                if self.kind != "retrofit" and (each.per == "tonne" or each.market == "storage_per_tonne"):
                    mend = "Count it by the gallon at a price of its own, or start from capture-retrofit."
                    yield f"{section}.{name}", "Only a retrofit has tonnes of CO2.", mend
        for name, line in self.costs.items():
            if line.is_valued_by_the_bushel:
                yield f"costs.{name}.market", f"'{line.market}' is sold, not bought.", "Make it a coproduct."
        valued = {name: line for name, line in self.coproducts.items() if line.is_valued_by_the_bushel}
        for name, line in valued.items():
            place = f"coproducts.{name}.market"
            if not (self.buys_bushels and line.per == "feedstock_unit"):
                mend = 'Use it on a line with per = "feedstock_unit", in a plant that buys bushels.'
                yield place, f"The market values '{line.market}' for each bushel ground.", mend
            elif sum(other.market == line.market for other in valued.values()) > 1:
                yield place, f"The value of '{line.market}' would be counted twice.", "Give it to one line."

    @property
    def buys_bushels(self) -> bool:
        return False


class BoughtFeedstock(Settings):
    unit: Literal["dry_short_ton", "dry_metric_ton", "bushel"]
    units_per_day: Size
    price: Uncertain


class BreakevenFinance(Settings):
    construction_years: Years
    real_discount_rate: Rate
    inflation: Rate
    working_capital_share: Share = 0.0
    working_capital_of: Literal["operating_cost", "plant"] = "operating_cost"
    construction_interest: Literal["borrowed", "paid"] = "borrowed"


class Trend(Settings):
    growth: Rate = 0.0
    shock: Uncertain = 0.0


class BreakevenFile(ProjectFile):
    """A plant that buys its feedstock and pays all spare cash to its owners, valued as building starts."""

    feedstock: BoughtFeedstock
    finance: BreakevenFinance
    trend: Trend | None = None

    @property
    def repayment_start(self) -> int:
        return max(self.finance.construction_years, len(self.capital.schedule))

    @property
    def buys_bushels(self) -> bool:
        return self.feedstock.unit == "bushel"

    def own_prices(self) -> dict[str, float | Distribution]:
        return super().own_prices() | {"feedstock.price": self.feedstock.price}

    def periods(self) -> dict[str, int]:
        return super().periods() | {SHOCK_KEY: self.finance.construction_years + self.operation.years - 1}

    def yearly_keys(self) -> list[str]:
        return [*super().yearly_keys(), "feedstock.price", "feedstock.units_per_day"]

    def conflicts(self) -> Iterator[tuple[str, str, str]]:
        yield from super().conflicts()
        building = self.finance.construction_years
        if len(self.capital.schedule) > building + 1:
            message = "Spending runs on past the first operating year."
            yield "capital.schedule", message, "Shorten it, or raise finance.construction_years."
        room = building + self.operation.years - self.repayment_start
        if self.loan.years > room:
            message = f"The loan outlasts the plant, which has {max(room, 0)} years to repay it."
            yield "loan.years", message, "Shorten it, or raise operation.years."


class Crop(Settings):
    share: FixedShare
    yield_tons_per_acre: Size
    yield_factor: Size = 1.0
    growing_cost_per_acre: NotNegative
    harvest_cost_per_acre: NotNegative = 0.0
    harvest_cost_per_ton: NotNegative = 0.0


class GrownFeedstock(Settings):
    unit: Literal["dry_short_ton", "dry_metric_ton"] = "dry_short_ton"
    farmer_return: NotNegative = 0.0
    crops: dict[str, Crop] = Field(min_length=1, max_length=MAXIMUM_LINES)

    @field_validator("crops")
    @classmethod
    def _supply_it_all(cls, crops: dict[str, Crop]) -> dict[str, Crop]:
        require_whole(crop.share for crop in crops.values())
        return crops


class Scale(Settings):
    """The file's costs are those of a plant of `reference_mgal` million gallons a year."""

    nameplate_mgal: Size
    reference_mgal: Size
    exponent: Annotated[Uncertain, within(0, 2)]


class RiskFinance(Settings):
    discount_rate: Rate
    inflation: Rate
    short_term_rate: Share
    savings_rate: Share
    operating_loan_share: Share = 0.0
    opening_cash_million: NotNegative = 0.0
    land_appreciation: Rate = 0.0


class Dividends(Settings):
    net_worth_share: Share
    income_share: Share


class RiskFile(ProjectFile):
    """A plant that contracts acres of crops and keeps its cash, valued as production starts."""

    scale: Scale
    feedstock: GrownFeedstock
    finance: RiskFinance
    dividends: Dividends

    def yearly_keys(self) -> list[str]:
        crops = [f"feedstock.crops.{name}.yield_tons_per_acre" for name in self.feedstock.crops]
        return [*super().yearly_keys(), *crops]

    def conflicts(self) -> Iterator[tuple[str, str, str]]:
        yield from super().conflicts()
        swung = {each.key for each in self.yearly_prices.values()}
        for name, line in self.coproducts.items():
            if f"coproducts.{name}.price" in swung and mean_of(line.feedstock_price_slope):
                message = "A price cannot both follow the cost of the crops and have a yearly swing."
                yield f"coproducts.{name}.feedstock_price_slope", message, "Remove one of the two."


class RetrofitFile(BreakevenFile):
    """What capture adds to a mill's accounts. The mill sells the same gallons from the same corn with it or
    without, so both stand in at no price.
    """

    scale: Scale
    capture: Capture
    fuel: Fuel = Field(Fuel.model_construct(name="ethanol", yield_gallons=1.0, price=0.0), exclude=True)
    feedstock: BoughtFeedstock = Field(BoughtFeedstock(unit="bushel", units_per_day=1, price=0), exclude=True)
    credits: Credits = Field(Credits(), exclude=True)

    @field_validator("fuel", "feedstock", "credits", "trend", mode="before")
    @classmethod
    def _is_the_mills_own(cls, section: object) -> None:
        raise ValueError(
            "A retrofit counts only what capture adds. Remove this, and use [capture] or [scale]."
        )

    @property
    def buys_bushels(self) -> bool:
        return False

    def conflicts(self) -> Iterator[tuple[str, str, str]]:
        yield from super().conflicts()
        for name, each in self.yearly_prices.items():
            if each.key in ("fuel.price", "feedstock.price"):
                yield f"yearly_prices.{name}.key", "A retrofit has no such price.", "Name a line's price."
        for section, lines in (("costs", self.costs), ("coproducts", self.coproducts)):
            for name in (name for name, line in lines.items() if line.per == "feedstock_unit"):
                yield f"{section}.{name}.per", "A retrofit has no feedstock.", 'Use "tonne" or "gallon".'


AnyProjectFile = BreakevenFile | RiskFile
_MODELS: dict[str, type[AnyProjectFile]] = {"breakeven": BreakevenFile, "risk": RiskFile}


def load_project_file(
    name_or_path: str | Path,
    kind: str | None = None,
    overrides: Mapping[str, Any] | None = None,
    beside: Path | None = None,
    or_retrofit: bool = False,
) -> AnyProjectFile:
    """A checked plant file of the given kind, or of either kind that makes fuel."""
    models = {kind: _MODELS[kind]} if kind else _MODELS | ({"retrofit": RetrofitFile} if or_retrofit else {})
    plant = load_plant_file(name_or_path, models, overrides=overrides, beside=beside)
    file = str(name_or_path)
    problems = [Problem(message, mend, file, key=key) for key, message, mend in plant.conflicts()]
    problems += dependence_problems(distributions_in(plant), plant.correlation, plant.periods(), file)
    if problems:
        raise InputError(*problems)
    changed = dict.fromkeys(overrides or (), "Assumption: changed for this run")
    return plant.model_copy(update={"sources": plant.sources | changed})
