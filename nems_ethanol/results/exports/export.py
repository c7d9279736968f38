"""Choosing a format, and writing its one file whole or not at all."""

import os
from pathlib import Path
from typing import Any

import xarray as xr

from nems_ethanol.errors import InputError, Problem, suggest
from nems_ethanol.files.output import MANIFEST, output_file
from nems_ethanol.results.exports.iamc import write_iamc
from nems_ethanol.results.exports.lp import write_lp
from nems_ethanol.results.exports.nems import write_nems
from nems_ethanol.results.exports.xlsx import write_xlsx
from nems_ethanol.results.migrations import upgraded
from nems_ethanol.results.stored_run import DATASET_FILE
from nems_ethanol.results.tables import result_tables

_ALL_YEARS = {"iamc": write_iamc, "xlsx": write_xlsx, "nems": write_nems}
FORMATS = (*_ALL_YEARS, "lp")


def export_results(
    results: xr.Dataset, path: str | Path, format: str, *, year: int | None = None
) -> dict[str, Any]:
    """Write `results` as iamc, xlsx, nems or lp, and give a few facts about the file. `year` is for lp."""
    results, target, kind = upgraded(results), Path(path), format.lower()
    if kind not in FORMATS:
        raise InputError(Problem(f"There is no format '{format}'.", suggest(format, FORMATS), "--format"))
    if kind in _ALL_YEARS and year is not None:
        raise InputError(Problem(f"The {kind} format holds every year.", "Leave out the year.", "--year"))
    with output_file(target) as scratch:
        protect_run(target.resolve().parent, target, results)
        facts = write_lp(results, scratch, year) if kind == "lp" else _ALL_YEARS[kind](results, scratch)
    return {"format": kind, **facts}


def protect_run(run: Path, target: Path, results: xr.Dataset) -> None:
    """Refuse a target that is one of the files of a run, given by its folder or its dataset's file."""
    if not os.path.isfile(target):
        return
    own = [run]
    if (run / DATASET_FILE).is_file():
        # By name, because a copied run may have lost its hidden list of files.
        tables = (f"{name}.csv" for name in result_tables(results))
        own += [run / name for name in (DATASET_FILE, MANIFEST, "run.json", "report.html", *tables)]
    if any(path.exists() and path.samefile(target) for path in own):
        message = "This is one of a run's own files, so it is left alone."
        raise InputError(Problem(message, "Give --out another name.", str(target)))
