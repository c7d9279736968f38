import itertools
import math

import numpy as np
import pandas as pd
import pytest
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm

from nems_ethanol.errors import InputError
from nems_ethanol.plant.netback.allocation import plant_allocation
from nems_ethanol.plant.netback.anova import two_way_anova
from nems_ethanol.plant.netback.study import plant_netback
from nems_ethanol.plant.netback.sweep import parse_sweeps, sweep_plant


def assert_agrees_with_statsmodels(anova, table):
    fit = ols("y ~ C(a) + C(b)", table).fit()
    expected = anova_lm(fit, typ=2).to_numpy()
    expected = np.insert(expected, 2, [fit.ess, fit.df_model, fit.fvalue, fit.f_pvalue], axis=0)
    expected = np.vstack([expected, [fit.centered_tss, fit.nobs - 1, np.nan, np.nan]])
    np.testing.assert_allclose(anova[["sum_of_squares", "degrees_of_freedom", "f", "p"]], expected, rtol=1e-8)


def grid():
    return pd.DataFrame(itertools.product(range(6), "xyz"), columns=["a", "b"])


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("balanced", [True, False])
def test_anova_agrees_with_statsmodels(seed, balanced):
    random = np.random.default_rng(seed)
    table = grid() if balanced else grid().sample(45, replace=True, random_state=seed, ignore_index=True)
    table["y"] = 100 + table["a"] + 2 * (table["b"] == "x") + random.normal(size=len(table))
    assert_agrees_with_statsmodels(two_way_anova(table, "a", "b", "y"), table)


def test_an_input_with_no_effect_gets_no_f_from_rounding():
    anova = two_way_anova(grid().assign(y=lambda table: 1e6 + table["a"] / 7), "a", "b", "y")
    assert (anova["f"][0], anova["p"][0]) == (math.inf, 0)
    assert anova["sum_of_squares"][1] == 0
    assert math.isnan(anova["f"][1])


def test_a_sweeps_anova_agrees_with_statsmodels_and_counts_its_gaps():
    values = {"biomass.tonnes_per_year": np.arange(1, 5) * 10000, "biomass.price_per_tonne": [0, 5, 10, 22]}
    sweep = sweep_plant(plant_netback, "bagasse-chp", values)
    table = sweep.points.rename(columns=dict(zip([*values, "payback_years"], "aby", strict=True)))
    missing = table["y"].isna().sum()
    assert missing > 0
    assert f"payback_years has no value at {missing} of 16 points" in " ".join(sweep.gaps())
    assert_agrees_with_statsmodels(
        sweep.anova[sweep.anova["response"] == "payback_years"], table.dropna(subset="y")
    )


def test_whole_plants_can_be_a_factor():
    points = sweep_plant(plant_allocation, "tequila", {"plant": ["tequila", "coffee"]}).points
    assert points["allocated_cost.bagasse"][0] == pytest.approx(3.08, rel=1e-3)
    assert points["allocated_cost.coffee_pulp"][1] == pytest.approx(3.62, rel=1e-3)


def test_a_sweep_applies_on_top_of_the_overrides():
    key = "feed.price_per_tonne"
    sweep = sweep_plant(plant_allocation, "coffee", {key: [0, 350]}, {key: 9, "capital.investment": 0})
    costs = np.array([17279721 - 16511250, 17279721])
    assert sweep.points["allocated_cost.gold_coffee"].tolist() == pytest.approx(
        costs * 2750 / 24109909, rel=1e-5
    )


def test_lists_and_ranges_are_read():
    assert parse_sweeps(["a=0.1:0.4:4", "b = 1, 2.5", "c=credit,equity", "plant=C:/x.toml,2"]) == {
        "a": [0.1, 0.2, 0.3, 0.4],
        "b": [1, 2.5],
        "c": ["credit", "equity"],
        "plant": ["C:/x.toml", "2"],
    }


@pytest.mark.parametrize(
    ("texts", "words"),
    [
        (["a"], "lacks a key or a value"),
        (["a=1,,2"], "lacks a key or a value"),
        (["a=1:2"], "not a range"),
        (["a=1:2:1e9"], "not a range"),
        (["a=1:inf:3"], "not a range"),
        (["a=1,2", "a=3,4"], "swept twice"),
        (["a=1,2", "b=1,2", "c=1,2"], "3 keys"),
        (["a=1"], "2 to 50 values"),
        (["a=1,1.0"], "repeated"),
        (["a=[1],[2]"], "neither a number nor a word"),
        (["boiler.efficiency=0.7,70"], "--grid at boiler.efficiency=70, key boiler.efficiency"),
        (["dollar_year=2010,2019"], "mixes dollars of 2010 and 2019"),
    ],
)
def test_bad_sweeps_are_refused(texts, words):
    with pytest.raises(InputError, match=words):
        sweep_plant(plant_netback, "bagasse-chp", parse_sweeps(texts))
