"""Writing tables so that a spreadsheet shows users' text as text."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from pandas.api.types import is_float_dtype, is_numeric_dtype

from nems_ethanol.files.escapes import escaped

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def as_text(value: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{value}" if isinstance(value, str) and value.startswith(FORMULA_STARTS) else value


def write_csv(table: pd.DataFrame, path: Path, float_format: str = "%.12g") -> None:
    """Write `table` without its index, as UTF-8."""
    cells, header = table.apply(_written, args=(float_format,)), list(map(_cell, table.columns))
    cells.to_csv(path, index=False, header=header, encoding="utf-8", lineterminator="\n")


def _written(column: pd.Series, float_format: str) -> pd.Series:
    if is_float_dtype(column):
        # pandas would format every cell, though most repeat. Adding turns -0.0 into 0.0.
        places, numbers = (column + 0.0).factorize()
        texts = np.array([*(float_format % each for each in numbers.tolist()), ""], dtype=object)
        return pd.Series(texts[places], column.index, dtype=object)  # A blank's place is -1.
    return column if is_numeric_dtype(column) else column.map(_cell, na_action="ignore")


def _cell(value: object) -> str:
    return escaped(str(as_text(value))).replace("\r\n", "\n").replace("\r", "\n")


def read_csv(path: Path, text_columns: Sequence[str]) -> pd.DataFrame:
    """A table that `write_csv` wrote, with users' text in `text_columns` as it was."""

    def unguarded(text: str) -> str:
        return text[1:] if text.startswith("'") and text[1:].startswith(FORMULA_STARTS) else text

    return pd.read_csv(path, converters=dict.fromkeys(text_columns, unguarded))
