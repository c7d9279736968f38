"""What an ensemble keeps of each projection, and where each variable lies in a draw's array."""

from typing import NamedTuple

from nems_ethanol.case.schema import FEEDSTOCKS

# The points of a supply curve that are kept, in percent of all that it offers.
CURVE_POINTS = (0, 10, 25, 50, 75, 90, 100)

_VOLUME, _PRICE, _MONEY = "million gal/yr", "USD/gal", "million USD/yr"


class Kept(NamedTuple):
    """In a unit, USD means the case's dollar year."""

    title: str
    unit: str
    regional: bool = True


def curve_price(feedstock: str, percent: int) -> str:
    return f"{feedstock}_supply_price_at_{percent}_percent"


VARIABLES = {
    "plant_gate_price": Kept("Plant-gate price", _PRICE),
    "delivered_price": Kept("Delivered price", _PRICE),
    "rin_price": Kept("RIN price", _PRICE, regional=False),
    "cellulosic_rin_price": Kept("Cellulosic RIN price", _PRICE, regional=False),
    "corn_price": Kept("Corn price", "USD/bu", regional=False),
    "production_mgal": Kept("Production", _VOLUME),
    "cellulosic_mgal": Kept("Cellulosic production", _VOLUME),
    "consumption_mgal": Kept("Consumption", _VOLUME),
    "imports_mgal": Kept("Imports", _VOLUME),
    "exports_mgal": Kept("Exports", _VOLUME),
    "unmet_mgal": Kept("Unmet demand", _VOLUME),
    "capacity_mgal": Kept("Capacity", _VOLUME),
    "consumer_fuel_bill_musd": Kept("Consumers' fuel bill", _MONEY),
    "treasury_cost_musd": Kept("Cost to the treasury", _MONEY),
    "producer_surplus_musd": Kept("Producer surplus", _MONEY),
    "emissions_mt": Kept("Emissions", "million t CO2e/yr"),
    **{f"{name}_supply_mgal": Kept(f"All {name} ethanol offered", _VOLUME) for name in FEEDSTOCKS},
    **{
        curve_price(name, percent): Kept(f"Price at {percent}% of the {name} supply curve", _PRICE)
        for name in FEEDSTOCKS
        for percent in CURVE_POINTS
    },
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


def column_slices(division_count: int) -> dict[str, slice]:
    """Each variable's columns: the nation's, and then each division's if it is regional."""
    slices, start = {}, 0
    for name, kept in VARIABLES.items():
        slices[name] = slice(start, start + 1 + division_count * kept.regional)
        start = slices[name].stop
    return slices
