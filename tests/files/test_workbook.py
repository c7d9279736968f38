import datetime
import zipfile

import openpyxl
import pytest

from nems_ethanol.errors import InputError
from nems_ethanol.files.tables.reader import Column, read_table

COLUMNS = [
    Column("year", "integer"),
    Column("price", "number"),
    Column("debt_share", "number", required=False, may_be_blank=True),
    Column("source", "text", required=False, may_be_blank=True),
]
SHEET = "xl/worksheets/sheet1.xml"


def workbook(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


@pytest.fixture
def read(tmp_path):
    def run(book, *edits):
        """Each edit replaces text in a member of the archive, as another program would have written it."""
        path = tmp_path / "table.xlsx"
        book.save(path)
        with zipfile.ZipFile(path) as archive:
            members = {name: archive.read(name).decode() for name in archive.namelist()}
        for name, old, new in edits:
            members[name] = members[name].replace(" />", "/>").replace("<v></v>", "<v/>")
            assert old in members[name]
            members[name] = members[name].replace(old, new)
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for name, text in members.items():
                archive.writestr(name, text)
        return read_table(path, COLUMNS, "price")

    return run


def test_numbers_text_and_row_numbers(read):
    sheet = read(
        workbook(["Prices"], [], [" Year", "PRICE", "source"], [2030, 1.234, 2024], [], ["2031", "2,5"])
    )
    assert sheet.cells == {"year": [2030, 2031], "price": [1.234, 2.5], "source": ["2024", ""]}
    assert (sheet.rows, sheet.problems) == ([4, 6], [])


def test_years_across_with_merged_cells(read):
    book = workbook(["Price"], ["debt_share", 2030, 2031], [0.4, 1, 2], [None, 3])
    for cells in ("A1:C1", "A3:A4", "B4:C4"):
        book.active.merge_cells(cells)
    assert read(book).cells == {"year": [2030, 2031] * 2, "price": [1, 2, 3, 3], "debt_share": [0.4] * 4}


@pytest.mark.parametrize("target", ["/xl/worksheets/sheet2.xml", "worksheets/sheet2.xml"])
def test_merged_cells_are_those_of_the_tables_own_sheet(read, target):
    book = workbook(["year", "price"], [2030, 1], [2031])
    book.active.merge_cells("B2:B3")
    book.create_sheet("R&D", 0).merge_cells("A2:A3")
    link = ("xl/_rels/workbook.xml.rels", "/xl/worksheets/sheet2.xml", target)
    assert read(book, link).cells == {"year": [2030, 2031], "price": [1, 1]}


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("=1+1", "no saved result"),
        ("#DIV/0!", "error #DIV/0!"),
        (datetime.date(2030, 1, 5), "date or time (2030-01-05)"),
        (True, "not a number"),
        ("1,234", "1234 or 1.234"),
    ],
)
def test_cells_that_are_not_numbers(read, value, cause):
    sheet = read(workbook(["year", "price", "debt_share"], [2030, 1, value]))
    (problem,) = sheet.problems
    assert (problem.row, problem.column, sheet.cells["debt_share"]) == (2, "debt_share", [None])
    assert cause in problem.message


def test_formulas_give_their_saved_results(read):
    book = workbook(["year", "price", "source"], [2030, "=1+1", '=""'])
    empty_text = (SHEET, '<c r="C2">', '<c r="C2" t="str">')
    sheet = read(book, (SHEET, "<f>1+1</f><v/>", "<f>1+1</f><v>2</v>"), empty_text)
    assert (sheet.cells, sheet.problems) == ({"year": [2030], "price": [2], "source": [""]}, [])


def test_a_placeholder_zero_is_not_a_result(read):
    book = workbook(["year", "price"], [2030, "=1-1"])
    zero = (SHEET, "<v/>", "<v>0</v>")
    assert "no saved result" in read(book, zero).problems[0].message
    assert read(book, zero, ("xl/workbook.xml", ' fullCalcOnLoad="1"', "")).cells["price"] == [0]


def test_percent_formats(read):
    book = workbook(["year", "price", "debt_share"], [2030, 0.05, 0.4], [2031, 5, 0.4])
    for cell, number_format in (("B2", "0%"), ("C2", "0.0%"), ("B3", '0"%"')):
        book.active[cell].number_format = number_format
    sheet = read(book)
    assert (sheet.cells["price"], sheet.cells["debt_share"]) == ([None, 5], [0.4, 0.4])
    assert "5% could mean 5 or 0.05" in sheet.problems[0].message


def test_the_one_sheet_with_the_table_is_read(read):
    book = workbook(["year", "price"], [2030, 1])
    book.create_sheet("Notes", 0).append(["price", "dollars a gallon"])
    assert read(book).cells["price"] == [1]
    copy = book.copy_worksheet(book["Sheet"])
    copy["B2"] = 2
    with pytest.raises(InputError, match="'Sheet', 'Sheet Copy'"):
        read(book)
    book["Sheet"].sheet_state = "hidden"
    assert read(book).cells["price"] == [2]


def test_a_wrong_stated_size_loses_no_rows(read):
    book = workbook(["year", "price"], [2030, 1], [2031, 2])
    assert read(book, (SHEET, 'ref="A1:B3"', 'ref="A1:A1"')).cells["price"] == [1, 2]


@pytest.mark.parametrize(
    ("old", "new", "times", "cause"),
    [("</sheetData>", "<", 1, "damaged"), ("</worksheet>", " ", 51_000_000, "unpacks to more")],
)
def test_damaged_and_oversized_workbooks(read, old, new, times, cause):
    with pytest.raises(InputError, match=cause):
        read(workbook(["year", "price"], [2030, 1]), (SHEET, old, new * times + old))
