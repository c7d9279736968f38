"""Wholesale gasoline, and diesel and jet fuel, which a case prices by their gaps over it."""

from itertools import product
from typing import Any

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.core.case import Case
from nems_ethanol.core.schema import NATION
from nems_ethanol.errors import InputError, Problem
from nems_ethanol.importers.aeo_series import (
    MMBTU_PER_GALLON,
    WHOLESALE_DIESEL,
    WHOLESALE_GASOLINE,
    WHOLESALE_JET,
)
from nems_ethanol.importers.energy_prices import DIVISIONS, case_national_price, case_prices, national_mean
from nems_ethanol.importers.merging import Figures, GivenFigure
from nems_ethanol.importers.reading import ImportedTable

_GAPS = {
    WHOLESALE_DIESEL: ("biomass_diesel", "diesel_over_gasoline_usd_per_gal"),
    WHOLESALE_JET: ("jet_plants", "jet_over_gasoline_usd_per_gal"),
}
# A smaller change comes of rounding and heat contents, and is not in the download.
_ROUNDING_USD_PER_GAL = 0.015
# By division and year.
Prices = dict[tuple[int, int], GivenFigure]


def wholesale_tables(figures: Figures, case: Case, notes: list[str]) -> list[ImportedTable]:
    old = case["gasoline_prices"]["usd_per_gal"]
    published = _published(figures, WHOLESALE_GASOLINE, case, notes)
    derived = _moved_as_delivered(figures, "motor_gasoline", old, case)
    derived = {cell: figure for cell, figure in derived.items() if cell not in published}
    if derived and np.abs(_laid_over(old, derived, case) - old).max() < _ROUNDING_USD_PER_GAL:
        notes.append("Retail gasoline costs what it does in the case, so the wholesale price stays too.")
        derived = {}
    elif derived:
        notes.append(
            "Gasoline is given at retail. Its wholesale price is the case's, plus the change at retail."
        )
    elif not published and any(fuel == "motor_gasoline" for fuel, _, _ in figures):
        notes.append(
            "Gasoline is given at retail, and prices farms' fuel. The wholesale price stays as it is."
        )
    gasoline = derived | published
    tables = [ImportedTable("gasoline_prices", _gasoline_rows(gasoline))] if gasoline else []
    if gasoline:
        notes.append(
            "Gasoline demand and export prices stay as they are: neither follows the price of gasoline."
        )
    for quantity in _GAPS:
        tables += _gap_tables(quantity, figures, _laid_over(old, gasoline, case), case, notes)
    return tables


def _published(figures: Figures, quantity: str, case: Case, notes: list[str]) -> Prices:
    """A national price keeps any differences between the divisions' gasoline prices in the case."""
    old = case["gasoline_prices"]["usd_per_gal"]
    above_mean = old - national_mean(case, old)[:, None]
    given = {cell[1:]: figure for cell, figure in figures.items() if cell[0] == quantity}
    national = {year: given.pop((NATION, year)) for division, year in list(given) if division == NATION}
    if np.allclose(above_mean, 0):
        return {
            (division, year): figure for year, figure in national.items() for division in DIVISIONS
        } | given
    if national and quantity == WHOLESALE_GASOLINE:
        notes.append("National wholesale prices keep the case's gaps between divisions, in its years.")
    for year in national.keys() & set(case.years):
        figure = national[year]
        source = f"Derived: {figure.reference}, national, with divisions' gaps from the case {case.name}"
        for division, gap in zip(DIVISIONS, above_mean[case.years.index(year)].tolist(), strict=True):
            price = _in_case_dollars(figure, year, case) + gap
            given.setdefault((division, year), GivenFigure(price, case.settings.dollar_year, source))
    return given


def _moved_as_delivered(figures: Figures, fuel: str, wholesale: Floats, case: Case) -> Prices:
    """The case's wholesale price, moved as far as an outlook moves the delivered one. Taxes and margins stay.

    History is left alone, since a case has the wholesale prices that were observed.
    """
    old = np.column_stack([case_national_price(case, fuel), case_prices(case, fuel)])  # The nation is 0.
    prices = {}
    for (position, year), division in product(enumerate(case.years), DIVISIONS):
        place = division if (fuel, division, year) in figures else NATION
        figure = figures.get((fuel, place, year))
        if figure and figure.publication.startswith("AEO"):
            change = (_in_case_dollars(figure, year, case) - old[position, place]) * MMBTU_PER_GALLON[fuel]
            source = (
                f"Derived: the wholesale price of the case {case.name}, plus the change in delivered "
                f"{fuel.replace('_', ' ')} to that of EIA {figure.publication}"
            )
            price = float(wholesale[position, DIVISIONS.index(division)] + change)
            prices[division, year] = GivenFigure(price, case.settings.dollar_year, source)
    return prices


def _gap_tables(
    quantity: str, figures: Figures, gasoline: Floats, case: Case, notes: list[str]
) -> list[ImportedTable]:
    """Left as it is, a gap would hand the whole change in gasoline on to a fuel that has its own price."""
    name, column = _GAPS[quantity]
    if name not in case.tables:
        return []
    table, old_gasoline = case[name], case["gasoline_prices"]["usd_per_gal"]
    is_national = "division" not in table.spec.keys
    listed = DIVISIONS if is_national else tuple(map(int, table.labels("division")))
    columns = [DIVISIONS.index(division) for division in listed]
    old = np.zeros_like(gasoline)
    old[:, columns] = table.columns[column]
    prices = _moved_as_delivered(figures, "distillate", old_gasoline + old, case)
    prices |= _published(figures, quantity, case, notes)
    if not prices and not np.allclose(gasoline, old_gasoline):
        notes.append(
            f"{name}.{column} stays as it is, for want of a price, so that fuel moves with gasoline."
        )
    gap = _laid_over(gasoline + old, prices, case) - gasoline
    if is_national:
        gap, old = (np.tile(national_mean(case, each)[:, None], len(DIVISIONS)) for each in (gap, old))
    if not columns or np.abs(gap - old)[:, columns].max() < _ROUNDING_USD_PER_GAL:
        return []
    rows: dict[tuple[int, int], dict[str, Any]] = {}
    for (division, year), figure in prices.items():
        if division in listed and year in case.years:
            rows[year, NATION if is_national else division] = {
                "year": year,
                **({} if is_national else {"division": division}),
                column: float(gap[case.years.index(year), DIVISIONS.index(division)]),
                "dollar_year": case.settings.dollar_year,
                "source": f"Derived: {figure.reference}, less wholesale gasoline",
            }
    how = "its wholesale price" if any(cell[0] == quantity for cell in figures) else "industrial distillate"
    notes.append(f"{name}.{column} is set so that this fuel follows {how}, and not gasoline.")
    return [ImportedTable(name, [row for _, row in sorted(rows.items())], options={"optional": True})]


def _gasoline_rows(prices: Prices) -> list[dict[str, Any]]:
    """With no `division` column if every division has the same price."""
    is_national = all(
        prices.get((each, year)) == figure for (_, year), figure in prices.items() for each in DIVISIONS
    )
    return [
        {
            "year": year,
            **({} if is_national else {"division": division}),
            "usd_per_gal": figure.value,
            "dollar_year": figure.dollar_year,
            "source": figure.source,
        }
        for (division, year), figure in sorted(prices.items(), key=lambda pair: pair[0][::-1])
        if division == DIVISIONS[0] or not is_national
    ]


def _laid_over(old: Floats, prices: Prices, case: Case) -> Floats:
    new = old.copy()
    for (division, year), figure in prices.items():
        if year in case.years:
            new[case.years.index(year), DIVISIONS.index(division)] = _in_case_dollars(figure, year, case)
    return new


def _in_case_dollars(figure: GivenFigure, year: int, case: Case) -> float:
    written_in = figure.dollar_year if isinstance(figure.dollar_year, int) else year
    if written_in not in case.price_index:
        message = (
            f"{figure.publication} is in dollars of {written_in}, for which {case.name} has no price index."
        )
        raise InputError(
            Problem(message, "Add that year to the macro table of a copy of the case, and give --case.")
        )
    return figure.value * case.dollar_factor(written_in)
