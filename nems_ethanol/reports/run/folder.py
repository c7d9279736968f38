"""Writing a run's folder."""

from pathlib import Path

import xarray as xr

from nems_ethanol.files.netcdf import write_netcdf
from nems_ethanol.files.output import output_folder
from nems_ethanol.files.spreadsheet import write_csv
from nems_ethanol.files.strict_json import write_json
from nems_ethanol.reports.run.report import write_report
from nems_ethanol.results.dollars import in_dollars
from nems_ethanol.results.stored_run import DATASET_FILE, run_record
from nems_ethanol.results.tables import result_tables
from nems_ethanol.results.whole_run import whole_run

RUN = "run"


def write_results(results: xr.Dataset, folder: str | Path, *, dollars: int | str | None = None) -> None:
    """Write every file of a run. The folder appears whole or not at all, and replaces only an earlier run.

    `dollars`, a year or "nominal", is for the tables and the report. The dataset keeps the case's dollars.
    """
    results = whole_run(results)
    shown = in_dollars(results, dollars)
    with output_folder(Path(folder), RUN) as scratch:
        for name, table in result_tables(shown).items():
            write_csv(table, scratch / f"{name}.csv")
        write_netcdf(results, scratch / DATASET_FILE)
        write_report(shown, scratch / "report.html")
        write_json(run_record(shown), scratch / "run.json")
