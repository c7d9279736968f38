"""FRED's transformed series, which are left out, and the files that users have added to."""

from datetime import date

import openpyxl
import pytest
from download_layouts import as_text

from nems_ethanol import InputError
from nems_ethanol.importers.importing import scenario_of

TREASURY = "treasury_yield_percent"
MONTHS = [date(2024, month, 1) for month in range(1, 13)]
YIELDS = [3.5, 4.5] * 6  # Their mean is 4.
LEVEL = "Market Yield at 10-Year Constant Maturity, Quoted on an Investment Basis, Percent, Monthly"


def sheet(titles, columns):
    return [*titles, ["observation_date", *columns], *map(list, zip(MONTHS, *columns.values(), strict=True))]


def typed(header, row):
    return "\n".join([header, *(row.format(*pair) for pair in zip(MONTHS, YIELDS, strict=True))]) + "\n"


@pytest.mark.parametrize(
    "units",
    [
        "Change, Percent",
        "Change from Year Ago, Percent",
        "Percent Change",
        "Percent Change from Year Ago",
        "Compounded Annual Rate of Change",
        "Continuously Compounded Rate of Change",
        "Natural Log of Percent",
        "Index 2020-01-01=100",
        "(Percent)*2",
        "%-%",
        "Basis Points",
    ],
)
def test_a_series_whose_description_is_of_a_transformation_is_left_out(imported, refusal, units):
    titles = [["FRED Graph Observations"], ["GS10", f"Ten-year yield, {units}, Monthly"]]
    assert "not its level: the file" in refusal(sheet(titles, {"GS10": YIELDS}))
    both = sheet([*titles, ["BAA", LEVEL]], {"GS10": YIELDS, "BAA": [6] * 12})
    for content in (both, as_text(both), as_text(both).replace('"', "")):
        assert [set(row) for row in imported(content).tables["macro"]] == [
            {"year", "baa_yield_percent", "source"}
        ]


@pytest.mark.parametrize(
    "titles",
    [
        [["gs10: ten-year yield (percent change)"], ["BAA: corporate yield"]],
        [["Series ID", "GS10"], ["Units", "Change"], ["Series ID", "BAA"], ["Units", "Percent"]],
        [[None, "pc1", "lin"]],
    ],
)
def test_other_ways_of_saying_so_mark_only_their_own_series(imported, titles):
    result = imported(sheet(titles, {"GS10": YIELDS, "BAA": [6] * 12}))
    assert "GS10, which is a transformation" in result.left
    assert result.cells("macro", "baa_yield_percent", "year") == {(2024,): 6}


def test_a_description_may_be_on_a_sheet_of_its_own(tmp_path, reference):
    def read(units):
        workbook = openpyxl.Workbook()
        workbook.active.append(["UNRATE", "Unemployment, Percent Change, Monthly"])
        workbook.active.append(["GS10", f"Ten-year yield, {units}, Monthly", "Data Updated: 2025-01-02"])
        workbook.active.append(["Our workings: the growth rate comes later"])
        data = workbook.create_sheet("Monthly")
        for row in sheet([], {"GS10": YIELDS}):
            data.append(row)
        workbook.save(tmp_path / "graph.xlsx")
        return scenario_of([tmp_path / "graph.xlsx"], reference)

    assert read("Percent").tables[0].rows[0][TREASURY] == 4
    with pytest.raises(InputError, match="Change from Year Ago"):
        read("Change from Year Ago, Percent")


def test_a_level_is_taken_beside_its_transformation_and_an_index_on_any_base(imported):
    titles = [
        ["Price index and yields"],
        ["Link: https://fred.stlouisfed.org/graph/?g=1"],
        ["GS10_CHG", "Ten-year yield, Change, Percent, Monthly"],
        ["GS10", LEVEL],
        ["GDPDEF_NBD20000101", "Implicit Price Deflator, Index Q1 2000=100, Monthly, Seasonally Adjusted"],
    ]
    result = imported(sheet(titles, {"GS10_CHG": [1] * 12, "GS10": YIELDS, "GDPDEF_NBD20000101": [170] * 12}))
    assert result.cells("macro", TREASURY, "year")[2024,] == 4
    assert result.cells("macro", "price_index", "year")[2024,] == 170
    assert not result.warnings


@pytest.mark.parametrize(
    ("code", "values", "words"),
    [
        ("gs10_pch", YIELDS, "its code ends in PCH"),
        ("GS10 (log)", YIELDS, "its code ends in (LOG)"),
        ("GS10_NBD20200101", YIELDS, "its code ends in NBD"),
        ("BAA_GS10", YIELDS, "its code ends in GS10"),
        ("GS10", [-0.2, *YIELDS[1:]], "it is -0.2 on 2024-01-01"),
        ("GS10", [0.04] * 12, "it is 0.04 in 2024"),
        ("BAA", [1.75] * 12, "it is 1.75 in 2024"),
        ("BAA", [140] * 12, "it is 140 in 2024"),
        ("GDPDEF", [4.83] * 12, "too low for an index"),
    ],
)
def test_a_code_or_values_show_what_is_no_level(refusal, code, values, words):
    assert words in refusal(sheet([], {code: values}))


def test_a_yield_far_from_the_cases_draws_a_warning(imported):
    assert "GS10 is 1.4 in 2024, and the case has 4.2" in imported(sheet([], {"GS10": [1.4] * 12})).warnings


@pytest.mark.parametrize(
    "content",
    [
        typed("observation_date,GS10,My notes", "{},{},"),
        typed("observation_date,GS10,Note,Note", "{},{}"),
        typed("observation_date,GS10,Note", "{},{},revised, see page 3, and 4"),
        typed("observation_date,GS10", "{},{},checked"),
        typed("Note,DATE,,GS10,", "checked,{},,{},"),
        typed(" Observation Date , gs 10 ", "{},{}"),
        typed("date;Gs10;Anmerkung", "{};{};ja, gut"),
        typed("DATE,GS10", "{},{}") + "Taken from FRED, after a change in our method\n",
        sheet([], {None: [None] * 12, "gs10": YIELDS, "Who": ["Ann"] * 12}),
    ],
    ids=range(9),
)
def test_remarks_blank_columns_and_spelling_do_not_matter(imported, content):
    assert imported(content).cells("macro", TREASURY, "year") == {(2024,): 4}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (typed("DATE,GS10,Note", "{},{},").replace("3.5", "3,5"), "split at its comma"),
        (typed("DATE,Note,GS10", "{},pages 1,2,{}"), "may have slid"),
        (typed("DATE,GS10,Note", "{},{},")[:-4], "cut short"),
        (typed("DATE,GS10,Note", "{},{}")[:-3], "cut short"),
        (typed("DATE,GS10,gs10", "{},{},1"), "given twice"),
        (typed("DATE,GS10,Units", "{},{},pc1"), "the file says 'pc1'"),
    ],
    ids=range(6),
)
def test_remarks_hide_no_damage(refusal, content, words):
    assert words in refusal(content)
