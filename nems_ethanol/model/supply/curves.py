"""Each division's supply curve: the feedstocks' steps end to end, with the costs that all steps share.

price = capital + feedstock + operating + energy - coproduct credit - incentive
"""

from collections.abc import Iterator

import numpy as np

from nems_ethanol.core.axes import Axis, Key, make_axis
from nems_ethanol.core.market import Market, Solution, Statement
from nems_ethanol.core.named_arrays import Array, as_array
from nems_ethanol.core.part import PRICE, VOLUME, Expression, Offer, Part
from nems_ethanol.core.schema import GALLONS_PER_BARREL, NEMS_DOLLAR_YEAR
from nems_ethanol.errors import Problem
from nems_ethanol.model.supply.plants import PLANT
from nems_ethanol.model.supply.steps import Steps

BY_STEP = ("division", "step")
COST_TERMS = ("capital_cost", "feedstock_cost", "operating_cost", "energy_cost")
CREDIT_TERMS = ("coproduct_credit", "incentive")
MAXIMUM_CURVE_CELLS = 10_000_000
SLIVER_MGAL = 0.01

part = Part()


@part.check
def small_enough(market: Market) -> Iterator[Problem]:
    case = market.case
    steps = sum(2 * technology.steps for technology in case.settings.technologies.values())
    cells = len(case.years) * (len(case.divisions) * steps + len(case["biomass_supply"].items))
    if cells > MAXIMUM_CURVE_CELLS:
        message = (
            f"The curves would have {cells:,} steps over all years, and the limit is {MAXIMUM_CURVE_CELLS:,}."
        )
        yield Problem(message, "Use fewer steps, divisions or years.", "case.toml")


@part.axis
def step(market: Market) -> Axis:
    """Each feedstock's part adds its own axis of steps here, and its `Steps` to `curve`."""
    technologies = tuple(name for steps in market.terms("step") for name in steps["technology"])
    numbers = tuple(range(1, len(technologies) + 1))
    return make_axis("step", Key("technology", technologies, market.axis("technology")), Key("step", numbers))


@part.number()
def sliver(market: Market) -> Array:
    """A curve ends at the growth limit, but the LP is offered this much more, which it cannot use.

    Otherwise the last step's own bound could take the shadow price that belongs to the growth limit's row.
    """
    return market.may_build * SLIVER_MGAL


@part.number()
def curve(market: Market) -> Steps:
    axes, start = market.axes(BY_STEP), 0
    joined = np.empty((len(Steps._fields), *map(len, axes)))
    for steps in market.terms("curve"):
        own = steps.quantity.axes
        for field, values in zip(joined[:, :, start : start + len(own[-1])], steps, strict=True):
            field[...] = as_array(values).aligned(own)
        start += len(own[-1])
    return Steps(*[Array(field, axes) for field in joined])


@part.number()
def step_capital_cost(market: Market) -> Array:
    return market.new_capital_cost.along(market.axis("step")) * market.curve.pays_capital


@part.number()
def step_running_cost(market: Market) -> Array:
    return market.running_cost.along(market.axis("step"))


@part.variable(over=BY_STEP)
def production(market: Market) -> Offer:
    curve = market.curve
    price = (
        market.step_capital_cost + curve.feedstock_cost - curve.coproduct_credit + market.step_running_cost
    )
    return Offer(price, upper=curve.quantity + curve.sliver)


@part.adds_to("plant_gate_balance")
def made(market: Statement, division: int) -> Expression:
    return market.production.sum(division=division)


@part.output(VOLUME, over=BY_STEP)
def step_production_mgal(run: Solution) -> Array:
    """Any use of a sliver is moved back to the equally priced step that the solver left for it."""
    made, widths = run.production.values.copy(), run.step_quantity_mgal.values
    technologies = run.axis("step").positions_in_parent("technology")
    for *place, overfull in np.argwhere(made > widths + 1e-8):
        like = (*place, technologies == technologies[overfull])
        earlier = widths[like].cumsum() - widths[like]
        made[like] = np.clip(made[like].sum() - earlier, 0.0, widths[like])
    return Array(made, run.production.axes)


@part.output(VOLUME, over=PLANT)
def technology_production_mgal(run: Solution) -> Array:
    return run.step_production_mgal.by(*PLANT)


@part.output(PRICE, over=("feedstock",))
def feedstock_premium(run: Solution) -> Array:
    """What mandates pay for a gallon made from each feedstock, on top of the plant-gate price."""
    return run.total("feedstock_premium")


@part.output(PRICE, over=("feedstock",))
def feedstock_cap_price(run: Solution) -> Array:
    """The shadow price of the national caps on a gallon made from each feedstock."""
    return run.total("feedstock_cap_price")


def _by_step(run: Solution, values: Array) -> Array:
    return values.along(run.axis("step"))


@part.output(PRICE, over=BY_STEP)
def step_coproduct_credit(run: Solution) -> Array:
    return run.curve.coproduct_credit + _by_step(run, run["plant_costs"]["power_credit_usd_per_gal"])


@part.output(PRICE, over=BY_STEP)
def step_operating_cost(run: Solution) -> Array:
    return _by_step(run, run["plant_costs"]["operating_usd_per_gal"])


part.publish("step_quantity_mgal", VOLUME, BY_STEP, lambda run: run.curve.quantity)
part.publish("step_price", PRICE, BY_STEP, lambda run: run.cost("production"))
part.publish("step_capital_cost", PRICE, BY_STEP)
part.publish("step_feedstock_cost", PRICE, BY_STEP, lambda run: run.curve.feedstock_cost)
part.publish("step_energy_cost", PRICE, BY_STEP, lambda run: _by_step(run, run.energy_cost))
part.publish("step_incentive", PRICE, BY_STEP, lambda run: _by_step(run, run.incentive))
part.publish(
    "step_price_1987_per_bbl",
    "1987 USD/bbl",
    BY_STEP,
    lambda run: run.step_price * GALLONS_PER_BARREL / run.case.dollar_factor(NEMS_DOLLAR_YEAR),
)
part.publish("production_mgal", VOLUME, value=lambda run: run.technology_production_mgal.by("division"))


@part.adds_to("treasury_cost_musd")
def incentives(run: Solution) -> Array:
    return run.technology_production_mgal * run.incentive


@part.adds_to("production_cost_musd")
def cost_before_incentives(run: Solution) -> Array:
    return run.step_production_mgal * (run.step_price + run.step_incentive)


@part.adds_to("producer_surplus_musd")
def surplus(run: Solution) -> Array:
    revenue = run.plant_gate_price + _by_step(run, run.feedstock_premium)
    return run.step_production_mgal * (revenue - run.step_price)
