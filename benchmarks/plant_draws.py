"""Time 100,000 draws of each plant model, beside a loop that finds one draw's root at a time.

The loop gives SciPy's brentq the same cash-flow engine, one draw a call. It is timed on a few hundred draws
and scaled up, and its prices are checked against the vectorised ones.
"""

import sys
from collections.abc import Callable
from functools import partial

import numpy as np
from _measure import best_time, peak_megabytes, verdict
from scipy.optimize import brentq

from nems_ethanol.arrays import Floats
from nems_ethanol.plant.cashflow.breakeven import plant_breakeven
from nems_ethanol.plant.cashflow.breakeven_price import bracketed_root
from nems_ethanol.plant.cashflow.draws import draw_inputs
from nems_ethanol.plant.cashflow.project import Project, build_project
from nems_ethanol.plant.cashflow.project_files import load_project_file
from nems_ethanol.plant.cashflow.risk import plant_risk
from nems_ethanol.plant.cashflow.statements import statements

DRAWS = 100_000
LOOP_DRAWS = 300
SECONDS, MEGABYTES, SPEED_UP = 2.0, 1000.0, 100.0


def value(price: float, project: Project) -> float:
    return float(statements(project, price).net_present_value[0])


def roots(name: str, trend: bool, draws: int, looped: bool) -> Floats:
    plant = load_project_file(name)
    sampled = draw_inputs(plant, draws, 0)
    build = partial(build_project, plant, trend=getattr(plant, "trend", None) if trend else None)
    if looped:
        return np.array([brentq(value, 0, 20, args=(build(draw),)) for draw in sampled.batches(1)])
    return np.concatenate([bracketed_root(build(batch)) for batch in sampled.batches()])


def main() -> int:
    cases: list[tuple[str, str, bool, Callable[..., object]]] = [
        ("breakeven, constant prices", "fast-pyrolysis", False, plant_breakeven),
        ("breakeven, trend", "fast-pyrolysis", True, partial(plant_breakeven, prices="trend")),
        ("breakeven by root", "dry-mill", False, plant_breakeven),
        ("risk", "hydrolysis", False, plant_risk),
        ("risk, breakeven by root", "hydrolysis", False, partial(roots, trend=False, looped=False)),
    ]
    met = True
    print(f"{DRAWS:,} draws, best of 3; targets: under {SECONDS:g} s, {SPEED_UP:g} times the loop")
    for label, name, trend, run in cases:
        seconds = best_time(partial(run, name, draws=DRAWS))
        loop = best_time(partial(roots, name, trend, LOOP_DRAWS, True)) * DRAWS / LOOP_DRAWS
        gap = np.abs(roots(name, trend, LOOP_DRAWS, True) - roots(name, trend, LOOP_DRAWS, False)).max()
        ok = seconds < SECONDS and loop / seconds >= SPEED_UP and gap < 1e-8
        met &= ok
        timings = f"{seconds:5.2f} s   loop {loop:5.0f} s   {loop / seconds:5.0f} times"
        print(f"{label:27} {name:15} {timings}   gap {gap:.0e}   {verdict(ok)}")
    peak = peak_megabytes()
    print(f"peak memory {peak:.0f} MB; target: under {MEGABYTES:.0f} MB")
    return 0 if met and peak < MEGABYTES else 1


if __name__ == "__main__":
    sys.exit(main())
