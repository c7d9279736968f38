"""Rows from long before the run, as in USDA's corn prices since 1866."""

import pytest
from markets import case

from nems_ethanol import InputError, load_case


@pytest.fixture
def load(tmp_path):
    def run(table, text):
        (tmp_path / "rows.csv").write_text(text)
        (tmp_path / "old.toml").write_text(
            f'[[change]]\ntable = "{table}"\nfile = "rows.csv"\nsource = "Assumed"\n'
        )
        return load_case("reference", tmp_path / "old.toml")

    return run


@pytest.mark.parametrize(
    "year",
    ["1866", "1790", "1866/67", "1899-00", "1866/1867", "1866-01-01", "9/1/1866", "Sep 1866", "2060/61"],
)
def test_an_early_row_is_passed_over_however_its_year_is_written(load, year):
    loaded = load("corn_market", f"year,usd_per_bu,dollar_year\n{year},0.66,nominal\n2024,5,nominal\n")
    prices = loaded["corn_market"]["usd_per_bu"].tolist()
    assert prices == [5, *case("reference")["corn_market"]["usd_per_bu"][1:].tolist()]
    assert not loaded.warnings


def test_early_years_may_run_across(load):
    loaded = load("gasoline_prices", "dollar_year,1790,1866,2024\nnominal,0.1,0.2,3\n")
    assert loaded["gasoline_prices"]["usd_per_gal"][0, 0] == 3


def test_a_path_may_start_early(tmp_path):
    change = 'table = "corn_market"\ncolumn = "usd_per_bu"\nset = { 1866 = 0.66, 2024 = 5 }'
    (tmp_path / "path.toml").write_text(f"[[change]]\n{change}\ndollar_year = 2024\n")
    assert set(load_case("reference", tmp_path / "path.toml")["corn_market"]["usd_per_bu"]) == {5}


def test_a_cases_own_tables_may_start_early(own_case):
    rows = {
        "corn_market": "1866,0.66,0,7,nominal,\n1867/68,0.78,0,7,nominal,\n",
        "macro": "1866,5,,,\n1950/51,9,,,\n",
        "biomass_supply": "1866,4,crop_residue,1.5,10,nominal,\n",
    }
    before = load_case(own_case)
    for name, text in rows.items():
        with (own_case / f"{name}.csv").open("a") as file:
            file.write(text)
    after = load_case(own_case)
    assert after.price_index == before.price_index
    assert after.input_hash() == before.input_hash()


@pytest.mark.parametrize(("year", "dollars"), [("1866", "nominal"), ("1966", "nominal"), ("1866/67", "2024")])
def test_nothing_is_interpolated_from_an_early_row_that_cannot_be_used(load, year, dollars):
    loaded = load("carbon_price", f"year,usd_per_tonne,dollar_year\n{year},90,{dollars}\n2030,40,2024\n")
    assert loaded["carbon_price"]["usd_per_tonne"][5:7, 0].tolist() == [0, 40]
    assert "passed over" in str(loaded.warnings[0])


@pytest.mark.parametrize(
    ("years", "words"),
    [
        (["66"], "66 is not a year. Write it with four digits"),
        (["3024"], "3024 is not a year from 1600 to 2300"),
        (["1024-01-01"], "1024 is not a year from"),
        (["66/67"], "is not a number"),
        (["1866/76"], "is not a number"),
        (["1866/67", "2023/24"], "row 3.*spans two years"),
        (["2023-07-01", "2023-10-01", "2024-01-01"], "is a date.*average"),
    ],
)
def test_a_slip_or_a_year_in_doubt_is_refused(load, years, words):
    with pytest.raises(InputError, match=words):
        load("corn_market", "year,usd_per_bu,dollar_year\n" + "".join(f"{year},4,2024\n" for year in years))
