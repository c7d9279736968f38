"""The changes that a memo would quote, each as a mean a year, and the sign that it may be given."""

from typing import NamedTuple

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.core.part import MONEY
from nems_ethanol.core.schema import NATION
from nems_ethanol.results.compare.incidence import PARTIES
from nems_ethanol.results.compare.peaks import SMALLEST_MOVE, has_moved, peak_of
from nems_ethanol.results.compare.runs import ComparedRun, Run
from nems_ethanol.results.compare.totals import SUMMED
from nems_ethanol.results.figures import FIGURES, Figure, market_size

PUMP, NET_COST = "gasoline_pool_price", "net_cost_musd"
_FIGURES = (
    *("consumption_mgal", "production_mgal", "exports_mgal", "cellulosic_mgal", "biomass_diesel_mgal"),
    *("delivered_price", "corn_price", "rin_price", PUMP, "emissions_mt", "treasury_cost_musd", NET_COST),
)
# A short shock is real though its mean is within a step of the curves.
_STEPS_OF_A_SHOCK = 3
GAINS = {f"{party}_gain_musd": party for party in ("growers", "plants", "drivers", "diesel_buyers")}
QUOTED = {name: FIGURES[name] for name in _FIGURES} | {
    name: Figure(f"Gain to {PARTIES[party].lower()}", MONEY) for name, party in GAINS.items()
}


class Conclusion(NamedTuple):
    """`base` is NaN for a gain, and `total` for a price. `sign` is 0 for a change too small to have one."""

    base: float
    change: float
    total: float
    sign: int


def conclusions(base: Run, scenario: ComparedRun) -> dict[str, Conclusion]:
    """Each of QUOTED, over the compared years."""
    found = {}
    for name in _FIGURES:
        changes, least = scenario.changes[name][NATION], SMALLEST_MOVE * market_size(base.figures, name)
        mean = scenario.mean_pump_cents_per_gal / 100 if name == PUMP else float(changes.mean())
        peak, step = peak_of(base, scenario, name), float(np.mean(scenario.steps.get(name, 0.0)))
        is_clear = has_moved(peak) and bool(round(mean, FIGURES[name].decimals))
        is_clear &= abs(mean) > step or abs(peak.change) > _STEPS_OF_A_SHOCK * step
        is_clear &= not _cancels(changes, max(least, step))
        is_clear &= name != NET_COST or abs(float(changes.sum())) > scenario.cost_within_steps
        total = float(changes.sum()) if name in SUMMED else np.nan
        level = float(base.figures[name][NATION].mean())
        found[name] = Conclusion(level, mean, total, int(np.sign(mean)) * is_clear)
    least = SMALLEST_MOVE * market_size(base.figures, NET_COST)
    for name, party in GAINS.items():
        gains, total = scenario.gains[party], float(scenario.gains[party].sum())
        is_clear = abs(total) > scenario.doubt_about(party) and bool(np.abs(gains).max() >= least)
        is_clear &= not _cancels(gains, least)
        found[name] = Conclusion(np.nan, float(gains.mean()), total, int(np.sign(total)) * is_clear)
    return found


def _cancels(changes: Floats, least: float) -> bool:
    """A small mean of rises and falls may be only noise."""
    return bool(abs(changes.mean()) <= least and np.abs(changes).sum() > 2 * abs(changes.sum()))
