"""Finding a figure in an ensemble's dataset."""

import xarray as xr

from nems_ethanol.files.formats import Format

ENSEMBLE_FORMAT: Format[xr.Dataset] = Format()
OK, FAILED = "ok", "failed"
# What a figure can be of: the case, the one compared with it, or the second less the first.
BASE, COMPARED, EFFECT = "base", "compared", "effect"


def stored_name(name: str, national: bool = False, compared: bool = False) -> str:
    """A regional figure's `national` total has a name of its own, so that a sum over `division` is right."""
    return "compared_" * compared + "national_" * national + name


def variable_names(results: xr.Dataset) -> list[str]:
    """The variables that this ensemble kept, which depend on its feedstocks and its release."""
    dated = [str(name) for name, values in results.items() if "year" in values.dims]
    return [name for name in dated if not name.startswith(("national_", "compared_"))]


def figures(results: xr.Dataset, name: str, of: str, national: bool) -> xr.DataArray:
    """One variable, in the draws that did not fail."""
    if of == EFFECT:
        # Rounding drops the solver's noise, which would pass for an effect where there is none.
        return (figures(results, name, COMPARED, national) - figures(results, name, BASE, national)).round(7)
    stored = stored_name(name, national and "division" in results[name].dims, of == COMPARED)
    return results[stored].isel(draw=results["status"].values == OK)


def subjects(results: xr.Dataset) -> tuple[str, ...]:
    return (BASE, COMPARED, EFFECT) if "compared_title" in results.attrs else (BASE,)
