"""The gasoline pool. Drivers buy energy, and each blend of ethanol and blendstock has a limited reach."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from nems_ethanol.core.axes import Axis, Key, make_axis
from nems_ethanol.core.checks import flag, flag_near_penalty
from nems_ethanol.core.market import Market, Solution, Statement
from nems_ethanol.core.named_arrays import Array, where
from nems_ethanol.core.part import PRICE, VOLUME, Expression, Offer, Part
from nems_ethanol.core.schema import GALLONS_PER_BARREL, TableSpec, dollars, quoted_price, share, volume
from nems_ethanol.errors import Problem

BY_BLEND = ("division", "blend")

BLENDSTOCK_PRICE = quoted_price(
    "usd_per_gal", "$/gal", (0.7, 12), "dollars a litre", "cents, or dollars a barrel or MMBtu"
)
_DEMAND = replace(
    volume("demand_mgal", 50, 500_000, adds_up=True),
    never_zero=True,
    other_units=(
        ("thousand barrels a day", 1000 / GALLONS_PER_BARREL / 365),
        ("million barrels a year", 1 / GALLONS_PER_BARREL),
    ),
)

part = Part(
    TableSpec("gasoline_prices", ("division",), (BLENDSTOCK_PRICE,), years="each"),
    TableSpec(
        "gasoline_demand",
        ("division",),
        (_DEMAND,),
        years="each",
        foreseen={"demand_mgal": "trend"},
    ),
    TableSpec("blends", ("blend",), (share("ethanol_share"), share("octane_credit_share")), years="none"),
    TableSpec(
        "blend_limits",
        BY_BLEND,
        (share("minimum_share"), share("maximum_share")),
        foreseen={"maximum_share": "terms"},
    ),
    TableSpec(
        "blend_steps",
        ("blend", "step"),
        (share("share_of_reach"), dollars("discount_usd_per_gal", "$/gal", 6, minimum=-100)),
        layout="list",
        switch="share_of_reach",
    ),
)
part.check(lambda market: flag_near_penalty(market, "gasoline_prices"))
part.term("gasoline_response", "number", "Share", "How much more gasoline drivers buy than the table says")
part.term("blend_reach", "number", "Share of the pool", "How much further a blend can reach")
part.term("blend_credit", "number", PRICE, "What a blend is paid, by its step. Its part enters who pays")
part.term("blendstock_tax", "number", PRICE, "What the treasury takes on blendstock, by division")
part.term(
    "blendstock_deficit", "number", PRICE, "What blendstock owes in credits. Its part enters who is paid"
)


@part.check
def one_unlimited_blend_without_ethanol(market: Market) -> Iterator[Problem]:
    """That blend can always meet demand, so that the LP always has a solution."""
    limits, plain = market["blend_limits"], market["blends"]["ethanol_share"] == 0
    if (count := plain.values.sum()) != 1:
        message, mend = f"{count} blends have no ethanol.", "List exactly one, such as E0."
        yield Problem(message, mend, market.case["blends"].file, column="ethanol_share")
        return
    mend = "To require ethanol, set minimum_share in ethanol_requirements, which reports any shortage."
    for column, wrong, message in (
        (
            "minimum_share",
            (limits["minimum_share"] > 0) & ~plain,
            "Only the ethanol-free blend has a minimum",
        ),
        (
            "maximum_share",
            (limits["maximum_share"] < 1) & plain,
            "The ethanol-free blend's maximum must be 1",
        ),
    ):
        yield from flag(market, "blend_limits", column, wrong, message, mend)


@part.check
def whole_blend_steps(market: Market) -> Iterator[Problem]:
    rows = market.axis("blend_steps")
    total = market["blend_steps"]["share_of_reach"].by("blend").along(rows)
    uneven, plain = (total > 1.001) | (total < 0.999), market["blends"]["ethanol_share"].along(rows) == 0
    message, mend = "A blend's steps do not sum to 1", "Make its shares of reach sum to 1."
    yield from flag(market, "blend_steps", "share_of_reach", uneven, message, mend)
    yield from flag(
        market, "blend_steps", "blend", plain, "The ethanol-free blend has no steps", "Remove its rows."
    )


@part.number(over=("division",))
def gasoline_bought(market: Market) -> Array:
    return market["gasoline_demand"]["demand_mgal"] * (1 + market.total("gasoline_response"))


@part.axis
def blend_step(market: Market) -> Axis:
    """The steps that the table lists, and one for each blend that has none there."""
    rows, blends = market.axis("blend_steps"), market.axis("blend")
    steps = [step for blend in blends for step in [row for row in rows if row[0] == blend] or [(blend, 1)]]
    names, numbers = zip(*steps, strict=True)
    return make_axis("blend_step", Key("blend", names, blends), Key("step", numbers))


def _by_step(market: Market, column: str, unlisted: float) -> Array:
    rows, steps = market.axis("blend_steps"), market.axis("blend_step")
    same = Array(
        np.array([[row == step for step in steps] for row in rows]).reshape(-1, len(steps)), (rows, steps)
    )
    return (market["blend_steps"][column] * same).sum("blend_steps") + unlisted * (
        same.sum("blend_steps") == 0
    )


@part.number(over=("blend_step",))
def ethanol_share(market: Market) -> Array:
    return market["blends"]["ethanol_share"].along(market.axis("blend_step"))


@part.number(same_in_forecasts=True)
def blend_energy_ratio(market: Market) -> Array:
    """A blend's heat content over the gasoline pool's."""
    heat, ethanol = market.case.constants, market["blends"]["ethanol_share"]
    blend = ethanol * heat["ethanol_mmbtu_per_gal"] + (1 - ethanol) * heat["blendstock_mmbtu_per_gal"]
    return blend / heat["gasoline_mmbtu_per_gal"]


@part.number(over=("blend_step",))
def energy_ratio(market: Market) -> Array:
    return market.blend_energy_ratio.along(market.axis("blend_step"))


@part.number()
def blend_reach(market: Market) -> Array:
    return market["blend_limits"]["maximum_share"] + market.total("blend_reach")


def shared_by_demand(run: Solution, national: Array) -> Array:
    demand = run.gasoline_bought + 1e-12
    return national * demand / demand.by()


@part.number(same_in_forecasts=True)
def blendstock_cost(market: Market) -> Array:
    """For each gallon of a blend. Ethanol's octane lets the blendstock be cheaper."""
    octane_credit = market["blends"]["octane_credit_share"].along(market.axis("blend_step"))
    return market["gasoline_prices"]["usd_per_gal"] * (1 - market.ethanol_share - octane_credit)


@part.number()
def blendstock_tax(market: Market) -> Array:
    """For each gallon of a blend."""
    return market.total("blendstock_tax") * (1 - market.ethanol_share)


@part.number()
def blendstock_deficit(market: Market) -> Array:
    return market.total("blendstock_deficit") * (1 - market.ethanol_share)


@part.number()
def blendstock_bill(market: Market) -> Array:
    charges = market.blendstock_cost + market.blendstock_tax + market.blendstock_deficit
    return charges - market.total("blend_credit")


@part.number(same_in_forecasts=True)
def discount(market: Market) -> Array:
    """How far below energy parity a step must be priced before drivers seek it out."""
    return _by_step(market, "discount_usd_per_gal", unlisted=0.0)


@part.variable(over=("division", "blend_step"))
def fuel(market: Market) -> Offer:
    """Gallons of each blend, at the cost of all but their ethanol."""
    steps, limits = market.axis("blend_step"), market["blend_limits"]
    whole_pool = market.gasoline_bought / market.energy_ratio
    reach = whole_pool * market.blend_reach.along(steps) * _by_step(market, "share_of_reach", unlisted=1.0)
    return Offer(
        market.blendstock_bill + market.discount,
        lower=whole_pool * limits["minimum_share"].along(steps),
        upper=where(market.ethanol_share == 0, math.inf, reach),
    )


@part.row(over=("division",))
def gasoline_pool(market: Statement, division: int) -> Expression:
    """sum of fuel x its heat content over the pool's = gasoline demand"""
    energy = sum(
        market.energy_ratio[step] * market.fuel[division, step] for step in market.axis("blend_step")
    )
    return energy == market.gasoline_bought[division]


@part.adds_to("ethanol_use")
def blended(market: Statement, division: int) -> Expression:
    return sum(market.ethanol_share[step] * market.fuel[division, step] for step in market.axis("blend_step"))


@part.result()
def blendstock_mgal(run: Solution) -> Array:
    return (run.fuel * (1 - run.ethanol_share)).by("division")


@part.output(VOLUME)
def gasoline_displaced_mgal(run: Solution) -> Array:
    """The blendstock that would meet demand alone, less that which is used."""
    heat_ratio = run.case.constants["gasoline_mmbtu_per_gal"] / run.case.constants["blendstock_mmbtu_per_gal"]
    return run.gasoline_bought * heat_ratio - run.blendstock_mgal


part.publish("gasoline_mgal", VOLUME, value=lambda run: run.gasoline_bought, title="Gasoline use")
part.publish("fuel_mgal", VOLUME, BY_BLEND, lambda run: run.fuel.by(*BY_BLEND))
part.publish("ethanol_mgal", VOLUME, BY_BLEND, lambda run: (run.fuel * run.ethanol_share).by(*BY_BLEND))

part.adds_to("consumer_fuel_bill_musd")(lambda run: run.fuel * run.blendstock_bill)
part.adds_to("blendstock_cost_musd")(lambda run: run.fuel * run.blendstock_cost)
part.adds_to("treasury_cost_musd")(lambda run: -run.fuel * run.blendstock_tax)
part.adds_to("driver_inconvenience_musd")(lambda run: run.fuel * run.discount)
