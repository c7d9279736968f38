"""Whether a table has a value in every cell. It is asked after the changes, which may fill the gaps."""

import numpy as np

from nems_ethanol.case.tables.frame import Frame
from nems_ethanol.case.tables.records import SCHEDULE
from nems_ethanol.core.case import Table
from nems_ethanol.core.checks import label_text, year_spans
from nems_ethanol.errors import Problem


def coverage_problems(table: Table, frame: Frame) -> list[Problem]:
    if table.name == SCHEDULE:
        mend = "Add its schedule; one row with a quantity of 0 says that it has no biomass."
        lacking = sorted(set(frame.labels["division"]) - set(table.labels("division")))
        places = (label_text(frame.vocabulary.divisions, "division", each) for each in lacking)
        return [
            Problem(f"There are no rows for {each}.", mend, table.file, column="division") for each in places
        ]
    gaps = {name: np.isnan(array) for name, array in table.columns.items()}
    if not any(each.any() for each in gaps.values()):
        return []
    needed = [gaps[value.name] for value in table.spec.values if value.default is None]
    no_row = np.all(needed, axis=0) if needed else np.any(list(gaps.values()), axis=0)
    if no_row.all():
        return [Problem("The table has no rows for the run.", "Add them below the header.", table.file)]
    problems = _missing(table, no_row, frame, "row", "rows")
    for name, missing in gaps.items():
        problems += _missing(table, missing & ~no_row, frame, name, f"values of {name}")
    return problems


def _missing(table: Table, cells: np.ndarray, frame: Frame, one: str, many: str) -> list[Problem]:
    """Whole labels first, then whole years, and then the cells that those leave unexplained."""
    spec, years, left = table.spec, np.array(frame.years), cells.copy()
    problems = []
    for key in spec.keys:
        labels = np.array(table.labels(key))
        for label in dict.fromkeys(table.labels(key)):
            if not cells.all() and cells[:, labels == label].all():
                place = label_text(frame.vocabulary.divisions, key, label)
                problems.append(
                    Problem(f"There are no {many} for {place}.", "Add them.", table.file, column=key)
                )
                left[:, labels == label] = False
    if (absent := cells.all(axis=1)).any():
        spans = year_spans(years[absent].tolist())
        message = f"The run covers {year_spans(frame.years)}, but there are no {many} for {spans}."
        mend = "Add them." if absent.all() else "Add them, or change first_year or last_year."
        problems.append(Problem(message, mend, table.file, column="year" if one == "row" else one))
        left[absent] = False
    # A gap that all divisions share is one gap, as it is in a file with no division column.
    by_division = left.reshape(len(years), *table.shape)
    shared = (
        spec.keys[:1] == ("division",) and len(spec.keys) > 1 and (by_division == by_division[:, :1]).all()
    )
    for position in np.flatnonzero(left.any(axis=0)):
        pairs = list(zip(spec.keys, table.items[position], strict=True))[int(shared) :]
        what = ", ".join(label_text(frame.vocabulary.divisions, *pair) for pair in pairs)
        when = "" if cells[:, position].all() else f" in {year_spans(years[left[:, position]].tolist())}"
        problems.append(Problem(f"There is no {one} for {what}{when}.", "Add it.", table.file))
    return list(dict.fromkeys(problems))
