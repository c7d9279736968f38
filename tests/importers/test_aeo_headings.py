"""Headings and labels in the AEO's downloads, which must move no figure and make no case."""

import csv

import pytest
from download_layouts import ADDRESS, aeo_chart, aeo_workbook, as_text

WHOLESALE = "Motor Gasoline: End-User Price: Wholesale Price"
PROPANE = ["PPP000:fa_LiquefiedPetr", "Propane", 1.829, 2.7435]  # $20 and $30 for 0.09145 MMBtu.
VEHICLES = (
    'Vans, Large, Old,"Miles: Vans, Large, Old": Base,70-AEO2024.3.ref2024-d1a,"billion miles",7,8,"2%"'
)


def table(*lines):
    address = ADDRESS.format(table=70, edition=2024, region="1-0", cases="ref2024~lowprice")
    header = '"",full name,api key,"units","2030","2031","Growth"'
    return "\n".join(["Table 57. Prices, by Part", address, header, *lines]) + "\n"


def price(title="AEO2024 Reference case", code="ref2024", figures="2.25,2.5"):
    return f'{title},"Prices: {WHOLESALE}": {title},70-AEO2024.9.{code}-d1a,"2024 $/gal",{figures},"1%"'


def gasoline(result):
    return [row["usd_per_gal"] for row in result.tables["gasoline_prices"]]


def propane(result):
    return {year: value for (year, division, _), value in result.prices.items() if division == 1}


def as_a_spreadsheet_saves_it(text):
    rows = list(csv.reader(text.splitlines()))
    return rows, as_text(rows)


@pytest.mark.parametrize(
    ("above", "last", "rate"),
    [
        ("2030-", 2031, 0.5),
        ("2030 to", 2040, 4.1),
        ("Growth", 2040, "--"),
        (2030, 2031, 0.02),
        (None, 2040, "2%"),
    ],
)
def test_a_growth_column_whose_heading_ends_in_a_year_is_no_year(imported, above, last, rate):
    rows = aeo_workbook([[*PROPANE, rate]], years_on_top=True)
    rows[4:5] = [[None, None, None, None, above], [None, "Fuel", 2030, 2031, last]]
    for content in (rows, as_text(rows)):
        assert propane(imported(content)) == pytest.approx({2030: 20, 2031: 30})


def test_a_heading_over_the_years_or_split_over_rows_loses_none(imported, refusal):
    rows = aeo_workbook([PROPANE])
    rows[3:4] = [[None, "(2024 dollars"], [None, "per gallon)", "2030-2031", "2030-2031"]]
    assert propane(imported(rows)) == pytest.approx({2030: 20, 2031: 30})
    rows = aeo_workbook([[*PROPANE, 3.1]])
    rows[4][4] = 2031
    assert "two different columns" in refusal(rows)


def test_a_workbooks_heading_may_have_a_code(imported):
    rows = [
        ["PRC000:da_Heading", "Industrial 1/"],
        ["PRC000:da_Propane", "Propane", 20, 30],
        [None, "Prices in Nominal"],
        [None, "Dollars"],
        [None, "Industrial 1/"],
        ["PRC000:ja_Propane", "Propane", 40, 60],
    ]
    result = imported(aeo_workbook(rows, "2024 dollars per million Btu"))
    assert propane(result) == pytest.approx({2030: 20, 2031: 30})


@pytest.mark.parametrize(
    "heading",
    [
        "Fuels,,70-AEO2024.8.,,,,",
        "Fuels, Light",
        f'Wholesale,"Prices: {WHOLESALE}",70-AEO2024.9.,"2024 $/gal",,,',
        f'Wholesale, Net,"Prices: {WHOLESALE}",,"2024 $/gal",--,--,',
        f'Wholesale,"Prices: {WHOLESALE}",70-AEO2024.9.ref2024-d1a,"2024 $/gal",,,',
    ],
)
def test_a_heading_row_is_no_case_and_no_series(imported, heading):
    result = imported(table(heading, price(), price("Low oil price", "lowprice", "1,1")))
    assert gasoline(result) == [2.25, 2.5]
    assert result.left == "Other cases, which --aeo-case can choose: lowprice"
    assert result.tables["gasoline_prices"][0]["source"] == "Published: EIA AEO2024 Reference case, Table 57"


def test_a_charts_headings_are_no_series_and_no_years(imported):
    chart = aeo_chart({"Motor Gasoline": (None, None), f"{WHOLESALE} 2024 $/gal": (2.25, 2.5)})
    result = imported(chart.replace("\n2031,", "\nProjections\n2031,"))
    assert gasoline(result) == [2.25, 2.5]
    assert "other series" not in result.left


def test_commas_in_a_tables_labels_move_no_figure(imported, refusal):
    assert "no series that the model uses, only: Miles: Vans, Large, Old." in refusal(table(VEHICLES))
    text = table(VEHICLES, price("Low oil, 1,000 wells", "lowprice", "1.25,1.5"), price())
    for content in (text, *as_a_spreadsheet_saves_it(text)):
        assert gasoline(imported(content)) == [2.25, 2.5]
        assert gasoline(imported(content, aeo_case="lowprice")) == [1.25, 1.5]


def test_commas_in_a_charts_headings_move_no_figure(imported, refusal):
    columns = {"Vans, over 8,500 lb MMb/d": (7, 8), f"{WHOLESALE} 2024 $/gal": (2.25, 2.5), "Cars %": (3, 4)}
    text = aeo_chart(columns, "Prices, by Part (Case Base Region United States)").replace('"', "")
    for content in (text, *as_a_spreadsheet_saves_it(text)):
        assert gasoline(imported(content)) == [2.25, 2.5]
    assert "no series that the model uses" in refusal(aeo_chart({"Vans,Old %": (7, 8)}).replace('"', ""))


def test_a_comma_in_the_label_of_a_workbook_saved_as_text_moves_no_figure(imported):
    text = as_text(aeo_workbook([[*PROPANE, 0.5]])).replace("Propane", "Propane, Bulk")
    assert propane(imported(text)) == pytest.approx({2030: 20, 2031: 30})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (table(price(), VEHICLES.removesuffix(',"2%"')), "cut short"),
        (table(VEHICLES.removesuffix(',8,"2%"'), price()), "cut short"),
        (table(price(), VEHICLES.partition(",70-")[0]), "cut short"),
        (table(price(), "Vans, Lar").rstrip(), "cut short"),
        (table(price(figures="2,25,2,5")), "may have slid"),
    ],
    ids=range(5),
)
def test_a_damaged_table_is_still_refused(refusal, text, words):
    assert words in refusal(text)
