"""Drivers buy less gasoline as its price rises, a little at once and more in time.

`gasoline_demand` holds at the prices in `gasoline_demand_prices`. Ethanol's own effect on the pump is too
small to matter, so the response is worked out before the solve.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from nems_ethanol.core.axes import YEAR
from nems_ethanol.core.checks import flag
from nems_ethanol.core.market import Market, Solution
from nems_ethanol.core.named_arrays import Array, apply
from nems_ethanol.core.part import MONEY, Part
from nems_ethanol.core.schema import TableSpec, Value, dollars
from nems_ethanol.errors import Problem
from nems_ethanol.model.demand.blends import BLENDSTOCK_PRICE

TABLE, USUAL_PRICES = "gasoline_response", "gasoline_demand_prices"
ELASTICITIES = ("first_year_elasticity", "elasticity")
_COLUMNS = (
    *(Value(name, "ratio, without its sign", maximum=2, if_high="percent") for name in ELASTICITIES),
    dollars("margin_usd_per_gal", "$/gal", 3),
    replace(dollars("excise_usd_per_gal", "$/gal", 3), money="nominal"),
)
# A price of zero would have no logarithm.
_LEAST_PRICE = 0.01

part = Part(
    TableSpec(TABLE, ("division",), _COLUMNS, optional=True),
    TableSpec(USUAL_PRICES, ("division",), (BLENDSTOCK_PRICE,), years="each", optional=True),
)


@part.check
def is_whole(market: Market) -> Iterator[Problem]:
    tables = market.case.tables
    for given, other in ((TABLE, USUAL_PRICES), (USUAL_PRICES, TABLE)):
        if other not in tables:
            mend = "Add it; `nems-ethanol init` makes a case to copy it from."
            yield Problem(f"Drivers' response to the price also needs {other}.", mend, tables[given].file)
            return
    first, lasting = (market[TABLE][name] for name in ELASTICITIES)
    message, mend = "Drivers respond more at once than in time", "Make it no more than elasticity."
    yield from flag(market, TABLE, ELASTICITIES[0], first > lasting, message, mend)


@part.number()
def pump_price_rise(market: Market) -> Array:
    """Over the price at which the table's demand holds."""
    excise = market.excise - market[TABLE]["excise_usd_per_gal"] / market.price_level
    blendstock = market["gasoline_prices"]["usd_per_gal"] - market[USUAL_PRICES]["usd_per_gal"]
    return blendstock + excise + market.total("blendstock_tax")


@part.adds_to("gasoline_response")
def to_the_pump_price(market: Market) -> Array:
    terms, axes = market[TABLE], market.axes((YEAR, "division"))
    usual = market[USUAL_PRICES]["usd_per_gal"] + terms["margin_usd_per_gal"]
    usual = (usual + terms["excise_usd_per_gal"] / market.price_level).at_least(_LEAST_PRICE)
    rise = apply(np.log, (usual + market.pump_price_rise).at_least(_LEAST_PRICE) / usual)
    first, lasting = (terms[name] for name in ELASTICITIES)
    kept = ((lasting - first) / lasting.at_least(1e-12)).over(axes).values
    change = np.array((-first * rise).over(axes).values)
    for at in range(1, len(change)):
        change[at] += kept[at] * change[at - 1]
    return Array(np.expm1(change), axes)


@part.output(MONEY, table="accounts", if_left_out=0.0, title="Worth of the driving given up")
def driving_forgone_musd(run: Solution) -> Array:
    """So that drivers' surplus falls by the rise in price times the mean of the gallons before and after."""
    price = (run.consumer_fuel_bill_musd + run.excise_revenue_musd) / run.gasoline_bought.at_least(1e-9)
    return (run["gasoline_demand"]["demand_mgal"] - run.gasoline_bought) * (price - run.pump_price_rise / 2)
