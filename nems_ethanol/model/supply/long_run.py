"""The long-run cellulosic curve: all that each year's biomass could supply from mature plants.

It has no growth limit, no pioneers' premium and no credit. Each tier of biomass goes to the technology that
makes the cheapest gallon of it.
"""

import math

import numpy as np

from nems_ethanol.core.market import Solution
from nems_ethanol.core.named_arrays import Array, noted, where
from nems_ethanol.core.part import PRICE, VOLUME, Part
from nems_ethanol.model.emissions import INTENSITY
from nems_ethanol.model.supply.biomass import PER_TON
from nems_ethanol.model.supply.biomass_schedule import KIND

STEPS = "biomass_step"
BY_STEP = ("division", STEPS)

part = Part()
part.term("smaller_than_design", "number", "Share", "By how much a biomass plant is built smaller")


def _of_plants(run: Solution, by_technology: Array) -> Array:
    return by_technology.along(run.axis(STEPS))


@part.output(PRICE, BY_STEP)
def long_run_price(run: Solution) -> Array:
    tiers, others = run.standing_tiers, run.capital_charge + run.running_cost + run.fixed_cost
    return tiers.cost - tiers.coproduct_credit + _of_plants(run, others)


@part.output(VOLUME, BY_STEP)
def long_run_quantity_mgal(run: Solution) -> Array:
    steps, tiers = run.axis(STEPS), run.standing_tiers
    is_offered = _of_plants(run, run.first_year < math.inf) & noted(steps, "holds_standing")
    return (tiers.end - tiers.start).at_least(0.0) * (is_offered & _is_cheapest(run, is_offered))


def _is_cheapest(run: Solution, is_offered: Array) -> Array:
    steps, price = run.axis(STEPS), where(is_offered, run.long_run_price, math.inf)
    places = list(zip(steps[KIND], steps["standing_tier"], strict=True))
    cheapest = np.zeros(price.values.shape, dtype=bool)
    for place in set(places):
        rivals = np.flatnonzero([each == place for each in places])
        cheapest[..., rivals] = price.values[..., rivals].argmin(axis=-1)[..., None] == np.arange(len(rivals))
    return Array(cheapest, price.axes)


@part.output(PER_TON, BY_STEP)
def long_run_delivered_per_dry_ton(run: Solution) -> Array:
    return run.standing_tiers.cost * _of_plants(run, run["plant_process"]["yield_gal_per_unit"])


@part.output(VOLUME, BY_STEP)
def long_run_plant_mgal(run: Solution) -> Array:
    design = run["plant_costs"]["design_mgal"].along(run.axis("biomass_technology"))
    return (design * (1 - run.total("smaller_than_design"))).along(run.axis(STEPS))


part.publish("long_run_capital_cost", PRICE, BY_STEP, lambda run: _of_plants(run, run.capital_charge))
part.publish("long_run_feedstock_cost", PRICE, BY_STEP, lambda run: run.standing_tiers.cost)
part.publish(
    "long_run_intensity_kg_per_mmbtu",
    INTENSITY,
    BY_STEP,
    lambda run: _of_plants(run, run["carbon_intensity"]["total_kg_per_mmbtu"]),
)
