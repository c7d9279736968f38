"""Foreign demand and supply of constant elasticity, cut into slices for the LP.

exports = quantity x (price paid abroad / the row's price) ^ -elasticity
imports = quantity x (price received abroad / the row's price) ^ elasticity
"""

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.core.axes import Axis, simple_axis
from nems_ethanol.core.market import Market, Statement
from nems_ethanol.core.named_arrays import apply, listed, noted, where
from nems_ethanol.core.part import Expression, Offer, Part
from nems_ethanol.model.demand.trade import CURVE_REACH, step_label

# Each slice's far edge, as the logarithm of a price over the row's. Slices are 2% apart near the row's own
# price, where most years clear, and wider towards the ends.
_EDGES = np.log(CURVE_REACH) * np.sinh(np.linspace(-2.5, 2.5, 49)) / np.sinh(2.5)
# The slices that make one this year, next year and in the later ones.
COARSENESS = (1, 4, 6)

part = Part(only_with="trade")


@part.axis
def trade_curve(market: Market) -> Axis:
    rows = market.axis("trade")
    return rows.subset("trade_curve", rows.key_names, among=market.on_a_curve.values.any(axis=0))


def _edges(market: Market) -> Floats:
    return _EDGES[:: market.span.detail(COARSENESS)]


@part.axis
def trade_slice(market: Market) -> Axis:
    return simple_axis("trade_slice", range(1, len(_edges(market)) + 1))


@part.variable(over=("trade_curve", "trade_slice"))
def sliced_trade(market: Market) -> Offer:
    curves, slices = market.axes(("trade_curve", "trade_slice"))
    quantity, price, elasticity = (
        market["trade"][column].along(curves) for column in ("quantity_mgal", "usd_per_gal", "elasticity")
    )
    edges = _edges(market)
    middles = np.r_[edges[0], (edges[:-1] + edges[1:]) / 2]
    up_to_edge = quantity * apply(np.exp, elasticity * listed(slices, edges))
    # An export earns its price, and more is sold as that falls. An import costs its price, and more comes as
    # that rises.
    sign = where(noted(curves, "direction") == "export", -1.0, 1.0)
    cost = sign * price * apply(np.exp, sign * listed(slices, middles))
    return Offer(cost * (elasticity > 0), upper=up_to_edge - up_to_edge.shifted("trade_slice"))


@part.row(over=("trade_curve",), nudge=0)
def trade_on_curve(market: Statement, curve: tuple[str, int, int, str]) -> Expression:
    """a row's imports or exports - the sum of its slices = 0"""
    direction, division, step, foreign_market = curve
    flows = market.exports if direction == "export" else market.imports
    sliced = sum(market.sliced_trade[curve, each] for each in market.axis("trade_slice"))
    return flows[division, step_label(step, foreign_market)] - sliced == 0
