"""What many parts read: heat contents, the price index, interest rates and energy prices."""

from collections.abc import Iterator
from dataclasses import replace

from nems_ethanol.core.checks import flag
from nems_ethanol.core.market import Market
from nems_ethanol.core.named_arrays import Array
from nems_ethanol.core.part import Part
from nems_ethanol.core.schema import TableSpec, Value, percent, quoted_price
from nems_ethanol.errors import Problem

_MMBTU_PER_MWH = 3.412


def _fuel_price(low: float, high: float, if_low: str, if_high: str) -> Value:
    return quoted_price("usd_per_mmbtu", "$/MMBtu", (low, high), if_low, if_high)


_PER_GALLON = "dollars a gallon", "cents a gallon, or dollars a barrel"
# Each range is assumed. It is wider than any division's prices in the shipped cases.
_FUEL_PRICES = {
    "coal": _fuel_price(0.8, 15, "dollars a pound", "dollars a short ton"),
    "distillate": _fuel_price(7, 70, *_PER_GALLON),
    "electricity": replace(
        _fuel_price(11, 120, "cents a kWh, or dollars a kWh", "dollars a MWh"),
        other_units=(("cents a kWh", _MMBTU_PER_MWH / 10), ("dollars a MWh", _MMBTU_PER_MWH)),
    ),
    "motor_gasoline": _fuel_price(8, 80, *_PER_GALLON),
    "natural_gas": _fuel_price(1.3, 35, "dollars a therm", "cents a therm"),
    "propane": _fuel_price(5, 65, "dollars a gallon", "cents a gallon"),
}
FUELS = tuple(_FUEL_PRICES)
FUEL_PRICE = replace(_fuel_price(0.5, 150, "dollars a therm", "cents"), by_label=tuple(_FUEL_PRICES.items()))
CONSTANTS = {
    constant.name: constant
    for constant in (
        Value("biomass_mmbtu_per_ton", "MMBtu/dry short ton", 5, 40),
        Value("blendstock_kg_per_mmbtu", "kg CO2e/MMBtu", 0, 300),
        Value("blendstock_lower_mmbtu_per_gal", "MMBtu/gal", 0.05, 0.2),
        Value("blendstock_mmbtu_per_gal", "MMBtu/gal", 0.05, 0.2),
        Value("ethanol_lower_mmbtu_per_gal", "MMBtu/gal", 0.05, 0.2),
        Value("ethanol_mmbtu_per_gal", "MMBtu/gal", 0.05, 0.2),
        Value("gasoline_mmbtu_per_gal", "MMBtu/gal", 0.05, 0.2),
        Value("imported_ethanol_kg_per_mmbtu", "kg CO2e/MMBtu", -300, 300),
    )
}
_MACRO = (
    Value("price_index", "index", minimum=1e-3),
    replace(percent("baa_yield_percent", 0.3, minimum=-20), never_zero=True),
    replace(percent("treasury_yield_percent", 0.2, minimum=-20), never_zero=True),
)

part = Part(
    TableSpec("constants", ("constant",), (Value("value", "as named", minimum=-1e7),), years="none"),
    TableSpec("macro", (), _MACRO, years="each"),
    TableSpec("energy_prices", ("division", "fuel"), (FUEL_PRICE,), years="each", shared_by="ethanol"),
)
part.labels.update(fuel=FUELS, constant=CONSTANTS)


@part.check
def constants_in_range(market: Market) -> Iterator[Problem]:
    for name, number in market.case.constants.items():
        if fault := CONSTANTS[name].fault(number):
            yield Problem(*fault, market.case["constants"].file, key=name)


@part.check
def index_on_one_base(market: Market) -> Iterator[Problem]:
    jump = (market.inflation > 1) | (market.inflation < -0.5)
    message, mend = "The price index doubles or halves in one year", "Put all of its years on one base."
    return flag(market, "macro", "price_index", jump, message, mend)


@part.number()
def price_level(market: Market) -> Array:
    """Dollars of each year for one dollar of the case."""
    return Array(market.case.price_level, market.axes(("year",)))


@part.number()
def inflation(market: Market) -> Array:
    return Array(market.case.inflation, market.axes(("year",)))
