"""A run's mandates, floors and caps, one by one."""

import json
from typing import NamedTuple

import xarray as xr

from nems_ethanol.arrays import Floats
from nems_ethanol.model.limits import PUBLISHED
from nems_ethanol.results.names import LIMIT_SCOPES

SMALLEST_SHADOW_PRICE = 1e-6


class StoredLimit(NamedTuple):
    """The arrays are by place and year. A limit's places are the nation alone, or else the divisions."""

    name: str
    title: str
    is_national: bool
    unit: str
    price_unit: str
    sense: str
    basis: str
    level: Floats
    amount: Floats
    buyout: Floats
    price: Floats

    @property
    def is_national_assumption(self) -> bool:
        return self.is_national and self.basis != PUBLISHED


def limits_of(results: xr.Dataset) -> list[StoredLimit]:
    titles, found = json.loads(results.attrs["limit_titles"]), []
    for scope, dimension in LIMIT_SCOPES.items():
        fields = [results.variables[f"{scope}_{name}"].values for name in StoredLimit._fields[3:]]
        for at, name in enumerate(results.variables[dimension].values.tolist()):
            texts = (str(each[0, at]) for each in fields[:4])
            arrays = (each[..., at].reshape(len(each), -1).T for each in fields[4:])
            found.append(StoredLimit(name, titles[name], scope == "policy", *texts, *arrays))  # type: ignore[arg-type]
    return found
