"""A finished ensemble: its draws, and all that is worked out from them."""

import re
from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd
import xarray as xr

from nems_ethanol.core.checks import year_spans
from nems_ethanol.core.part import PRICE
from nems_ethanol.core.synopsis import Synopsis
from nems_ethanol.errors import Problem
from nems_ethanol.results.division_names import with_division_names
from nems_ethanol.results.ensemble.dataset import BASE, EFFECT, FAILED
from nems_ethanol.results.ensemble.tables import mean_over_years
from nems_ethanol.results.ensemble.variables import HEADLINE, VARIABLES

_NUMBER = re.compile(r"(?<![\w.])-?\d[\d.]*(e[+-]?\d+)?")


@dataclass(frozen=True)
class Drivers:
    """`table` is `drivers.csv`, and `notes` says how to read it."""

    table: pd.DataFrame
    notes: tuple[str, ...]


@dataclass(frozen=True, repr=False)
class Ensemble:
    """`results` is `ensemble.nc`. `quantiles` has "base", and in a comparison "compared" and "effect"."""

    results: xr.Dataset
    quantiles: dict[str, pd.DataFrame]
    drivers: Drivers
    warnings: tuple[Problem, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "results", with_division_names(self.results))

    def __repr__(self) -> str:
        return self._synopsis().text()

    def _repr_html_(self) -> str:
        return self._synopsis().html()

    def _synopsis(self) -> Synopsis:
        results, about, record = self.results, self.results.attrs, ensemble_record(self)
        of = EFFECT if EFFECT in self.quantiles else BASE
        rows = [[f"National yearly mean, {year_spans(results['year'].values)}", "5%", "Median", "95%"]]
        for name in HEADLINE:
            title, unit, _ = VARIABLES[name]
            levels = mean_over_years(results, name, of).quantile([0.05, 0.5, 0.95])
            decimals = 3 if unit == PRICE else 1 if levels.abs().max() < 100 else 0
            heading = f"{title} ({unit.replace('USD', str(about['dollar_year']) + ' USD')})"
            rows.append([heading, *(f"{value:z,.{decimals}f}" for value in levels)])
        lines = [
            f"Failed draws: {record['failed_draws']:,}. "
            f"Draws with a shortage: {record['shortage_draws']:,}. Warnings: {len(self.warnings)}."
        ]
        if of == EFFECT:
            lines.append(f"The figures are effects: {about['compared_title']} less {about['title']}.")
        return Synopsis(f"Ensemble {about['title']}, {results.sizes['draw']:,} draws", lines, rows)


def common_texts(texts: xr.DataArray) -> pd.DataFrame:
    """Causes or shortages, commonest first. Those that differ only in their numbers count as one."""
    table = texts.to_series().rename("example").reset_index()
    table = table[table["example"] != ""]
    kinds = table.groupby([_NUMBER.sub("#", text) for text in table["example"]] or "example", sort=False)
    counted = kinds.agg(draws=("draw", "size"), first_draw=("draw", "first"), example=("example", "first"))
    return counted.sort_values("draws", ascending=False, kind="stable", ignore_index=True)


def ensemble_record(ensemble: Ensemble) -> dict[str, Any]:
    """What `ensemble.json` holds."""
    results = ensemble.results
    return {
        **{name: value for name, value in results.attrs.items() if name != "design_text"},
        "draws": results.sizes["draw"],
        "failed_draws": int((results["status"] == FAILED).sum()),
        "shortage_draws": int((results["shortage"] != "").sum()),
        "driver_notes": ensemble.drivers.notes,
        "warnings": [asdict(warning) for warning in ensemble.warnings],
    }
