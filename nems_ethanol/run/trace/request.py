"""The years, range and steps that a trace is asked for, checked together."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from nems_ethanol.core.case import Case
from nems_ethanol.errors import InputError, Problem
from nems_ethanol.results.whole_run import Window, chosen_year, first_and_last

MAXIMUM_STEPS = 1000


class TraceRequest(NamedTuple):
    """`multiples` are those of the cleared quantity between which the curves are wanted."""

    years: list[int]
    multiples: tuple[float, float] | None
    steps: int | None


def trace_request(
    case: Case, year: int | None, years: Window | None, span: str | Sequence[float] | None, steps: int | None
) -> TraceRequest:
    problems: list[Problem] = []

    def checked(read: Callable[..., Any], *given: object) -> Any:
        try:
            return read(*given)
        except InputError as error:
            problems.extend(error.problems)

    request = TraceRequest(
        checked(_years, case, year, years), checked(_multiples, span), checked(_steps, steps)
    )
    if problems:
        raise InputError(*problems)
    return request


def _years(case: Case, year: int | None, years: Window | None) -> list[int]:
    if years is None:
        return [int(chosen_year(case.years, year))]
    if year is not None:
        raise InputError(Problem("Both a year and a span of years are given.", "Leave out one.", "--years"))
    first, last = first_and_last(years, case.years)
    if outside := [each for each in (first, last) if each not in case.years]:
        mend = f"Choose years from {case.years[0]} to {case.years[-1]}."
        raise InputError(Problem(f"{outside[0]} is not a year of the run.", mend, "--years"))
    return list(range(first, last + 1))


def _multiples(span: str | Sequence[float] | None) -> tuple[float, float] | None:
    if span is None:
        return None
    mend = "Give two multiples of the cleared quantity, one on each side of 1, as in 0.8:1.2."
    try:
        low, high = map(float, span.split(":") if isinstance(span, str) else span)
    except (TypeError, ValueError):
        raise InputError(Problem(f"'{span}' is not a range.", mend, "--range")) from None
    if not (0 <= low <= 1 <= high < math.inf and low < high):
        message = f"{low:g}:{high:g} is not a range around the cleared quantity."
        raise InputError(Problem(message, mend, "--range"))
    return low, high


def _steps(steps: int | None) -> int | None:
    if steps is not None and not (isinstance(steps, int | np.integer) and 1 <= steps <= MAXIMUM_STEPS):
        mend = f"Use a whole number from 1 to {MAXIMUM_STEPS:,}, or leave it out for the exact curves alone."
        raise InputError(Problem(f"A curve cannot be reduced to {steps} steps.", mend, "--steps"))
    return None if steps is None else int(steps)
