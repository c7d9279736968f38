"""The AEO's series that the model uses, whichever layout they came in, and their units."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from nems_ethanol.importers.aeo_cases import AeoCase, chosen_case
from nems_ethanol.importers.download import Download
from nems_ethanol.importers.reading import Dollars, DownloadReading, YearlySeries, places, some_of, spans

WHOLESALE_GASOLINE, WHOLESALE_DIESEL, WHOLESALE_JET = (
    "wholesale_gasoline",
    "wholesale_diesel",
    "wholesale_jet",
)
# Ethanol and E85 are absent on purpose: their prices are results of EIA's model, as they are of this one.
QUANTITY_BY_NAME = {
    ("industrial", "other industrial coal"): "coal",
    ("industrial", "distillate fuel oil"): "distillate",
    ("industrial", "electricity"): "electricity",
    ("industrial", "natural gas"): "natural_gas",
    ("industrial", "propane"): "propane",
    ("transportation", "motor gasoline"): "motor_gasoline",
    ("motor gasoline", "end-user price", "wholesale price"): WHOLESALE_GASOLINE,
    ("diesel", "end-user price", "wholesale price"): WHOLESALE_DIESEL,
    ("jet fuel", "end-user price", "wholesale price"): WHOLESALE_JET,
}
# Derived: EIA AEO2025 Reference, Table 12's prices a gallon over Table 3's national ones, mean of 2024-2050.
MMBTU_PER_GALLON = {"distillate": 0.13755, "motor_gasoline": 0.11987, "propane": 0.09145}
REGIONS = (
    "united states",
    "new england",
    "middle atlantic",
    "east north central",
    "west north central",
    "south atlantic",
    "east south central",
    "west south central",
    "mountain",
    "pacific",
)
UNIT = re.compile(r"(?P<dollars>\d{4}|nom(?:inal)?) \$/(?P<per>MMBtu|gal)", re.IGNORECASE)
_SERIES_READ = (
    "Download Table 3 (energy prices), Table 12 (petroleum prices) or the wholesale prices of Table 57 "
    "(price components)."
)


@dataclass(frozen=True)
class AeoSeries:
    """As printed: `unit` is such as "2024 $/MMBtu", and a value may be None or 0."""

    quantity: str
    division: int
    case: AeoCase
    table: str
    unit: str
    values: Mapping[int, float | None]

    @property
    def dollar_year(self) -> Dollars:
        return int(self.unit[:4]) if self.unit[:4].isdecimal() else "nominal"

    @property
    def is_converted(self) -> bool:
        return self.unit.lower().endswith("/gal") and self.quantity in MMBTU_PER_GALLON


def named_quantity(names: Sequence[str]) -> tuple[str | None, list[str]]:
    """The quantity that the parts of a full name spell out, and the parts that follow it."""
    lowered = tuple(name.lower() for name in names)
    for wanted, quantity in QUANTITY_BY_NAME.items():
        for start in reversed(range(len(lowered))):
            if lowered[start : start + len(wanted)] == wanted:
                return quantity, list(names[start + len(wanted) :])
    return None, []


def unit_fits(quantity: str, unit: str) -> bool:
    """Other tables give volumes under the same names as these prices."""
    if not (match := UNIT.fullmatch(unit)):
        return False
    is_wholesale = quantity in (WHOLESALE_GASOLINE, WHOLESALE_DIESEL, WHOLESALE_JET)
    return (
        (is_wholesale or quantity in MMBTU_PER_GALLON) if match["per"].lower() == "gal" else not is_wholesale
    )


def named_region(names: Sequence[str]) -> int | None:
    return next((REGIONS.index(name.lower()) for name in names if name.lower() in REGIONS), None)


def aeo_reading(
    download: Download, found: Sequence[AeoSeries], others: Sequence[str], wanted_case: str | None
) -> DownloadReading:
    """`others` names the download's series that the model has no use for."""
    others = list(filter(None, others))
    if not found:
        message = f"It has no series that the model uses, only: {some_of(others, 4) or 'headings'}."
        raise download.refusal(message, _SERIES_READ)
    reading = DownloadReading(download.file, download.kind)
    # A heading can have a series' name and unit, but it has no figures, so it makes no case.
    with_figures = [series for series in found if any(series.values.values())]
    cases = list(dict.fromkeys(series.case for series in with_figures or found))
    case = chosen_case(download, cases, wanted_case)
    in_case = [series for series in found if series.case == case]
    priced = {(series.quantity, series.division) for series in in_case if series in with_figures}
    in_case = [
        each for each in in_case if each in with_figures or (each.quantity, each.division) not in priced
    ]
    real = {(series.quantity, series.division) for series in in_case if series.dollar_year != "nominal"}
    used = [
        series
        for series in in_case
        if series.dollar_year != "nominal" or (series.quantity, series.division) not in real
    ]
    taken, unpriced = defaultdict(list), defaultdict(list)
    for series in sorted(used, key=lambda series: (series.division, series.quantity)):
        prices = {year: value for year, value in series.values.items() if value}
        if gaps := series.values.keys() - prices.keys():
            unpriced[series.division, spans(gaps)].append(series.quantity)
        if prices:
            reading.series.append(_in_model_units(series, prices))
            taken[series.division, spans(prices), series.unit].append(series.quantity)
    for (division, years, unit), quantities in taken.items():
        reading.taken.append(f"{case}, {places([division])}, {years}, {unit}: {some_of(quantities)}")
    for (division, years), quantities in unpriced.items():
        reading.left.append(
            f"No price (blank or 0) for {places([division])} in {years}: {some_of(quantities)}"
        )
    if len(cases) > 1:
        names = some_of((each.code or each.title for each in cases if each != case), 20)
        reading.left.append(f"Other cases, which --aeo-case can choose: {names}")
    if len(used) < len(in_case):
        reading.left.append("The same prices in nominal dollars")
    if others:
        has_ethanol = any(re.search("ethanol|e85", name, re.IGNORECASE) for name in others)
        never = ". Ethanol and E85 prices are results of the model, so they are never imported" * has_ethanol
        reading.left.append(f"{len(set(others))} other series, such as {others[0]}{never}")
    return reading


def _in_model_units(series: AeoSeries, prices: dict[int, float]) -> YearlySeries:
    source = f"Published: EIA {series.case}, {series.table}"
    if series.is_converted:
        heat = MMBTU_PER_GALLON[series.quantity]
        prices = {year: price / heat for year, price in prices.items()}
        source = f"Derived: EIA {series.case}, {series.table}, at AEO2025's heat contents"
    rank = series.is_converted + 2 * (series.dollar_year == "nominal")
    return YearlySeries(
        series.quantity, series.division, prices, series.dollar_year, source, series.case.publication, rank
    )
