"""The credit for storing CO2, 26 USC 45Q: for a retrofit's first years, if it was begun in time.

A listed plant's vintage decides whether it has the whole amount, an older law's share of it, or nothing.
"""

import math

from nems_ethanol.core.axes import AHEAD, YEAR, Axis, simple_axis
from nems_ethanol.core.market import Market, Statement
from nems_ethanol.core.named_arrays import Array, Operand, noted
from nems_ethanol.core.part import Expression, Part
from nems_ethanol.core.places import joined_label
from nems_ethanol.core.schema import TableSpec, Value, dollars, share
from nems_ethanol.model.assets import LEDGER_YEAR, share_of_period
from nems_ethanol.model.carbon.capture import ELIGIBLE, PLANTS, SITES, listed_capture
from nems_ethanol.model.carbon.projects import KIND, of_kind

TABLE = "capture_credit"
_COLUMNS = (
    dollars("usd_per_tonne", "$/t CO2", 500, default=0.0),
    Value("duration_years", "years", maximum=200, default=12.0),
    Value("last_start_year", "year", 1900, 2300, default=2300.0),
    Value("first_vintage", "year", 1900, 2300, default=1900.0),
    Value("first_full_vintage", "year", 1900, 2300, default=1900.0),
    share("older_share", default=1.0),
)

part = Part(
    TableSpec(TABLE, (), _COLUMNS, optional=True, foreseen={"usd_per_tonne": "amount"}, is_credit=True),
    only_with=SITES,
    also_with=(SITES,),
)


@part.number()
def capture_credit_rate(market: Market) -> Array:
    return market.in_each_year(TABLE, "usd_per_tonne")


@part.number()
def older_credit_share(market: Market) -> Array:
    return market[TABLE]["older_share"]


def _has_vintage(market: Market, column: str) -> Array:
    return noted(market.axis(PLANTS), "vintage") >= market[TABLE][column]


@part.number(same_in_forecasts=True)
def plant_is_older(market: Market) -> Array:
    return _has_vintage(market, "first_vintage") & ~_has_vintage(market, "first_full_vintage")


@part.number()
def capture_lead_years(market: Market) -> Array:
    return of_kind(market, SITES, market.project_timing.lead_years)


def _credited_years(market: Market, opens: Array) -> Array:
    begun_in_time = opens - market.capture_lead_years <= market[TABLE]["last_start_year"]
    return market[TABLE]["duration_years"] * begun_in_time


@part.number()
def years_of_45q(market: Market) -> Array:
    """For a retrofit that opens in the year."""
    return _credited_years(market, noted(market.axis(YEAR), YEAR))


def _share_credited(market: Market, opens: Array, life: Operand = math.inf) -> Array:
    return share_of_period(market, opens, opens + _credited_years(market, opens).at_most(life))


@part.number()
def is_year_of_45q(market: Market) -> Array:
    """Marks the period's years in which a retrofit that is ordered now would be eligible."""
    lead = market.capture_lead_years
    return noted(market.axis(AHEAD), AHEAD) < lead + _credited_years(
        market, noted(market.axis(YEAR), YEAR) + lead
    )


@part.number()
def listed_share_credited(market: Market) -> Array:
    in_its_years = _share_credited(market, noted(market.axis(PLANTS), "vintage"))
    return in_its_years * _has_vintage(market, "first_vintage")


@part.number()
def listed_and_eligible(market: Market) -> Array:
    return listed_capture(market, market.listed_share_credited * ~market.plant_is_older)


@part.number()
def listed_and_older(market: Market) -> Array:
    return listed_capture(market, market.listed_share_credited * market.plant_is_older)


@part.number(over=(SITES, LEDGER_YEAR))
def share_eligible(market: Market) -> Array:
    """Of the retrofits that earlier LPs opened."""
    return _share_credited(market, noted(market.axis(LEDGER_YEAR), LEDGER_YEAR)) * market.ledger_years.past


@part.number(over=(SITES,))
def eligible_capacity(market: Market) -> Array:
    built = of_kind(market, SITES, market.ledger[KIND].capacity) * market.share_eligible
    return market.listed_and_eligible + built.sum(LEDGER_YEAR)


@part.axis
def credited_period(market: Market) -> Axis:
    """By its first year: this one, and each earlier one whose retrofits may still be eligible."""
    span, longest = market.span, math.ceil(market[TABLE]["duration_years"].values.max())
    return simple_axis(
        "credited_period", [y for y in (span.first, *span.earlier) if span.first - y < longest]
    )


@part.number(over=(SITES, "credited_period"))
def added_share_eligible(market: Market) -> Array:
    start = noted(market.axis("credited_period"), "credited_period")
    life = market[SITES]["life_years"] if market.span.is_forecast else math.inf
    return _share_credited(market, noted(market.axis(YEAR), YEAR) + start, life)


@part.row(over=(SITES,))
def eligibility_limit(market: Statement, site: tuple[int, str, str]) -> Expression:
    """gallons captured on 45Q's terms - the eligible share of those added <= those standing and eligible"""
    periods = zip(market.axis("credited_period"), (market, *reversed(market.earlier)), strict=False)
    project = joined_label(market.axis(SITES), site)
    added = sum(
        market.added_share_eligible[site, start] * each.project_added[project] for start, each in periods
    )
    return market.captured[(*site, ELIGIBLE)] - added <= market.eligible_capacity[site]
