"""Why demand for ethanol went unmet."""

from collections.abc import Callable

import numpy as np

from nems_ethanol.core.market import Solution
from nems_ethanol.core.named_arrays import Array
from nems_ethanol.core.part import TEXT, Part
from nems_ethanol.model.limits import is_regional

SMALLEST_SHORTAGE_MGAL = 1e-6

part = Part()


@part.output(TEXT)
def shortage_cause(run: Solution) -> Array:
    """The limits that stood in the way, or "" where nothing was short."""
    unmet = run.output("unmet_mgal")
    (years, divisions), causes = unmet.axes, np.full(unmet.values.shape, "", dtype=object)
    if len(cells := np.argwhere(unmet.values > SMALLEST_SHORTAGE_MGAL)):
        explain = _explainer(run)
        for row, column in cells:
            causes[row, column] = explain(years.labels[row], divisions.labels[column])
    return Array(causes.astype(str), unmet.axes)


def _explainer(run: Solution) -> Callable[[int, int], str]:
    """Tests each cause once for all years and divisions."""
    # A limit that causes a shortage is worth about the penalty, far more than any that merely raises cost.
    scarce, links = run.case.settings.shortage_usd_per_gal / 2, run.axis("link")

    def at_a_supplier(condition: Array) -> Array:
        short_too = (condition & (run.plant_gate_price > scarce)).by("division")
        return short_too.along(links, "origin").by("destination") > 0

    limits = {
        "links into the division are full or shut": (run.link_shadow_price > scarce).by("destination") > 0
    }
    for limit in run.limits:
        if limit.sense == "at most" and not is_regional(limit):
            limits[f"the national {limit.title.lower()} binds"] = at_a_supplier(limit.price > scarce)
    idle = run.step_quantity_mgal - run.step_production_mgal > SMALLEST_SHORTAGE_MGAL
    too_dear = at_a_supplier(idle & (run.step_price > scarce))
    growth = {
        name: at_a_supplier(run.growth_shadow_price.sel(feedstock=name) > scarce)
        for name in run.axis("feedstock")
    }

    too_late = at_a_supplier((run.growth_shadow_price - run.growth_row_price).by("division") > scarce)

    def explain(year: int, division: int) -> str:
        def holding(conditions: dict[str, Array]) -> list[str]:
            return [text for text, holds in conditions.items() if holds.sel(year=year, division=division)]

        if run.delivered_price.sel(year=year, division=division) < scarce:
            return "the blend limits allow less ethanol than the floor requires"
        if division not in links["destination"]:
            return "no link reaches the division"
        causes = holding(limits)
        if too_dear.sel(year=year, division=division):
            causes.append("idle plants cost more than the shortage penalty")
        elif too_late.sel(year=year, division=division):
            causes.append("plants within reach are at capacity, and no more were ordered in time")
        elif names := holding(growth):
            feedstocks = " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
            causes.append(f"plants within reach are at capacity, and {feedstocks} growth limits bind")
        return "; ".join(causes) or "no more supply is offered below the shortage penalty"

    return explain
