"""Writing an ensemble's folder."""

from pathlib import Path

from nems_ethanol.case.design import DesignFile
from nems_ethanol.files.netcdf import write_netcdf
from nems_ethanol.files.output import output_folder
from nems_ethanol.files.spreadsheet import write_csv
from nems_ethanol.files.strict_json import write_json
from nems_ethanol.reports.ensemble.report import write_report
from nems_ethanol.results.ensemble.dataset import BASE
from nems_ethanol.results.ensemble.stored import DATASET_FILE, DRIVERS_FILE, RECORD_FILE
from nems_ethanol.results.ensemble.summary import Ensemble, ensemble_record
from nems_ethanol.results.ensemble.tables import draw_table

ENSEMBLE = "ensemble"


def write_ensemble(ensemble: Ensemble, design: DesignFile, folder: Path) -> None:
    """The folder appears whole or not at all, and replaces only an earlier ensemble."""
    with output_folder(folder, ENSEMBLE) as scratch:
        write_netcdf(ensemble.results, scratch / DATASET_FILE)
        for of, table in ensemble.quantiles.items():
            write_csv(table, scratch / ("quantiles.csv" if of == BASE else f"{of}_quantiles.csv"))
        write_csv(ensemble.drivers.table, scratch / DRIVERS_FILE)
        write_csv(draw_table(ensemble.results), scratch / "draws.csv")
        (scratch / "design.toml").write_bytes(ensemble.results.attrs["design_text"].encode())
        write_json(ensemble_record(ensemble), scratch / RECORD_FILE)
        write_report(ensemble, design, scratch / "report.html")
