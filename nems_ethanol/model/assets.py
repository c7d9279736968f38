"""Plants, retrofits and jet plants are assets. One is ordered, opens after its lead time, and is then charged
its capital in each year of its life. One ledger holds all that the run builds, by year of opening.

A period's variable is what opens in it: what is `ordered` already, and what the LP chooses in time.
"""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from nems_ethanol.core.axes import YEAR, Axis, simple_axis
from nems_ethanol.core.market import Market, Period, Solution
from nems_ethanol.core.named_arrays import Array, Operand, apply, as_array, noted
from nems_ethanol.core.part import MONEY, Names, Part

SHORT_LEAD_YEARS, LONGEST_LEAD_YEARS = 3, 15
LEDGER_YEAR = "ledger_year"
SMALLEST_ORDER_MGAL = 1e-6

part = Part()
part.term("assets", "number", "`AssetKind`", "A kind of asset, as in `supply/construction.py`")
part.term("has_a_target", "number", "True or False", "Whether plants may be built to meet a volume exactly")
part.term("capital_cost_musd", "result", MONEY, "A kind of asset's capital charge, by division")


@part.output(MONEY, table="accounts", title="Capital charge on all that the run builds")
def capital_cost_musd(run: Solution) -> Array:
    return run.total("capital_cost_musd")


def annuity(market: Market, years: Operand) -> Array:
    """The present value of a dollar in each of so many years, beginning with this one."""
    factor, years = market.case.settings.discount_factor, apply(np.ceil, years)
    return years if factor == 1 else (1 - apply(pow, factor, years)) / (1 - factor)


def share_of_years(market: Market, first: int, last: int, start: Operand, end: Operand) -> Array:
    """Of the years from `first` to `last`, the discounted share from `start` on and before `end`."""
    count = last - first + 1
    before_start, before_end = (
        annuity(market, (as_array(year) - first).at_least(0.0).at_most(count)) for year in (start, end)
    )
    return (before_end - before_start) / annuity(market, count)


def share_of_period(market: Market, start: Operand, end: Operand = math.inf) -> Array:
    """The same for the period's years, from two calendar years."""
    year = noted(market.axis(YEAR), YEAR)
    return share_of_years(market, market.span.first, market.span.last, start - year, end - year)


class Timing(NamedTuple):
    """For an asset that the LP chooses for a period. It can open in the `earliest` year ahead.

    Its charge is due for `periods_charged` times the period's own years, as far as the LP looks. If it
    `is_urgent`, it has to be ordered now.
    """

    lead_years: Array
    earliest: Array
    periods_charged: Array
    is_urgent: Array

    @classmethod
    def of(cls, market: Market, lead_years: Array, years_charged: Array) -> "Timing":
        span, lead = market.span, apply(np.ceil, lead_years)
        own = span.last - span.first + 1
        charged = annuity(market, years_charged.at_most(own + span.years_after))
        earliest = (lead - span.notice).at_least(span.first)
        return cls(lead, earliest, charged / annuity(market, own), (lead >= span.first) & (lead <= span.last))


class Additions(NamedTuple):
    """What opens in a solved period, how much of it was `ordered` before, and the most that a year adds."""

    opened: Array
    ordered: Array
    growth: Array
    charge: Array
    life_years: Array
    timing: Timing
    put_off: Array | None = None


class AssetKind(NamedTuple):
    """Those who look ahead need a period to end at each of `period_ends`. Given the last period's first year,
    `horizon` says how far it must reach."""

    name: str
    over: Names
    period_ends: Iterable[float]
    horizon: Callable[[int], float]
    additions: Callable[[Period], Additions | None]


@part.number()
def asset_kinds(market: Market) -> list[AssetKind]:
    return market.terms("assets")


@part.number()
def period_ends(market: Market) -> list[int]:
    """Refiners need next year to be a period."""
    ends = sorted({0, 1, *(max(int(end), 0) for kind in market.asset_kinds for end in kind.period_ends)})
    return [*ends, max(ends[-1] + 1, *(int(kind.horizon(ends[-1] + 1)) for kind in market.asset_kinds))]


@part.number()
def years_of_opening_matter(market: Market) -> bool:
    """With no volume to meet and no credit to wait for, the mean of the later years will do for an asset."""
    tables = market.case.tables.values()
    amounts = (each[name][SHORT_LEAD_YEARS:] for each in tables for name in each.spec.credits_and_taxes)
    # Indexing alone moves an amount by less than a twentieth.
    rises = any((each - np.minimum.accumulate(each) > np.abs(each) / 20).any() for each in amounts)
    return rises or any(market.terms("has_a_target"))


def opening_years(market: Market, lead_years: Array) -> set[float]:
    """The lead times that need a period to end at them. Each period slows a run by a third or more."""
    leads = set(np.unique(lead_years.values))
    return leads if market.years_of_opening_matter else {each for each in leads if each > SHORT_LEAD_YEARS}


class Entries(NamedTuple):
    """One kind's capacity by year of opening, and the million dollars that it is charged in each year."""

    capacity: Array
    charges: Array


@part.axis
def ledger_year(market: Market) -> Axis:
    years = market.case.years
    return simple_axis(LEDGER_YEAR, range(years[0], years[-1] + LONGEST_LEAD_YEARS + 1))


class LedgerYears(NamedTuple):
    """Marks those before the LP, those up to the period's end, and the period's own."""

    past: Array
    so_far: Array
    own: Array


@part.number()
def ledger_years(market: Market) -> LedgerYears:
    ahead = noted(market.axis(LEDGER_YEAR), LEDGER_YEAR) - noted(market.axis(YEAR), YEAR)
    so_far = 1.0 * (ahead <= market.span.last)
    return LedgerYears(1.0 * (ahead < 0), so_far, so_far * (ahead >= market.span.first))


def in_years(entries: Array, shares: Array) -> Array:
    """The sum of a ledger's entries, each year at its share."""
    return Array(entries.values @ shares.values, entries.axes[:-1])


def _empty(market: Market) -> dict[str, Entries]:
    blanks = {kind.name: market.axes((*kind.over, LEDGER_YEAR)) for kind in market.asset_kinds}
    return {name: Entries(*2 * [as_array(0.0).over(axes)]) for name, axes in blanks.items()}


@part.number()
def closing_ledger(period: Period) -> dict[str, Entries]:
    """Once a period is solved."""
    ledger = period.ledger
    if period.previous:
        ledger = period.previous.closing_ledger
    return {kind.name: _with_additions(period, kind, ledger[kind.name]) for kind in period.asset_kinds}


def _with_additions(period: Period, kind: AssetKind, entries: Entries) -> Entries:
    """What opened takes the place of what was ordered for the year."""
    capacity, charges = (each.values.copy() for each in entries)
    now, own = period.year - period.case.years[0], kind.additions(period)
    capacity[..., now] = 0.0
    if own:
        capacity[..., now] = own.opened.values
        share_in_life = (own.life_years.values[..., None] - np.arange(charges.shape[-1] - now)).clip(0, 1)
        charges[..., now:] += (own.opened * own.charge).values[..., None] * share_in_life
    for later in filter(None, map(kind.additions, period.forecasts)):
        chosen = ((later.opened - later.ordered).at_most(later.growth) * later.timing.is_urgent).values
        places = (chosen > SMALLEST_ORDER_MGAL).nonzero()
        capacity[(*places, now + later.timing.lead_years.values[places].astype(int))] += chosen[places]
        if later.put_off is not None:
            capacity[..., now + 1 : now + 3] += later.put_off.values[..., None] * [-1, 1]
    return Entries(Array(capacity, entries.capacity.axes), Array(charges, entries.charges.axes))


part.stock("ledger", _empty, lambda period: period.closing_ledger)
