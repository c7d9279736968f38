"""How an input table is described: its keys, its value columns and what they may hold."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

Label = int | str

NATION = 0  # The division number of national figures. A case numbers its own divisions from 1.
DIVISION_KEYS = ("division", "origin", "destination")
# What a Census Division's volume can be shared among its states by. The first stands in for any other.
WEIGHTS = (
    "gasoline",
    "ethanol",
    "cellulosic",
    "pipeline",
    "hub",
    "crop_residue",
    "forest_residue",
    "energy_crops",
)
COUNTING_KEYS = ("step", "vintage", "compliance_year", "day")

# NEMS keeps its prices in these dollars, and so do the columns that are handed to it.
NEMS_DOLLAR_YEAR = 1987
GALLONS_PER_BARREL = 42
# Stands for the word "nominal" in a dollar_year column.
NOMINAL = 0
# Money is set beside its usual range in these dollars.
USUAL_DOLLAR_YEAR = 2024


@dataclass(frozen=True)
class Value:
    """A numeric column.

    Money is converted to the case's dollars as it is read ("real"), or to the dollars of each year, to be
    deflated by the run's own price index ("nominal"). A value outside `usual` draws a warning that
    offers `if_high` or `if_low` as the unit it may have been typed in. A column with a `default` may be
    left out of a file, and takes that value in a run that was stored before the column existed.

    The rows of a column that `adds_up` sum to the nation's figure. One that is `never_zero` draws a warning
    at zero, which publishers write for "no data". `other_units` has units whose figures can fall within
    `usual`, each with what 1 of the column's unit is in it. `by_label` describes the column more closely for
    some labels of the table's last key. One that `splits` is shared among a Census Division's states, as one
    that adds up is.
    """

    name: str
    unit: str
    minimum: float = 0.0
    maximum: float = 1e7
    money: Literal["real", "nominal"] | None = None
    usual: tuple[float, float] = (0.0, math.inf)
    if_high: str = ""
    if_low: str = ""
    default: float | None = None
    adds_up: bool = False
    never_zero: bool = False
    other_units: tuple[tuple[str, float], ...] = ()
    by_label: tuple[tuple[Label, "Value"], ...] = ()
    splits: bool = False

    @property
    def is_total(self) -> bool:
        return self.adds_up or self.splits

    def fault(self, value: float) -> tuple[str, str] | None:
        """A message and a mend for a value that is out of range."""
        if self.minimum <= value <= self.maximum:
            return None
        if value < self.minimum:
            fault = "negative" if value < 0 == self.minimum else "too small"
            return f"{value:g} is {fault}.", f"Use {self.minimum:g} or more ({self.unit})."
        hint = f" Is it in {self.if_high}?" if self.if_high else ""
        return f"{value:g} is too large.", f"Use at most {self.maximum:g} ({self.unit}).{hint}"


@dataclass(frozen=True)
class TableSpec:
    """One input table.

    A "grid" has a row for every combination of its keys, and a "list" for those that exist. A table whose
    years are "each" lists every year of the run; an "interpolated" one is filled in between its years and
    held outside them. Either may leave out the year column, and a grid the division column, to give one
    value for all. A list's item is shut by setting its `switch` column to zero.

    A case may leave out an `optional` table. A list's rows make an axis, called `axis` or else by the table's
    name. A key takes the labels of the axis of its own name, unless `key_axes` gives another. A key in
    `default_labels` may be left out or blank.

    `foreseen` has the columns that investors look ahead in: a law's "amount" or its other "terms", or the
    "trend" of demand. If runs differ only in a table that `is_credit`, a comparison says who gets its money.

    A row for a Census Division goes to its states by the weight that it is `shared_by`, or by one whose
    name ends one of its labels. With None, such a row is refused.
    """

    name: str
    keys: tuple[str, ...]
    values: tuple[Value, ...]
    years: Literal["each", "interpolated", "none"] = "interpolated"
    layout: Literal["grid", "list"] = "grid"
    switch: str | None = None
    optional: bool = False
    axis: str | None = None
    key_axes: Mapping[str, str] = field(default_factory=dict)
    default_labels: Mapping[str, str] = field(default_factory=dict)
    foreseen: Mapping[str, Literal["amount", "terms", "trend"]] = field(default_factory=dict)
    is_credit: bool = False
    shared_by: str | None = WEIGHTS[0]

    def axis_of(self, key: str) -> str:
        return "division" if key in DIVISION_KEYS else self.key_axes.get(key, key)

    @cached_property
    def axes(self) -> tuple[str, ...]:
        """Those of each column, after the year."""
        return tuple(map(self.axis_of, self.keys)) if self.layout == "grid" else (self.axis or self.name,)

    def value(self, name: str) -> Value:
        return next(value for value in self.values if value.name == name)

    @property
    def has_money(self) -> bool:
        return any(value.money for value in self.values)

    @property
    def credits_and_taxes(self) -> list[str]:
        return [each.name for each in self.values if each.money and self.foreseen.get(each.name) == "amount"]

    @property
    def is_register(self) -> bool:
        """Whether it lists the plants that stand at the start, so that rows with the same keys add up."""
        return "vintage" in self.keys


def dollars(name: str, unit: str, high: float, minimum: float = 0.0, default: float | None = None) -> Value:
    """Money in the case's dollars. Above `high` it is more likely to be in cents."""
    return Value(name, unit, minimum, 1e5, "real", (0, high), if_high="cents", default=default)


def quoted_price(name: str, unit: str, usual: tuple[float, float], if_low: str, if_high: str) -> Value:
    """The price of a commodity, with its usual range in the dollars of USUAL_DOLLAR_YEAR."""
    return Value(name, unit, 0.0, 1e5, "real", usual, if_high, if_low, never_zero=True)


def share(name: str, maximum: float = 1.0, default: float | None = None) -> Value:
    return Value(name, "fraction", maximum=maximum, if_high="percent", default=default)


def percent(name: str, low: float, minimum: float = 0.0) -> Value:
    return Value(name, "percent", minimum, 100, None, (low, 30), "basis points", "fractions, not percent")


def volume(name: str, low: float = 0.0, high: float = 100_000, adds_up: bool = False) -> Value:
    if_high, if_low = "gallons or thousands of gallons", "billions of gallons"
    return Value(name, "million gal/yr", usual=(low, high), if_high=if_high, if_low=if_low, adds_up=adds_up)
