"""The Short-Term Energy Outlook's series that the model uses, by year and in the model's units."""

from calendar import monthrange
from collections import defaultdict
from dataclasses import dataclass

from nems_ethanol.core.case import Case
from nems_ethanol.core.schema import GALLONS_PER_BARREL, NATION
from nems_ethanol.importers.aeo_series import (
    MMBTU_PER_GALLON,
    WHOLESALE_DIESEL,
    WHOLESALE_GASOLINE,
    WHOLESALE_JET,
)
from nems_ethanol.importers.download import DOWNLOAD_AGAIN, STEO_TITLE, Download
from nems_ethanol.importers.reading import Dollars, DownloadReading, YearlySeries, places, some_of, spans
from nems_ethanol.importers.steo_workbook import Monthly, edition_of, monthly_series

GASOLINE_USE, ETHANOL_USE = "gasoline_use", "ethanol_blended"
DISTILLATE_USE = "petroleum_distillate_use"
_MMBTU_PER_THOUSAND_CUBIC_FEET = 1.037  # Assumption, as in the shipped cases.
_MMBTU_PER_HUNDRED_KWH = 0.3412
_DIVISION_CODES = ("NEC", "MAC", "ENC", "WNC", "SAC", "ESC", "WSC", "MTN", "PAC")
_ELECTRICITY_SALES = "ELICP_"  # These are a month's total. Every other volume is a daily rate.
_MONTHS = range(1, 13)


@dataclass(frozen=True)
class SteoSeries:
    """A volume, or a price whose months are weighted by the series `weight` and divided by `heat`."""

    quantity: str
    code: str
    table: str
    weight: str = ""
    heat: float = 1.0
    division: int = NATION


_SERIES = (
    SteoSeries(GASOLINE_USE, "MGTCPUSX", "4a"),
    SteoSeries(ETHANOL_USE, "EOTCPUS", "4d"),
    SteoSeries(DISTILLATE_USE, "DFTCPUS_P", "4d"),
    SteoSeries(WHOLESALE_GASOLINE, "MGWHUUS_$", "2", "MGTCPUSX"),
    SteoSeries(WHOLESALE_DIESEL, "DSWHUUS_$", "2", "DFTCPUS"),
    SteoSeries(WHOLESALE_JET, "JKTCUUS_$", "2", "JFTCPUS"),
    SteoSeries("motor_gasoline", "MGEIAUS_$", "2", "MGTCPUSX", MMBTU_PER_GALLON["motor_gasoline"]),
    *(
        SteoSeries("natural_gas", f"NGICU_{code}", "5b", "NGINX", _MMBTU_PER_THOUSAND_CUBIC_FEET, division)
        for division, code in enumerate(_DIVISION_CODES, 1)
    ),
    *(
        SteoSeries(
            "electricity", f"ESICU_{code}", "7c", _ELECTRICITY_SALES + code, _MMBTU_PER_HUNDRED_KWH, division
        )
        for division, code in enumerate(_DIVISION_CODES, 1)
    ),
)


def read_steo(download: Download, case: Case) -> DownloadReading:
    publication = f"{STEO_TITLE} of {edition_of(download)}"
    found = monthly_series(download, {code for each in _SERIES for code in (each.code, each.weight) if code})
    if not any(each.code in found for each in _SERIES):
        message = f"It has none of the codes that the model uses, such as {_SERIES[0].code}."
        raise download.refusal(message, DOWNLOAD_AGAIN)
    reading = DownloadReading(download.file, download.kind)
    given = {year for months in found.values() for year, _ in months}
    if outside := given - set(case.years):
        reading.left.append(f"{spans(outside)}, which {case.name} does not run")
    years = given - outside
    taken, partial, missing, unweighted = defaultdict(list), defaultdict(list), defaultdict(list), []
    for each in _SERIES:
        if each.code not in found:
            missing[each.table].append(each.code)
            continue
        # A price or a use of 0 stands for no figure.
        months = {when: value for when, value in found[each.code].items() if value}
        whole = [year for year in sorted(years) if all((year, month) in months for month in _MONTHS)]
        if lacking := years - set(whole):
            partial[spans(lacking)].append(each.code)
        if not whole:
            continue
        volumes = found.get(each.weight, {})
        if each.weight and not all(volumes.get((year, month), 0) > 0 for year in whole for month in _MONTHS):
            unweighted.append(each.weight)
            volumes = {}
        values = {year: _of_year(each, months, volumes, year) for year in whole}
        source = f"Derived: EIA {publication}, Table {each.table}"
        dollars: Dollars = "nominal" if each.weight else None
        reading.series.append(
            YearlySeries(each.quantity, each.division, values, dollars, source, publication)
        )
        taken[spans(whole), "nominal dollars" if each.weight else "million gallons"].append(each)
    for (span, unit), group in taken.items():
        reading.taken.append(f"{publication}, {span}, {unit}: {_named(group)}")
    reading.warnings += [
        f"It lacks {some_of(codes, 9)} of Table {table}, so the case's own figures stay. "
        "If that sheet was hidden, deleted or edited, download the workbook again."
        for table, codes in missing.items()
    ]
    reading.warnings += [
        f"Months of {span} are blank or 0 in {some_of(codes)}, so the case's own figures stay in those years."
        for span, codes in partial.items()
    ]
    if unweighted:
        reading.warnings.append(
            f"It lacks all or part of {some_of(unweighted)}, so their prices' months are weighted by days."
        )
    if years and max(years) < case.years[-1]:
        reading.left.append(f"The years after {max(years)}, its last, which stay as in {case.name}")
    reading.left.append("Every other series. Ethanol's output and exports are results of the model")
    return reading


def _of_year(series: SteoSeries, months: Monthly, volumes: Monthly, year: int) -> float:
    days = {(year, month): monthrange(year, month)[1] for month in _MONTHS}
    if not series.weight:
        return sum(months[when] * count for when, count in days.items()) * GALLONS_PER_BARREL
    is_daily = not (volumes and series.weight.startswith(_ELECTRICITY_SALES))
    weights = {when: volumes.get(when, 1.0) * (count if is_daily else 1) for when, count in days.items()}
    return (
        sum(months[when] * weight for when, weight in weights.items()) / sum(weights.values()) / series.heat
    )


def _named(group: list[SteoSeries]) -> str:
    divisions = defaultdict(list)
    for each in group:
        divisions[each.quantity].append(each.division)
    return ", ".join(
        quantity if numbers == [NATION] else f"{quantity} in {places(numbers)}"
        for quantity, numbers in divisions.items()
    )
