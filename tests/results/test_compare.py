"""Comparisons of runs. Each price part is checked by a change that can only fall in that part."""

import numpy as np
import pandas as pd
import pytest
from markets import INDEX, STEPPED, case, changed, run

from nems_ethanol import InputError, compare, load_case, project, write_results
from nems_ethanol.files.shipped import shipped_files

PARTS = ["feedstock", "energy", "capital", "incentive", "freight", "scarcity", "margin"]
# Demand that no price moves, so that the same plants stay at the margin.
PINNED = {
    "blend_limits.E15.maximum_share": 0,
    "blend_limits.E85.maximum_share": 0,
    "mandates.buyout_usd_per_gal": 10,
    "trade.elasticity": 0,
    "trade.import.quantity_mgal": 0,
    "trade.export.usd_per_gal": 10,
}


def tables(base, other):
    return compare({"base": base, "other": other}).tables()


def pacific_parts(change):
    base = changed(case(last_year=2024), PINNED)
    parts = tables(project(base), project(changed(base, change)))["price_changes"]
    return parts.query("variable == 'delivered_price' and division == 9").iloc[0][PARTS].astype(float)


@pytest.mark.parametrize(
    ("change", "part", "amount"),
    [
        ({"plant_costs.operating_usd_per_gal+": 0.05}, "capital", 0.05),
        ({"credits.producer_usd_per_gal+": 0.2}, "incentive", -0.2),
        ({"links.destination:9.freight_usd_per_gal+": 0.03}, "freight", 0.03),
    ],
)
def test_a_change_in_one_cost_falls_in_its_own_part(change, part, amount):
    expected = dict.fromkeys(PARTS, 0.0) | {part: amount}
    assert pacific_parts(change).to_dict() == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize(
    ("change", "part"),
    [
        ({"corn_market.usd_per_bu*": 1.02}, "feedstock"),
        ({"energy_prices.natural_gas*": 1.05}, "energy"),
        ({"corn_limits.cap_mgal": 15_000}, "scarcity"),
        ({"capacity*": 0.94}, "margin"),
    ],
)
def test_the_part_that_was_changed_is_the_largest(change, part):
    parts = pacific_parts(change)
    assert parts.idxmax() == part and parts[part] > 0.8 * parts.sum() > 0


@pytest.mark.parametrize("scenario", sorted(set(shipped_files("scenarios")) - {"high-renewables"}))
def test_the_parts_sum_to_the_change_in_the_runs_own_prices(scenario):
    parts = tables(run(), run("reference", scenario))["price_changes"]
    np.testing.assert_allclose(parts[PARTS].sum(axis=1), parts.difference, atol=1e-8)
    for price in ("plant_gate_price", "delivered_price"):
        change = (run("reference", scenario)[price] - run()[price]).values.ravel()
        rows = parts[(parts.variable == price) & (parts.division > 0)]
        np.testing.assert_allclose(rows.difference, change, atol=1e-8)


@pytest.mark.parametrize("name", ["reference", STEPPED])
@pytest.mark.parametrize("scenario", ["e15-nationwide", "corn-shock", "cellulosic-mandate"])
def test_the_feedstock_part_is_what_the_reported_corn_price_is_worth(name, scenario):
    # Corn oil's price is in this part too.
    no_oil = {"corn_oil.lb_per_bu": 0} if name == "reference" else {}
    # So is what fibre pays its host mills for running, where they are too few.
    no_oil |= {"kernel_fibre.share_of_host_output": 0.2} if no_oil else {}
    base, other = (project(changed(each, no_oil)) for each in (case(name), case(name, scenario)))
    parts = tables(base, other)["price_changes"].query("variable == 'plant_gate_price' and division == 0")
    # About 30% of a bushel's price comes back in coproducts, and it makes 2.8 to 3.1 gallons.
    worth = (other.corn_price - base.corn_price).values * 0.7 / 2.95
    assert abs(worth).max() > 0.04
    np.testing.assert_allclose(parts.feedstock, worth, rtol=0.07, atol=1e-9)


def test_a_gradual_policy_does_not_jump_between_parts():
    parts = tables(run(), run("reference", "gasoline-decline"))["price_changes"]
    assert list(parts)[-3:] == ["scarcity", "unit", "margin"]
    yearly = parts.query("year >= 2028").groupby(["variable", "division"])[PARTS].diff().abs().max()
    # A division's freight moves when it turns from selling to buying or claims stop paying for a route, and
    # the margin as plants fill up.
    assert yearly.drop(["freight", "margin"]).max() < 0.015 and yearly.max() < 0.1


def test_a_run_compared_with_itself_shows_zeros(command, tmp_path):
    write_results(project(case(last_year=2026)), tmp_path / "run")
    outcome = command("compare", tmp_path / "run", tmp_path / "run", "--out", tmp_path / "out", "--json")
    differences = pd.read_csv(tmp_path / "out/differences.csv")
    assert list(differences)[:7] == [
        "scenario",
        "variable",
        "year",
        "division",
        "base",
        "value",
        "difference",
    ]
    assert differences.base.any() and not differences.difference.any()
    assert not pd.read_csv(tmp_path / "out/price_changes.csv")[PARTS].any(axis=None)
    assert pd.read_csv(tmp_path / "out/input_changes.csv").empty
    assert outcome.json["scenarios"][0]["cost_per_tonne"] is None


def test_the_same_case_in_other_dollars_and_fewer_years_differs_in_nothing():
    other = project(load_case(overrides={"dollar_year": 2012, "last_year": 2027}))
    assert other.delivered_price[0, 0] / run().delivered_price[0, 0] == pytest.approx(
        INDEX[2012] / INDEX[2024]
    )
    comparison = compare({"base": run(), "other": other})
    differences = comparison.tables()["differences"]
    assert sorted(set(differences.year)) == [2024, 2025, 2026, 2027]
    # The last year of the short run expects another law for the next.
    same_years = compare({"base": project(case(last_year=2027)), "other": other}).tables()["differences"]
    for same in (differences[differences.year < 2027], same_years):
        np.testing.assert_allclose(same.value, same.base, rtol=1e-6, atol=1e-6)
    assert any("2012 to 2024 dollars" in warning for warning in comparison.warnings())


def test_the_changed_input_is_named_with_its_years():
    (change,) = tables(run(), run("reference", "corn-shock"))["input_changes"].itertuples()
    assert (change.input, change.years) == ("corn_market.usd_per_bu", "2028-2029")
    assert change.value == pytest.approx(1.5 * change.base)


def test_cost_per_tonne_is_the_rise_in_real_costs_over_the_emissions_avoided():
    base, policy = run(), run("reference", "co2-pipelines")

    def real_cost(results):
        # The other side of the accounts from the one that the comparison sums.
        costs = sum(
            results[f"{name}_cost_musd"] for name in ("blendstock", "production", "freight", "import")
        )
        costs += (
            results.driver_inconvenience_musd + results.biomass_diesel_cost_musd + results.state_credits_musd
        )
        # Corn costs the US what its schedule says, but for what growers and other buyers gain beyond it.
        costs += results.feedstock_surplus_musd - results.grower_surplus_musd
        costs += results.feed_cost_musd + results.other_corn_cost_musd
        biogas = results.rins_generated_million.sel(category="D3") - results.cellulosic_mgal.sum("division")
        biogas *= results.input_rin_market__other_fuels_usd_per_rin.sel(category="D3")
        bought_out = (
            results.policy_buyout_mgal * results.policy_price
        ).sum() + 0.25 * results.rins_owed_million.sum()
        return ((costs - results.export_revenue_musd).sum() + biogas.sum() + bought_out).item()

    expected = (real_cost(policy) - real_cost(base)) / (base.emissions_mt - policy.emissions_mt).sum().item()
    (summary,) = compare({"base": base, "policy": policy}).summary()
    assert summary["cost_per_tonne"] == pytest.approx(expected, rel=1e-5) and expected > 0


def test_runs_that_share_no_year_are_refused():
    with pytest.raises(InputError, match="share no year"):
        tables(run(), project(case("nems2006", last_year=2006)))
