"""The `energy_prices` table. A national price moves the case's divisions together, and keeps their ratios."""

from dataclasses import replace

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.core.case import Case
from nems_ethanol.core.schema import NATION
from nems_ethanol.importers.merging import Figures
from nems_ethanol.importers.reading import ImportedTable, places, some_of, spans
from nems_ethanol.model.economy import FUELS

DIVISIONS = tuple(range(1, 10))
# A case has no volumes of these fuels, so its national price is estimated from its divisions' mean, weighted
# by gasoline demand. Derived: EIA AEO2025 Reference, Table 3's national price over that mean in these years.
RATIO_YEARS = (2024, 2030, 2040, 2050)
NATIONAL_OVER_MEAN = {
    "coal": (0.966, 1.008, 1.001, 1.003),
    "distillate": (0.978, 0.974, 0.976, 0.978),
    "electricity": (0.925, 0.956, 0.951, 0.954),
    "motor_gasoline": (1.0, 0.994, 0.986, 0.979),
    "natural_gas": (0.885, 0.927, 0.959, 0.984),
    "propane": (1.0, 1.0, 1.0, 1.0),
}


def national_mean(case: Case, by_year_and_division: Floats) -> Floats:
    demand = case["gasoline_demand"]["demand_mgal"] + 1e-9  # A year with no demand has a plain mean.
    mean: Floats = (by_year_and_division * demand).sum(axis=1) / demand.sum(axis=1)
    return mean


def case_prices(case: Case, fuel: str) -> Floats:
    return case["energy_prices"]["usd_per_mmbtu"][:, :, case.labels["fuel"].index(fuel)]


def case_national_price(case: Case, fuel: str) -> Floats:
    over_mean = np.interp(case.years, RATIO_YEARS, NATIONAL_OVER_MEAN[fuel])
    return national_mean(case, case_prices(case, fuel)) * over_mean


def by_division(figures: Figures, case: Case, notes: list[str]) -> Figures:
    """The fuels' prices, with the nation's shared out to the divisions that have none of their own."""
    given = {cell: figure for cell, figure in figures.items() if cell[0] in FUELS}
    prices = {cell: figure for cell, figure in given.items() if cell[1] != NATION}
    spread, outside = [], set()
    for (fuel, division, year), figure in given.items():
        if division != NATION:
            continue
        if year not in case.years:
            outside.add(year)
            continue
        position = case.years.index(year)
        national = float(case_national_price(case, fuel)[position])
        source = f"Derived: {figure.reference}, national, with divisions' ratios from the case {case.name}"
        for each, price in zip(DIVISIONS, case_prices(case, fuel)[position].tolist(), strict=True):
            if (fuel, each, year) not in prices:
                ratio = price / national if national else 1.0
                prices[fuel, each, year] = replace(figure, value=figure.value * ratio, source=source)
                spread.append(fuel)
    if spread:
        notes.append(f"National prices keep the case's ratios between divisions: {some_of(sorted(spread))}.")
    if outside:
        notes.append(f"National prices of {spans(outside)} are left out, as the case has no ratios for them.")
    return prices


def energy_price_tables(prices: Figures, notes: list[str]) -> list[ImportedTable]:
    if not prices:
        return []
    if divisions := set(DIVISIONS) - {division for _, division, _ in prices}:
        notes.append(
            f"Prices stay as in the case in {places(divisions)}. "
            "For the whole market, add their downloads or the nation's."
        )
    if fuels := set(FUELS) - {fuel for fuel, _, _ in prices}:
        notes.append(f"Prices stay as in the case for {some_of(sorted(fuels))}.")
    notes.append(
        "farm_energy_prices stays as it is. It is what the case's corn price already contains, "
        "so dearer fuel makes corn dearer."
    )
    rows = [
        {
            "year": year,
            "division": division,
            "fuel": fuel,
            "usd_per_mmbtu": figure.value,
            "dollar_year": figure.dollar_year,
            "source": figure.source,
        }
        for (fuel, division, year), figure in sorted(prices.items(), key=lambda pair: pair[0][::-1])
    ]
    return [ImportedTable("energy_prices", rows, {"keep_ratios": True})]
