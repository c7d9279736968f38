"""A trace of the delivered supply curves, as tables and as a folder."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from nems_ethanol import __version__
from nems_ethanol.arrays import Floats
from nems_ethanol.core.case import Case
from nems_ethanol.core.schema import NATION
from nems_ethanol.files.output import output_folder
from nems_ethanol.files.spreadsheet import write_csv
from nems_ethanol.files.strict_json import write_json
from nems_ethanol.reports.trace_page import trace_sentences, write_trace_page
from nems_ethanol.results.tables import corn_schedule
from nems_ethanol.results.whole_run import Window
from nems_ethanol.run.project import results_of
from nems_ethanol.run.trace.curve_reduction import reduce_curve
from nems_ethanol.run.trace.delivered_curves import (
    FINEST_SPAN,
    SPAN_SHARE,
    DeliveredCurve,
    cleared_for_trace,
    delivered_curves,
    is_traced_exactly,
)
from nems_ethanol.run.trace.request import trace_request

TRACE = "trace"
FORMAT_VERSION = 1


@dataclass(frozen=True, eq=False, repr=False)
class Trace:
    """`curves` has a row for each step, `summary` one for each curve, and `record` what was traced.

    With a corn market the curves hold the rise in the corn price, and `corn_schedule` is that of the years.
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
    years: Window | None = None,
    range: str | Sequence[float] | None = None,
) -> Trace:
    """The delivered supply curves of the nation and of each division, in `year`, `years` or else the first.

    `range`, such as (0.8, 1.2), keeps each between two multiples of its cleared quantity. `steps` also
    reduces each to that many steps. `on_curve` is told of progress.
    """
    traced_years, multiples, steps = trace_request(case, year, years, range, steps)
    places = [(NATION, "Nation"), *((division.number, division.name) for division in case.divisions)]
    exact, reduced, summary = [], [], []
    projector, cleared = cleared_for_trace(case, traced_years)
    for each in cleared:
        for (number, name), curve in zip(places, delivered_curves(projector, each, multiples), strict=True):
            place = {"year": each.period.year, "division": number, "name": name}
            exact.append(_step_table(place, curve, curve.quantity, curve.price))
            row = place | {
                "cleared_mgal": curve.cleared_mgal,
                "cleared_price": curve.cleared_price,
                "maximum_mgal": curve.start_mgal + float(curve.quantity.sum()),
                "steps": len(curve.price),
            }
            if steps is not None:
                point = curve.cleared_mgal - curve.start_mgal, curve.cleared_price
                fewer = reduce_curve(curve.quantity, curve.price, steps, point)
                reduced.append(_step_table(place, curve, fewer.quantity, fewer.price))
                row |= {
                    "reduced_steps": len(fewer.price),
                    "rms_error": fewer.rms_error,
                    "largest_error": fewer.largest_error,
                }
            summary.append(row | {"minimum_mgal": curve.start_mgal})
            if on_curve:
                on_curve()
    record = {
        "format_version": FORMAT_VERSION,
        "dollar_year": case.settings.dollar_year,
        "case": case.name,
        "scenarios": list(case.scenarios),
        "overrides": list(case.overrides),
        "year": traced_years[0],
        "steps": steps,
        "package_version": __version__,
        "input_hash": case.input_hash(),
        "last_year": traced_years[-1],
        "range": None if multiples is None else list(multiples),
    }
    if not is_traced_exactly(projector):
        record["tolerance"] = {"usd_per_gal": FINEST_SPAN, "share_of_gap": SPAN_SHARE}
    return Trace(
        pd.concat(exact, ignore_index=True),
        pd.concat(reduced, ignore_index=True) if reduced else None,
        pd.DataFrame(summary),
        record,
        corn_schedule(results_of(projector, cleared)),
    )


def _step_table(
    place: dict[str, Any], curve: DeliveredCurve, quantity: Floats, price: Floats
) -> pd.DataFrame:
    """The first step reaches back to zero, so that a host can stack the widths whatever the range."""
    widths = np.append(quantity[:1] + curve.start_mgal, quantity[1:])
    steps = {
        "step": np.arange(1, len(price) + 1),
        "quantity_mgal": widths,
        "cumulative_mgal": widths.cumsum(),
    }
    figures = {"price": price, "intensity_kg_per_mmbtu": curve.intensity(widths.cumsum())}
    return pd.DataFrame(place | steps | figures)
