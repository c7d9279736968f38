"""Choosing a format, and writing its file or folder whole or not at all."""

import os
from pathlib import Path
from typing import Any

import xarray as xr

from nems_ethanol.core.schema import NEMS_DOLLAR_YEAR
from nems_ethanol.errors import InputError, Problem, suggest
from nems_ethanol.files.output import MANIFEST, output_file
from nems_ethanol.results.dollars import DollarYear, parsed_dollars
from nems_ethanol.results.exports.host import write_host
from nems_ethanol.results.exports.iamc import write_iamc
from nems_ethanol.results.exports.lp import write_lp
from nems_ethanol.results.exports.nems import write_nems
from nems_ethanol.results.exports.xlsx import write_xlsx
from nems_ethanol.results.migrations import upgraded
from nems_ethanol.results.stored_run import DATASET_FILE
from nems_ethanol.results.tables import result_tables
from nems_ethanol.results.whole_run import whole_run

_ANY_DOLLARS = {"iamc": write_iamc, "xlsx": write_xlsx}
_NEED_A_SPAN = ("iamc", "lp", "host")  # The others are plain rows, which may be of any years.
FORMATS = (*_ANY_DOLLARS, "nems", "lp", "host")


def export_results(
    results: xr.Dataset,
    path: str | Path,
    format: str,
    *,
    year: int | None = None,
    dollars: int | str | None = None,
) -> dict[str, Any]:
    """Write `results` as an iamc, xlsx, nems or lp file or a host folder, and give a few facts about it.

    `year` is for lp. `dollars`, a year or "nominal", is for iamc, xlsx and host.
    """
    target, kind = Path(path), format.lower()
    results = whole_run(results) if kind in _NEED_A_SPAN else upgraded(results)
    if kind not in FORMATS:
        raise InputError(Problem(f"There is no format '{format}'.", suggest(format, FORMATS), "--format"))
    if kind != "lp" and year is not None:
        raise InputError(Problem(f"The {kind} format holds every year.", "Leave out the year.", "--year"))
    if dollars is not None:
        _refuse_other_dollars(kind, parsed_dollars(dollars), int(results.attrs["dollar_year"]))
    if kind == "host":
        return {"format": kind, **write_host(results, target, dollars)}
    with output_file(target) as scratch:
        protect_run(target.resolve().parent, target, results)
        if kind in _ANY_DOLLARS:
            facts = _ANY_DOLLARS[kind](results, scratch, dollars)
        else:
            facts = write_lp(results, scratch, year) if kind == "lp" else write_nems(results, scratch)
    return {"format": kind, **facts}


def _refuse_other_dollars(kind: str, wanted: DollarYear, case_dollar_year: int) -> None:
    if kind == "nems" and wanted != NEMS_DOLLAR_YEAR:
        message = f"The nems format is always in {NEMS_DOLLAR_YEAR} dollars, as NEMS's own prices are."
        mend = f"Leave out --dollars, or use --format xlsx for the curves in {wanted} dollars."
        raise InputError(Problem(message, mend, "--dollars"))
    if kind == "lp" and wanted != case_dollar_year:
        message = f"The lp format is the market as it was solved, in the case's {case_dollar_year} dollars."
        mend = "Leave out --dollars, or run the case again with --set dollar_year=YEAR."
        raise InputError(Problem(message, mend, "--dollars"))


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
