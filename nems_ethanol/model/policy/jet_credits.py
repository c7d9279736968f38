"""Credits for a gallon of jet fuel at or below some intensity. A division's several credits add up."""

from collections.abc import Iterator

from nems_ethanol.core.checks import flag
from nems_ethanol.core.market import Market
from nems_ethanol.core.named_arrays import Array, listed, noted
from nems_ethanol.core.part import Part
from nems_ethanol.core.schema import TableSpec, Value, dollars
from nems_ethanol.errors import Problem
from nems_ethanol.model.emissions import INTENSITY

TABLE = "jet_credits"
_COLUMNS = (
    dollars("usd_per_gal", "$/gal", 8),
    Value("highest_kg_per_mmbtu", INTENSITY, -500, 500, if_high="grams"),
)

part = Part(
    TableSpec(
        TABLE,
        ("credit", "division"),
        _COLUMNS,
        layout="list",
        switch="usd_per_gal",
        optional=True,
        foreseen={"usd_per_gal": "amount", "highest_kg_per_mmbtu": "terms"},
        is_credit=True,
        shared_by="hub",
    ),
    only_with="jet_plants",
)


@part.check
def paid_where_plants_can_be(market: Market) -> Iterator[Problem]:
    credits = market.axis(TABLE)
    nowhere = listed(
        credits, [each not in market.axis("jet_plants").position for each in credits["division"]]
    )
    mend = "A credit is earned where the fuel is made. Add the division to jet_plants, or remove the row."
    return flag(market, TABLE, "division", nowhere, "The division has no jet plant", mend)


@part.adds_to("other_jet_credits")
def for_clean_enough_fuel(market: Market) -> Array:
    law = market[TABLE]
    local = noted(market.axis(TABLE), "division") == noted(market.axis("jet_claim"), "destination")
    earned = local & (market.claimed_jet_intensity <= law["highest_kg_per_mmbtu"] + 1e-9)
    return (law["usd_per_gal"] * earned).sum(TABLE)
