"""What a check measures, and what the checks share."""

from typing import NamedTuple

import xarray as xr

from nems_ethanol.core.case import Case

# Beyond rounding: in dollars a gallon, in million gallons, and in million dollars.
PRICE_SLACK, VOLUME_SLACK, MONEY_SLACK = 1e-6, 1e-5, 1e-3
# Less than this many million gallons is no flow, since ties are broken by nudges of that order.
SOME_MGAL = 1e-3


class Gap(NamedTuple):
    """By how much the `claim` is missed in each year and place. `hint` is for the author of a part."""

    claim: str
    size: xr.DataArray
    slack: float
    hint: str = ""


def same(claim: str, first: xr.DataArray, second: xr.DataArray | float, slack: float, hint: str = "") -> Gap:
    return Gap(claim, abs(first - second), slack, hint)


def national(values: xr.DataArray | float) -> xr.DataArray:
    values = xr.DataArray(values)
    return values.sum([dim for dim in values.dims if dim != "year"], skipna=False)


def can_be_new(case: Case) -> xr.DataArray:
    """Marks the technologies whose steps may pay capital."""
    settings = case.settings
    marks = [bool(each.first_year) or not settings.sunk_capital for each in settings.technologies.values()]
    return xr.DataArray(marks, dims="technology")


def in_case_dollars(run: xr.Dataset, case: Case, nominal: xr.DataArray) -> xr.DataArray:
    return nominal / xr.DataArray(case.price_level, {"year": run["year"]})
