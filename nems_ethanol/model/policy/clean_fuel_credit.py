"""The clean fuel production credit, 26 USC 45Z."""

from nems_ethanol.core.market import Market
from nems_ethanol.core.named_arrays import Array
from nems_ethanol.core.part import Part
from nems_ethanol.core.schema import TableSpec, Value, dollars, share

_COLUMNS = (
    dollars("usd_per_gal", "$/gal", 5),
    Value("baseline_kg_per_mmbtu", "kg CO2e/MMBtu", 1, 500),
    share("land_use_counted"),
)

part = Part(TableSpec("clean_fuel_credit", ("division",), _COLUMNS, years="each", optional=True))


@part.adds_to("incentive")
def credit(market: Market) -> Array:
    """amount x (baseline - intensity) / baseline, from none of the amount to all of it"""
    law, intensity = market["clean_fuel_credit"], market["carbon_intensity"]
    left_out = (1 - law["land_use_counted"]) * intensity["land_use_kg_per_mmbtu"]
    factor = 1 - (intensity["total_kg_per_mmbtu"] - left_out) / law["baseline_kg_per_mmbtu"]
    return law["usd_per_gal"] * factor.at_least(0.0).at_most(1.0)
