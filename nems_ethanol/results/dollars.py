"""Showing money in other dollars than the case's, by the case's own price index.

Only what is shown is converted. A stored dataset and a `Case` are always in the case's dollars, so nothing
that is read back can be converted twice.
"""

import itertools
import re
from typing import Literal, TypeAlias

import numpy as np
import xarray as xr

from nems_ethanol.arrays import Floats
from nems_ethanol.core.case import Case
from nems_ethanol.core.checks import year_spans
from nems_ethanol.errors import InputError, Problem
from nems_ethanol.model.parts import OUTPUTS
from nems_ethanol.results.names import LIMIT_SCOPES
from nems_ethanol.results.stored_case import case_of

# Either reads well before "dollars" or "USD", so labels need not tell them apart.
DollarYear: TypeAlias = int | Literal["nominal"]
# An attribute of only a converted dataset, whose inputs are still in these dollars.
CASE_DOLLAR_YEAR = "case_dollar_year"
# A unit such as "1987 USD/bbl" or "nominal USD/gal" already says which dollars it is in, and
# "USD/USD" is in none.
_CASE_DOLLARS = re.compile(r"(?<!\d{4} )(?<!nominal )(?<!USD/)\bUSD\b(?!/USD)")
_UNITS_OF_LIMITS = {"level": "unit", "amount": "unit", "buyout": "unit", "price": "price_unit"}


def is_money(unit: str) -> bool:
    """Whether a figure with this unit is in the case's dollars."""
    return bool(_CASE_DOLLARS.search(unit))


def with_dollar_year(unit: str, dollar_year: int | str) -> str:
    return _CASE_DOLLARS.sub(f"{dollar_year} USD", unit)


def parsed_dollars(dollars: int | str) -> DollarYear:
    word = str(dollars).strip().lower()
    if word == "nominal":
        return "nominal"
    if not re.fullmatch(r"[0-9]{4}", word):
        mend = "Use 'nominal' for each year's own dollars, or a year such as 2025 for constant dollars."
        raise InputError(Problem(f"'{dollars}' is neither 'nominal' nor a year.", mend, "--dollars"))
    return int(word)


def chosen_dollars(dollars: int | str | None, case: Case) -> DollarYear:
    """The dollars that a user asked for, checked against the price index. None means the case's own."""
    chosen = case.settings.dollar_year if dollars is None else parsed_dollars(dollars)
    if chosen != "nominal" and chosen not in case.price_index:
        message = f"The price index of {case.title} has no {chosen}."
        mend = (
            f"Use a year that it has ({year_spans(sorted(case.price_index))}), or add {chosen} to the "
            "case's macro table and run it again."
        )
        raise InputError(Problem(message, mend, "--dollars"))
    return chosen


def dollar_factors(case: Case, dollar_year: DollarYear) -> Floats:
    """For each year of the case, how many of the dollars shown make one of its own."""
    if dollar_year == "nominal":
        return case.price_level
    return np.full(len(case.years), 1 / case.dollar_factor(dollar_year))


def in_dollars(results: xr.Dataset, dollars: int | str | None) -> xr.Dataset:
    """A copy to show, and never to store: each output in money is converted, and its unit says so."""
    if dollars is None:
        return results
    case = case_of(results)
    dollar_year = chosen_dollars(dollars, case)
    factors = xr.Variable("year", dollar_factors(case, dollar_year))
    converted = {}
    for name, variable in results.variables.items():
        unit = variable.attrs.get("units", OUTPUTS[name].unit if name in OUTPUTS else "")
        if is_money(unit) and not str(name).startswith("input_"):
            converted[name] = variable.copy(data=(variable * factors).values)
            converted[name].attrs["units"] = with_dollar_year(unit, dollar_year)
    # Each limit has units of its own.
    for scope, (field, unit) in itertools.product(LIMIT_SCOPES, _UNITS_OF_LIMITS.items()):
        variable, units = (results.variables[f"{scope}_{each}"] for each in (field, unit))
        scaled = variable * factors.where(units.copy(data=np.vectorize(is_money, [bool])(units.values)), 1.0)
        converted[f"{scope}_{field}"] = converted.get(f"{scope}_{field}", variable).copy(data=scaled.values)
    labels = {"dollar_year": dollar_year, CASE_DOLLAR_YEAR: case.settings.dollar_year}
    return results.assign(converted).assign_attrs(labels)
