"""What users may cut from results, and still hand to the package."""

import re
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
import xarray as xr

from nems_ethanol.core.checks import year_spans
from nems_ethanol.errors import InputError, Problem
from nems_ethanol.results.migrations import upgraded

# "2026-2035", one year, the first and the last, or a range.
Window: TypeAlias = str | int | Sequence[int]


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


def first_and_last(years: Window, known: Sequence[int]) -> tuple[int, int]:
    """Of a span as a user gave it. The `known` years serve as an example."""
    text = str(years)
    if not isinstance(years, str) and np.ndim(years) == 1:
        listed = np.asarray(years)
        if len(listed) == 2 or (len(listed) and listed.dtype.kind == "i" and (np.diff(listed) == 1).all()):
            text = f"{listed[0]}-{listed[-1]}"
    # A span that is pasted from a document has a dash for its hyphen.
    if not (ends := re.fullmatch(r"\s*([0-9]{4})\s*(?:[-\N{EN DASH}]\s*([0-9]{4})\s*)?", text)):
        mend = f"Give the first and last years, as in {known[0]}-{known[-1]}, or one year."
        raise InputError(Problem(f"'{text}' is not a span of years.", mend, "--years"))
    first, last = int(ends[1]), int(ends[2] or ends[1])
    if first > last:
        raise InputError(Problem(f"{text} runs backwards.", f"Write {last}-{first}.", "--years"))
    return first, last


def chosen_year(years: tuple[int, ...], year: int | None) -> int:
    """The year that was asked for, or else the first."""
    if year is not None and year not in years:
        mend = f"Choose one from {years[0]} to {years[-1]}."
        raise InputError(Problem(f"{year} is not a year of the run.", mend, "--year"))
    return years[0] if year is None else year
