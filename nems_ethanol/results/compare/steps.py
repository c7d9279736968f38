"""How coarse a run's curves are. A price can move by one step for no economic reason."""

from typing import Any

import numpy as np
import xarray as xr

from nems_ethanol.arrays import Floats
from nems_ethanol.core.case import Case
from nems_ethanol.core.market import Market
from nems_ethanol.core.named_arrays import as_array
from nems_ethanol.model.diesel.biomass_diesel import FUEL, OIL
from nems_ethanol.model.parts import PARTS
from nems_ethanol.model.prices import RUNNING_MGAL
from nems_ethanol.results.capital import given


def curve_steps(results: xr.Dataset, case: Case) -> dict[str, float]:
    """For each figure that has one, in the run's dollars: how far one step of the curves moves it."""
    ethanol, rin = _ethanol_step(results), _rin_step(results, case)
    tiers = results["corn_tier_price"].values if "corn_tier_price" in results else np.zeros((1, 2))
    made, blended, sold = (
        results[name].values.sum() / results.sizes["year"]
        for name in ("production_mgal", "ethanol_mgal", "fuel_mgal")
    )
    traded = 0.0
    if "traded_mgal" in results:
        response = results["traded_mgal"] * given(results, "trade", "elasticity")
        traded = (
            ethanol * float((response / results["border_price"].clip(min=0.1)).sum()) / results.sizes["year"]
        )
    return {
        "delivered_price": ethanol,
        "rin_price": rin,
        "corn_price": float(np.median(np.diff(tiers), axis=1).max()),
        "gasoline_pool_price": (ethanol + rin) * blended / max(sold, 1e-9),
        "consumer_fuel_bill_musd": (ethanol + rin) * blended,
        "producer_surplus_musd": ethanol * made,
        **dict.fromkeys(("production_mgal", "exports_mgal"), traded),
    }


def _ethanol_step(results: xr.Dataset) -> float:
    """From a division's dearest corn step that runs to its next: a median year's mean by production."""
    price, made, width = (
        results[f"step_{name}"].values for name in ("price", "production_mgal", "quantity_mgal")
    )
    of_corn = (results["step_corn_bu_per_gal"].values > 0) & (results["step_capital_cost"].values == 0)
    dearest = np.where(of_corn & (made > RUNNING_MGAL), price, -np.inf).max(axis=2, keepdims=True)
    gap = np.where(of_corn & (width > 0) & (price > dearest + 1e-9), price - dearest, np.inf).min(axis=2)
    weights = made.sum(axis=2) * np.isfinite(gap)
    return float(np.median(np.average(np.nan_to_num(gap, posinf=0.0), axis=1, weights=weights + 1e-12)))


def _rin_step(results: xr.Dataset, case: Case) -> float:
    """That of soybean oil in the first diesel fuel, with that of its plants. It most often sets the price."""
    if FUEL not in case.tables:
        return 0.0
    market = Market(case, PARTS)

    def rise(variable: str, **place: Any) -> Floats:
        (axis,) = market.axes(market.assembly.variables[variable].over)
        cost = as_array(market.assembly.variables[variable].offer(market).cost).values
        return np.median(np.diff(cost[:, axis.subset("own", **place).positions_in_parent(axis.name)]), axis=1)

    first = market.axis("diesel_fuel").labels[0]
    pounds = (market.oil_lb_per_gal / market.diesel_rins_per_gal).sel(diesel_fuel=first).values
    return float((rise("diesel_rins", diesel_fuel=first) + rise("oil_bought", oil=OIL) * pounds).max())
