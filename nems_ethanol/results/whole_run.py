"""What users may cut from results, and still hand to the package."""

import numpy as np
import xarray as xr

from nems_ethanol.core.checks import year_spans
from nems_ethanol.errors import InputError, Problem
from nems_ethanol.results.migrations import upgraded


def whole_run(results: xr.Dataset, place: str = "results") -> xr.Dataset:
    """The run in today's format and in order. It may be a span of the years that were solved."""
    results = span_of_years(upgraded(results, place), place)
    if any(each.dims[0] != "year" for each in results.variables.values() if "year" in each.dims):
        raise InputError(Problem("These results are transposed.", "Give them as they were returned.", place))
    return results if results.indexes["division"].is_monotonic_increasing else results.sortby("division")


def span_of_years(results: xr.Dataset, place: str) -> xr.Dataset:
    """In order of year. Totals, present values and a plant's prices would be wrong with a year left out."""
    if not results.sizes["year"]:
        raise InputError(Problem("These results hold no year.", "Select years that the run has.", place))
    if not results.indexes["year"].is_monotonic_increasing:
        results = results.sortby("year")
    years = results["year"].values.tolist()
    if (np.diff(years) != 1).any():
        message = f"These results skip or repeat a year: they hold {year_spans(years)}."
        mend = f"Give a span, as in sel(year=slice({years[0]}, {years[-1]})), and pick rows afterwards."
        raise InputError(Problem(message, mend, place))
    return results


def chosen_year(years: tuple[int, ...], year: int | None) -> int:
    """The year that was asked for, or else the first."""
    if year is not None and year not in years:
        mend = f"Choose one from {years[0]} to {years[-1]}."
        raise InputError(Problem(f"{year} is not a year of the run.", mend, "--year"))
    return years[0] if year is None else year
