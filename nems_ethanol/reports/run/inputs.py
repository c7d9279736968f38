"""The inputs of a run, and where they come from."""

from collections import Counter

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.case.consistency import left_out_tables
from nems_ethanol.core.case import Case
from nems_ethanol.model.parts import TABLES
from nems_ethanol.reports.names import readable
from nems_ethanol.reports.page import Block, TextTable, number
from nems_ethanol.results.dollars import DollarYear, dollar_factors
from nems_ethanol.results.headline import headline_years

_UNSOURCED = ("assumed", "unstated")


def input_blocks(case: Case, dollar_year: DollarYear, figures: dict[str, Floats]) -> list[Block]:
    counts = Counter(source.kind for source in case.sources)
    sources = sorted(
        case.sources, key=lambda source: (not source.reference.startswith("Changed by"), source.table)
    )
    rows = [[source.table, source.kind, source.reference] for source in sources]
    marked = {position for position, source in enumerate(sources) if source.kind in _UNSOURCED}
    left_out = left_out_tables(case)
    return [
        "The main drivers follow. Means over the divisions are unweighted; results.nc holds every input.",
        _drivers(case, dollar_year, headline_years(case.years, figures)),
        *[f"The case leaves out these optional tables: {', '.join(left_out)}."] * bool(left_out),
        f"Of the {len(rows)} entries below, {', '.join(f'{n} {kind}' for kind, n in counts.most_common())}. "
        "Shaded rows are assumptions or give no source: do not cite them as data.",
        TextTable(["Table", "Kind", "Source"], rows, left=3, marked=marked),
    ]


def _drivers(case: Case, dollar_year: DollarYear, years: list[int]) -> TextTable:
    dollars, fuels = f"{dollar_year} USD", case.labels["fuel"]
    gas = case["energy_prices"]["usd_per_mmbtu"][:, :, fuels.index("natural_gas")]
    drivers = [
        ("Gasoline demand", "million gal/yr", case["gasoline_demand"]["demand_mgal"].sum(axis=1), 0),
        ("Blendstock price", f"{dollars}/gal", case["gasoline_prices"]["usd_per_gal"].mean(axis=1), 2),
        ("Natural gas price", f"{dollars}/MMBtu", gas.mean(axis=1), 2),
        ("Baseline corn price", f"{dollars}/bu", case["corn_market"]["usd_per_bu"], 2),
    ]
    for at, (name, scope) in enumerate(case.settings.mandate_scopes.items()):
        if scope.counts == "consumption":
            drivers += [
                (scope.title or readable(name), "million gal/yr", case["mandates"]["volume_mgal"][:, at], 0),
                ("Met by other fuels", "million gal/yr", case["mandates"]["other_fuels_mgal"][:, at], 0),
                ("Buy-out price", f"{dollars}/gal", case["mandates"]["buyout_usd_per_gal"][:, at], 2),
            ]
    carbon_price = case.table_or_default(TABLES["carbon_price"])["usd_per_tonne"]
    drivers.append(("Carbon price", f"{dollars}/t CO2e", carbon_price.mean(axis=1), 0))
    factors = dollar_factors(case, dollar_year)  # A case's tables are always in its own dollars.
    shown = np.isin(case.years, years)
    rows = [
        [
            name,
            unit,
            *(number(value, decimals) for value in (values * factors if dollars in unit else values)[shown]),
        ]
        for name, unit, values, decimals in drivers
    ]
    return TextTable(["Input", "Unit", *map(str, years)], rows, left=2)
