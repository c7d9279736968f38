"""Equipment cost by size and year: equations 5 and 6 of Martinez-Hernandez et al. (2021, supplement)."""

from collections.abc import Mapping
from typing import Literal, Self

import pandas as pd
from pydantic import model_validator

from nems_ethanol.errors import Problem
from nems_ethanol.files.settings import Settings
from nems_ethanol.plant.netback.quantities import Amount, Exponent, Size, Year

Duty = Literal["biomass_tonnes_per_hour", "fuel_mw", "steam_tonnes_per_hour", "electric_kw"]


class Equipment(Settings):
    """One item, priced from a known one. Its size is stated, or follows one of the plant's duties."""

    base_cost: Amount
    base_size: Size
    base_year: Year
    exponent: Exponent
    sized_by: Duty | None = None
    size: Amount | None = None

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if (self.size is None) == (self.sized_by is None):
            raise ValueError("The item needs one size. Give either size or sized_by.")
        return self


def missing_cepci_years(
    equipment: Mapping[str, Equipment], cepci: Mapping[int, float], dollar_year: int, file: str
) -> list[Problem]:
    """A problem for each year that the index lacks. An item already in the file's dollars needs none."""
    needed = {
        f"equipment.{name}.base_year": item.base_year
        for name, item in equipment.items()
        if item.base_year != dollar_year
    }
    if needed:
        needed = {"dollar_year": dollar_year, **needed}
    known = f"it has {', '.join(map(str, sorted(cepci)))}" if cepci else "it is empty"
    return [
        Problem(
            f"The plant cost index (CEPCI) has no value for {year}; {known}.",
            f"Add '{year} = VALUE' under [cepci], or pass --set cepci.{year}=VALUE.",
            file,
            key=key,
        )
        for key, year in needed.items()
        if year not in cepci
    ]


def equipment_costs(
    equipment: Mapping[str, Equipment], duties: Mapping[Duty, float], cepci: Mapping[int, float], year: int
) -> pd.DataFrame:
    """A row for each item: cost = base cost x (size / base size)^exponent x CEPCI ratio."""
    rows = []
    for name, item in equipment.items():
        size = duties[item.sized_by] if item.sized_by else item.size or 0.0
        scaled = item.base_cost * (size / item.base_size) ** item.exponent
        ratio = 1.0 if item.base_year == year else cepci[year] / cepci[item.base_year]
        rows.append((name, item.sized_by or "stated", size, item.base_year, scaled, ratio, scaled * ratio))
    columns = ["item", "sized_by", "size", "base_year", "base_year_cost", "cepci_ratio", "cost"]
    return pd.DataFrame(rows, columns=columns)
