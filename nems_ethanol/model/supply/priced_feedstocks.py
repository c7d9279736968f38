"""Feedstocks that plants buy in any amount at a listed price, such as sorghum."""

from nems_ethanol.core.axes import Axis, Key, simple_axis
from nems_ethanol.core.market import Market, Solution
from nems_ethanol.core.named_arrays import Array, noted
from nems_ethanol.core.part import Part
from nems_ethanol.core.schema import TableSpec, dollars
from nems_ethanol.model.supply.steps import SlicedSupply, Slices, net_of_coproducts, slice_axis

SUPPLY = "feedstock_prices"
BY_PRICED_FEEDSTOCK = ("division", "priced_feedstock")

part = Part(
    TableSpec(
        SUPPLY,
        ("division", "feedstock"),
        (dollars("usd_per_unit", "$/bu or $/dry short ton", 300, minimum=-300),),
        optional=True,
        key_axes={"feedstock": "priced_feedstock"},
    ),
    needed=lambda settings: settings.feedstocks_from(SUPPLY),
)
part.labels.update(priced_feedstock=lambda settings: settings.feedstocks_from(SUPPLY))


@part.axis
def priced_feedstock(market: Market) -> Axis:
    names = market.case.labels["priced_feedstock"]
    return simple_axis("priced_feedstock", names, Key("feedstock", names, market.axis("feedstock")))


@part.number()
def listed_price(market: Market) -> Array:
    """By technology, and zero for one with another supply."""
    return market[SUPPLY]["usd_per_unit"].by("division", "feedstock").along(market.axis("technology"))


@part.adds_to("ranking_cost")
def at_listed_price(market: Market) -> Array:
    return net_of_coproducts(market, market.listed_price) * (
        noted(market.axis("technology"), "supply") == SUPPLY
    )


@part.adds_to("step")
@part.axis
def priced_step(market: Market) -> Axis:
    return slice_axis(market, "priced_step", SUPPLY)


@part.number()
def priced_steps(market: Market) -> SlicedSupply:
    axis = market.axis("priced_step")
    slices = Slices.of(market, axis)
    return SlicedSupply(slices, slices.costs(market.listed_price.along(axis)))


part.adds_to("sliced_curve")(lambda market: market.priced_steps)


@part.output("million bu/yr or million dry short tons/yr", BY_PRICED_FEEDSTOCK, table="priced_feedstocks")
def use_million_units(run: Solution) -> Array:
    units = run.technology_production_mgal / run["plant_process"]["yield_gal_per_unit"]
    return units.by("division", "feedstock").along(run.axis("priced_feedstock"))


part.publish(
    "price_per_unit",
    "USD/bu or USD/dry short ton",
    BY_PRICED_FEEDSTOCK,
    lambda run: run[SUPPLY]["usd_per_unit"],
    table="priced_feedstocks",
)
