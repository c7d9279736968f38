"""Running every check, and saying where each that fails is furthest out."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from nems_ethanol.audit import accounts, carbon, corn, market, rins
from nems_ethanol.audit.gaps import Gap
from nems_ethanol.core.checks import year_spans
from nems_ethanol.errors import InputError, Problem
from nems_ethanol.results.names import CENSUS_DIVISION, STEP
from nems_ethanol.results.stored_case import case_of, first_year_of
from nems_ethanol.results.whole_run import whole_run

_CHECKS = (
    *(market.balances, market.merit_order, market.premiums, market.links, market.capacity, market.limits),
    *(market.plants, corn.schedule, corn.balance, rins.rins),
    *(carbon.intensities, carbon.capture, carbon.states, carbon.jet_fuel, carbon.kernel_fibre),
    *(accounts.closing, accounts.production_cost, accounts.capital, accounts.treasury),
)


class Finding(NamedTuple):
    """`gap` is the largest miss, in the unit of the figures that are checked, and `place` says where it is.

    It is None if the run lacks a figure that the check needs.
    """

    claim: str
    holds: bool
    gap: float | None
    years: str = ""
    place: str = ""
    hint: str = ""


def audit(results: xr.Dataset) -> list[Finding]:
    run = whole_run(results)
    case = case_of(run)
    if case.years[0] != (first := first_year_of(run)):
        message = f"These results begin in {case.years[0]}, but the run in {first}."
        raise InputError(
            Problem(message, "Audit it from its first year, since later ones build on that.", "results")
        )
    return [_finding(gap) for check in _CHECKS for gap in check(run, case)]


def _finding(gap: Gap) -> Finding:
    size = gap.size.transpose("year", ...)
    misses = ~(size.values <= gap.slack)
    if not misses.any():
        return Finding(gap.claim, True, float(size.values.max(initial=0.0)))
    years = year_spans(size["year"].values[misses.reshape(len(misses), -1).any(axis=1)].tolist())
    if np.isnan(size.values).any():
        cell = size[np.unravel_index(np.isnan(size.values).argmax(), size.shape)]
        hint = f"A figure is missing ({_place(cell)}). Its release did not record it, or a part divides by 0."
        return Finding(gap.claim, False, None, years, hint=hint)
    worst = size[np.unravel_index(size.values.argmax(), size.shape)]
    return Finding(gap.claim, False, float(worst), years, _place(worst), gap.hint)


def _place(cell: xr.DataArray) -> str:
    hidden = (
        "latitude",
        "longitude",
        "division",
        CENSUS_DIVISION,
        f"{STEP}_feedstock",
        "technology_feedstock",
    )
    labels = {str(name): value.item() for name, value in cell.coords.items() if name not in hidden}
    return ", ".join(map(str, [labels.pop("year"), *labels.values()]))
