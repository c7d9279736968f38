"""One change to a case's table: set, scale or add, or lay new rows over it."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, PlainValidator, model_validator

from nems_ethanol.arrays import Floats
from nems_ethanol.case.resolve import Frame, no_index, resolve
from nems_ethanol.case.rows import SCHEDULE, Findings, Vocabulary, read_rows, unusual_values
from nems_ethanol.core.case import Case, Table
from nems_ethanol.core.checks import year_spans
from nems_ethanol.core.schema import DIVISION_KEYS, NOMINAL, Label, Value
from nems_ethanol.core.settings import Year
from nems_ethanol.errors import InputError, Problem, suggest
from nems_ethanol.files.settings import Settings
from nems_ethanol.model.parts import TABLES


def _read_amount(written: Any) -> float | dict[int, float]:
    if isinstance(written, dict) and written:
        if not all(str(year).isdecimal() and 1900 <= int(year) <= 2300 for year in written):
            raise ValueError("A path's keys are years. Write it as { 2030 = 1.1, 2040 = 1.3 }.")
        return dict(sorted((int(year), _read_number(number)) for year, number in written.items()))
    return math.inf if written == "unlimited" else _read_number(written)


def _read_number(written: Any) -> float:
    if (
        isinstance(written, bool)
        or not isinstance(written, int | float | np.number)
        or not -1e15 < written < 1e15
    ):
        raise ValueError(
            f"{str(written)[:60]!r} is not a number. Write one with a decimal point and no unit."
        )
    return float(written)


Amount = Annotated[float | dict[int, float], PlainValidator(_read_amount)]


class Target(Settings):
    """The cells of one table that a change applies to."""

    table: str
    column: str | None = None
    years: tuple[Year, ...] | None = None
    from_year: Year | None = None
    to_year: Year | None = None
    divisions: tuple[Label, ...] | None = None
    where: dict[str, Label | tuple[Label, ...]] = Field(default_factory=dict)
    dollar_year: Year | Literal["nominal"] | None = None
    source: str = ""


class Change(Target):
    """An amount is a number, or a path by year that is interpolated and held outside its years."""

    set: Amount | None = None
    scale: Amount | None = None
    add: Amount | None = None
    file: str | None = None
    rows: tuple[dict[str, Any], ...] | None = None

    @model_validator(mode="after")
    def _does_one_thing(self) -> Self:
        if sum(part is not None for part in (self.set, self.scale, self.add, self.file, self.rows)) != 1:
            raise ValueError(
                "A change does one thing. Give it exactly one of set, scale, add, file and rows."
            )
        if math.inf in (self.scale, self.add):
            raise ValueError('"unlimited" can only be set. Use set, or give a number.')
        if (self.file or self.rows) and (self.column or self.divisions or self.where or self.dollar_year):
            raise ValueError("Rows say where they apply. Leave out column, divisions, where and dollar_year.")
        return self


def apply_change(case: Case, change: Change, place: str, beside: Path | None = None) -> Case:
    """The case with one change made. `place` names the change in messages; files are found from `beside`."""
    if change.table not in TABLES:
        raise InputError(
            Problem(f"There is no table '{change.table}'.", suggest(change.table, TABLES), place)
        )
    table = case.table_or_default(TABLES[change.table])
    years = _selected_years(case, change, place)
    findings = Findings()
    if not years.any():
        message = f"The change falls outside the run ({year_spans(case.years)}), so it does nothing."
        findings.warnings.append(Problem(message, "Check its years.", place))
    if change.file is None and change.rows is None:
        if change.table not in case.tables and not table.is_whole:
            mend = "Give its rows with `file` or `rows`, or add it to the case's folder."
            raise InputError(Problem(f"The case has no {change.table} table.", mend, place))
        table = _recalculate(case, table, change, years, place, findings)
    else:
        origin = (beside or Path()) / change.file if change.file is not None else (place, change.rows or ())
        rows = read_rows(table.spec, origin, Vocabulary(case.labels, case.divisions), findings, partial=True)
        patch = resolve(rows, frame_of(case), findings, partial=True)
        if findings.problems:
            raise InputError(*findings.problems)
        table = overlay(table, patch, years, place)
    return replace(case.with_table(table), warnings=(*case.warnings, *findings.warnings))


def frame_of(case: Case) -> Frame:
    return Frame(case.years, case.settings.dollar_year, case.price_index, case.labels)


def _selected_years(case: Case, change: Change, place: str) -> NDArray[np.bool_]:
    if TABLES[change.table].years == "none" and (
        change.years or change.from_year or change.to_year
        or any(isinstance(amount, dict) for amount in (change.set, change.scale, change.add))
    ):  # fmt: skip
        raise InputError(
            Problem(f"The {change.table} table does not vary by year.", "Leave out the years.", place)
        )
    years = np.array(case.years)
    chosen = (years >= (change.from_year or 0)) & (years <= (change.to_year or math.inf))
    return chosen if change.years is None else chosen & np.isin(years, change.years)


def _selected_items(case: Case, table: Table, change: Change, place: str) -> NDArray[np.bool_]:
    vocabulary = Vocabulary(case.labels, case.divisions).of(table.spec)
    filters: list[tuple[tuple[str, ...], Any]] = [((key,), written) for key, written in change.where.items()]
    if change.divisions is not None:
        # A link belongs to the divisions at both of its ends.
        ends = tuple(key for key in table.spec.keys if key in DIVISION_KEYS)
        filters.append((ends or ("division",), change.divisions))
    chosen = np.ones(len(table.items), dtype=bool)
    for keys, written in filters:
        if keys[0] not in table.spec.keys:
            message = f"The {table.name} table has no key '{keys[0]}'."
            raise InputError(Problem(message, suggest(keys[0], table.spec.keys), place))
        wanted = set()
        for each in written if isinstance(written, tuple) else (written,):
            label = vocabulary.find(keys[0], each)
            if label is None:
                raise InputError(Problem(*vocabulary.unknown(keys[0], each), place))
            if keys[0] not in case.labels and label not in table.labels(keys[0]):
                mend = suggest(each, dict.fromkeys(table.labels(keys[0])))
                raise InputError(Problem(f"The {table.name} table has no {keys[0]} '{each}'.", mend, place))
            wanted.add(label)
        chosen &= np.any([[label in wanted for label in table.labels(key)] for key in keys], axis=0).astype(
            bool
        )
    if filters and not chosen.any():
        message = f"No row of the {table.name} table matches."
        raise InputError(Problem(message, "Widen the selection, or add the row with `rows`.", place))
    return chosen


def _selected_column(table: Table, change: Change, place: str) -> Value:
    names = [value.name for value in table.spec.values]
    if change.column is None and len(names) > 1:
        message = f"The {table.name} table has several columns."
        raise InputError(Problem(message, f"Name one of: {', '.join(names)}.", place))
    if change.column not in (None, *names):
        message = f"The {table.name} table has no column '{change.column}'."
        raise InputError(Problem(message, suggest(change.column, names), place))
    return table.spec.value(change.column or names[0])


def _recalculate(
    case: Case, table: Table, change: Change, years: NDArray[np.bool_], place: str, findings: Findings
) -> Table:
    value = _selected_column(table, change, place)
    cells = years[:, None] & _selected_items(case, table, change, place)
    amount = next(part for part in (change.set, change.scale, change.add) if part is not None)
    if isinstance(amount, dict):
        path = np.interp(case.years, list(amount), list(amount.values()))
    else:
        path = np.full(len(case.years), amount)
    old = table.columns[value.name]
    if change.scale is not None:
        new = np.where(path[:, None] == 0, 0.0, old) * path[:, None]  # Zero times unlimited is zero.
    else:
        path = path * _conversion(case, value, change, place)
        new = path[:, None] + (np.zeros_like(old) if change.add is None else old)

    changed = new[cells]
    for extreme in (changed.min(), changed.max()) if changed.size else ():
        if fault := value.fault(extreme):
            raise InputError(Problem(f"After this change, {fault[0]}", fault[1], place, column=value.name))
    for _, message, mend in unusual_values(changed, value):
        findings.warnings.append(Problem(message, mend, place, column=value.name))
    return replace(table, columns={**table.columns, value.name: np.where(cells, new, old)})


def _conversion(case: Case, value: Value, change: Change, place: str) -> Floats | float:
    if change.dollar_year is None:
        return 1.0
    written_in = NOMINAL if change.dollar_year == "nominal" else change.dollar_year
    frame = frame_of(case)
    try:
        return np.array([frame.conversion(value, written_in, year) for year in frame.years])
    except KeyError as error:
        raise InputError(Problem(*no_index(error.args[0]), place, key="dollar_year")) from None


def overlay(table: Table, patch: Table, years: NDArray[np.bool_], place: str) -> Table:
    """`table` with `patch`'s values in `years`. A list's new items are shut in the other years."""
    spec = table.spec
    if (
        spec.name == SCHEDULE
        and not years.all()
        and {item[:2] for item in patch.items} & {item[:2] for item in table.items}
    ):
        message = "New rows replace a resource's schedule in all years."
        raise InputError(Problem(message, "Leave out the change's years, and list years in the rows.", place))
    replaced = {item[:2] for item in patch.items} if spec.name == SCHEDULE else set()
    kept = [position for position, item in enumerate(table.items) if item[:2] not in replaced]
    old_items = [table.items[position] for position in kept]
    items = table.items if spec.layout == "grid" else tuple(sorted({*old_items, *patch.items}))
    place_of = {item: position for position, item in enumerate(items)}
    old, new = ([place_of[item] for item in each] for each in (old_items, patch.items))
    columns = {}
    for value in spec.values:
        array = np.full((len(years), len(items)), np.nan if value.default is None else value.default)
        given = patch.columns.get(value.name)
        if given is not None:
            array[:, new] = given
        if value.name == spec.switch:
            array[~years] = 0.0
        array[:, old] = table.columns[value.name][:, kept]
        if given is not None:
            array[:, new] = np.where(years[:, None] & ~np.isnan(given), given, array[:, new])
        if np.isnan(array).any():
            raise InputError(Problem(f"A new row of {spec.name} has no {value.name}.", "Add it.", place))
        columns[value.name] = array
    return replace(
        table, items=items, shape=table.shape if spec.layout == "grid" else (len(items),), columns=columns
    )
