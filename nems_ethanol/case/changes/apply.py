"""Reading a change's rows, and making the change."""

from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

from nems_ethanol.case.changes.amounts import recalculated
from nems_ethanol.case.changes.change import Change
from nems_ethanol.case.changes.patch import cleared, overlay, patch_of
from nems_ethanol.case.changes.schedule import overlay_schedule
from nems_ethanol.case.changes.selection import selected_items, selected_years
from nems_ethanol.case.tables.coverage import coverage_problems
from nems_ethanol.case.tables.frame import Findings, Frame
from nems_ethanol.case.tables.records import SCHEDULE, Rows
from nems_ethanol.case.tables.rows import Inline, read_rows
from nems_ethanol.core.case import Case, Table
from nems_ethanol.core.schema import TableSpec
from nems_ethanol.errors import InputError, Problem, suggest
from nems_ethanol.files.tables.header import name_key
from nems_ethanol.model.parts import TABLES
from nems_ethanol.model.register.plants import CAPACITY, capacity_of
from nems_ethanol.model.register.plants import TABLE as PLANTS


@dataclass(frozen=True)
class Edit:
    """A change with its rows read. `place` names it in messages, and `sources` are those of its rows."""

    change: Change
    place: str
    parts: tuple[Rows, ...] = ()
    sources: tuple[str, ...] = ()


def apply_change(case: Case, change: Change, place: str, beside: Path | None = None) -> Case:
    """The case with one table changed. No other follows it, even the price index, but the plants' sum."""
    spec, frame, findings = spec_of(change.table, place), Frame.of(case), Findings()
    edit = read_edit(change, place, beside, spec, frame, findings)
    table = edited(
        case.table_or_default(spec), edit, frame, findings, is_left_out=spec.name not in case.tables
    )
    if change.amount is None and (problems := coverage_problems(table, frame)):
        raise InputError(*(replace(problem, file=place) for problem in problems))
    case = case.with_table(table)
    if spec.name == PLANTS:
        case = case.with_table(capacity_of(case.tables, TABLES[CAPACITY], case.years[0]))
    return replace(case, warnings=(*case.warnings, *findings.warnings))


def spec_of(table: str, place: str) -> TableSpec:
    if table in ("divisions", "sources"):
        message = f"A scenario cannot change the {table}, which the other tables are written against."
        raise InputError(Problem(message, "Edit them in a copy of the case: `nems-ethanol init DIR`.", place))
    if table not in TABLES:
        raise InputError(Problem(f"There is no table '{table}'.", suggest(table, TABLES), place))
    return TABLES[table]


def read_edit(
    change: Change, place: str, beside: Path | None, spec: TableSpec, frame: Frame, findings: Findings
) -> Edit:
    """A file is found from `beside`. Raises InputError with the faults of the rows."""
    origins = _by_keys_given(change, place) if change.file is None else [(beside or Path()) / change.file]
    found = Findings(warnings=findings.warnings)
    readings = [read_rows(spec, origin, frame, found, True, change.written_in) for origin in origins]
    if found.problems:
        raise InputError(*found.problems)
    sources = dict.fromkeys(source for reading in readings for source in reading.sources)
    return Edit(change, place, tuple(reading.rows for reading in readings), tuple(sources))


def _by_keys_given(change: Change, place: str) -> list[Inline]:
    """A row with no year or division is for all of them. Such rows come first, and the others refine them."""
    groups = defaultdict(list)
    for number, row in enumerate(change.rows or (), 1):
        names = {name_key(str(key)) for key in row}
        groups["year" in names, "division" in names].append((row, number))
    return [Inline(place, *zip(*groups[keys], strict=True)) for keys in sorted(groups)]


def edited(table: Table, edit: Edit, frame: Frame, findings: Findings, is_left_out: bool = False) -> Table:
    """`is_left_out` says that `table` holds only the defaults of one that the case lacks."""
    change, place = edit.change, edit.place
    if change.amount is not None:
        if is_left_out and not table.is_whole:
            mend = "Give its rows with `file` or `rows`, or add it to the case's folder."
            raise InputError(Problem(f"The case has no {table.name} table.", mend, place))
        return recalculated(table, change, frame, place, findings)
    years, found = selected_years(table, change, frame, place), Findings(warnings=findings.warnings)
    patches = [patch_of(rows, table, change, years, frame, place, found) for rows in edit.parts if len(rows)]
    if found.problems:
        raise InputError(*found.problems)
    if change.replace:
        table = cleared(table, selected_items(table, change, frame, place), years, place)
    if change.replace or is_left_out:
        table = replace(
            table, file=edit.parts[0].file if edit.parts else place
        )  # Where a gap is to be mended.
    for patch in patches:
        if table.name == SCHEDULE:
            table = overlay_schedule(table, patch, place, findings, frame.vocabulary.divisions)
        else:
            table = overlay(table, patch, years, place)
    return table
