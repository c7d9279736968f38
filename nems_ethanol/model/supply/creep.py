"""Standing plants that make a little more each year. It counts against the growth limits."""

import numpy as np

from nems_ethanol.core.market import Market, Period
from nems_ethanol.core.named_arrays import Array, as_array, where
from nems_ethanol.core.part import Part
from nems_ethanol.model.rationing import share_allowed
from nems_ethanol.model.supply.growth import BY_FEEDSTOCK
from nems_ethanol.model.supply.plants import PLANT

part = Part()


@part.number()
def has_creep(market: Market) -> bool:
    return bool(market.case["plant_dynamics"]["creep_share"].any())


def _share_that_pays(period: Period) -> Array:
    """A plant creeps as far as its margin over fixed costs goes towards a hurdle.

    That is `creep_hurdle_ratio` times the capital charge of the dearest plant for its feedstock.
    """
    if not period.case["plant_dynamics"]["creep_hurdle_ratio"].any():
        return period.share_that_creeps
    charge = period.capital_charge.over(period.axes(PLANT)).reduce_by(np.maximum, "feedstock")
    needed = period["plant_dynamics"]["creep_hurdle_ratio"] * charge.along(period.axis("technology"))
    spare = (period.cleared_step_margin - period.step_fixed_cost).at_least(0.0)
    by_step = share_allowed(spare, needed.along(period.axis("step")))
    width = period.curve.quantity * ~period.curve.pays_capital + 1e-9
    return where(needed > 0, ((by_step * width).by(*PLANT) / width.by(*PLANT)).round(7), 1.0)


part.stock(
    "share_that_creeps",
    lambda market: as_array(1.0).over(market.axes(PLANT)),
    _share_that_pays,
    lambda period, guide: _share_that_pays(guide) if guide else period.share_that_creeps,
)


part.publish("share_that_creeps", "fraction", PLANT)


@part.number(over=PLANT)
def creep_rate(market: Market) -> Array:
    """The first year has none, since the `capacity` table gives its plants. A forecast ignores the limits."""
    share = market["plant_dynamics"]["creep_share"]
    # In a forecast, or without creep, no stock is read, so all years are worked out at once.
    if market.span.is_forecast:
        return share
    if not market.has_creep or market.year == market.case.years[0]:
        return 0 * share
    share = share.at_most(share * market.share_that_creeps)
    wanted = market.surviving_capacity * share.at_least(0.0)
    if wanted.values.sum() <= market["corn_limits"]["build_rate_mgal"].values and not np.count_nonzero(
        (wanted.by(*BY_FEEDSTOCK) > market.yearly_growth).values
    ):
        return share
    by_feedstock = share_allowed(market.yearly_growth, wanted.by(*BY_FEEDSTOCK))
    in_division = by_feedstock.along(market.axis("technology"))
    of_corn = (wanted * in_division * market.uses_corn).by()
    in_nation = share_allowed(market["corn_limits"]["build_rate_mgal"], of_corn)
    return share.at_most(share * in_division * where(market.uses_corn, in_nation, 1.0))


@part.number()
def creep_multiple(market: Market) -> Array:
    return 1 + market.creep_rate


@part.number()
def rising_creep_rate(market: Market) -> Array:
    return market.creep_rate.at_least(0.0)


@part.number(over=PLANT)
def creep_gain(market: Market) -> Array:
    counted = market.has_creep and not market.span.is_forecast
    return market.rising_creep_rate * (market.surviving_capacity if counted else 0.0)
