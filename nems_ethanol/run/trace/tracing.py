"""A trace of the delivered supply curves, as tables and as a folder."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from nems_ethanol import __version__
from nems_ethanol.arrays import Floats
from nems_ethanol.core.case import Case
from nems_ethanol.core.schema import NATION
from nems_ethanol.errors import InputError, Problem
from nems_ethanol.files.output import output_folder
from nems_ethanol.files.spreadsheet import write_csv
from nems_ethanol.files.strict_json import write_json
from nems_ethanol.reports.trace_page import trace_sentences, write_trace_page
from nems_ethanol.results.tables import corn_schedule
from nems_ethanol.results.whole_run import chosen_year
from nems_ethanol.run.project import results_of
from nems_ethanol.run.trace.curve_reduction import reduce_curve
from nems_ethanol.run.trace.delivered_curves import (
    FINEST_SPAN,
    SPAN_SHARE,
    cleared_for_trace,
    delivered_curves,
    is_traced_exactly,
)

TRACE = "trace"
FORMAT_VERSION = 1
MAXIMUM_STEPS = 1000


@dataclass(frozen=True, eq=False, repr=False)
class Trace:
    """`curves` has a row for each step, `summary` one for each curve, and `record` what was traced.

    With a corn market the curves hold the rise in the corn price, and `corn_schedule` is the year's.
    """

    curves: pd.DataFrame
    reduced_curves: pd.DataFrame | None
    summary: pd.DataFrame
    record: dict[str, Any]
    corn_schedule: pd.DataFrame | None = None

    def __repr__(self) -> str:
        return "\n".join(trace_sentences(self.summary, self.record))

    def write(self, folder: str | Path) -> None:
        """The folder appears whole or not at all, and replaces only an earlier trace."""
        with output_folder(Path(folder), TRACE) as scratch:
            write_csv(self.curves, scratch / "delivered_curves.csv")
            if self.reduced_curves is not None:
                write_csv(self.reduced_curves, scratch / "reduced_curves.csv")
            if self.corn_schedule is not None:
                write_csv(self.corn_schedule, scratch / "corn_schedule.csv")
            write_csv(self.summary, scratch / "summary.csv")
            write_json(self.record, scratch / "trace.json")
            write_trace_page(
                scratch / "report.html", self.curves, self.reduced_curves, self.summary, self.record
            )


def trace(
    case: Case,
    year: int | None = None,
    *,
    steps: int | None = None,
    on_curve: Callable[[], None] | None = None,
) -> Trace:
    """The delivered supply curves of the nation and of each division, in `year` or else the first.

    `steps` also reduces each curve to that many steps. `on_curve` is told of progress.
    """
    year = _checked_year(case, year, steps)
    places = [(NATION, "Nation"), *((division.number, division.name) for division in case.divisions)]
    exact, reduced, summary = [], [], []
    projector, cleared = cleared_for_trace(case, year)
    for (number, name), curve in zip(places, delivered_curves(projector, cleared), strict=True):
        place = {"year": year, "division": number, "name": name}
        exact.append(_step_table(place, curve.quantity, curve.price))
        row = place | {
            "cleared_mgal": curve.cleared_mgal,
            "cleared_price": curve.cleared_price,
            "maximum_mgal": float(curve.quantity.sum()),
            "steps": len(curve.price),
        }
        if steps is not None:
            fewer = reduce_curve(
                curve.quantity, curve.price, steps, (curve.cleared_mgal, curve.cleared_price)
            )
            reduced.append(_step_table(place, fewer.quantity, fewer.price))
            row |= {
                "reduced_steps": len(fewer.price),
                "rms_error": fewer.rms_error,
                "largest_error": fewer.largest_error,
            }
        summary.append(row)
        if on_curve:
            on_curve()
    record = {
        "format_version": FORMAT_VERSION,
        "dollar_year": case.settings.dollar_year,
        "case": case.name,
        "scenarios": list(case.scenarios),
        "overrides": list(case.overrides),
        "year": int(year),
        "steps": None if steps is None else int(steps),
        "package_version": __version__,
        "input_hash": case.input_hash(),
    }
    if not is_traced_exactly(projector):
        record["tolerance"] = {"usd_per_gal": FINEST_SPAN, "share_of_gap": SPAN_SHARE}
    return Trace(
        pd.concat(exact, ignore_index=True),
        pd.concat(reduced, ignore_index=True) if reduced else None,
        pd.DataFrame(summary),
        record,
        corn_schedule(results_of(projector, [cleared])),
    )


def _checked_year(case: Case, year: int | None, steps: int | None) -> int:
    problems = []
    if steps is not None and not (isinstance(steps, int | np.integer) and 1 <= steps <= MAXIMUM_STEPS):
        mend = f"Use a whole number from 1 to {MAXIMUM_STEPS:,}, or leave it out for the exact curves alone."
        problems.append(Problem(f"A curve cannot be reduced to {steps} steps.", mend, "--steps"))
    try:
        year = chosen_year(case.years, year)
    except InputError as error:
        raise InputError(*error.problems, *problems) from None
    if problems:
        raise InputError(*problems)
    return year


def _step_table(place: dict[str, Any], quantity: Floats, price: Floats) -> pd.DataFrame:
    steps = {"step": np.arange(1, len(price) + 1), "quantity_mgal": quantity}
    return pd.DataFrame(place | steps | {"cumulative_mgal": quantity.cumsum(), "price": price})
