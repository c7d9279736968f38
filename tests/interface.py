"""The names that users' programs can depend on. A release's are stored as `interface.json`."""

import dataclasses
import inspect
import typing

import pyomo.environ as pyo
import typer

import nems_ethanol as api
from nems_ethanol.cli.main import app


def current_interface(case_folder):
    """Lists of texts by topic. A later release may add topics, and add to a list."""
    found, case = {}, api.load_case(case_folder, overrides={"last_year": 2024})
    for name in api.__all__:
        public = getattr(api, name)
        if inspect.isfunction(public) or name == "Stepper":
            found[f"arguments of {name}"] = _arguments(public)
        kind = public if inspect.isclass(public) else typing.get_type_hints(public).get("return")
        if getattr(kind, "__module__", "").startswith("nems_ethanol"):
            fields = (
                [each.name for each in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
            )
            found[f"members of {name}"] = fields + [each for each in vars(kind) if each[0] != "_"]
    found["arguments of Stepper.solve"] = _arguments(api.Stepper.solve)
    found |= _flags(typer.main.get_command(app), "nems-ethanol")

    def look(model, year):
        for each in model.component_objects((pyo.Var, pyo.Constraint)):
            found[f"indices of model.{each.name}"] = [repr(index) for index in each]

    results = api.project(case, customise=look)
    found["dataset"] = [f"{name}{each.dims} {each.attrs}" for name, each in results.variables.items()]
    found["dataset attributes"] = list(results.attrs)
    tables = api.result_tables(results) | api.compare({"base": results, "same": results}).tables()
    return found | {f"columns of {name}": list(table) for name, table in tables.items()}


def _arguments(function):
    parameters = inspect.signature(function).parameters.values()
    return [f"{each.replace(annotation=each.empty)} ({each.kind.description})" for each in parameters]


def _flags(command, name):
    found = {f"flags of {name}": [flag for parameter in command.params for flag in parameter.opts]}
    for word, inner in getattr(command, "commands", {}).items():
        found |= _flags(inner, f"{name} {word}")
    return found
