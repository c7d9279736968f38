"""From the rows under a header to one list of cells for each column, whichever way the years run."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from nems_ethanol.errors import InputError, Problem, suggest
from nems_ethanol.files.tables.columns import Column, normal_label, shown, tidy_text
from nems_ethanol.files.tables.grid import Cell, Fault, Row, check_size, is_blank
from nems_ethanol.files.tables.header import VARIABLE, YEAR, Header, column_letter, name_key
from nems_ethanol.files.tables.numbers import parse_number

SOURCE = "source"


@dataclass
class Layout:
    rows: list[int] = field(default_factory=list)
    cells: dict[str, list[Cell]] = field(default_factory=dict)
    # The row and heading of a cell under a year, by its column's name and its record's index.
    places: dict[tuple[str, int], tuple[int, str]] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)


def lay_out(
    rows: list[Row], header: Header, columns: Sequence[Column], years_across: str | None, file: str
) -> Layout:
    positions = {*header.named.values(), *header.years.values()}
    if header.variable is not None:
        positions.add(header.variable)
    width = max(positions) + 1
    check_size(file, rows=len(rows), cells=len(rows) * width)
    strays = []
    if width > len(positions) or {len(cells) for _, cells in rows} != {width}:
        strays = _cells_without_header(rows, positions, file)
        rows = [(number, cells + [""] * (width - len(cells))) for number, cells in rows]
    if not header.years:
        by_position = list(zip(*(cells for _, cells in rows), strict=False)) or [()] * width
        cells = {name: list(by_position[position]) for name, position in header.named.items()}
        layout = Layout([number for number, _ in rows], cells)
    elif header.variable is None and years_across:
        layout = _one_value_across(rows, header, years_across, file)
    else:
        layout = _variables_across(rows, header, columns, file)
    layout.problems += strays
    return layout


def check_titles(rows: list[Row], header: Header, columns: Sequence[Column], file: str) -> None:
    """Refuse data above the header, as sorting can leave it, which would be skipped as a title."""
    needed = [column for column in columns if column.name in header.named]
    filled = [header.named[each.name] for each in needed if each.kind != "text" or not each.may_be_blank]
    numeric = [header.named[column.name] for column in needed if column.kind != "text" and not column.words]
    numeric = [position for position in numeric if position in filled] or list(header.years.values())[:1]
    for number, cells in rows:
        given = {position for position, cell in enumerate(cells) if not is_blank(cell)}
        if len(given) > 1 and given >= {*filled, *numeric}:
            numbers = {position for position in given if is_number(cells[position])}
            if numbers and numbers >= set(numeric):
                message = f"This looks like data, and it is above the header in row {header.row}."
                raise InputError(Problem(message, "Move it below the header.", file, number))


def split_numbers(
    rows: list[Row], header: Header, width: int, columns: Sequence[Column], file: str
) -> list[Problem]:
    """In a comma-separated file, find an unquoted 1,234 or 1,5 whose tail fell into a spare cell."""
    lengths = {len(cells) for _, cells in rows}
    if lengths <= {width}:
        return []
    kinds = {header.named[column.name]: column.kind for column in columns if column.name in header.named}
    kinds |= dict.fromkeys(header.years.values(), "number")
    headings = {position: str(name) for name, position in [*header.named.items(), *header.years.items()]}
    problems, shortest = [], min(lengths)
    for number, cells in rows:
        overlong, ragged = len(cells) > width, len(cells) > shortest
        if not (overlong or ragged) or not all(map(is_blank, cells[width:])):
            continue  # A cell past the header is reported as such.
        for position, kind in kinds.items():
            follower = kinds.get(position + 1)
            if kind != "number" or not ((overlong and ragged and follower) or follower == "text"):
                continue
            pair = ",".join(str(cell) for cell in cells[position : position + 2]).strip()
            if re.fullmatch(r"-?[0-9]+,[0-9]+|-?[0-9]{1,3},[0-9]{3}\.[0-9]+", pair):
                message = (
                    f"The rows differ in length, and '{shown(pair)}' may be one number split at its comma."
                )
                mend = "Write numbers with no commas, and give every row as many cells as the header."
                problems.append(Problem(message, mend, file, number, headings[position]))
                break
    return problems


def is_number(cell: Cell) -> bool:
    return parse_number(cell) is not None if isinstance(cell, str) else not isinstance(cell, Fault)


def _cells_without_header(rows: list[Row], positions: set[int], file: str) -> list[Problem]:
    first = min(set(range(len(positions) + 1)) - positions)
    mend = "Name the column, or move a note above the header. In a text file, quote a cell with a separator."
    problems = []
    for number, cells in rows:
        if len(cells) > first:
            spare = (at for at in range(first, len(cells)) if at not in positions and not is_blank(cells[at]))
            if (position := next(spare, None)) is not None:
                content = f"'{shown(cells[position])}'" if isinstance(cells[position], str) else "The cell"
                message = f"{content} is in a column with no header."
                problems.append(Problem(message, mend, file, number, column_letter(position)))
    return problems


def _one_value_across(rows: list[Row], header: Header, value: str, file: str) -> Layout:
    check_size(file, rows=len(rows) * len(header.years))
    layout = Layout(cells={name: [] for name in (*header.named, YEAR, value)})
    for number, cells in rows:
        years = [(year, position) for year, position in header.years.items() if not is_blank(cells[position])]
        if not years:
            layout.problems.append(_no_values(file, number))
        for year, position in years:
            layout.places[value, len(layout.rows)] = (number, str(year))
            layout.rows.append(number)
            layout.cells[YEAR].append(year)
            layout.cells[value].append(cells[position])
            for name, at in header.named.items():
                layout.cells[name].append(cells[at])
    return layout


def _no_values(file: str, row: int) -> Problem:
    return Problem("The row has no value under any year.", "Fill it in, or remove the row.", file, row)


def _variables_across(rows: list[Row], header: Header, columns: Sequence[Column], file: str) -> Layout:
    """Rows that agree in every named column but `source` make one record for each year."""
    assert header.variable is not None
    check_size(file, rows=len(rows) * len(header.years))
    absent = [column for column in columns if column.name not in (*header.named, YEAR)]
    choices = {name_key(column.name): column.name for column in absent}
    keys = [column for column in columns if column.name in header.named and column.name != SOURCE]
    groups: dict[tuple[object, ...], dict[str, Row]] = {}
    problems = []
    for number, cells in rows:
        text = shown(cells[header.variable])
        name = choices.get(name_key(str(cells[header.variable])))
        if name is None:
            mend = suggest(normal_label(text), choices.values())
            problems.append(Problem(f"'{text}' is not a value of this table.", mend, file, number, VARIABLE))
            continue
        group = groups.setdefault(tuple(_identity(cells[header.named[key.name]], key) for key in keys), {})
        if name in group:
            message = f"Row {group[name][0]} already gives '{name}'."
            problems.append(Problem(message, "Combine the two rows into one.", file, number, VARIABLE))
        elif all(is_blank(cells[position]) for position in header.years.values()):
            problems.append(_no_values(file, number))
        group.setdefault(name, (number, cells))
    given = {name for group in groups.values() for name in group}
    missing = [column.name for column in absent if column.required and column.name not in given]
    if rows and missing:
        mend = f"Add rows that name it under '{VARIABLE}', or add it as a column."
        raise InputError(
            *problems, *(Problem("The column is missing.", mend, file, column=n) for n in missing)
        )
    values = [column.name for column in absent if column.name in given or column.required]
    layout = Layout(cells={name: [] for name in (*header.named, YEAR, *values)}, problems=problems)
    for group in groups.values():
        _add_group(layout, group, header, [column for column in absent if column.name in values])
    return layout


def _add_group(layout: Layout, group: dict[str, Row], header: Header, values: list[Column]) -> None:
    first_number, first_cells = next(iter(group.values()))
    shared = {name: first_cells[position] for name, position in header.named.items()}
    if SOURCE in shared:
        sources = [cells[header.named[SOURCE]] for _, cells in group.values()]
        texts = dict.fromkeys(tidy_text(source) for source in sources if isinstance(source, str))
        shared[SOURCE] = "; ".join(filter(None, texts)) or shared[SOURCE]
    for year, position in header.years.items():
        if all(is_blank(cells[position]) for _, cells in group.values()):
            continue
        for column in values:
            if column.name in group:
                number, cells = group[column.name]
                layout.places[column.name, len(layout.rows)] = (number, str(year))
                layout.cells[column.name].append(cells[position])
            else:
                lacking = Fault(f"No row gives '{column.name}' beside this one.", "Add that row.")
                layout.cells[column.name].append("" if column.may_be_blank else lacking)
        layout.rows.append(first_number)
        for name, cell in {**shared, YEAR: year}.items():
            layout.cells[name].append(cell)


def _identity(cell: Cell, column: Column) -> object:
    """What makes two spellings of a key the same, such as 4, 4.0 and a word for 4."""
    if not isinstance(cell, str):
        return cell
    written = parse_number(cell)
    if written and not written.is_ambiguous:
        return float(next(iter(written.readings.values())))
    label = normal_label(cell)
    return next((value for word, value in column.words.items() if normal_label(word) == label), label)
