"""A tax on the life-cycle emissions of ethanol, made or imported, blendstock and biomass-based diesel."""

from nems_ethanol.core.market import Market
from nems_ethanol.core.named_arrays import Array, as_array
from nems_ethanol.core.part import Earning, Part
from nems_ethanol.core.schema import TableSpec, dollars

_PRICE = dollars("usd_per_tonne", "$/t CO2e", 1500, default=0.0)

part = Part(
    TableSpec("carbon_price", ("division",), (_PRICE,), optional=True, foreseen={_PRICE.name: "amount"})
)


def carbon_price_of(market: Market) -> Array:
    """For the parts that a case may have without this one."""
    return market["carbon_price"]["usd_per_tonne"] if "carbon_price" in market.case.tables else as_array(0.0)


@part.adds_to("plant_earnings")
def on_production(market: Market) -> Earning:
    return Earning(-market["carbon_price"]["usd_per_tonne"] * market.ethanol_tonnes_per_gal, "treasury")


@part.adds_to("import_charge")
def on_imports(market: Market) -> Array:
    return market["carbon_price"]["usd_per_tonne"] * market.import_tonnes_per_gal


@part.adds_to("diesel_incentive")
def on_biomass_diesel(market: Market) -> Array:
    return -market["carbon_price"]["usd_per_tonne"] * market.diesel_tonnes_per_gal


@part.adds_to("blendstock_tax")
def on_blendstock(market: Market) -> Array:
    return market["carbon_price"]["usd_per_tonne"] * market.blendstock_tonnes_per_gal
