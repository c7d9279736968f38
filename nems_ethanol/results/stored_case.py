"""A case's resolved inputs as part of a results dataset, and back again."""

import json
import re
from dataclasses import asdict
from typing import Any

import numpy as np
import xarray as xr

from nems_ethanol.arrays import Floats
from nems_ethanol.case.load import declared_labels
from nems_ethanol.case.migrations import CASE_FORMAT
from nems_ethanol.core.case import Case, Division, Source, Table, grid_of
from nems_ethanol.core.schema import Label, TableSpec
from nems_ethanol.core.settings import CaseSettings
from nems_ethanol.errors import InputError, Problem
from nems_ethanol.model.parts import TABLES
from nems_ethanol.results.names import CENSUS_DIVISION, coordinate_of, dimension_of, input_name

_DIVISION_COORDINATES = {
    "division": "number",
    "division_name": "name",
    "latitude": "latitude",
    "longitude": "longitude",
}
# The table of each input variable.
_INPUTS = {input_name(name, value.name): name for name, spec in TABLES.items() for value in spec.values}


# By name: a variable's dimensions, values and unit, and a coordinate's dimension and labels.
Variables = dict[str, tuple[tuple[str, ...], Floats, str]]
Coordinates = dict[str, tuple[str, tuple[Any, ...]]]


def stored_inputs(case: Case, years: slice) -> tuple[Variables, Coordinates, str]:
    """The tables, their labels, and a JSON text of all else."""
    variables: Variables = {}
    coordinates: Coordinates = {
        coordinate: ("division", tuple(getattr(division, field) for division in case.divisions))
        for coordinate, field in _DIVISION_COORDINATES.items()
    }
    for name, table in case.tables.items():
        spec, dims = table.spec, table.spec.axes
        if spec.layout == "grid":
            coordinates |= {axis: (axis, case.labels[axis]) for axis in dims}
        else:
            dims = (dimension_of(name),)
            coordinates |= {
                coordinate_of(name, key): (dims[0], tuple(table.labels(key))) for key in table.keys_in_use
            }
        for value in spec.values:
            unit = value.unit.replace("$", "nominal USD" if value.money == "nominal" else "USD")
            variables[input_name(name, value.name)] = (("year", *dims), table[value.name][years], unit)
    described = {
        "case_format": CASE_FORMAT.version,
        "settings": case.settings.model_dump(exclude_none=True),
        "labels": case.labels,
        "price_index": case.price_index,
        "sources": [vars(source) for source in case.sources],
        "scenarios": case.scenarios,
        "descriptions": case.descriptions,
        "overrides": case.overrides,
        "warnings": [asdict(warning) for warning in case.warnings],
    }
    if case.divisions[0].census_division:
        coordinates[CENSUS_DIVISION] = "division", tuple(each.census_division for each in case.divisions)
        described["weights"] = {each.number: dict(each.weights) for each in case.divisions}
    return variables, coordinates, json.dumps(described)


def _stored_tables(results: xr.Dataset) -> frozenset[str]:
    return frozenset(table for variable, table in _INPUTS.items() if variable in results.variables)


def stored_contents(results: xr.Dataset) -> frozenset[str]:
    """The tables and choices that decide which parts the run had."""
    settings = json.loads(results.attrs.get("inputs", "{}")).get("settings", {})
    return CaseSettings.model_construct(**settings).choices | _stored_tables(results)


def sources_of(results: xr.Dataset) -> tuple[Source, ...]:
    return tuple(Source(**each) for each in json.loads(results.attrs.get("inputs", "{}")).get("sources", ()))


def first_year_of(results: xr.Dataset) -> int:
    """That of the run, of which these results may be a later span."""
    return json.loads(results.attrs["inputs"])["settings"]["first_year"]


def divisions_of(results: xr.Dataset) -> tuple[Division, ...]:
    fields = [results.variables[name].values.tolist() for name in _DIVISION_COORDINATES]
    if CENSUS_DIVISION in results.coords:
        weights = json.loads(results.attrs["inputs"])["weights"]
        fields.append(results.variables[CENSUS_DIVISION].values.tolist())
        fields.append([tuple(weights[str(number)].items()) for number in fields[0]])
    return tuple(Division(*place) for place in zip(*fields, strict=True))


def case_of(results: xr.Dataset) -> Case:
    """The case that gave these results, for the years that they hold."""
    years = results.variables["year"].values.tolist()
    if "inputs" not in results.attrs or not years:
        raise _only_a_part(results, "years" if "inputs" in results.attrs else "attributes")
    described = json.loads(results.attrs["inputs"])
    document = CASE_FORMAT.upgraded(
        described["settings"], described.get("case_format", 1), results.attrs["title"]
    )
    inputs = [name for name in map(str, results) if re.fullmatch(input_name(".+", ".+"), name)]
    if unknown := sorted({*inputs, *document} - {*_INPUTS, *CaseSettings.model_fields}):
        message = f"The run has an input that this release does not know, {unknown[0]}."
        raise InputError(Problem(message, "Upgrade nems-ethanol.", results.attrs["title"]))
    settings = CaseSettings.model_validate(document | {"first_year": min(years), "last_year": max(years)})
    divisions = divisions_of(results)
    labels = declared_labels(settings, divisions) | {
        key: tuple(each) for key, each in described["labels"].items()
    }
    ends = {*results.variables["link_origin"].values, *results.variables["link_destination"].values}
    if not ends <= {division.number for division in divisions}:
        raise _only_a_part(results, "divisions")
    held = _stored_tables(results)
    tables = {
        name: _table(results, spec, labels)
        for name, spec in TABLES.items()
        if name in held or not spec.optional
    }
    return Case(
        name=results.attrs["case"],
        settings=settings,
        divisions=divisions,
        labels=labels,
        price_index={int(year): index for year, index in described["price_index"].items()},
        tables=tables,
        sources=sources_of(results),
        scenarios=tuple(described["scenarios"]),
        overrides=tuple(described["overrides"]),
        warnings=tuple(Problem(**warning) for warning in described["warnings"]),
        descriptions=described.get("descriptions", {}),
    )


def _only_a_part(results: xr.Dataset, lacking: str) -> InputError:
    mend = "Give the whole results, and choose from what comes back."
    message = f"This is only a part of a run's results: it lacks {lacking}."
    return InputError(Problem(message, mend, results.attrs.get("title", "results")))


def _labels(results: xr.Dataset, spec: TableSpec, key: str) -> list[Label]:
    if (name := coordinate_of(spec.name, key)) not in results.coords and key in spec.default_labels:
        return [spec.default_labels[key]] * results.sizes[dimension_of(spec.name)]
    return results.variables[name].values.tolist()


def _table(results: xr.Dataset, spec: TableSpec, labels: dict[str, tuple[Label, ...]]) -> Table:
    """A key or column that was added after the run was stored takes its default."""
    if spec.layout == "grid":
        items, shape = grid_of(spec, labels)
        for axis, size in zip(spec.axes, shape, strict=True):
            if results.sizes.get(axis, 0) != size:
                raise _only_a_part(results, f"labels of {axis}")
    else:
        items = tuple(zip(*(_labels(results, spec, key) for key in spec.keys), strict=True))
        shape = (len(items),)
    cells, columns = (results.sizes["year"], len(items)), {}
    for value in spec.values:
        if (name := input_name(spec.name, value.name)) in results:
            columns[value.name] = results.variables[name].values.reshape(cells).copy()
        elif value.default is not None:
            columns[value.name] = np.full(cells, value.default, dtype=float)
        else:
            mend = "Use the whole dataset, or run the case again."
            raise InputError(Problem(f"The run has no {name}.", mend, results.attrs["title"]))
    return Table(spec, items, shape, columns, spec.name)
