"""How a result follows each uncertain input: the two views of the breakeven paper's section 3.4."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.plant.cashflow.project_files import SHOCK_KEY
from nems_ethanol.plant.cashflow.study import ENSEMBLE_DRAW

BINS = 10


@dataclass(frozen=True)
class Sensitivity:
    """`coefficient` is the result's change, in its SDs, for one SD of the input; `change_per_sd` is the same
    in the result's unit. `mean_by_decile` is the mean result in each tenth of the input, lowest first.
    """

    key: str
    coefficient: float
    change_per_sd: float
    mean_by_decile: tuple[float, ...]


def sensitivities(inputs: Mapping[str, Floats], result: Floats) -> list[Sensitivity]:
    """The strongest input first. Empty if the result does not vary, or has too few draws to regress."""
    from_ensemble = ENSEMBLE_DRAW in inputs
    inputs = {key: values for key, values in inputs.items() if key != ENSEMBLE_DRAW}
    known = ~np.isnan(result)
    outcome = result[known]
    if outcome.size < max(BINS, len(inputs) + 2) or not _varies(outcome):
        return []
    columns = {key: _one_per_draw(key, values)[known] for key, values in inputs.items()}
    columns = {key: values for key, values in columns.items() if _varies(values)}
    if from_ensemble:
        columns = _distinct(columns)
    if not columns:
        return []
    scores = np.array([(values - values.mean()) / values.std() for values in columns.values()])
    changes = np.linalg.lstsq(scores @ scores.T, scores @ (outcome - outcome.mean()), rcond=1e-10)[0]
    found = []
    for (key, values), change in zip(columns.items(), changes.tolist(), strict=True):
        deciles = tuple(float(part.mean()) for part in np.array_split(outcome[np.argsort(values)], BINS))
        found.append(Sensitivity(key, change / float(outcome.std()), change, deciles))
    return sorted(found, key=lambda each: -abs(each.coefficient))


def _distinct(columns: Mapping[str, Floats]) -> dict[str, Floats]:
    """Leave out an input that the earlier ones all but fix, as corn's price does that of feed in a market.

    A regression would give the two huge coefficients that cancel.
    """
    kept: dict[str, Floats] = {}
    directions: list[Floats] = []
    for key, values in columns.items():
        own = values - values.mean()
        for direction in directions:
            own = own - direction * (direction * own).mean()
        if own.var() > 1e-3 * values.var():
            kept[key] = values
            directions.append(own / own.std())
    return kept


def _varies(values: Floats) -> bool:
    return bool(np.ptp(values) > 1e-10 * np.abs(values).max())


def _one_per_draw(key: str, values: Floats) -> Floats:
    """A yearly input counts by its mean over the years, and the price shocks by that of their running sum."""
    if values.ndim == 1:
        return values
    years = len(values)
    weights = np.arange(years, 0, -1) if key == SHOCK_KEY else np.ones(years)
    return weights @ values / years
