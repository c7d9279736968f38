"""The RIN market, by hand on the small case and then on the shipped ones."""

from dataclasses import replace
from functools import cache, partial

import numpy as np
import pytest
from markets import assert_equilibrium, case, changed, failed_checks, projected, run
from numpy.testing import assert_allclose
from rin_case import diesel_rin, prices, solved_in
from small_case import NESTED

from nems_ethanol import InputError, compare, load_case, project, result_tables, run_ensemble


@pytest.fixture
def small(tmp_path):
    return partial(solved_in, tmp_path)


def test_past_the_blend_wall_diesel_fills_the_gap_and_sets_every_price(small):
    results = small()
    assert_allclose(results["rins_generated_million"][0], [0, 161, 0, 1_210], atol=1e-6)
    assert_allclose(prices(results), diesel_rin(80.5))
    assert results["soybean_oil_price"].item() == pytest.approx(0.4 * (1 - 0.5 * 19.5 * 7.5 / 7_500))
    assert results["compliance_cost_musd"].sum() == pytest.approx(1_371 * diesel_rin(80.5))
    rins = result_tables(results)["rins"]
    assert list(rins)[:5] == ["year", "category", "price", "generated_million", "banked_million"]
    assert rins.category.tolist() == ["D3", "D4", "D5", "D6"]
    assert_equilibrium(results, 2_000)


@pytest.mark.parametrize(("inner", "d5"), [("rfs_diesel", 0), ("rfs_advanced", diesel_rin(100.5))])
def test_d6_falls_away_when_an_inner_mandate_leaves_the_total_slack(small, inner, d5):
    results = small({f"mandates.{inner}.volume_mgal": 201})
    assert_allclose(prices(results), [diesel_rin(100.5), d5, 0])
    assert results["rin_bank_million"].item() == pytest.approx(40)


def test_the_buyout_is_a_ceiling_and_other_fuels_meet_part_of_a_mandate(small):
    capped = small({"mandates.rfs_total.buyout_usd_per_gal": 0.3})
    assert_allclose(prices(capped)[1:], [diesel_rin(49.5), 0.3])
    assert capped["policy_buyout_mgal"].sum() == pytest.approx(61)
    helped = small({"mandates.rfs_advanced.other_fuels_mgal": 20})
    assert_allclose(prices(helped), diesel_rin(70.5))
    assert helped["policy_limit_mgal"].sel(instrument="rfs_total").item() == pytest.approx(1_351)


def test_biogas_sets_d3_and_cellulosic_ethanol_earns_it(small):
    biogas = {"mandates.rfs_cellulosic.volume_mgal": 60, "mandates.rfs_cellulosic.other_fuels_mgal": 60}
    results = small(biogas | {"capacity.cellulosic*": 1, "rin_market.D3.other_fuels_usd_per_rin": 2.5})
    # The standing plant makes its 40, which take the place of corn ethanol under the wall.
    assert_allclose(results["rins_generated_million"][0], [60, 141, 0, 1_170], atol=1e-6)
    assert results["d3_rin_price"].item() == pytest.approx(2.5)
    assert results["cellulosic_premium"].item() == pytest.approx(2.5 - diesel_rin(70.5))


def test_imported_advanced_ethanol_earns_one_rin(small):
    results = small({"rin_market.D5.imported_ethanol_mgal": 30})
    assert_allclose(results["rins_generated_million"][0], [0, 161, 30, 1_180], atol=1e-6)


@pytest.mark.parametrize("levy", [{"projected_fuel_mgal": 13_710}, {"volume_mgal": 0, "percent": 10}])
def test_a_percentage_falls_with_gasoline_and_with_exemptions(small, levy):
    fuel = {"obligated_fuel": ["petroleum_share,diesel_mgal,exempt_mgal", "0.9,3000,180"]}
    levy = {f"mandates.rfs_total.{column}": value for column, value in levy.items()}

    def required(changes):
        return small(levy | changes, **fuel)["rins_required_million"].sel(category="D6").item()

    assert required({}) == pytest.approx(0.1 * (0.9 * 12_100 + 3_000 - 180))
    assert required({"gasoline_demand.1": 9_000}) == pytest.approx(1_371 - 90)
    assert required({"obligated_fuel.exempt_mgal+": 500}) == pytest.approx(1_371 - 50)


@pytest.mark.parametrize(("in_force", "expected"), [(1, 0.5), (0, 0.2)])
def test_a_lapsed_credit_counts_at_its_chance_but_is_paid_in_full(small, in_force, expected):
    plain = small()
    results = small({"biomass_diesel_credit.usd_per_gal": 0.5, "biomass_diesel_credit.in_force": in_force})
    assert_allclose(prices(results), diesel_rin(80.5, expected))
    change = (results[["treasury_cost_musd", "other_fuels_surplus_musd"]] - plain).sum()
    assert change["treasury_cost_musd"] == pytest.approx(0.5 * 80.5)
    assert change["other_fuels_surplus_musd"] == pytest.approx((0.5 - expected) * 80.5)
    assert compare({"a": plain, "b": results}).summary()[0]["mean_difference"][
        "net_cost_musd"
    ] == pytest.approx(0)


def test_diesels_cost_emissions_45z_and_carbon_price(small):
    plain, clean = small(), small({"biomass_diesel.total_kg_per_mmbtu": 40})
    cost = sum(2 * diesel_rin(step + 0.5) for step in range(80)) + diesel_rin(80.5)
    assert plain["biomass_diesel_cost_musd"].sum() == pytest.approx(cost)
    tonnes = 0.1285 * (40 - 100) / 1_000
    assert (clean["emissions_mt"] - plain["emissions_mt"]).sum() == pytest.approx(80.5 * tonnes)
    # 45Z pays (50 - 40) / 50, and the tonnes avoided would have paid $20.
    assert_allclose(prices(clean), diesel_rin(80.5, 0.2 - 20 * tonnes))


@pytest.mark.parametrize(("division", "share"), [(1, 10_000 / 12_100), (2, 2_100 / 12_100)])
def test_one_divisions_carbon_price_and_45z_reach_diesel_by_its_share_of_the_fuel(small, division, share):
    clean = {"biomass_diesel.total_kg_per_mmbtu": 40}
    elsewhere = {f"carbon_price.{3 - division}": 0, f"clean_fuel_credit.{3 - division}.usd_per_gal": 0}
    results, paid = small(clean | elsewhere), 0.2 + 20 * 0.1285 * (100 - 40) / 1_000
    assert_allclose(prices(results), diesel_rin(80.5, share * paid))
    assert results["diesel_45z_musd"].sum() == pytest.approx(80.5 * share * 0.2)
    assert results["diesel_45z_musd"].sel(division=3 - division) == 0
    more = results["treasury_cost_musd"] - small(elsewhere)["treasury_cost_musd"]
    assert more.sel(division=division).item() == pytest.approx(80.5 * share * paid)
    assert more.sel(division=3 - division).item() == pytest.approx(0, abs=1e-9)


def test_conversion_costs_rise_to_the_full_cost_at_capacity_and_beyond(small):
    changes = {"biomass_diesel.full_usd_per_gal": 0.8, "biomass_diesel.beyond_capacity_usd_per_gal": 2}
    for gallons, more in ((60.5, 0.4 * 60.5 / 80), (100.5, 0.4 + 2 * 20.5 / 80)):
        results = small(changes | {"mandates.rfs_total.volume_mgal": 1_210 + 2 * gallons})
        assert results["d4_rin_price"].item() == pytest.approx(diesel_rin(gallons) + more / 2)


@pytest.mark.parametrize("foresight", ["rolling", "perfect"])
def test_the_bank_fills_to_a_fifth_before_a_credit_ends(small, foresight):
    changes = {"last_year": 2031, "foresight": foresight, "biomass_diesel_credit.usd_per_gal.2030": 0.6}
    results = small(
        changes | {"mandates.rfs_total.volume_mgal": 1_211, "mandates.rfs_diesel.volume_mgal": 101}
    )
    assert results["rins_banked_million"].sel(year=2030, category="D4") == pytest.approx(20 * 1.01 - 0.2)
    assert_allclose(results["biomass_diesel_mgal"], [(101 + 20) / 2, (101 - 20) / 2])


def test_spare_rins_are_kept_and_those_beyond_the_limit_expire(small):
    spare = {"last_year": 2032, "gasoline_prices": 4, "biomass_diesel.blending_usd_per_gal": 2}
    results = small(
        spare | {"mandates.rfs_total.volume_mgal": 900, "mandates.rfs_total.volume_mgal.2032": 500}
    )
    assert_allclose(results["rin_bank_million"], [180, 180, 100], atol=1e-6)
    assert results["rins_used_million"].sel(year=2032).sum() == pytest.approx(1_210 + 100 + 100 - 100)
    assert results["rin_price"].max() == 0


def test_a_deficit_is_run_for_one_year_and_then_made_good(small):
    # The oil price is not foreseen, but investors who remember three years expect a spike to fade.
    changes = {
        "last_year": 2033,
        "foresight": "rolling",
        "memory_years": 3,
        "soybean_oil.usd_per_lb.2031-2032": 0.8,
    }
    results = small(changes | {"biomass_diesel.capacity_mgal": 160})
    owed = results["rins_owed_million"].sum("category").values
    assert owed[1] > 50 and owed[[0, 2]].max() == 0
    assert results["rins_generated_million"][:3].sum() == pytest.approx(3 * 1_371)
    assert small(changes | {"foresight": "myopic"})["rins_owed_million"].max() == 0


def test_other_refiners_can_run_a_deficit_in_the_year_after(small):
    changes = {
        "last_year": 2033,
        "foresight": "rolling",
        "memory_years": 3,
        "biomass_diesel.capacity_mgal": 160,
    }
    changes |= {"soybean_oil.usd_per_lb.2031": 0.6, "soybean_oil.usd_per_lb.2032": 1.2}
    changes |= {"rin_market.deficit_share": 0.02, "rin_market.repeat_deficit_share": 0.5}
    changes |= {"mandates.rfs_total.volume_mgal.2032": 1_500, "mandates.rfs_total.buyout_usd_per_gal": 9}
    owed = small(changes)["rins_owed_million"].sum("category").values
    # 2031 owes all that it may, and 2032 half of what that leaves of its own limit.
    assert_allclose(owed[1:3], [0.02 * 1_371, 0.5 * 0.02 * (1_500 - 1_371)])


def test_d3_rins_are_banked_for_a_year_in_which_biogas_falls_short(small):
    changes = {"last_year": 2031, "foresight": "perfect", "rin_market.D3.other_fuels_usd_per_rin": 2}
    changes |= {"mandates.rfs_cellulosic.volume_mgal": 50, "mandates.rfs_cellulosic.other_fuels_mgal": 60}
    results = small(changes | {"mandates.rfs_cellulosic.other_fuels_mgal.2031": 45})
    assert results["rins_banked_million"].sel(year=2030, category="D3") == pytest.approx(5)
    assert_allclose(results["d3_rin_price"], [2, 2 * 1.07])


def test_a_reserve_gives_a_price_to_rins_that_next_year_does_not_need(small):
    # 1,210 a year come free against 1,100, and 100 from diesel, so 20% could be left at the end of next year.
    changes = {"foresight": "rolling", "gasoline_prices": 4, "biomass_diesel.blending_usd_per_gal": 1.6}
    changes |= {"mandates.rfs_total.volume_mgal": 1_250}
    assert small(changes)["rin_price"].item() == 0
    # 120 are left. They lie in the tenth of twenty steps of 12.5, and a diesel RIN costs 0.5.
    price = small(changes | {"rin_market.D6.reserve_share": 0.2})["rin_price"].item()
    assert price == pytest.approx((1 - 9.5 / 20) * 0.5 / 1.07**2)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"D5", within = "rfs_total"', '"D5", within = "rfs_diesel"', "lies within itself"),
        ('"D5", within = "rfs_total"', '"D5", within = "rfs_totl"', "Did you mean 'rfs_total'"),
        ('category = "D5"', 'category = "d4"', "same category"),
        (', category = "D5"', "", "Name their category"),
        ('category = "D6"', 'category = "D6", within = "rfs_diesel"', "is the outermost"),
        ('counts = "other_fuels"', 'counts = "biomass_diesel"', "Two categories count biomass_diesel"),
        ('counts = "biomass_diesel"', 'counts = "other_fuels"', "No mandate counts biomass-based diesel"),
    ],
)
def test_faulty_nesting_is_explained(small, old, new, words):
    with pytest.raises(InputError, match=words):
        small(settings=NESTED.replace(old, new))


@pytest.mark.parametrize("table", ["rin_market", "soybean_oil", "biomass_diesel", "biomass_diesel_credit"])
def test_a_missing_table_is_named(small, table):
    with pytest.raises(InputError, match=f"{table}.csv.*missing"):
        small(**{table: None})


def test_a_percentage_needs_the_fuel_that_it_is_levied_on(small):
    with pytest.raises(InputError, match="Add the obligated_fuel table"):
        small({"mandates.rfs_total.percent": 1})


def test_the_reference_has_epas_totals_and_then_percentages_of_a_shrinking_pool():
    required = run()["rins_required_million"].to_pandas()
    assert_allclose(
        required.loc[2026:2027], [[1_360, 9_070, 11_100, 26_810], [1_430, 9_200, 11_320, 27_020]], rtol=1e-7
    )
    assert 25_500 < required.at[2028, "D6"] < 25_980 and required.at[2040, "D6"] < 24_000
    fewer = run("reference", "gasoline-decline")["rins_required_million"].sel(year=2050, category="D6")
    assert fewer < 0.85 * required.at[2050, "D6"]


@cache
def without_announcements(name, last_year):
    """With them, a change in one obligation also moves the exemptions that are hoped for."""
    base = case(name, last_year=last_year)
    return replace(
        base, tables={key: each for key, each in base.tables.items() if key != "rfs_announcements"}
    )


@pytest.mark.parametrize(("name", "year"), [("reference", 2024), ("reference", 2030), ("backcast", 2017)])
@pytest.mark.parametrize("mandate", ["rfs_total", "rfs_advanced", "rfs_diesel", "rfs_cellulosic"])
def test_a_finite_difference_in_each_obligation_gives_its_price(name, year, mandate):
    base = without_announcements(name, year + 1)
    before = projected(base).sel(year=year)
    after = project(changed(base, {f"mandates.{mandate}.volume_mgal.{year}+": -0.05})).sel(year=year)
    eased = (before["rins_required_million"] - after["rins_required_million"]).sum()
    saved = (before["objective_musd"] - after["objective_musd"]) / eased
    assert saved == pytest.approx(before["policy_price"].sel(instrument=mandate).item(), abs=2e-3)


def test_under_perfect_foresight_the_price_rises_at_the_discount_rate_while_the_bank_is_between_its_limits():
    overrides = {"foresight": "perfect", "last_year": 2033, "discount_rate_percent": 4}
    results = project(load_case("reference", "drought", overrides))
    assert not failed_checks(results)
    banked, limit = (
        results["rins_banked_million"].to_pandas(),
        0.2 * results["rins_required_million"].to_pandas().shift(-1),
    )
    price = results["category_price"].to_pandas()
    between = (banked.sum(axis=1) > 1) & (banked.sum(axis=1) < limit["D6"] - 1) & (banked["D6"] > 1)
    assert between.sum() >= 2
    assert_allclose((price["D6"].shift(-1) / price["D6"])[between], 1.04)
    assert (price["D6"].shift(-1) / price["D6"])[banked.sum(axis=1) < 1e-6].max() < 1.04


def test_a_higher_mandate_raises_d6_and_is_met_by_diesel():
    later = slice(2027, None)
    change = (
        project(changed(case(), {"mandates.rfs_total.volume_mgal.2027-2050+": 1_000}))
        - run()[["rin_price", "biomass_diesel_mgal"]]
    ).sel(year=later)
    assert 0.05 < change["rin_price"].min() <= change["rin_price"].max() < 0.5
    assert 450 < change["biomass_diesel_mgal"].mean() < 1_000 / 1.6


@pytest.mark.parametrize("name", ["reference", "backcast"])
def test_no_price_but_d3s_is_an_input_and_nothing_is_bought_out(name):
    results = run(name)
    assert results["policy_buyout_mgal"].max() == 0
    assert np.unique(results["input_mandates__buyout_usd_per_gal"]).tolist() == [3, 5]
    given = results["input_rin_market__other_fuels_usd_per_rin"]
    assert given.drop_sel(category="D3").max() == 0
    # D3 is dearer only while refiners bank all that biogas can spare, as they expect its price to recover.
    above = (results["d3_rin_price"] - given.sel(category="D3")).loc[2016:]
    banked = results["rins_banked_million"].sel(category="D3")
    assert above.min() > -1e-6 and ((above < 1e-6) | (banked + banked.shift(year=1) > 1)).all()


def test_the_default_design_varies_soybean_oil_and_elasticities_where_a_case_has_them():
    ensemble = run_ensemble(case(last_year=2024), draws=30, workers=1)
    added = {"soybean_oil_price", "trade_elasticity", "soybean_oil_flexibility"}
    assert added < set(ensemble.results["input"].values)
    drivers = ensemble.drivers.table.query("variable == 'd4_rin_price'").set_index("input").slope
    assert drivers["soybean_oil_price"] > 0.3 and drivers["gasoline_price"] < -0.3
    old = run_ensemble(case("nems2006", last_year=2004), draws=2, workers=1).results
    assert not added & set(old["input"].values) and old["d4_rin_price"].max() == 0
