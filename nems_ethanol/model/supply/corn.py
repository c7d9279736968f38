"""Corn: its national price schedule, the divisions' basis, and the energy used to grow it.

`corn_pricing` chooses how plants meet the schedule: by corn_steps.py or by corn_market.py.
"""

from typing import NamedTuple

import numpy as np

from nems_ethanol.core.axes import Axis, simple_axis
from nems_ethanol.core.market import Market, Solution
from nems_ethanol.core.named_arrays import Array, noted
from nems_ethanol.core.part import Part
from nems_ethanol.core.schema import TableSpec, Value, dollars, percent, quoted_price
from nems_ethanol.model.economy import FUEL_PRICE
from nems_ethanol.model.supply.plants import BY_STEP, PLANT
from nems_ethanol.model.supply.steps import Slices, net_of_coproducts, slice_axis

SUPPLY = "corn_market"
_PRICE = quoted_price("usd_per_bu", "$/bu", (1, 25), "dollars a pound", "cents, or dollars a tonne")
_BASELINE_USE = Value(
    "baseline_million_bu",
    "million bu/yr",
    usual=(50, 30_000),
    if_high="bushels",
    if_low="billions",
    never_zero=True,
)

part = Part(
    TableSpec(
        SUPPLY,
        (),
        (_PRICE, _BASELINE_USE, percent("response_percent", 0.5)),
        "each",
    ),
    TableSpec("corn_basis", ("division",), (dollars("usd_per_bu", "$/bu", 5, minimum=-100),)),
    TableSpec("farm_energy", ("fuel",), (Value("mmbtu_per_bu", "MMBtu/bu", usual=(0, 0.2), if_high="Btu"),)),
    TableSpec("farm_energy_prices", ("fuel",), (FUEL_PRICE,), years="each"),
)
part.term("feed_share", "number", "Share", "The part of a rise in the corn price that coproducts give back")
part.term("corn_price", "result", "USD/bu", "The nation's price, from the part that prices corn")
part.term("corn_lines", "number", "`CornLines`", "The schedule's shape, in place of one straight line")
part.term("corn_shortfall", "number", "million bu/yr", "How far the schedule moves towards less use")


class CornLines(NamedTuple):
    """Along `corn_line`. Each has the baseline price at `start` million bushels beyond the baseline's use.

    A `slope` is in dollars a bushel for each million bushels.
    """

    start: Array
    slope: Array


@part.number()
def corn_lines(market: Market) -> CornLines:
    """With no stocks and fixed acres there is one, which rises by `response_percent` a billion bushels."""
    start = Array(np.zeros(1), (simple_axis("corn_line", [0]),))
    slope = market[SUPPLY]["usd_per_bu"] * market[SUPPLY]["response_percent"] / 100 / 1000
    return (market.terms("corn_lines") or [CornLines(start, slope + start)])[0]


@part.number()
def corn_slope(market: Market) -> Array:
    """That of the line through the baseline."""
    return market.corn_lines.slope.sel(corn_line=0)


@part.number(over=())
def corn_shortfall(market: Market) -> Array:
    return market.total("corn_shortfall")


def national_price(market: Market, use_million_bu: Array) -> Array:
    """The highest of the lines."""
    corn, lines = market[SUPPLY], market.corn_lines
    beyond = use_million_bu - corn["baseline_million_bu"] + market.corn_shortfall
    rise = (lines.slope * (beyond - lines.start)).reduce(np.max, "corn_line")
    return (corn["usd_per_bu"] + rise).at_least(0.0)


@part.number()
def uses_corn(market: Market) -> Array:
    return noted(market.axis("technology"), "supply") == SUPPLY


@part.number(same_in_forecasts=True)
def bushels_of_corn_per_gal(market: Market) -> Array:
    return market.uses_corn / market["plant_process"]["yield_gal_per_unit"]


@part.number()
def feed_share(market: Market) -> Array:
    return market.total("feed_share")


@part.number(over=PLANT)
def net_bushels_per_gal(market: Market) -> Array:
    return market.bushels_of_corn_per_gal * (1 - market.feed_share)


# USDA's corn price already pays for farm energy. It is taken out at those prices, and put back at the run's.
@part.number(same_in_forecasts=True)
def farm_energy_in_corn_price(market: Market) -> Array:
    return (market["farm_energy"]["mmbtu_per_bu"] * market["farm_energy_prices"]["usd_per_mmbtu"]).sum("fuel")


@part.adds_to("energy_cost")
def farm_energy(market: Market) -> Array:
    by_fuel = market["farm_energy"]["mmbtu_per_bu"] * market["energy_prices"]["usd_per_mmbtu"]
    return by_fuel.sum("fuel") * market.bushels_of_corn_per_gal


@part.number()
def local_baseline_price(market: Market) -> Array:
    return market[SUPPLY]["usd_per_bu"] + market["corn_basis"]["usd_per_bu"]


@part.adds_to("ranking_cost")
def corn_at_baseline(market: Market) -> Array:
    return net_of_coproducts(market, market.local_baseline_price) * market.uses_corn


@part.adds_to("step")
@part.axis
def corn_step(market: Market) -> Axis:
    return slice_axis(market, "corn_step", SUPPLY)


@part.number()
def corn_slices(market: Market) -> Slices:
    return Slices.of(market, market.axis("corn_step"))


@part.output("million bu/yr")
def corn_use_million_bu(run: Solution) -> Array:
    return (run.technology_production_mgal * run.bushels_of_corn_per_gal).by("division")


@part.output("USD/bu", over=())
def corn_price(run: Solution) -> Array:
    return run.total("corn_price")


@part.output("USD/bu")
def division_corn_price(run: Solution) -> Array:
    return run.corn_price + run["corn_basis"]["usd_per_bu"]


@part.result()
def net_corn_cost(run: Solution) -> Array:
    """What corn at the reported price adds to a gallon, less coproducts, whatever a step was priced at."""
    rise = run.corn_price - run[SUPPLY]["usd_per_bu"]
    farm_energy_taken_out = run.farm_energy_in_corn_price * run.bushels_of_corn_per_gal
    return corn_at_baseline(run) + rise * run.net_bushels_per_gal - farm_energy_taken_out


@part.output("bu/gal", over=BY_STEP)
def step_corn_bu_per_gal(run: Solution) -> Array:
    return run.bushels_of_corn_per_gal.along(run.axis("step"))


@part.output("bu/gal", over=BY_STEP)
def step_net_corn_bu_per_gal(run: Solution) -> Array:
    """What a dollar more for a bushel adds to the step's price."""
    return run.net_bushels_per_gal.along(run.axis("step"))
