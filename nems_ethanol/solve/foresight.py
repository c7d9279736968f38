"""The periods of the LP under each `foresight`, which is all that they differ in. See docs/foresight.md."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from nems_ethanol.core.axes import YEAR, simple_axis
from nems_ethanol.core.case import Case
from nems_ethanol.core.market import Market, Period
from nems_ethanol.core.named_arrays import noted
from nems_ethanol.core.part import Part
from nems_ethanol.core.span import YearSpan
from nems_ethanol.solve.expectations import Expectations


def markets_of(case: Case, parts: Sequence[Part]) -> list[Market]:
    """The market of each period. Only rolling investors have to place an order in the year that they do."""
    if case.settings.foresight == "rolling":
        return _rolling(case, parts)
    years = noted(simple_axis(YEAR, case.years), YEAR)
    span = YearSpan(notice=years - case.years[0])
    if case.settings.foresight == "myopic":
        return [Market(case, parts, span)]
    span = span._replace(earlier=tuple(range(-1, -len(case.years), -1)), years_after=case.years[-1] - years)
    return [Market(case, parts, span)] * len(case.years)


def _rolling(case: Case, parts: Sequence[Part]) -> list[Market]:
    """This year, then forecasts that end where the assets need them to. The last has the rest of a life."""
    ends = Market(case, parts).period_ends
    firsts, expected = (0, *(end + 1 for end in ends[:-1])), Expectations(case, ends[-1])
    forecasts, shared = [], dict[str, Any]()
    for place, (first, last) in enumerate(zip(firsts, ends, strict=True)):
        ahead = np.arange(first, last + 1)
        weights = np.power(case.settings.discount_factor, ahead, dtype=float)
        # An asset is ordered for the market that it opens into, and pays its way over the mean of the rest.
        shares = weights / weights.sum() if last == ends[-1] else 1.0 * (ahead == last)
        span = YearSpan(first, last, ahead @ shares, weights.sum(), firsts[:place][::-1], ends[-1] - last)
        if place:
            forecast, by_year = expected.over(ahead, shares)
            forecasts.append(Market(forecast, parts, span, shared=shared, by_year=by_year))
    return [Market(case, parts, YearSpan(years_after=ends[-1]), forecasts[0]), *forecasts]


def periods_of(
    markets: Sequence[Market], year: int, stocks: Mapping[str, Any], guides: Sequence[Period] = ()
) -> list[Period]:
    """Those of the LP that begins in `year`. Each market that is no forecast takes one year more.

    `guides` are the same years of another run. They give what is not linear, such as learning.
    """
    periods = [Period(markets[0], year, stocks)]
    for place, market in enumerate(markets[1:]):
        stocks = periods[-1].expected_stocks(guides[place] if guides else None)
        later = 0 if market.span.is_forecast else place + 1
        weight = market.span.weight * market.case.settings.discount_factor**later
        periods.append(Period(market, year + later, stocks, weight, periods[-1] if later else None))
    periods[0].forecasts = [period for period in periods if period.span.is_forecast]
    return periods
