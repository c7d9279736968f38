"""A solution as one labelled xarray dataset, which carries its own inputs."""

import json
from functools import cache, lru_cache
from importlib.metadata import version
from typing import Any

import numpy as np
import xarray as xr

from nems_ethanol import __version__
from nems_ethanol.core.axes import Axis
from nems_ethanol.core.market import Solution
from nems_ethanol.results.division_names import with_division_names
from nems_ethanol.results.migrations import RUN_FORMAT
from nems_ethanol.results.names import coordinate_of, dimension_of
from nems_ethanol.results.stored_case import Coordinates, Variables, stored_inputs

# The keys and notes that are coordinates, where they are not simply an axis's keys.
_COORDINATES = {
    "step": ("technology", "feedstock"),
    "technology": ("technology", "feedstock"),
    "biomass_step": ("technology", "biomass_feedstock"),
}


def to_dataset(run: Solution, engine: str, solver: str) -> xr.Dataset:
    case, (outputs, output_coordinates) = run.case, _outputs(run)
    inputs, input_coordinates, described = stored_inputs(case, run.year_slice)
    results = _dataset(outputs | inputs, input_coordinates | output_coordinates)
    results.attrs = {
        "format_version": RUN_FORMAT.version,
        "dollar_year": case.settings.dollar_year,
        "case": case.name,
        "title": case.title,
        "input_hash": case.input_hash(),
        "engine": engine,
        "solver": solver,
        **_versions(),
        "inputs": described,
        "limit_titles": json.dumps({limit.name: limit.title for limit in run.limits}),
    }
    return results


def _outputs(run: Solution) -> tuple[Variables, Coordinates]:
    variables: Variables = {}
    axes: dict[str, Axis] = {}
    for name, output in run.assembly.published.items():
        array = run.output(name)
        axes |= {dimension_of(axis.name): axis for axis in array.axes}
        variables[name] = (tuple([dimension_of(axis.name) for axis in array.axes]), array.values, output.unit)
    coordinates: Coordinates = {
        dimension if key == axis.name else coordinate_of(dimension, key): (dimension, axis[key])
        for dimension, axis in axes.items()
        for key in _COORDINATES.get(axis.name, axis.key_names)
        if axis.name not in run.case.tables  # A table's rows get their keys with the inputs.
    }
    return variables, coordinates


def _dataset(variables: Variables, coordinates: Coordinates) -> xr.Dataset:
    """Filling a copy of a blank dataset is several times quicker than having xarray merge a new one."""
    shapes = tuple((name, dims, values.shape, unit) for name, (dims, values, unit) in variables.items())
    blank = _blank(shapes, tuple(coordinates.items()))
    results = blank.copy(data={name: values for name, (_, values, _) in variables.items()})
    for name in coordinates.keys() - results.dims:  # Indexes cannot be changed, but these could be.
        results.variables[name].data = blank.variables[name].data.copy()
    return results


@lru_cache(maxsize=16)
def _blank(shapes: tuple[Any, ...], coordinates: tuple[Any, ...]) -> xr.Dataset:
    blank = xr.Dataset(
        {name: (dims, np.broadcast_to(0.0, shape), {"units": unit}) for name, dims, shape, unit in shapes},
        {name: (dim, np.array(labels, dtype=None if labels else int)) for name, (dim, labels) in coordinates},
    )
    return with_division_names(blank)


@cache
def _versions() -> dict[str, str]:
    return {
        "package_version": __version__,
        "highs_version": version("highspy"),
        "pyomo_version": version("pyomo"),
    }
