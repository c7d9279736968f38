"""EIA's survey of ethanol plants' nameplate capacity, as the fleet that a run starts from."""

import math
import re
from collections import defaultdict

from nems_ethanol.core.case import Case
from nems_ethanol.core.schema import NATION
from nems_ethanol.core.states import STATES
from nems_ethanol.files.tables.columns import shown
from nems_ethanol.files.tables.grid import Row
from nems_ethanol.importers.download import DOWNLOAD_AGAIN, Download, cell_at, text_of
from nems_ethanol.importers.plant_register import SurveyedPlant, add_register
from nems_ethanol.importers.reading import DownloadReading, ImportedTable, places

_STATE_BY_NAME = {name.lower(): state for state in STATES for name in (state.name, state.code)}
_DISTRICT = re.compile(r"PADD ([1-5])\b.*", re.IGNORECASE)
_TOTAL = re.compile(r"(U\.? ?S\.? )?Total|Total U\.? ?S\.?|United States", re.IGNORECASE)
_UNDER_HALF = "(s)"
Plants = list[SurveyedPlant]


def read_plant_capacity(download: Download, case: Case, own: Case) -> DownloadReading:
    """`case` is by Census Division, and `own` is the same as the user named it."""
    above, header, body = download.split()
    reading, titles = DownloadReading(download.file, download.kind), " ".join(above)
    # EIA's surveys of biodiesel and renewable diesel plants have the same columns.
    if "ethanol" not in titles.lower():
        message = f"Its title, '{shown(titles)}', does not say that its plants make ethanol."
        raise download.refusal(
            message, "Download U.S. Fuel Ethanol Plant Production Capacity, and keep its title."
        )
    dated = re.search(r"\b(19|20)\d\d\b", titles)
    if not dated:
        raise download.refusal("Its title does not give the survey's year.", DOWNLOAD_AGAIN)
    year, start = int(dated[0]), case.years[0]
    plants = _plants(download, header, body, reading)
    by_division: dict[int, float] = defaultdict(float)
    for state, *_, capacity in plants:
        by_division[state.division] += capacity
    vintage = min(year, start) - 1
    source = (
        f"Derived: EIA Form 819, nameplate capacity of {year}, summed by division. Mill types are assumed "
        f"to be as in the case {case.name}, and every vintage to be {vintage}"
    )
    rows = [
        {
            "division": division,
            "technology": technology,
            "vintage": vintage,
            "capacity_mgal": total * share,
            "source": source,
        }
        for division, total in sorted(by_division.items())
        for technology, share in _technology_shares(download, case, division).items()
    ]
    reading.tables.append(ImportedTable("capacity", rows, {"replace": True}))
    reading.taken.append(
        f"{len(plants)} plants in {places(by_division)}, with {sum(by_division.values()):,.0f} million "
        f"gallons a year in {year}, in place of the case's fleet. The survey has no mill types or vintages, "
        f"so each division has the case's mix of types, built in {vintage}"
    )
    add_register(reading, plants, year, own)
    reading.left.append("Subtotals and the total, which the plants were checked against; barrels a day")
    if year != start:
        mend = f" To start from the survey, run with --set first_year={year}." * (year in case.years)
        reading.warnings.append(
            f"The survey is of {year}, but the case takes it as the fleet of {start}, "
            f"and adds its own growth from then on.{mend}"
        )
    return reading


def _plants(download: Download, header: Row, body: list[Row], reading: DownloadReading) -> Plants:
    columns = download.columns(header)
    plants: Plants = []
    totals: dict[int, tuple[int, float]] = {}
    state = None
    for row in body:
        name = text_of(cell_at(row, columns["state"]))
        if text_of(cell_at(row, columns["mmgal/yr"])) == _UNDER_HALF:
            reading.left.append(f"Row {row[0]}, whose capacity is given only as under 0.5 million gallons")
            capacity: float | None = 0.0
        else:
            capacity = download.number(row, columns["mmgal/yr"], "MMgal/yr")
        district = _DISTRICT.fullmatch(name)
        if district or _TOTAL.fullmatch(name):
            state = None
            if capacity is not None:
                totals[int(district[1]) if district else NATION] = row[0], capacity
            continue
        state = _STATE_BY_NAME.get(name.lower()) if name else state  # Only a state's first row names it.
        if capacity is None:
            continue  # A note, or a state's name on a row of its own.
        if state is None or capacity < 0:
            fault = (
                f"'{shown(name)}' is not a state." if name else "The plant has no state on or above its row."
            )
            raise download.refusal(
                fault if state is None else "The capacity is negative.", DOWNLOAD_AGAIN, row[0]
            )
        company, city = (
            text_of(cell_at(row, columns[each])) if each in columns else "" for each in ("respondent", "city")
        )
        plants += [SurveyedPlant(state, company, city, capacity)] if capacity else []
    _check_totals(download, plants, totals)
    return plants


def _check_totals(download: Download, plants: Plants, totals: dict[int, tuple[int, float]]) -> None:
    """The totals show rows that were lost, or sorted away from their state."""
    if NATION not in totals or not plants:
        raise download.refusal(
            "It lacks its plants or its U.S. Total, so it may be cut short.", DOWNLOAD_AGAIN
        )
    for district, (row, stated) in totals.items():
        counted = [each.capacity for each in plants if district in (NATION, each.state.district)]
        # Each figure is rounded on its own, and such errors add as the root of their number.
        if abs(sum(counted) - stated) > 1 + math.sqrt(len(counted)):
            message = (
                f"The row gives {stated:,.0f} million gallons, but its plants come to {sum(counted):,.0f}."
            )
            mend = "Download it again, or correct the total if you changed the plants on purpose."
            raise download.refusal(message, mend, row)


def _technology_shares(download: Download, case: Case, division: int) -> dict[str, float]:
    """A division in which the case has no plants takes the nation's commonest technology."""
    own: dict[str, float] = defaultdict(float)
    national: dict[str, float] = defaultdict(float)
    table = case["capacity"]
    for (place, technology, _), capacity in zip(table.items, table["capacity_mgal"][0].tolist(), strict=True):
        national[str(technology)] += capacity
        if place == division and capacity:
            own[str(technology)] += capacity
    if not national:
        message = f"It has no mill types, and {case.name} has no plants to take them from."
        raise download.refusal(message, "Give --case one that has.")
    own = own or {max(national, key=national.__getitem__): 1.0}
    return {technology: capacity / sum(own.values()) for technology, capacity in own.items()}
