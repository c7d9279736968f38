"""Time 100,000 draws of each plant model, beside a loop that takes one draw at a time.

The loop calls the same cash-flow engine: through SciPy's brentq for a breakeven price, and once for an NPV.
It is timed on a few hundred draws and scaled up, and its results are checked against the vectorised ones.
"""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from _measure import Verdict, at_most, exit_status, mean_times, peak_megabytes, times_at_least, times_at_most
from scipy.optimize import brentq

from nems_ethanol import plant_breakeven, plant_risk
from nems_ethanol.arrays import Floats
from nems_ethanol.plant.cashflow.breakeven_price import bracketed_root
from nems_ethanol.plant.cashflow.project import Project
from nems_ethanol.plant.cashflow.statements import statements
from nems_ethanol.plant.cashflow.study import load_study

DRAWS = 100_000
LOOP_DRAWS = 300
MEGABYTES, SPEED_UP, MOST_GAP = 1000.0, 100.0, 1e-8
# What dry-mill's yearly prices may multiply its time by. They add 80 random numbers to a draw's 3.
YEARLY_COST = 2.5
# Most of this work is drawing those numbers, which the loop also does for all its draws at once.
LOWER_SPEED_UPS = {"risk, yearly prices": 70.0}
STEADY = {"yearly_prices": {}}


def value(price: float, project: Project) -> float:
    return float(statements(project, price).net_present_value[0])


def roots(name: str, options: dict[str, Any], looped: bool) -> Floats:
    study = load_study(name, options.get("overrides"), options.get("prices", "constant"), None)
    sampled = study.draw(LOOP_DRAWS, 0)
    if looped:
        return np.array([brentq(value, 0, 20, args=(study.project(draw),)) for draw in sampled.batches(1)])
    return bracketed_root(study.project(sampled))


def values(name: str, options: dict[str, Any]) -> Floats:
    study = load_study(name, options.get("overrides"), "constant", None)
    projects = map(study.project, study.draw(LOOP_DRAWS, 0).batches(1))
    return np.array([value(float(project.market_price[0]), project) for project in projects])


def verdicts() -> Iterator[Verdict]:
    cases: list[tuple[str, str, Callable[..., object], dict[str, Any]]] = [
        ("breakeven, constant prices", "fast-pyrolysis", plant_breakeven, {}),
        ("breakeven, trend", "fast-pyrolysis", plant_breakeven, {"prices": "trend"}),
        ("breakeven, steady prices", "dry-mill", plant_breakeven, {"overrides": STEADY}),
        ("breakeven, yearly prices", "dry-mill", plant_breakeven, {}),
        ("breakeven, risk file", "hydrolysis", plant_breakeven, {}),
        ("risk", "hydrolysis", plant_risk, {}),
        ("risk, yearly prices", "dry-mill", plant_risk, {}),
    ]
    works, gaps = {}, []
    for label, name, run, options in cases:
        if run is plant_risk:
            looped = partial(values, name, options)
            gap = np.abs(looped() - plant_risk(name, draws=LOOP_DRAWS, **options).npv).max()
        else:
            looped = partial(roots, name, options, True)
            gap = np.abs(looped() - roots(name, options, False)).max()
        gaps.append(gap)
        works[label] = partial(run, name, draws=DRAWS, **options)
        seconds, loop = mean_times([works[label], looped], 3)
        speed_up, least = loop * DRAWS / LOOP_DRAWS / seconds, LOWER_SPEED_UPS.get(label, SPEED_UP)
        yield times_at_least(f"The loop over {name}'s {label}, in {seconds:.2f} s", speed_up, least)
    yearly, steady = mean_times([works[f"breakeven, {each} prices"] for each in ("yearly", "steady")], 7)
    yield times_at_most("Yearly prices over steady ones", yearly / steady, YEARLY_COST)
    yield at_most("The largest gap from the loop's results", np.max(gaps), MOST_GAP)
    yield at_most("Megabytes", peak_megabytes(), MEGABYTES)


if __name__ == "__main__":
    sys.exit(exit_status(verdicts()))
