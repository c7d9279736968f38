"""A market's prices by year, and which of a plant file's prices each of them replaces."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from nems_ethanol.arrays import Floats, Integers
from nems_ethanol.errors import InputError, Problem
from nems_ethanol.plant.cashflow.project_files import AnyProjectFile, RetrofitFile
from nems_ethanol.uncertainty.distributions import mean_of
from nems_ethanol.units import MMBTU_PER_KWH

ETHANOL, CORN = "market_price", "division_corn_price"
CREDITS, PREMIUM = "credits.tax_credit", "credits.rin"
CREDIT_45Z, STATES_PREMIUM = "credits.45z", "credits.low_carbon_premium"
# The credits that only a market gives, and their lines in the statements.
NAMED_CREDITS = {CREDIT_45Z: "credit_45z", STATES_PREMIUM: "low_carbon_premium"}
REACH, FIRST_YEAR = "retrofit_reach_mgal", "capture.first_year"
FROM_THE_FILE = "The plant file"
# For each `market` of a line: its series, the factor from the series' unit, and the unit that results.
_LINES = {
    "natural_gas_per_mmbtu": ("natural_gas_price", 1.0, "$/MMBtu"),
    "electricity_per_kwh": ("electricity_price", MMBTU_PER_KWH, "$/kWh"),
    "feed": ("feed_value", 1.0, "$/unit"),
    "other_coproducts": ("other_coproduct_value", 1.0, "$/unit"),
    "storage_per_tonne": ("retrofit_storage_price", 1.0, "$/t"),
}
_CAPTURE = {
    "capture.extra_45z": ("retrofit_45z", "$/t"),
    "capture.own_45z": ("retrofit_own_45z", "$/gal"),
    "capture.credit_45q": ("retrofit_45q", "$/t"),
    "capture.years_of_45q": ("retrofit_45q_years", "years"),
    "capture.premium": ("retrofit_premium", "$/t"),
    "capture.carbon_price": ("retrofit_carbon_price", "$/t"),
}
# Setting the second key keeps the market from giving the first. A tax credit that is set stands for 45Z too.
_SET_WITH = {
    CREDIT_45Z: CREDITS,
    "capture.extra_45z": "capture.last_45z_year",
    "capture.own_45z": "capture.last_45z_year",
    "capture.years_of_45q": "capture.last_start_year",
}


@dataclass(frozen=True)
class PriceSeries:
    """Years by paths, in real dollars, with what the figures are in words."""

    values: Floats
    meaning: str


@dataclass(frozen=True, repr=False)
class MarketPrices:
    """One division's prices from `first_year` on. A run has one path, and an ensemble one for each of
    `ensemble_draws`. `price_index` converts from `dollar_year`.
    """

    source: str
    division: str
    first_year: int
    last_year: int
    dollar_year: int
    price_index: Mapping[int, float]
    series: Mapping[str, PriceSeries]
    ensemble_draws: Integers | None = None
    notes: tuple[str, ...] = ()
    has_chosen_year: bool = False

    def __repr__(self) -> str:
        paths = "" if self.ensemble_draws is None else f", {len(self.ensemble_draws):,} paths"
        years = f"{self.first_year} to {self.last_year}"
        return f"<Prices of {self.source}: {self.division}, {years}, {self.dollar_year} dollars{paths}>"


@dataclass(frozen=True)
class PriceOrigin:
    """Where one price of the plant came from. `mean` is over its years and paths, if the market gave it."""

    key: str
    origin: str
    mean: float | None = None
    unit: str = ""


@dataclass(frozen=True, repr=False)
class TakenPrices:
    """`paths` holds operating years by paths for each replaced key, in the plant file's dollars and units."""

    market: MarketPrices
    paths: dict[str, Floats]
    origins: list[PriceOrigin]
    notes: list[str]

    def __repr__(self) -> str:
        return f"<{', '.join(self.paths)} from {self.market.source}>"


def take_prices(
    plant: AnyProjectFile, market: MarketPrices, changed: Collection[str], file: str
) -> TakenPrices:
    """Lay the market's prices over the plant's life. A price that was `changed` for this run is kept."""
    if not isinstance(market, MarketPrices):
        mend = "Pass plant_prices(RUN_OR_ENSEMBLE, DIVISION), which chooses the division and the first year."
        raise InputError(Problem("These are not one division's prices.", mend, key="prices_from"))
    if isinstance(plant, RetrofitFile):
        market = _for_retrofit(market, plant.capture.first_year)
    dollars = _dollar_factor(market, plant.dollar_year, file)
    rows = np.minimum(np.arange(plant.operation.years), market.last_year - market.first_year)
    paths, origins = {}, []
    for key, name, factor, unit in _wanted(plant):
        if key in NAMED_CREDITS and name not in market.series:
            continue
        if key.startswith("credits.") and not plant.credits.claimed:
            origins.append(PriceOrigin(key, "None, as the file has credits.claimed = false"))
        elif any(_sets(each, key) for each in changed):
            origins.append(PriceOrigin(key, "The value set for this run"))
        elif (other := _SET_WITH.get(key)) and any(_sets(each, other) for each in changed):
            origins.append(PriceOrigin(key, f"Not the market's, as {other} is set for this run"))
        elif name is None:
            origins.append(PriceOrigin(key, FROM_THE_FILE))
        elif name not in market.series:
            origins.append(PriceOrigin(key, "The plant file, as the market's was not stored"))
        else:
            values = market.series[name].values
            paths[key] = values[0 * rows] if unit == "years" else values[rows] * dollars * factor
            origins.append(PriceOrigin(key, market.series[name].meaning, float(paths[key].mean()), unit))
    if all(name is None for _, name, _, _ in _wanted(plant)):
        message = f"The plant makes {plant.fuel.name}, and has no price that the ethanol market sets."
        mend = 'Leave out --prices-from, or give a line a `market`, such as "natural_gas_per_mmbtu".'
        raise InputError(Problem(message, mend, file))
    return TakenPrices(market, paths, origins, list(_notes(plant, market, paths, dollars)))


def _for_retrofit(market: MarketPrices, year: int) -> MarketPrices:
    """The prices from the year in which it opens, if it then has somewhere to send its CO2."""
    if market.has_chosen_year and year < market.first_year:
        message = f"It is {year}, and --first-year is {market.first_year}."
        raise InputError(Problem(message, "Give only one of the two.", key=FIRST_YEAR))
    if not market.first_year <= year <= market.last_year:
        message = (
            f"The prices of {market.source} cover {market.first_year} to {market.last_year}, and not {year}."
        )
        mend = f"Give --first-year one of those years, in place of {FIRST_YEAR}."
        raise InputError(Problem(message, mend, key=FIRST_YEAR))
    if REACH not in market.series:
        message = f"An earlier release stored {market.source}, without a retrofit's credits."
        raise InputError(Problem(message, "Run it again.", "--prices-from"))
    start = year - market.first_year
    reach = market.series[REACH].values[start:].mean(axis=1)
    if not reach.any():
        message = f"In {market.source}, no dry mill in {market.division} can reach a CO2 well or pipeline."
        mend = (
            "Take a run whose capture_sites has one, as `run --scenario co2-pipelines` may. Or leave out "
            "--prices-from, and give your own cost with --set costs.transport_and_storage.price=DOLLARS."
        )
        raise InputError(Problem(message, mend, "--prices-from"))
    if late := int((reach > 0).argmax()):
        message = f"In {market.source}, the largest capture site of {market.division} is not open in {year}."
        mend = f"Give --first-year {year + late} or later, in place of {FIRST_YEAR}."
        raise InputError(Problem(message, mend, "--prices-from"))
    series = {name: replace(each, values=each.values[start:]) for name, each in market.series.items()}
    return replace(market, first_year=year, series=series)


def _sets(changed: str, key: str) -> bool:
    """Whether a changed key is the price, a parameter of its distribution, or a slope that makes it up."""
    line = key.removesuffix("price")
    slopes = (f"{line}fuel_price_slope.", f"{line}feedstock_price_slope.")
    return f"{changed}.".startswith((f"{key}.", *slopes))


def _dollar_factor(market: MarketPrices, year: int, file: str) -> float:
    if year == market.dollar_year:
        return 1.0
    if missing := {year, market.dollar_year} - set(market.price_index):
        message = f"The price index of {market.source} has no {min(missing)}."
        mend = f"Restate the file's money in {market.dollar_year} dollars."
        raise InputError(Problem(message, mend, file, key="dollar_year"))
    return market.price_index[year] / market.price_index[market.dollar_year]


def _wanted(plant: AnyProjectFile) -> Iterator[tuple[str, str | None, float, str]]:
    """Each price's key, the series that stands for it if any, the factor on that series, and the unit."""
    ethanol, grain = plant.fuel.name.lower() == "ethanol", plant.buys_bushels
    if isinstance(plant, RetrofitFile):
        ethanol = False
        yield from ((key, name, 1.0, unit) for key, (name, unit) in _CAPTURE.items())
    else:
        yield "fuel.price", ETHANOL if ethanol else None, 1.0, "$/gal"
        yield "feedstock.price", CORN if grain else None, 1.0, "$/bu"
    for section, lines in (("costs", plant.costs), ("coproducts", plant.coproducts)):
        for name, line in lines.items():
            series, factor, unit = _LINES[line.market] if line.market else (None, 1.0, "")
            if line.is_valued_by_the_bushel:
                factor = line.price_per / (mean_of(line.quantity) or math.inf)
            yield f"{section}.{name}.price", series, factor, unit
    if ethanol:
        feedstock = "corn" if grain else "biomass"
        yield CREDITS, f"{feedstock}_plant_other_credit", 1.0, "$/gal"
        yield PREMIUM, f"{feedstock}_rin_premium", 1.0, "$/gal"
        yield CREDIT_45Z, f"{feedstock}_plant_45z", 1.0, "$/gal"
        yield STATES_PREMIUM, f"{feedstock}_plant_premium", 1.0, "$/gal"


def _notes(
    plant: AnyProjectFile, market: MarketPrices, paths: Mapping[str, Floats], dollars: float
) -> Iterator[str]:
    last = market.first_year + plant.operation.years - 1
    if last > market.last_year:
        yield (
            f"The market's prices end in {market.last_year}. That year's prices and credits are held, "
            f"in real terms, for the plant's last {last - market.last_year} of {plant.operation.years} years."
        )
    if market.dollar_year != plant.dollar_year:
        yield (
            f"Prices are moved from {market.dollar_year} to {plant.dollar_year} dollars by the GDP price "
            f"index, a factor of {dollars:.4f}."
        )
    if "fuel.price" in paths:
        if plant.fuel.price_path or mean_of(plant.fuel.regional_adjustment):
            yield "The file's own price path and regional adjustment are not applied to the market's price."
        if PREMIUM not in paths and plant.credits.claimed and mean_of(plant.credits.rin):
            yield "The ethanol price holds the D6 RIN, so credits.rin should be only what is paid beyond it."
    if plant.yearly_prices:
        yield "The file's yearly swings are not applied, since the market's prices take their place."
    if market.ensemble_draws is None:
        yield "A run is one path of prices, so the spread shown holds no risk in them. An ensemble adds it."
    yield from market.notes
