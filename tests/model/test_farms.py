"""The corn balance sheet: by hand on the small case, then `reference` beside USDA and the drought of 2012."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markets import case, changed, failed_checks, run
from numpy.testing import assert_allclose
from small_case import write_small_case

from nems_ethanol import InputError, Stepper, compare, load_case, project, result_tables
from nems_ethanol.model.farms.corn_balance import sheets_of
from nems_ethanol.model.farms.sheet import Carried, in_turn
from nems_ethanol.reports.comparison.story import comparison_story

FLOWS = ",".join(
    f"{name}_million_bu"
    for name in ("opening_stocks", "imports", "ethanol", "feed", "exports", "other", "stocks")
)
ELASTICITIES = ",".join(
    f"{name}_elasticity" for name in ("feed", "exports", "stocks", "acres", "first_year_acres")
)
# For the whole of the price, feed and exports each give up 200 million bushels, and stocks 100.
SHEET = {
    "corn_market": ["$usd_per_bu,baseline_million_bu,response_percent", "4,500,10"],
    "corn_limits": ["cap_mgal,build_rate_mgal", "2000,10000"],
    "corn_sheet": [
        f"$planted_million_acres,harvested_share,yield_bu_per_acre,{FLOWS},cost_usd_per_acre",
        "10,1,200,200,0,500,1000,400,100,200,400",
    ],
    "corn_responses": [
        f"{ELASTICITIES},least_stocks_share,returned_share,at_response_percent",
        "0.2,0.5,0.5,0.25,0.125,0.05,0.25,10",
    ],
    "corn_regions": ["division,crop_share", "1,0.1", "2,0.9"],
}
STORED = Path(__file__).parents[1] / "stored/release-1.1"


def small(tmp_path, tables=None, **changes):
    folder = write_small_case(tmp_path, **SHEET | (tables or {}))
    return load_case(folder, overrides={"corn_pricing": "market"} | changes)


def balance(results, dollars=None):
    return result_tables(results, dollars=dollars)["corn_balance"].set_index("year")


def assert_closes(table, opening):
    supply = table.stocks_million_bu.shift().fillna(opening) + table.filter(regex="production|imports").sum(
        axis=1
    )
    assert_allclose(supply, table.filter(regex="ethanol|feed|exports|other|stocks").sum(axis=1))


def test_two_years_by_hand(tmp_path):
    # Mills use 28 beyond the baseline and give 7 back as feed. 21 of 500 is 4.2% on the price. Acres then
    # rise by an eighth of that, which is 10.5 bushels, and stocks open 4.2 short: 14.7 of 500 is 2.94%.
    results = project(small(tmp_path, last_year=2031))
    first, second = balance(results).values
    assert_allclose(first, [10, 200, 2000, 0, 528, 984.6, 391.6, 100, 195.8, 4.168, 8336])
    assert_allclose(second[:9], [10.0525, 200, 2010.5, 0, 528, 987.12, 394.12, 100, 197.06])
    assert second[9] == pytest.approx(4 * 1.0294, abs=0.002)
    accounts = result_tables(results)["accounts"].query("year == 2030")
    assert_allclose(accounts.grower_surplus_musd, [433.6, 3902.4])
    # Feeders buy 984.6 of corn and coproducts worth 132, where the baseline has 1,000 and 125.
    assert accounts.feed_cost_musd.sum() == pytest.approx(4 * 1125 + 0.168 * (1125 + 1116.6) / 2)
    assert accounts.other_corn_cost_musd.sum() == pytest.approx(416.8 - 0.168 * 4.2)
    assert failed_checks(results) == []


def test_once_stocks_run_out_the_price_rises_faster(tmp_path):
    # 700 are lacking. Stocks give their 100, and feed and exports the other 600 at 150% on the price.
    (sheet,) = sheets_of(small(tmp_path, **{"corn_sheet.yield_bu_per_acre": 130}))
    year = sheet.cleared(Carried(200), 500)
    assert (year.tightness, year.feed, year.exports, year.stocks) == pytest.approx((1.5, 700, 100, 100))


@pytest.mark.parametrize(("response", "price"), [(0, 4), (20, 4.336)])
def test_response_percent_still_scales_the_move_in_price(tmp_path, response, price):
    results = project(small(tmp_path, **{"corn_market.response_percent": response}))
    assert results["corn_price"].item() == pytest.approx(price)
    assert failed_checks(results) == []


def test_the_price_is_still_usd_per_bu_at_baseline_million_bu(tmp_path):
    results = project(
        small(tmp_path, **{"corn_market.usd_per_bu": 4.2, "corn_market.baseline_million_bu": 528})
    )
    assert results["corn_price"].item() == pytest.approx(4.2)
    assert_closes(balance(results), 200)


def test_a_hosts_corn_price_holds_in_a_drought(tmp_path):
    short = small(tmp_path, **{"corn_sheet.yield_bu_per_acre": 195, "corn_market.baseline_million_bu": 528})
    assert project(short)["corn_price"].item() > 4.4
    assert Stepper(short).solve(corn_price=4.1)["corn_price"].item() == pytest.approx(4.1, abs=0.005)


@pytest.mark.parametrize("foresight", ["myopic", "perfect"])
@pytest.mark.parametrize("pricing", ["market", "steps"])
def test_the_balance_closes_however_the_market_is_solved(foresight, pricing):
    settings = {"foresight": foresight, "corn_pricing": pricing, "last_year": 2030}
    results = project(load_case("reference", "drought", settings))
    assert_closes(balance(results), 1763.4)
    assert 1.3 < balance(results).price_per_bu[2028] / balance(results).price_per_bu[2027] < 1.6


@pytest.mark.parametrize(
    ("tables", "changes", "words"),
    [
        ({"corn_responses": None}, {}, "also needs corn_responses"),
        ({}, {"corn_sheet.yield_bu_per_acre": 12}, "Supply misses use and stocks"),
        ({}, {"corn_responses.first_year_acres_elasticity": 0.3}, "further at once than in time"),
        (
            {},
            {f"corn_responses.{when}acres_elasticity": 0.4 for when in ("", "first_year_")},
            "swing ever wider",
        ),
        ({}, {"corn_regions.crop_share": 0}, "No division has a crop"),
    ],
)
def test_a_sheet_that_cannot_work_is_refused(tmp_path, tables, changes, words):
    with pytest.raises(InputError, match=words):
        small(tmp_path, tables, **changes)


@given(
    st.lists(st.floats(0.6, 1.2), min_size=10, max_size=10),
    st.floats(0, 9000),
    st.lists(st.floats(0.5, 2), min_size=5, max_size=5),
)
def test_after_any_harvests_the_sheet_settles_where_its_lasting_elasticities_say(harvests, ethanol, factors):
    usual = sheets_of(case())[-1]
    names = [name for name in usual._fields if name.endswith("elasticity")]
    scaled = {name: getattr(usual, name) * factor for name, factor in zip(names, factors, strict=True)}
    scaled["first_year_acres_elasticity"] = min(
        scaled["first_year_acres_elasticity"], scaled["acres_elasticity"]
    )
    sheet = usual._replace(**scaled)
    sheets = [sheet._replace(production=sheet.production * each) for each in [*harvests, *[1] * 150]]
    years = list(in_turn(sheets, Carried(sheet.stocks), [ethanol] * len(sheets)))
    assert min(year.stocks for year in years) > 0 <= min(year.exports for year in years)
    give = sum(getattr(sheet, use) * scaled[f"{use}_elasticity"] for use in ("feed", "exports"))
    give += sheet.production * sheet.acres_elasticity
    assert years[-1].tightness == pytest.approx(0.7 * (ethanol - 5600) / give, abs=0.005)


def test_reference_stays_near_usdas_outlook():
    table = balance(run(), "nominal")
    assert_closes(table, 1763.4)
    assert_allclose(table.planted_million_acres.loc[:2030], [90.9, 98.7, 95, 95, 94.5, 94, 93.5], rtol=0.03)
    # A calendar year has eight months of one marketing year, and four of the next.
    usda = np.array([4.55, 4.24, 4.0, 4.1, 4.2, 4.3, 4.4, 4.4])
    assert_allclose(table.price_per_bu.loc[:2030], (2 * usda[:-1] + usda[1:]) / 3, rtol=0.05)
    assert_allclose(table.price_per_bu.loc[2026:2030], usda[3:], rtol=0.05)


def test_a_drought_like_2012s_passes():
    ratio = balance(run("reference", "drought")) / balance(run())
    assert_allclose(ratio.loc[:2027], 1)
    assert 1.3 < ratio.price_per_bu[2028] < 1.6
    assert ratio.stocks_million_bu[2028] < 0.5
    assert ratio.planted_million_acres[2028] == pytest.approx(1)
    assert 1.02 < ratio.planted_million_acres[2029] < 1.1
    assert_allclose(ratio.price_per_bu.loc[2032:], 1, atol=0.05)
    assert_allclose(ratio.price_per_bu.loc[2036:], 1, atol=0.01)


def test_a_released_drought_still_sets_the_price():
    results = project(load_case("reference", STORED / "scenarios/drought.toml", {"last_year": 2028}))
    assert results["corn_price"][-1] / run()["corn_price"][4] == pytest.approx(1.545, rel=0.03)


def test_a_lasting_billion_gallons_raises_corn_most_before_acres_have_moved():
    more = project(changed(case(), {"ethanol_requirements.etbe_mgal.4.2028-2050": 1300}))
    made = (more["production_mgal"] - run()["production_mgal"]).sum("division").to_series()
    ratio = balance(more) / balance(run())
    percent = 100 * (ratio.price_per_bu - 1) / (made / 1000)
    assert 2 < percent[2037] < min(3, percent[2028])
    assert (ratio.planted_million_acres.loc[2029:] > 1).all()


def test_who_gains_from_e15():
    runs = {"base": run(), "e15": run("reference", "e15-year-round")}
    comparison = compare(runs, years=(2026, 2040))
    (scenario,) = comparison.scenarios
    gains = {party: each.sum() for party, each in scenario.gains.items()}
    before, after = (balance(each).loc[2026:2040] for each in runs.values())
    rise, mean = after.price_per_bu - before.price_per_bu, (before + after) / 2
    assert gains["growers"] == pytest.approx(rise @ before.production_million_bu, rel=0.05)
    # All who grow, hold or buy corn gain between them what plants pay for it, net of 29% in coproducts.
    corn = ("growers", "livestock_feeders", "other_corn_buyers", "foreign_corn_buyers")
    assert sum(map(gains.get, corn)) == pytest.approx(0.71 * rise @ mean.ethanol_million_bu, rel=0.05)
    assert max(map(gains.get, corn[1:])) < 0
    at_home = sum(gain for party, gain in gains.items() if not party.startswith(("foreign", "added")))
    assert scenario.total_change("treasury_cost_musd") - at_home == pytest.approx(
        scenario.total_change("net_cost_musd")
    )
    by_division = scenario.changes["grower_surplus_musd"].sum(axis=1)
    assert 0.85 < by_division[[3, 4]].sum() / by_division[0] < 0.9
    assert "Farm programmes and crop insurance" in " ".join(comparison_story(comparison, scenario))


def test_soybean_growers_gain_from_dearer_oil_and_from_corns_taking_of_acres():
    base, repealed = run(), run("reference", "rfs-repeal")
    gains = compare({"base": base, "repealed": repealed}, years=(2035, 2035)).scenarios[0].gains
    oil, acres = (
        (repealed[name] - base[name]).sel(year=2035).item()
        for name in ("soybean_oil_price", "corn_planted_million_acres")
    )
    assert oil < 0
    assert gains["soybean_growers"] == pytest.approx(oil * 33_130 + acres / 91 * 1.46 * 4_400 * 10.2)


def test_land_use_change_by_hand(tmp_path):
    # 100 million gallons more are made and exported, so the US's own emissions hardly change.
    base, more = (project(small(tmp_path, **{"trade.export.quantity_mgal": each})) for each in (200, 300))
    comparison = compare({"base": base, "more": more})
    table, (scenario,) = comparison.tables()["land_use"], comparison.scenarios
    assert scenario.total_change("production_mgal") == pytest.approx(100)
    assert table.estimate.tolist() == ["low", "middle", "high"]
    assert_allclose(table.land_use_mt, np.array([7.4, 34, 142]) * 100 * 0.075 * 1055.056 / 1e6, rtol=1e-5)
    assert_allclose(table.emissions_mt, table.land_use_mt, atol=0.02)


def test_a_comparison_of_runs_with_and_without_a_sheet_warns(tmp_path):
    plain = load_case(write_small_case(tmp_path / "plain"))
    comparison = compare({"plain": project(plain), "sheet": project(small(tmp_path))})
    assert "Do not quote the net cost" in " ".join(comparison.warnings())
