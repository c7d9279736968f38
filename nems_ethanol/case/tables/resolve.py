"""From checked rows to a Table: dollars converted and years filled in."""

from dataclasses import replace

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.case.tables.frame import Findings, Frame, no_index
from nems_ethanol.case.tables.records import SCHEDULE, Rows
from nems_ethanol.case.tables.schedule import resolve_schedule
from nems_ethanol.core.case import Item, Table, grid_of
from nems_ethanol.errors import Problem


def resolve(rows: Rows, frame: Frame, findings: Findings) -> Table:
    """A case's own table. A column that it leaves out has its default, and a row that it lacks is NaN."""
    table = resolve_given(rows, frame, findings)
    cells = (len(frame.years), len(table.items))
    defaults = {
        value.name: np.full(cells, value.default, dtype=float)
        for value in rows.spec.values
        if value.name not in table.columns
    }
    return replace(table, columns={**table.columns, **defaults}, listed_years=listed_years(rows, table.items))


def resolve_given(rows: Rows, frame: Frame, findings: Findings) -> Table:
    """Only the columns that the rows give, with NaN where they give nothing."""
    spec = rows.spec
    rows = in_case_dollars(_with_variants(rows, frame), frame, findings)
    if spec.name == SCHEDULE:
        return resolve_schedule(rows, frame, findings)
    groups = rows.series(_listed_keys(rows))
    items, shape = (
        grid_of(spec, frame.labels) if spec.layout == "grid" else (tuple(sorted(groups)), (len(groups),))
    )
    years, wanted = np.array(rows.keys["year"], dtype=int), np.array(frame.years)
    series = {
        group: {
            name: _fill(years[members], array[members], wanted, spec.years)
            for name, array in rows.values.items()
        }
        for group, members in groups.items()
    }
    columns = {name: np.full((len(frame.years), len(items)), np.nan) for name in rows.values}
    for position, group in enumerate(_groups_of(rows, items)):
        for name, array in series.get(group, {}).items():
            columns[name][:, position] = array
    return Table(spec, items, shape, columns, rows.file)


def _with_variants(rows: Rows, frame: Frame) -> Rows:
    """A technology's rows are also those of each variant that has none."""
    if not (variants := frame.variants_in(rows.spec)):
        return rows
    named = rows.keys["technology"]
    copies = [(at, each) for at, name in enumerate(named) for each in variants.get(str(name), ())]
    copies = [(at, each) for at, each in copies if each not in named]
    rows = rows.only([*range(len(rows)), *(at for at, _ in copies)])
    return replace(rows, keys={**rows.keys, "technology": [*named, *(each for _, each in copies)]})


def listed_years(
    rows: Rows, items: tuple[Item, ...], column: str | None = None
) -> dict[Item, frozenset[int]]:
    """The years that an interpolated table's rows list for each item, or in which they give it `column`."""
    if rows.spec.years != "interpolated" or "year" not in rows.keys:
        return {}
    if column is not None:
        rows = rows.only(np.flatnonzero(~np.isnan(rows.values[column])).tolist())
    years = rows.keys["year"]
    listed = {
        group: frozenset([int(years[member]) for member in members])
        for group, members in rows.series(_listed_keys(rows)).items()
    }
    groups = zip(items, _groups_of(rows, items), strict=True)
    return {item: listed[group] for item, group in groups if group in listed}


def _listed_keys(rows: Rows) -> list[str]:
    return [key for key in rows.spec.keys if key in rows.keys]


def _groups_of(rows: Rows, items: tuple[Item, ...]) -> list[Item]:
    """Each item without the keys that the rows leave out."""
    places = [rows.spec.keys.index(key) for key in _listed_keys(rows)]
    return [tuple([item[place] for place in places]) for item in items]


def in_case_dollars(rows: Rows, frame: Frame, findings: Findings) -> Rows:
    """With a year on every row, since nominal dollars make even a constant differ from year to year."""
    if "year" not in rows.keys:
        count = len(rows)
        rows = rows.only(list(range(count)) * len(frame.years))
        rows = replace(rows, keys={**rows.keys, "year": np.repeat(frame.years, count).tolist()})
    values = dict(rows.values)
    pairs = list(zip(rows.dollar_years, map(int, rows.keys["year"]), strict=True))
    first_rows = dict(zip(reversed(pairs), reversed(rows.numbers), strict=True))
    for value in rows.spec.values:
        if not (value.money and value.name in values):
            continue
        factors = dict.fromkeys(pairs, 1.0)
        lacking: dict[int, int] = {}
        for pair in factors:
            try:
                factors[pair] = frame.conversion(value, *pair)
            except KeyError as error:
                lacking.setdefault(error.args[0], first_rows[pair])
        # The macro table reports its own gaps in the run's years.
        findings.problems += [
            Problem(*no_index(year), rows.file, row, "dollar_year")
            for year, row in lacking.items()
            if frame.price_index and year not in (*frame.run, frame.dollar_year)
        ]
        values[value.name] = values[value.name] * np.array([factors[pair] for pair in pairs])
    return replace(rows, values=values, dollar_years=[None] * len(rows))


def _fill(listed: np.ndarray, values: Floats, wanted: np.ndarray, rule: str) -> Floats:
    given = ~np.isnan(values)
    listed, values = listed[given], values[given]
    if rule == "each" or not len(listed):
        filled = np.full(len(wanted), np.nan)
        filled[listed - wanted[0]] = values
        return filled
    unlimited = np.isinf(values)
    filled = np.interp(wanted, listed, np.where(unlimited, 0.0, values))
    return np.where(np.interp(wanted, listed, unlimited) > 0, np.inf, filled) if unlimited.any() else filled
