"""Appendix I of the NEMS Petroleum Market Model documentation, through the `nems2006` case.

The document prints inputs and no results, so each figure here was worked out from them apart from the model.
"""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from nems_ethanol.case.changes import Change, apply_change
from nems_ethanol.case.load import load_case
from nems_ethanol.core.case import Case
from nems_ethanol.core.market import Market
from nems_ethanol.files.tables.reader import Column
from nems_ethanol.model.parts import PARTS
from nems_ethanol.run.project import project
from nems_ethanol.validation.check import Check
from nems_ethanol.validation.observed import published_table

SOURCE = "NEMS Appendix I"
CASE = "nems2006"
# 1987 $/gal at a BAA yield of 7%, a Treasury yield of 5% and inflation of 2.5%.
CAPITAL_COSTS = {"new_dry_mill": 0.140235, "cellulosic": 0.684814}
CAP_THOUSAND_BARRELS_A_DAY = 782
# By year: the table, its rows, its million gallons, and its mean freight as listed and at least cost.
DAI_TABLES = {
    2004: ("I2", 12, 854.5, 7.9916, 7.5294),
    2007: ("I3", 17, 896.8, 9.2866, 8.5763),
    2012: ("I4", 30, 1770.2, 8.9116, 8.2373),
}
_LINK = ["origin", "destination", "mode"]
_WORKED = "Worked out from the document's inputs; it does not print this figure."


def checks() -> list[Check]:
    case = load_case(CASE)
    cap = case["corn_limits"]["cap_mgal"].max() * 1000 / 42 / 365
    return [
        *_capital_costs(case),
        Check(SOURCE, "Corn ethanol cap", "thousand bbl/day", CAP_THOUSAND_BARRELS_A_DAY, cap, 0.05),
        *_freight(),
    ]


def _changed(case: Case, *changes: dict[str, Any]) -> Case:
    for change in changes:
        case = apply_change(case, Change(**change), SOURCE)
    return case


def _capital_costs(case: Case) -> Iterator[Check]:
    macro = {
        "baa_yield_percent": 7,
        "treasury_yield_percent": 5,
        "price_index": {year: 100 * 1.025**place for place, year in enumerate(case.years)},
    }
    case = _changed(case, *({"table": "macro", "column": name, "set": macro[name]} for name in macro))
    capital = Market(case, PARTS).capital_charge.sel(year=case.years[-1], division=1)
    for technology, expected in CAPITAL_COSTS.items():
        model = float(capital.sel(technology=technology).values)
        figure = f"Capital cost, {technology.replace('_', ' ')}"
        yield Check(SOURCE, figure, "1987 $/gal", expected, model, 5e-7, _WORKED)


def _freight() -> Iterator[Check]:
    shipments = published_table(
        "dai_shipments",
        *(Column(name, "integer") for name in ("year", "origin", "destination", "dollar_year")),
        *(Column(name, "number") for name in ("shipped_mgal", "freight_cents_per_gal")),
        Column("mode", "text"),
    )
    for year, (table, rows, total, listed_mean, least_mean) in DAI_TABLES.items():
        listed = shipments[shipments["year"] == year]
        case = _transport_problem(year, listed)
        links = pd.MultiIndex.from_tuples(case["links"].items)
        cents = pd.Series(100 * case["links"]["freight_usd_per_gal"][0], links)
        as_listed = listed.set_index(_LINK)["shipped_mgal"].reindex(links).dropna()
        routed = pd.Series(project(case)["link_volume_mgal"].to_numpy()[0], links)
        yield Check(SOURCE, f"Table {table}: links", "rows", rows, len(as_listed), 0)
        yield Check(SOURCE, f"Table {table}: shipped", "million gal", total, routed.sum(), 0.05, _WORKED)
        for figure, expected, volume in (
            ("mean", listed_mean, as_listed),
            ("least-cost", least_mean, routed),
        ):
            mean = (volume * cents).sum() / volume.sum()
            yield Check(
                SOURCE, f"Table {table}: {figure} freight", "2000 cents/gal", expected, mean, 5e-5, _WORKED
            )


def _transport_problem(year: int, listed: pd.DataFrame) -> Case:
    """One year of the case, with the table's origin totals as plants, its destination totals as fixed uses,
    and its links alone open. The market then has only the routes to choose.
    """
    case = load_case(CASE, overrides={"first_year": year, "last_year": year, "dollar_year": 2000})
    shut = (
        ("capacity", "capacity_mgal"),
        ("growth_limits", "growth_mgal"),
        ("links", "capacity_mgal"),
        ("blend_limits", "maximum_share"),
        ("ethanol_requirements", "minimum_share"),
        ("mandates", "volume_mgal"),
    )
    supply, demand = (listed.groupby(end)["shipped_mgal"].sum().items() for end in _LINK[:2])
    rows = {
        "capacity": [
            {"division": division, "technology": "dry_mill", "vintage": year, "capacity_mgal": volume}
            for division, volume in supply
        ],
        "ethanol_requirements": [{"division": division, "etbe_mgal": volume} for division, volume in demand],
        "links": listed[_LINK].assign(capacity_mgal="unlimited").to_dict("records"),
    }
    return _changed(
        case,
        *({"table": table, "column": column, "set": 0} for table, column in shut),
        *({"table": table, "rows": tuple(records)} for table, records in rows.items()),
    )
