"""The parts' mandates, floors and caps, gathered for the tables and the report."""

from functools import partial

import numpy as np

from nems_ethanol.core.axes import simple_axis
from nems_ethanol.core.market import Solution
from nems_ethanol.core.named_arrays import Array, as_array
from nems_ethanol.core.part import PRICE, VOLUME, Limit, Part
from nems_ethanol.errors import InputError, Problem

part = Part()


@part.result()
def limits(run: Solution) -> list[Limit]:
    """Each term is one limit, or several."""
    found = [each for term in run.terms("limits") for each in ([term] if isinstance(term, Limit) else term)]
    names = [limit.name for limit in found]
    if repeated := [name for name in names if names.count(name) > 1]:
        message = f"Two limits are called '{repeated[0]}'."
        raise InputError(Problem(message, "Rename the mandate or feedstock.", "case.toml"))
    return found


def is_regional(limit: Limit) -> bool:
    return any("division" in axis.keys for axis in limit.level.axes)


def _gathered(run: Solution, field: str, regional: bool) -> Array:
    chosen = [limit for limit in run.limits if is_regional(limit) == regional]
    place = ("division",) if regional else ()
    axes = run.axes(("year", *place))
    values = [as_array(getattr(limit, field)) for limit in chosen]
    values = [(value.by(*place) if value.axes else value).over(axes) for value in values]
    names = simple_axis("regional_limit" if regional else "national_limit", [limit.name for limit in chosen])
    return Array(np.stack([value.values for value in values], axis=-1), (*axes, names))


def _publish(prefix: str, regional: bool) -> None:
    for field, name, unit in (
        ("level", "limit_mgal", VOLUME),
        ("volume", "volume_mgal", VOLUME),
        ("buyout", "buyout_mgal", VOLUME),
        ("price", "price", PRICE),
    ):
        part.publish(f"{prefix}_{name}", unit, None, partial(_gathered, field=field, regional=regional))


_publish("policy", regional=False)
_publish("regional", regional=True)
