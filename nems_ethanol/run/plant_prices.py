"""One division's prices from a run or an ensemble, for a plant to be valued at."""

import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from nems_ethanol.arrays import Floats
from nems_ethanol.core.market import Market
from nems_ethanol.errors import InputError, Problem, suggest
from nems_ethanol.files.shipped import INPUTS
from nems_ethanol.model.parts import PARTS
from nems_ethanol.plant.cashflow.market_prices import CORN, ETHANOL, MarketPrices, PriceSeries
from nems_ethanol.results.ensemble import stored
from nems_ethanol.results.ensemble.dataset import OK
from nems_ethanol.results.ensemble.summary import Ensemble
from nems_ethanol.results.plant_prices import prices_at_the_plant
from nems_ethanol.results.stored_case import case_of
from nems_ethanol.results.stored_run import DATASET_FILE, read_results
from nems_ethanol.results.whole_run import span_of_years, whole_run

_CREDIT = "Producer credits and 45Z, less any carbon price, for the case's new {} plant"
_MEANINGS = {
    ETHANOL: "The market price of ethanol at the plant",
    CORN: "The corn price, with the division's basis",
    "natural_gas_price": "The industrial price of natural gas",
    "electricity_price": "The industrial price of electricity",
    "feed_value": "The value of a bushel's feed, over the file's quantity",
    "other_coproduct_value": "The value of a bushel's other coproducts, over the file's quantity",
    "corn_plant_credit": _CREDIT.format("corn"),
    "biomass_plant_credit": _CREDIT.format("cellulosic"),
    "corn_rin_premium": "Nothing more, as the ethanol price holds the D6 RIN",
    "biomass_rin_premium": "The D3 RIN's premium over the D6 that the ethanol price holds",
}
# Release 1.0's ensembles kept neither price. Each has a stand-in, its meaning, and what that leaves out.
_STAND_INS = {
    ETHANOL: ("plant_gate_price", "The plant-gate price of ethanol", "any nationwide blender credit"),
    CORN: ("corn_price", "The national corn price", "the division's basis"),
}


def plant_prices(
    source: str | Path | xr.Dataset | Ensemble, division: int | str, first_year: int | None = None
) -> MarketPrices:
    """The prices of a run or an ensemble, or of its folder, for `prices_from` of the plant studies.

    `division` is a name or a number. `first_year` is the plant's first year of production, and by default the
    first year of the run.
    """
    results = _dataset(source)
    is_ensemble = "draw" in results.dims
    name = f"the {'ensemble' if is_ensemble else 'run'} {results.attrs['title']}"
    column, years = _division(results, division), results["year"].values.tolist()
    first = years[0] if first_year is None else first_year
    if first not in years:
        message = f"The prices of {name} cover {years[0]} to {years[-1]}, and not {first}."
        raise InputError(Problem(message, "Start the plant in one of those years.", "--first-year"))
    if is_ensemble:
        results = results.isel(draw=results["status"].values == OK)
        if not results.sizes["draw"]:
            raise InputError(Problem(f"Every draw of {name} failed.", "Mend it, and run it again."))
    found, notes = _of_ensemble(results, column) if is_ensemble else _of_run(results, column)
    start = years.index(first)
    if short := int((results["unmet_mgal"].isel(year=slice(start, None)) > 1e-6).any("division").sum()):
        counted = "years of its draws" if is_ensemble else "years"
        notes.append(f"Demand is not met in {short:,} {counted}, whose prices may be the shortage penalty.")
    return MarketPrices(
        source=name,
        division=str(results["division_name"].values[column]),
        first_year=int(first),
        last_year=years[-1],
        dollar_year=int(results.attrs["dollar_year"]),
        price_index=_price_index(results),
        series={key: PriceSeries(each.values[start:], each.meaning) for key, each in found.items()},
        ensemble_draws=results["draw"].values if is_ensemble else None,
        notes=tuple(notes),
    )


def _dataset(source: str | Path | xr.Dataset | Ensemble) -> xr.Dataset:
    if isinstance(source, Ensemble):
        return source.results
    if isinstance(source, xr.Dataset):
        if {"year", "division"} <= set(source.dims) and "title" in source.attrs:
            return (span_of_years if "draw" in source.dims else whole_run)(source, source.attrs["title"])
        mend = "Pass the whole of what `project` or `run_ensemble` returned."
        raise InputError(Problem("The dataset is not that of a run or an ensemble.", mend))
    if not isinstance(source, str | os.PathLike):
        mend = "Pass a folder, or the whole of what `project` or `run_ensemble` returned."
        raise InputError(Problem(f"This {type(source).__name__} is not a run or an ensemble.", mend))
    path = Path(source)
    if path.name == stored.DATASET_FILE or (path / stored.DATASET_FILE).is_file():
        return stored.read_ensemble(path.parent if path.is_file() else path).results
    if path.is_file() or (path / DATASET_FILE).is_file():
        return read_results(path)
    mend = "Name a folder that `nems-ethanol run` or `nems-ethanol ensemble` wrote."
    raise InputError(Problem(f"There is no {DATASET_FILE} or {stored.DATASET_FILE} here.", mend, str(path)))


def _division(results: xr.Dataset, division: int | str) -> int:
    numbers, names = (results[key].values.tolist() for key in ("division", "division_name"))
    wanted = " ".join(str(division).lower().replace("-", " ").replace("_", " ").split())
    for column, (number, name) in enumerate(zip(numbers, names, strict=True)):
        if wanted in (str(number), name.lower().replace("-", " ").replace("_", " ")):
            return column
    mend = suggest(division, [f"{number} ({name})" for number, name in zip(numbers, names, strict=True)])
    if not wanted.isdecimal():
        mend = suggest(division, names)
    raise InputError(Problem(f"'{division}' is not a division of the case.", mend, "--division"))


def _of_run(results: xr.Dataset, column: int) -> tuple[dict[str, PriceSeries], list[str]]:
    by_division = {name: results[name].values for name in (ETHANOL, CORN)}
    by_division |= prices_at_the_plant(Market(case_of(results), PARTS), by_division[CORN])
    found = {name: values[:, [column]] for name, values in by_division.items()}
    return _series(found, results["cellulosic_premium"].values[:, None]), []


def _of_ensemble(results: xr.Dataset, column: int) -> tuple[dict[str, PriceSeries], list[str]]:
    def paths(name: str) -> Floats:
        return results[name].isel(division=column, missing_dims="ignore").transpose("year", "draw").values

    kept = {name: paths(name) for name in _MEANINGS if name in results and results[name].notnull().all()}
    found, notes = _series(kept, paths("cellulosic_rin_price") - paths("rin_price")), []
    for name, (stand_in, meaning, lacking) in _STAND_INS.items():
        if name not in found:
            found[name] = PriceSeries(paths(stand_in), f"{meaning}, without {lacking}")
    if ETHANOL not in kept:
        notes.append(
            "An earlier release stored this ensemble, without market prices, energy, coproducts or credits. "
            "Its plant-gate price and national corn price stand in, which leave out any nationwide blender "
            "credit and the division's basis. Run the ensemble again to have them all."
        )
    if "compared_title" in results.attrs:
        notes.append(f"The prices are those of its base case, and not of {results.attrs['compared_title']}.")
    return found, notes


def _series(found: dict[str, Floats], premium: Floats) -> dict[str, PriceSeries]:
    found = found | {"biomass_rin_premium": premium, "corn_rin_premium": np.zeros_like(premium)}
    return {name: PriceSeries(values, _MEANINGS[name]) for name, values in found.items()}


def _price_index(results: xr.Dataset) -> dict[int, float]:
    """The run's own. An ensemble stores none, so the shipped cases' serves."""
    if "inputs" in results.attrs:
        return {
            int(year): index for year, index in json.loads(results.attrs["inputs"])["price_index"].items()
        }
    table = pd.read_csv(INPUTS / "cases/reference/macro.csv")
    return dict(zip(table["year"].tolist(), table["price_index"].tolist(), strict=True))
