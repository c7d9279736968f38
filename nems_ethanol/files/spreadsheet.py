"""Writing tables so that a spreadsheet shows users' text as text."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from pandas.api.types import is_float_dtype, is_numeric_dtype

from nems_ethanol.files.escapes import escaped

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def as_text(value: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{value}" if isinstance(value, str) and value.startswith(FORMULA_STARTS) else value


def write_csv(table: pd.DataFrame, path: Path, float_format: str = "%.12g") -> None:
    """Write `table` without its index, as UTF-8."""
    # Adding turns -0.0 into 0.0.
    cells = table.apply(lambda column: column + 0.0 if is_float_dtype(column) else _guarded(column))
    header = list(map(_cell, table.columns))
    cells.to_csv(
        path, index=False, header=header, float_format=float_format, encoding="utf-8", lineterminator="\n"
    )


def _guarded(column: pd.Series) -> pd.Series:
    return column if is_numeric_dtype(column) else column.map(_cell, na_action="ignore")


def _cell(value: object) -> str:
    return escaped(str(as_text(value))).replace("\r\n", "\n").replace("\r", "\n")


def read_csv(path: Path, text_columns: Sequence[str]) -> pd.DataFrame:
    """A table that `write_csv` wrote, with users' text in `text_columns` as it was."""

    def unguarded(text: str) -> str:
        return text[1:] if text.startswith("'") and text[1:].startswith(FORMULA_STARTS) else text

    return pd.read_csv(path, converters=dict.fromkeys(text_columns, unguarded))
