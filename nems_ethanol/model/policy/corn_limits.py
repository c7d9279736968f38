"""Appendix I's national limits on corn ethanol: a cap on production, and one on new plants in a year."""

from collections.abc import Iterator

from nems_ethanol.core.market import Market, Solution, Statement
from nems_ethanol.core.named_arrays import Array, noted
from nems_ethanol.core.part import PRICE, VOLUME, Earning, Expression, Limit, Part
from nems_ethanol.core.schema import TableSpec, volume
from nems_ethanol.model.supply.carry_over import crept
from nems_ethanol.model.supply.corn import SUPPLY as CORN

TABLE = "corn_limits"
_COLUMNS = (volume("cap_mgal", 100, 1e6), volume("build_rate_mgal", 10, 1e6))

part = Part(TableSpec(TABLE, (), _COLUMNS, foreseen={each.name: "terms" for each in _COLUMNS}))


@part.row(price="corn_cap_price")
def corn_cap(market: Statement) -> Expression:
    """corn ethanol made <= the cap"""
    return market.production.sum(supply=CORN) <= market[TABLE]["cap_mgal"]


@part.number(over=())
def room_to_build_corn(market: Market) -> Array:
    crept = (market.creep_gain * market.uses_corn).by()
    return (market[TABLE]["build_rate_mgal"] - crept).at_least(0.0) * market.span.years_to_build


@part.row(price="corn_build_rate_price")
def corn_build_rate(market: Statement) -> Expression:
    """corn capacity added <= the build rate - creep"""
    creep = sum(crept(market, division, "supply", CORN) for division in market.axis("division"))
    return market.added.sum(supply=CORN) + creep <= market.room_to_build_corn


@part.adds_to("plant_earnings")
def on_corn(run: Solution) -> Earning:
    """The cap holds back one more gallon, but no one is paid its price."""
    return Earning(-run.corn_cap_price * (noted(run.axis("feedstock"), "supply") == CORN), None, 0.0, "cap")


part.adds_to("building_limit_price")(lambda run: run.corn_build_rate_price * run.uses_corn)


@part.adds_to("limits")
def caps(run: Solution) -> Iterator[Limit]:
    made, built = ((each * run.uses_corn).by() for each in (run.technology_production_mgal, run.added_mgal))
    for name, title, column, amount, price in (
        ("corn_cap", "Corn cap", "cap_mgal", made, run.corn_cap_price),
        ("corn_build_rate", "Corn build rate", "build_rate_mgal", built, run.corn_build_rate_price),
    ):
        yield Limit(name, title, TABLE, "at most", run[TABLE][column], amount, VOLUME, price, PRICE)
