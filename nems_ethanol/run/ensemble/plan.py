"""From a design and its cases to a job, with every fault that can be seen before solving."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from nems_ethanol.case.bridges import check_plant_fits
from nems_ethanol.case.changes import Change, Target
from nems_ethanol.case.design import Design, Input, PlantInput
from nems_ethanol.core.case import Case
from nems_ethanol.errors import InputError, Problem
from nems_ethanol.run.ensemble.job import Job
from nems_ethanol.run.ensemble.levers import Lever, drawn_case
from nems_ethanol.run.ensemble.plant_draws import plant_draws
from nems_ethanol.run.ensemble.sampling import Sample, draw_sample

MAXIMUM_VALUES = 200_000_000  # 1.6 GB, all held in memory for the quantiles.


@dataclass(frozen=True)
class Plan:
    design: Design
    seed: int
    sample: Sample
    job: Job
    warnings: tuple[Problem, ...]


def make_plan(cases: Sequence[Case], design: Design, draws: int | None, seed: int) -> Plan:
    """`cases` is one case, or a case and the one that is compared with it."""
    _check_alike(cases)
    design = design.for_cases(cases)
    sample = draw_sample(design, draws, seed)
    job = Job(tuple(cases), (), sample.count)
    if (values := int(np.prod(job.draw_shape))) * sample.count > MAXIMUM_VALUES:
        message = f"{sample.count:,} draws of {values:,} results pass the limit of {MAXIMUM_VALUES:,}."
        raise InputError(Problem(message, f"Use at most {MAXIMUM_VALUES // values:,}.", "--draws"))

    levers: list[Lever] = []
    problems: list[Problem] = []
    warnings = [*sample.notes]
    for name, entry in design.content.entries.items():
        key = f"{'inputs' if isinstance(entry, Input) else 'plants'}.{name}"
        try:
            if isinstance(entry, Input):
                made = list(_input_levers(key, entry, sample, name))
            else:
                made = list(_plant_levers(key, entry, sample, name, cases, design, seed))
            warnings += [_placed(each, design, key) for case in cases for each in _try_out(case, made)]
            levers += made
        except InputError as error:
            problems += [_placed(problem, design, key) for problem in error.problems]
    if problems:
        raise InputError(*problems)
    if not any(lever.moves_index for lever in levers):
        cases = [replace(case, reconvert=None) for case in cases]  # So that workers are not sent its rows.
    job = replace(job, cases=tuple(cases), levers=tuple(levers))
    warnings += _comparison_warnings(job) if len(cases) > 1 else []
    return Plan(design, seed, sample, job, tuple(dict.fromkeys(warnings)))


def _check_alike(cases: Sequence[Case]) -> None:
    frames = [
        {"years": case.years, "divisions": case.labels["division"], "dollar year": case.settings.dollar_year}
        for case in cases
    ]
    if unlike := [name for name in frames[0] if frames[0][name] != frames[-1][name]]:
        message = f"{cases[0].title} and {cases[-1].title} differ in their {' and '.join(unlike)}."
        raise InputError(Problem(message, "Give both the same, for instance with --set.", "--compare"))


def _placed(problem: Problem, design: Design, key: str) -> Problem:
    """A lever's problem, moved to its place in the design. A plant file's own problems stay in it."""
    if problem.file is not None and not problem.file.startswith(key):
        return problem
    return replace(problem, file=str(design.path), key=problem.file or key)


def _input_levers(key: str, entry: Input, sample: Sample, name: str) -> Iterator[Lever]:
    if entry.setting is not None:
        yield Lever(key, entry.setting, entry.operation, sample.values[name])
        return
    for number, target in enumerate((entry, *entry.also)):
        cells = {field: getattr(target, field) for field in Target.model_fields}
        change = Change.model_validate(cells | {entry.operation: 0})
        yield Lever(
            f"{key}.also.{number}" if number else key,
            change,
            entry.operation,
            sample.values[name],
            entry.optional,
        )


def _plant_levers(
    key: str, entry: PlantInput, sample: Sample, name: str, cases: Sequence[Case], design: Design, seed: int
) -> Iterator[Lever]:
    mean, rows = plant_draws(entry.plant, design.path.parent, sample.values[name], seed)
    for case in cases:
        check_plant_fits(case.settings, entry.technology, entry.plant, mean)
    cells = entry.model_dump(include={"divisions", "from_year", "to_year"})
    cells |= {"where": {"technology": entry.technology}, "dollar_year": mean.dollar_year, "set": 0}
    for (table, column), amounts in rows.items():
        yield Lever(key, Change.model_validate(cells | {"table": table, "column": column}), "set", amounts)


def _try_out(case: Case, levers: Sequence[Lever]) -> tuple[Problem, ...]:
    """Pull each lever by its middle amount, and give the warnings. A tail that fails is a failed draw."""
    case = replace(case, warnings=())
    for lever in levers:
        case = lever.pull(case, float(np.sort(lever.amounts)[len(lever.amounts) // 2]))
    return case.warnings


def _comparison_warnings(job: Job) -> list[Problem]:
    if job.cases[0].input_hash() == job.cases[1].input_hash():
        return [Problem("The two cases have the same inputs, so every effect is zero.", "", "--compare")]
    before = _differences(*job.cases)
    for draw in range(min(job.draws, 20)):
        with suppress(InputError):
            after = _differences(*(drawn_case(case, job.levers, draw) for case in job.cases))
            if lost := sorted(name for name in before if after.get(name, 0) < before[name]):
                message = f"The design overwrites what the compared cases differ in ({', '.join(lost)})."
                return [
                    Problem(message, "The effect leaves that out. Use scale or add to keep it.", "--compare")
                ]
    return []


def _differences(one: Case, other: Case) -> dict[str, int]:
    """How many cells differ in each table that has the same rows in both cases."""
    return {"settings": int(one.settings != other.settings)} | {
        name: sum(int((table[column] != other[name][column]).sum()) for column in table.columns)
        for name, table in one.tables.items()
        if name in other.tables and table.items == other[name].items
    }
