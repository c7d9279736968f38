"""Finished draws as one labelled dataset."""

from typing import Any

import numpy as np
import xarray as xr

from nems_ethanol.case.changes import Change
from nems_ethanol.results.ensemble.dataset import ENSEMBLE_FORMAT, FAILED, OK, stored_name
from nems_ethanol.run.ensemble.plan import Plan
from nems_ethanol.run.ensemble.store import Store


def to_dataset(plan: Plan, store: Store) -> xr.Dataset:
    job, base = plan.job, plan.job.cases[0]
    inputs = dict(plan.sample.values)
    for name in plan.design.content.plants:
        for lever in job.levers:
            if lever.key == f"plants.{name}" and isinstance(lever.target, Change):
                inputs[f"{lever.key}.{lever.target.column}"] = lever.amounts
    data: dict[str, Any] = {
        "status": ("draw", np.where(store.causes == "", OK, FAILED).astype(object), {"units": "text"}),
        "cause": ("draw", store.causes, {"units": "text"}),
        "shortage": ("draw", store.shortages, {"units": "text"}),
        "input_value": (("draw", "input"), np.column_stack(list(inputs.values())), {"units": "as designed"}),
    }
    attributes: dict[str, Any] = {
        "format_version": ENSEMBLE_FORMAT.version,
        "dollar_year": base.settings.dollar_year,
        "case": base.name,
        "design": plan.design.path.stem,
        "design_text": plan.design.text,
        "method": plan.design.content.method,
        "seed": plan.seed,
        **job.releases,
    }
    for position, case in enumerate(job.cases):
        prefix = "compared_" * position
        attributes |= {f"{prefix}title": case.title, f"{prefix}input_hash": case.input_hash()}
        for name, columns in job.columns.items():
            kept, values = job.variables[name], store.values[:, position, :, columns]
            about = {"units": kept.unit, "long_name": kept.title}
            data[stored_name(name, kept.regional, position > 0)] = (("draw", "year"), values[:, :, 0], about)
            if kept.regional:
                data[prefix + name] = (("draw", "year", "division"), values[:, :, 1:], about)
    coordinates = {
        "draw": np.arange(job.draws),
        "year": np.array(base.years),
        "division": np.array(base.labels["division"]),
        "division_name": ("division", [division.name for division in base.divisions]),
        "input": list(inputs),
    }
    return xr.Dataset(data, coordinates, attributes)
