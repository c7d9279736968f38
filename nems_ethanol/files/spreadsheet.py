"""Writing tables so that a spreadsheet shows users' text as text."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from nems_ethanol.files.escapes import escaped

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_NEEDS_QUOTES = re.compile('[,"\n]')


def as_text(value: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{value}" if isinstance(value, str) and value.startswith(FORMULA_STARTS) else value


def write_csv(table: pd.DataFrame, path: Path, float_format: str = "%.12g") -> None:
    """Write `table` without its index, as UTF-8. pandas writes the same, but takes four times as long."""
    columns = [[_cell(name), *_cells(column, float_format)] for name, column in table.items()]
    # A blank line would be skipped by readers, so a row of one empty cell is written as a pair of quotes.
    lines = (",".join(row) or '""' for row in zip(*columns, strict=True))
    path.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="")


def _cells(column: pd.Series, float_format: str) -> list[str]:
    """Long tables repeat their labels and many of their numbers, so each is formatted only once."""
    if column.dtype == object and pd.api.types.infer_dtype(column) != "string":
        # Equal values, such as 1 and True, may be written differently.
        return ["" if pd.isna(value) else _cell(value) for value in column.tolist()]
    places, distinct = pd.factorize(column)
    if pd.api.types.is_float_dtype(column):
        texts = [float_format % (value + 0.0) for value in distinct.tolist()]  # Adding turns -0.0 into 0.0.
    else:
        texts = [_cell(value) for value in distinct.tolist()]
    return np.array([*texts, ""], dtype=object)[places].tolist()  # A missing value's place is -1.


def _cell(value: object) -> str:
    text = escaped(str(as_text(value))).replace("\r\n", "\n").replace("\r", "\n")
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def read_csv(path: Path, text_columns: Sequence[str]) -> pd.DataFrame:
    """A table that `write_csv` wrote, with users' text in `text_columns` as it was."""

    def unguarded(text: str) -> str:
        return text[1:] if text.startswith("'") and text[1:].startswith(FORMULA_STARTS) else text

    return pd.read_csv(path, converters=dict.fromkeys(text_columns, unguarded))
