"""FRED's series, and the price index that is made of them."""

from datetime import date, datetime, timedelta

import pytest
from download_layouts import as_text

QUARTERS = [date(year, month, 1) for year in (2023, 2024, 2025) for month in (1, 4, 7, 10)][:9]
LEVELS = [197, 199, 201, 203, 207, 209, 211, 213, 300]  # The means are 200 and 210, and 2025 is unfinished.


def index_file(code="GDPCTPI", header="observation_date", written="{:%Y-%m-%d}"):
    return as_text([[header, code], *zip(map(written.format, QUARTERS), LEVELS, strict=True)])


def test_an_index_on_another_base_carries_the_cases_inflation_before_and_after_it(imported, reference):
    result = imported(index_file())
    index = {year: level for (year,), level in result.cells("macro", "price_index", "year").items()}
    assert index.keys() == reference.price_index.keys()
    assert (index[2023], index[2024]) == (200, 210)
    assert index[2025] == pytest.approx(210 * 128.989 / 125.43)
    assert index[2050] == pytest.approx(210 * 216.495 / 125.43)
    assert index[1987] == pytest.approx(200 * 53.1262 / 122.389)
    assert "GDPCTPI in 2025" in result.left


@pytest.mark.parametrize(
    "content",
    [
        index_file("GDPDEF", "DATE"),
        index_file("GDPCTPI_NBD20090101"),
        index_file(written="{0.month}/{0.day}/{0.year}"),
        index_file(written="{:%d.%m.%Y}"),
        [
            ["observation_date", "GDPCTPI"],
            *zip((datetime(day.year, day.month, 1) for day in QUARTERS), LEVELS, strict=True),
        ],
        "DATE,GDPCTPI\n2023-01-01,200\n2024-01-01,210\n2025-01-01,.\n",
    ],
    ids=["older header", "rebased", "month first", "day first", "workbook", "yearly"],
)
def test_the_same_means_come_of_every_form(imported, content):
    index = imported(content).cells("macro", "price_index", "year")
    assert (index[2023,], index[2024,]) == (200, 210)


def test_daily_and_monthly_series_share_a_file(imported):
    days = [date(2024, 1, 1) + timedelta(number) for number in range(366 + 340)]
    rows = [
        [day, "." if day.weekday() > 4 else 4.25, day.month if day.day == 1 else "", 3, 1] for day in days
    ]
    result = imported(as_text([["DATE", "DGS10", "BAA", "UNRATE", "BAA_CHG"], *rows]))
    assert result.cells("macro", "baa_yield_percent", "year") == {(2024,): 6.5, (2025,): 6.5}
    assert result.cells("macro", "treasury_yield_percent", "year") == {(2024,): 4.25, (2025,): None}
    assert "UNRATE" in result.left
    assert "BAA_CHG, which is a transformation" in result.left


def test_one_date_at_the_start_of_a_year_is_the_year_with_a_warning(imported):
    result = imported("DATE,BAA\n2024-01-01,5.5\n")
    assert result.cells("macro", "baa_yield_percent", "year") == {(2024,): 5.5}
    assert "taken for the whole year" in result.warnings


def test_the_chain_index_comes_before_the_deflator(imported):
    result = imported("DATE,GDPDEF\n2023-01-01,100\n2024-01-01,101\n", index_file())
    assert result.cells("macro", "price_index", "year")[2024,] == 210
    assert "in favour of BEA's GDP chain price index" in result.left


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (index_file("GDPCTPI_PC1"), "a transformation of GDPCTPI"),
        (index_file("VALUE", "DATE"), "VALUE, which the model does not use"),
        (index_file(written="{:%m/%d/%y}"), "a year of four digits"),
        (index_file() + "2024-10-01,250\n", "2024-10-01 is given twice"),
        ("DATE,BAA\n02/03/2024,5\n03/04/2024,5\n", "the day or the month first"),
        ("DATE,BAA\n2024-04-01,5.5\n", "lacks some or all of the year"),
        ("DATE,BAA\n2022-01-01,5.07\n2023-01-01,5.86\n2024-01-01,5", "cut short"),
        ("DATE,GDPCTPI\n2023-01-01,3.6\n2024-01-01,2.4\n", "not a level on one base"),
        ("DATE,GDPCTPI\n1950-01-01,12\n1951-01-01,13\n", "cannot be put on one base"),
    ],
    ids=range(9),
)
def test_what_is_in_doubt_is_refused(refusal, content, words):
    assert words in refusal(content)
