"""Rows with the same keys. A register's are plants, and add up. Any other table gives each cell once."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from nems_ethanol.case.tables.frame import Findings
from nems_ethanol.case.tables.records import SCHEDULE, Rows
from nems_ethanol.errors import Problem


def without_repeats(rows: Rows, findings: Findings) -> Rows:
    prices = [rows.values["usd_per_mmbtu"].tolist()] if rows.spec.name == SCHEDULE else []
    groups: dict[tuple[object, ...], list[int]] = defaultdict(list)
    for position, _, *labels in zip(
        range(len(rows)), rows.numbers, *rows.keys.values(), *prices, strict=True
    ):
        groups[tuple(labels)].append(position)
    repeated = [members for members in groups.values() if len(members) > 1]
    if not repeated:
        return rows
    if rows.spec.is_register:
        _report_copies(rows, repeated, findings)
        totals = {
            name: np.array([np.nansum(array[members]) for members in groups.values()])
            for name, array in rows.values.items()
        }
        return replace(rows.only([members[0] for members in groups.values()]), values=totals)
    given = ~np.isnan(np.column_stack([np.full(len(rows), np.nan), *rows.values.values()]))
    dropped = set()
    for members in repeated:
        for count, later in enumerate(members):
            # Rows of a change may give one row's cells between them.
            first = next((each for each in members[:count] if (given[each] & given[later]).any()), None)
            if first is not None:
                dropped.add(later)
                same = _content(rows, first)[:-1] == _content(rows, later)[:-1]
                combine = "Combine the two, by their sum or their mean, or correct the keys of one."
                mend = "The two agree, so one is enough." if same else combine
                findings.problems.append(_duplicate(rows, first, later, mend))
    return rows.only([position for position in range(len(rows)) if position not in dropped])


def _report_copies(rows: Rows, repeated: list[list[int]], findings: Findings) -> None:
    """Rows that are alike in every cell are twin plants, or one row pasted twice."""
    lists_plants = any(len({_content(rows, each) for each in members}) > 1 for members in repeated)
    for members in repeated:
        seen: dict[tuple[object, ...], int] = {}
        for position in members:
            first = seen.setdefault(_content(rows, position), position)
            if first != position and (lists_plants or not rows.sources[position]):
                mend = "Both are counted. If they are two plants, name each under `source`."
                findings.warnings.append(_duplicate(rows, first, position, mend))
            elif first != position:
                mend = "If they are two plants, name each under `source`. If not, one row is enough."
                findings.problems.append(_duplicate(rows, first, position, mend))


def _content(rows: Rows, position: int) -> tuple[object, ...]:
    figures = (repr(array[position]) for array in rows.values.values())
    return (*figures, rows.dollar_years[position], rows.sources[position])


def _duplicate(rows: Rows, first: int, later: int, mend: str) -> Problem:
    what = ", ".join(f"{key} {labels[later]}" for key, labels in rows.keys.items())
    message = f"This is a duplicate of row {rows.numbers[first]}" + (f" ({what})." if what else ".")
    return Problem(message, mend, rows.file, rows.numbers[later], ", ".join(rows.keys) or None)
