"""A finished ensemble: its draws, and all that is worked out from them."""

import re
from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd
import xarray as xr

from nems_ethanol.errors import Problem
from nems_ethanol.results.ensemble.dataset import FAILED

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

    def __repr__(self) -> str:
        return f"<Ensemble {self.results.attrs['title']}, {self.results.sizes['draw']:,} draws>"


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
