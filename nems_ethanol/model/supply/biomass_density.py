"""A biomass plant's size and haul, from the density of its feedstock (Marrison 1995, sections 2.7 and 4.3).

A plant stands at the centre of a disc. At `size` times its design, a ton costs

    capital x size ^ (scale exponent - 1) + haul x size ^ 0.5

and it is built at the size at which that is least, but no larger than its design.
"""

import math
from typing import NamedTuple

import numpy as np

from nems_ethanol.core.market import Market
from nems_ethanol.core.named_arrays import Array, apply, where
from nems_ethanol.core.part import Part
from nems_ethanol.core.schema import TableSpec, Value, dollars, share
from nems_ethanol.model.supply.biomass import BY_KIND
from nems_ethanol.model.supply.plants import PLANT

TABLE = "biomass_density"
# Road miles for each straight mile: Marrison (1995), eq. 2.7-8.
ROAD_FACTOR = 1.4
_COLUMNS = (
    Value(
        "tons_per_square_mile",
        "dry short tons/yr a square mile",
        usual=(0, 10_000),
        if_high="tons",
        default=0.0,
    ),
    share("contracted_share", default=1.0),
    dollars("haul_usd_per_ton_mile", "$/dry short ton a mile", 5, default=0.0),
    Value("typical_haul_miles", "miles", usual=(0, 500), if_high="feet or metres", default=0.0),
)

part = Part(TableSpec(TABLE, BY_KIND, _COLUMNS, optional=True))


class Sizing(NamedTuple):
    """`size` is a share of the design, and `extra_haul` is in dollars a ton."""

    size: Array
    extra_haul: Array


@part.number(same_in_forecasts=True)
def sizing(market: Market) -> Sizing:
    """A plant with no design size, or on biomass with no density, is left as it is."""
    users, costs = market.axis("biomass_technology"), market["plant_costs"]
    density, contracted, rate, typical = (market[TABLE][each.name].along(users) for each in _COLUMNS)
    design, exponent = costs["design_mgal"].along(users), costs["scale_exponent"].along(users)
    gallons_per_ton = market["plant_process"]["yield_gal_per_unit"].along(users)
    square_miles = design * 1e6 / gallons_per_ton / (density * contracted).at_least(1e-3)
    haul = rate * ROAD_FACTOR * 2 / 3 * apply(np.sqrt, square_miles / math.pi)
    capital = market.design_capital_charge.along(users) * gallons_per_ton
    best = apply(np.power, 2 * (1 - exponent) * capital / haul.at_least(1e-12), 1 / (1.5 - exponent))
    is_sized = (design > 0) & (density > 0)
    # Without economies of size the least cost would be at no size at all.
    size = where(is_sized & (best > 0), best.at_most(1.0), 1.0)
    return Sizing(size, (haul * apply(np.sqrt, size) - rate * typical) * is_sized)


@part.adds_to("capital_for_size")
def dearer_when_smaller(market: Market) -> Array:
    exponent = market["plant_costs"]["scale_exponent"].along(market.axis("biomass_technology"))
    return (apply(np.power, market.sizing.size, exponent - 1) - 1).by(*PLANT)


part.adds_to("extra_haul")(
    lambda market: market.sizing.extra_haul / market.case.constants["biomass_mmbtu_per_ton"]
)
part.adds_to("smaller_than_design")(lambda market: 1 - market.sizing.size)
