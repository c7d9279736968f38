"""What an ensemble keeps of each projection, and where each variable lies in a draw's array."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from nems_ethanol.core.part import MONEY, PRICE, VOLUME
from nems_ethanol.model.policy.rins import RIN_PRICE, RINS

# The points of a supply curve that are kept, in percent of all that it offers.
CURVE_POINTS = (0, 10, 25, 50, 75, 90, 100)


class Kept(NamedTuple):
    """In a unit, USD means the case's dollar year."""

    title: str
    unit: str
    regional: bool = True


def curve_quantity(feedstock: str) -> str:
    return f"{feedstock}_supply_mgal"


def curve_price(feedstock: str, percent: int) -> str:
    return f"{feedstock}_supply_price_at_{percent}_percent"


# What a plant file can take its prices from. The nation's figure is the mean by production.
AT_THE_PLANT = {
    "market_price": Kept("Market price at the plant", PRICE),
    "division_corn_price": Kept("Corn price at the plant", "USD/bu"),
    "natural_gas_price": Kept("Natural gas price", "USD/MMBtu"),
    "electricity_price": Kept("Electricity price", "USD/MMBtu"),
    "feed_value": Kept("A new corn plant's feed", "USD/bu"),
    "other_coproduct_value": Kept("A new corn plant's other coproducts", "USD/bu"),
    "corn_plant_credit": Kept("A new corn plant's credits", PRICE),
    "biomass_plant_credit": Kept("A new cellulosic plant's credits", PRICE),
}
PLANT_CREDITS = {
    f"{feedstock}_plant_{name}": Kept(f"A new {plant} plant's {title}", PRICE)
    for feedstock, plant in (("corn", "corn"), ("biomass", "cellulosic"))
    for name, title in (("45z", "45Z"), ("other_credit", "other credits"), ("premium", "low-carbon premium"))
}
# Those of a dry mill that adds capture. They are zero without a site, and the nation's are means by reach.
REACH = "retrofit_reach_mgal"
AT_THE_RETROFIT = {
    "retrofit_45z": Kept("A retrofit's extra 45Z", "USD/t CO2"),
    "retrofit_own_45z": Kept("Its mill's 45Z without capture", PRICE),
    "retrofit_45q": Kept("A retrofit's 45Q", "USD/t CO2"),
    "retrofit_45q_years": Kept("A new retrofit's years of 45Q", "years"),
    "retrofit_premium": Kept("A retrofit's low-carbon premium", "USD/t CO2"),
    "retrofit_carbon_price": Kept("The carbon price that a retrofit saves", "USD/t CO2"),
    "retrofit_storage_price": Kept("A retrofit's transport and storage", "USD/t CO2"),
}
VARIABLES = {
    "plant_gate_price": Kept("Plant-gate price", PRICE),
    "delivered_price": Kept("Delivered price", PRICE),
    "rin_price": Kept("Ethanol's RIN price (D6)", PRICE, regional=False),
    "cellulosic_rin_price": Kept("Cellulosic RIN price (D3)", PRICE, regional=False),
    "corn_price": Kept("Corn price", "USD/bu", regional=False),
    "production_mgal": Kept("Production", VOLUME),
    "cellulosic_mgal": Kept("Cellulosic production", VOLUME),
    "consumption_mgal": Kept("Consumption", VOLUME),
    "imports_mgal": Kept("Imports", VOLUME),
    "exports_mgal": Kept("Exports", VOLUME),
    "unmet_mgal": Kept("Unmet demand", VOLUME),
    "capacity_mgal": Kept("Capacity", VOLUME),
    "consumer_fuel_bill_musd": Kept("Consumers' fuel bill", MONEY),
    "treasury_cost_musd": Kept("Cost to the treasury", MONEY),
    "producer_surplus_musd": Kept("Producer surplus", MONEY),
    "emissions_mt": Kept("Emissions", "million t CO2e/yr"),
    "d4_rin_price": Kept("D4 RIN price", RIN_PRICE, regional=False),
    "d5_rin_price": Kept("D5 RIN price", RIN_PRICE, regional=False),
    "rin_bank_million": Kept("RIN bank, less deficits", RINS, regional=False),
    "compliance_cost_musd": Kept("Refiners' compliance cost", MONEY),
    "biomass_diesel_mgal": Kept("Biomass-based diesel", VOLUME, regional=False),
    "captured_mt": Kept("CO2 captured", "million t CO2/yr"),
    "jet_mgal": Kept("Ethanol made into jet fuel", VOLUME),
    **AT_THE_PLANT,
    "grower_surplus_musd": Kept("Growers' surplus", MONEY),
    **PLANT_CREDITS,
    REACH: Kept("Dry mills within reach of the largest capture site", VOLUME),
    **AT_THE_RETROFIT,
}
# The national figures that are charted, and whose drivers are ranked.
HEADLINE = (
    "plant_gate_price",
    "delivered_price",
    "rin_price",
    "production_mgal",
    "cellulosic_mgal",
    "consumer_fuel_bill_musd",
    "treasury_cost_musd",
    "emissions_mt",
)
# Those that follow them if the case has RIN categories.
RIN_HEADLINE = ("d4_rin_price", "rin_bank_million", "compliance_cost_musd")


def variables_with_curves(feedstocks: Sequence[str]) -> dict[str, Kept]:
    return {
        **VARIABLES,
        **{curve_quantity(name): Kept(f"All {name} ethanol offered", VOLUME) for name in feedstocks},
        **{
            curve_price(name, percent): Kept(f"Price at {percent}% of the {name} supply curve", PRICE)
            for name in feedstocks
            for percent in CURVE_POINTS
        },
    }


def feedstocks_among(names: Iterable[str]) -> list[str]:
    ending = curve_quantity("")
    return [name.removesuffix(ending) for name in names if name.endswith(ending)]


def column_slices(variables: Mapping[str, Kept], division_count: int) -> dict[str, slice]:
    """Each variable's columns: the nation's, and then each division's if it is regional."""
    slices, start = {}, 0
    for name, kept in variables.items():
        slices[name] = slice(start, start + 1 + division_count * kept.regional)
        start = slices[name].stop
    return slices
