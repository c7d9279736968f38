"""Retrofits and jet plants as assets. They neither close nor wear out."""

import math
from typing import NamedTuple

import numpy as np

from nems_ethanol.core.axes import YEAR, Axis, simple_axis
from nems_ethanol.core.market import Columns, Market, Period, Solution, Statement
from nems_ethanol.core.named_arrays import Array, Operand, apply, noted, where
from nems_ethanol.core.part import VOLUME, Expression, Offer, Part
from nems_ethanol.core.places import Member, joined_axis, joined_figures, piece
from nems_ethanol.core.schema import Value, percent
from nems_ethanol.finance.recovery import capital_recovery_factor
from nems_ethanol.model.assets import (
    LONGEST_LEAD_YEARS,
    Additions,
    AssetKind,
    Timing,
    in_years,
    opening_years,
    share_of_years,
)

KIND = "project"
# A table of projects has these, beside its capital.
PROJECT_COLUMNS = (
    percent("return_percent", 0.5),
    Value("life_years", "years", 1, 200),
    Value("lead_years", "years", maximum=LONGEST_LEAD_YEARS),
)

part = Part(only_with=("capture_sites", "jet_plants"))
part.term("project_kinds", "number", "`Member`", "Retrofits or the like, with their `ProjectTerms`")
part.term("project_limit", "row", VOLUME, "The use of a project's capacity")


class ProjectTerms(NamedTuple):
    """`charge` is the yearly cost of a gallon of capacity. The last four are in million gallons a year.

    `listed` stands in the period without the run building it, and `all_listed` will at some time. `growth`
    can be added in a year, and `ceiling` can run in all.
    """

    charge: Array
    lead_years: Array
    life_years: Array
    listed: Operand = 0.0
    all_listed: Operand = 0.0
    growth: Operand = math.inf
    ceiling: Operand = math.inf

    @classmethod
    def of(cls, table: Columns, capital: Array, **others: Operand) -> "ProjectTerms":
        rate = apply(capital_recovery_factor, table["return_percent"] / 100, table["life_years"])
        return cls(capital * rate, table["lead_years"], table["life_years"], **others)


@part.number()
def project_kinds(market: Market) -> list[Member]:
    return market.terms("project_kinds")


@part.axis
def project(market: Market) -> Axis:
    return joined_axis(market, "project", market.project_kinds)


@part.number()
def project_terms(market: Market) -> ProjectTerms:
    return ProjectTerms(*joined_figures(market, "project", market.project_kinds))


def of_kind(market: Market, kind: str, by_project: Array) -> Array:
    """The values of one kind's projects, on its own axis."""
    return piece(by_project, *market.axes(("project", kind)))


@part.number()
def project_timing(market: Market) -> Timing:
    return Timing.of(market, market.project_terms.lead_years, market.project_terms.life_years)


def _additions(period: Period) -> Additions | None:
    terms, opened, timing = period.project_terms, period.project_added, period.project_timing
    if not np.count_nonzero(opened.values):
        return None
    return Additions(opened, period.projects_ordered, terms.growth, terms.charge, terms.life_years, timing)


@part.adds_to("assets")
def projects(market: Market) -> AssetKind:
    """One with a yearly limit opens at a period's end, as a plant does. Any other opens at its start."""
    terms, leads = market.project_terms, market.project_timing.lead_years
    is_limited = terms.growth < math.inf
    ends = [*opening_years(market, leads * is_limited), *np.unique((leads * ~is_limited).values) - 1]

    def horizon(first: int) -> float:
        """One that waits for the last period must pay for its whole life too, or waiting would always pay."""
        return (leads.at_least(first) + terms.life_years - 1).values[0].max(initial=0)

    return AssetKind(KIND, ("project",), ends, horizon, _additions)


@part.number()
def projects_ordered(market: Market) -> Array:
    return in_years(market.ledger[KIND].capacity, market.ledger_years.own)


@part.number()
def projects_built_before(market: Market) -> Array:
    """By earlier LPs."""
    return in_years(market.ledger[KIND].capacity, market.ledger_years.past)


@part.number()
def project_offer(market: Market) -> Offer:
    """Beyond those that are ordered."""
    terms, timing = market.project_terms, market.project_timing
    years = market.span.typical + 1 - timing.earliest
    upper = where(years > 0, terms.growth * years.at_least(1.0), 0.0)
    return Offer(terms.charge * timing.periods_charged, upper=upper)


@part.variable(over=("project",), builds=True)
def project_added(market: Market) -> Offer:
    cost, _, upper = market.project_offer
    return Offer(cost, market.projects_ordered, market.projects_ordered + upper)


def _added_so_far(market: Statement, name: str) -> Expression:
    return sum(period.project_added[name] for period in (*market.earlier, market))


@part.number(over=("project",))
def projects_standing(market: Market) -> Array:
    return market.project_terms.listed + market.projects_built_before


@part.axis
def opening_period(market: Market) -> Axis:
    """A forecast and the periods before it, by their first years."""
    return simple_axis("opening_period", (market.span.first, *market.span.earlier) * market.span.is_forecast)


@part.number(over=("project", "opening_period"))
def share_past_life(market: Market) -> Array:
    """Investors count on a project for its life alone."""
    span, start = market.span, noted(market.axis("opening_period"), "opening_period")
    return share_of_years(market, span.first, span.last, start + market.project_terms.life_years, math.inf)


@part.row(over=("project",))
def project_limit(market: Statement, name: str) -> Expression:
    """use - that added in this period and earlier ones + that past its life <= standing capacity"""
    periods = zip(market.axis("opening_period"), (market, *reversed(market.earlier)), strict=False)
    spent = sum(market.share_past_life[name, start] * each.project_added[name] for start, each in periods)
    use = market.total("project_limit", name)
    return use - _added_so_far(market, name) + spent <= market.projects_standing[name]


@part.number(over=("project",))
def ceiling(market: Market) -> Array:
    return market.project_terms.ceiling.over(market.axes((YEAR, "project")))


@part.number()
def highest_ceiling(market: Market) -> Array:
    """So far. A ceiling that falls idles what was built, but does not undo it."""
    return Array(np.maximum.accumulate(market.ceiling.values), market.ceiling.axes)


@part.axis
def capped_project(market: Market) -> Axis:
    is_capped = np.isfinite(market.ceiling.values).all(axis=0)
    return market.axis("project").subset("capped_project", among=is_capped)


@part.number(over=("project",))
def room_for_projects(market: Market) -> Array:
    room = market.highest_ceiling - market.project_terms.all_listed
    ordered = in_years(market.ledger[KIND].capacity, market.ledger_years.so_far)
    return room.at_least(ordered) - market.projects_built_before


@part.row(over=("capped_project",))
def project_room(market: Statement, name: str) -> Expression:
    """all that is added so far <= the room under the ceiling, or a plant could be fitted twice for 45Q"""
    return _added_so_far(market, name) <= market.room_for_projects[name]


@part.axis
def idled_project(market: Market) -> Axis:
    """Those that may come to stand above their ceiling."""
    above = market.ceiling < market.highest_ceiling.at_least(market.project_terms.listed)
    return market.axis("project").subset("idled_project", among=above.values.any(axis=0))


@part.row(over=("idled_project",))
def project_ceiling(market: Statement, name: str) -> Expression:
    """use <= the ceiling"""
    return market.total("project_limit", name) <= market.ceiling[name]


@part.number()
def project_capacity(market: Market) -> Array:
    """Once a period is solved."""
    built = in_years(market.closing_ledger[KIND].capacity, market.ledger_years.so_far)
    return market.project_terms.listed + built


@part.number()
def project_capital_musd(market: Market) -> Array:
    return in_years(market.closing_ledger[KIND].charges, market.ledger_years.own)


part.adds_to("capital_cost_musd")(lambda run: run.project_capital_musd.by("division"))


@part.adds_to("objective_musd")
def capital_that_the_lp_chose(run: Solution) -> Array:
    if run.span.earlier:
        return run.project_capital_musd.by()
    return ((run.project_added - run.projects_ordered) * run.project_terms.charge).by()
