"""The limits that bind in a run, and its shortages."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr

from nems_ethanol.arrays import Floats
from nems_ethanol.case.case import Case
from nems_ethanol.case.resolve import year_spans
from nems_ethanol.reports.page import Block, Notice, TextTable, number
from nems_ethanol.results.tables import shortages

ROWS_SHOWN = 40
SMALLEST_SHADOW_PRICE = 1e-6
_NATIONAL = {
    "rfs_total": "Total mandate (RIN price)",
    "rfs_cellulosic": "Cellulosic mandate (premium)",
    "corn_cap": "Corn cap",
    "corn_build_rate": "Corn build rate",
}


class Limit(NamedTuple):
    """Its level and its shadow price are by year."""

    name: str
    place: str
    level: Floats
    price: Floats


def shortage_blocks(results: xr.Dataset, case: Case) -> list[Block]:
    unmet = shortages(results)
    if unmet.empty:
        return []
    lines = [
        f"{number(unmet['unmet_mgal'].sum(), 1)} million gallons of demand go unmet in "
        f"{year_spans(sorted(set(unmet['year'])))}.",
        f"Where supply runs out, prices reflect the penalty of ${case.settings.shortage_usd_per_gal:g} a "
        "gallon and are no forecast. Neither are the fuel bill and producer surplus worked from them.",
    ]
    names = {division.number: division.name for division in case.divisions}
    groups = sorted(unmet.groupby(["division", "cause"]), key=lambda group: -group[1]["unmet_mgal"].sum())
    rows = [
        [names[division], year_spans(group["year"]), cause, number(group["unmet_mgal"].sum(), 1)]
        for (division, cause), group in groups
    ]
    table = TextTable(["Division", "Years", "Cause", "Unmet in all (million gal)"], rows[:10], left=3)
    rest = ["These are the ten largest; shortages.csv has every year and division."] * (len(rows) > 10)
    return [Notice("Shortage", lines), table, *rest]


def limit_blocks(results: xr.Dataset, case: Case) -> list[Block]:
    years, rows = results["year"].values, []
    binding = [limit for limit in _limits(results, case) if limit.price.max() > SMALLEST_SHADOW_PRICE]
    binding.sort(key=lambda limit: (limit.name not in _NATIONAL.values(), -limit.price.max()))
    for name, place, level, price in binding[:ROWS_SHOWN]:
        binds = price > SMALLEST_SHADOW_PRICE
        figures = _span(level[binds], 0), number(price[binds].mean(), 3), number(price.max(), 3)
        rows.append([name, place, year_spans(years[binds]), *figures])
    unit = f"({case.settings.dollar_year} USD/gal)"
    columns = [
        "Limit",
        "Where",
        "Years",
        "Level (million gal/yr)",
        f"Mean shadow price {unit}",
        f"Highest {unit}",
    ]
    blocks: list[Block] = ["No mandate, cap, growth limit, floor or link binds in any year."]
    if rows:
        blocks = [
            "A shadow price is what the market would save if the limit were eased by one gallon. "
            "The mean is over the years in which the limit binds.",
            TextTable(columns, rows, left=3),
        ]
    if len(binding) > ROWS_SHOWN:
        blocks.append(
            f"{len(binding) - ROWS_SHOWN:,} more bind at lower prices: see limits.csv and shipments.csv."
        )
    return blocks + _blend_limits(results, case)


def _limits(results: xr.Dataset, case: Case) -> Iterator[Limit]:
    def columns(*names: str) -> Iterator[tuple[Floats, ...]]:
        return zip(*(results[name].values.reshape(len(case.years), -1).T for name in names), strict=True)

    names = {division.number: division.name for division in case.divisions}
    places = [(_NATIONAL[instrument], "United States") for instrument in results["instrument"].values]
    arrays = [*columns("policy_limit_mgal", "policy_price")]
    places += [
        (f"Growth of {feedstock} capacity", name)
        for name in names.values()
        for feedstock in results["feedstock"].values
    ]
    arrays += columns("growth_limit_mgal", "growth_shadow_price")
    places += [("Octane and oxygenate floor", name) for name in names.values()]
    arrays += columns("floor_mgal", "floor_shadow_price")
    places += [
        (f"Link by {mode}", f"{names[int(origin)]} to {names[int(destination)]}")
        for origin, destination, mode in case["links"].items
    ]
    arrays += columns("link_volume_mgal", "link_shadow_price")  # A link that binds is full.
    return (Limit(*place, *array) for place, array in zip(places, arrays, strict=True))


def _blend_limits(results: xr.Dataset, case: Case) -> list[Block]:
    """Blend limits are bounds, not rows, so the results hold no shadow price for them."""
    fuel, ethanol = results["fuel_mgal"].values, results["ethanol_mgal"].values
    heat = case.constants
    energy = ethanol * heat["ethanol_mmbtu_per_gal"] + (fuel - ethanol) * heat["blendstock_mmbtu_per_gal"]
    share = energy / np.maximum(energy.sum(axis=2, keepdims=True), 1e-12)
    reached = []
    for word in ("minimum", "maximum"):
        limit = case["blend_limits"][f"{word}_share"]
        at_limit = np.isclose(share, limit, rtol=1e-6, atol=0) & (limit > 0) & (limit < 1)
        for blend, cells in zip(case.labels["blend"], at_limit.transpose(2, 0, 1), strict=True):
            if cells.any():
                reached.append(
                    f"{blend} is at its {word} share in {cells.any(axis=0).sum()} of {len(case.divisions)} "
                    f"divisions ({year_spans(results['year'].values[cells.any(axis=1)])})"
                )
    return [f"Blend limits, for which no shadow price is reported: {'; '.join(reached)}."] * bool(reached)


def _span(values: Floats, decimals: int) -> str:
    return " to ".join(dict.fromkeys(number(end, decimals) for end in (values.min(), values.max())))
