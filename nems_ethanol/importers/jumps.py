"""Where a short outlook ends the case's own figures resume, which can leave a jump that neither has."""

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.core.case import Case
from nems_ethanol.errors import Problem
from nems_ethanol.importers.energy_prices import case_prices, national_mean
from nems_ethanol.importers.wholesale_prices import GAPS
from nems_ethanol.model.economy import FUELS

# Assumptions: how far a year's change may be from the case's own without a warning.
_VOLUME_TOLERANCE, _PRICE_TOLERANCE = 0.02, 0.10
_VOLUMES = ("gasoline demand", "obligated diesel")


def jump_warnings(base: Case, imported: Case) -> list[Problem]:
    warnings = []
    for (name, old), new in zip(_paths(base).items(), _paths(imported).values(), strict=True):
        moved = np.flatnonzero(~np.isclose(old, new).all(axis=1))
        if not moved.size or (last := int(moved[-1])) + 1 == len(base.years):
            continue
        priced = (old[last] > 0) & (new[last] > 0)
        own, jump = (path[last + 1, priced] / path[last, priced] - 1 for path in (old, new))
        if (np.abs(jump - own) > (_VOLUME_TOLERANCE if name in _VOLUMES else _PRICE_TOLERANCE)).any():
            year = base.years[last + 1]
            message = (
                f"In {year}, when the case's own figures resume, the change in {name} is {_range(jump)}. "
                f"In {base.name} it is {_range(own)}."
            )
            warnings.append(Problem(message, f"To smooth it, stack a scenario with `scale` from {year}."))
    return warnings


def _paths(case: Case) -> dict[str, Floats]:
    """By year, and by division where they differ."""
    gasoline = national_mean(case, case["gasoline_prices"]["usd_per_gal"])[:, None]
    paths = {
        "gasoline demand": case["gasoline_demand"]["demand_mgal"].sum(axis=1, keepdims=True),
        "the price of wholesale gasoline": gasoline,
    }
    for quantity, (table, column) in GAPS.items():
        if table in case.tables:
            paths[f"the price of {quantity.replace('_', ' ')}"] = gasoline + case[table].columns[column]
    if "obligated_fuel" in case.tables:
        paths["obligated diesel"] = case["obligated_fuel"].columns["diesel_mgal"]
    return paths | {f"the price of {fuel.replace('_', ' ')}": case_prices(case, fuel) for fuel in FUELS}


def _range(changes: Floats) -> str:
    low, high = f"{changes.min():+.0%}", f"{changes.max():+.0%}"
    return low if low == high else f"{low} to {high}, by division"
