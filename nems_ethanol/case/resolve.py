"""From checked rows to a Table: dollars converted, years filled in, coverage checked."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.case.rows import SCHEDULE, Findings, Rows
from nems_ethanol.core.case import Item, Table, grid_of
from nems_ethanol.core.checks import year_spans
from nems_ethanol.core.schema import NOMINAL, Label, Value
from nems_ethanol.errors import Problem


@dataclass(frozen=True)
class Frame:
    """What every table is fitted to."""

    years: tuple[int, ...]
    dollar_year: int
    price_index: Mapping[int, float]
    labels: Mapping[str, tuple[Label, ...]]

    def conversion(self, value: Value, written_in: int | None, year: int) -> float:
        """The factor from the dollars written to the dollars kept. KeyError names a year with no index."""
        if value.money is None or written_in is None:
            return 1.0
        source = year if written_in == NOMINAL else written_in
        target = year if value.money == "nominal" else self.dollar_year
        return self.price_index[target] / self.price_index[source]


def no_index(year: int) -> tuple[str, str]:
    return (
        f"There is no price index for {year}.",
        f"Add {year} to the macro table, or use another dollar year.",
    )


def resolve(rows: Rows, frame: Frame, findings: Findings, partial: bool = False) -> Table:
    """The table for the run's years. What a `partial` table does not give is NaN."""
    spec = rows.spec
    if "year" not in rows.keys:
        rows = _repeat_by_year(rows, frame.years)
    values = _converted(rows, frame, findings)
    if spec.name == SCHEDULE:
        return _resolve_schedule(rows, values, frame, findings, partial)

    listed = [key for key in spec.keys if key in rows.keys]
    groups = _group(rows, listed)
    items, shape = (
        grid_of(spec, frame.labels) if spec.layout == "grid" else (tuple(sorted(groups)), (len(groups),))
    )
    years = np.array(rows.keys["year"], dtype=int)
    series = {
        group: {
            name: _fill(years[members], array[members], frame, spec.years) for name, array in values.items()
        }
        for group, members in groups.items()
    }
    columns = {name: np.full((len(frame.years), len(items)), np.nan) for name in values}
    missing: dict[Item, list[int]] = {}
    for position, item in enumerate(items):
        group = tuple(label for key, label in zip(spec.keys, item, strict=True) if key in listed)
        for name, array in series.get(group, {}).items():
            columns[name][:, position] = array
        if group not in groups:
            missing[group] = list(frame.years)
        elif spec.years == "each" and (gaps := set(frame.years) - set(years[groups[group]].tolist())):
            missing[group] = sorted(gaps)
    if not partial:
        if rows.all_read:
            findings.problems += _coverage_problems(rows, listed, missing, frame)
        for value in spec.values:
            columns.setdefault(value.name, np.full((len(frame.years), len(items)), value.default))
    return Table(spec, items, shape, columns, rows.file)


def _repeat_by_year(rows: Rows, years: tuple[int, ...]) -> Rows:
    # Nominal dollars make even a constant differ from year to year.
    count = len(years)
    keys = {key: labels * count for key, labels in rows.keys.items()}
    keys["year"] = [year for year in years for _ in rows.numbers]
    values = {name: np.tile(array, count) for name, array in rows.values.items()}
    return Rows(
        rows.spec, rows.file, rows.numbers * count, keys, values, rows.dollar_years * count, [], rows.all_read
    )


def _converted(rows: Rows, frame: Frame, findings: Findings) -> dict[str, Floats]:
    values = dict(rows.values)
    pairs = list(zip(rows.dollar_years, map(int, rows.keys["year"]), strict=True))
    for value in rows.spec.values:
        if not (value.money and value.name in values):
            continue
        factors: dict[tuple[int | None, int], float] = {}
        lacking: dict[int, int] = {}
        for row, (written_in, year) in zip(rows.numbers, pairs, strict=True):
            try:
                unused = rows.spec.years == "each" and not frame.years[0] <= year <= frame.years[-1]
                if (written_in, year) not in factors:
                    factors[written_in, year] = 1.0 if unused else frame.conversion(value, written_in, year)
            except KeyError as error:
                factors[written_in, year] = np.nan
                lacking.setdefault(error.args[0], row)
        # The macro table reports its own gaps in the run's years.
        findings.problems += [
            Problem(*no_index(year), rows.file, row, "dollar_year")
            for year, row in lacking.items()
            if frame.price_index and year not in (*frame.years, frame.dollar_year)
        ]
        values[value.name] = values[value.name] * np.array([factors[pair] for pair in pairs])
    return values


def _group(rows: Rows, keys: Sequence[str]) -> dict[Item, list[int]]:
    groups: dict[Item, list[int]] = defaultdict(list)
    for position in sorted(range(len(rows.numbers)), key=rows.keys["year"].__getitem__):
        groups[tuple(rows.keys[key][position] for key in keys)].append(position)
    return dict(groups)


def _fill(listed_years: np.ndarray, values: Floats, frame: Frame, rule: str) -> Floats:
    if rule == "each":
        return np.where(
            np.isin(frame.years, listed_years), np.interp(frame.years, listed_years, values), np.nan
        )
    unlimited = np.isinf(values)
    filled = np.interp(frame.years, listed_years, np.where(unlimited, 0.0, values))
    return np.where(np.interp(frame.years, listed_years, unlimited) > 0, np.inf, filled)


def _coverage_problems(
    rows: Rows, keys: list[str], missing: dict[Item, list[int]], frame: Frame
) -> list[Problem]:
    if not rows.numbers and missing:
        return [Problem("The table has no rows.", "Add them below the header.", rows.file)]
    problems = []
    for place, key in enumerate(keys if missing else ()):
        for label in sorted(set(frame.labels.get(rows.spec.axis_of(key), ())) - set(rows.keys[key])):
            problems.append(
                Problem(f"There are no rows for {key} {label}.", "Add them.", rows.file, column=key)
            )
            missing = {group: years for group, years in missing.items() if group[place] != label}
    absent = sorted(set(frame.years) - set(rows.keys["year"])) if rows.spec.years == "each" else []
    if absent:
        message = f"The run covers {year_spans(frame.years)}, but there are no rows for {year_spans(absent)}."
        mend = "Add them, or change first_year or last_year."
        problems.append(Problem(message, mend, rows.file, column="year"))
    for group, years in missing.items():
        if gaps := sorted(set(years) - set(absent)):
            what = ", ".join(f"{key} {label}" for key, label in zip(keys, group, strict=True))
            when = f" in {year_spans(gaps)}" if len(years) < len(frame.years) else ""
            problems.append(Problem(f"There is no row for {what}{when}.", "Add it.", rows.file))
    return problems


def _resolve_schedule(
    rows: Rows, values: dict[str, Floats], frame: Frame, findings: Findings, partial: bool
) -> Table:
    """Each resource's steps are the prices that any of its years lists; quantities are interpolated."""
    prices, quantities = np.round(values["usd_per_mmbtu"], 9), values["cumulative_tbtu"]
    years = np.array(rows.keys["year"], dtype=int)
    items: list[Item] = []
    step_prices, step_quantities = [], []
    for group, positions in sorted(_group(rows, ("division", "resource")).items()):
        members = np.array(positions)
        steps, listed = np.unique(prices[members]), np.unique(years[members])
        offered = np.empty((len(listed), len(steps)))
        for row, year in enumerate(listed):
            points = members[years[members] == year]
            points = points[np.argsort(prices[points])]
            for fall in np.flatnonzero(np.diff(quantities[points]) < 0):
                cheaper, dearer = points[fall : fall + 2]
                message = (
                    f"The schedule falls: {quantities[dearer]:g} TBtu here, but {quantities[cheaper]:g} "
                    f"at the lower price of row {rows.numbers[cheaper]}."
                )
                mend = "Quantities are cumulative, so make them rise with the price."
                findings.problems.append(
                    Problem(message, mend, rows.file, rows.numbers[dearer], "cumulative_tbtu")
                )
            offered[row] = np.r_[0.0, quantities[points]][
                np.searchsorted(prices[points], steps, side="right")
            ]
        items += [(*group, step + 1) for step in range(len(steps))]
        step_prices += steps.tolist()
        step_quantities += [np.interp(frame.years, listed, column) for column in offered.T]
    if rows.all_read and not partial:
        for division in sorted(set(frame.labels["division"]) - set(rows.keys["division"])):
            mend = "Add its schedule; one row with a quantity of 0 says that it has no biomass."
            findings.problems.append(
                Problem(f"There are no rows for division {division}.", mend, rows.file, column="division")
            )
    columns = {
        "usd_per_mmbtu": np.tile(np.array(step_prices, dtype=float), (len(frame.years), 1)),
        "cumulative_tbtu": np.array(step_quantities).reshape(len(items), len(frame.years)).T.copy(),
    }
    return Table(rows.spec, tuple(items), (len(items),), columns, rows.file)
