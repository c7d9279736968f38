"""Investors who look ahead. In the small case the dear mill bids 1.67, and a new one 1.87."""

import numpy as np
import pyomo.environ as pyo
import pytest
import xarray as xr
from markets import STORED_1_1, case, changed, run, without_carbon
from numpy.testing import assert_allclose
from small_case import AMPLE_EXPORTS, TABLES, built, write_small_case

from nems_ethanol import InputError, Stepper, export_results, load_case, project, result_tables, trace
from nems_ethanol.core.market import Market
from nems_ethanol.model.parts import PARTS
from nems_ethanol.solve.foresight import markets_of

FORESIGHTS = ["myopic", "rolling", "perfect"]


@pytest.fixture
def small(tmp_path):
    def solved(foresight, changes=None, **tables):
        overrides = AMPLE_EXPORTS | {"foresight": foresight} | (changes or {})
        return project(load_case(write_small_case(tmp_path, **tables), overrides=overrides))

    return solved


def credit(years, amount):
    return {f"credits.corn.producer_usd_per_gal.{years}": amount}


@pytest.mark.parametrize(("foresight", "first_year"), [("myopic", 100), ("rolling", 0), ("perfect", 0)])
def test_only_myopic_investors_build_for_a_credits_last_year(small, foresight, first_year):
    assert built(small(foresight, credit(2030, 0.3))) == [first_year, 0, 0, 0]
    assert built(small(foresight, credit("2030-2033", 0.3))) == [100] * 4


# The credit must make up 10 cents in its own year and in each later one: ten under rolling foresight, whose
# annuity at 7% is 7.024, and the run's three under perfect foresight, whose annuity is 2.624.
@pytest.mark.parametrize(("foresight", "enough"), [("myopic", 0.1), ("rolling", 0.8024), ("perfect", 0.3624)])
def test_the_credit_at_which_a_plant_just_pays(small, foresight, enough):
    assert built(small(foresight, credit(2030, enough - 0.001)))[0] == 0
    assert built(small(foresight, credit(2030, enough + 0.001)))[0] == 100


@pytest.mark.parametrize("foresight", FORESIGHTS)
@pytest.mark.parametrize("lead", [1, 2, 3])
def test_no_plant_opens_before_its_lead_time(small, foresight, lead):
    results = small(foresight, credit("2030-2033", 0.3) | {"plant_dynamics.lead_years": lead})
    assert built(results) == [0] * lead + [100] * (4 - lead)
    # One more gallon of capacity would have earned 1.77 - (1.87 - 0.3).
    first = result_tables(results)["limits"].query(
        "year == 2030 and division == 2 and limit == 'corn_growth'"
    )
    assert (first.limit_mgal.item(), first.price.item()) == pytest.approx((0, 0.2))
    assert results["production_mgal"].sum("division")[-1] == pytest.approx(2_040 + 100 * (4 - lead))


def test_a_plant_is_ordered_for_the_year_in_which_a_mandate_needs_it(small):
    changes = {
        "technologies.cellulosic.first_year": 2030,
        "growth_limits.2.cellulosic.growth_mgal": 100,
        "plant_dynamics.cellulosic.lead_years": 2,
        "mandates.rfs_cellulosic.volume_mgal": 40,
        "mandates.rfs_cellulosic.volume_mgal.2033": 100,
        "mandates.rfs_cellulosic.buyout_usd_per_gal": 5,
    }
    results = small("rolling", changes)
    assert (
        built(results) == [0, 0, 0, 60]
        and results["policy_buyout_mgal"].sel(instrument="rfs_cellulosic").max() < 1e-6
    )
    # The premium is the one that it was built for: 1 of capital on the standing plant's bid, less the price.
    bid = results["step_price"].where(results["step_production_mgal"] > 1)[-1].max().item()
    assert results["cellulosic_premium"][-1] == pytest.approx(bid + 1 - 1.77)


def test_an_ordered_plant_opens_and_runs_though_the_law_then_turns(small):
    unforeseen = {"known_law": ["law,years_known", "all,0"]}
    results = small("rolling", credit(2030, 0.3) | {"plant_dynamics.lead_years": 1}, **unforeseen)
    assert built(results) == [0, 100, 0, 0]
    # It covers its running costs, but not its capital.
    assert_allclose(results["production_mgal"].sum("division"), [2_040, 2_140, 2_140, 2_140])
    assert_allclose(results["fixed_cost_musd"].sum("division"), [0, 20, 20, 20])


@pytest.mark.parametrize(
    ("known", "builds"), [("unlimited,1,1", 100), ("0,0,0", 0), ("2,1,0", 100), ("1,0,0", 0)]
)
def test_investors_know_only_the_law_of_their_day(small, known, builds):
    # Credits of 0.25 for four years are worth 0.25 x 3.624, which passes 0.8024, and for two years are not.
    law = {"known_law": ["law,years_known,next_multiple,later_multiple", f"credits,{known}"]}
    # The other credits would expire with it, so the export price takes their place.
    changes = credit("2030-2033", 0.25) | {"credits.blender_usd_per_gal": 0, "credits.state_usd_per_gal": 0}
    assert built(small("rolling", changes | {"trade.export.usd_per_gal": 2.09}, **law))[0] == builds


@pytest.mark.parametrize(("memory", "builds"), [(1, 100), (3, 0)])
def test_investors_expect_the_mean_price_of_recent_years(small, memory, builds):
    # A year at 15 cents more pays for a plant if it is taken to last, but not if a third of it is.
    results = small("rolling", {"trade.export.usd_per_gal.2032": 2.22, "memory_years": memory})
    assert built(results)[:3] == [0, 0, builds]


def test_the_first_plant_of_its_kind_pays_a_premium_that_fades(small):
    pioneer = {"plant_dynamics.dear_mill.pioneer_premium_share": 1, "plant_dynamics.pioneer_mgal": 1_200}
    results = small("myopic", credit("2030-2033", 0.5) | pioneer)
    # 1,000 of the 1,200 stand at the start, and each year builds 100 more.
    dear = results["step_capital_cost"].where(results["segment_technology"] == "dear_mill")
    assert_allclose(dear.max(("division", "segment")), 0.2 * (1 + np.array([2, 1, 0, 0]) / 12))


def test_under_perfect_foresight_new_plants_creep_and_wear_out(small):
    changes = credit("2030-2033", 0.3) | {"plant_dynamics.service_life_years": 2, "capacity*": 0}
    plants = small("perfect", changes | {"ethanol_requirements.minimum_share": 0}).sum(
        ("division", "technology")
    )
    assert_allclose(plants["capacity_mgal"], [100, 200, 200, 200])
    assert_allclose(plants["retired_mgal"], [0, 0, 100, 100])
    plants = small("perfect", credit(2030, 1) | {"plant_dynamics.dear_mill.creep_share": 0.01})
    assert_allclose(
        plants["capacity_mgal"].sel(division=2, technology="dear_mill"), 1_100 * 1.01 ** np.arange(4)
    )
    assert built(plants) == pytest.approx([100, 11, 11.11, 11.2211])


def present_cost(results):
    """From the tables: each year's cost, with the capital of every plant that the run has built so far."""
    tables, years = result_tables(results), results["year"].values
    steps, plants = tables["supply_curves"], tables["capacity"].set_index(["year", "division", "technology"])
    accounts = tables["accounts"].groupby("year").sum()
    drawn = (results["rins_used_million"] - results["rins_generated_million"]) if "rins" in tables else 0
    cost = (
        results["objective_musd"].to_series()
        - (steps.capital_cost * steps.production_mgal).groupby(steps.year).sum()
    )
    if "rins" in tables:
        cost -= (
            (drawn * results["category_price"] - 0.25 * results["rins_owed_million"])
            .sum("category")
            .to_series()
        )
    fixed = results["input_plant_costs__fixed_usd_per_annual_gal"].to_series()
    in_bids = steps[steps.capital_cost > 0].groupby(["year", "division", "technology"]).production_mgal.sum()
    cost += (fixed * plants.capacity_mgal.sub(in_bids, fill_value=0)).groupby("year").sum()
    creep = results["input_plant_dynamics__creep_share"].clip(0) * (
        results["capacity_mgal"] - results["added_mgal"]
    )
    new = (results["added_mgal"] - creep.where(results["year"] > years[0], 0)).clip(0)
    charge = (
        results["step_capital_cost"]
        .groupby("segment_technology")
        .max()
        .rename(segment_technology="technology")
    )
    cost += (new * charge).sum(("division", "technology")).cumsum().to_series()
    assert len(accounts) == len(cost)
    return float(cost @ 1.07 ** -(years - years[0]))


@pytest.mark.parametrize("seed", range(8))
def test_perfect_foresight_never_costs_more_in_present_value(small, seed):
    rng = np.random.default_rng(seed)
    changes = {"plant_dynamics.lead_years": seed % 3, "trade.export.quantity_mgal": rng.uniform(500, 1_200)}
    for year in range(2030, 2034):
        changes |= credit(year, rng.uniform(0, 0.4)) | {f"corn_market.usd_per_bu.{year}": rng.uniform(3, 5)}
    myopic, rolling, perfect = (present_cost(small(each, changes)) for each in FORESIGHTS)
    assert perfect <= min(myopic, rolling) + 1e-6


def test_the_myopic_plant_costs_what_it_loses_after_the_credit(small):
    myopic, perfect = (present_cost(small(each, credit(2030, 0.3))) for each in ("myopic", "perfect"))
    assert myopic - perfect == pytest.approx(100 * (0.3624 - 0.3), abs=0.01)


@pytest.mark.parametrize("scenarios", [(), ("e15-nationwide", "drought")])
def test_nor_does_it_on_the_reference(scenarios):
    myopic, rolling, perfect = (
        present_cost(project(load_case("reference", scenarios, {"foresight": each, "last_year": 2033})))
        for each in FORESIGHTS
    )
    assert perfect < min(myopic, rolling)


def test_under_rolling_foresight_next_years_drought_changes_nothing_but_next_years_law_does():
    def outputs_to_2027(results):
        names = [
            name
            for name in results
            if "corn_tier" not in results[name].dims and not name.startswith("input_")
        ]
        return results[names].sel(year=slice(None, 2027))

    xr.testing.assert_allclose(
        outputs_to_2027(run("reference", "drought")), outputs_to_2027(run()), atol=1e-6
    )
    base = case(last_year=2030)
    slump = project(changed(base, {"gasoline_demand.2028*": 0.8}))
    xr.testing.assert_allclose(outputs_to_2027(slump), outputs_to_2027(project(base)), atol=1e-6)
    stricter = project(changed(base, {"mandates.rfs_total.volume_mgal.2028+": 3_000}))
    assert (stricter["rin_bank_million"] - run()["rin_bank_million"]).sel(year=2027) > 500


def test_a_backcasts_investors_know_nothing_of_later_years():
    later = (
        "mandates.volume_mgal",
        "credits.blender_usd_per_gal",
        "gasoline_demand",
        "obligated_fuel.exempt_mgal",
    )
    other = project(
        changed(
            case("backcast", last_year=2016),
            {f"{key}.2013-2016+": 1.5 if "credits" in key else 900 for key in later},
        )
    )
    for name in ("category_price", "rins_banked_million", "added_mgal", "market_price"):
        assert_allclose(other[name].loc[:2012], run("backcast")[name].loc[:2012], atol=1e-6)


def test_investors_follow_the_trend_of_demand(tmp_path):
    # The floor takes 5% of demand, which grows 10% a year. Plants need a year, so they must see it coming.
    macro = [TABLES["macro"][0], *(f"{year},100,0,0" for year in (1987, 2010, *range(2029, 2041)))]
    demand = [
        "year,division,demand_mgal",
        *(f"{2030 + n},{d},{20_000 * 1.1**n}" for n in range(10) for d in (1, 2)),
    ]
    changes = AMPLE_EXPORTS | {"last_year": 2039, "foresight": "rolling", "plant_dynamics.lead_years": 1}
    changes |= {"growth_limits.2.corn.growth_mgal": 9_000, "trade.quantity_mgal": 0, "gasoline_prices": 1}
    results = project(
        load_case(write_small_case(tmp_path, macro=macro, gasoline_demand=demand), overrides=changes)
    )
    assert results["unmet_mgal"].max() < 1e-5
    assert_allclose(
        results["capacity_mgal"].sum(("division", "technology"))[1:], 2_000 * 1.1 ** np.arange(1, 10)
    )


def test_optimal_plant_size_builds_nothing_for_the_credit_of_2024():
    def cellulosic(overrides):
        results = project(load_case(STORED_1_1, "optimal-plant-size", {"last_year": 2026} | overrides))
        return results["added_mgal"].sel(technology="cellulosic", year=2024).sum()

    at_once = {"plant_dynamics.lead_years": 0, "plant_dynamics.pioneer_premium_share": 0}
    at_once |= {"rin_market.D3.other_fuels_usd_per_rin": 0}
    assert cellulosic(at_once | {"foresight": "myopic"}) > 50
    assert cellulosic(at_once) == cellulosic({}) == 0


@pytest.mark.parametrize("foresight", ["rolling", "perfect"])
def test_a_users_constraint_is_given_each_year_once_and_can_force_a_plant(tmp_path, foresight):
    def force(model, year):
        years.append(year)
        model.forced = pyo.Constraint(expr=model.added[2, "dear_mill"] >= 10 * (year == 2031))

    years, changes = [], AMPLE_EXPORTS | {"foresight": foresight, "plant_dynamics.lead_years": 2}
    results = project(load_case(write_small_case(tmp_path), overrides=changes), customise=force)
    assert years == [2030, 2031, 2032, 2033] and built(results) == [0, 10, 0, 0]
    assert_allclose(results["plant_gate_price"].sel(division=2), 1.77)


def test_what_takes_a_year_at_a_time_refuses_perfect_foresight(tmp_path):
    perfect = load_case(write_small_case(tmp_path), overrides={"foresight": "perfect"})
    for work in (Stepper, trace, lambda each: export_results(project(each), tmp_path / "year.lp", "lp")):
        with pytest.raises(InputError, match=r'perfect foresight.*Use foresight = "rolling"'):
            work(perfect)


def test_a_law_that_is_no_table_and_a_horizon_too_long_to_price_are_refused(tmp_path):
    with pytest.raises(InputError, match="Did you mean 'mandates'"):
        load_case(write_small_case(tmp_path, known_law=["law,years_known", "mandate,0"]))
    with pytest.raises(InputError, match="Lower discount_rate_percent"):
        load_case(overrides={"foresight": "perfect", "discount_rate_percent": 15, "last_year": 2100})


@pytest.mark.parametrize("last_limit", [400, 0])
def test_under_perfect_foresight_new_plants_creep_within_the_limits(last_limit):
    limit = "corn_limits.build_rate_mgal"
    short = load_case(overrides={"foresight": "perfect", "first_year": 2026, "last_year": 2029})
    scarce = changed(without_carbon(short), {"capacity": 0, limit: 400, f"{limit}.2029": last_limit})
    added = project(scarce).added_mgal.sel(technology=["wet_mill", "dry_mill", "new_dry_mill"])
    added = added.sum(("division", "technology"))
    assert_allclose(added, [0, 400, 400, last_limit], atol=1e-4)


def test_the_numbers_that_forecasts_share_are_what_each_would_work_out():
    _, first, *_, last = markets_of(case("reference", "carbon-price", "45z-extended"), PARTS)
    alone = Market(last.case, PARTS, last.span)
    names = [name for name, each in last.assembly.quantities.items() if each.same_in_forecasts]
    assert len(names) > 10
    for name in names:
        shared, own = getattr(first, name), getattr(alone, name)
        assert getattr(last, name) is shared
        for ours, theirs in zip(shared, own, strict=True) if isinstance(own, tuple) else [(shared, own)]:
            assert ours.axes == theirs.axes and np.array_equal(ours.values, theirs.values), name
