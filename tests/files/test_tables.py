"""Delimited text and inline rows: every saved form gives the same cells, or a refusal with its place."""

import csv
import io
import math
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nems_ethanol.errors import InputError
from nems_ethanol.files.tables import grid as table_grid
from nems_ethanol.files.tables.reader import Column, normal_label, read_table, table_from_records

YEAR = Column("year", "integer")
PRICE = Column("corn_price", "number", words={"unlimited": math.inf})
DIVISION = Column("division", "integer", words={"New England": 1, "Pacific": 9})
SOURCE = Column("source", "text", required=False, may_be_blank=True)
COLUMNS = [YEAR, DIVISION, PRICE, SOURCE]
HEADER = "year,division,corn_price,source\n"
BODY = "2030,1,1234.5,Café\n2031,9,-0.25,USDA\n"
EXPECTED = {
    "year": [2030, 2031],
    "division": [1, 9],
    "corn_price": [1234.5, -0.25],
    "source": ["Café", "USDA"],
}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table.csv"

    def run(text, columns=COLUMNS, years_across="corn_price", encoding="utf-8"):
        path.write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
        return read_table(path, columns, years_across)

    return run


@pytest.fixture(scope="module")
def prices(read):
    def run(delimiter, *cells, column=PRICE):
        lines = [f"year{delimiter}{column.name}", *(f'2030{delimiter}"{cell}"' for cell in cells)]
        return read("\n".join(lines), [YEAR, column])

    return run


def places(found):
    return [(problem.row, problem.column) for problem in found.problems]


FORMS = {
    "plain": HEADER + BODY,
    "crlf": (HEADER + BODY).replace("\n", "\r\n"),
    "tabs": (HEADER + BODY).replace(",", "\t"),
    "semicolons": (HEADER + BODY).replace(",", ";"),
    "decimal commas": "year;division;corn_price;source\n2030;1;1.234,5;Café\n2031;9;-0,25;USDA",
    "quoted decimal commas": HEADER + '2030,1,"1234,5",Café\n2031,9,"-0,25",USDA',
    "thousands": HEADER + '"2,030",1,"1,234.50",Café\n2031,9,-.25,USDA',
    "accounting": HEADER + '2030,1," $1,234.50 ",Café\n2031,9, $(0.25),USDA',
    "sep line": "sep=:\n" + (HEADER + BODY).replace(",", ":"),
    "titles": "Corn; by year\nyear,2024\nUpdated,2024\n\n" + HEADER + BODY,
    "blank rows": "\n" + HEADER + ",,,\n \n" + BODY + ",,,\n\n",
    "empty columns": "".join(f",{line},,\n" for line in (HEADER + BODY).splitlines()),
    "spelling": " YEAR,Division,Corn-Price ,source\n2030.0,new  ENGLAND,1234.5 , Café\n2031,9,-0.25,USDA",
    "order": "source,CornPrice,division,year\nCafé,1.2345E+03,1,2030\nUSDA,-0.25,9,2031",
    "space after quote": HEADER + '2030,1,1234.5, "Café" \n2031,9,"-0.25" ,USDA',
    "years across": "division,source,2030,2031.0\n1,Café,1234.5,\n9,USDA,,-0.25",
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("form", FORMS)
def test_saved_forms_give_the_same_cells(read, form, encoding):
    sheet = read(FORMS[form], encoding=encoding)
    assert (sheet.cells, sheet.problems) == (EXPECTED, [])
    assert [type(cells[0]) for cells in sheet.cells.values()] == [int, int, float, str]


def test_rows_are_numbered_as_the_file_shows_them(read):
    sheet = read("Title\n\n" + HEADER + '2030,1,2,"EIA, 2024, Table\n2"\n\n2031,1,2,')
    assert sheet.rows == [4, 7]
    assert sheet.cells["source"] == ["EIA, 2024, Table 2", ""]


def test_a_header_alone_is_an_empty_table(read):
    sheet = read("year,division,corn_price\n")
    assert (sheet.rows, sheet.cells) == ([], {"year": [], "division": [], "corn_price": []})


def test_every_faulty_cell_is_reported(read):
    sheet = read(HEADER + "2030.5,Pacfic,,a\n2031,1,nan,\x1b[0m\n1e20,1,1e999,a\n2032,1,Unlimited,a")
    assert sheet.cells["year"] == [None, 2031, None, 2032]
    assert sheet.cells["corn_price"] == [None, None, None, math.inf]
    assert [problem.row for problem in sheet.problems] == [2, 2, 2, 3, 3, 4, 4]
    causes = [
        "not a whole",
        "mean 'Pacific'",
        "blank",
        "not a finite",
        "control",
        "too large",
        "not a finite",
    ]
    for problem, cause in zip(sheet.problems, causes, strict=True):
        assert cause in str(problem) and problem.file == sheet.file and problem.column and problem.mend


def test_a_blank_is_none_where_allowed(prices):
    sheet = prices(",", "", "2", column=Column("cap", "number", may_be_blank=True))
    assert (sheet.cells["cap"], sheet.problems) == ([None, 2.0], [])


@pytest.mark.parametrize(
    "text", ["1_000", "12 34", "1,23,4", "1.2.3", "--1", "-", "$", "3 gal", "(-1)", "0x10"]
)
def test_near_numbers_are_refused(prices, text):
    assert places(prices(",", text)) == [(2, "corn_price")]


@pytest.mark.parametrize(
    ("delimiter", "cells", "numbers"),
    [
        (",", ["1.234"], [1.234]),
        (",", ["1,234", "0.5"], [1234, 0.5]),
        (",", ["15,000", "950"], [15000, 950]),
        (",", ["1,234", "1,234,567"], [1234, 1234567]),
        (";", ["1,234", "0,5"], [1.234, 0.5]),
        (";", ["1.234", "2.345", "0,5"], [1234, 2345, 0.5]),
        (";", ["1'234.5", "1.234"], [1234.5, 1.234]),
        ("\t", ["1.234", "0.123"], [1.234, 0.123]),
        ("\t", ["1,234", "2,345", "3,456.5"], [1234, 2345, 3456.5]),
        ("\t", ["1\u202f234,5", "\u22121,234"], [1234.5, -1.234]),
        ("\t", ["1,234E+02"], [123.4]),
    ],
)
def test_the_decimal_mark_follows_the_evidence(prices, delimiter, cells, numbers):
    sheet = prices(delimiter, *cells)
    assert (sheet.cells["corn_price"], sheet.problems) == (numbers, [])


@pytest.mark.parametrize(
    ("delimiter", "cells"),
    [
        (",", ["1,234", "2"]),
        (";", ["1,234"]),
        (";", ["1.234"]),
        ("\t", ["1.234", "7"]),
        (";", ["1,234", "2,345", "2.5"]),  # One slip must not make thousands of the rest.
        (",", ["1.234", "2.345", "2,5"]),
    ],
)
def test_an_ambiguous_number_is_refused(prices, delimiter, cells):
    sheet = prices(delimiter, *cells)
    assert sheet.cells["corn_price"][0] is None
    assert "row 2, column corn_price" in str(sheet.problems[0])
    assert "1234 or 1.234" in sheet.problems[0].message


def test_the_odd_decimal_mark_out_is_refused(prices):
    assert places(prices(";", "0,5", "2.5", "1,5")) == [(3, "corn_price")]


@pytest.mark.parametrize(("name", "number"), [("yield_percent", 7.0), ("debt_share", 0.07), ("value", None)])
def test_a_percent_sign_needs_the_columns_unit(prices, name, number):
    sheet = prices(",", "7%", column=Column(name, "number"))
    assert sheet.cells[name] == [number]
    assert bool(sheet.problems) == (number is None)


def test_dollars_are_refused_in_a_column_of_cents(prices):
    assert places(prices(",", "$0.09", column=Column("freight_cents", "number"))) == [(2, "freight_cents")]


@given(
    st.lists(st.integers(-(10**10), 10**10) | st.integers(-9999, 9999), min_size=1, max_size=5),
    st.integers(0, 4),
    st.sampled_from([",.", ".,", " ,", "'."]),
    st.booleans(),
    st.sampled_from(";\t,"),
)
def test_a_number_is_read_right_or_refused(prices, integers, decimals, marks, grouped, delimiter):
    numbers = [integer / 10**decimals for integer in integers]
    form = f"{',' if grouped else ''}.{decimals}f"
    cells = [format(number, form).translate(str.maketrans(",.", marks)) for number in numbers]
    if (delimiter, marks, decimals) == (",", ".,", 0):
        return  # 1.234 in a comma-separated file is a decimal by rule.
    sheet = prices(delimiter, *cells)
    for found, number in zip(sheet.cells["corn_price"], numbers, strict=True):
        assert found == number or (found is None and decimals in (0, 3) and sheet.problems)


@given(st.lists(st.text('ab ,;\t"é', max_size=12), min_size=1, max_size=4), st.sampled_from(",;\t"))
def test_text_survives_quoting(read, texts, delimiter):
    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter).writerows([("year", "source"), *((2030, text) for text in texts)])
    assert read(stream.getvalue(), [YEAR, SOURCE]).cells["source"] == [" ".join(t.split()) for t in texts]


@given(st.sampled_from(["", HEADER, "division,2030,2031\n", "variable,2030\n"]), st.text('0129,.;"\n-e%$( a'))
def test_no_text_gives_a_traceback(read, header, body):
    try:
        sheet = read(header + body)
    except InputError as error:
        assert all(problem.file and problem.mend for problem in error.problems)
    else:
        assert {len(cells) for cells in sheet.cells.values()} == {len(sheet.rows)}


@pytest.mark.parametrize(
    "body",
    [
        "2030,1,1,234,USDA\n2031,1,5,USDA",
        "2030,1,1,234,\n2031,1,5,",
        "2030,1,1,234\n2031,1,5",
        "2030,1,2,5,",
    ],
)
def test_a_number_split_at_its_comma_is_found(read, body):
    assert [problem.row for problem in read(HEADER + body).problems] == [2]


def test_all_header_faults_come_at_once(read):
    with pytest.raises(InputError) as caught:
        read("year,Year,corn_prise,colour\n")
    assert places(caught.value) == [(1, "Year"), (1, "corn_prise"), (1, "colour"), (1, "division")]
    assert caught.value.problems[1].mend == "Did you mean 'corn_price'?"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        (BODY, "No header"),
        ("2029,1,2,USDA\n" + HEADER + BODY, "row 1: This looks like data"),
        (HEADER + '2029,1,2,"USDA\n' + BODY, "row 2: A quotation mark"),
        (HEADER + '2028,1,2,"\n2029,1,3,"\n' + BODY, "row 2: A quotation mark"),
        ("year,division,2030,2031\n", "both a 'year' column"),
        ("division,corn_price,2030\n", "both a 'corn_price' column"),
        ("division,2030,2030.0\n", "twice"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", r"old \.xls"),
        (b"PK\x03\x04 cut short", "damaged"),
    ],
)
def test_faults_of_the_whole_file(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_the_row_limit(read, monkeypatch):
    monkeypatch.setattr(table_grid, "MAXIMUM_ROWS", 5)
    assert len(read(HEADER + BODY * 2 + ",,,\n" * 20).rows) == 4
    for text in (HEADER + BODY * 3, "division,2030,2031,2032\n1,1,1,1\n2,1,1,1"):
        with pytest.raises(InputError, match="more than 5 rows"):
            read(text)


def test_faults_under_a_year_name_that_year(read):
    sheet = read("division,2030,2031\nAtlantis,1,x\n9,,")
    assert places(sheet) == [(2, "division"), (2, "2031"), (3, None)]


@pytest.mark.parametrize("text", ["Prices\n2030,2031\n2000,2001", "Year,2030,2031\nCorn price,2000,2001"])
def test_a_national_table_on_its_side(read, text):
    assert read(text, [YEAR, PRICE]).cells == {"year": [2030, 2031], "corn_price": [2000, 2001]}


TWO_VALUES = [*COLUMNS, Column("use", "number")]


def test_several_values_with_years_across(read):
    text = "division,variable,source,2030,2031\n1,use,A,5,6\n9,use,A,7,\nNew England,Corn Price,B,1,2\n"
    sheet = read(text + "9,corn_price,A,3,\n", TWO_VALUES, None)
    assert sheet.problems == []
    assert sheet.cells == {
        "year": [2030, 2031, 2030],
        "division": [1, 1, 9],
        "corn_price": [1, 2, 3],
        "source": ["A; B", "A; B", "A"],
        "use": [5, 6, 7],
    }


def test_faults_among_several_values(read):
    text = "division,variable,2030,2031\n1,use,5,6\n1,corn_price,1,\n1,use,5,6\n1,uze,1,1\n9,use,1,1"
    assert places(read(text, TWO_VALUES, None)) == [
        (3, "2031"),
        (4, "variable"),
        (5, "variable"),
        (6, "corn_price"),
    ]
    with pytest.raises(InputError, match="Add a column 'variable'"):
        read("division,2030,2031\n1,5,6", TWO_VALUES, None)
    with pytest.raises(InputError, match="column corn_price: The column is missing"):
        read("division,variable,2030\n1,use,5", TWO_VALUES, None)


def test_inline_rows_get_the_same_checks():
    records = [
        {"Year": 2030.0, "division": "pacific", "corn_price": math.inf, "source": " a  b "},
        {"year": True, "division": [1], "corn_price": math.nan},
    ]
    sheet = table_from_records(records, COLUMNS, "scenario.toml")
    assert [cells[0] for cells in sheet.cells.values()] == [2030, 9, math.inf, "a b"]
    assert places(sheet) == [(2, "year"), (2, "division"), (2, "corn_price")]
    assert table_from_records([], [YEAR, SOURCE], "scenario.toml").cells == {"year": []}
    with pytest.raises(InputError, match="Did you mean 'year'"):
        table_from_records([{"yaer": 2030}], [YEAR], "scenario.toml")


def test_labels():
    assert {normal_label(text) for text in ("Dry Mill", " DRY-mill ", "dry__mill", "dry\xa0mill\u200b")} == {
        "dry_mill"
    }
    assert normal_label("-1") != normal_label("1")


def test_the_reader_imports_nothing_heavy():
    heavy = "{'pandas', 'numpy', 'openpyxl'} & set(sys.modules)"
    code = f"import sys, nems_ethanol.files.tables.reader; print({heavy})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
