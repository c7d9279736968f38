"""One column's cells as text, integers or numbers, with a fault for each that is none of them."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal

from nems_ethanol.errors import suggest
from nems_ethanol.files.tables.columns import Column, normal_label, shown, tidy_text
from nems_ethanol.files.tables.dates import YEARS, year_of_date
from nems_ethanol.files.tables.grid import Cell, Date, Fault, Percent
from nems_ethanol.files.tables.numbers import MARK_NAMES, Written, parse_number

Value = str | float | Fault | None
LARGEST_INTEGER = 10**15  # Past this a float no longer holds every whole number.
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_PLAIN = re.compile(r"[-+0-9.eE]+")


def convert_cells(cells: Sequence[Cell], column: Column, mark: str | None) -> Sequence[Value]:
    """`mark` is the file's decimal mark, or None when the file does not show it."""
    if column.kind == "number" and mark == "." and (plain := _plain_numbers(cells)):
        return plain
    words = {normal_label(word): value for word, value in column.words.items()}
    values = {cell: _convert(cell, column, mark, words) for cell in set(cells)}
    return list(map(values.__getitem__, cells))


def _plain_numbers(cells: Sequence[Cell]) -> list[float] | None:
    """The quick way, for a column that holds nothing but plain numbers."""
    try:
        if not _PLAIN.fullmatch("".join(cells)):  # type: ignore[arg-type]
            return None
        numbers = list(map(float, cells))  # type: ignore[arg-type]
    except (TypeError, ValueError):
        return None
    return numbers if math.isfinite(sum(numbers)) else None


def _convert(cell: Cell, column: Column, mark: str | None, words: dict[str, float]) -> Value:
    if isinstance(cell, Fault):
        return (column.is_year and isinstance(cell, Date) and year_of_date(cell.text)) or cell
    if isinstance(cell, str):
        cell = tidy_text(cell)
        if column.is_year and (year := year_of_date(cell)):
            return year
    if cell == "":
        if not column.may_be_blank:
            return Fault("The cell is blank.", "Fill it in.")
        return "" if column.kind == "text" else None
    if column.kind == "text":
        if isinstance(cell, Percent):
            return f"{cell.fraction * 100:.15g}%"
        if isinstance(cell, str) and _CONTROL.search(cell):
            return Fault(f"'{shown(cell)}' holds a control character.", "Type the text again.")
        return cell if isinstance(cell, str) else f"{cell:.15g}"
    if isinstance(cell, Percent):
        number = _from_percent(Decimal(repr(cell.fraction)).scaleb(2), column)
    elif isinstance(cell, str):
        number = _from_text(cell, column, mark, words)
    else:
        number = cell
    if isinstance(number, Fault):
        return number
    if not math.isfinite(number):
        named = number in words.values() and (not isinstance(cell, str) or normal_label(cell) in words)
        return number if named else Fault(f"'{shown(cell)}' is not a finite number.", _wanted(column))
    if column.kind == "number":
        return float(number)
    if abs(number) >= LARGEST_INTEGER:
        return Fault(f"'{shown(cell)}' is too large.", _wanted(column))
    if number % 1:
        return Fault(f"'{shown(cell)}' is not a whole number.", _wanted(column))
    return int(number)


def _wanted(column: Column) -> str:
    noun = "a whole number" if column.kind == "integer" else "a number"
    words = ", ".join(list(column.words)[:12])
    mend = f"Write {noun}, or one of: {words}." if words else f"Write {noun} alone, with no unit or note."
    return f"{mend} If there is none, leave the cell blank." if column.may_be_blank else mend


def _from_text(text: str, column: Column, mark: str | None, words: dict[str, float]) -> float | Fault:
    if text.isdecimal():
        return float(text)
    written = parse_number(text)
    if written is None:
        label = normal_label(text)
        if label in words:
            return words[label]
        for word, hint in column.hints.items():
            if normal_label(word) == label:
                return Fault(*hint)
        if label.lstrip("_+") in ("nan", "inf", "infinity"):
            return Fault(f"'{shown(text)}' is not a finite number.", _wanted(column))
        guess = suggest(shown(text), column.words)
        return Fault(f"'{shown(text)}' is not a number.", guess if guess.endswith("?") else _wanted(column))
    plain = _choose_reading(text, written, column, mark)
    if isinstance(plain, Fault):
        return plain
    if written.dollars and {"cents", "percent", "pct"} & set(column.name.split("_")):
        return Fault(f"'{shown(text)}' is in dollars, and the column is not.", "Convert it, and drop the $.")
    if written.percent and math.isfinite(float(plain)):
        return _from_percent(Decimal(repr(float(plain))), column)
    return float(plain)


def _choose_reading(text: str, written: Written, column: Column, mark: str | None) -> str | Fault:
    readings = written.readings
    if not written.is_ambiguous:
        # A year such as 2030.0 is beyond doubt, whichever mark the other columns use.
        if mark is None or mark in readings or column.kind == "integer":
            return next(iter(readings.values()))
        return Fault(
            f"'{shown(text)}' does not fit the decimal {MARK_NAMES[mark]} that the file uses elsewhere.",
            f"Write every number with a decimal {MARK_NAMES[mark]} and no thousands separator.",
        )
    if mark is not None:
        return readings[mark]
    decimal, grouped = sorted(readings.values(), key=lambda plain: abs(float(plain)))
    if column.kind == "integer" and float(decimal) % 1 and YEARS[0] <= float(grouped) <= YEARS[-1]:
        return grouped  # A year that a number format turned into 2,030.
    if abs(float(decimal)) < column.least_usual <= abs(float(grouped)):
        return grouped
    return Fault(
        f"'{shown(text)}' could be {grouped} or {decimal}, and the file's other numbers do not settle which.",
        f"Write {grouped}, or add a fourth decimal ({decimal}0), or save the table as numbers in .xlsx.",
    )


def _from_percent(percent: Decimal, column: Column) -> float | Fault:
    """Only the column's name can tell whether 5% means 5 or 0.05."""
    name = set(column.name.split("_"))
    if name & {"percent", "pct"}:
        return float(percent)
    if name & {"share", "fraction"}:
        return float(percent.scaleb(-2))
    return Fault(
        f"{float(percent):g}% could mean {float(percent):g} or {float(percent) / 100:g} here.",
        "Write a plain number in the column's unit, with no percent sign or format.",
    )
