"""Prices and margins as the trade quotes them, and the feedstock suppliers' part of the surplus."""

import numpy as np

from nems_ethanol.core.market import Solution
from nems_ethanol.core.named_arrays import Array, where
from nems_ethanol.core.part import PRICE, Part
from nems_ethanol.model.supply.earnings import of_the_mean_plant
from nems_ethanol.model.supply.plants import PLANT

RUNNING_MGAL = 1e-6

part = Part()
part.term("market_price", "result", PRICE, "A buyer's credit that a quote at the plant includes")
part.term("net_corn_credit", "result", PRICE, "What a corn plant sells beside ethanol, feed and power")


@part.output(PRICE, table="prices")
def market_price(run: Solution) -> Array:
    """What a buyer pays at the plant, with the RIN attached."""
    return run.plant_gate_price + run.total("market_price")


@part.output(PRICE, table="prices")
def gasoline_pool_price(run: Solution) -> Array:
    """The fuel bill for each gallon of all blends, or the blendstock's price where none is sold."""
    sold = run.fuel.by("division")
    paid = run.consumer_fuel_bill_musd / sold.at_least(RUNNING_MGAL)
    return where(sold > RUNNING_MGAL, paid, run["gasoline_prices"]["usd_per_gal"])


def _step_net_feedstock_cost(run: Solution) -> Array:
    return run.step_feedstock_cost - run.step_coproduct_credit


@part.output(PRICE, over=PLANT)
def net_feedstock_cost(run: Solution) -> Array:
    """A gallon's feedstock less coproducts and power, if every plant pays the going price.

    For corn that is the reported price. For another feedstock it is that of the technology's dearest step
    that runs, or else of its cheapest.
    """
    cost = _step_net_feedstock_cost(run)
    if_running = where(run.step_production_mgal > RUNNING_MGAL, cost, -np.inf)
    going = if_running.reduce_by(np.maximum, "technology").at_least(cost.reduce_by(np.minimum, "technology"))
    of_corn = (
        run.net_corn_cost - run["plant_costs"]["power_credit_usd_per_gal"] - run.total("net_corn_credit")
    )
    return where(run.uses_corn, of_corn, going)


@part.adds_to("feedstock_surplus_musd")
def rent_on_cheaper_steps(run: Solution) -> Array:
    saved = run.net_feedstock_cost.along(run.axis("step")) - _step_net_feedstock_cost(run)
    return run.step_production_mgal * saved.at_least(0.0)


def _of_corn_plants(run: Solution, values: Array) -> Array:
    weights = (run.capacity_mgal + 1e-9) * run.uses_corn
    return (values * weights).sum("technology") / weights.sum("technology")


@part.result()
def technology_margin(run: Solution) -> Array:
    cost = run.net_feedstock_cost + run["plant_costs"]["power_credit_usd_per_gal"]
    margin = run.plant_gate_price + run.plant_earnings - cost - run.running_cost
    return margin - of_the_mean_plant(run, run.total("cost_offset"))


@part.output(PRICE, table="prices")
def plant_margin(run: Solution) -> Array:
    """The return over variable cost of the division's corn plants, as a mean by capacity."""
    return _of_corn_plants(run, run.technology_margin)


@part.output(PRICE, table="prices", title="Corn plants' margin without capture")
def plant_margin_without_capture(run: Solution) -> Array:
    return run.plant_margin - _of_corn_plants(run, run.capture_margin)
