"""EIA's workbook of an AEO table. It has one case, and each row's code in a hidden column."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from nems_ethanol.core.schema import NATION
from nems_ethanol.files.downloads import AEO_REPORT, AEO_ROW_CODE
from nems_ethanol.files.tables.columns import shown
from nems_ethanol.files.tables.grid import Row
from nems_ethanol.files.tables.layout import is_number
from nems_ethanol.importers.aeo_cases import AeoCase
from nems_ethanol.importers.aeo_series import REGIONS, AeoSeries, aeo_reading, named_quantity
from nems_ethanol.importers.download import DOWNLOAD_AGAIN, Download, cell_at, is_year, text_of
from nems_ethanol.importers.reading import DownloadReading

PETROLEUM_PRICES, ENERGY_PRICES = "PPP", "PRC"
# By the start of their rows' codes: the table's name, and its unit as printed and as the browser writes it.
_TABLES = {
    PETROLEUM_PRICES: ("Table 12", "gallon", "gal"),
    ENERGY_PRICES: ("Table 3", "million Btu", "MMBtu"),
}
_QUANTITY_BY_CODE = {
    "fa_LiquefiedPetr": "propane",
    "nom_I_LiquefiedP": "propane",
    "fa_DistillateFue": "distillate",
    "nom_I_Distillate": "distillate",
    "ga_MotorGasoline": "motor_gasoline",
    "nom_T_MotorGasol": "motor_gasoline",
}
_SECTORS = ("residential", "commercial", "industrial", "transportation", "electric power")
_RUN_NAME = re.compile(r"(\w+)\.d\d{6}\w")
# One line of the heading of a column of growth rates, such as "2019-" over "2050".
_GROWTH = re.compile(
    r"((average|avg\.?|annual|growth|change|rate|percent|\(?%\)?"
    r"|\(?\d{4} ?([-\u2010-\u2015]|to)( ?\d{4}\)?)?) ?)+",
    re.IGNORECASE,
)
_LARGEST_RATE = 0.25  # Assumption: as a fraction a year. No price in these tables is so low.
_FOOTNOTE = re.compile(r"( \d+/)+$")


@dataclass(frozen=True)
class CodedRow:
    """`heading` is the last line of text above the row, such as its sector."""

    row: Row
    table: str
    division: int
    code: str
    heading: str
    label: str
    is_nominal: bool


def read_aeo_workbook(download: Download, wanted_case: str | None) -> DownloadReading:
    case, years, rows = _case(download), _years(download), list(_coded_rows(download))
    found, others = [], []
    width = max(len(cells) for _, cells in download.rows if any(is_year(text_of(cell)) for cell in cells))
    for each in rows:
        quantity = _quantity(download, each, rows)
        if quantity is None:
            others.append(shown(each.label))
            continue
        row = _with_label_joined(each.row, years, width) if download.delimiter == "," else each.row
        if download.delimiter and len(row[1]) <= max(years.values()):
            raise download.refusal("The row is cut short.", DOWNLOAD_AGAIN, row[0])
        table, printed, per = _TABLES[each.table]
        dollars = "nominal" if each.is_nominal else _dollar_year(download, printed)
        values = {year: download.number(row, place, year) for year, place in years.items()}
        found.append(AeoSeries(quantity, each.division, case, table, f"{dollars} $/{per}", values))
    for division in {series.division for series in found} - {NATION}:
        if division >= len(REGIONS) or not any(
            REGIONS[division] in text.lower() for text in _texts(download)
        ):
            message = f"Its codes are of region {division}, but it does not name that Census Division."
            raise download.refusal(message, "Download the table as CSV from the AEO data browser.")
    return aeo_reading(download, found, others, wanted_case)


def _with_label_joined(row: Row, years: dict[int, int], width: int) -> Row:
    """Words after a comma in a label that is not quoted lie under the first years, and move the figures."""
    number, cells = row
    first = end = min(years.values())
    while end - first < len(cells) - width and re.search("[A-Za-z]{2}", text_of(cell_at(row, end))):
        end += 1
    return number, [*cells[:first], *cells[end:]]


def _texts(download: Download) -> Iterator[str]:
    return (text_of(cell) for _, cells in download.rows for cell in cells if isinstance(cell, str) and cell)


def _case(download: Download) -> AeoCase:
    edition = int(next(filter(None, map(AEO_REPORT.search, _texts(download))))[1])
    run = next(filter(None, map(_RUN_NAME.fullmatch, _texts(download))), None)
    lines = ([text for text in map(text_of, cells) if text] for _, cells in download.rows)
    names = [name for name in next((line for line in lines if "Scenario" in line), []) if name != "Scenario"]
    # The row that names the case is what a reader sees, so it comes before the name of the run.
    code = run[1] if run and (run[1] in names or not names) else next(iter(names), "")
    if not code:
        raise download.refusal("It does not name its case.", DOWNLOAD_AGAIN)
    return AeoCase(edition, shown(code).lower(), shown(next((name for name in names if name != code), "")))


def _years(download: Download) -> dict[int, int]:
    """The column of each year. One layout gives them twice, and a sheet of several tables many times."""
    years: dict[int, int] = {}
    for index, (number, cells) in enumerate(download.rows):
        listed = [(int(text), place) for place, text in enumerate(map(text_of, cells)) if is_year(text)]
        if len(listed) < 2 or _is_coded(download.rows[index]):
            continue
        while listed and _is_growth(download, index, listed[-1][1]):
            listed.pop()
        if any(years.setdefault(year, place) != place for year, place in listed):
            raise download.refusal("A year heads two different columns.", DOWNLOAD_AGAIN, number)
    if not years or len(set(years.values())) < len(years):
        raise download.refusal("It has no single row of years.", DOWNLOAD_AGAIN)
    return years


def _is_coded(row: Row) -> bool:
    return any(AEO_ROW_CODE.fullmatch(text_of(cell)) for cell in row[1])


def _is_growth(download: Download, index: int, place: int) -> bool:
    """Whether a year in the header at `index` is only one line of a growth rate's heading."""
    for row in download.rows[max(index - 3, 0) : index + 3]:
        text = text_of(cell_at(row, place))
        # A heading that is merged over several columns may be that of the years.
        if _GROWTH.fullmatch(text[:80]) and text != text_of(cell_at(row, place - 1)):
            return True
    rows = [row for row in download.rows[index:] if _is_coded(row) and is_number(cell_at(row, place))]
    if any("%" in text_of(row[1][place]) for row in rows):
        return True
    return (
        0 < max((abs(download.number(row, place, place + 1) or 0) for row in rows), default=0) < _LARGEST_RATE
    )


def _dollar_year(download: Download, unit: str) -> str:
    # A heading may be split over rows.
    stated = set(re.findall(rf"\((\d{{4}}) dollars per {unit}", " ".join(_texts(download))))
    if len(stated) != 1:
        message = f"It does not state one dollar year, as in '(2024 dollars per {unit})'."
        raise download.refusal(message, DOWNLOAD_AGAIN)
    return str(stated.pop())


def _coded_rows(download: Download) -> Iterator[CodedRow]:
    heading, in_nominal_part, table = "", False, None
    for row in download.rows:
        texts = [
            text_of(cell) for cell in row[1] if isinstance(cell, str) and re.search("[A-Za-z]{2}|E85", cell)
        ]
        code = next(filter(None, map(AEO_ROW_CODE.fullmatch, texts)), None)
        label = _FOOTNOTE.sub("", next((text for text in texts if not AEO_ROW_CODE.fullmatch(text)), ""))
        if code is None or (label.lower() in _SECTORS and not any(map(is_number, row[1]))):
            in_nominal_part = in_nominal_part or "nominal dollars" in f"{heading} {label}".lower()
            heading = label
            continue
        if table != code["table"] + code["region"]:
            table, in_nominal_part = code["table"] + code["region"], False
        # Table 12's codes say which rows are nominal, wherever they lie.
        is_nominal = code["series"].startswith("nom_") or (in_nominal_part and code["table"] == ENERGY_PRICES)
        yield CodedRow(row, code["table"], int(code["region"]), code["series"], heading, label, is_nominal)


def _quantity(download: Download, row: CodedRow, rows: list[CodedRow]) -> str | None:
    if row.table == PETROLEUM_PRICES:
        return _QUANTITY_BY_CODE.get(row.code)
    quantity = named_quantity([row.heading, row.label])[0] if row.table == ENERGY_PRICES else None
    if quantity is None or row.is_nominal:
        return None
    # Table 3 is read by sector and name. A sector's codes start alike, which shows a row that has strayed.
    sector = row.table, row.division, row.heading, row.is_nominal
    starts = {
        each.code.partition("_")[0]
        for each in rows
        if (each.table, each.division, each.heading, each.is_nominal) == sector
    }
    if len(starts) > 1:
        message = f"The rows under '{shown(row.heading)}' have the codes of several sectors."
        raise download.refusal(message, DOWNLOAD_AGAIN, row.row[0])
    return quantity
