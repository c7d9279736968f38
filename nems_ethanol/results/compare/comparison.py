"""Runs set against a base, in its dollars and in the years that they all share."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from nems_ethanol.arrays import Floats
from nems_ethanol.core.case import Case
from nems_ethanol.core.checks import year_spans
from nems_ethanol.core.schema import NATION
from nems_ethanol.errors import InputError, Problem
from nems_ethanol.files.escapes import escaped
from nems_ethanol.model.shortages import SMALLEST_SHORTAGE_MGAL
from nems_ethanol.results.compare.incidence import SMALLEST_COST_MUSD, incidence
from nems_ethanol.results.compare.input_changes import InputChange, input_changes
from nems_ethanol.results.compare.price_parts import PARTS, price_parts
from nems_ethanol.results.figures import FIGURES, figures_of
from nems_ethanol.results.migrations import upgraded
from nems_ethanol.results.stored_case import case_of
from nems_ethanol.results.stored_run import SOLVER_WARNING

MAXIMUM_RUNS = 25
# A smaller fall, as a share of the base's emissions, is rounding error and gives no cost per tonne.
SMALLEST_ABATEMENT = 1e-6


@dataclass(frozen=True)
class Run:
    """`results` holds the shared years, in its own dollars. `figures` are in the base's dollars."""

    name: str
    results: xr.Dataset
    case: Case
    to_base_dollars: float
    figures: dict[str, Floats]


@dataclass(frozen=True)
class ComparedRun:
    """A run and how it differs from the base. Arrays are by place and year, with the nation first."""

    run: Run
    changes: dict[str, Floats]
    price_parts: dict[str, Floats]  # With a last axis of PARTS.
    inputs: list[InputChange]
    gains: dict[str, Floats]  # Of each party, by year alone.

    def mean_change(self, figure: str) -> float:
        return float(self.changes[figure][NATION].mean())

    @property
    def shares_of_treasury_cost(self) -> dict[str, float] | None:
        """How the change in that cost divides over all years. It is None if the cost hardly changes."""
        if abs(cost := self.mean_change("treasury_cost_musd")) < SMALLEST_COST_MUSD:
            return None
        return {party: float(gain.mean()) / cost + 0.0 for party, gain in self.gains.items()}


@dataclass(frozen=True)
class Comparison:
    base: Run
    scenarios: list[ComparedRun]

    @property
    def runs(self) -> list[Run]:
        return [self.base, *(scenario.run for scenario in self.scenarios)]

    @property
    def years(self) -> list[int]:
        return self.base.results["year"].values.tolist()

    @property
    def dollar_year(self) -> int:
        return self.base.case.settings.dollar_year

    def cost_per_tonne(self, scenario: ComparedRun, buyouts: bool = True) -> float | None:
        """Net cost over emissions avoided, both undiscounted. It is None unless emissions fall."""
        avoided = -scenario.mean_change("emissions_mt")
        if avoided <= SMALLEST_ABATEMENT * abs(self.base.figures["emissions_mt"][NATION].mean()):
            return None
        # Biomass-based diesel's emissions are counted, so its cost stays in. A surplus is no cost.
        paid = sum(map(scenario.mean_change, ("buyout_cost_musd", "diesel_fuel_bill_musd")))
        kept_in = sum(map(scenario.mean_change, ("biomass_diesel_cost_musd", "other_fuels_surplus_musd")))
        left_out = 0.0 if buyouts else paid - kept_in
        return (scenario.mean_change("net_cost_musd") - left_out) / avoided

    def warnings(self) -> list[str]:
        """What a reader must know before quoting the figures."""
        found, names = [], self.base.results["division_name"].values.tolist()
        for run in self.runs:
            if len(run.case.years) > len(self.years):
                found.append(
                    f"{run.name} covers {year_spans(run.case.years)}; only {year_spans(self.years)} is "
                    "compared."
                )
            if warning := run.results.attrs.get(SOLVER_WARNING):
                found.append(f"{run.name}: {warning}")
            if run.results["division_name"].values.tolist() != names:
                found.append(f"{run.name} names its divisions otherwise; they are matched by number.")
            if (run.case.settings.foresight == "perfect") != (self.base.case.settings.foresight == "perfect"):
                found.append(
                    f"Only one of {self.base.name} and {run.name} has perfect foresight, under which a new "
                    "plant's capital is a cost in every year. Otherwise it is one only in the first."
                )
            if (own := run.case.settings.dollar_year) != self.dollar_year:
                found.append(
                    f"{run.name} is converted from {own} to {self.dollar_year} dollars, "
                    f"by a factor of {run.to_base_dollars:.4f}."
                )
            if (short := run.figures["unmet_mgal"][NATION] > SMALLEST_SHORTAGE_MGAL).any():
                found.append(
                    f"{run.name} has a shortage in {year_spans(np.array(self.years)[short])}. Its prices "
                    "there reflect the shortage penalty, and its net cost leaves out the demand that goes "
                    "unmet."
                )
            if run.case.warnings:
                first, *others = run.case.warnings
                more = f" Its report has {len(others)} more." if others else ""
                found.append(f"{run.name} has a warning about its inputs. {first}{more}")
        return found

    def summary(self) -> list[dict[str, Any]]:
        """For each scenario, the national changes as means over the years, and the cost per tonne."""
        return [
            {
                "scenario": scenario.run.name,
                "input_hash": scenario.run.results.attrs["input_hash"],
                "mean_difference": {name: scenario.mean_change(name) for name in FIGURES},
                "cost_per_tonne": self.cost_per_tonne(scenario),
                "cost_per_tonne_without_buyouts": self.cost_per_tonne(scenario, buyouts=False),
                "shares_of_treasury_cost": scenario.shares_of_treasury_cost,
            }
            for scenario in self.scenarios
        ]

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
        return {
            "differences": pd.concat(differences, ignore_index=True),
            "price_changes": pd.concat(prices, ignore_index=True),
            "input_changes": pd.DataFrame(inputs, columns=["scenario", *InputChange._fields]),
            "incidence": pd.DataFrame(gains, columns=["scenario", "party", "year", "gain_musd"]),
        }

    def _rows(self, scenario: ComparedRun, variable: str, columns: Mapping[str, Floats]) -> pd.DataFrame:
        places = [NATION, *self.base.results["division"].values][: len(columns["difference"])]
        return pd.DataFrame(
            {
                "scenario": scenario.run.name,
                "variable": variable,
                "year": np.repeat(self.years, len(places)),
                "division": np.tile(places, len(self.years)),
                **{name: values.T.ravel() for name, values in columns.items()},
            }
        )


def compare(runs: Mapping[str, xr.Dataset]) -> Comparison:
    """Set each run's results against the first's. The keys name the runs."""
    check_run_count(len(runs))
    runs = {escaped(name): upgraded(results, name) for name, results in runs.items()}
    cases = {name: case_of(results) for name, results in runs.items()}
    base_case = next(iter(cases.values()))
    years = sorted(set.intersection(*(set(case.years) for case in cases.values())))
    problems = [problem for name, case in cases.items() for problem in _mismatches(name, case, base_case)]
    if not years:
        spans = "; ".join(f"{name} covers {year_spans(case.years)}" for name, case in cases.items())
        problems.append(Problem(f"The runs share no year: {spans}.", "Compare runs whose years overlap."))
    if problems:
        raise InputError(*problems)

    converted = []
    for name, case in cases.items():
        results, factor = runs[name].sel(year=slice(years[0], years[-1])), _dollar_factor(case, base_case)
        figures = {
            figure: values * (factor if "USD" in FIGURES[figure].unit else 1.0)
            for figure, values in figures_of(results).items()
        }
        converted.append(Run(name, results, case, factor, figures))
    base, *others = converted
    return Comparison(base, [_scenario(base, run, years) for run in others])


def check_run_count(count: int) -> None:
    if not 2 <= count <= MAXIMUM_RUNS:
        message = f"A comparison takes 2 to {MAXIMUM_RUNS} runs, not {count}."
        raise InputError(Problem(message, "Name the base run first, then the runs to set against it."))


def _scenario(base: Run, run: Run, years: list[int]) -> ComparedRun:
    # Converting dollars leaves errors in the last digits, which would read as a change.
    changes = {
        name: np.where(
            np.isclose(values, base.figures[name], rtol=1e-10, atol=1e-10), 0.0, values - base.figures[name]
        )
        for name, values in run.figures.items()
    }
    parts = price_parts((base.results, run.results), (base.case, run.case), run.to_base_dollars)
    parts = {price: np.where(np.abs(values) < 1e-10, 0.0, values) for price, values in parts.items()}
    inputs = input_changes(base.case, run.case, years, run.to_base_dollars)
    return ComparedRun(
        run, changes, parts, inputs, incidence(changes, base.results, run.results, run.to_base_dollars)
    )


def _dollar_factor(case: Case, base: Case) -> float:
    """By the run's own price index, which gave it its dollars, or else by the base's. NaN if neither can."""
    own, wanted = case.settings.dollar_year, base.settings.dollar_year
    for index in (case.price_index, base.price_index):
        if own in index and wanted in index:
            return index[wanted] / index[own]
    return np.nan


def _mismatches(name: str, case: Case, base: Case) -> list[Problem]:
    problems = []
    own, wanted = (year_spans(each.number for each in run.divisions) for run in (case, base))
    if own != wanted:
        message = f"Its divisions ({own}) are not those of the base ({wanted})."
        problems.append(Problem(message, "Compare runs of the same divisions.", name))
    if np.isnan(_dollar_factor(case, base)):
        years = f"{case.settings.dollar_year} and {base.settings.dollar_year}"
        message = f"Neither run's price index has both dollar years, {years}."
        problems.append(
            Problem(message, "Add the missing year to a macro table, and run that case again.", name)
        )
    return problems
