"""The petroleum gasoline and diesel on which a mandate's percentage is levied."""

from collections.abc import Iterator

from nems_ethanol.core.checks import flag
from nems_ethanol.core.market import Market
from nems_ethanol.core.named_arrays import Array
from nems_ethanol.core.part import Part
from nems_ethanol.core.schema import TableSpec, share, volume
from nems_ethanol.errors import Problem

TABLE = "obligated_fuel"
_COLUMNS = (share("petroleum_share"), volume("diesel_mgal", 100, 500_000), volume("exempt_mgal", 40))

part = Part(TableSpec(TABLE, (), _COLUMNS, optional=True, foreseen={"exempt_mgal": "amount"}))


@part.number()
def petroleum_sold(market: Market) -> Array:
    """The share is an input, so that one division's blending does not move the nation's obligation."""
    gasoline = market.gasoline_bought.by() * market[TABLE]["petroleum_share"]
    return gasoline + market[TABLE]["diesel_mgal"]


@part.check
def exempts_no_more_than_is_sold(market: Market) -> Iterator[Problem]:
    message, mend = "More fuel is exempt than is sold", "Give the exempt fuel in million gallons."
    return flag(
        market, TABLE, "exempt_mgal", market[TABLE]["exempt_mgal"] > market.petroleum_sold, message, mend
    )


part.adds_to("obligated_fuel_mgal")(
    lambda market: (market.petroleum_sold - market[TABLE]["exempt_mgal"]).at_least(0.0)
)
part.adds_to("diesel_buyers_share")(
    lambda run: run[TABLE]["diesel_mgal"] / run.petroleum_sold.at_least(1e-12)
)
