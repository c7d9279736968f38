"""A run's record, and reading stored runs back."""

import json
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import xarray as xr

from nems_ethanol.errors import InputError, Problem
from nems_ethanol.files.netcdf import read_netcdf
from nems_ethanol.files.shipped import other_use
from nems_ethanol.results.division_names import with_division_names
from nems_ethanol.results.dollars import CASE_DOLLAR_YEAR, parsed_dollars
from nems_ethanol.results.migrations import upgraded

DATASET_FILE = "results.nc"
# An attribute of only those runs whose solver is not known to have given HiGHS's results.
SOLVER_WARNING = "solver_warning"


def run_record(results: xr.Dataset) -> dict[str, Any]:
    """What `run.json` holds. `dollar_year` is that of the tables and the report."""
    attributes, inputs = results.attrs, json.loads(results.attrs["inputs"])
    texts = ("package_version", "engine", "solver", "highs_version", "pyomo_version", "input_hash")
    return {
        "format_version": int(attributes["format_version"]),
        "dollar_year": parsed_dollars(attributes["dollar_year"]),
        **({CASE_DOLLAR_YEAR: attributes[CASE_DOLLAR_YEAR]} if CASE_DOLLAR_YEAR in attributes else {}),
        "case": attributes["case"],
        "scenarios": inputs["scenarios"],
        "overrides": inputs["overrides"],
        "first_year": int(results["year"][0]),
        "last_year": int(results["year"][-1]),
        **{name: attributes[name] for name in texts},
        **({SOLVER_WARNING: attributes[SOLVER_WARNING]} if SOLVER_WARNING in attributes else {}),
    }


def read_results(folder: str | Path) -> xr.Dataset:
    """The dataset of a run, from its folder or from its `results.nc`."""
    path = Path(folder) if Path(folder).is_file() else Path(folder) / DATASET_FILE
    mend = "Name a folder that `nems-ethanol run` wrote."
    if not path.is_file():
        mend = f"{mend} {other_use(folder)}".strip()
        raise InputError(Problem(f"There is no {DATASET_FILE} here.", mend, str(folder)))
    results = read_netcdf(path)
    if "inputs" not in results.attrs or "plant_gate_price" not in results or "draw" in results.dims:
        raise InputError(Problem("The file does not hold a run's results.", mend, str(path)))
    return with_division_names(upgraded(results, str(path)))


def read_runs(
    folders: Sequence[Path], read: Callable[[Path], xr.Dataset] = read_results
) -> dict[str, xr.Dataset]:
    """Each run under its title. Runs that share a title take their folders' names, and then a number."""
    runs: list[xr.Dataset] = []
    problems: list[Problem] = []
    for folder in folders:
        try:
            runs.append(read(folder))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    titles = Counter(run.attrs["title"] for run in runs)
    named: dict[str, xr.Dataset] = {}
    for folder, run in zip(folders, runs, strict=True):
        name = run.attrs["title"]
        if titles[name] > 1:
            name = (folder.resolve().parent if folder.is_file() else folder.resolve()).name
        choices = (name, *(f"{name} ({count + 2})" for count in range(len(named))))
        named[next(choice for choice in choices if choice not in named)] = run
    return named
