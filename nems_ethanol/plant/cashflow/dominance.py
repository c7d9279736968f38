"""First- and second-order stochastic dominance between two plants' draws."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.errors import InputError, Problem
from nems_ethanol.plant.plant_file import PlantFile

Winner = Literal["this", "other", "neither"]


@dataclass(frozen=True)
class Dominance:
    """Which plant every investor prefers (first order), and every risk-averse one (second order).

    `share_of_quantiles_better` is the share of quantiles at which this plant is the better one.
    """

    first_order: Winner
    second_order: Winner
    share_of_quantiles_better: float


def dominance(this: Floats, other: Floats, *, lower_is_better: bool) -> Dominance:
    """Compare equally many draws. One with no value (NaN) counts as worse than any that has one."""
    gains = np.array([this, other]) * (-1 if lower_is_better else 1)
    known = gains[~np.isnan(gains)]
    scale = max(1.0, float(np.abs(known).max(initial=0.0)))
    # A draw with no result counts as a loss that all the other draws together cannot make up for.
    worst_first = np.sort(np.nan_to_num(gains, nan=-4 * scale * gains.shape[1]), axis=1)
    lead = worst_first[0] - worst_first[1]
    tolerance = 1e-9 * scale
    mean_lead = np.cumsum(lead) / np.arange(1, lead.size + 1)
    return Dominance(
        _winner(lead, tolerance), _winner(mean_lead, tolerance), float(np.mean(lead > tolerance))
    )


def require_same_dollars(this: PlantFile, other: PlantFile, other_name: str) -> None:
    if this.dollar_year != other.dollar_year:
        message = f"It is in {other.dollar_year} dollars, and the first plant in {this.dollar_year} dollars."
        mend = "Restate one file's money in the other's dollars before comparing them."
        raise InputError(Problem(message, mend, other_name, key="dollar_year"))


def _winner(lead: Floats, tolerance: float) -> Winner:
    ahead, behind = (lead > tolerance).any(), (lead < -tolerance).any()
    return "neither" if ahead == behind else "this" if ahead else "other"
