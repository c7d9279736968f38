"""Time a trace of every year and a projection with one added row, each beside projections of `reference`."""

import sys
from functools import partial

import pyomo.environ as pyo
from _measure import all_met, paired_ratio

from nems_ethanol import load_case, project, trace

MOST_FOR_TRACE, MOST_FOR_ADDED_ROW = 60, 30
MOST_ERROR = 0.03  # $/gal, as a root mean square.
PROJECTIONS = 10  # One alone is too short to stand beside such long work.


def limit_pacific_rail(model: pyo.ConcreteModel, year: int) -> None:
    by_rail = model.shipment[3, 9, "rail"] + model.shipment[4, 9, "rail"]
    model.pacific_rail = pyo.Constraint(expr=by_rail <= 500)


def time_both() -> bool:
    case, traces = load_case(), []
    project(case)  # Compiles the matrix, which all of the work then shares.
    works = {
        "Tracing every year over 0.8:1.2": (
            lambda: traces.append(trace(case, years=case.years, range=(0.8, 1.2), steps=5)),
            MOST_FOR_TRACE,
        ),
        "One added row": (partial(project, case, customise=limit_pacific_rail), MOST_FOR_ADDED_ROW),
    }
    targets = {}
    for name, (work, most) in works.items():
        seconds, ratio = paired_ratio(work, lambda: [project(case) for _ in range(PROJECTIONS)], 3)
        ratio *= PROJECTIONS
        targets[f"{name} takes {seconds:.1f} s, or {ratio:.0f} projections of at most {most}"] = ratio <= most
    errors = traces[0].summary.query("division == 0").set_index("year")["rms_error"]
    worst = f"Five steps miss the nation's curve by at most ${errors.max():.4f}, in {errors.idxmax()}"
    return all_met(targets | {worst: errors.max() <= MOST_ERROR})


if __name__ == "__main__":
    sys.exit(0 if time_both() else 1)
