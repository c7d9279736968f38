"""Numbers that swing from year to year about a steady level, and that move together.

The logarithm of each is a weighted sum of the logarithms that it follows, plus a first-order autoregression
of its own. Any weights give a valid process, which a table of correlations with unlike persistence would not.
"""

from collections.abc import Iterator, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Annotated

import numpy as np
from pydantic import Field

from nems_ethanol.arrays import Floats
from nems_ethanol.errors import InputError, Problem, suggest
from nems_ethanol.files.settings import Settings
from nems_ethanol.uncertainty.distributions import TAIL
from nems_ethanol.uncertainty.sampling import latin_hypercube

MAXIMUM_SWUNG_VALUES = 100_000_000
# Past this SD of the logarithm, the mean rests on years too rare for any sample to hold.
MAXIMUM_SPREAD = 1.5


class Swing(Settings):
    """`spread` is the SD of its own part of the logarithm, and `persistence` that part's correlation with the
    year before. `follows` gives the percentage by which it rises when another swing rises by 1%.
    """

    spread: Annotated[float, Field(strict=True, ge=0, le=MAXIMUM_SPREAD)]
    persistence: Annotated[float, Field(strict=True, ge=-1, le=1)] = 0.0
    follows: dict[str, Annotated[float, Field(strict=True, ge=-10, le=10)]] = Field(default_factory=dict)


def swing_conflicts(swings: Mapping[str, Swing]) -> Iterator[tuple[str, str, str]]:
    """Key, message and mend for each fault in how the swings follow each other."""
    unknown = [
        (name, other) for name, each in swings.items() for other in each.follows if other not in swings
    ]
    for name, other in unknown:
        yield f"{name}.follows", f"'{other}' is none of the yearly prices.", suggest(other, swings)
    if unknown:
        return
    try:
        variances = _log_variances(swings)
    except CycleError as error:
        circle = " follows ".join(f"'{name}'" for name in reversed(error.args[1]))
        yield f"{error.args[1][0]}.follows", f"A price follows itself: {circle}.", "Break the circle."
        return
    for name, variance in variances.items():
        if variance > MAXIMUM_SPREAD**2:
            message = f"With the prices that it follows, its spread comes to {variance**0.5:.3g}."
            yield name, message, f"Lower the weights or the spreads, to at most {MAXIMUM_SPREAD:g} in all."


def sample_swings(swings: Mapping[str, Swing], years: int, draws: int, seed: int) -> dict[str, Floats]:
    """Multipliers with a mean of 1, as years by draws. The first year is as uncertain as any other."""
    from scipy.special import ndtri

    per_draw = len(swings) * years
    if per_draw * draws > MAXIMUM_SWUNG_VALUES:
        message = f"{draws:,} draws of {per_draw:,} yearly prices pass the limit of {MAXIMUM_SWUNG_VALUES:,}."
        raise InputError(Problem(message, f"Use at most {MAXIMUM_SWUNG_VALUES // per_draw:,}.", "--draws"))
    logs: dict[str, Floats] = {}
    for name in _in_order(swings):
        swing, own = swings[name], latin_hypercube(f"swing of {name}", seed, years, draws)
        ndtri(own, out=own).clip(-TAIL, TAIL, out=own)
        for year in range(1, years):
            own[year] = swing.persistence * own[year - 1] + (1 - swing.persistence**2) ** 0.5 * own[year]
        own *= swing.spread
        for other, weight in swing.follows.items():
            own += weight * logs[other]
        logs[name] = own
    for name, variance in _log_variances(swings).items():
        logs[name] -= variance / 2
    return {name: np.exp(logs[name], out=logs[name]) for name in swings}


def _in_order(swings: Mapping[str, Swing]) -> list[str]:
    return list(TopologicalSorter({name: each.follows for name, each in swings.items()}).static_order())


def _log_variances(swings: Mapping[str, Swing]) -> dict[str, float]:
    # Each logarithm as a sum of the independent own parts, counted in their SDs.
    parts: dict[str, Floats] = {}
    for name, unit in zip(_in_order(swings), np.eye(len(swings)), strict=True):
        followed = (weight * parts[other] for other, weight in swings[name].follows.items())
        parts[name] = sum(followed, swings[name].spread * unit)
    return {name: float(weights @ weights) for name, weights in parts.items()}
