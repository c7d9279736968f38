"""The wide IAMC table that integrated assessment models exchange, and that pyam loads."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from nems_ethanol.arrays import Floats
from nems_ethanol.core.case import Case
from nems_ethanol.errors import InputError, Problem
from nems_ethanol.files.spreadsheet import write_csv
from nems_ethanol.results.dollars import in_dollars
from nems_ethanol.results.exports.names import distinct_names
from nems_ethanol.results.figures import averaged
from nems_ethanol.results.stored_case import case_of
from nems_ethanol.units import GJ_PER_MMBTU

IAMC_DOLLAR_YEAR = 2010
NATION = "USA"
ETHANOL = "Liquids|Biomass|Ethanol"
PRODUCTION, CONSUMPTION = f"Secondary Energy|{ETHANOL}", f"Final Energy|Transportation|{ETHANOL}"


def write_iamc(results: xr.Dataset, path: Path, dollars: int | str | None = None) -> dict[str, Any]:
    case = case_of(results)
    if dollars is None and IAMC_DOLLAR_YEAR not in case.price_index:
        message = f"The run's price index has no {IAMC_DOLLAR_YEAR}, which is the IAMC format's dollar year."
        mend = "Add that year's row and run the case again, or choose another year with --dollars."
        raise InputError(Problem(message, mend, "macro.csv"))
    results = in_dollars(results, IAMC_DOLLAR_YEAR if dollars is None else dollars)
    dollar_year = results.attrs["dollar_year"]
    gj_per_gallon = case.constants["ethanol_mmbtu_per_gal"] * GJ_PER_MMBTU
    # A bar would start another level of regions.
    names = distinct_names((each.name for each in case.divisions), lambda name: name.replace("|", "/"))
    regions = [NATION, *(f"{NATION}|{name}" for name in names.values())]
    rows = [
        (region, variable, unit, *values)
        for variable, unit, by_region in _variables(results, case, gj_per_gallon)
        for region, values in zip(regions, by_region.T, strict=True)
    ]
    # The format has no place for a note, so the heating value is a variable of its own.
    rows.append((NATION, "Heating Value|Ethanol|Higher", "MJ/gal", *[1000 * gj_per_gallon] * len(case.years)))
    table = pd.DataFrame(rows, columns=["Region", "Variable", "Unit", *case.years])
    table.insert(0, "Model", f"nems-ethanol {results.attrs['package_version']}")
    table.insert(1, "Scenario", results.attrs["title"])
    write_csv(table, path)
    return {
        "description": f"Energy is at the higher heating value, {1000 * gj_per_gallon:.2f} MJ a gallon. "
        f"Prices are in {dollar_year} dollars.",
        "dollar_year": dollar_year,
        "higher_heating_value_mj_per_gal": 1000 * gj_per_gallon,
        "rows": len(table),
    }


def _variables(results: xr.Dataset, case: Case, gj_per_gallon: float) -> Iterator[tuple[str, str, Floats]]:
    """Each name and unit, with its values by year and region, the nation first."""
    volumes = {}
    for name, source in (
        (PRODUCTION, "technology_production_mgal"),
        (f"Capacity|{ETHANOL}", "capacity_mgal"),
    ):
        volumes[name] = results[source].sum("technology")
        for feedstock in case.settings.feedstocks:
            uses = results["technology_feedstock"] == feedstock
            volumes[f"{name}|{feedstock.capitalize()}"] = results[source].where(uses, 0.0).sum("technology")
    volumes[CONSUMPTION] = results["consumption_mgal"]
    volumes[f"Trade|{PRODUCTION}|Volume"] = (
        results["exports_mgal"] + results["shipped_mgal"] - results["imports_mgal"] - results["received_mgal"]
    )
    petajoules = {name: volume * gj_per_gallon for name, volume in volumes.items()}
    petajoules["Primary Energy|Biomass|Cellulosic Ethanol"] = (
        results["biomass_ethanol_use_tbtu"] * GJ_PER_MMBTU
    )
    for name, energy in petajoules.items():
        yield name, "EJ/yr", np.column_stack([energy.sum("division"), energy]) / 1000

    for name, price, weight in (
        (PRODUCTION, "plant_gate_price", "production_mgal"),
        (CONSUMPTION, "delivered_price", "consumption_mgal"),
    ):
        per_gallon = averaged(results[price].values, results[weight].values).T
        yield f"Price|{name}", f"USD_{results.attrs['dollar_year']}/GJ", per_gallon / gj_per_gallon
