"""Blender, producer and state credits for each gallon, which the law fixes in nominal dollars.

A producer or state credit is earned where ethanol is made, and a blender credit where it is blended. The
part of the blender credit that every division pays is sure to be earned, so prices are given net of it.
"""

from dataclasses import replace

import numpy as np

from nems_ethanol.core.market import Market, Solution
from nems_ethanol.core.named_arrays import Array
from nems_ethanol.core.part import Earning, Part
from nems_ethanol.core.schema import TableSpec, dollars
from nems_ethanol.model.supply.corn import SUPPLY as CORN

_CREDITS = tuple(
    replace(dollars(f"{earner}_usd_per_gal", "$/gal", 4, minimum=-100, default=0.0), money="nominal")
    for earner in ("blender", "producer", "state")
)

part = Part(
    TableSpec(
        "credits",
        ("division", "feedstock"),
        _CREDITS,
        "each",
        optional=True,
        foreseen={each.name: "amount" for each in _CREDITS},
        is_credit=True,
    )
)


@part.number()
def blender_credit(market: Market) -> Array:
    """Ethanol is pooled, so a division's rate for corn ethanol stands for all that it blends."""
    (corn,) = market.case.settings.feedstocks_from(CORN)
    return market["credits"]["blender_usd_per_gal"].sel(feedstock=corn) / market.price_level


@part.adds_to("market_price")
@part.number(over=("division",))
def nationwide_blender_credit(market: Market) -> Array:
    return market.blender_credit.reduce(np.min, "division")


@part.adds_to("plant_earnings")
def credits(market: Market) -> Earning:
    """Another feedstock's gallons are taken to be blended where their rate is best beside corn ethanol's."""
    blender, producer, state = (market["credits"][credit.name] / market.price_level for credit in _CREDITS)
    beyond_corn = (blender - market.blender_credit).reduce(np.max, "division")
    return Earning(producer + state + beyond_corn + market.nationwide_blender_credit, "treasury")


@part.adds_to("use_credit")
def local_blender_credit(market: Market) -> Array:
    return market.blender_credit - market.nationwide_blender_credit


@part.adds_to("export_charge")
def forgone_by_exports(market: Market) -> Array:
    return market.nationwide_blender_credit


@part.adds_to("import_charge")
def earned_by_imports(market: Market) -> Array:
    return -market.nationwide_blender_credit


@part.adds_to("treasury_cost_musd")
def moved_to_the_blenders(run: Solution) -> Array:
    """The other parts enter the nationwide credit where ethanol is made and traded. This sums to zero."""
    entered = run.production_mgal + run.imports_mgal - run.exports_mgal
    return (run.consumption_mgal - entered) * run.nationwide_blender_credit
