"""What makes a run's results easy to use in a notebook: a short summary, and divisions by name.

The results stay a plain `xarray.Dataset`. A subclass would fail `xarray.testing` against any stored dataset,
since that demands one type, and released programs check their runs with it. So xarray's two ways of showing
a dataset are wrapped instead, and show every dataset but those marked here as they always did.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from weakref import WeakValueDictionary

import numpy as np
import xarray as xr

from nems_ethanol.core.checks import year_spans
from nems_ethanol.core.schema import NATION
from nems_ethanol.core.synopsis import Synopsis
from nems_ethanol.model.shortages import SMALLEST_SHORTAGE_MGAL
from nems_ethanol.results.division_names import accept_division_names
from nems_ethanol.results.figures import FIGURES, figures_of

YEARS_SHOWN = 4
_SHOWN = (
    "production_mgal",
    "consumption_mgal",
    "exports_mgal",
    "plant_gate_price",
    "delivered_price",
    "rin_price",
    "treasury_cost_musd",
)
# By identity, so that nothing that is selected or worked out from a run can pass for the run.
_RUNS: WeakValueDictionary[int, xr.Dataset] = WeakValueDictionary()


def for_notebooks(results: xr.Dataset) -> xr.Dataset:
    _RUNS[id(results)] = results
    accept_division_names(results)
    return results


def run_synopsis(results: xr.Dataset) -> Synopsis:
    years, figures = results["year"].values, figures_of(results)
    columns = np.unique(np.linspace(0, len(years) - 1, YEARS_SHOWN).round().astype(int))
    rows = [
        [
            f"{FIGURES[name].title} ({FIGURES[name].unit_in(results.attrs['dollar_year'])})",
            *(f"{value:z,.{min(FIGURES[name].decimals, 2)}f}" for value in figures[name][NATION, columns]),
        ]
        for name in _SHOWN
    ]
    lines = [f"An xarray Dataset. Its .data_vars lists all {len(results.data_vars)} variables."]
    if (short := figures["unmet_mgal"][NATION] > SMALLEST_SHORTAGE_MGAL).any():
        lines.append(f"Shortage in {year_spans(years[short])}: prices there reflect a penalty.")
    if warning := results.attrs.get("solver_warning"):
        lines.append(f"Warning: {warning}")
    heading = f"Results of {results.attrs['title']}, {year_spans(years)}"
    return Synopsis(heading, lines, [["United States", *map(str, years[columns])], *rows])


def _show_runs(method: str, as_shown: Callable[[Synopsis], str]) -> None:
    usual = getattr(xr.Dataset, method)

    @wraps(usual)
    def show(dataset: xr.Dataset) -> str:
        if _RUNS.get(id(dataset)) is dataset:
            # A run that was changed in place may no longer have what the summary needs.
            with suppress(LookupError, TypeError, ValueError):
                return as_shown(run_synopsis(dataset))
        return usual(dataset)

    setattr(xr.Dataset, method, show)


_show_runs("__repr__", Synopsis.text)
_show_runs("_repr_html_", Synopsis.html)
