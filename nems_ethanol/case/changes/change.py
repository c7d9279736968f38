"""What a scenario's [[change]] may say."""

import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, PlainValidator, model_validator

from nems_ethanol.core.schema import NOMINAL, Label
from nems_ethanol.core.settings import Year
from nems_ethanol.files.settings import Settings
from nems_ethanol.files.tables.dates import YEARS


def _read_amount(written: Any) -> float | dict[int, float]:
    if isinstance(written, dict) and written:
        if not all(str(year).isdecimal() and int(year) in YEARS for year in written):
            raise ValueError("A path's keys are years. Write it as { 2030 = 1.1, 2040 = 1.3 }.")
        return dict(sorted((int(year), _read_number(number)) for year, number in written.items()))
    return math.inf if written == "unlimited" else _read_number(written)


def _read_number(written: Any) -> float:
    if (
        isinstance(written, bool)
        or not isinstance(written, int | float | np.number)
        or not -1e15 < written < 1e15
    ):
        raise ValueError(
            f"{str(written)[:60]!r} is not a number. Write one with a decimal point and no unit."
        )
    return float(written)


Amount = Annotated[float | dict[int, float], PlainValidator(_read_amount)]


class Target(Settings):
    """The cells of one table that a change applies to."""

    table: str
    column: str | None = None
    years: tuple[Year, ...] | None = None
    from_year: Year | None = None
    to_year: Year | None = None
    divisions: tuple[Label, ...] | None = None
    where: dict[str, Label | tuple[Label, ...]] = Field(default_factory=dict)
    dollar_year: Year | Literal["nominal"] | None = None
    source: str = ""


class Change(Target):
    """An amount is a number, or a path by year that is interpolated and held outside its years."""

    set: Amount | None = None
    scale: Amount | None = None
    add: Amount | None = None
    file: str | None = None
    rows: tuple[dict[str, Any], ...] | None = None
    # Left out, each is false, and a change that looks as if it should be true draws a warning.
    replace: bool | None = None
    share: bool | None = None
    keep_ratios: bool = False  # A Census Division's price is its states' mean, and they keep their ratios.
    optional: bool = False  # Passed over by a case that leaves out the table, or the resource.

    @property
    def amount(self) -> float | dict[int, float] | None:
        """None for a change that gives rows."""
        return next((part for part in (self.set, self.scale, self.add) if part is not None), None)

    @property
    def written_in(self) -> int | None:
        return NOMINAL if self.dollar_year == "nominal" else self.dollar_year

    @model_validator(mode="after")
    def _does_one_thing(self) -> Self:
        if sum(part is not None for part in (self.set, self.scale, self.add, self.file, self.rows)) != 1:
            raise ValueError(
                "A change does one thing. Give it exactly one of set, scale, add, file and rows."
            )
        if math.inf in (self.scale, self.add):
            raise ValueError('"unlimited" can only be set. Use set, or give a number.')
        if self.amount is None and self.column:
            raise ValueError("Rows say where they apply. Leave out column.")
        if self.amount is None and (self.divisions or self.where) and not (self.replace or self.share):
            raise ValueError(
                "Rows say where they apply. Leave out divisions and where, unless they replace or share."
            )
        if self.replace and self.amount is not None:
            raise ValueError("Only rows can replace a table. Give file or rows, or leave out replace.")
        if self.keep_ratios and self.amount is not None:
            raise ValueError("Only rows can keep ratios. Give file or rows, or use scale.")
        if self.share and (self.scale is not None or self.set == math.inf):
            raise ValueError("Only a total can be shared. Give it with set, add, file or rows.")
        return self
