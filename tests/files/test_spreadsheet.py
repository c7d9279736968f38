import csv

import pandas as pd
import pytest

from nems_ethanol.files.spreadsheet import write_csv


@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_text_stays_text_and_numbers_stay_numbers(tmp_path, dtype):
    names = pd.Series(["=1+1", "@café", "a\r=2", None], dtype=dtype)
    table = pd.DataFrame({"+name": names, "price": [-1.5, -0.0, 0.1 + 0.2, None], "step": [-1, 0, 1, 2]})
    before = table.copy()
    write_csv(table, tmp_path / "table.csv")
    with (tmp_path / "table.csv").open(newline="", encoding="utf-8") as stream:
        assert list(csv.reader(stream)) == [
            ["'+name", "price", "step"],
            ["'=1+1", "-1.5", "-1"],
            ["'@café", "0", "0"],
            ["a\n=2", "0.3", "1"],
            ["", "", "2"],
        ]
    pd.testing.assert_frame_equal(table, before)


@pytest.mark.parametrize(
    "columns",
    [
        {"a,b": ['say "no"', "x,y", "two\nlines", ""], "flag": [True, False, True, True]},
        {"mixed": pd.Series([1, True, 1.0, None], dtype=object), "large": [1e22, float("inf"), 1 / 3, 1e22]},
        {"count": pd.Series([1, None], dtype="Int64"), "share": pd.Series([0.5, None], dtype="Float64")},
        {"alone": ["x", None]},
        {"no": [], "rows": []},
    ],
)
def test_a_file_is_the_same_as_pandas_writes(tmp_path, columns):
    table = pd.DataFrame(columns)
    write_csv(table, tmp_path / "table.csv")
    expected = table.to_csv(index=False, float_format="%.12g", lineterminator="\n")
    assert (tmp_path / "table.csv").read_bytes().decode() == expected
