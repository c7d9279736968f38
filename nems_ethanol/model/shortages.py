"""Why demand for ethanol went unmet."""

from collections.abc import Iterator

import numpy as np

from nems_ethanol.core.axes import Axis
from nems_ethanol.core.market import Solution
from nems_ethanol.core.named_arrays import Array
from nems_ethanol.core.part import Part
from nems_ethanol.model.limits import is_regional

SMALLEST_SHORTAGE_MGAL = 1e-6

part = Part()


@part.output("text")
def shortage_cause(run: Solution) -> Array:
    """The limits that stood in the way, or "" where nothing was short."""
    unmet = run.output("unmet_mgal")
    years, divisions = unmet.axes
    causes = np.full(unmet.values.shape, "", dtype=object)
    for row, column in np.argwhere(unmet.values > SMALLEST_SHORTAGE_MGAL):
        causes[row, column] = "; ".join(_causes(run, years.labels[row], divisions.labels[column]))
    return Array(causes.astype(str), unmet.axes)


def _causes(run: Solution, year: int, division: int) -> list[str]:
    # A limit that causes a shortage is worth about the penalty, far more than any that merely raises cost.
    scarce = run.case.settings.shortage_usd_per_gal / 2
    if run.delivered_price.sel(year=year, division=division) < scarce:
        return ["the blend limits allow less ethanol than the floor requires"]
    inbound = run.axis("link").subset("inbound", destination=division)
    if not len(inbound):
        return ["no link reaches the division"]
    causes = []
    if (run.link_shadow_price.sel(year=year).along(inbound) > scarce).values.any():
        causes.append("links into the division are full or shut")
    return [*causes, *_supply_causes(run, year, inbound, scarce)] or [
        "no more supply is offered below the shortage penalty"
    ]


def _supply_causes(run: Solution, year: int, inbound: Axis, scarce: float) -> Iterator[str]:
    def at_a_supplier(condition: Array) -> bool:
        short_too = (condition & (run.plant_gate_price > scarce)).sel(year=year)
        return bool(short_too.along(inbound, "origin").values.any())

    for limit in run.limits:
        if limit.is_cap and not is_regional(limit) and at_a_supplier(limit.price > scarce):
            yield f"the national {limit.title.lower()} binds"
    idle = run.step_quantity_mgal - run.step_production_mgal > SMALLEST_SHORTAGE_MGAL
    if at_a_supplier(idle & (run.step_price > scarce)):
        yield "idle plants cost more than the shortage penalty"
    elif feedstocks := [
        name
        for name in run.axis("feedstock")
        if at_a_supplier(run.growth_shadow_price.sel(feedstock=name) > scarce)
    ]:
        yield f"plants within reach are at capacity, and {' and '.join(feedstocks)} growth limits bind"
