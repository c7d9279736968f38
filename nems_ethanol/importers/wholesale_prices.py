"""Wholesale gasoline, and diesel and jet fuel, which a case prices by their gaps over it."""

from typing import Any

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.core.case import Case
from nems_ethanol.core.schema import NATION
from nems_ethanol.importers.aeo_series import WHOLESALE_DIESEL, WHOLESALE_GASOLINE, WHOLESALE_JET
from nems_ethanol.importers.energy_prices import DIVISIONS, national_mean
from nems_ethanol.importers.merging import Figures, GivenFigure
from nems_ethanol.importers.reading import ImportedTable, spans
from nems_ethanol.importers.steo_series import GASOLINE_USE
from nems_ethanol.importers.wholesale_outlook import (
    ROUNDING_USD_PER_GAL,
    Prices,
    from_delivered,
    last_observed_year,
)
from nems_ethanol.model.demand.drivers import TABLE as DRIVERS

GAPS = {
    WHOLESALE_DIESEL: ("biomass_diesel", "diesel_over_gasoline_usd_per_gal"),
    WHOLESALE_JET: ("jet_plants", "jet_over_gasoline_usd_per_gal"),
}


def wholesale_tables(figures: Figures, case: Case, notes: list[str]) -> list[ImportedTable]:
    old = case["gasoline_prices"]["usd_per_gal"]
    published = _published(figures, WHOLESALE_GASOLINE, case, notes)
    derived = from_delivered(figures, WHOLESALE_GASOLINE, old, case)
    derived = {cell: figure for cell, figure in derived.items() if cell not in published}
    observed = {year for year in case.years if year <= last_observed_year(figures, case)}
    if derived:
        notes.append(
            "Gasoline is given at retail. Its wholesale price is that less the AEO's margin, in place of "
            f"the case's own outlook, in {spans(year for _, year in derived)}."
        )
    elif not published and any(fuel == "motor_gasoline" for fuel, _, _ in figures):
        notes.append(
            "Gasoline is given at retail, and prices farms' fuel. The wholesale price stays as it is."
        )
    if replaced := observed & {
        year for quantity, _, year in figures if quantity in (WHOLESALE_GASOLINE, *GAPS)
    }:
        notes.append(f"The download's wholesale prices replace those observed in {spans(replaced)}.")
    elif kept := observed & {year for fuel, _, year in figures if fuel in ("motor_gasoline", "distillate")}:
        notes.append(f"Wholesale prices stay as they were observed in {spans(kept)}.")
    gasoline = derived | published
    tables = [ImportedTable("gasoline_prices", _gasoline_rows(gasoline))] if gasoline else []
    if gasoline and DRIVERS in case.tables and all(quantity != GASOLINE_USE for quantity, _, _ in figures):
        notes.append("Drivers will answer the new price of gasoline. Export prices stay as they are.")
    elif gasoline:
        notes.append("Neither gasoline demand nor export prices will answer the new price of gasoline.")
    for quantity in GAPS:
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
            price = figure.in_dollars_of(case, year) + gap
            given.setdefault((division, year), GivenFigure(price, case.settings.dollar_year, source))
    return given


def _gap_tables(
    quantity: str, figures: Figures, gasoline: Floats, case: Case, notes: list[str]
) -> list[ImportedTable]:
    """Left as it is, a gap would hand the whole change in gasoline on to a fuel that has its own price."""
    name, column = GAPS[quantity]
    if name not in case.tables:
        return []
    table, old_gasoline = case[name], case["gasoline_prices"]["usd_per_gal"]
    is_national = "division" not in table.spec.keys
    listed = DIVISIONS if is_national else tuple(map(int, table.labels("division")))
    columns = [DIVISIONS.index(division) for division in listed]
    old = np.zeros_like(gasoline)
    old[:, columns] = table.columns[column]
    prices = from_delivered(figures, quantity, old_gasoline + old, case)
    prices |= _published(figures, quantity, case, notes)
    given = {
        cell[1:]
        for cell, figure in figures.items()
        if cell[0] == "distillate" and figure.publication.startswith("AEO")
    }
    has_own_price = bool(prices or given)
    if not has_own_price and not np.allclose(gasoline, old_gasoline):
        notes.append(
            f"{name}.{column} stays as it is, for want of a price, so that fuel moves with gasoline, "
            "but for the years that were observed."
        )
    # Where its price was observed, or the download's distillate is the case's, gasoline must not move it.
    observed, source = last_observed_year(figures, case), f"Derived: the price of the case {case.name}"
    for position, place in np.argwhere(~np.isclose(gasoline, old_gasoline)).tolist():
        division, year = DIVISIONS[place], case.years[position]
        if year <= observed or given & {(division, year), (NATION, year)}:
            price = float((old_gasoline + old)[position, place])
            prices.setdefault((division, year), GivenFigure(price, case.settings.dollar_year, source))
    gap = _laid_over(gasoline + old, prices, case) - gasoline
    if is_national:
        gap, old = (np.tile(national_mean(case, each)[:, None], len(DIVISIONS)) for each in (gap, old))
    if not columns or np.abs(gap - old)[:, columns].max() < ROUNDING_USD_PER_GAL:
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
    notes += [f"{name}.{column} is set so that this fuel follows {how}, and not gasoline."] * has_own_price
    # Without its years, the last row would hold on in a case that lists no later ones.
    options = {"optional": True, "years": sorted({year for year, _ in rows})}
    return [ImportedTable(name, [row for _, row in sorted(rows.items())], options)]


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
            new[case.years.index(year), DIVISIONS.index(division)] = figure.in_dollars_of(case, year)
    return new
