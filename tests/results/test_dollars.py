"""Money in nominal dollars, or in those of another year. The index is typed here from the macro table."""

import json
import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from markets import INDEX, case, projected

from nems_ethanol import InputError, compare, export_results, read_results, result_tables, write_results
from nems_ethanol.model.parts import OUTPUTS
from nems_ethanol.results.dollars import in_dollars, is_money

LEVELS = {**INDEX, 2010: 89.6185, 2025: 128.989, 2026: 131.167, 2030: 140.865}
# Money is told here by a column's name, and in the product by its unit.
MONEY = re.compile(r"price|cost|per_dry_ton|credit(?!s_mt)|musd|premium|margin|incentive|^gasoline_deficit$")


def short(*scenarios):
    return projected(case("reference", *scenarios, last_year=2026))


def ratio(years, dollars):
    return np.array([LEVELS[year if dollars == "nominal" else dollars] for year in years]) / LEVELS[2024]


def assert_converted(table, real, dollars):
    assert list(table) == list(real)
    for column in real:
        if MONEY.search(column) and "1987" not in column and pd.api.types.is_numeric_dtype(real[column]):
            expected = real[column] * ratio(real.year, dollars)
            np.testing.assert_allclose(table[column], expected, rtol=1e-7, atol=1e-6, err_msg=column)
        else:  # A label, a physical amount, or a price whose name fixes its dollars.
            pd.testing.assert_series_equal(table[column], real[column], check_dtype=False, atol=1e-6)


@pytest.mark.parametrize("dollars", ["nominal", 2012])
def test_every_column_of_every_table_is_scaled_by_the_index_or_is_not_money(dollars):
    real = result_tables(short())
    for name, table in result_tables(short(), dollars=dollars).items():
        assert_converted(table, real[name], dollars)
    assert len(real) > 15


def test_every_output_in_money_can_be_told_by_its_unit():
    for name, output in OUTPUTS.items():
        named_as_money = bool(re.search(r"price(?!_unit)|_cost|musd|premium|margin", name))
        assert is_money(output.unit) or not named_as_money or "1987 USD" in output.unit, name
        assert "$" not in output.unit, name


def test_converted_results_say_so_and_the_stored_ones_are_untouched():
    shown = in_dollars(short(), "nominal")
    assert (shown.delivered_price.units, shown.step_price_1987_per_bbl.units) == (
        "nominal USD/gal",
        "1987 USD/bbl",
    )
    assert (short().delivered_price.units, short().attrs["dollar_year"]) == ("USD/gal", 2024)


def test_a_run_in_nominal_dollars_says_so_everywhere_and_is_stored_in_its_own(command, tmp_path):
    folder, real = tmp_path / "run", short()
    outcome = command("run", "--set", "last_year=2026", "--dollars", "Nominal", "--out", folder, "--json")
    assert (outcome.json["dollar_year"], outcome.json["case_dollar_year"]) == ("nominal", 2024)
    assert outcome.json["summary"][-1]["rin_price"] == pytest.approx(real.rin_price[-1] * 131.167 / 125.43)
    assert json.loads((folder / "run.json").read_text())["dollar_year"] == "nominal"
    assert_converted(pd.read_csv(folder / "prices.csv"), result_tables(real)["prices"], "nominal")

    page = (folder / "report.html").read_text(encoding="utf-8").split("<body>")[1]
    page = page.split("do not cite them as data")[0]  # The sources have dollar years of their own.
    assert "nominal USD/gal" in page and not re.search(r"\d{4} (USD|dollars)", page)
    corn = real.input_corn_market__usd_per_bu[-1].item() * 131.167 / 125.43
    assert re.search(rf"Baseline corn price.*?nominal USD/bu.*?>{corn:.2f}</td></tr>", page)

    stored = read_results(folder)
    xr.testing.assert_allclose(stored.delivered_price, real.delivered_price)
    assert stored.attrs["dollar_year"] == 2024
    assert not compare({"real": real, "stored": stored}).tables()["differences"].difference.any()


@pytest.mark.parametrize(
    ("dollars", "words"), [("1950", "1987-2050"), ("real", "'nominal'"), ("24", "a year")]
)
def test_dollars_that_cannot_be_given_are_refused_before_any_solve(
    command, monkeypatch, tmp_path, dollars, words
):
    monkeypatch.setattr("nems_ethanol.run.project.project", None)
    for start in (["run"], ["compare", "reference", "reference"]):
        outcome = command(*start, "--dollars", dollars, "--out", tmp_path / "out")
        assert outcome.status == 2 and "--dollars" in outcome.err and words in outcome.err
    with pytest.raises(InputError, match="--dollars"):
        write_results(short(), tmp_path / "out", dollars=dollars)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("dollars", ["nominal", 2030])
def test_the_iamc_export_converts_its_prices_and_their_unit(tmp_path, dollars):
    export_results(short(), tmp_path / "usual.csv", "iamc")
    assert export_results(short(), tmp_path / "other.csv", "iamc", dollars=dollars)["dollar_year"] == dollars
    usual, other = (pd.read_csv(tmp_path / f"{name}.csv") for name in ("usual", "other"))
    prices = usual.Unit == "USD_2010/GJ"
    assert set(other.Unit[prices]) == {f"USD_{dollars}/GJ"} and other[~prices].equals(usual[~prices])
    factor = LEVELS[2026 if dollars == "nominal" else 2030] / LEVELS[2010]
    np.testing.assert_allclose(other["2026"][prices], usual["2026"][prices] * factor, rtol=1e-6)


def test_the_workbook_is_converted_and_labelled(tmp_path):
    last = short().sel(year=[2026])
    export_results(last, tmp_path / "run.xlsx", "xlsx", dollars="nominal")
    sheets = pd.read_excel(tmp_path / "run.xlsx", sheet_name=["run", "accounts"])
    record = sheets["run"].set_index("key").value
    assert record["dollar_year"] == "nominal" and "in nominal dollars" in record["units"]
    assert_converted(sheets["accounts"], result_tables(last)["accounts"], "nominal")


@pytest.mark.parametrize(
    ("kind", "words"), [("nems", "always in 1987 dollars"), ("lp", "case's 2024 dollars")]
)
def test_a_format_with_dollars_of_its_own_refuses_others(tmp_path, kind, words):
    with pytest.raises(InputError, match=words):
        export_results(short(), tmp_path / "file", kind, dollars="nominal")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("dollars", ["nominal", 2030])
def test_every_table_of_a_comparison_is_converted(dollars):
    runs = {"base": short(), "other": short("carbon-price")}
    real, shown = (compare(runs, dollars=each).tables() for each in (None, dollars))
    for name in ("differences", "price_changes"):
        is_usd = real[name].unit.str.contains("USD")
        assert set(shown[name].unit) == {unit.replace("2024", str(dollars)) for unit in real[name].unit}
        for column in real[name].select_dtypes(float):
            expected = real[name][column] * np.where(is_usd, ratio(real[name].year, dollars), 1)
            np.testing.assert_allclose(shown[name][column], expected, rtol=1e-7, atol=1e-6)
    gains = real["incidence"].gain_musd * ratio(real["incidence"].year, dollars)
    np.testing.assert_allclose(shown["incidence"].gain_musd, gains, atol=1e-4)
    (change,) = shown["input_changes"].itertuples()
    assert (change.value, change.unit) == (
        pytest.approx(50 * ratio([2026], dollars)[0]),
        f"{dollars} USD/t CO2e",
    )
