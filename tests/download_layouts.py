"""Small files in the publishers' layouts. Their figures are invented."""

import calendar
import csv
import io

import openpyxl

ADDRESS = (
    "https://www.eia.gov/outlooks/aeo/data/browser/#/?id={table}-AEO{edition}&region={region}&cases={cases}"
)
NAMES = {
    "IDAL_NA_NG": "Industrial: Natural Gas",
    "IDAL_NA_OIC": "Industrial: Other Industrial Coal",
    "IDAL_NA_DFO": "Industrial: Distillate Fuel Oil",
    "RESD_NA_NG": "Residential: Natural Gas",
    "TRN_NA_MGS": "Transportation: Motor Gasoline",
    "TRN_NA_E85": "Transportation: E85",
}
REFERENCE = ("REF2025", "Reference case")


def aeo_table(prices, region="WNC", edition=2025, number="1-4"):
    """`prices` gives 2030's and 2031's by case and series. Each has a nominal twin of twice as much."""
    cases = "~".join(dict.fromkeys(code.lower() for (code, _), _ in prices))
    lines = [
        '"Table 3.  Energy Prices by Sector and Source"',
        '"' + ADDRESS.format(table=3, edition=edition, region=number, cases=cases) + '"',
        '"Wed Aug 27 2025 09:31:28 GMT-0700 (Pacific Daylight Time)"',
        '"Source: U.S. Energy Information Administration"',
        '"",full name,api key,"units","2029","2030","2031","Growth (2030-2031)"',
        "Industrial,,,,,,,",
    ]
    kinds = ("NOM", "Nominal: ", "NDLRPMBTU", "nom", 2), ("REAL", "", "Y13DLRPMMBTU", edition - 1, 1)
    for kind, word, ending, dollars, times in kinds:
        for ((code, title), series), (first, second) in prices.items():
            key = f"AEO.{edition}.{code}.PRCE_{kind}_{series}_NA_{region}_{ending}.A"
            name = f'"Energy Prices: {word}{NAMES[series]}": {title}'
            lines.append(f'{title},{name},{key},"{dollars} $/MMBtu",,{first * times},{second * times},"1%"')
    return "\n".join(lines) + "\n"


def aeo_chart(columns, title="Price Components (Case Reference case Region United States)", cases="ref2025"):
    """`columns` gives 2030's and 2031's under each heading."""
    address = ADDRESS.format(table=70, edition=2025, region="1-0", cases=cases) + "&start=2029&end=2031"
    rows = [[title], [address], ["16:42:36 GMT-0500"], ["Data source: EIA"], ["Year", *columns]]
    rows += [[2031, *(pair[1] for pair in columns.values())], [2030, *(pair[0] for pair in columns.values())]]
    return as_text([*rows, [2029]])


def aeo_workbook(rows, unit="2024 dollars per gallon", years_on_top=False):
    """The layout of 2023 gives the years in its first row as well."""
    return [
        [None, "highprice.d032025a", *([2030, 2031] if years_on_top else [])],
        [None, None, "Report", "Annual Energy Outlook 2025"],
        [None, None, "Scenario", "highprice", None, "High Oil Price"],
        [None, f"({unit}, unless otherwise noted)"],
        [None, " Sector and Fuel", 2030, 2031, "2030-2031"],
        *rows,
        [None, "1/ Weighted average price delivered to U.S. refiners."],
    ]


def capacity_survey(year=2024):
    return [
        [f"U.S. Fuel Ethanol Plant Production Capacity as of January 1, {year}"],
        ["State", "Respondent", "City", "MMgal/yr", "Mb/d"],
        ["PADD 1", None, None, 50, 3],
        ["Georgia", "First", "Camilla", 50, 3],
        ["PADD 2", None, None, 15006, 979],
        ["Illinois", "Second", "Pekin", 4000, 261],
        [None, "Third", "Peoria", 1000, 65],
        ["Iowa", "Fourth", "Ames", 10000, 652],
        [None, "Fifth", "Boone", 5.5, "(s)"],
        ["U.S. Total", None, None, 15056, 982],
        ["(s)=Less than 0.5MMgal/yr or Mb/d"],
    ]


def seds(prices):
    """`prices` gives 2018's and 2019's by state and series."""
    rows = [["2019F", state, code, *pair] for (state, code), pair in prices.items()]
    return as_text([["Data_Status", "State", "MSN", 2018, 2019], *rows])


def wodsupp():
    """Crop residue in 2029-2031, of which coal region N offers N TBtu at $1 and, mostly, twice that at $2."""
    lines = ["%BM Supply %", "### First_Year Last_Year", "  40  42  1  16  5  0"]
    for year in (1990, 2029, 2030, 2031):
        lines += [f"%AGSUP{year} %", f'# "AGRICULTURAL RESIDUES, {year}"', "# $1987"]
        lines.append("# /MMBTU " + " ".join(f"{region}.00" for region in range(1, 17)))
        for price, times in ((0, 0), (1, 1), (2, 2), (6, 3), (6, 3)):
            offered = [0.5 if (region, price) == (16, 2) else region * times for region in range(1, 17)]
            lines.append(f"  {price}.000  " + "  ".join(map(str, offered)))
    return "\n".join(lines) + "\n"


def steo(sheets, years=(2027, 2028), edition="May 2027"):
    """`sheets` gives each code's figure for all months, or a list with one for each month."""
    months = [*calendar.month_abbr][1:] * len(years)
    heading = [
        ["Table of Contents", "Table"],
        [None, f"U.S. Energy Information Administration  |  Short-Term Energy Outlook  - {edition}"],
        ["Forecast date:", None, *(cell for year in years for cell in [year, *[None] * 11])],
        [None, None, *months],
    ]
    workbook = {"Contents": [["Tables"]]}
    for name, series in sheets.items():
        workbook[name] = [list(row) for row in heading] + [
            [code, "A label", *(figures if isinstance(figures, list) else [figures] * len(months))]
            for code, figures in series.items()
        ]
    return workbook


def as_text(rows, delimiter=","):
    stream, width = io.StringIO(), max(map(len, rows))
    padded = ([*row, *[None] * (width - len(row))] for row in rows)
    csv.writer(stream, delimiter=delimiter, lineterminator="\n").writerows(padded)
    return stream.getvalue()


def save(path, content):
    """Text as it is, and rows, or sheets of rows by name, as a workbook."""
    if isinstance(content, str):
        path.write_text(content, encoding="utf-8")
        return path
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in (content if isinstance(content, dict) else {"Sheet": content}).items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    workbook.save(path)
    return path
