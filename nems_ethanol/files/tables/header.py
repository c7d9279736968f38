"""Finding a table's header among its first rows, and matching it to the columns."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice

from nems_ethanol.errors import InputError, Problem, suggest
from nems_ethanol.files.tables.columns import Column, normal_label, shown
from nems_ethanol.files.tables.dates import year_of_date
from nems_ethanol.files.tables.grid import MAXIMUM_COLUMNS, Fault, Row, cell_text, is_blank
from nems_ethanol.files.tables.numbers import parse_number

HEADER_SEARCH_ROWS = 100
YEAR = "year"
VARIABLE = "variable"
TWICE = "The column is given twice.", "Combine the two, or rename one."
_NAMES_FOR_YEAR = ("date", "observation_date", "period", "time")
_YEAR_HEADER = re.compile(r"(1[6-9]|2[0-9])[0-9]{2}(?=([.,]0+)?$)")


@dataclass
class Header:
    """Positions, counted from 0, of the named columns, of years across, and of `variable`."""

    row: int
    named: dict[str, int] = field(default_factory=dict)
    years: dict[int, int] = field(default_factory=dict)
    variable: int | None = None


def name_key(text: str) -> str:
    """Column names match with or without the gaps between their words."""
    return normal_label(text[:200]).replace("_", "")


def column_letter(position: int) -> str:
    """A position as a spreadsheet names it: A, B, ... Z, AA."""
    before, last = divmod(position, 26)
    return (column_letter(before - 1) if before else "") + chr(ord("A") + last)


def best_header(rows: Iterable[Row], columns: Sequence[Column]) -> tuple[int, int]:
    """The score and index of the first row that names the most columns. A score of 0 means none."""
    keys = {name_key(column.name) for column in columns}
    if YEAR in keys:
        keys.add(VARIABLE)
    required = {name_key(column.name) for column in columns if column.required}
    best = (0, 0)
    for index, (_, cells) in enumerate(islice(rows, HEADER_SEARCH_ROWS)):
        texts = [text for cell in cells[:MAXIMUM_COLUMNS] if (text := cell_text(cell))]
        names = {name_key(text) for text in texts} & keys
        years = [year for text in texts if (year := _year(text))] if YEAR in keys else []
        # With no known name beside them, years count only as a run, which a row of data seldom is.
        in_order = len(years) > 1 and len(years) >= len(texts) - 2 and _is_run(years)
        score = len(names) + (len(set(years)) if names or in_order else 0)
        if score > best[0]:
            best = (score, index)
            if required <= names and len(names) == len(texts) > 1:
                break
    return best


def no_header(columns: Sequence[Column], file: str, rows: Iterable[Row] = ()) -> InputError:
    """For `rows` that name none of the columns. Their widest row of words is taken for their header."""
    names = ", ".join(column.name for column in columns)
    seen: tuple[int, list[str]] = (0, [])
    for number, cells in islice(rows, HEADER_SEARCH_ROWS):
        texts = [text for cell in cells[:MAXIMUM_COLUMNS] if (text := cell_text(cell))]
        if any(parse_number(text) or year_of_date(text) for text in texts):
            break
        seen = max(seen, (number, texts), key=lambda row: len(row[1]))
    if seen[1]:
        header = ", ".join(map(shown, seen[1][:8])) + (", ..." if len(seen[1]) > 8 else "")
        message = f"The header '{header}' has none of the table's columns."
        return InputError(Problem(message, f"Name its columns from these: {names}.", file, seen[0]))
    message = f"No header was found in the first {HEADER_SEARCH_ROWS} rows."
    mend = f"Start the table with a row that names its columns, separated by commas, from these: {names}."
    return InputError(Problem(message, mend, file))


def match_header(row: Row, columns: Sequence[Column], years_across: str | None, file: str) -> Header:
    """Every unknown, repeated and missing column is reported at once."""
    number, cells = row
    names = {name_key(column.name): column.name for column in columns}
    header, problems, unknown = Header(number), [], []
    for position, cell in enumerate(cells):
        if is_blank(cell):
            continue
        if isinstance(cell, Fault) and not _year(cell_text(cell)):
            problems.append(Problem(cell.message, cell.mend, file, number, column_letter(position)))
            continue
        text = cell_text(cell) or column_letter(position)
        name, year = names.get(name_key(text)), _year(text) if YEAR in names else None
        if name in header.named or year in header.years:
            problems.append(Problem(*TWICE, file, number, shown(text)))
        elif name:
            header.named[name] = position
        elif year:
            header.years[year] = position
        elif name_key(text) == VARIABLE and header.variable is None:
            header.variable = position
        else:
            unknown.append(shown(text))
    if header.variable is not None and not header.years:
        unknown.append(VARIABLE)
    absent = [column for column in columns if column.name not in header.named]
    missing = [column.name for column in absent if column.required]
    if header.years:
        if list(header.named) == [YEAR] and header.variable is None:
            header.variable = header.named.pop(YEAR)  # The table is transposed.
        if fault := _years_across_fault(header, absent, years_across):
            problems.append(Problem(fault.message, fault.mend, file, number))
        by_row = header.variable is not None or fault
        missing = [] if by_row else [name for name in missing if name not in (YEAR, years_across)]
    problems += name_problems(unknown, missing, [column.name for column in absent], file, number)
    if problems:
        raise InputError(*problems)
    return header


def name_problems(
    unknown: list[str], missing: list[str], absent: list[str], file: str, row: int | None
) -> list[Problem]:
    """A misspelt name is one problem, not an unknown column and a missing one."""
    mends = {text: _mend_for_unknown(text, absent) for text in unknown}
    problems = [Problem("Unknown column.", mend, file, row, text) for text, mend in mends.items()]
    return problems + [
        Problem("The column is missing.", "Add it.", file, row, name)
        for name in missing
        if suggest(name, [name]) not in mends.values()
    ]


def _mend_for_unknown(text: str, absent: list[str]) -> str:
    label = normal_label(text)
    if isinstance(fault := year_of_date(text), Fault):
        return f"{fault.message} {fault.mend}"
    if (guess := suggest(YEAR if label in _NAMES_FOR_YEAR else label, absent)).endswith("?"):
        return guess
    # It may tell rows apart, or give their unit, so it cannot just be deleted.
    without = "make a copy without it, with one row for each key and the figures in the table's units."
    return f"Rename it as one of: {', '.join(absent)}. Or {without}" if absent else without.capitalize()


def _years_across_fault(header: Header, absent: list[Column], years_across: str | None) -> Fault | None:
    if YEAR in header.named:
        return Fault("The table has both a 'year' column and years across the top.", "Lay it out one way.")
    if header.variable is not None:
        return None
    if years_across is None:
        choices = ", ".join(column.name for column in absent if column.name != YEAR and column.kind != "text")
        return Fault(
            "The years run across the top, and nothing says which value each row holds.",
            f"Add a column '{VARIABLE}' that names it ({choices}), or put the years in a 'year' column.",
        )
    if years_across in header.named:
        message = f"The table has both a '{years_across}' column and years across the top."
        return Fault(
            message, f"Put the values of '{years_across}' under the years, as it has no column then."
        )
    return None


def _year(text: str) -> int | None:
    if match := _YEAR_HEADER.match(text):
        return int(match[0])
    year = year_of_date(text) if text[:1].isdigit() else None
    return year if isinstance(year, int) else None


def _is_run(years: list[int]) -> bool:
    ordered = sorted(set(years))
    return len(ordered) == len(years) and ordered[-1] - ordered[0] <= 10 * (len(years) - 1)
