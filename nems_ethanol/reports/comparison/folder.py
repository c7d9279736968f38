"""Writing a comparison's folder."""

from pathlib import Path
from typing import Any

from nems_ethanol.files.output import output_folder
from nems_ethanol.files.spreadsheet import write_csv
from nems_ethanol.files.strict_json import write_json
from nems_ethanol.reports.comparison.region import region_record
from nems_ethanol.reports.comparison.report import write_report
from nems_ethanol.results.compare.comparison import Comparison

COMPARISON = "comparison"
FORMAT_VERSION = 1


def write_comparison(comparison: Comparison, folder: str | Path) -> None:
    """Write every file of a comparison. The folder appears whole, and replaces only an earlier comparison."""
    with output_folder(Path(folder), COMPARISON) as scratch:
        for name, table in comparison.tables().items():
            write_csv(table, scratch / f"{name}.csv")
        write_json(comparison_record(comparison), scratch / "comparison.json")
        write_report(comparison, scratch / "report.html")


def comparison_record(comparison: Comparison) -> dict[str, Any]:
    """What `comparison.json` holds."""
    return {
        "format_version": FORMAT_VERSION,
        "dollar_year": comparison.dollar_year,
        "first_year": comparison.years[0],
        "last_year": comparison.years[-1],
        "base": comparison.base.name,
        "base_input_hash": comparison.base.results.attrs["input_hash"],
        "scenarios": comparison.summary(),
        "warnings": comparison.warnings(),
        "totals": comparison.totals(),
        **({"division": region_record(comparison)} if comparison.division else {}),
        **({"stress": [each.record() for each in comparison.stresses]} if comparison.stresses else {}),
    }
