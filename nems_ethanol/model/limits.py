"""The parts' mandates, floors and caps, gathered for the tables, the report and the audit."""

from collections.abc import Iterable
from functools import partial

import numpy as np

from nems_ethanol.core.axes import simple_axis
from nems_ethanol.core.case import Source
from nems_ethanol.core.market import Solution
from nems_ethanol.core.named_arrays import Array, as_array
from nems_ethanol.core.part import PRICE, TEXT, VOLUME, Limit, Part
from nems_ethanol.errors import InputError, Problem

# The unit of a figure that differs from limit to limit.
OWN_UNIT = "the limit's unit"
PUBLISHED = "published"

part = Part()
part.term("limits", "result", "`Limit`", "A mandate, floor or cap, or several")


@part.result()
def limits(run: Solution) -> list[Limit]:
    found = [each for term in run.terms("limits") for each in ([term] if isinstance(term, Limit) else term)]
    names = [limit.name for limit in found]
    if repeated := [name for name in names if names.count(name) > 1]:
        message = f"Two limits are called '{repeated[0]}'."
        raise InputError(Problem(message, "Rename the mandate or feedstock.", "case.toml"))
    return found


def is_regional(limit: Limit) -> bool:
    return any("division" in axis.keys for axis in limit.level.axes)


def basis_of(sources: Iterable[Source], table: str) -> str:
    """Whether a table's figures are assumed, by its sources. One with no source counts as assumed."""
    assumed = {source.kind in ("assumed", "unstated") for source in sources if source.table == table}
    return PUBLISHED if assumed == {False} else "partly assumed" if False in assumed else "assumed"


def _field(run: Solution, limit: Limit, name: str) -> Array:
    """The columns in gallons are blank for a limit in another unit."""
    if name in _IN_GALLONS:
        field, otherwise = _IN_GALLONS[name]
        return as_array(getattr(limit, field) if limit.unit == VOLUME else otherwise)
    return as_array(basis_of(run.case.sources, limit.table) if name == "basis" else getattr(limit, name))


@part.result()
def limits_by_reach(run: Solution) -> dict[str, list[Limit]]:
    regional = [limit for limit in run.limits if is_regional(limit)]
    return {"regional": regional, "national": [limit for limit in run.limits if not is_regional(limit)]}


def _gathered(run: Solution, name: str, reach: str) -> Array:
    chosen = run.limits_by_reach[reach]
    place = ("division",) if reach == "regional" and _UNITS[name] != TEXT else ()
    axes = run.axes(("year", *place))
    fields = (_field(run, limit, name) for limit in chosen)
    values = [(each.by(*place) if each.axes else each).over(axes).values for each in fields]
    return Array(np.stack(values, -1), (*axes, simple_axis(f"{reach}_limit", [each.name for each in chosen])))


_IN_GALLONS = {
    "limit_mgal": ("level", np.nan),
    "volume_mgal": ("amount", np.nan),
    "buyout_mgal": ("buyout", 0.0),
}
_UNITS = dict.fromkeys(_IN_GALLONS, VOLUME) | {"price": PRICE}
_UNITS |= dict.fromkeys(("level", "amount", "buyout"), OWN_UNIT)
_UNITS |= dict.fromkeys(("unit", "price_unit", "sense", "basis"), TEXT)
for _prefix, _reach in (("policy", "national"), ("regional", "regional")):
    for _name, _unit in _UNITS.items():
        part.publish(f"{_prefix}_{_name}", _unit, None, partial(_gathered, name=_name, reach=_reach))
