import shutil

import numpy as np
import pytest

from nems_ethanol import load_case, project
from nems_ethanol.files.shipped import INPUTS
from nems_ethanol.validation.backcast import backcast, model_outcomes


@pytest.fixture(scope="module")
def case():
    return load_case("backcast")


@pytest.fixture(scope="module")
def results(case):
    return project(case)


@pytest.fixture(scope="module")
def scored(case):
    return backcast(case)


def test_the_case_runs_without_warning_or_shortage(case, results):
    assert (case.years[0], case.years[-1], case.warnings) == (2005, 2025, ())
    assert results["unmet_mgal"].sum() == 0


def test_the_aims_for_2007_to_2018_are_met(scored):
    years = scored.years.query("2007 <= year <= 2018")
    shares = scored.divisions.query("2007 <= year <= 2018").pivot(index="year", columns="division")
    production = (years["production_mgal"] / years["observed_production_mgal"] - 1).abs().mean()
    price = (years["plant_price"] / years["observed_plant_price"] - 1).abs().mean()
    share = (shares["share_percent"] - shares["observed_share_percent"]).abs()
    assert production < 0.07 and price < 0.08
    assert share.shape == (12, 9) and share.mean().max() < 2.5 and share.loc[2014:].mean().max() < 2.5
    reported = {check.figure: check.model for check in scored.checks}
    assert reported["Production error, 2007-2018"] == pytest.approx(100 * production)
    assert reported["Iowa price error, 2007-2018"] == pytest.approx(100 * price)
    assert reported["Share error, division 4, 2007-2018"] == pytest.approx(share[4].mean())


def test_the_margin_is_thinner_in_2012_than_in_2011_and_2014(scored, results):
    surplus = (
        results["plant_surplus_musd"].sum("division") / results["production_mgal"].sum("division")
    ).to_series()
    for margin in (scored.years.set_index("year")["plant_margin"], surplus):
        assert margin[2012] < min(margin[2011], margin[2014]) - 0.05


def test_with_identical_plants_and_no_creep_output_drifts_to_the_cheapest_division(scored):
    alike = {"plant_costs.cost_spread_usd_per_gal": 0, "plant_dynamics.creep_share": 0, "last_year": 2018}
    drifted, kept = (
        each.divisions.query("year >= 2014 and division == 4")["share_error_points"].mean()
        for each in (backcast(load_case("backcast", overrides=alike)), scored)
    )
    assert drifted > 4 and abs(kept) < 2.5


def test_only_later_years_are_scored_and_a_poor_case_misses(scored):
    assert {check.figure[-9:] for check in scored.checks if check.tolerance is not None} == {"2019-2025"}
    assert all(check.fitted for check in scored.checks if "error" in check.figure and "2018" in check.figure)
    poor = backcast(load_case("backcast", overrides={"blend_limits.E0.minimum_share": 0.1}))
    assert {check.figure: check.verdict for check in poor.checks}["Use error, 2019-2025"] == "MISS"


def test_rin_prices_follow_the_observed_ones(scored, results):
    years = scored.years.set_index("year")
    d6, d4 = years["rin_price"], years["d4_price"]
    errors = [
        (d6 - years["observed_rin_price"]).loc[2010:2018],
        (d4 - years["observed_d4_price"]).loc[2011:2018],
    ]
    assert [each.count() for each in errors] == [9, 8]
    assert errors[0].abs().mean() < 0.15 and errors[1].abs().mean() < 0.25
    assert d6.loc[:2012].max() < 0.15 and d6[2013] > 0.4
    assert d4[2018] - d6[2018] > (d4 - d6).loc[2013:2017].max()
    assert results["cellulosic_mgal"].sum("division").max() < 50


def rin_prices(last_year, changes):
    results = project(load_case("backcast", overrides={"last_year": last_year} | changes))
    return results["category_price"].sel(year=last_year).to_series()


def test_d6_jumps_in_2013_because_of_the_blend_wall(results):
    jumped = results["rin_price"].sel(year=2013).item()
    assert rin_prices(2013, {"blend_limits.E15.maximum_share": 1})["D6"] < jumped / 2
    # The rival explanation is the end of the blender credit.
    assert rin_prices(2013, {"credits.blender_usd_per_gal.2012-2013.corn": 0.45})["D6"] > jumped / 2


def test_d6_falls_away_from_d4_in_2018_because_of_the_exemptions():
    prices = rin_prices(2018, {"obligated_fuel.exempt_mgal.2017-2018": 0})
    assert prices["D4"] - prices["D6"] < 0.05


def test_the_price_is_made_nominal_and_the_blender_credit_added_back(case, results):
    index, price = case.price_index, model_outcomes(case, results).plant_price
    for year, credit in ((2008, 0.51), (2011, 0.45), (2012, 0.0)):
        net = results["plant_gate_price"].sel(year=year, division=4).item()
        assert price[year] == pytest.approx(net * index[year] / index[2024] + credit)


def test_the_later_years_are_scored_beside_last_years_value(scored):
    checks, years = {check.figure: check for check in scored.checks}, scored.years.set_index("year")
    d6 = checks["D6 RIN price error, 2019-2025"]
    # EPA's prices of 2019-2025, and their changes from the year before.
    observed = [0.177, 0.375, 1.248, 1.381, 1.478, 0.686, 0.898]
    changes = [0.233, 0.198, 0.873, 0.133, 0.097, 0.792, 0.212]
    assert d6.model == pytest.approx((years["rin_price"].loc[2019:] - observed).abs().mean())
    assert d6.last_year_error == pytest.approx(np.mean(changes)) and not d6.fitted
    # EIA has no use by division for 2023. That must not read as none used.
    assert scored.histories.use.observed[2023] == 14_230
    later = scored.divisions.query("year > 2018")
    errors = (
        (later["share_percent"] - later["observed_share_percent"]).abs().groupby(later["division"]).mean()
    )
    assert scored.worst_division == errors.idxmax()
    assert checks[f"Share error, division {errors.idxmax()}, 2019-2023"].model == pytest.approx(errors.max())


def test_net_trade_is_taken_in_full(case, results):
    quantity = case["trade"]["quantity_mgal"].sum(axis=1)
    traded = (results["imports_mgal"] + results["exports_mgal"]).sum("division")
    np.testing.assert_allclose(traded, quantity, atol=1e-6)
    assert traded.sel(year=[2006, 2011]).values == pytest.approx([731.1, 1023.3])


def test_the_law_of_each_year(results):
    required = results["rins_required_million"].to_pandas()
    assert required.loc[[2005, 2007, 2008, 2013], "D6"].values == pytest.approx(
        [0, 4700, 9000, 16_550], abs=1
    )
    assert required.loc[[2012, 2015, 2022], "D3"].values == pytest.approx([0, 123, 630])
    # 40 CFR 80.1405's percentages for 2018, on the fuel sold less the 17,050 exempted for 2017.
    year = results.sel(year=2018)
    gasoline = (
        year["input_gasoline_demand__demand_mgal"].sum() * year["input_obligated_fuel__petroleum_share"]
    )
    fuel = (gasoline + year["input_obligated_fuel__diesel_mgal"]).item() - 17_050
    assert (100 * required.loc[2018, ["D4", "D5", "D6"]] / fuel).values == pytest.approx(
        [1.74, 2.37, 10.67], abs=0.005
    )


def test_the_case_needs_no_table_of_outcomes(case, tmp_path):
    shutil.copytree(INPUTS / "cases", tmp_path / "cases")
    assert load_case(tmp_path / "cases" / "backcast").input_hash() == case.input_hash()


def test_no_limit_follows_a_path_and_no_calibrated_value_varies(case):
    tables = ("blend_limits", "ethanol_requirements", "growth_limits", "corn_limits", "plant_dynamics")
    columns = [case[name][column] for name in tables for column in case[name].columns]
    columns += [case["biomass_diesel"]["blending_usd_per_gal"], case["rin_market"]["reserve_share"]]
    columns += [case["biomass_diesel_credit"]["restoration_chance"], case["soybean_oil"]["flexibility"]]
    for values in (*columns, case["plant_costs"]["cost_spread_usd_per_gal"]):
        np.testing.assert_allclose(values, np.broadcast_to(values[:1], values.shape), rtol=1e-5)
    calibrated = {each.table for each in case.sources if each.reference.startswith("Calibrated on 2005-2018")}
    assert calibrated == {
        "growth_limits",
        "blends",
        "plant_costs",
        "plant_dynamics",
        "biomass_diesel",
        "rin_market",
    }
    assert max(case["capacity"].labels("vintage")) < 2005
    assert all(source.kind != "unstated" for source in case.sources)
