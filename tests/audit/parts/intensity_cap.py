"""A national cap on the mean carbon intensity of the ethanol made."""

from nems_ethanol.core.market import Market, Solution, Statement
from nems_ethanol.core.named_arrays import Array
from nems_ethanol.core.part import Earning, Expression, Limit, Part
from nems_ethanol.core.schema import TableSpec, Value

TABLE = "intensity_cap"
INTENSITY = "kg CO2e/MMBtu"

COLUMNS = (Value("cap_kg_per_mmbtu", INTENSITY, default=100.0),)  # The default never binds.

part = Part(TableSpec(TABLE, (), COLUMNS, optional=True, foreseen={"cap_kg_per_mmbtu": "terms"}))


@part.number(over=("division", "technology"))
def excess_intensity(market: Market) -> Array:
    return market["carbon_intensity"]["total_kg_per_mmbtu"] - market[TABLE]["cap_kg_per_mmbtu"]


@part.row(over=(), price="intensity_cap_price")
def intensity_cap(market: Statement) -> Expression:
    """sum((intensity - cap) * production) <= 0"""
    return (
        sum(
            market.excess_intensity[division, technology]
            * market.production.sum(division=division, technology=technology)
            for division in market.axis("division")
            for technology in market.axis("technology")
        )
        <= 0
    )


@part.adds_to("plant_earnings")
def intensity_credits(run: Solution) -> Earning:
    return Earning(-run.intensity_cap_price * run.excess_intensity, None)


@part.adds_to("limits")
def reported(run: Solution) -> Limit:
    intensity = run["carbon_intensity"]["total_kg_per_mmbtu"].along(run.axis("step"))
    return Limit(
        "intensity_cap",
        "Cap on mean carbon intensity",
        TABLE,
        "at most",
        level=run[TABLE]["cap_kg_per_mmbtu"],
        amount=(intensity * run.production).by() / run.production.by(),
        unit=INTENSITY,
        price=run.intensity_cap_price,
        price_unit="USD/gal per kg CO2e/MMBtu",
    )
