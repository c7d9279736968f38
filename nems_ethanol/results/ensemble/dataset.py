"""Finding a figure in an ensemble's dataset."""

import xarray as xr

from nems_ethanol.results.ensemble.variables import VARIABLES

FORMAT_VERSION = 1
OK, FAILED = "ok", "failed"
# What a figure can be of: the case, the one compared with it, or the second less the first.
BASE, COMPARED, EFFECT = "base", "compared", "effect"


def stored_name(name: str, national: bool = False, compared: bool = False) -> str:
    """National figures stand apart, so that a sum over `division` counts nothing twice."""
    return "compared_" * compared + "national_" * (national and VARIABLES[name].regional) + name


def figures(results: xr.Dataset, name: str, of: str, national: bool) -> xr.DataArray:
    """One variable, in the draws that did not fail."""
    if of == EFFECT:
        # Rounding drops the solver's noise, which would pass for an effect where there is none.
        return (figures(results, name, COMPARED, national) - figures(results, name, BASE, national)).round(7)
    return results[stored_name(name, national, of == COMPARED)].isel(draw=results["status"].values == OK)


def subjects(results: xr.Dataset) -> tuple[str, ...]:
    return (BASE, COMPARED, EFFECT) if "compared_title" in results.attrs else (BASE,)
