"""One projection, reduced to the variables that an ensemble keeps."""

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.case.case import Case
from nems_ethanol.case.schema import CELLULOSIC, CORN
from nems_ethanol.market.projection import Market
from nems_ethanol.results.accounts import account_variables
from nems_ethanol.results.ensemble.variables import CURVE_POINTS, VARIABLES, curve_price
from nems_ethanol.results.shortages import shortage_causes
from nems_ethanol.results.solution import Solution
from nems_ethanol.results.variables import INSTRUMENTS, PRICE_WEIGHTS, market_variables, mean_price


def measure(case: Case) -> tuple[Floats, str]:
    """An array of year by `column_slices`, and the first shortage with its cause, or "" if there is none."""
    market = Market(case)
    solution = Solution(market, market.project())
    variables = market_variables(solution) | account_variables(solution)
    found = {name: variable.values for name, variable in variables.items()}
    is_corn, rin = market.supply.costs.is_corn, found["policy_price"][:, INSTRUMENTS.index("rfs_total")]
    found |= {
        "rin_price": rin,
        "cellulosic_rin_price": rin + solution.cellulosic_premium,
        "cellulosic_mgal": solution.plant_production[:, :, ~is_corn].sum(axis=2),
        "capacity_mgal": found["capacity_mgal"].sum(axis=2),
    }
    national = {price: mean_price(found[price], found[volume]) for price, volume in PRICE_WEIGHTS.items()}
    for feedstock, uses in ((CORN, is_corn), (CELLULOSIC, ~is_corn)):
        price, quantity = (
            found[name][:, :, uses[market.supply.technology]] for name in ("step_price", "step_quantity_mgal")
        )
        names = [curve_price(feedstock, percent) for percent in CURVE_POINTS]
        found[f"{feedstock}_supply_mgal"] = quantity.sum(axis=2)
        found.update(zip(names, curve_prices(price, quantity), strict=True))
        pooled = curve_prices(price.reshape(len(price), -1), quantity.reshape(len(price), -1))
        national.update(zip(names, pooled, strict=True))

    columns = []
    for name, kept in VARIABLES.items():
        if kept.regional:
            columns.append(national[name] if name in national else found[name].sum(axis=1))
        columns.append(found[name])
    causes = shortage_causes(solution, variables)
    shortages = (
        f"{case.years[year]}, division {case.divisions[division].number}: {causes[year, division]}"
        for year, division in np.argwhere(causes != "")
    )
    return np.column_stack(columns), next(shortages, "")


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
