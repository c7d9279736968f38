"""Time a trace of every year and a projection with one added row, each beside projections of `reference`."""

import sys
from collections.abc import Iterator
from functools import partial

import pyomo.environ as pyo
from _measure import Verdict, at_most, exit_status, paired_ratio, times_at_most

from nems_ethanol import load_case, project, trace

MOST_FOR_TRACE, MOST_FOR_ADDED_ROW = 60, 30
MOST_ERROR = 0.03  # $/gal, as a root mean square.
PROJECTIONS = 10  # One alone is too short to stand beside such long work.


def limit_pacific_rail(model: pyo.ConcreteModel, year: int) -> None:
    by_rail = model.shipment[3, 9, "rail"] + model.shipment[4, 9, "rail"]
    model.pacific_rail = pyo.Constraint(expr=by_rail <= 500)


def verdicts() -> Iterator[Verdict]:
    case, traces = load_case(), []
    project(case)  # Compiles the matrix, which all of the work then shares.
    works = {
        "Tracing every year over 0.8:1.2": (
            lambda: traces.append(trace(case, years=case.years, range=(0.8, 1.2), steps=5)),
            MOST_FOR_TRACE,
        ),
        "One added row": (partial(project, case, customise=limit_pacific_rail), MOST_FOR_ADDED_ROW),
    }
    for name, (work, most) in works.items():
        seconds, ratio = paired_ratio(work, lambda: [project(case) for _ in range(PROJECTIONS)], 2)
        yield times_at_most(f"{name}, in {seconds:.1f} s, over a projection", ratio * PROJECTIONS, most)
    errors = traces[0].summary.query("division == 0")["rms_error"]
    yield at_most("The worst year's error of five steps on the nation's curve", errors.max(), MOST_ERROR)


if __name__ == "__main__":
    sys.exit(exit_status(verdicts()))
