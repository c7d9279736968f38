"""Netback or allocation over the values of one or two inputs, with a two-way ANOVA for two."""

import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from nems_ethanol.errors import InputError, Problem
from nems_ethanol.files.settings import parse_overrides
from nems_ethanol.plant.netback.allocation import Allocation
from nems_ethanol.plant.netback.anova import two_way_anova
from nems_ethanol.plant.netback.study import Netback

MAXIMUM_VALUES = 50
# The values of this key are whole plants, which makes the kind of biomass a factor.
PLANT = "plant"
_FORMS = "Write KEY=A,B,C or KEY=LOW:HIGH:COUNT."

Analysis = Callable[[str | Path, Mapping[str, Any]], Netback | Allocation]


@dataclass(frozen=True, repr=False)
class Sweep:
    """`points` has a column for each key and each response. `anova` is None for one key."""

    keys: list[str]
    responses: list[str]
    points: pd.DataFrame
    anova: pd.DataFrame | None

    def __repr__(self) -> str:
        return f"<Sweep of {len(self.points)} points over {' and '.join(self.keys)}; see .points>"

    def summary(self) -> dict[str, Any]:
        anova = {} if self.anova is None else {"anova": self.anova.to_dict("records")}
        return {"grid": self.points.to_dict("records"), **anova}

    def gaps(self, title: Callable[[str], str] = str) -> list[str]:
        """A sentence for each response that some points lack."""
        outcome = "" if self.anova is None else ", which its ANOVA leaves out"
        return [
            f"{title(response)} has no value at {count} of {len(self.points)} points{outcome}."
            for response, count in self.points[self.responses].isna().sum().items()
            if count
        ]


def parse_sweeps(texts: Iterable[str]) -> dict[str, list[Any]]:
    """`KEY=A,B,C` and `KEY=LOW:HIGH:COUNT` texts as lists of values."""
    sweeps: dict[str, list[Any]] = {}
    problems = []
    for text in texts:
        key, _, listed = (part.strip() for part in text.partition("="))
        items = [item.strip() for item in listed.split(",")]
        if not (key and all(items)):
            problems.append(Problem(f"'{text}' lacks a key or a value.", _FORMS, "--grid"))
        elif key in sweeps:
            problems.append(Problem("The key is swept twice.", "Give its values once.", "--grid", key=key))
        elif key == PLANT:
            sweeps[key] = items
        elif ":" not in listed:
            sweeps[key] = [parse_overrides([f"value={item}"])["value"] for item in items]
        elif values := _evenly_spaced(listed):
            sweeps[key] = values
        else:
            mend = f"Write LOW:HIGH:COUNT, with a count from 2 to {MAXIMUM_VALUES}."
            problems.append(Problem(f"'{listed}' is not a range.", mend, "--grid", key=key))
    if problems:
        raise InputError(*problems)
    return sweeps


def _evenly_spaced(text: str) -> list[float] | None:
    try:
        low, high, count = map(float, text.split(":"))
    except ValueError:
        return None
    if not (math.isfinite(high - low) and count in range(2, MAXIMUM_VALUES + 1)):
        return None
    # Rounding gives 0.3 where the arithmetic gives 0.30000000000000004.
    values = [float(f"{value:.12g}") for value in np.linspace(low, high, int(count))]
    # A count of years must be an integer, and any other number may be.
    return (
        list(map(int, values)) if all(each.is_integer() and abs(each) < 1e15 for each in values) else values
    )


def sweep_plant(
    analysis: Analysis,
    name_or_path: str | Path,
    values: Mapping[str, Iterable[Any]],
    overrides: Mapping[str, Any] | None = None,
) -> Sweep:
    """Run `plant_netback` or `plant_allocation` at every combination of the dotted keys' values."""
    levels = {key: [_plain(value) for value in each] for key, each in values.items()}
    _check(levels)
    rows, dollar_years = [], set()
    for combination in itertools.product(*levels.values()):
        point = dict(zip(levels, combination, strict=True))
        changes = {key: value for key, value in point.items() if key != PLANT}
        try:
            result = analysis(point.get(PLANT, name_or_path), {**(overrides or {}), **changes})
        except InputError as error:
            place = "--grid at " + ", ".join(f"{key}={value}" for key, value in point.items())
            raise InputError(*(replace(problem, file=place) for problem in error.problems)) from None
        dollar_years.add(result.plant.dollar_year)
        rows.append(point | result.figures())
    dollar_years.add(analysis(name_or_path, overrides or {}).plant.dollar_year)
    if len(dollar_years) > 1:
        message = f"The sweep mixes dollars of {' and '.join(map(str, sorted(dollar_years)))}."
        raise InputError(Problem(message, "Put every plant's prices in one dollar year.", "--grid"))
    points, keys = pd.DataFrame(rows), list(levels)
    responses = [name for name in points.columns if name not in levels]
    return Sweep(keys, responses, points, _anova(points, keys, responses) if len(keys) == 2 else None)


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    return str(value) if isinstance(value, Path) else value


def _check(levels: Mapping[str, Sequence[Any]]) -> None:
    problems = []
    if len(levels) not in (1, 2):
        problems.append(Problem(f"{len(levels)} keys are swept.", "Sweep one or two.", "--grid"))
    for key, values in levels.items():
        if not 2 <= len(values) <= MAXIMUM_VALUES:
            message = f"A sweep takes 2 to {MAXIMUM_VALUES} values, and this has {len(values)}."
            problems.append(Problem(message, _FORMS, "--grid", key=key))
        elif not all(isinstance(value, int | float | str) for value in values):
            problems.append(Problem("A value is neither a number nor a word.", _FORMS, "--grid", key=key))
        elif len(set(values)) < len(values):
            problems.append(Problem("A value is repeated.", "Give each once.", "--grid", key=key))
    if problems:
        raise InputError(*problems)


def _anova(points: pd.DataFrame, keys: Sequence[str], responses: Sequence[str]) -> pd.DataFrame:
    tables = {
        response: two_way_anova(points, keys[0], keys[1], response)
        for response in responses
        if points[response].notna().any()
    }
    return pd.concat(tables, names=["response"]).reset_index(level=0).reset_index(drop=True)
