"""`gasoline_demand` and `obligated_fuel`, from national volumes."""

from typing import Any

from nems_ethanol.core.case import Case
from nems_ethanol.importers.merging import Figures, GivenFigure
from nems_ethanol.importers.reading import ImportedTable, spans
from nems_ethanol.importers.steo_series import DISTILLATE_USE, ETHANOL_USE, GASOLINE_USE
from nems_ethanol.importers.wholesale_outlook import last_observed_year

# That with which `reference` was built. Its source diesel-steo explains it.
_OBLIGATED_SHARE_OF_DISTILLATE = 0.98


def volume_tables(figures: Figures, case: Case, notes: list[str]) -> list[ImportedTable]:
    tables = [_gasoline_demand(figures, notes)]
    if "obligated_fuel" in case.tables:
        tables.append(_obligated_fuel(figures, case, notes))
    return [table for table in tables if table.rows]


def _by_year(figures: Figures, quantity: str) -> dict[int, GivenFigure]:
    return {year: figures[name, place, year] for name, place, year in sorted(figures) if name == quantity}


def _table(name: str, rows: list[dict[str, Any]], **options: Any) -> ImportedTable:
    # Without its years, the last row would hold on in a case that lists no later ones.
    return ImportedTable(name, rows, {**options, "years": sorted({row["year"] for row in rows})})


def _gasoline_demand(figures: Figures, notes: list[str]) -> ImportedTable:
    rows = [
        {"year": year, "demand_mgal": figure.value, "source": figure.source}
        for year, figure in _by_year(figures, GASOLINE_USE).items()
    ]
    if rows:
        notes.append("Gasoline demand is shared among the divisions as the case's is.")
    return _table("gasoline_demand", rows, share=True)


def _obligated_fuel(figures: Figures, case: Case, notes: list[str]) -> ImportedTable:
    gasoline, ethanol, distillate = (
        _by_year(figures, quantity) for quantity in (GASOLINE_USE, ETHANOL_USE, DISTILLATE_USE)
    )
    # What was obligated is on record for past years, and distillate only approximates it.
    if kept := {year for year in distillate if year <= last_observed_year(figures, case)}:
        notes.append(f"Obligated diesel stays as it was observed in {spans(kept)}.")
    rows = []
    for year in sorted((gasoline.keys() & ethanol.keys()) | (distillate.keys() - kept)):
        # A blank cell would take another year's figure, so the case's own is written.
        share, diesel = (
            float(case["obligated_fuel"][column][case.years.index(year)])
            for column in ("petroleum_share", "diesel_mgal")
        )
        source, basis = (distillate.get(year) or ethanol[year]).source, f"of the case {case.name}"
        if year in gasoline and year in ethanol:
            share = 1 - ethanol[year].value / gasoline[year].value
        if year in distillate and year not in kept:
            diesel = distillate[year].value * _OBLIGATED_SHARE_OF_DISTILLATE
            basis = f"at {_OBLIGATED_SHARE_OF_DISTILLATE:.0%} of petroleum distillate"
        source = f"{source}, with diesel {basis}"
        rows.append({"year": year, "petroleum_share": share, "diesel_mgal": diesel, "source": source})
    return _table("obligated_fuel", rows, optional=True)
