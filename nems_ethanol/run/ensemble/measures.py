"""One projection, reduced to the variables that an ensemble keeps."""

from collections.abc import Mapping

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.core.case import Case
from nems_ethanol.core.checks import label_text
from nems_ethanol.core.market import Solution
from nems_ethanol.core.named_arrays import noted
from nems_ethanol.results.ensemble.variables import (
    AT_THE_PLANT,
    AT_THE_RETROFIT,
    CURVE_POINTS,
    PLANT_CREDITS,
    REACH,
    Kept,
    curve_price,
    curve_quantity,
    feedstocks_among,
)
from nems_ethanol.results.figures import PRICE_WEIGHTS, mean_price
from nems_ethanol.results.plant_prices import prices_at_the_plant
from nems_ethanol.solve.projection import Projector


def measure(case: Case, variables: Mapping[str, Kept]) -> tuple[Floats, str]:
    """An array of year by `column_slices`, and the first shortage with its cause, or "" if there is none."""
    projector = Projector(case)
    run = projector.solution(projector.project())
    found = {
        "cellulosic_rin_price": (run.output("rin_price") + run.output("cellulosic_premium")).values,
        "capacity_mgal": run.output("capacity_mgal").by("division").values,
    }
    national = {
        price: mean_price(run.output(price).values, run.output(volume).values)
        for price, volume in PRICE_WEIGHTS.items()
    }
    found |= {name: run.output(name).values for name in ("market_price", "division_corn_price")}
    found |= prices_at_the_plant(run, lambda name: run.output(name).values)
    production = run.output("production_mgal").values
    national |= {name: mean_price(found[name], production) for name in AT_THE_PLANT | PLANT_CREDITS}
    national |= {name: mean_price(found[name], found[REACH]) for name in AT_THE_RETROFIT}
    for feedstock in feedstocks_among(variables):
        price, quantity = _steps(run, feedstock)
        names = [curve_price(feedstock, percent) for percent in CURVE_POINTS]
        found[curve_quantity(feedstock)] = quantity.sum(axis=2)
        found.update(zip(names, curve_prices(price, quantity), strict=True))
        pooled = curve_prices(price.reshape(len(price), -1), quantity.reshape(len(price), -1))
        national.update(zip(names, pooled, strict=True))

    columns = []
    for name, kept in variables.items():
        values = found[name] if name in found else run.output(name).values
        if kept.regional:
            columns.append(national[name] if name in national else values.sum(axis=1))
        columns.append(values)
    return np.column_stack(columns), _first_shortage(run)


def _first_shortage(run: Solution) -> str:
    case, causes = run.case, run.output("shortage_cause").values
    if not len(short := np.argwhere(causes != "")):
        return ""
    row, column = short[0]
    place = label_text(case.divisions, "division", case.divisions[column].number)
    return f"{case.years[row]}, {place}: {causes[row, column]}"


def _steps(run: Solution, feedstock: str) -> tuple[Floats, Floats]:
    """A feedstock's prices and widths. If only a compared case has it, it is one step with no width."""
    price, quantity = (run.output(name).values for name in ("step_price", "step_quantity_mgal"))
    uses = (noted(run.axis("step"), "feedstock") == feedstock).values
    return (price[..., uses], quantity[..., uses]) if uses.any() else (price[..., :1], 0 * quantity[..., :1])


def curve_prices(price: Floats, quantity: Floats) -> list[Floats]:
    """For steps along the last axis: the price at each of CURVE_POINTS, or NaN where nothing is offered."""
    offered = np.where(quantity > 0, price, np.nan)
    order = offered.argsort(axis=-1, kind="stable")
    rising = np.take_along_axis(offered, order, axis=-1)
    reach = np.take_along_axis(quantity, order, axis=-1).cumsum(axis=-1)
    # A point on a step's far edge belongs to that step, whichever way the sum was rounded.
    shares = np.array(CURVE_POINTS) / 100 * (1 - 1e-12)
    steps = [(reach >= share * reach[..., -1:]).argmax(axis=-1, keepdims=True) for share in shares]
    return [np.take_along_axis(rising, step, axis=-1)[..., 0] for step in steps]
