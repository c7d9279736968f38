"""The two CSV downloads of EIA's AEO data browser: a table with years across, and a chart with years down."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from urllib.parse import parse_qs

from nems_ethanol.core.schema import NATION
from nems_ethanol.files.downloads import AEO_ADDRESS
from nems_ethanol.files.tables.columns import shown
from nems_ethanol.files.tables.grid import Cell, Row
from nems_ethanol.files.tables.layout import is_number
from nems_ethanol.importers.aeo_cases import AeoCase
from nems_ethanol.importers.aeo_series import (
    REGIONS,
    UNIT,
    AeoSeries,
    aeo_reading,
    named_quantity,
    named_region,
    unit_fits,
)
from nems_ethanol.importers.download import DOWNLOAD_AGAIN, Download, cell_at, is_year, text_of
from nems_ethanol.importers.reading import DownloadReading, spans

_KEY = re.compile(r"AEO\.(?P<edition>\d{4})\.(?P<case>[\w-]+)\.(?P<series>\w+)\.A", re.IGNORECASE)
# Table 3's codes. The unit that ends them says Y13, whatever the dollar year is.
_PRICE_CODE = re.compile(r"PRCE_(?:REAL|NOM)_(?P<sector>\w+?)_NA_(?P<fuel>\w+?)_NA_(?P<region>[A-Z]+)_\w*BTU")
# Keys without a series code number the table's row, and end in the case and the date of its run.
_NUMBERED_KEY = re.compile(r"\d+-AEO(?P<edition>\d{4})\.\d+\.(?P<case>\w+)-d\w+.*", re.IGNORECASE)
_ANY_KEY = re.compile(r"AEO\.\d{4}\.\S*|\d+-AEO\d{4}\.\S*", re.IGNORECASE)
_QUANTITY_BY_CODE = {
    ("IDAL", "OIC"): "coal",
    ("IDAL", "DFO"): "distillate",
    ("IDAL", "ELC"): "electricity",
    ("IDAL", "NG"): "natural_gas",
    ("IDAL", "PROP"): "propane",
    ("TRN", "MGS"): "motor_gasoline",
}
_DIVISION_CODES = ("NEENGL", "MDATL", "ENC", "WNC", "SOATL", "ESC", "WSC", "MTN", "PCF")
_REGION_BY_CODE = {"NA": NATION, "USA": NATION} | {
    code: number for number, code in enumerate(_DIVISION_CODES, 1)
}
_CHART_TITLE = re.compile(r"(?P<name>.*?)(?: ?\((?:Case (?P<case>.*?))? ?(?:Region (?P<region>.*?))?\))?")


@dataclass(frozen=True)
class BrowserPage:
    """What the title lines say. The page's address names its edition, cases, region and years."""

    title: str
    edition: int | None
    query: dict[str, list[str]]

    @classmethod
    def of(cls, titles: Sequence[str]) -> "BrowserPage":
        address = next(filter(None, map(AEO_ADDRESS.search, titles)), None)
        title = titles[0][:300] if titles and not AEO_ADDRESS.search(titles[0]) else ""
        if address is None:
            return cls(title, None, {})
        return cls(title, int(address["edition"]), parse_qs(address.string.rpartition("?")[2]))

    def setting(self, name: str) -> str:
        return self.query.get(name, [""])[0].lower()

    @property
    def table(self) -> str:
        numbered = re.match(r"Table \d+", self.title)
        return numbered[0] if numbered else shown(self.title.partition(" (")[0]) or "data browser"

    @property
    def only_case(self) -> str:
        return self.setting("cases") if re.fullmatch(r"\w+", self.setting("cases")) else ""

    @property
    def division(self) -> int | None:
        """The first number of a region says how the nation is divided: 1 is by Census Division."""
        if self.edition and self.setting("region") in ("", "0-0"):
            return NATION
        return int(self.setting("region")[2]) if re.fullmatch("1-[0-9]", self.setting("region")) else None


def read_aeo_table(download: Download, wanted_case: str | None) -> DownloadReading:
    titles, header, body = download.split()
    page, columns, years = BrowserPage.of(titles), download.columns(header), download.year_columns(header)
    body = [_with_labels_joined(row, columns, len(header[1])) for row in body]
    # A heading may stop after its label, but a file that was cut short also stops within its last line.
    last = [row for row in body[-1:] if download.ends_within_a_line or any(map(text_of, row[1][1:]))]
    download.check_widths(header, last)
    found, others = [], []
    for row in body:
        name, key, unit = (
            text_of(cell_at(row, columns[each])) if each in columns else ""
            for each in ("full name", "api key", "units")
        )
        keyed = _KEY.fullmatch(key) or _NUMBERED_KEY.fullmatch(key)
        has_figures = any(is_number(cell_at(row, place)) for place in years.values())
        download.check_widths(header, [row] if keyed or has_figures else [])
        if not has_figures and not (keyed and unit):
            continue  # A heading, which may have a name, a unit or a key without a case.
        names = _parts(name)
        quantity, after = named_quantity(names)
        division = named_region(names)
        coded = _KEY.fullmatch(key)
        if price := coded and _PRICE_CODE.fullmatch(coded["series"].upper()):
            after = after if quantity else names[-1:]
            quantity = _QUANTITY_BY_CODE.get((price["sector"], price["fuel"]))
            division = _REGION_BY_CODE.get(price["region"], division)
        elif coded:
            division = _REGION_BY_CODE.get(["", *coded["series"].upper().split("_")][-2], division)
        if quantity is None or not unit_fits(quantity, unit):
            if price and quantity:
                raise download.refusal(f"The unit '{shown(unit)}' is not known.", DOWNLOAD_AGAIN, row[0])
            others.append(_other_name(names[:-1] if len(names) > 1 and key else names) or shown(key))
            continue
        edition = int(keyed["edition"]) if keyed else page.edition
        division = page.division if division is None else division
        if edition is None or division is None:
            raise _unplaced(download, row[0])
        case = AeoCase(edition, keyed["case"].lower() if keyed else page.only_case, _case_title(after))
        values = {year: download.number(row, place, year) for year, place in years.items()}
        found.append(AeoSeries(quantity, division, case, page.table, unit, values))
    return aeo_reading(download, found, others, wanted_case)


def _with_labels_joined(row: Row, columns: dict[str, int], width: int) -> Row:
    """EIA does not quote labels, so a comma in one moves the cells after it, as its key or unit shows."""
    number, cells = row
    name, texts = columns["full name"], [text_of(cell) for cell in cells]
    shifts = (
        place - columns[column]
        for column, pattern in (("api key", _ANY_KEY), ("units", UNIT))
        if columns.get(column, 0) > name
        for place in range(columns[column], len(texts))
        if pattern.fullmatch(texts[place])
    )
    # A row with neither is no price, so that only its width matters.
    shift = next(shifts, len(cells) - width if name < columns["units"] else 0)
    if shift <= 0:
        return row
    end = name + shift + 1
    start = next((place for place in range(name, end) if ":" in texts[place]), end - 1)
    return number, [*cells[:name], ", ".join(texts[start:end]), *cells[end:]]


def _with_headings_joined(header: Row) -> Row:
    """Nor are a chart's headings quoted. A comma within one has a space after it, or parts a number."""
    cells: list[Cell] = []
    for cell in header[1]:
        last = text_of(cells[-1]) if cells else ""
        goes_on = isinstance(cell, str) and re.match(
            r" +\S|\d{3}\b" if last[-1:].isdigit() else r" +\S", cell
        )
        if goes_on and last and last.lower() != "year" and not UNIT.search(last):
            cells[-1] = f"{last},{cell}"
        else:
            cells.append(cell)
    return header[0], cells


def read_aeo_chart(download: Download, wanted_case: str | None) -> DownloadReading:
    headers = (
        index
        for index, (_, cells) in enumerate(download.rows)
        if "year" in (text_of(cell).lower() for cell in cells)
    )
    titles, header, body = download.split_at(next(headers))
    header, written = _with_headings_joined(header), header
    page, year_place = BrowserPage.of(titles), download.columns(header)["year"]
    body = [row for row in body if any(is_number(cell) for cell in row[1])]  # The rest are headings.
    if any(UNIT.search(text_of(cell)) for cell in header[1]):  # Otherwise no figure is read.
        download.check_widths(header, body)
        download.check_last_number()
    if header != written and any(is_number(cell) for _, cells in body for cell in cells[len(header[1]) :]):
        mend = "Remove the spaces that start its headings, and their commas."
        raise download.refusal("Its headings do not match its columns.", mend, header[0])
    rows = {}
    for row in body:
        year = text_of(cell_at(row, year_place))
        if not is_year(year) or int(year) in rows:
            fault = "is given twice" if is_year(year) else "is not a year"
            raise download.refusal(f"'{shown(year)}' {fault}.", DOWNLOAD_AGAIN, row[0], "Year")
        rows[int(year)] = row
    title = _CHART_TITLE.fullmatch(page.title)
    assert title  # Every part of the pattern may be empty.
    found, others = [], []
    for place, heading in enumerate(map(text_of, header[1])):
        if place == year_place or not heading:
            continue
        unit = UNIT.search(heading)
        own = _parts(heading[: unit.start()] if unit else heading)
        names = [*_parts(title["name"]), *own]  # What all of the columns' names share is moved to the title.
        quantity, after = named_quantity(names)
        if quantity is None or unit is None or not unit_fits(quantity, heading[unit.start() :]):
            if any(is_number(cell_at(row, place)) for row in body):
                others.append(_other_name(own or names))
            continue
        division = named_region([*own, title["region"] or "", *names])
        division = page.division if division is None and not title["region"] else division
        if page.edition is None or division is None:
            raise _unplaced(download, header[0])
        # The title of a chart of one series has its whole name, whose end the column repeats.
        case_title = title["case"] or _case_title([name for name in after if names.count(name) == 1])
        case = AeoCase(page.edition, page.only_case, case_title)
        values = {year: download.number(row, place, shown(heading)) for year, row in rows.items()}
        found.append(AeoSeries(quantity, division, case, page.table, unit[0], values))
    reading = aeo_reading(download, found, others, wanted_case)
    start, end = page.setting("start"), page.setting("end")
    if is_year(start) and is_year(end) and (lacking := set(range(int(start), int(end) + 1)) - rows.keys()):
        reading.warnings.append(f"It lacks {spans(lacking)}, which its address asks for. Was it cut short?")
    return reading


def _parts(name: str) -> list[str]:
    return [part.strip() for part in name.split(":") if part.strip()]


def _case_title(names: Sequence[str]) -> str:
    return shown(": ".join(name for name in names if name.lower() not in REGIONS))


def _other_name(names: Sequence[str]) -> str:
    return ": ".join(map(shown, names[:6]))


def _unplaced(download: Download, row: int) -> Exception:
    mend = "Download the United States or a Census Division, and keep the lines above the header."
    return download.refusal("It does not name its edition and a region that the model has.", mend, row)
