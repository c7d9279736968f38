"""Runs set against a base, in the same dollars and the same years."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from nems_ethanol.arrays import Floats
from nems_ethanol.core.case import Case, Division
from nems_ethanol.core.checks import year_spans
from nems_ethanol.core.schema import NATION
from nems_ethanol.core.synopsis import Synopsis
from nems_ethanol.errors import InputError, Problem
from nems_ethanol.files.escapes import escaped
from nems_ethanol.model.farms.corn_balance import TABLE as SHEET
from nems_ethanol.results.compare.abatement import tonne_cost
from nems_ethanol.results.compare.incidence import incidence
from nems_ethanol.results.compare.input_changes import InputChange, input_changes
from nems_ethanol.results.compare.land_use import LandUse, land_use
from nems_ethanol.results.compare.limit_changes import limit_changes
from nems_ethanol.results.compare.peaks import peak_of, peaks
from nems_ethanol.results.compare.price_parts import PARTS, price_parts
from nems_ethanol.results.compare.region import plant_changes
from nems_ethanol.results.compare.runs import ComparedRun, Run
from nems_ethanol.results.compare.steps import curve_steps
from nems_ethanol.results.compare.stress import Stress
from nems_ethanol.results.compare.terms import ComparisonTerms, terms_of, to_base_dollars
from nems_ethanol.results.compare.totals import totals_record, totals_table, yearly_table
from nems_ethanol.results.dollars import DollarYear, is_money, with_dollar_year
from nems_ethanol.results.figures import FIGURES, figures_of
from nems_ethanol.results.memo_years import MEMO_LENGTH, memo_years
from nems_ethanol.results.names import ACCOUNTS_WARNING
from nems_ethanol.results.stored_case import case_of
from nems_ethanol.results.stored_run import SOLVER_WARNING
from nems_ethanol.results.whole_run import Window, whole_run

MAXIMUM_RUNS = 25
# A lower discount rate, in percent, is more likely to be a fraction.
_LOWEST_USUAL_RATE = 0.2
_SYNOPSIS = {
    "production_mgal": "Production",
    "emissions_mt": "Emissions",
    "treasury_cost_musd": "Treasury",
    "net_cost_musd": "Net cost",
}


@dataclass(frozen=True, repr=False)
class Comparison:
    base: Run
    scenarios: list[ComparedRun]
    terms: ComparisonTerms
    stresses: Sequence[Stress] = ()  # One for each scenario, if they were asked for.

    def __repr__(self) -> str:
        return self._synopsis().text()

    def _repr_html_(self) -> str:
        return self._synopsis().html()

    def _synopsis(self) -> Synopsis:
        def row(scenario: ComparedRun) -> list[str]:
            totals = (round(scenario.total_change(name), FIGURES[name].decimals) + 0.0 for name in _SYNOPSIS)
            peak = peak_of(self.base, scenario, "gasoline_pool_price")
            pump = f"{100 * peak.change:+.2f} in {peak.year}" if round(peak.change, 4) else "0"
            return [scenario.run.name, *(f"{total:+,.10g}" if total else "0" for total in totals), pump]

        count = len(self.warnings())
        lines = [
            "Total changes, in million gallons, million t CO2e and million dollars.",
            "The last column is the largest change at the pump, in cents a gallon.",
            *[f"Read the {count} warning{'s' * (count > 1)} in .warnings()."] * bool(count),
            "See .summary(), .totals() and .tables().",
        ]
        heading = f"Comparison with {self.base.name}, {year_spans(self.years)}, {self.dollar_year} dollars"
        return Synopsis(heading, lines, [["Run", *_SYNOPSIS.values(), "Pump"], *map(row, self.scenarios)])

    @property
    def runs(self) -> list[Run]:
        return [self.base, *(scenario.run for scenario in self.scenarios)]

    @property
    def years(self) -> list[int]:
        return list(self.terms.years)

    @property
    def dollar_year(self) -> DollarYear:
        """The dollars of every figure: a year, or "nominal"."""
        return self.terms.dollar_year

    @property
    def division(self) -> Division | None:
        """The region that was asked about."""
        return self.base.case.divisions[self.terms.place - 1] if self.terms.place else None

    @property
    def have_plants(self) -> bool:
        return all("plant" in run.results.dims for run in self.runs)

    @cached_property
    def memo(self) -> "Comparison":
        """The same over the years that a report's opening sums up: those asked for, or else ten."""
        if self.terms.years_were_given or len(self.years) <= MEMO_LENGTH:
            return self
        years = memo_years(self.years)
        # The usual ten years would miss most of a change that begins late.
        begins = [int(change.years[:4] or 0) for each in self.scenarios for change in each.inputs]
        if min(begins, default=0) >= years[MEMO_LENGTH // 2]:
            years = memo_years(self.years, min(begins))
        terms = replace(self.terms, years=years, years_were_given=True)
        return _compared([(run.name, run.results, run.case) for run in self.runs], terms)

    def cost_per_tonne(self, scenario: ComparedRun, buyouts: bool = True) -> float | None:
        """Net cost over emissions avoided, both undiscounted. `summary` says why it is None, if it is."""
        return tonne_cost(self.base, scenario, buyouts).value

    def warnings(self) -> list[str]:
        """What a reader must know before quoting the figures."""
        found, names = [], self.base.results["division_name"].values.tolist()
        shared, base_year = self.terms.shared_years, self.base.case.settings.dollar_year
        if self.terms.rate_was_given and 0 < (rate := self.terms.discount_rate_percent) < _LOWEST_USUAL_RATE:
            found.append(f"The discount rate is {rate:g}% a year. For {100 * rate:g}%, give {100 * rate:g}.")
        for run in self.runs:
            if len(run.case.years) > len(shared) == len(self.years):
                found.append(
                    f"{run.name} covers {year_spans(run.case.years)}; only {year_spans(self.years)} is "
                    "compared."
                )
            for warning in filter(None, map(run.results.attrs.get, (SOLVER_WARNING, ACCOUNTS_WARNING))):
                found.append(f"{run.name}: {warning}")
            if run.results["division_name"].values.tolist() != names:
                found.append(f"{run.name} names its divisions otherwise; they are matched by number.")
            if (own := run.case.settings.dollar_year) != base_year and self.dollar_year != "nominal":
                found.append(
                    f"{run.name} is converted from {own} to {self.dollar_year} dollars, "
                    f"by a factor of {run.to_shown_dollars[0]:.4f}."
                )
            if not np.allclose(run.to_shown_dollars, run.to_base_dollars * self.base.to_shown_dollars):
                found.append(
                    f"{run.name} has a price index of its own, so its changes in nominal dollars include the "
                    "difference in inflation. Its present values do not."
                )
            if (SHEET in run.case.tables) != (SHEET in self.base.case.tables):
                found.append(
                    f"Only one of {run.name} and the base has a corn balance sheet, so they count growers "
                    "and corn's other buyers differently. Do not quote the net cost, or who gains."
                )
            if run.shortage_years:
                found.append(
                    f"{run.name} has a shortage in {year_spans(run.shortage_years)}. Its prices there "
                    "reflect the shortage penalty, and its net cost leaves out the demand that goes unmet."
                )
            if run.case.warnings:
                first, *others = run.case.warnings
                more = f" Its report has {len(others)} more." if others else ""
                found.append(f"{run.name} has a warning about its inputs. {first}{more}")
        return found + [warning for each in self.stresses[:1] for warning in each.warnings]

    def summary(self) -> list[dict[str, Any]]:
        """For each scenario, the national changes as means and at their peaks, and the cost per tonne."""
        return [
            {
                "scenario": scenario.run.name,
                "input_hash": scenario.run.results.attrs["input_hash"],
                "mean_difference": {name: scenario.mean_change(name) for name in FIGURES},
                "cost_per_tonne": self.cost_per_tonne(scenario),
                "cost_per_tonne_without_buyouts": self.cost_per_tonne(scenario, buyouts=False),
                "shares_of_treasury_cost": scenario.shares_of_treasury_cost,
                "cost_per_tonne_note": tonne_cost(self.base, scenario).note,
                "peaks": {
                    peak.figure: {"year": peak.year, "difference": peak.change, "years_over_half": peak.years}
                    for peak in peaks(self.base, scenario)
                },
            }
            for scenario in self.scenarios
        ]

    def totals(self) -> dict[str, Any]:
        """The nation's volumes, emissions and money summed over the years, with present values."""
        return totals_record(self.base, self.scenarios, self.terms)

    def tables(self) -> dict[str, pd.DataFrame]:
        """Each CSV file of a comparison, by its name without the ending."""
        differences, prices = [], []
        for scenario in self.scenarios:
            for name, figure in FIGURES.items():
                columns = {
                    "base": self.base.figures[name],
                    "value": scenario.run.figures[name],
                    "difference": scenario.changes[name],
                }
                differences.append(
                    self._rows(scenario, name, columns).assign(unit=figure.unit_in(self.dollar_year))
                )
            for each in scenario.limits:
                columns = {"base": each.before, "value": each.after, "difference": each.change}
                rows = self._rows(
                    scenario, f"{each.limit.name}_shadow_price", columns, each.limit.is_national
                )
                differences.append(
                    rows.assign(unit=with_dollar_year(each.limit.price_unit, self.dollar_year))
                )
            for name, parts in scenario.price_parts.items():
                columns = {
                    "difference": scenario.changes[name],
                    **dict(zip(PARTS, np.moveaxis(parts, 2, 0), strict=True)),
                }
                rows = self._rows(scenario, name, columns)
                # `margin` was added after `unit` was released, and new columns go last.
                rows.insert(rows.columns.get_loc("margin"), "unit", FIGURES[name].unit_in(self.dollar_year))
                prices.append(rows)
        inputs = [(each.run.name, *change) for each in self.scenarios for change in each.inputs]
        gains = [
            (each.run.name, party, year, gain)
            for each in self.scenarios
            for party, by_year in each.gains.items()
            for year, gain in zip(self.years, by_year, strict=True)
        ]
        land = [(each.run.name, *row) for each in self.scenarios for row in land_use(self.base, each)]
        tables = {
            "differences": pd.concat(differences).dropna(
                subset=["base", "value"], how="all", ignore_index=True
            ),
            "price_changes": pd.concat(prices, ignore_index=True),
            "input_changes": pd.DataFrame(inputs, columns=["scenario", *InputChange._fields]),
            "incidence": pd.DataFrame(gains, columns=["scenario", "party", "year", "gain_musd"]),
            "land_use": pd.DataFrame(land, columns=["scenario", *LandUse._fields]),
            "totals": totals_table(self.base, self.scenarios, self.terms),
            "yearly_changes": yearly_table(self.scenarios, self.terms),
        }
        if self.have_plants:
            by_plant = [plant_changes(self.base, each) for each in self.scenarios]
            tables["plant_changes"] = pd.concat(by_plant, ignore_index=True)
        if self.stresses:
            tables["stress"] = pd.concat([each.table() for each in self.stresses], ignore_index=True)
        if self.division:
            own = tables["differences"]["division"] == self.division.number
            tables["division_changes"] = tables["differences"][own].reset_index(drop=True)
        return tables

    def _rows(
        self, scenario: ComparedRun, variable: str, columns: Mapping[str, Floats], with_nation: bool = True
    ) -> pd.DataFrame:
        places = [*[NATION] * with_nation, *self.base.results["division"].values][
            : len(columns["difference"])
        ]
        return pd.DataFrame(
            {
                "scenario": scenario.run.name,
                "variable": variable,
                "year": np.repeat(self.years, len(places)),
                "division": np.tile(places, len(self.years)),
                **{name: values.T.ravel() for name, values in columns.items()},
            }
        )


def compare(
    runs: Mapping[str, xr.Dataset],
    *,
    years: Window | None = None,
    dollars: int | str | None = None,
    discount_rate_percent: float | None = None,
    division: str | int | None = None,
) -> Comparison:
    """Set each run's results against the first's. The keys name the runs.

    `years` is a window such as (2026, 2035), and `dollars` a year or "nominal". By default they are all the
    years that the runs share, and the base's dollars. The discount rate is real, and by default the base's.
    With a `division`, the report and the tables add that region's figures.
    """
    check_run_count(len(runs))
    runs = {escaped(name): whole_run(results, name) for name, results in runs.items()}
    cases = {name: case_of(results) for name, results in runs.items()}
    terms = terms_of(cases, years, dollars, discount_rate_percent, division)
    return _compared([(name, runs[name], case) for name, case in cases.items()], terms)


def _compared(runs: Sequence[tuple[str, xr.Dataset, Case]], terms: ComparisonTerms) -> Comparison:
    base, *others = (_run(*run, terms) for run in runs)
    steps = {
        name: step * (base.to_shown_dollars if is_money(FIGURES[name].unit) else np.ones(len(terms.years)))
        for name, step in curve_steps(base.results, base.case).items()
    }
    return Comparison(base, [_scenario(base, run, terms, steps) for run in others], terms)


def check_run_count(count: int) -> None:
    if not 2 <= count <= MAXIMUM_RUNS:
        message = f"A comparison takes 2 to {MAXIMUM_RUNS} runs, not {count}."
        raise InputError(Problem(message, "Name the base run first, then the runs to set against it."))


def _run(name: str, results: xr.Dataset, case: Case, terms: ComparisonTerms) -> Run:
    results = results.sel(year=slice(terms.years[0], terms.years[-1]))
    own, to_base, to_shown = (
        figures_of(results),
        to_base_dollars(case, terms.base),
        terms.to_shown_dollars(case),
    )
    shown, real = (
        {
            figure: values * (factor if is_money(FIGURES[figure].unit) else 1.0)
            for figure, values in own.items()
        }
        for factor in (to_shown, to_base)
    )
    return Run(name, results, case, to_base, shown, real, to_shown)


def _scenario(base: Run, run: Run, terms: ComparisonTerms, steps: dict[str, Floats]) -> ComparedRun:
    results, factors = (base.results, run.results), (base.to_shown_dollars, run.to_shown_dollars)
    changes, real_changes = _changes(base.figures, run.figures), _changes(base.real_figures, run.real_figures)
    parts = price_parts(results, (base.case, run.case), factors)
    parts = {price: np.where(np.abs(values) < 1e-10, 0.0, values) for price, values in parts.items()}
    # An input that differs outside the window can still be the cause of what happens within it.
    inputs = input_changes(base.case, run.case, terms.shared_years, run.to_base_dollars, terms.dollar_year)
    gains = incidence(changes, results, factors)
    real_gains = incidence(real_changes, results, (1.0, run.to_base_dollars))
    limits = limit_changes(results, factors)
    return ComparedRun(run, changes, parts, inputs, gains, real_changes, real_gains, limits, steps)


def _changes(before: Mapping[str, Floats], after: Mapping[str, Floats]) -> dict[str, Floats]:
    # Converting dollars leaves errors in the last digits, which would read as a change.
    return {
        name: np.where(np.isclose(values, before[name], rtol=1e-10, atol=1e-10), 0.0, values - before[name])
        for name, values in after.items()
    }
