"""The price level at which a project's net present value is zero, by formula and by search.

Both give NaN for a draw whose value does not rise through zero between the price limits.
"""

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.finance.roots import find_roots
from nems_ethanol.plant.cashflow.project import Project
from nems_ethanol.plant.cashflow.statements import priced_gallons, statements

PRICE_LIMIT = 1000.0
_FIRST_BRACKET = (1.0, 4.0)


def has_closed_form(project: Project) -> bool:
    """Whether the net present value is a straight line in the price."""
    return project.tax.is_linear and project.treasury is None


def closed_form(project: Project) -> Floats:
    """Net present cost over the discounted after-tax gallons: the breakeven paper's equations 16 and 19."""
    discounted = priced_gallons(project) * project.price_shape * project.time.discount_factor
    gain = (1 - project.tax.rate) * discounted.sum(axis=0)
    price = -statements(project, 0.0).net_present_value / np.where(gain > 0, gain, np.nan)
    return np.where(np.abs(price) <= PRICE_LIMIT, price, np.nan)


def bracketed_root(project: Project) -> Floats:
    """Search every draw's bracket at once, with no assumption about the value's shape."""

    def value(price: Floats) -> Floats:
        return statements(project, price).net_present_value

    low, high = (np.full(project.count, end) for end in _FIRST_BRACKET)
    low_value, high_value = value(low), value(high)
    outside = ~((low_value <= 0) & (high_value > 0))
    if outside.any():
        low, high = np.where(low_value > 0, -PRICE_LIMIT, low), np.where(high_value <= 0, PRICE_LIMIT, high)
        low_value, high_value = value(low), value(high)
    bracketed = (low_value <= 0) & (high_value > 0)
    # An empty bracket keeps a draw with no root from holding up the search.
    roots = find_roots(value, (np.where(bracketed, low, high), high), (low_value, high_value))
    return np.where(bracketed, roots, np.nan)
