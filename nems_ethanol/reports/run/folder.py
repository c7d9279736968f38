"""Writing a run's folder."""

from pathlib import Path

import xarray as xr

from nems_ethanol.files.netcdf import write_netcdf
from nems_ethanol.files.output import output_folder
from nems_ethanol.files.spreadsheet import write_csv
from nems_ethanol.files.strict_json import write_json
from nems_ethanol.reports.run.report import write_report
from nems_ethanol.results.migrations import upgraded
from nems_ethanol.results.stored_run import DATASET_FILE, run_record
from nems_ethanol.results.tables import result_tables

RUN = "run"


def write_results(results: xr.Dataset, folder: str | Path) -> None:
    """Write every file of a run. The folder appears whole or not at all, and replaces only an earlier run."""
    results = upgraded(results)
    with output_folder(Path(folder), RUN) as scratch:
        for name, table in result_tables(results).items():
            write_csv(table, scratch / f"{name}.csv")
        write_netcdf(results, scratch / DATASET_FILE)
        write_report(results, scratch / "report.html")
        write_json(run_record(results), scratch / "run.json")
