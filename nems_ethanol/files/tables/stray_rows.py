"""Rows of totals, units or notes among the data, named as such in place of the faults of their cells."""

import re
from collections.abc import Sequence

from nems_ethanol.errors import Problem
from nems_ethanol.files.tables.columns import Column, normal_label, shown
from nems_ethanol.files.tables.grid import Cell, Row, is_blank
from nems_ethanol.files.tables.header import Header
from nems_ethanol.files.tables.layout import SOURCE, is_number

_TOTAL = re.compile(r"(grand_)?((sub)?totals?|sum|average|mean):?|all_(divisions|regions|years)")
_NATION = re.compile(r"u\.?s\.?a?\.?|united_states|nation(al)?")
_UNIT = re.compile(r"[$%/]|\b(per|percent|million|billion|thousand|dollars|cents|gal|gallons|btu|units?)\b")
_NO_DATA = ("n/a", "#n/a")


def total_fault(text: str, is_name: bool) -> tuple[str, str] | None:
    """A message and a mend, if a label stands for a total of other rows.

    Where a name is wanted the word must stand alone, since `rfs_total` is one.
    """
    label = normal_label(text)
    words = [label] if is_name else [label, *label.split("_")]
    if not (any(map(_TOTAL.fullmatch, words)) or _NATION.fullmatch(label)):
        return None
    return (
        f"This is a totals row ('{shown(text)}'), and the table lists only the parts.",
        "If the other rows add up to it, leave it out of a copy of the file. If it is all that you have, "
        "give it in a scenario with no division and `share = true`.",
    )


def stray_row(row: Row, header: Header, columns: Sequence[Column], file: str) -> Problem | None:
    """What a faulty row really is, if it is not data."""
    number, cells = row
    positions = {column.name: header.named[column.name] for column in columns if column.name in header.named}
    filled = {at: cell for at, cell in enumerate(cells) if not is_blank(cell) and at != positions.get(SOURCE)}
    texts = [cell for cell in filled.values() if isinstance(cell, str) and not is_number(cell)]
    values = [positions[each.name] for each in columns if each.kind == "number" and each.name in positions]
    values += header.years.values()
    under_values: list[Cell] = [filled[at] for at in values if at in filled]

    if any(map(is_number, under_values)):
        names = {positions.get(column.name) for column in columns if column.kind == "text"}
        faults = (total_fault(cell, at in names) for at, cell in filled.items() if isinstance(cell, str))
        if fault := next(filter(None, faults), None):
            return Problem(*fault, file, number)
        if len(under_values) == len(filled) and positions.keys() & {"year", "division"}:
            message = "The row has figures and no keys, as a totals row does."
            return Problem(
                message, "Fill in its keys, or leave a total out of a copy of the file.", file, number
            )
        return None
    units = [text for text in texts if text in under_values and text.strip().lower() not in _NO_DATA]
    if len(texts) == len(filled) and (unit := next(filter(_is_unit, units), None)):
        wanted = ", ".join(f"{each.name} in {each.unit}" for each in columns if each.unit)
        mend = f"See that the figures are in the table's units{f' ({wanted})' if wanted else ''}."
        message = f"This is a row of units ('{shown(unit)}'), and it converts nothing."
        return Problem(message, f"{mend} Then move it above the header.", file, number)
    if len(filled) == len(texts) == 1 and not under_values and len(texts[0].split()) > 3:
        message = f"This is a note ('{shown(texts[0])}') among the data."
        return Problem(message, "Move it above the header.", file, number)
    return None


def _is_unit(text: str) -> bool:
    return bool(_UNIT.search(text[:200].lower().replace("mgal", "gal").replace("mmbtu", "btu")))
