"""The years, dollars and discount rate of a comparison, checked against its cases."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.case.tables.frame import chosen_division
from nems_ethanol.core.case import Case
from nems_ethanol.core.checks import year_spans
from nems_ethanol.core.schema import NATION
from nems_ethanol.errors import InputError, Problem
from nems_ethanol.finance.discounting import discount_factors
from nems_ethanol.results.dollars import DollarYear, chosen_dollars, dollar_factors
from nems_ethanol.results.whole_run import Window, first_and_last

HIGHEST_DISCOUNT_PERCENT = 50


@dataclass(frozen=True)
class ComparisonTerms:
    """`years` are those compared, which a window picks from the `shared_years` that every run has."""

    base: Case
    years: list[int]
    shared_years: list[int]
    dollar_year: DollarYear
    discount_rate_percent: float
    rate_was_given: bool
    place: int = NATION  # The position, after the nation's, of the region that was asked about.
    years_were_given: bool = False

    @property
    def present_value_dollar_year(self) -> int:
        """Nominal sums that are discounted to a year are in that year's dollars."""
        return self.years[0] if self.dollar_year == "nominal" else self.dollar_year

    @property
    def discounting(self) -> str:
        whose = "as given" if self.rate_was_given else "the base case's discount_rate_percent, an assumption"
        return (
            f"Present values are discounted to {self.years[0]} at a real {self.discount_rate_percent:g}% a "
            f"year ({whose}), and are in {self.present_value_dollar_year} dollars."
        )

    @property
    def discount_factors(self) -> Floats:
        return discount_factors(self.discount_rate_percent / 100, len(self.years))

    def present_value(self, real_amounts: Floats) -> float:
        """Of yearly amounts in the base's own dollars."""
        return float(real_amounts @ self.discount_factors * self.to_shown_dollars(self.base)[0])

    def to_shown_dollars(self, case: Case) -> Floats:
        """For each compared year, how many of the dollars shown make one of the case's."""
        if self.dollar_year == "nominal":
            return dollar_factors(case, "nominal")[np.isin(case.years, self.years)]
        factor = to_base_dollars(case, self.base) / self.base.dollar_factor(self.dollar_year)
        return np.full(len(self.years), factor)


def terms_of(
    cases: Mapping[str, Case],
    years: Window | None,
    dollars: int | str | None,
    discount_rate_percent: float | None,
    division: str | int | None = None,
) -> ComparisonTerms:
    """The first case is the base. It needs no results, so a request can be refused before any solve."""
    base = next(iter(cases.values()))
    shared = sorted(set.intersection(*(set(case.years) for case in cases.values())))
    problems = [problem for name, case in cases.items() for problem in _mismatches(name, case, base)]
    if not shared:
        spans = "; ".join(f"{name} covers {year_spans(case.years)}" for name, case in cases.items())
        problems.append(Problem(f"The runs share no year: {spans}.", "Compare runs whose years overlap."))
    if problems:
        raise InputError(*problems)
    rate = base.settings.discount_rate_percent if discount_rate_percent is None else discount_rate_percent
    if not 0 <= rate <= HIGHEST_DISCOUNT_PERCENT:
        mend = f"Give a real rate from 0 to {HIGHEST_DISCOUNT_PERCENT} percent a year, such as 3."
        raise InputError(Problem(f"A discount rate of {rate:g}% cannot be used.", mend, "--discount-rate"))
    window = shared if years is None else _window(years, shared)
    given = discount_rate_percent is not None
    shown, place = chosen_dollars(dollars, base), _place(division, base)
    return ComparisonTerms(base, window, shared, shown, float(rate), given, place, years is not None)


def _place(division: str | int | None, base: Case) -> int:
    if division is None:
        return NATION
    return 1 + base.labels["division"].index(chosen_division(base.divisions, division))


def to_base_dollars(case: Case, base: Case) -> float:
    """By the run's own price index, which gave it its dollars, or else by the base's. NaN if neither can."""
    own, wanted = case.settings.dollar_year, base.settings.dollar_year
    for index in (case.price_index, base.price_index):
        if own in index and wanted in index:
            return index[wanted] / index[own]
    return np.nan


def _window(years: Window, shared: list[int]) -> list[int]:
    first, last = first_and_last(years, shared)
    if first < shared[0] or last > shared[-1]:
        asked = year_spans(range(first, last + 1))
        message = f"The runs share only {year_spans(shared)}, so {asked} cannot be compared."
        raise InputError(
            Problem(message, "Choose years within those, or run the cases for longer.", "--years")
        )
    return list(range(first, last + 1))


def _mismatches(name: str, case: Case, base: Case) -> list[Problem]:
    problems = []
    own, wanted = (year_spans(each.number for each in run.divisions) for run in (case, base))
    if own != wanted:
        message = f"Its divisions ({own}) are not those of the base ({wanted})."
        mend = "Compare runs of the same divisions, such as two of `states` or two of `reference`."
        problems.append(Problem(message, mend, name))
    if np.isnan(to_base_dollars(case, base)):
        years = f"{case.settings.dollar_year} and {base.settings.dollar_year}"
        message = f"Neither run's price index has both dollar years, {years}."
        problems.append(
            Problem(message, "Add the missing year to a macro table, and run that case again.", name)
        )
    return problems
