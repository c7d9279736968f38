"""Ethanol plants as assets: how many can open in a period, and what the LP pays for them."""

import math

import numpy as np

from nems_ethanol.core.axes import Axis
from nems_ethanol.core.market import Market, Period, Solution
from nems_ethanol.core.named_arrays import Array, Operand, as_array, where
from nems_ethanol.core.part import Offer, Part
from nems_ethanol.model.assets import Additions, AssetKind, Timing, in_years, opening_years
from nems_ethanol.model.supply.earnings import step_earnings
from nems_ethanol.model.supply.plants import PLANT
from nems_ethanol.model.supply.shared_growth import within_the_limit

KIND = "plant"
# An assumption: a year before it is to open, this share of an order can still be put off by a year.
PUT_OFF_SHARE = 0.1

part = Part()


@part.number()
def plant_life(market: Market) -> Array:
    return market["plant_finance"]["life_years"].at_most(market["plant_dynamics"]["service_life_years"])


@part.number()
def plant_timing(market: Market) -> Timing:
    """Appendix I's plant must earn its charge in every year that it stands, as if it were then renewed."""
    dynamics, own_years = market["plant_dynamics"], market.span.last - market.span.first + 1
    return Timing.of(market, dynamics["lead_years"], dynamics["service_life_years"].at_least(own_years))


def _additions(period: Period) -> Additions | None:
    if not np.count_nonzero(period.opened.values):
        return None
    terms = period.new_capital_cost, period.plant_life, period.plant_timing
    put_off = period.put_off.by(*PLANT) if np.count_nonzero(period.put_off.values) else None
    return Additions(period.opened, period.ordered, period.yearly_own_growth, *terms, put_off)


@part.adds_to("assets")
def plants(market: Market) -> AssetKind:
    """An industry that has plants grows to meet its demand, and so always needs its year of opening."""
    can_be_built, leads = market.first_year < math.inf, market.plant_timing.lead_years
    is_growing = can_be_built & (market.opening_capacity.by("feedstock").along(market.axis("technology")) > 0)
    ends = opening_years(market, leads * can_be_built).union(np.unique((leads * is_growing).values))
    last = (leads.at_least(1.0) + market.plant_life - 1) * can_be_built
    return AssetKind(KIND, PLANT, ends, lambda _: last.values[0].max(), _additions)


@part.number()
def yearly_own_growth(market: Market) -> Array:
    return market.own_growth / market.span.years_to_build


@part.number()
def in_the_ledger(market: Market) -> Array:
    """The plants that are to open in the period. With none it has no axes, which saves work."""
    # An LP of one period places no order. It then reads no stock, so all years are worked out at once.
    if not market.span.has_neighbours:
        return as_array(0.0)
    plants = in_years(market.ledger[KIND].capacity, market.ledger_years.own)
    return plants if np.count_nonzero(plants.values) else as_array(0.0)


@part.number()
def ordered(market: Market) -> Array:
    """Those plants, cut back if a limit has since been lowered."""
    if not market.in_the_ledger.axes:
        return market.in_the_ledger
    allowed = within_the_limit(market, market.own_growth.at_most(market.in_the_ledger))
    if not (of_corn := (allowed * market.uses_corn).by()):
        return allowed
    return allowed * where(market.uses_corn, (market.room_to_build_corn / of_corn).at_most(1.0), 1.0)


@part.number(over=PLANT)
def just_opened(market: Market) -> Operand:
    """Ordered plants bid as standing ones do. Only in a later period are they on the steps of new plants."""
    return 0.0 if market.span.earlier else market.ordered


@part.number()
def sunk_capacity(market: Market) -> Array:
    return market.capacity if market.span.earlier else market.capacity + market.just_opened


@part.number()
def share_in_time(market: Market) -> Array:
    """Of the period's growth, the share that falls in years for which it is not too late to order."""
    span = market.span
    earliest = market.plant_timing.earliest.at_least(market.years_until_available.at_most(span.typical))
    return (span.typical + 1 - earliest).at_least(0.0) / span.years_to_build


@part.number()
def most_added(market: Market) -> Array:
    return (market.ordered + market.own_growth * market.share_in_time).at_most(market.own_growth)


@part.number()
def beyond_the_limit(market: Market) -> Array:
    """Where all of the growth is in time, the limit's row must bind and not the bound, to take the price."""
    return where(market.may_build & (market.share_in_time == 1), math.inf, 0.0)


@part.variable(over=PLANT, builds=True)
def added(market: Market) -> Offer:
    """Without sunk capital a plant pays only as it runs. With it, a step may bid this year's costs."""
    cost, periods = 0.0, market.plant_timing.periods_charged
    if market.case.settings.sunk_capital and market.span.has_neighbours:
        cost = market.new_capital_cost * (periods - market.capital_is_in_bids)
        cost = cost if market.capital_is_in_bids else cost + market.fixed_cost
    return Offer(cost, market.ordered, market.most_added + market.beyond_the_limit)


@part.axis
def ordered_technology(market: Market) -> Axis:
    """Those that can have orders for this year or the next."""
    is_slow = market.plant_timing.lead_years.values.max(axis=(0, 1)) > market.span.last
    is_near = market.span.last <= 1 and market.case.settings.sunk_capital
    among = market.is_carried_over.values & is_slow & is_near
    return market.axis("technology").subset("ordered_technology", among=among)


@part.variable(over=("division", "ordered_technology"), opens_for_prices=True)
def put_off(market: Market) -> Offer:
    """Ordered plants that open a year late, and save that year's costs. Without it, a slight surplus under a
    mandate would collapse its price.

    None can be in the year itself. But where the plants meet a mandate exactly, any price up to the buy-out
    clears it, and this breaks the tie for the one that pays their capital.
    """
    if not (len(technologies := market.axis("ordered_technology")) and market.ordered.axes):
        return Offer(upper=0.0)
    saved = (market.new_capital_cost + market.fixed_cost) * (market.ordered > 0)
    share = PUT_OFF_SHARE + 2 * market["plant_dynamics"]["spare_order_share"]  # See policy/spare_orders.py.
    most = market.ordered * (share * market.span.is_forecast)
    return Offer(-saved.along(technologies), upper=most.along(technologies))


@part.number()
def opened(market: Market) -> Array:
    """Once a period is solved. In an LP of its own `added` is free, and may be larger than it needs to be."""
    if market.span.has_neighbours:
        return market.added.at_least(0.0)
    return market.beyond_capacity.at_least(market.made_by_new_steps)


@part.number(over=PLANT)
def plants_charged(market: Market) -> Array:
    return in_years(market.closing_ledger[KIND].charges, market.ledger_years.own)


@part.result(over=PLANT)
def rent_of_a_late_plant(run: Solution) -> Operand:
    """What one more gallon of capacity would have earned, where it was too late to order it."""
    if not run.plant_timing.lead_years.values.any():
        return 0.0
    curve = run.curve
    # A plant that costs no capital bids as a standing one does, so either's step may be the one left idle.
    is_free = (run.new_capital_cost == 0).along(run.axis("step"))
    unused = curve.quantity + curve.sliver * curve.pays_capital - run.production
    is_offered = curve.pays_capital.at_least(is_free) * unused > 1e-6
    margin = run.plant_gate_price + step_earnings(run) - run.step_cost
    best = where(is_offered, margin, 0.0).reduce_by(np.maximum, "technology")
    rent = (best - run.total("building_limit_price")).at_least(0.0)
    return (rent * ((run.share_in_time == 0) & run.may_build)).round(9)
