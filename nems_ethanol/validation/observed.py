"""What happened, from `inputs/published`. It scores the model, and no case reads it."""

from dataclasses import dataclass

import pandas as pd

from nems_ethanol.errors import InputError
from nems_ethanol.files.shipped import INPUTS
from nems_ethanol.files.tables.reader import Column, read_table

PUBLISHED = INPUTS / "published"
CAUTIONS = (
    "Iowa's price and margin are set beside division 4's, and those of 2025 are for January to July. "
    "EPA's RIN prices are by date of transfer, so they lag the spot market by months."
)


@dataclass(frozen=True)
class Outcomes:
    """By year. Volumes are million gallons, and prices nominal $/gal. `production` is by division."""

    production: pd.DataFrame
    national_production: pd.Series
    national_use: pd.Series
    plant_price: pd.Series
    rin_price: pd.Series
    margin: pd.Series
    d4_price: pd.Series


def published_table(name: str, *columns: Column) -> pd.DataFrame:
    sheet = read_table(PUBLISHED / f"{name}.csv", [*columns, Column("source", "text")])
    if sheet.problems:
        raise InputError(*sheet.problems)
    return pd.DataFrame(sheet.cells)


def observed_prices(last_year: int | None = None) -> pd.DataFrame:
    """Nominal dollars by year."""
    always = (Column(f"iowa_{name}_usd_per_gal", "number") for name in ("plant", "margin"))
    names = ("d6_rin_usd", "d4_rin_usd", "iowa_biodiesel_usd_per_gal")
    later = (Column(name, "number", may_be_blank=True) for name in names)
    table = published_table(
        "observed_prices", Column("year", "integer"), *always, *later, Column("dollar_year", "text")
    )
    return table.set_index("year").astype(dict.fromkeys(names, float)).loc[:last_year]


def observed_outcomes(last_year: int | None = None) -> Outcomes:
    """Whatever fits an input gives a `last_year`, to keep the later ones out of sample."""
    volumes = published_table(
        "observed_volumes",
        Column("year", "integer"),
        Column("division", "integer"),
        Column("production_mgal", "number"),
        Column("consumption_mgal", "number", may_be_blank=True),
    )
    volumes = volumes.set_index(["year", "division"]).drop(columns="source").astype(float).loc[:last_year]
    national = national_volumes().loc[:last_year].combine_first(volumes.groupby("year").sum(min_count=1))
    prices = observed_prices(last_year)
    return Outcomes(
        production=volumes["production_mgal"].unstack(),
        national_production=national["production_mgal"],
        national_use=national["consumption_mgal"],
        plant_price=prices["iowa_plant_usd_per_gal"],
        rin_price=prices["d6_rin_usd"],
        margin=prices["iowa_margin_usd_per_gal"],
        d4_price=prices["d4_rin_usd"],
    )


def national_volumes() -> pd.DataFrame:
    """Million gallons by year, from 2019. They run later than the divisions' figures."""
    volumes = (Column(f"{name}_mgal", "number") for name in ("production", "consumption", "net_exports"))
    return published_table("national_volumes", Column("year", "integer"), *volumes).set_index("year")
