"""Mills differ in what fibre would cost them, and adopt it cheapest first.

Their capital lies evenly within `capital_spread_share` of the technology's. The growth limit is the pace at
which they would adopt if none had yet and it paid for all, so a year offers

    growth limit x (share of mills for which it paid last year - share that have it)
"""

from typing import NamedTuple

import numpy as np

from nems_ethanol.core.market import Market, Period
from nems_ethanol.core.named_arrays import Array, Operand, apply, as_array, where
from nems_ethanol.core.part import Part
from nems_ethanol.model.supply.kernel_fibre import TABLE
from nems_ethanol.model.supply.plants import PLANT

part = Part(only_with=TABLE)


@part.number()
def mills_differ(market: Market) -> bool:
    return bool(market.case[TABLE]["capital_spread_share"].any())


@part.number(same_in_forecasts=True)
def capital_spread(market: Market) -> Array:
    """By technology: the mean of its hosts' rows."""
    spread, shares = market[TABLE]["capital_spread_share"], market.share_of_host
    return (spread * shares).by("technology") / shares.by("technology").at_least(1e-12)


class FibreProspect(NamedTuple):
    """Last year: the gallons that the hosts' output could have fed, and the share that would have paid."""

    potential: Array
    share_paid: Array


def _potential(market: Market, output: Array, shares: Array) -> Array:
    return (output.along(market.axis(TABLE), "host") * shares).by(*PLANT).round(6).at_least(1e-9)


def _opening(market: Market) -> FibreProspect:
    shares = market.share_of_host.sel(year=market.case.years[0])
    return FibreProspect(_potential(market, market.opening_capacity, shares), as_array(1.0))


def _closing(period: Period) -> FibreProspect:
    if not period.mills_differ:
        return period.fibre_prospect
    margin = (period.cleared_step_margin - period.step_fixed_cost).reduce_by(np.maximum, "technology")
    # A mill that adopts has fibre of its own, and pays no host for it.
    over_the_mean = (margin + period.fibre_rent.by(*PLANT)) / period.capital_charge.at_least(1e-9) - 1
    paid = 0.5 + over_the_mean / (2 * period.capital_spread).at_least(1e-9)
    potential = _potential(period, period.production.by(*PLANT), period.share_of_host)
    return FibreProspect(potential, paid.at_least(0.0).at_most(1.0).round(6))


part.stock(
    "fibre_prospect",
    _opening,
    _closing,
    lambda period, guide: _closing(guide) if guide else period.fibre_prospect,
)


class Adoption(NamedTuple):
    """Shares of the mills: those that `have` fibre, those `waiting` that it would pay, and the `pace`."""

    have: Array
    waiting: Array
    pace: Array


@part.number()
def adoption(market: Market) -> Adoption:
    potential, share_paid = market.fibre_prospect
    have = (market.opening_plants / potential).at_most(1.0)
    pace = market["growth_limits"]["growth_mgal"].along(market.axis("technology")) / potential
    waiting = (share_paid - have).at_least(0.0)
    if market.span.is_forecast:  # Fewer wait with each year of adoption beyond those that are ordered.
        years = (market.span.first + market.span.typical) / 2 - market.plant_timing.lead_years
        waiting = waiting * apply(np.exp, -pace * years.at_least(0.0))
    return Adoption(have, waiting, pace)


@part.adds_to("capital_for_adoption")
def of_the_years_mean_adopter(market: Market) -> Operand:
    if not market.mills_differ:
        return 0.0
    have, waiting, pace = market.adoption
    return market.capital_spread * (2 * have + waiting * pace.at_most(1.0) - 1)


@part.adds_to("growth_held_back")
def unpaid_or_done(market: Market) -> Operand:
    if not market.mills_differ:
        return 0.0
    offered = where(market.capital_spread > 0, market.adoption.waiting, 1.0)
    return 1 - offered.reduce_by(np.maximum, "feedstock")
