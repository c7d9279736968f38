"""What the migrations share, to give a stored run the outputs that it lacks."""

from collections.abc import Mapping

import xarray as xr

from nems_ethanol.model.parts import OUTPUTS
from nems_ethanol.results.names import STEP_TECHNOLOGY, dimension_of


def by_step(run: xr.Dataset, values: xr.DataArray) -> xr.DataArray:
    """Each step takes its technology's value."""
    return values.sel(technology=run[STEP_TECHNOLOGY]).drop_vars("technology")


def over_own_steps(run: xr.Dataset, values: xr.DataArray) -> xr.DataArray:
    """By technology and step, with NaN at the other technologies' steps."""
    return values.where(run[STEP_TECHNOLOGY] == run["technology"])


def with_outputs(run: xr.Dataset, added: Mapping[str, xr.DataArray]) -> xr.Dataset:
    """Each has the dimensions and the unit that its part declares."""
    for name, values in added.items():
        dims = ("year", *map(dimension_of, OUTPUTS[name].over or ()))
        run = run.assign({name: (dims, values.transpose(*dims).values, {"units": OUTPUTS[name].unit})})
    return run
