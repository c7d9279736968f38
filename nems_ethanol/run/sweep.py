"""A sweep: one run for each value of an input, or for each pair of values of two."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd

from nems_ethanol import __version__
from nems_ethanol.case.load import load_case
from nems_ethanol.core.case import Case
from nems_ethanol.errors import InputError, Problem, SolverError
from nems_ethanol.files.output import output_folder
from nems_ethanol.files.spreadsheet import write_csv
from nems_ethanol.files.strict_json import write_json
from nems_ethanol.reports.sweep_page import VALUE_COLUMNS, sweep_sentences, write_sweep_page
from nems_ethanol.results.figures import figures_of
from nems_ethanol.results.tables import shortages
from nems_ethanol.run.project import project
from nems_ethanol.run.sweep_request import (
    CELLULOSIC_PLANTS,
    SWEPT_FIGURES,
    SweepTarget,
    read_target,
    read_varied,
    unit_of,
)
from nems_ethanol.run.sweep_search import HALVINGS, TargetReading, first_crossing

SWEEP = "sweep"
FORMAT_VERSION = 1

Point = tuple[float, ...]


@dataclass(frozen=True, eq=False, repr=False)
class SweepResult:
    """`table` has a row for each point and year. `record` has what was asked, and the target's answers."""

    table: pd.DataFrame
    record: dict[str, Any]

    def __repr__(self) -> str:
        return "\n".join(sweep_sentences(self.table, self.record, SWEPT_FIGURES))

    def write(self, folder: str | Path) -> None:
        """The folder appears whole or not at all, and replaces only an earlier sweep."""
        with output_folder(Path(folder), SWEEP) as scratch:
            write_csv(self.table, scratch / "sweep.csv")
            write_json(self.record, scratch / "sweep.json")
            write_sweep_page(scratch / "report.html", self.table, self.record, SWEPT_FIGURES)


def sweep(
    case: str | Path = "reference",
    *,
    vary: str | Sequence[str],
    scenarios: Sequence[str | Path] | str | Path = (),
    overrides: Mapping[str, Any] | None = None,
    target: str | None = None,
    year: int | None = None,
    on_run: Callable[[int, int], None] | None = None,
) -> SweepResult:
    """Run a case at each point of one or two ranges, written `KEY=FROM:TO:POINTS`.

    `target`, such as "rin_price>=1", also finds where the first input meets it, in `year` or else in any.
    `on_run` is told how many runs are done, and the most that there can be.
    """
    if isinstance(case, Case):
        raise TypeError("A sweep loads the case for each point. Give its name or folder, and `scenarios`.")
    fixed = dict(overrides or {})
    base = load_case(case, scenarios, fixed)
    varied = read_varied([vary] if isinstance(vary, str) else vary, base, list(fixed))
    goal = read_target(target, year, base)
    keys, grid = [each.key for each in varied], list(product(*(each.values for each in varied)))
    others: list[Point] = list(product(*(each.values for each in varied[1:])))
    most = len(grid) + (HALVINGS * len(others) if goal else 0)
    runs = _SweepRuns(
        lambda point: load_case(case, scenarios, fixed | dict(zip(keys, point, strict=True))),
        lambda done: on_run(done, most) if on_run else None,
    )
    try:
        sample = runs.first_accepted([grid[0], grid[-1], grid[len(grid) // 2]])
    except InputError as error:
        raise InputError(*_as_varied(error, keys)) from None
    table = pd.concat([runs.rows(point, base.years) for point in grid], ignore_index=True)
    if (table["status"] == "refused").all():
        raise SolverError(f"No point of the sweep could be run. {runs.notes[0]['message']}")
    if goal and table[goal.figure].isna().all():
        raise InputError(Problem(f"This case has no {goal.figure}.", "Aim at another figure.", "--target"))
    answers = [
        dict(zip(VALUE_COLUMNS[1:], other, strict=False))
        | asdict(first_crossing(varied[0], goal, partial(runs.reading, goal, other)))
        for other in others
        if goal
    ]
    record = {
        "format_version": FORMAT_VERSION,
        "package_version": __version__,
        "case": base.name,
        "scenarios": list(base.scenarios),
        "overrides": list(base.overrides),
        "input_hash": base.input_hash(),
        "dollar_year": base.settings.dollar_year,
        "year": None if year is None else int(year),
        "varied": [asdict(replace(each, unit=unit_of(each.key, sample))) for each in varied],
        "target": asdict(goal) if goal else None,
        "answers": answers,
        "notes": runs.notes,
        "warnings": list(runs.warnings.values()),
        "units": {name: each.unit_in(base.settings.dollar_year) for name, each in SWEPT_FIGURES.items()},
    }
    return SweepResult(table, record)


def _as_varied(error: InputError, keys: Sequence[str]) -> list[Problem]:
    """The problems, under the flag that the user typed."""
    places = {f"--set {key}": f"--vary {key}" for key in keys} | {"--set": "--vary"}
    return [replace(each, file=places.get(each.file or "", each.file)) for each in error.problems]


class _SweepRuns:
    """Each point is loaded as `run --set` loads it, since one table can change how another is read."""

    def __init__(self, load: Callable[[Point], Case], tell: Callable[[int], None]) -> None:
        self._load, self._tell = load, tell
        self._loaded: dict[Point, Case] = {}
        self._figures: dict[Point, pd.DataFrame | None] = {}
        self.notes: list[dict[str, Any]] = []
        self.warnings: dict[tuple[str | None, str], str] = {}

    def first_accepted(self, points: Sequence[Point]) -> Case:
        """A fault in a key refuses every point, and is found here before any is solved."""
        errors = []
        for point in points:
            try:
                return self._loaded.setdefault(point, self._load(point))
            except InputError as error:
                errors.append(error)
        raise errors[0]

    def rows(self, point: Point, years: Sequence[int]) -> pd.DataFrame:
        figures = self._figures_at(point)
        if figures is None:
            blank = dict.fromkeys(SWEPT_FIGURES, float("nan"))
            figures = pd.DataFrame({"year": years, "status": "refused", **blank})
        values = pd.DataFrame(dict(zip(VALUE_COLUMNS, point, strict=False)), index=figures.index)
        return pd.concat([values, figures], axis=1)

    def reading(self, target: SweepTarget, other: Point, value: float) -> TargetReading | None:
        if (figures := self._figures_at((value, *other))) is None:
            return None
        chosen = figures if target.year is None else figures[figures["year"] == target.year]
        amounts = chosen[target.figure].to_numpy()
        row = chosen.iloc[int(amounts.argmax() if ">" in target.comparison else amounts.argmin())]
        return TargetReading(value, float(row[target.figure]), int(row["year"]), row["status"] == "shortage")

    def _figures_at(self, point: Point) -> pd.DataFrame | None:
        if point not in self._figures:
            try:
                self._figures[point] = self._run(point)
            except (InputError, SolverError) as error:
                self._figures[point] = None
                self.notes.append({"point": list(point), "status": "refused", "message": str(error)})
            self._tell(len(self._figures))
        return self._figures[point]

    def _run(self, point: Point) -> pd.DataFrame:
        case = self._loaded.pop(point, None) or self._load(point)
        # A range often holds the case's own value, and a change that does nothing there is no fault.
        places = {f"--set {each.partition('=')[0]}" for each in case.overrides[-len(point) :]}
        for warning in case.warnings:
            if not (warning.file in places and warning.kind == "does_nothing"):
                # One that differs from point to point only in its numbers is told once.
                wording = re.sub(r"[\d.,]+", "", str(warning)) if warning.file in places else str(warning)
                self.warnings.setdefault((warning.file, wording), str(warning))
        results = project(case)
        national = {name: values[0] for name, values in figures_of(results).items()}
        national[CELLULOSIC_PLANTS] = (national["cellulosic_mgal"] - national["kernel_fibre_mgal"]).round(9)
        short = sorted(set(shortages(results)["year"]))
        if short:
            span = f"in {short[0]}" if len(short) == 1 else f"in {len(short)} years from {short[0]}"
            message = f"Demand is unmet {span}, so prices there reflect the shortage penalty."
            self.notes.append({"point": list(point), "status": "shortage", "message": message})
        status = ["shortage" if year in short else "ok" for year in case.years]
        return pd.DataFrame({"year": case.years, "status": status, **national})
