"""Each division's supply curve: the feedstocks' steps end to end, with the costs that all steps share.

price = capital + feedstock + operating + energy - coproduct credit - incentive
"""

import itertools
from collections.abc import Iterator

import numpy as np

from nems_ethanol.core.axes import TIE_NAME, Axis, Key, make_axis
from nems_ethanol.core.market import Market, Solution, Statement
from nems_ethanol.core.named_arrays import Array, as_array, where
from nems_ethanol.core.part import PRICE, VOLUME, Expression, Offer, Part
from nems_ethanol.core.schema import GALLONS_PER_BARREL, NEMS_DOLLAR_YEAR
from nems_ethanol.errors import Problem
from nems_ethanol.model.supply.plants import BY_STEP, PLANT, SLIVER_MGAL
from nems_ethanol.model.supply.shared_growth import ending_at_the_limit
from nems_ethanol.model.supply.steps import NUMBERED_LAST, SLICES_PER_STEP, Steps, by_slice, running_total

COST_TERMS = ("capital_cost", "feedstock_cost", "operating_cost", "energy_cost")
CREDIT_TERMS = ("coproduct_credit", "incentive")
MAXIMUM_CURVE_CELLS = 10_000_000
_KINDS = [bool if name == "pays_capital" else float for name in Steps._fields]

part = Part()
part.term("step", "number", "An axis", "A feedstock supply's steps, as in `supply/priced_feedstocks.py`")
part.term("curve", "number", "`Steps`", "Their widths and costs")
part.term("sliced_curve", "number", "`SlicedSupply`", "The same, for slices whose costs read no stock")
part.term("cost_offset", "number", PRICE, "How much more a step's plants are known to cost")
part.term("extra_operating_cost", "number", PRICE, "What a step spends beyond its technology")
part.term("cleared_feedstock_cost", "result", PRICE, "What a row charges a plant for its feedstock")
part.term("cleared_coproduct_credit", "result", PRICE, "What a row pays a plant for its coproducts")


@part.check
def small_enough(market: Market) -> Iterator[Problem]:
    case = market.case
    steps = sum(
        technology.steps * (1 + (SLICES_PER_STEP if market.has_spread.sel(technology=name) else 1))
        for name, technology in case.settings.technologies.items()
    )
    cells = len(case.years) * (len(case.divisions) * steps + len(case["biomass_supply"].items))
    if cells > MAXIMUM_CURVE_CELLS:
        message = (
            f"The curves would have {cells:,} steps over all years, and the limit is {MAXIMUM_CURVE_CELLS:,}."
        )
        yield Problem(message, "Use fewer steps, divisions or years.", "case.toml")


@part.axis
def step(market: Market) -> Axis:
    supplies = market.terms("step")
    technologies = tuple(name for steps in supplies for name in steps["technology"])
    last = [
        steps[NUMBERED_LAST] if NUMBERED_LAST in steps.keys else [False] * len(steps) for steps in supplies
    ]
    # Sorting twice gives each step's rank, with the marked ones after the rest.
    numbers = tuple((1 + np.concatenate(last).argsort(kind="stable").argsort()).tolist())
    keys = Key("technology", technologies, market.axis("technology")), Key("step", numbers)
    if market.case.settings.order_matters:
        return make_axis("step", *keys)
    counts = {name: itertools.count(1) for name in technologies}
    within_technology = tuple((name, next(counts[name])) for name in technologies)
    return make_axis("step", *keys, notes=(Key(TIE_NAME, within_technology),))


@part.number()
def sliver(market: Market) -> Array:
    """A curve ends at the growth limit, but the LP is offered this much more, which it cannot use.

    Otherwise the last step's own bound could take the shadow price that belongs to the growth limit's row.
    """
    return market.may_build * SLIVER_MGAL


@part.number()
def step_places(market: Market) -> dict[Axis, slice]:
    """Where each supply's steps lie among all."""
    supplies = market.terms("step")
    ends = itertools.accumulate(map(len, supplies))
    return {steps: slice(end - len(steps), end) for steps, end in zip(supplies, ends, strict=True)}


@part.number()
def curve(market: Market) -> Steps:
    axes = market.axes(BY_STEP)
    shape = tuple(map(len, axes))
    joined = [Array(np.empty(shape, kind), axes) for kind in _KINDS]
    sliced = [supply.steps(market) for supply in market.terms("sliced_curve")]
    for steps in (*sliced, *market.terms("curve")):
        own = steps.quantity.axes
        place = market.step_places[own[-1]]
        for field, each in zip(joined, steps, strict=True):
            field.values[:, place] = each.aligned(own) if isinstance(each, Array) else each
    for offset in market.terms("cost_offset"):
        joined[Steps._fields.index("cost_offset")].values += offset.aligned(axes)
    return Steps(*joined)


def _capital_cost(market: Market) -> Array:
    """It is no number, as every period would then keep one more array by step."""
    return market.new_capital_cost.along(market.axis("step")) * market.curve.pays_capital


@part.number()
def extra_operating_cost(market: Market) -> Array:
    return market.total("extra_operating_cost")


@part.number()
def step_running_cost(market: Market) -> Array:
    cost = market.running_cost.along(market.axis("step")) + market.extra_operating_cost
    return cost - market.known_earnings.of_steps


@part.number()
def step_fixed_cost(market: Market) -> Array:
    return by_slice(market.fixed_cost, market.axis("step"))


def _beyond_mean_operating_cost(market: Market) -> Array:
    curve = market.curve
    return (
        curve.cost_offset + market.step_fixed_cost * curve.pays_capital
        if market.has_fixed_costs
        else curve.cost_offset
    )


@part.number()
def capital_is_in_bids(market: Market) -> bool:
    """Where its steps also hold earlier periods' plants, `added` is charged a new plant's costs instead."""
    return not (market.case.settings.sunk_capital and market.span.earlier)


@part.number()
def charged_outside_bids(market: Market) -> Array:
    if market.capital_is_in_bids:
        return as_array(0.0)
    return _capital_cost(market) + market.step_fixed_cost * market.curve.pays_capital


@part.variable(over=BY_STEP)
def production(market: Market) -> Offer:
    """A feedstock that is bought in a row of the LP is charged by that row, and not here."""
    curve = market.curve
    price = curve.feedstock_cost - curve.coproduct_credit + market.step_running_cost
    if market.capital_is_in_bids:
        price = price + _capital_cost(market) + _beyond_mean_operating_cost(market)
    else:
        price = price + curve.cost_offset
    return Offer(price, upper=curve.quantity + curve.sliver)


@part.adds_to("plant_gate_balance")
def made(market: Statement, division: int) -> Expression:
    return market.production.sum(division=division)


@part.output(VOLUME, over=BY_STEP)
def step_production_mgal(run: Solution) -> Array:
    """Any use beyond the plants that stand is moved back to the equally priced step that is left."""
    made, widths = run.production.values.copy(), _widths(run, run.opened).values
    technologies, prices = run.axis("step").positions_in_parent("technology"), run.cost("production").values
    for *place, overfull in np.argwhere(made > widths + 1e-8):
        no_dearer = prices[*place] <= prices[*place, overfull] + 1e-6
        like = (*place, (technologies == technologies[overfull]) & no_dearer)
        earlier = widths[like].cumsum() - widths[like]
        made[like] = np.clip(made[like].sum() - earlier, 0.0, widths[like])
    return Array(made, run.production.axes)


@part.output(VOLUME, over=PLANT)
def technology_production_mgal(run: Solution) -> Array:
    return run.step_production_mgal.by(*PLANT)


def _by_step(run: Solution, values: Array) -> Array:
    return values.along(run.axis("step"))


@part.result(over=PLANT)
def cleared_feedstock_cost(run: Solution) -> Array:
    return run.total("cleared_feedstock_cost")


@part.result(over=PLANT)
def cleared_coproduct_credit(run: Solution) -> Array:
    return run.total("cleared_coproduct_credit")


@part.result()
def step_cost(run: Solution) -> Array:
    """Before all earnings."""
    bid = run.cost("production") + run.charged_outside_bids + run.known_earnings.of_steps
    return bid + _by_step(run, run.cleared_feedstock_cost - run.cleared_coproduct_credit)


@part.output(PRICE, over=BY_STEP)
def step_feedstock_cost(run: Solution) -> Array:
    return run.curve.feedstock_cost + _by_step(run, run.cleared_feedstock_cost)


@part.output(PRICE, over=BY_STEP)
def step_coproduct_credit(run: Solution) -> Array:
    power = run["plant_costs"]["power_credit_usd_per_gal"]
    return run.curve.coproduct_credit + _by_step(run, power + run.cleared_coproduct_credit)


@part.output(PRICE, over=BY_STEP)
def step_operating_cost(run: Solution) -> Array:
    mean = _by_step(run, run["plant_costs"]["operating_usd_per_gal"])
    return mean + _beyond_mean_operating_cost(run) + run.extra_operating_cost


def _widths(run: Solution, this_years: Array) -> Array:
    """The LP's new steps hold all that its earlier periods could have built. These hold what they did."""
    quantity, steps = run.curve.quantity, run.axis("step")
    if not (run.case.settings.sunk_capital and run.span.earlier):
        return quantity
    new = quantity * run.curve.pays_capital
    beyond = (running_total(new) - (run.opened_earlier + this_years).along(steps)).at_most(new)
    return quantity - beyond * (beyond > 1e-9)


@part.output(VOLUME, over=BY_STEP)
def step_quantity_mgal(run: Solution) -> Array:
    """Where more plants would have paid but were too late, the curve ends at those that ran."""
    is_held = run.held_by_lead_time.along(run.axis("step")) * run.curve.pays_capital > 0
    widths = ending_at_the_limit(run, _widths(run, run.own_growth))
    return where(is_held & run.case.settings.sunk_capital, run.step_production_mgal, widths)


part.publish("step_capital_cost", PRICE, BY_STEP, _capital_cost)
part.publish("step_energy_cost", PRICE, BY_STEP, lambda run: _by_step(run, run.energy_cost))
part.publish("step_price", PRICE, BY_STEP, lambda run: run.step_cost - run.step_incentive)
part.publish(
    "step_price_1987_per_bbl",
    "1987 USD/bbl",
    BY_STEP,
    lambda run: run.step_price * GALLONS_PER_BARREL / run.case.dollar_factor(NEMS_DOLLAR_YEAR),
)
part.publish("production_mgal", VOLUME, value=lambda run: run.technology_production_mgal.by("division"))


@part.adds_to("producer_surplus_musd")
def surplus(run: Solution) -> Array:
    return run.step_production_mgal * (run.plant_gate_price + run.step_receipts - run.step_cost)


part.adds_to("production_cost_musd")(lambda run: run.step_production_mgal * run.step_cost)
part.adds_to("objective_musd")(lambda run: (run.production * run.charged_outside_bids).by())
