"""Prices that swing together from year to year."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from nems_ethanol import InputError, plant_risk
from nems_ethanol.files.shipped import INPUTS
from nems_ethanol.plant.cashflow.project_files import load_project_file

KEYS = {
    "corn": "feedstock.price",
    "natural_gas": "costs.natural_gas.price",
    "distillers_grains": "coproducts.distillers_grains.price",
    "ethanol": "fuel.price",
}


@pytest.fixture(scope="module")
def history():
    """The logarithms of Iowa's real prices."""
    prices = pd.read_csv(INPUTS / "plants/iowa-prices.csv", index_col="year").iloc[:, :3]
    observed = pd.read_csv(INPUTS / "published/observed_prices.csv", index_col="year")
    index = pd.read_csv(INPUTS / "cases/common/macro.csv", index_col="year")["price_index"]
    prices = prices.join(observed["iowa_plant_usd_per_gal"]).set_axis(list(KEYS), axis=1)
    assert prices.index.tolist() == list(range(2007, 2019))
    return np.log(prices.div(index[prices.index], axis=0))


@pytest.fixture(scope="module")
def drawn():
    return plant_risk("dry-mill", draws=4000, overrides={"costs.natural_gas.price": 4.4833})


def test_the_dry_mills_figures_follow_from_the_history(history):
    swings = load_project_file("dry-mill").yearly_prices
    for place, name in enumerate(KEYS):
        fit = sm.OLS(history[name], history.iloc[:, :place].assign(level=1.0)).fit()
        assert swings[name].follows == pytest.approx(fit.params.drop("level").to_dict(), abs=6e-4)
        assert swings[name].spread == pytest.approx(fit.resid.std(), abs=6e-4)
        assert swings[name].persistence == pytest.approx(sm.tsa.acf(fit.resid, nlags=1)[1], abs=6e-4)


@pytest.mark.parametrize("year", [0, 19])
def test_any_year_has_the_historys_spreads_and_correlations_about_the_files_levels(history, drawn, year):
    prices = pd.DataFrame({name: drawn.inputs[key][year] for name, key in KEYS.items()})
    assert np.log(prices).std().tolist() == pytest.approx(history.std().tolist(), rel=0.03)
    assert np.log(prices).corr().to_numpy() == pytest.approx(history.corr().to_numpy(), abs=0.04)
    assert prices.mean().tolist() == pytest.approx([4.26, 4.4833, 4.26 * 0.018107, 1.70], rel=0.003)


def test_a_price_remembers_the_years_before(drawn):
    corn = np.log(drawn.inputs["feedstock.price"])
    found = [np.corrcoef(corn[:-lag].ravel(), corn[lag:].ravel())[0, 1] for lag in (1, 3)]
    assert found == pytest.approx([0.587, 0.587**3], abs=0.015)


def test_each_years_income_is_at_that_years_prices(drawn):
    year, draw = 14, 7  # The loan is repaid by then.
    price = {name: drawn.inputs[key][year, draw] for name, key in KEYS.items()}
    gallons, other = (drawn.inputs[key][draw] for key in ("fuel.yield_gallons", "costs.other.price"))
    per_gallon = price["ethanol"] - other - 0.026 * price["natural_gas"] - 0.74 * 0.08125
    per_bushel = gallons * per_gallon + 17 * price["distillers_grains"] + 0.7 * 0.40 - price["corn"]
    assert drawn.yearly["net_cash_income"][year, draw] == pytest.approx(
        34.5 * per_bushel * 1.025 ** (year + 2)
    )


def test_a_level_can_be_uncertain_too_and_a_risk_file_can_swing():
    swing = {"key": "fuel.price", "spread": 0.3, "persistence": 1.0}
    changes = {"drawn_each_year": [], "yearly_prices.ethanol": swing}
    logs = np.log(plant_risk("hydrolysis", draws=2000, overrides=changes).inputs["fuel.price"])
    assert logs[0] == pytest.approx(logs[-1])
    assert logs[0].var() == pytest.approx(0.3**2 + np.log1p((0.419 / 2.893) ** 2), rel=0.06)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("corn.follows.ethanol", 0.5, "follows itself"),
        ("ethanol.follows.con", 0.5, "Did you mean 'corn'"),
        ("ethanol.follows.corn", 9.0, "its spread comes to"),
        ("corn.key", "loan.rate", "not a price"),
        ("corn.key", "fuel.price", "already has"),
        ("corn.persistence", 1.5, "persistence"),
    ],
)
def test_a_faulty_swing_is_refused(key, value, message):
    with pytest.raises(InputError, match=message):
        load_project_file("dry-mill", overrides={f"yearly_prices.{key}": value})


def test_the_dry_mill_keeps_the_keys_and_columns_of_release_1(command, tmp_path):
    changes = ("--set", "costs.natural_gas.price.mode=5", "--set", "feedstock.price.mean=5")
    assert command("plant", "breakeven", "dry-mill", *changes, "--draws", 50, "--out", tmp_path).status == 0
    draws = pd.read_csv(tmp_path / "draws.csv")
    released = (
        "fuel.yield_gallons costs.other.price costs.natural_gas.price capital.assets.plant.cost_million"
    )
    assert list(draws)[6:11] == [*released.split(), "feedstock.price"]
    years = draws[[f"feedstock.price[{year}]" for year in range(1, 21)]]
    assert draws["feedstock.price"].tolist() == pytest.approx(years.mean(axis=1).tolist())
