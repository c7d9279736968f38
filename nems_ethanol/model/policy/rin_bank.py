"""RINs that are kept for next year, and deficits that are made good then (40 CFR 80.1427)."""

from typing import NamedTuple

import numpy as np

from nems_ethanol.core.axes import YEAR, Axis
from nems_ethanol.core.market import Market, Period, Solution, Statement
from nems_ethanol.core.named_arrays import Array, Operand, as_array, where
from nems_ethanol.core.part import Expression, Offer, Part
from nems_ethanol.model.demand.blends import shared_by_demand
from nems_ethanol.model.policy.rins import BY_CATEGORY, RINS, TABLE, categories_meeting, towards_mandates
from nems_ethanol.model.rationing import share_allowed

SMALLEST_DEFICIT = 1e-6

part = Part(only_with=TABLE)
part.term("rins_set_aside", "number", RINS, "Held for an obligation that is later lifted, by mandate")


class Bank(NamedTuple):
    banked: Array
    owed: Array


def _opening(market: Market) -> Bank:
    banked = market[TABLE]["opening_bank_million"].sel(year=market.case.years[0])
    return Bank(banked, 0 * banked)


def _empty(period: Period, _: Period | None) -> Bank:
    """Within one LP the variables hand the bank on."""
    return Bank(0 * period.bank.banked, 0 * period.bank.owed)


part.stock("bank", _opening, lambda period: Bank(period.banked, period.owed), _empty)


def _share_of(market: Market, column: str, obligation: Array) -> Array:
    return market[TABLE][column] * obligation.along(market.axis("category"))


@part.number()
def most_brought(market: Market) -> Array:
    return _share_of(market, "carry_over_share", market.obligation).by("mandate")


@part.number(over=BY_CATEGORY)
def brought_forward(market: Market) -> Array:
    """Last year's RINs less its deficit. If the obligation is lower than was expected, some expire."""
    if market.span.is_forecast:
        return as_array(0.0)
    banked, owed = market.bank
    if not np.count_nonzero(banked.values):
        return -owed
    usable = share_allowed(market.most_brought, towards_mandates(market, banked))
    return banked * where(market.meets, usable, 1.0).reduce(np.min, "mandate") - owed


@part.number(over=BY_CATEGORY)
def set_aside(market: Market) -> Array:
    """In the bank, though refiners think them spent. Below zero, they owe more than they think."""
    if not market.assembly.terms["rins_set_aside"]:
        return as_array(0.0)
    categories = market.axis("category")
    with_inner = market.total("rins_set_aside").along(categories).over(market.axes((YEAR, *BY_CATEGORY)))
    nesting = market.meets.values[categories.positions_in_parent("mandate")]
    return Array(np.linalg.solve(nesting, with_inner.values.T).T, with_inner.axes)


@part.number(over=BY_CATEGORY)
def newly_set_aside(market: Market) -> Array:
    held = market.set_aside
    return held - held.shifted(YEAR) if held.has(YEAR) else held


@part.variable(over=BY_CATEGORY, wins_ties=True)
def banked(market: Market) -> Offer:
    """A spare RIN is kept even if it has no price. What a forecast keeps is in rin_reserve.py."""
    return Offer(upper=0.0 if market.span.is_forecast else np.inf)


@part.number(over=())
def may_owe(market: Market) -> Operand:
    """Only if the LP has the next year in it, in which the deficit is made good."""
    return 0.0 if market.span.is_forecast else 1.0 * (market.span.years_after > 0)


@part.variable(over=BY_CATEGORY)
def owed(market: Market) -> Offer:
    return Offer(market[TABLE]["deficit_usd_per_rin"])


@part.adds_to("mandate")
def from_the_bank(market: Statement, name: str) -> Expression:
    def drawn(category: str) -> Expression:
        handed_on = sum(last.banked[category] - last.owed[category] for last in market.earlier[-1:])
        opening = market.brought_forward[category] - market.newly_set_aside[category] + handed_on
        return opening - market.banked[category] + market.owed[category]

    return sum(map(drawn, categories_meeting(market, name)))


def _nested(market: Statement, category: str) -> list[str]:
    return categories_meeting(market, market.axis("category").note("mandate", category))


@part.number(over=BY_CATEGORY)
def most_banked(market: Market) -> Array:
    return _share_of(market, "carry_over_share", market.next_obligation)


@part.number()
def next_obligation(market: Market) -> Array:
    return market.next_year("obligation")


@part.row(over=BY_CATEGORY)
def carry_over_limit(market: Statement, category: str) -> Expression:
    """RINs banked that meet a mandate <= a share of its obligation next year"""
    return sum(market.banked[each] for each in _nested(market, category)) <= market.most_banked[category]


@part.axis
def scarce_category(market: Market) -> Axis:
    """Those that other fuels alone supply. Their mandates could otherwise bank more of them than exist."""
    return market.axis("category").subset("scarce_category", counts="other_fuels")


@part.row(over=("scarce_category",), nudge=1000)
def banked_of_this_vintage(market: Statement, category: str) -> Expression:
    """RINs banked <= those that the year generates, since older ones expire"""
    imported = market[TABLE]["imported_ethanol_mgal"][category]
    return market.banked[category] - market.other_fuels_rins[category] <= imported


@part.number()
def allowed_deficit(market: Market) -> Array:
    return _share_of(market, "deficit_share", market.obligation) * market.may_owe


@part.number(over=BY_CATEGORY)
def most_owed(market: Market) -> Array:
    if market.span.is_forecast:
        return as_array(0.0)
    if not np.count_nonzero(market.bank.owed.values):
        return market.allowed_deficit
    last_years = towards_mandates(market, market.bank.owed).along(market.axis("category"))
    unused = (market.allowed_deficit - last_years).at_least(0.0)
    again = unused * market[TABLE]["repeat_deficit_share"]
    return where(last_years > SMALLEST_DEFICIT, again, market.allowed_deficit)


@part.row(over=BY_CATEGORY)
def deficit_limit(market: Statement, category: str) -> Expression:
    """this year's deficit + last year's <= a share of the obligation, as no refiner owes twice running"""
    nested = _nested(market, category)
    before = sum(last.owed[each] for last in market.earlier[-1:] for each in nested)
    return sum(market.owed[each] for each in nested) + market.may_owe * before <= market.most_owed[category]


@part.result()
def drawn_from_the_bank(run: Solution) -> Array:
    kept = run.banked - run.owed
    handed_on = kept.shifted("year") * bool(run.span.earlier)
    return run.brought_forward - run.newly_set_aside + handed_on - kept


part.adds_to("qualifying")(lambda run: towards_mandates(run, run.drawn_from_the_bank))
part.publish("rins_banked_million", RINS, BY_CATEGORY, lambda run: run.banked + run.set_aside.at_least(0.0))
part.publish("rins_owed_million", RINS, BY_CATEGORY, lambda run: run.owed - run.set_aside.at_most(0.0))
part.publish("rins_set_aside_million", RINS, BY_CATEGORY, lambda run: run.set_aside)
part.publish(
    "rins_used_million", RINS, BY_CATEGORY, lambda run: run.rins_generated_million + run.drawn_from_the_bank
)
part.publish(
    "rin_bank_million", RINS, (), lambda run: (run.banked - run.owed + run.set_aside).by(), if_left_out=0.0
)


@part.adds_to("buyout_cost_musd")
@part.adds_to("consumer_fuel_bill_musd")
def cost_of_deficits(run: Solution) -> Array:
    return shared_by_demand(run, (run.owed * run.cost("owed")).by())


@part.adds_to("objective_musd")
def at_the_years_prices(run: Solution) -> Array:
    """A year is charged for the RINs that it draws, so that one more to be met costs it the price."""
    return (run.drawn_from_the_bank * run.category_price - run.owed * run.cost("owed")).by()
