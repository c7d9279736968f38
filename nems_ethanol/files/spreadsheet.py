"""Writing tables so that a spreadsheet shows users' text as text."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from nems_ethanol.files.escapes import escaped

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def as_text(value: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{value}" if isinstance(value, str) and value.startswith(FORMULA_STARTS) else value


def _csv_text(value: object) -> object:
    # The csv module leaves a bare carriage return unquoted, and what follows it would start a new row.
    text = as_text(value)
    return escaped(text).replace("\r\n", "\n").replace("\r", "\n") if isinstance(text, str) else text


def write_csv(table: pd.DataFrame, path: Path, float_format: str | None = "%.12g") -> None:
    """Write `table` without its index, as UTF-8."""
    safe = table.copy()
    for name in safe.columns:
        if pd.api.types.is_float_dtype(safe[name]):
            safe[name] += 0.0  # Turns -0.0 into 0.0.
        elif not pd.api.types.is_numeric_dtype(safe[name]):
            safe[name] = safe[name].map(_csv_text)
    safe.rename(columns=_csv_text).to_csv(path, index=False, float_format=float_format, lineterminator="\n")


def read_csv(path: Path, text_columns: Sequence[str]) -> pd.DataFrame:
    """A table that `write_csv` wrote, with users' text in `text_columns` as it was."""

    def unguarded(text: str) -> str:
        return text[1:] if text.startswith("'") and text[1:].startswith(FORMULA_STARTS) else text

    return pd.read_csv(path, converters=dict.fromkeys(text_columns, unguarded))
