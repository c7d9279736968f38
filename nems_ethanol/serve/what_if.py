"""A case, its baseline, and what any setting of the levers makes of it."""

import io
import tempfile
import zipfile
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from pathlib import Path
from typing import Any

import tomli_w

from nems_ethanol.case.load import load_case
from nems_ethanol.case.scenarios import Scenario, ScenarioFile, read_scenario
from nems_ethanol.case.stacking import stacked
from nems_ethanol.core.case import Case
from nems_ethanol.errors import InputError, Problem
from nems_ethanol.files.settings import validate
from nems_ethanol.files.shipped import shipped_cases, shipped_files
from nems_ethanol.reports.comparison.folder import write_comparison
from nems_ethanol.results.compare.comparison import Comparison, compare
from nems_ethanol.results.memo_years import memo_years
from nems_ethanol.run.project import project
from nems_ethanol.serve.address import MAP, PRESET, YEAR, Choices, Setting
from nems_ethanol.serve.levers import PageLever, shipped_levers

NAME, BASELINE = "what-if", "Baseline"
SCENARIO_FILE = f"{NAME}.toml"
MAPPED = (
    "production_mgal",
    "plant_surplus_musd",
    "grower_surplus_musd",
    "consumption_mgal",
    "gasoline_pool_price",
)


class WhatIf:
    """It keeps nothing of any one tab, so tabs cannot disturb each other."""

    def __init__(self, case: str) -> None:
        self._given, self.case = case, load_case(case)
        self.presets = {name: read_scenario(path) for name, path in shipped_files("scenarios").items()}
        self.levers = {name: lever for name, lever in shipped_levers().items() if self._can_take(lever)}
        years = memo_years(self.case.years)
        self.settings = {
            PRESET: Setting("The scenario to start from", ["", *self.presets], ""),
            **{name: Setting(each.title, each.positions, each.rest) for name, each in self.levers.items()},
            YEAR: Setting("The supply curve's year", self.case.years, years[(len(years) - 1) // 2]),
            MAP: Setting("The map's figure", MAPPED, MAPPED[0]),
        }
        # One thread solves for all tabs, since they share the compiled model and the memory that it frees.
        self._solver = ThreadPoolExecutor(1)
        self._baseline = self._solver.submit(project, self.case).result()
        # A change of year or of map, and a download, need no new solve.
        self._compared, self._start = lru_cache(2)(self._solved), lru_cache(2)(self._with_preset)

    def comparison(self, choices: Choices) -> Comparison:
        moved = tuple((name, choices[name]) for name in (PRESET, *self.levers))
        return self._solver.submit(self._compared, moved).result()

    def scenario_text(self, choices: Choices) -> str:
        """The file that gives the page's figures on the command line."""
        case = self._given if self._given in shipped_cases() else "YOUR_CASE"
        command = f"nems-ethanol run {case} --scenario {SCENARIO_FILE}"
        return f"# {command}\n{tomli_w.dumps({'format_version': 1, **self._document(choices)})}"

    def comparison_archive(self, choices: Choices) -> bytes:
        """The folder that `compare` writes."""
        comparison, archive = self.comparison(choices), io.BytesIO()
        with (
            tempfile.TemporaryDirectory() as scratch,
            zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as files,
        ):
            folder = Path(scratch) / "comparison"
            self._solver.submit(write_comparison, comparison, folder).result()
            for path in sorted(folder.glob("[!.]*")):
                files.write(path, path.name)
            files.writestr(SCENARIO_FILE, self.scenario_text(choices))
        return archive.getvalue()

    def _document(self, choices: Choices) -> dict[str, Any]:
        moved = [
            (each, float(choices[name])) for name, each in self.levers.items() if choices[name] != each.rest
        ]
        document = {
            "name": NAME,
            "description": ". ".join(lever.told(value) for lever, value in moved),
            "builds_on": [choices[PRESET]] * bool(choices[PRESET]),
            "drivers_respond": True,  # Each lever acts alone, whatever the others do.
            "change": [change for lever, value in moved for change in lever.changes(value)],
        }
        return {key: value for key, value in document.items() if value}

    def _solved(self, moved: tuple[tuple[str, Any], ...]) -> Comparison:
        choices = dict(moved)
        case, document = self._start(choices[PRESET]), self._document(choices)
        if "change" in document:
            case = stacked(case, [_scenario(document)])
        return compare(
            {BASELINE: self._baseline, "What if": self._baseline if case is self.case else project(case)}
        )

    def _with_preset(self, name: str) -> Case:
        """A preset may change how the case's files are read, so they are read again."""
        if not name:
            return self.case
        if load_case(self._given).input_hash() != self.case.input_hash():
            message = "The case's files have changed since its baseline was solved."
            raise InputError(Problem(message, "Start the page again.", self._given))
        return load_case(self._given, [self.presets[name].path])

    def _can_take(self, lever: PageLever) -> bool:
        """A case may lack a lever's table, or end before it acts."""
        try:
            moved = stacked(self.case, [_scenario({"change": lever.changes(lever.maximum)})])
        except InputError:
            return False
        return moved.input_hash() != self.case.input_hash()


def _scenario(document: dict[str, Any]) -> Scenario:
    return Scenario(NAME, Path(SCENARIO_FILE), validate(ScenarioFile, document, SCENARIO_FILE))
