"""All that a plant earns or pays beyond the price. The curves, margins and accounts read this one term.

An `Earning` that is known before the solve comes off the plants' bids. One that reads a price or a variable
is paid by a row of the LP, and is only reported here.
"""

from collections.abc import Iterable
from typing import NamedTuple

from nems_ethanol.core.market import Market, Solution
from nems_ethanol.core.named_arrays import Array, Operand, as_array
from nems_ethanol.core.part import PRICE, Earning, Part
from nems_ethanol.model.supply.plants import BY_STEP, PLANT

TERM = "plant_earnings"

part = Part()
part.term(TERM, "number or result", "`Earning`", "What a plant earns or pays beyond the price")


def _by_step(market: Market, amount: Operand) -> Array:
    amount = as_array(amount)
    if strays := {axis.name for axis in amount.axes} - {"year", "feedstock", *PLANT, *BY_STEP}:
        raise ValueError(
            f"An Earning is by {min(strays)}. Total it by division, feedstock, technology or step."
        )
    return (
        amount.along(market.axis("step")) if amount.has("technology") or amount.has("feedstock") else amount
    )


def _total(amounts: Iterable[Operand]) -> Array:
    return as_array(sum(amounts, 0.0))


class KnownEarnings(NamedTuple):
    of_technologies: Array
    of_steps: Array


@part.number()
def known_earnings(market: Market) -> KnownEarnings:
    known = [as_array(each.per_gallon) for each in market.known_terms(TERM)]
    of_technologies = (
        each.along(market.axis("technology")) if each.has("feedstock") else each
        for each in known
        if not each.has("step")
    )
    return KnownEarnings(_total(of_technologies), _total(_by_step(market, each) for each in known))


@part.result()
def earnings(run: Solution) -> list[tuple[str, Earning]]:
    return run.terms_by_part(TERM)


def in_column(run: Solution, column: str) -> list[Operand]:
    return [each.per_gallon for _, each in run.earnings if each.column == column]


def step_earnings(run: Solution) -> Array:
    """On one more gallon."""
    return _total(_by_step(run, each.per_gallon) for _, each in run.earnings)


def received(run: Solution, earning: Earning) -> Array:
    """By step, on the mean gallon."""
    if earning.total_musd is None:
        return _by_step(run, earning.per_gallon)
    total = as_array(earning.total_musd)
    made = run.step_production_mgal.by(*(axis.name for axis in total.axes if axis.name != "year"))
    return _by_step(run, total / made.at_least(1e-9) * (made > 1e-9))


@part.result()
def step_receipts(run: Solution) -> Array:
    return _total(received(run, each) for _, each in run.earnings)


def of_the_mean_plant(run: Solution, by_step: Array) -> Array:
    """By technology, with its standing steps weighted by their width."""
    weights = run.curve.quantity * ~run.curve.pays_capital + 1e-9
    return (by_step * weights).by(*PLANT) / weights.by(*PLANT)


@part.output(PRICE, PLANT)
def plant_earnings(run: Solution) -> Array:
    """The mean plant's, less what it spends to earn them."""
    return of_the_mean_plant(run, run.step_receipts - run.extra_operating_cost)


part.publish(
    "step_incentive",
    PRICE,
    BY_STEP,
    lambda run: _total(_by_step(run, each) for each in in_column(run, "incentive")),
)
# A quote by feedstock stands beside the price, so these two are in no step's incentive.
part.publish("feedstock_premium", PRICE, ("feedstock",), lambda run: _total(in_column(run, "premium")))
part.publish("feedstock_cap_price", PRICE, ("feedstock",), lambda run: 0.0 - _total(in_column(run, "cap")))
