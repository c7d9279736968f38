"""Reading back an ensemble's folder, whichever release wrote it."""

import json
from pathlib import Path

import numpy as np
import xarray as xr

from nems_ethanol.errors import InputError, Problem
from nems_ethanol.files.netcdf import read_netcdf
from nems_ethanol.files.spreadsheet import read_csv
from nems_ethanol.results.ensemble.dataset import COMPARED, ENSEMBLE_FORMAT, stored_name, subjects
from nems_ethanol.results.ensemble.summary import Drivers, Ensemble
from nems_ethanol.results.ensemble.tables import quantile_tables
from nems_ethanol.results.ensemble.variables import VARIABLES

DATASET_FILE, DRIVERS_FILE, RECORD_FILE = "ensemble.nc", "drivers.csv", "ensemble.json"


def read_ensemble(folder: str | Path) -> Ensemble:
    """The ensemble as `run_ensemble` gave it. A variable that its release did not keep is NaN."""
    folder, mend = Path(folder), "Name a folder that `nems-ethanol ensemble` wrote."
    for name in (DATASET_FILE, DRIVERS_FILE, RECORD_FILE):
        if not (folder / name).is_file():
            raise InputError(Problem(f"There is no {name} here.", mend, str(folder)))
    results, file = read_netcdf(folder / DATASET_FILE), str(folder / DATASET_FILE)
    if "draw" not in results.dims or "status" not in results:
        raise InputError(Problem("The file does not hold an ensemble's draws.", mend, file))
    results = ENSEMBLE_FORMAT.upgraded(results, results.attrs.get("format_version"), file)
    results = _with_later_variables(results).assign_attrs(format_version=ENSEMBLE_FORMAT.version)
    try:
        record = json.loads((folder / RECORD_FILE).read_text(encoding="utf-8"))
        drivers = Drivers(read_csv(folder / DRIVERS_FILE, ["input"]), tuple(record["driver_notes"]))
        warnings = tuple(Problem(**warning) for warning in record["warnings"])
    except (ValueError, KeyError, TypeError):
        message = f"{RECORD_FILE} or {DRIVERS_FILE} is damaged."
        raise InputError(Problem(message, "Restore it, or run the ensemble again.", str(folder))) from None
    return Ensemble(results, quantile_tables(results), drivers, warnings)


def _with_later_variables(results: xr.Dataset) -> xr.Dataset:
    missing = {}
    for compared in {False, COMPARED in subjects(results)}:
        for name, kept in VARIABLES.items():
            for by_division in {False, kept.regional}:
                dims = ("draw", "year", "division")[: 2 + by_division]
                if (stored := stored_name(name, kept.regional and not by_division, compared)) not in results:
                    blank = np.full([results.sizes[dim] for dim in dims], np.nan)
                    missing[stored] = (dims, blank, {"units": kept.unit, "long_name": kept.title})
    return results.assign(missing)
