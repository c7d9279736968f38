"""A run as one workbook: its record, every table, and the sources of its inputs."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr
from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from nems_ethanol.errors import InputError, Problem
from nems_ethanol.files.escapes import escaped
from nems_ethanol.results.dollars import in_dollars
from nems_ethanol.results.stored_case import case_of
from nems_ethanol.results.stored_run import run_record
from nems_ethanol.results.tables import result_tables

MAXIMUM_ROWS = 1_048_575  # Excel's limit, less the header.
WIDEST_COLUMN = 110


def write_xlsx(results: xr.Dataset, path: Path, dollars: int | str | None = None) -> dict[str, Any]:
    results = in_dollars(results, dollars)
    record = run_record(results)
    units = (
        f"Prices and costs are in {record['dollar_year']} dollars a gallon unless a column's name says "
        "otherwise. mgal is million gallons a year, and musd is million dollars a year."
    )
    facts = [
        (key, escaped("; ".join(value)) if isinstance(value, list) else value)
        for key, value in record.items()
    ]
    sheets = {
        "run": pd.DataFrame([*facts, ("units", units)], columns=["key", "value"]),
        **result_tables(results),
        "sources": pd.DataFrame([asdict(source) for source in case_of(results).sources], dtype=object),
    }
    for name, table in sheets.items():
        if len(table) > MAXIMUM_ROWS:
            message = f"The {name} table has {len(table):,} rows, and a sheet holds {MAXIMUM_ROWS:,}."
            raise InputError(Problem(message, "Use the run's CSV files, or run fewer years.", "--format"))
    workbook = Workbook(write_only=True)
    for name, table in sheets.items():
        _fill(workbook.create_sheet(name), table)
    workbook.save(path)
    return {"description": units, "dollar_year": record["dollar_year"], "sheets": list(sheets)}


def _fill(sheet: Any, table: pd.DataFrame) -> None:
    sheet.freeze_panes = "A2"
    for place, (name, column) in enumerate(table.items(), 1):
        texts = () if pd.api.types.is_numeric_dtype(column) else column.unique()
        width = max(len(str(text)) for text in (name, *texts)) + 3
        sheet.column_dimensions[get_column_letter(place)].width = min(max(width, 10), WIDEST_COLUMN)
    header = [_text(sheet, name) for name in table.columns]
    for cell in header:
        cell.font = Font(bold=True)
    sheet.append(header)
    for row in table.itertuples(index=False, name=None):
        sheet.append([_text(sheet, value) if isinstance(value, str) else value for value in row])


def _text(sheet: Any, text: str) -> Any:
    """A cell that is text whatever it starts with. A workbook cannot hold control characters."""
    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", escaped(text)))
    cell.data_type = "s"
    return cell
