"""One division's prices from a run or an ensemble, for a plant to be valued at."""

import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from nems_ethanol.arrays import Floats
from nems_ethanol.case.folder import CASE_FILE
from nems_ethanol.case.load import load_case
from nems_ethanol.case.tables.frame import chosen_division
from nems_ethanol.core.case import Division
from nems_ethanol.core.market import Market
from nems_ethanol.errors import InputError, Problem
from nems_ethanol.files.shipped import INPUTS, names_a_shipped_case, other_use
from nems_ethanol.model.parts import PARTS
from nems_ethanol.plant.cashflow.market_prices import CORN, ETHANOL, REACH, MarketPrices, PriceSeries
from nems_ethanol.results.ensemble import stored
from nems_ethanol.results.ensemble.dataset import OK
from nems_ethanol.results.ensemble.summary import Ensemble
from nems_ethanol.results.plant_prices import prices_at_the_plant, retrofit_sites
from nems_ethanol.results.stored_case import case_of, divisions_of
from nems_ethanol.results.stored_run import DATASET_FILE, read_results
from nems_ethanol.results.whole_run import span_of_years, whole_run
from nems_ethanol.run.project import project

_PLANTS = {"corn": "corn", "biomass": "cellulosic"}
_CREDITS = {
    "45z": "45Z for the case's new {} plant, less what it spends to cut its score",
    "other_credit": "Producer credits, less any carbon price, for the case's new {} plant",
    "premium": "What the states' clean fuel standards pay for its gallons beyond the price",
}
_MEANINGS = {
    ETHANOL: "The market price of ethanol at the plant",
    CORN: "The corn price, with the division's basis",
    "natural_gas_price": "The industrial price of natural gas",
    "electricity_price": "The industrial price of electricity",
    "feed_value": "The value of a bushel's feed, over the file's quantity",
    "other_coproduct_value": "The value of a bushel's other coproducts, over the file's quantity",
    **{
        f"{feedstock}_plant_{name}": meaning.format(plant)
        for feedstock, plant in _PLANTS.items()
        for name, meaning in _CREDITS.items()
    },
    "corn_rin_premium": "Nothing more, as the ethanol price holds the D6 RIN",
    "biomass_rin_premium": "The D3 RIN's premium over the D6 that the ethanol price holds",
    REACH: "The dry mills within reach of the site",
    "retrofit_45z": "The 45Z that capture adds for the case's mean dry mill, and zero once it ends",
    "retrofit_own_45z": "That mill's 45Z without capture, which it gives up in a year of 45Q",
    "retrofit_45q": "45Q's amount, for the years in which the retrofit is eligible",
    "retrofit_45q_years": "45Q's term, or none if building begins too late",
    "retrofit_premium": "What the states' clean fuel standards pay more for a captured gallon",
    "retrofit_carbon_price": "The carbon price that capture saves",
    "retrofit_storage_price": "Transport and storage at the site that reaches the most dry mills",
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

    A case, by its shipped name or its folder, is projected first. `division` is a name or a number.
    `first_year` is the plant's first year of production: by default the run's first, or a retrofit's own.
    """
    results = _dataset(source, division)
    is_ensemble = "draw" in results.dims
    name = f"the {'ensemble' if is_ensemble else 'run'} {results.attrs['title']}"
    numbers, names, years = (results[key].values.tolist() for key in ("division", "division_name", "year"))
    # An ensemble stores only its divisions' numbers and names.
    named = [Division(*place, 0.0, 0.0) for place in zip(numbers, names, strict=True)]
    column = numbers.index(chosen_division(named if is_ensemble else divisions_of(results), division))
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
        division=str(names[column]),
        first_year=int(first),
        last_year=years[-1],
        dollar_year=int(results.attrs["dollar_year"]),
        price_index=_price_index(results),
        series={key: PriceSeries(each.values[start:], each.meaning) for key, each in found.items()},
        ensemble_draws=results["draw"].values if is_ensemble else None,
        notes=tuple(notes),
        has_chosen_year=first_year is not None,
    )


def _dataset(source: str | Path | xr.Dataset | Ensemble, division: int | str) -> xr.Dataset:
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
    if (path.is_file() and path.name != CASE_FILE) or (path / DATASET_FILE).is_file():
        return read_results(path)
    if names_a_shipped_case(path) or path.is_file() or (path / CASE_FILE).is_file():
        case = load_case(path)
        # A misspelt name should not have to wait for the projection.
        chosen_division(case.divisions, division)
        return project(case)
    mend = "Name a case, or a folder that `nems-ethanol run` or `nems-ethanol ensemble` wrote."
    mend = f"{mend} {other_use(path)}".strip()
    raise InputError(Problem(f"There is no {DATASET_FILE} or {stored.DATASET_FILE} here.", mend, str(path)))


def _of_run(results: xr.Dataset, column: int) -> tuple[dict[str, PriceSeries], list[str]]:
    market = Market(case_of(results), PARTS)
    by_division = {name: results[name].values for name in (ETHANOL, CORN)}
    by_division |= prices_at_the_plant(market, lambda name: results[name].values)
    own = {name: values[:, [column]] for name, values in by_division.items()}
    found, notes = _series(own, results["cellulosic_premium"].values[:, None]), []
    if site := retrofit_sites(market).get(market.case.divisions[column].number):
        values, meaning = own["retrofit_storage_price"], _MEANINGS["retrofit_storage_price"]
        found["retrofit_storage_price"] = PriceSeries(values, f"{meaning}, '{site[-1]}'")
    if "corn_plant_premium" not in found:
        notes.append(
            "An earlier release stored this run, without the states' premiums. Run it again for them."
        )
    return found, notes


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
    elif REACH not in kept:
        for feedstock, plant in _PLANTS.items():
            meaning = f"Producer credits and 45Z, less any carbon price, for the case's new {plant} plant"
            found[f"{feedstock}_plant_other_credit"] = PriceSeries(
                paths(f"{feedstock}_plant_credit"), meaning
            )
        notes.append(
            "An earlier release stored this ensemble, so its 45Z is that of the mean intensity, and it has "
            "no premium from the states. Run the ensemble again to have both in full."
        )
    if "compared_title" in results.attrs:
        notes.append(f"The prices are those of its base case, and not of {results.attrs['compared_title']}.")
    return found, notes


def _series(found: dict[str, Floats], premium: Floats) -> dict[str, PriceSeries]:
    found = found | {"biomass_rin_premium": premium, "corn_rin_premium": np.zeros_like(premium)}
    recorded = (name for name in _MEANINGS if name in found and not np.isnan(found[name]).any())
    return {name: PriceSeries(found[name], _MEANINGS[name]) for name in recorded}


def _price_index(results: xr.Dataset) -> dict[int, float]:
    """The run's own. An ensemble stores none, so the shipped cases' serves."""
    if "inputs" in results.attrs:
        return {
            int(year): index for year, index in json.loads(results.attrs["inputs"])["price_index"].items()
        }
    table = pd.read_csv(INPUTS / "cases/reference/macro.csv")
    return dict(zip(table["year"].tolist(), table["price_index"].tolist(), strict=True))
