"""Stacking scenarios on a case that is already loaded, or that was stored with its run."""

from collections.abc import Sequence
from dataclasses import replace

from nems_ethanol.case.build import BLENDS
from nems_ethanol.case.changes import Change, apply_change
from nems_ethanol.case.consistency import consistency_problems
from nems_ethanol.case.requests import scenario_requests, with_usual_prices
from nems_ethanol.case.scenarios import Scenario, descriptions_of
from nems_ethanol.case.tables.frame import Findings, Vocabulary
from nems_ethanol.case.tables.records import MACRO
from nems_ethanol.core.case import Case
from nems_ethanol.errors import InputError, Problem
from nems_ethanol.model.demand.drivers import USUAL_PRICES


def stacked(case: Case, stack: Sequence[Scenario]) -> Case:
    """With the tables that `load_case` would give if these scenarios came after the case's own."""
    findings, vocabulary = Findings(), Vocabulary(case.labels, case.divisions)
    requests = scenario_requests(list(stack), {}, findings)
    for scenario in stack:
        tables = [each.table for each in scenario.content.change if each.table in (MACRO, BLENDS)]
        for key in (*scenario.settings, *tables):
            message = f"It changes {key}, by which the case's files were read."
            mend = "Stack it on the case with `run --scenario`."
            findings.problems.append(Problem(message, mend, str(scenario.path)))
    if findings.problems:
        raise InputError(*findings.problems)
    for request in with_usual_prices(requests) if USUAL_PRICES in case.tables else requests:
        is_left_out = request.is_optional and request.table not in case.tables
        if isinstance(request.change, Change) and not (
            is_left_out or request.is_for_other_resources(vocabulary)
        ):
            case = apply_change(case, request.change, request.place, request.beside)
    if problems := consistency_problems(case):
        raise InputError(*problems)
    return replace(
        case,
        scenarios=(*case.scenarios, *(each.name for each in stack)),
        descriptions={**case.descriptions, **descriptions_of(stack)},
        reconvert=None,
    )
