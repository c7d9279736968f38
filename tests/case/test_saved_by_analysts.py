"""A whole case gives the same inputs however its tables were saved."""

import csv
import random

import openpyxl
import pytest
from markets import case

from nems_ethanol import InputError, load_case

NAMES = {str(division.number): division.name for division in case().divisions}
DIVISION_COLUMNS = ("division", "origin", "destination")


def is_number(cell):
    return cell.lstrip("-").replace(".", "", 1).isdigit()


def write(path, rows, delimiter=",", encoding="utf-8"):
    with path.open("w", newline="", encoding=encoding) as file:
        csv.writer(file, delimiter=delimiter).writerows(rows)


def european(path, rows):
    cells = [[cell.replace(".", ",") if is_number(cell) else cell for cell in row] for row in rows]
    write(path, cells, ";", "cp1252")


def unicode_text(path, rows):
    write(path, [["Our inputs, as of March"], [], *([*row, "", ""] for row in rows), []], "\t", "utf-16")


def typed_by_hand(path, rows):
    header, *body = rows
    random.Random(1).shuffle(body)

    def typed(name, cell):
        if name in DIVISION_COLUMNS and path.stem != "divisions":
            return NAMES[cell].upper()
        return (
            f"{cell}.0" if name == "year" else cell if name in ("name", "reference") else f" {cell.title()} "
        )

    body = [[typed(name, cell) for name, cell in zip(header, row, strict=True)] for row in body]
    write(path, [row[::-1] for row in [[f" {name.upper()}" for name in header], *body]], encoding="utf-8-sig")


def workbook(path, rows):
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in rows:
        sheet.append([float(cell) if is_number(cell) else cell for cell in row])
    book.save(path.with_suffix(".xlsx"))
    path.unlink()


def years_across(path, rows):
    header, *body = rows
    if header[0] != "year" or path.stem not in (
        "energy_prices",
        "gasoline_demand",
        "biomass_supply",
        "gasoline_prices",
    ):
        return
    value = header.index("dollar_year" if "dollar_year" in header else "source") - 1
    years, lines = sorted({row[0] for row in body}), {}
    for row in body:
        lines.setdefault((*row[1:value], *row[value + 1 :]), {})[row[0]] = row[value]
    wide = [[*key, *(cells.get(year, "") for year in years)] for key, cells in lines.items()]
    write(path, [[*header[1:value], *header[value + 1 :], *years], *wide])


@pytest.mark.parametrize("save", [european, unicode_text, typed_by_hand, workbook, years_across])
def test_the_inputs_are_the_same(own_case, save):
    for path in list(own_case.glob("*.csv")):
        with path.open(newline="") as file:
            rows = list(csv.reader(file))
        save(path, rows)
    settings = own_case / "case.toml"
    settings.write_bytes(b"\xef\xbb\xbf" + settings.read_bytes().replace(b"\n", b"\r\n"))
    assert load_case(own_case).input_hash() == case().input_hash()


@pytest.mark.parametrize("row", ['"21,500","2,750"', "21.500;2.750", "21,500\t2,750"])
def test_thousands_are_read_where_decimals_would_be_absurd(own_case, row):
    separator = next(mark for mark in "\t;," if mark in row)
    (own_case / "corn_limits.csv").write_text(f"cap_mgal{separator}build_rate_mgal\n{row}\n")
    limits = load_case(own_case)["corn_limits"]
    assert (limits["cap_mgal"][0], limits["build_rate_mgal"][0]) == (21_500, 2_750)


def test_a_control_character_in_a_source_is_refused_by_its_place(own_case):
    path = own_case / "blends.csv"
    path.write_text(path.read_text().replace("denaturant", "\x1b[1mdenaturant", 1))
    with pytest.raises(InputError, match=r"blends.csv, row 2, column source"):
        load_case(own_case)


def test_an_empty_scenario_does_not_pass_for_no_change(tmp_path):
    (tmp_path / "policy.toml").touch()
    with pytest.raises(InputError, match="empty"):
        load_case("reference", [tmp_path / "policy.toml"])
