"""Prices by state from EIA's State Energy Data System, in nominal dollars per MMBtu, as divisions' means."""

from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean

from nems_ethanol.core.states import STATES, UsState
from nems_ethanol.files.tables.columns import shown
from nems_ethanol.files.tables.grid import Row
from nems_ethanol.importers.download import DOWNLOAD_AGAIN, Download, cell_at, is_year, text_of
from nems_ethanol.importers.reading import DownloadReading, YearlySeries, places, some_of, spans

# The first of a fuel's codes that the file has is used. All are industry's, but gasoline is transport's.
CODES = {
    "coal": ("CLOCD", "CLICD"),  # Without coking coal, and then with it.
    "distillate": ("DFICD",),
    "electricity": ("ESICD",),
    "motor_gasoline": ("MGACD",),
    "natural_gas": ("NGICD",),
    "propane": ("HLICD", "LGICD"),  # All hydrocarbon gas liquids, under their present and former codes.
}
_WANTED = {code for codes in CODES.values() for code in codes}
_SOURCE = "Derived: EIA State Energy Data System, states' prices weighted by their ethanol capacity of 2024"
# By series, state and year.
Prices = dict[str, dict[str, dict[int, float | None]]]


def read_seds(download: Download) -> DownloadReading:
    prices, codes = _prices(download)
    reading, used = DownloadReading(download.file, download.kind), []
    for fuel, choices in CODES.items():
        if code := next((each for each in choices if each in prices), None):
            used.append(code)
            _take(reading, fuel, code, prices[code])
    if not reading.series:
        message = f"It has no usable price for a whole division. Its series are: {some_of(codes) or 'none'}."
        mend = f"Download all states' prices, with {', '.join(choices[0] for choices in CODES.values())}."
        raise download.refusal(message, mend)
    reading.taken.append(
        "Each division's price is its states', weighted by their ethanol capacity of 2024; where no state "
        "with plants has a price, it is their plain mean"
    )
    reading.left.append("Each state's years with no price (blank or 0.00), and any row for the United States")
    if others := len(codes) - len(used):
        reading.left.append(f"{others} other series. Ethanol prices are never imported")
    return reading


def _prices(download: Download) -> tuple[Prices, list[str]]:
    """The wanted series, and the codes of all."""
    _, header, body = download.split()
    columns = download.columns(header)
    state_place = columns["state" if "state" in columns else "statecode"]
    years = {} if {"year", "data"} <= columns.keys() else download.year_columns(header)
    download.check_widths(header, body)
    download.check_last_number()

    def figures(row: Row) -> Iterator[tuple[int, float | None]]:
        if years:
            yield from ((year, download.number(row, place, year)) for year, place in years.items())
        elif is_year(year := text_of(cell_at(row, columns["year"]))):
            yield int(year), download.number(row, columns["data"], "Data")
        else:
            raise download.refusal(f"'{shown(year)}' is not a year.", DOWNLOAD_AGAIN, row[0], "Year")

    prices: Prices = defaultdict(lambda: defaultdict(dict))
    codes = set()
    for row in body:
        code, state = (text_of(cell_at(row, place)).upper() for place in (columns["msn"], state_place))
        codes.add(code)
        for year, price in figures(row) if code in _WANTED else ():
            if prices[code][state].setdefault(year, price) != price:
                message = f"{code} has two prices for {shown(state)} in {year}."
                raise download.refusal(message, DOWNLOAD_AGAIN, row[0])
    return prices, sorted(map(shown, codes))


def _take(reading: DownloadReading, fuel: str, code: str, prices: dict[str, dict[int, float | None]]) -> None:
    years = sorted({year for by_year in prices.values() for year in by_year})
    taken = []
    for division in sorted({state.division for state in STATES}):
        states = [state for state in STATES if state.division == division]
        if absent := [state.code for state in states if state.code not in prices]:
            # A mean of the others would pass for the division's.
            reading.warnings.append(
                f"Division {division} is left out, as there are no rows for {some_of(absent, 9)}."
            )
            continue
        means = {year: _mean({state: prices[state.code].get(year) for state in states}) for year in years}
        priced = {year: mean for year, mean in means.items() if mean}
        if gaps := means.keys() - priced.keys():
            reading.left.append(f"No price in any state of division {division} in {spans(gaps)}: {fuel}")
        if priced:
            taken.append(YearlySeries(fuel, division, priced, "nominal", _SOURCE, "SEDS"))
    if taken:
        where, when = (
            places(each.division for each in taken),
            spans(year for each in taken for year in each.values),
        )
        reading.taken.append(f"{code}, {where}, {when}, nominal $/MMBtu: {fuel}")
        reading.series += taken


def _mean(prices: dict[UsState, float | None]) -> float | None:
    priced = {state: price for state, price in prices.items() if price}
    weights = [state.capacity_mgal for state in priced]
    return fmean(list(priced.values()), weights if any(weights) else None) if priced else None
