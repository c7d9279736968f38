"""Standing plants that make a little more each year, at no cost. It counts against the growth limits."""

import numpy as np

from nems_ethanol.core.market import Market
from nems_ethanol.core.named_arrays import Array, where
from nems_ethanol.core.part import Part
from nems_ethanol.model.supply.growth import BY_FEEDSTOCK
from nems_ethanol.model.supply.plants import PLANT

part = Part()


@part.number()
def has_creep(market: Market) -> bool:
    return bool(market.case["plant_dynamics"]["creep_share"].any())


@part.number(over=PLANT)
def creep_rate(market: Market) -> Array:
    """The first year has none, since the `capacity` table gives its plants. A forecast ignores the limits."""
    share = market["plant_dynamics"]["creep_share"]
    # In a forecast, or without creep, no stock is read, so all years are worked out at once.
    if market.span.is_forecast:
        return share
    if not market.has_creep or market.year == market.case.years[0]:
        return 0 * share
    wanted = market.surviving_capacity * share.at_least(0.0)
    if wanted.values.sum() <= market["corn_limits"]["build_rate_mgal"].values and not np.count_nonzero(
        (wanted.by(*BY_FEEDSTOCK) > market.yearly_growth).values
    ):
        return share
    by_feedstock = _fitting(market.yearly_growth, wanted.by(*BY_FEEDSTOCK))
    in_division = by_feedstock.along(market.axis("technology"))
    of_corn = (wanted * in_division * market.uses_corn).by()
    in_nation = _fitting(market["corn_limits"]["build_rate_mgal"], of_corn)
    return share.at_most(share * in_division * where(market.uses_corn, in_nation, 1.0))


@part.number()
def creep_multiple(market: Market) -> Array:
    return 1 + market.creep_rate


@part.number()
def rising_creep_rate(market: Market) -> Array:
    return market.creep_rate.at_least(0.0)


def _fitting(limit: Array, wanted: Array) -> Array:
    """The share of what is wanted that the limit allows."""
    return (limit / wanted.at_least(1e-12)).at_most(1.0)


@part.number(over=PLANT)
def creep_gain(market: Market) -> Array:
    counted = market.has_creep and not market.span.is_forecast
    return market.rising_creep_rate * (market.surviving_capacity if counted else 0.0)
