"""Agencies' files are read, or are refused for their real cause with advice that loses nothing."""

import datetime
import re

import openpyxl
import pytest

from nems_ethanol import InputError, load_case

SHORT = {"last_year": 2026}


@pytest.fixture
def load(scenario):
    def from_text(table, text):
        file = scenario(f'table = "{table}"\nfile = "rows.csv"', rows=text)
        return load_case("reference", file, SHORT)[table]

    return from_text


@pytest.mark.parametrize(
    "text",
    [
        "year,baa_yield_percent\n2024-01-01,5.75\n2025-01-01,6\n",
        "year,baa_yield_percent\n12/31/2024,5.75\n31.12.2025,6\n",
        'year,baa_yield_percent\n1 Jan 2024,5.75\n"December 31, 2025",6\n',
        "variable,2024-01-01 00:00:00,1/1/2025\nbaa_yield_percent,5.75,6\n",
    ],
)
def test_yearly_dates_are_years(load, text):
    assert load("macro", text)["baa_yield_percent"][:2].tolist() == [5.75, 6]


def test_a_workbooks_yearly_dates_are_years(scenario, tmp_path):
    book = openpyxl.Workbook()
    for row in (["year", "baa_yield_percent"], [datetime.date(2025, 1, 1), 7.5]):
        book.active.append(row)
    book.save(tmp_path / "rates.xlsx")
    loaded = load_case("reference", scenario('table = "macro"\nfile = "rates.xlsx"'), SHORT)
    assert loaded["macro"]["baa_yield_percent"][1] == 7.5


def test_text_after_a_closing_quote_is_read(load):
    text = 'source,fuel,2024,2025\n"Prices, industrial: gas": Reference case,natural_gas,3.25,"4.5"\n'
    assert load("energy_prices", text)["usd_per_mmbtu"][:2, 0, 4].tolist() == [3.25, 4.5]


@pytest.mark.parametrize(
    ("table", "text", "cause"),
    [
        (
            "gasoline_demand",
            "division,2025\n1,6000\nTotal,6000\n",
            r"row 3: This is a totals row \('Total'\)",
        ),
        ("gasoline_demand", "year,division,demand_mgal\n2025,U.S.,135000\n", "totals row.*`share = true`"),
        (
            "gasoline_demand",
            "year,division,demand_mgal\n2025,1,6000\n,,6000\n",
            "row 3: .*as a totals row does",
        ),
        ("capacity", "division,technology,vintage,capacity_mgal\n3,Subtotal,2023,60\n", "totals row"),
        (
            "energy_prices",
            "year,fuel,usd_per_mmbtu\n,,($/MMBtu)\n2025,coal,3\n",
            r"row 2: This is a row of units.*in \$/MMBtu",
        ),
        (
            "energy_prices",
            "fuel,2024,2025\nUnits,cents/kWh,cents/kWh\ncoal,3,3\n",
            "row 2: This is a row of units",
        ),
        (
            "energy_prices",
            "fuel,2025\ncoal,3\nSource: the Energy Information Administration\n",
            "row 3: This is a note",
        ),
        (
            "macro",
            "year,baa_yield_percent\n2025-01-01,6\n2025-04-01,6.1\n2025-07-01,6\n",
            "row 3.*'2025-04-01' is a date.*average",
        ),
        ("gasoline_demand", "division,2025\nMidwest total,6000\n", "totals row"),
        ("mandates", "year,instrument,volume_mgal\n2025,rfs_total,lots\n", "'lots' is not a number"),
        ("mandates", "instrument,percent,volume_mgal\nRFS total,1,lots\n", "'lots' is not a number"),
        ("macro", "year,baa_yield_percent\n2025Q1,6\n", "is a date"),
        ("macro", "year,baa_yield_percent\n45658,6\n", "may be a date"),
        ("macro", "date,baa_yield_percent\n2025-01-01,6\n", "column date: .*Did you mean 'year'"),
        ("macro", "Rates\nwhen,rate\n2025,6\n", "row 2: The header 'when, rate' has none.*baa_yield_percent"),
        (
            "macro",
            "observation_date,BAA\n2025-01-01,6\n",
            "header 'observation_date, BAA'.*FRED.*nems-ethanol import",
        ),
        ("macro", '{"response": {"data": [{"year": 2025, "value": 6}]}}', "This is a JSON file"),
        ("macro", '[\n  {"year": 2025,\n   "price_index": 6}\n]', "This is a JSON file"),
        ("macro", "<!DOCTYPE html>\n<title>Not found</title>", "This is a web page"),
        (
            "corn_market",
            "year,month,usd_per_bu\n2025,1,4\n2025,2,5\n",
            "column month: .*one row for each key",
        ),
        ("corn_market", "year,usd_per_bu\n2025,4\n2025,5\n", "duplicate of row 2.*Combine the two"),
        ("corn_market", 'year,usd_per_bu\n2025,"4"5\n', "quotation mark"),
    ],
)
def test_a_refusal_names_the_real_cause(load, table, text, cause):
    with pytest.raises(InputError) as caught:
        load(table, text)
    (problem,) = caught.value.problems
    assert re.search(cause, str(problem))
    assert not re.search("keep one|remove|delete", problem.mend, re.IGNORECASE)
