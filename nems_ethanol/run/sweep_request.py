"""What a sweep is asked to do: the inputs that it varies, and the target that it looks for."""

import operator
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from nems_ethanol.case.scenarios import is_setting, read_override
from nems_ethanol.case.tables.frame import Vocabulary
from nems_ethanol.core.case import Case
from nems_ethanol.errors import InputError, Problem, suggest
from nems_ethanol.files.settings import dotted_keys
from nems_ethanol.model.parts import TABLES
from nems_ethanol.results.figures import FIGURES, Figure

MAXIMUM_POINTS = 400
CELLULOSIC_PLANTS = "cellulosic_plants_mgal"
SWEPT_FIGURES = FIGURES | {CELLULOSIC_PLANTS: Figure("Production of cellulosic plants", decimals=1)}
_COMPARISONS = {">=": operator.ge, "<=": operator.le, ">": operator.gt, "<": operator.lt}
_FIXED = {
    "dollar_year": "The points would be in different dollars.",
    **dict.fromkeys(("years", "first_year", "last_year"), "The points would cover different years."),
}


def tidy(value: float) -> float:
    """The number as a user would type it after `--set`: 0.3 for 0.1 + 0.2, and 2 for 2.0."""
    value = float(f"{value:.12g}")
    return int(value) if value.is_integer() else value


@dataclass(frozen=True)
class VariedInput:
    key: str
    values: tuple[float, ...]
    unit: str = ""
    whole_numbers: bool = False


@dataclass(frozen=True)
class SweepTarget:
    """With no `year`, it is met if any year meets it."""

    figure: str
    comparison: str
    level: float
    year: int | None

    def __str__(self) -> str:
        return f"{self.figure} {self.comparison} {self.level:g} in {self.year or 'any year'}"

    def is_met_by(self, amount: float) -> bool:
        # The solver's rounding must not count as a plant that was built.
        return bool(_COMPARISONS[self.comparison](round(amount, 6), self.level))


def read_varied(texts: Sequence[str], case: Case, fixed_keys: Sequence[str]) -> list[VariedInput]:
    if not 1 <= len(texts) <= 2:
        mend = "Give --vary KEY=FROM:TO:POINTS once or twice."
        raise InputError(Problem(f"A sweep varies one input or two, not {len(texts)}.", mend, "--vary"))
    varied = [_read_one(text, case) for text in texts]
    keys = [*fixed_keys, *(each.key for each in varied)]
    for each in varied:
        if keys.count(each.key) > 1:
            raise InputError(Problem(f"'{each.key}' is given twice.", "Vary it or set it, once.", "--vary"))
    if (count := int(np.prod([len(each.values) for each in varied]))) > MAXIMUM_POINTS:
        mend = f"Use at most {MAXIMUM_POINTS} in all."
        raise InputError(Problem(f"The grid has {count:,} points.", mend, "--vary"))
    return varied


def _read_one(text: str, case: Case) -> VariedInput:
    def refusal(message: str, mend: str) -> InputError:
        return InputError(Problem(message, mend, f"--vary {text}"))

    key, _, span = (part.strip() for part in text.partition("="))
    try:
        first, last, count = span.split(":")
        start, end, points = float(first), float(last), int(count)
    except ValueError:
        mend = "Write KEY=FROM:TO:POINTS, such as corn_market.usd_per_bu=3:7:5."
        raise refusal("This is not a key, two numbers and a whole number of points.", mend) from None
    if not (abs(start) < 1e15 and abs(end) < 1e15) or tidy(start) == tidy(end):
        raise refusal("The range needs two different, finite ends.", "For one value, use `run --set`.")
    if not 2 <= points <= MAXIMUM_POINTS:
        raise refusal(f"A sweep cannot have {points} points.", f"Use from 2 to {MAXIMUM_POINTS}.")
    if key in _FIXED:
        raise refusal(_FIXED[key], "Give it one value with --set, and vary another input.")
    shares = (step / (points - 1) for step in range(points))
    values = (tidy(round(start + (end - start) * share, 14)) for share in shares)
    varied = VariedInput(key, tuple(dict.fromkeys(values)))
    current = dotted_keys(case.settings.model_dump()).get(key)
    if isinstance(current, str | bool | tuple | list):
        raise refusal(f"'{key}' is not a number.", "Run each choice with --set, and `compare` the runs.")
    is_whole = isinstance(current, int) or (is_setting(key) and key.endswith("_year"))
    if is_whole and not all(isinstance(value, int) for value in varied.values):
        raise refusal(f"'{key}' takes whole numbers.", "Choose ends and points that give whole steps.")
    return replace(varied, whole_numbers=is_whole)


def unit_of(key: str, case: Case) -> str:
    """The unit of a key that the case is known to accept. A setting has none."""
    if key.endswith("*"):
        return "times the case's value"
    if is_setting(key):
        return ""
    spec = TABLES[key.rstrip("+").strip().split(".")[0]]
    change = read_override(key, 1, case.table_or_default(spec), Vocabulary(case.labels, case.divisions))
    value = spec.value(change.column) if change.column else spec.values[0]
    dollars = "nominal" if value.money == "nominal" else case.settings.dollar_year
    unit = f"{dollars} {value.unit}" if value.money else value.unit
    return f"{unit} added" if key.endswith("+") else unit


def read_target(text: str | None, year: int | None, case: Case) -> SweepTarget | None:
    if year is not None and year not in case.years:
        mend = f"Choose one from {case.years[0]} to {case.years[-1]}."
        raise InputError(Problem(f"{year} is not a year of the run.", mend, "--year"))
    if text is None:
        return None
    found = re.fullmatch(r"\s*(\w+)\s*(>=|<=|>|<)\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d\d?)?)\s*", text)
    if not found:
        mend = 'Write a figure, one of >=, >, <= and <, and a number, in quotes: "rin_price>=1".'
        raise InputError(Problem(f"'{text}' is not a target.", mend, "--target"))
    if found[1] not in SWEPT_FIGURES:
        mend = suggest(found[1].replace("d6_", "").removeprefix("d6") or "rin_price", SWEPT_FIGURES)
        raise InputError(Problem(f"There is no figure '{found[1]}'.", mend, "--target"))
    return SweepTarget(found[1], found[2], float(found[3]), year)
