"""Solving a comparison's runs again under each alternative to the main assumptions."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import xarray as xr

from nems_ethanol.case.scenarios import Scenario, read_scenario, with_foundations
from nems_ethanol.case.stacking import stacked
from nems_ethanol.core.case import Case
from nems_ethanol.errors import InputError, Problem, SolverError
from nems_ethanol.files.shipped import shipped_files
from nems_ethanol.results.compare.comparison import Comparison, compare
from nems_ethanol.results.compare.conclusions import conclusions
from nems_ethanol.results.compare.input_topics import topic_of
from nems_ethanol.results.compare.stress import Stress, Trial
from nems_ethanol.results.stored_case import case_of
from nems_ethanol.run.project import project

# An alternative: the scenarios that it builds on, and then itself.
Stack = Sequence[Scenario]


def read_alternatives(names: Sequence[str | Path] = ()) -> list[Stack]:
    """These scenarios, or else the shipped alternatives."""
    return [with_foundations(read_scenario(name)) for name in names or shipped_files("stress").values()]


def stressed(
    comparison: Comparison,
    runs: Sequence[xr.Dataset],
    alternatives: Sequence[Stack],
    on_alternative: Callable[[], object] = lambda: None,
) -> Comparison:
    """`runs` are the comparison's in order, with all of their years."""
    memo, (base, *others) = comparison.memo, map(case_of, runs)
    names = [run.name for run in comparison.runs]
    unlike = [
        f"{name} comes out otherwise when its inputs are solved again, as after added constraints or by "
        "another release. The alternatives are tried on its inputs alone."
        for name, case, results in zip(names, (base, *others), runs, strict=True)
        if not _comes_out_alike(case, results)
    ]
    by_alternative = []
    for stack in alternatives:
        by_alternative.append(_trials(memo, base, others, stack))
        on_alternative()
    stresses = [
        Stress(
            each.run.name, memo.years, memo.dollar_year, conclusions(memo.base, each), list(trials), unlike
        )
        for each, trials in zip(memo.scenarios, zip(*by_alternative, strict=True), strict=True)
    ]
    for each in stresses:
        if not each.tried:
            reasons = (Problem(trial.note, file=trial.assumption) for trial in each.trials)
            mend = "Name scenarios that suit its case with --alternative."
            raise InputError(Problem("No alternative could be tried.", mend, each.scenario), *reasons)
    return replace(comparison, stresses=stresses)


def _comes_out_alike(case: Case, results: xr.Dataset) -> bool:
    again, stored = (each["production_mgal"].values.sum(axis=1) for each in (project(case), results))
    return bool(np.allclose(again, stored, atol=1))


def _trials(memo: Comparison, base: Case, others: Sequence[Case], stack: Stack) -> list[Trial]:
    """One for each run."""
    name, description = stack[-1].name, stack[-1].content.description or stack[-1].name
    solved_base = cache(lambda: project(stacked(base, stack)))

    def trial(run: Case) -> Trial:
        before, after = (base, run), (stacked(base, stack), stacked(run, stack))
        if reason := _reason_against(stack, before, after):
            return Trial(name, description, {}, reason)
        results = {"base": solved_base(), "run": project(after[1])}
        again = compare(results, years=memo.years, dollars=memo.dollar_year)
        is_short = any(each.shortage_years for each in again.runs)
        note = "Demand goes unmet under it, so its prices reflect the shortage penalty." * is_short
        return Trial(name, description, conclusions(again.base, again.scenarios[0]), note)

    trials = []
    for run in others:
        try:
            trials.append(trial(run))
        except InputError as error:
            # The shipped ones serve several cases, but a fault in a user's own is theirs to mend.
            if stack[-1].path not in shipped_files("stress").values():
                raise
            trials.append(
                Trial(name, description, {}, f"It does not fit the case. {error.problems[0].message}")
            )
        except SolverError as error:
            raise SolverError(f"Under {name}: {error}") from None
    return trials


def _reason_against(stack: Stack, before: Sequence[Case], after: Sequence[Case]) -> str:
    """Each pair of cases is the base and the run."""
    if any(each.name in case.scenarios for each in stack for case in before):
        return "One of the runs has it already."
    if all(old.input_hash() == new.input_hash() for old, new in zip(before, after, strict=True)):
        return "It changes no input of these runs."
    differed, differs = _differences(*before), _differences(*after)
    for name, cells in differed.items():
        if name in differs and cells.shape == differs[name].shape and (cells & ~differs[name]).any():
            return f"It would overwrite a difference between the runs, in {topic_of(name).phrase}."
    return ""


def _differences(base: Case, run: Case) -> Mapping[str, np.ndarray]:
    """The cells that differ in the years that both have, of each column whose rows they share."""
    own, other = np.isin(base.years, run.years), np.isin(run.years, base.years)
    return {
        f"{name}.{column}": ~np.isclose(cells[own], run[name].columns[column][other], equal_nan=True)
        for name, table in base.tables.items()
        if name in run.tables and table.items == run[name].items
        for column, cells in table.columns.items()
    }
