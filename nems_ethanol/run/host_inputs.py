"""A host model's figures for one year, made into changes of the case's tables."""

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from nems_ethanol.case.changes import Change, apply_change
from nems_ethanol.case.changes.apply import Edit
from nems_ethanol.case.changes.doubts import doubts
from nems_ethanol.case.changes.effects import Difference
from nems_ethanol.case.consistency import consistency_problems
from nems_ethanol.case.tables.frame import Frame
from nems_ethanol.case.tables.regions import regions_of
from nems_ethanol.case.tables.unusual import unusual_values
from nems_ethanol.core.case import Case, Source
from nems_ethanol.core.market import Market
from nems_ethanol.core.schema import Value
from nems_ethanol.errors import InputError, Problem
from nems_ethanol.model.demand.drivers import ELASTICITIES
from nems_ethanol.model.demand.drivers import TABLE as DRIVERS
from nems_ethanol.model.farms.corn_balance import harvest_price_ratios
from nems_ethanol.model.parts import PARTS

# One number for all divisions, one for each in order, or some by number or name.
ByDivision = ArrayLike | Mapping[Any, float]

# Listed among the case's scenarios, so that a run with a host's inputs is not taken for the plain case.
HOST = "host"
_TARGETS = {
    "energy_prices": ("energy_prices", "usd_per_mmbtu"),
    "gasoline_price": ("gasoline_prices", "usd_per_gal"),
    "gasoline_demand_mgal": ("gasoline_demand", "demand_mgal"),
    "biomass_price": ("biomass_market", "fixed_usd_per_mmbtu"),
    "corn_price": ("corn_market", "usd_per_bu"),
    "inflation_percent": ("macro", "price_index"),
    "baa_yield_percent": ("macro", "baa_yield_percent"),
    "treasury_yield_percent": ("macro", "treasury_yield_percent"),
}
_HOW_TO_SHARE = "One number is for each division. Give each its own, in order or as a mapping by division."
# No table has this column, so no table's range checks it. The range is an assumption.
_INFLATION = Value("inflation_percent", "percent", usual=(0.1, 20), if_low="fractions")


def with_host_inputs(case: Case, year: int, given: Mapping[str, Any]) -> Case:
    """The case with `year` changed by the arguments of `Stepper.solve`, or `case` itself if none is given."""
    inputs: list[tuple[str, str, dict[str, Any], Any]] = [
        (name, name, {}, values) for name, values in given.items() if name != "energy_prices"
    ]
    problems, fuels = [], given["energy_prices"]
    if hasattr(fuels, "items"):
        inputs += [("energy_prices", f"energy_prices[{f!r}]", {"fuel": str(f)}, v) for f, v in fuels.items()]
    elif fuels is not None:
        mend = "Give a mapping such as {'natural_gas': 4.5}."
        problems.append(Problem("The prices name no fuel.", mend, "energy_prices"))

    changed, sources = case, []
    for name, place, where, values in inputs:
        if values is None:
            continue
        sources.append(Source(_TARGETS[name][0], "unstated", f"A host model gave {place}."))
        try:
            changed = _applied(changed, list(_changes(changed, year, name, place, where, values)), place)
            if name == "inflation_percent":
                changed = _warned(changed, _odd_inflation(_number(values, place), place))
        except InputError as error:
            problems += error.problems
    if problems or (changed is not case and (problems := consistency_problems(changed))):
        raise InputError(*problems)
    if changed is case:
        return case
    # A likely mistake of units should reach the host now, and not only the stored results.
    for warning in dict.fromkeys(changed.warnings[len(case.warnings) :]):
        warnings.warn(str(warning), stacklevel=3)
    return replace(
        changed,
        scenarios=case.scenarios if HOST in case.scenarios else (*case.scenarios, HOST),
        sources=tuple(dict.fromkeys((*case.sources, *sources))),
        warnings=tuple(dict.fromkeys(changed.warnings)),
    )


def _applied(case: Case, changes: Sequence[Change], place: str) -> Case:
    """With the warnings that a scenario would draw. One argument's changes are judged together."""
    changed = case
    for change in changes:
        changed = apply_change(changed, change, place)
    if not changes or changes[0].table not in case.tables:
        return changed
    edit, table = Edit(changes[0], place), changes[0].table
    difference = Difference(case[table], changed[table])
    return _warned(changed, doubts(edit, difference, Frame.of(case), True, _HOW_TO_SHARE))


def _odd_inflation(percent: float, place: str) -> Iterator[Problem]:
    for _, message, mend in unusual_values(np.array([percent]), _INFLATION, (), 1.0):
        yield Problem(message, mend, place)


def _warned(case: Case, problems: Iterable[Problem]) -> Case:
    return replace(case, warnings=(*case.warnings, *problems))


def _changes(
    case: Case, year: int, name: str, place: str, where: dict[str, Any], values: Any
) -> Iterator[Change]:
    table, column = _TARGETS[name]
    target: dict[str, Any] = {"table": table, "column": column, "where": where}
    if name == "inflation_percent":
        # Later years keep their own inflation, from the new level.
        level = (1 + _number(values, place) / 100) / (1 + case.inflation[case.years.index(year)])
        yield Change(**target, from_year=year, scale=level)
    elif name == "corn_price":
        # It is the price at the baseline's use, whatever the case's own harvests would make of that.
        ratio = max(round(harvest_price_ratios(case)[case.years.index(year)], 3), 0.001)
        yield Change(**target, years=(year,), set=_number(values, place) / ratio)
    elif "division" not in case[table].spec.keys:
        yield Change(**target, years=(year,), set=_number(values, place))
    else:
        # The host's drivers have answered the price already.
        is_held = name == "gasoline_demand_mgal" and _drivers_respond(case, year)
        for divisions, value in _by_division(case, values, place):
            yield Change(**target, years=(year,), divisions=divisions, set=_number(value, place))
            for each in ELASTICITIES if is_held else ():
                yield Change(table=DRIVERS, column=each, years=(year,), divisions=divisions, set=0.0)


def _drivers_respond(case: Case, year: int) -> bool:
    return (
        DRIVERS in case.tables and Market(case, PARTS).total("gasoline_response").sel(year=year).values.any()
    )


def _by_division(case: Case, values: Any, place: str) -> list[tuple[tuple[str] | None, Any]]:
    if isinstance(values, xr.DataArray):
        # A solve's own results have an axis of one year.
        values = values.squeeze(
            [dim for dim, size in values.sizes.items() if size == 1 and dim != "division"]
        )
        values = (
            values.to_series() if values.dims == ("division",) == tuple(values.indexes) else values.values
        )
    if hasattr(values, "items"):
        return [((str(division),), value) for division, value in values.items()]
    array = np.asarray(values, dtype=object)
    if array.ndim == 0:
        return [(None, values)]
    # A host that has Census Divisions can give those to a case by state.
    for numbers in (case.labels["division"], regions_of(case.divisions).members):
        if numbers and array.shape == (len(numbers),):
            return [((str(number),), value) for number, value in zip(numbers, array, strict=True)]
    mend = f"Give one number, {len(case.divisions)} in order of division, or a mapping by division."
    raise InputError(Problem(f"The values have the shape {array.shape}.", mend, place))


def _number(value: Any, place: str) -> float:
    cells = np.asarray(value, dtype=object)
    number = cells.item() if cells.size == 1 else None
    is_number = isinstance(number, int | float | np.integer | np.floating) and not isinstance(number, bool)
    if not (is_number and abs(number) < 1e15):  # type: ignore[arg-type]
        raise InputError(Problem(f"{str(value)[:60]!r} does not fit.", "Give one finite number.", place))
    return float(cells.item())
