"""Totals and present values over the compared years, and the national changes year by year."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from nems_ethanol.core.schema import NATION
from nems_ethanol.results.compare.runs import ComparedRun, Run
from nems_ethanol.results.compare.terms import ComparisonTerms
from nems_ethanol.results.dollars import is_money
from nems_ethanol.results.figures import FIGURES

# The yearly flows. Capacity has a flow's unit, but the same plants would be counted again in each year.
SUMMED = tuple(
    name for name, each in FIGURES.items() if each.unit.endswith("/yr") and name != "capacity_mgal"
)
DISCOUNTED = tuple(name for name in SUMMED if is_money(FIGURES[name].unit))


def total_unit(name: str, dollar_year: int | str) -> str:
    return FIGURES[name].unit_in(dollar_year).removesuffix("/yr")


def totals_record(base: Run, scenarios: Sequence[ComparedRun], terms: ComparisonTerms) -> dict[str, Any]:
    """What `comparison.json` holds under `totals`."""
    return {
        "first_year": terms.years[0],
        "last_year": terms.years[-1],
        "dollar_year": terms.dollar_year,
        "discount_rate_percent": terms.discount_rate_percent,
        "discounted_to": terms.years[0],
        "present_value_dollar_year": terms.present_value_dollar_year,
        "units": {name: total_unit(name, terms.dollar_year) for name in SUMMED},
        "base": {name: float(base.figures[name][NATION].sum()) for name in SUMMED},
        "scenarios": [
            {
                "scenario": each.run.name,
                "difference": {name: each.total_change(name) for name in SUMMED},
                "present_value": {
                    name: terms.present_value(each.real_changes[name][NATION]) for name in DISCOUNTED
                },
                "pump_cents_per_gal": each.mean_pump_cents_per_gal,
            }
            for each in scenarios
        ],
    }


def totals_table(base: Run, scenarios: Sequence[ComparedRun], terms: ComparisonTerms) -> pd.DataFrame:
    def discounted(scenario: ComparedRun, name: str) -> tuple[float, str]:
        if name not in DISCOUNTED:
            return np.nan, ""
        value = terms.present_value(scenario.real_changes[name][NATION])
        return value, total_unit(name, terms.present_value_dollar_year)

    rows = [
        (
            *(each.run.name, name, terms.years[0], terms.years[-1]),
            *(base.figures[name][NATION].sum(), each.run.figures[name][NATION].sum()),
            *(each.total_change(name), total_unit(name, terms.dollar_year), *discounted(each, name)),
        )
        for each in scenarios
        for name in SUMMED
    ]
    columns = (
        "scenario variable first_year last_year base value difference unit present_value present_value_unit"
    )
    return pd.DataFrame(rows, columns=columns.split())


def yearly_table(scenarios: Sequence[ComparedRun], terms: ComparisonTerms) -> pd.DataFrame:
    """A row for each run and year, and a column for the nation's change in each figure."""
    tables = [
        pd.DataFrame(
            {
                "scenario": each.run.name,
                "year": terms.years,
                "dollar_year": terms.dollar_year,
                "pump_cents_per_gal": each.pump_cents_per_gal,
                **{name: each.changes[name][NATION] for name in FIGURES},
            }
        )
        for each in scenarios
    ]
    return pd.concat(tables, ignore_index=True)
