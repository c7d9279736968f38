"""The run report's section on cellulosic supply: the long-run curve, and the price and use of biomass."""

from typing import Any

import numpy as np
import xarray as xr

from nems_ethanol.arrays import Floats
from nems_ethanol.core.part import PRICE, VOLUME
from nems_ethanol.core.schema import NATION
from nems_ethanol.model.supply.biomass import PER_TON, TONS
from nems_ethanol.model.supply.biomass_schedule import KIND
from nems_ethanol.model.supply.long_run import STEPS
from nems_ethanol.reports.charts import INK, bars, compact, frame_layout, line, over_time
from nems_ethanol.reports.names import readable
from nems_ethanol.reports.page import COLOURS, Block, Control, Panel, View, label, number
from nems_ethanol.reports.prose import usd
from nems_ethanol.results.dollars import with_dollar_year
from nems_ethanol.results.figures import averaged, place_names, summed

# The dearest slivers are left off the chart, since they would flatten the rest.
SHARE_DRAWN = 0.995


def cellulosic_blocks(results: xr.Dataset, figures: dict[str, Floats]) -> list[Block]:
    """None for a run of an earlier release, or one that can build no cellulosic plant."""
    if STEPS not in results.dims or not results.variables["long_run_quantity_mgal"].values.any():
        return []
    years, kinds = results.variables["year"].values, results.variables[KIND].values.tolist()
    curves = [_long_run_steps(results, row) for row in range(len(years))]
    earned = (figures["plant_gate_price"] + figures["cellulosic_premium"])[NATION]
    frames = [
        {"traces": _traces(curve, kinds, price), "annotations": []}
        for curve, price in zip(curves, earned, strict=True)
    ]
    unit = with_dollar_year(PRICE, results.attrs["dollar_year"])
    layout = frame_layout(
        "Long-run cellulosic curve of the US", f"Cumulative supply ({VOLUME})", f"Cost ({unit})"
    )
    view = View("frames", layout | {"barmode": "overlay"}, [])
    return [
        _story(curves[-1], years[-1]),
        Panel([Control("Year", years.tolist(), len(years) - 1)], [view], {"frames": frames}),
        _biomass_panel(results, kinds),
    ]


def _long_run_steps(results: xr.Dataset, row: int) -> Floats:
    """The nation's price, feedstock and quantity, by rising price. Like steps within a cent are joined."""
    price, quantity = (
        results.variables[f"long_run_{name}"].values[row] for name in ("price", "quantity_mgal")
    )
    kind = results.indexes[KIND].get_indexer(results.variables[f"{STEPS}_{KIND}"].values)
    keys = np.stack(np.broadcast_arrays(price.round(2), kind))[:, quantity > 0]
    joined, groups = np.unique(keys, axis=1, return_inverse=True)
    return np.vstack([joined, np.bincount(groups.ravel(), quantity[quantity > 0], joined.shape[1])])


def _traces(curve: Floats, kinds: list[str], earned: float) -> list[dict[str, Any]]:
    price, kind, quantity = curve
    start, end = quantity.cumsum() - quantity, quantity.sum()
    traces: list[dict[str, Any]] = []
    for at, name in enumerate(kinds):
        if (own := (kind == at) & (start <= SHARE_DRAWN * end)).any():
            place = {"x": start[own].round(1), "width": quantity[own].round(1), "offset": 0}
            traces.append({**bars(readable(name), price[own], COLOURS[at % len(COLOURS)]), **place})
            traces[-1]["marker"]["line"] = {"width": 0}
    # A shortage's price would flatten the curve.
    if len(price) and earned < 3 * np.median(price):
        style = {"mode": "lines", "line": {"color": INK, "width": 1, "dash": "dash"}, "hoverinfo": "skip"}
        name = label("Mean plant-gate price, with any cellulosic premium")
        traces.append({"name": name, "x": [0, round(end, 1)], "y": compact(np.full(2, earned)), **style})
    return traces


def _story(curve: Floats, year: int) -> str:
    price, _, quantity = curve
    text = (
        "The long-run curve is all that a year's biomass could supply from mature plants, before any credit. "
        "It has neither the growth limits nor the pioneers' premium of the curves above, and no such "
        "plant has yet succeeded, so its costs are those of designs."
    )
    if not len(price):
        return text
    low, high = price[np.searchsorted(quantity.cumsum(), np.array([0.05, 0.95]) * quantity.sum())]
    return (
        f"{text} In {year} it offers {number(quantity.sum(), 0)} million gallons, nine tenths of them at "
        f"{usd(low)} to {usd(high)} a gallon."
    )


def _biomass_panel(results: xr.Dataset, kinds: list[str]) -> Panel:
    price, use, available = (
        results.variables[f"biomass_feedstock_{name}"].values
        for name in ("price_per_dry_ton", "use_million_dry_tons", "available_million_dry_tons")
    )
    prices = []
    for at, name in enumerate(kinds):
        mean = averaged(price[..., at], available[..., at])
        prices.append(line(readable(name), np.where(summed(available[..., at]) > 0, mean, np.nan), at))
    unit = with_dollar_year(PER_TON, results.attrs["dollar_year"])
    views = [over_time("Price of biomass to a plant", f"Price ({unit})", prices)]
    if use.any():
        used = [
            bars(readable(name), summed(use[..., at]), COLOURS[at % len(COLOURS)])
            for at, name in enumerate(kinds)
        ]
        views.append(over_time("Biomass made into ethanol", f"Biomass ({TONS})", used))
    data = {"years": results.variables["year"].values}
    return Panel([Control("Division", place_names(results))], views, data, len(views))
