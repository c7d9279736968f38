"""Which national figures a run moves, and when it moves them most."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nems_ethanol.core.schema import NATION
from nems_ethanol.results.compare.runs import ComparedRun, Run
from nems_ethanol.results.figures import FIGURES, market_size
from nems_ethanol.results.headline import turning_years

# A figure has moved if, in some year, it changes by this share of the market's size.
SMALLEST_MOVE = 0.002
# In the order in which tables list them.
HEADLINE = (
    *("production_mgal", "consumption_mgal", "exports_mgal", "imports_mgal", "cellulosic_mgal", "jet_mgal"),
    *(
        "unmet_mgal",
        "buyout_mgal",
        "biomass_diesel_mgal",
        "delivered_price",
        "rin_price",
        "cellulosic_premium",
    ),
    *("corn_price", "corn_planted_million_acres", "gasoline_mgal"),
    *("gasoline_pool_price", "emissions_mt", "captured_mt", "treasury_cost_musd"),
    *("consumer_fuel_bill_musd", "producer_surplus_musd", "grower_surplus_musd", "net_cost_musd"),
)


class Peak(NamedTuple):
    """A figure's largest change. `years` are those in which it is at least half as large, with that sign.

    `size` is the change as a share of the market's size, by which unlike figures are ranked. One that
    `is_within_a_step` of the curves is given no sign.
    """

    figure: str
    year: int
    change: float
    years: list[int]
    size: float
    is_within_a_step: bool


def peak_of(base: Run, scenario: ComparedRun, name: str, sign: int = 0) -> Peak:
    """With a `sign`, the largest change in that direction, which is zero if there is none."""
    years, changes = base.results["year"].values, scenario.changes[name][NATION]
    if sign:
        changes = np.where(sign * changes > 0, changes, 0.0)
    # Of years that differ only by the solver's rounding, the first is named.
    at = int((np.abs(changes) >= (1 - 1e-6) * np.abs(changes).max()).argmax())
    change = float(changes[at])
    lasting = years[changes * np.sign(change) >= abs(change) / 2].tolist() if change else []
    size, is_small = abs(change) / market_size(base.figures, name), scenario.is_within_a_step(name)
    return Peak(name, int(years[at]), change, lasting, size, bool(is_small[at]))


def has_moved(peak: Peak) -> bool:
    return is_notable(peak) and not peak.is_within_a_step


def is_notable(peak: Peak) -> bool:
    return peak.size >= SMALLEST_MOVE and bool(round(peak.change, FIGURES[peak.figure].decimals))


def peaks(base: Run, scenario: ComparedRun) -> list[Peak]:
    """Of the headline figures that moved."""
    names = list(HEADLINE)
    # While a cellulosic RIN's price stays put, its premium only mirrors the D6 price.
    if np.allclose(scenario.changes["cellulosic_premium"], -scenario.changes["rin_price"], atol=1e-4):
        names.remove("cellulosic_premium")
    return list(filter(has_moved, (peak_of(base, scenario, name) for name in names)))


def years_of_change(base: Run, scenario: ComparedRun, names: Sequence[str]) -> list[int]:
    """A few years that show the course of these figures' changes, with the peaks of the three largest."""
    years = base.results["year"].values.tolist()
    moved = sorted(
        filter(has_moved, (peak_of(base, scenario, name) for name in names)), key=lambda peak: -peak.size
    )
    least = {peak.figure: 10 * SMALLEST_MOVE * market_size(base.figures, peak.figure) for peak in moved}
    series = [(scenario.changes[name][NATION], size) for name, size in least.items()]
    return turning_years(years, series, [years.index(peak.year) for peak in moved[:3]])
