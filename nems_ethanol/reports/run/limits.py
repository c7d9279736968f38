"""The limits that bind in a run, and its shortages."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr

from nems_ethanol.arrays import Floats
from nems_ethanol.core.case import Case
from nems_ethanol.core.checks import year_spans
from nems_ethanol.core.part import PRICE, VOLUME
from nems_ethanol.model.limits import PUBLISHED, basis_of
from nems_ethanol.model.shortages import SMALLEST_SHORTAGE_MGAL
from nems_ethanol.reports.names import in_sentence, readable, with_readable_keys
from nems_ethanol.reports.page import Block, Notice, TextTable, number
from nems_ethanol.results.dollars import with_dollar_year
from nems_ethanol.results.limits import SMALLEST_SHADOW_PRICE, StoredLimit, limits_of
from nems_ethanol.results.tables import shortages

ROWS_SHOWN = 40
BASIS_NOTE = (
    "Where a level is assumed, its shadow price comes from that assumption, and not from a scarcity that "
    "anyone has observed."
)
_BASES = {
    PUBLISHED: "",
    "assumed": ", which is an assumption,",
    "partly assumed": ", which is partly an assumption,",
}
_NATION = "United States"


class LimitInPlace(NamedTuple):
    """The arrays are by year."""

    title: str
    place: str
    level: Floats
    price: Floats
    buyout: Floats
    basis: str
    unit: str = VOLUME
    price_unit: str = PRICE


def shortage_blocks(results: xr.Dataset, case: Case) -> list[Block]:
    if not (results.variables["unmet_mgal"].values > SMALLEST_SHORTAGE_MGAL).any():
        return []
    unmet = shortages(results)
    lines = [
        f"{number(unmet['unmet_mgal'].sum(), 1)} million gallons of demand go unmet in "
        f"{year_spans(sorted(set(unmet['year'])))}.",
        f"Where supply runs out, prices reflect the penalty of ${case.settings.shortage_usd_per_gal:g} a "
        f"gallon, in {case.settings.dollar_year} dollars, and are no forecast. Neither are the fuel bill and "
        "producer surplus worked from them.",
    ]
    names = {division.number: division.name for division in case.divisions}
    groups = sorted(unmet.groupby(["division", "cause"]), key=lambda group: -group[1]["unmet_mgal"].sum())
    rows = [
        [
            names[division],
            year_spans(group["year"]),
            with_readable_keys(cause),
            number(group["unmet_mgal"].sum(), 1),
        ]
        for (division, cause), group in groups
    ]
    table = TextTable(["Division", "Years", "Cause", "Unmet in all (million gal)"], rows[:10], left=3)
    rest = ["These are the ten largest; shortages.csv has every year and division."] * (len(rows) > 10)
    return [Notice("Shortage", lines), table, *rest]


def limit_blocks(results: xr.Dataset, case: Case) -> list[Block]:
    years, rows = results.variables["year"].values, []
    limits = [*_limits(results), *_links(results, case)]
    binding = [limit for limit in limits if limit.price.max() > SMALLEST_SHADOW_PRICE]
    binding.sort(key=lambda limit: (limit.place != _NATION, -limit.price.max()))
    for each in binding[:ROWS_SHOWN]:
        binds, price = each.price > SMALLEST_SHADOW_PRICE, each.price
        unit, price_unit = (
            with_dollar_year(unit, results.attrs["dollar_year"]) for unit in (each.unit, each.price_unit)
        )
        level = f"{_level_text(each.level[binds])} {unit} ({each.basis})"
        prices = number(price[binds].mean(), 3), number(price.max(), 3)
        rows.append([each.title, each.place, year_spans(years[binds]), level, price_unit, *prices])
    columns = ["Limit", "Where", "Years", "Level", "Unit of its price", "Mean shadow price", "Highest"]
    blocks: list[Block] = ["No mandate, cap, growth limit, floor or link binds in any year."]
    if rows:
        blocks = [
            "A shadow price is what the market would save if the limit were eased by one unit. "
            f"The mean is over the years in which the limit binds. {BASIS_NOTE}",
            TextTable(columns, rows, left=5),
        ]
    if len(binding) > ROWS_SHOWN:
        blocks.append(
            f"{len(binding) - ROWS_SHOWN:,} more bind at lower prices: see limits.csv and shipments.csv."
        )
    return blocks + _blend_limits(results, case)


def buyout_notes(results: xr.Dataset) -> list[str]:
    """Says in which years a limit's price is an input, not a result."""
    years = results.variables["year"].values
    return [
        f"{limit.title}, {limit.place}: partly bought out in {year_spans(years[bought])}, "
        "so its price then equals the assumed buy-out price."
        for limit in _limits(results)
        if (bought := limit.buyout > 1e-6).any()
    ]


def _limits(results: xr.Dataset) -> Iterator[LimitInPlace]:
    for each in limits_of(results):
        places = [_NATION] if each.is_national else results.variables["division_name"].values.tolist()
        for figures in zip(places, each.level, each.price, each.buyout, strict=True):
            yield LimitInPlace(
                with_readable_keys(each.title), *figures, each.basis, each.unit, each.price_unit
            )


def _links(results: xr.Dataset, case: Case) -> Iterator[LimitInPlace]:
    """A link that binds is full, so its volume is its limit."""
    names = {division.number: division.name for division in case.divisions}
    arrays = (results.variables[name].values.T for name in ("link_volume_mgal", "link_shadow_price"))
    basis = basis_of(case.sources, "links")
    for (origin, destination, mode), volume, price in zip(case["links"].items, *arrays, strict=True):
        place = f"{names[int(origin)]} to {names[int(destination)]}"
        yield LimitInPlace(f"Link by {in_sentence(mode)}", place, volume, price, np.zeros_like(volume), basis)


def _blend_limits(results: xr.Dataset, case: Case) -> list[Block]:
    """Blend limits are bounds, not rows, so the results hold no shadow price for them."""
    fuel, ethanol = results.variables["fuel_mgal"].values, results.variables["ethanol_mgal"].values
    heat = case.constants
    energy = ethanol * heat["ethanol_mmbtu_per_gal"] + (fuel - ethanol) * heat["blendstock_mmbtu_per_gal"]
    share = energy / np.maximum(energy.sum(axis=2, keepdims=True), 1e-12)
    reached = []
    for word in ("minimum", "maximum"):
        limit = case["blend_limits"][f"{word}_share"]
        at_limit = np.isclose(share, limit, rtol=1e-6, atol=0) & (limit > 0) & (limit < 1)
        for blend, cells in zip(case.labels["blend"], at_limit.transpose(2, 0, 1), strict=True):
            if cells.any():
                where = f"{cells.any(axis=0).sum()} of {len(case.divisions)} divisions"
                when = year_spans(results.variables["year"].values[cells.any(axis=1)])
                reached.append(f"{readable(blend)} is at its {word} share in {where} ({when})")
    return [f"Blend limits, for which no shadow price is reported: {'; '.join(reached)}."] * bool(reached)


def limit_phrase(limit: StoredLimit, dollar_year: int | str) -> str:
    """The subject of a sentence on a limit that binds."""
    title = with_readable_keys(limit.title)
    text = f"The limit \N{LEFT DOUBLE QUOTATION MARK}{title}\N{RIGHT DOUBLE QUOTATION MARK}"
    if limit.is_national:
        level = _level_text(limit.level[limit.price > SMALLEST_SHADOW_PRICE])
        unit = with_dollar_year(limit.unit, dollar_year)
        text += f" of {level} {unit}" if unit == limit.unit else f" of {level} ({unit})"
    return text + _BASES[limit.basis]


def _level_text(values: Floats) -> str:
    decimals = 0 if np.abs(values).max() >= 100 or (values == values.round()).all() else 2
    return " to ".join(dict.fromkeys(number(end, decimals) for end in (values.min(), values.max())))
