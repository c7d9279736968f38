"""The federal excise on each gallon of any blend. It goes to the highway fund, outside the treasury's cost.

Every blend pays the same, so the LP leaves it out: the discounts that drivers want were set with it in force.
"""

from dataclasses import replace

from nems_ethanol.core.market import Market, Solution
from nems_ethanol.core.named_arrays import Array
from nems_ethanol.core.part import MONEY, Part
from nems_ethanol.core.schema import TableSpec, dollars

TABLE = "gasoline_excise"
_RATE = replace(dollars("usd_per_gal", "$/gal", 3, default=0.0), money="nominal")

part = Part(TableSpec(TABLE, (), (_RATE,), optional=True), also_with=("gasoline_response",))


@part.number()
def excise(market: Market) -> Array:
    return market[TABLE]["usd_per_gal"] / market.price_level


@part.output(MONEY, table="accounts", if_left_out=0.0, title="Federal excise on gasoline")
def excise_revenue_musd(run: Solution) -> Array:
    return run.fuel.by("division") * run.excise
