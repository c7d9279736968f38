"""Mills differ in what fibre would cost them, and adopt it cheapest first.

Their capital lies evenly within `capital_spread_share` of the technology's. The growth limit is the pace at
which they would adopt if none had yet and it paid for all, so a year offers

    growth limit x (share of mills for which it paid last year - share that have it)
"""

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


@part.number()
def fibre_potential(market: Market) -> Array:
    hosts = market.opening_plants.along(market.axis(TABLE), "host")
    return (hosts * market.share_of_host).by(*PLANT).at_least(1e-9)


@part.number()
def share_adopted(market: Market) -> Array:
    return (market.opening_plants / market.fibre_potential).at_most(1.0)


def _share_that_pays(period: Period) -> Array:
    if not period.mills_differ:
        return period.share_of_mills_paid
    margin = (period.cleared_step_margin - period.step_fixed_cost).reduce_by(np.maximum, "technology")
    over_the_mean = margin / period.capital_charge.at_least(1e-9) - 1
    return (0.5 + over_the_mean / (2 * period.capital_spread).at_least(1e-9)).at_least(0.0).at_most(1.0).round(6)


part.stock(
    "share_of_mills_paid",
    lambda market: as_array(1.0).over(market.axes(PLANT)),
    _share_that_pays,
    lambda period, guide: _share_that_pays(guide) if guide else period.share_of_mills_paid,
)


@part.adds_to("capital_for_adoption")
def of_the_next_mill(market: Market) -> Operand:
    return market.capital_spread * (2 * market.share_adopted - 1) if market.mills_differ else 0.0


@part.adds_to("growth_held_back")
def not_yet_paid_or_already_done(market: Market) -> Operand:
    if not market.mills_differ:
        return 0.0
    waiting = (market.share_of_mills_paid - market.share_adopted).at_least(0.0)
    if market.span.is_forecast:
        pace = market["growth_limits"]["growth_mgal"].along(market.axis("technology")) / market.fibre_potential
        waiting = waiting * apply(np.exp, -pace * (market.span.first + market.span.typical) / 2)
    return 1 - where(market.capital_spread > 0, waiting, 1.0).reduce_by(np.maximum, "feedstock")
