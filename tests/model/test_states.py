"""The shipped case `states`, beside `reference` and the record, and in every kind of study."""

from itertools import islice

import numpy as np
import pandas as pd
import pytest
from markets import case, failed_checks, projected, run
from numpy.testing import assert_allclose
from pytest import approx
from state_case import cells

import nems_ethanol as api
from nems_ethanol.case.census import by_census_division
from nems_ethanol.core.states import STATES
from nems_ethanol.files.shipped import INPUTS, shipped_files
from nems_ethanol.results.figures import figures_of
from nems_ethanol.run.trace.delivered_curves import cleared_for_trace, delivered_curves
from nems_ethanol.validation.freight import freight, freight_rates, miles

# Those in which `states` has figures of its own.
OWN_TABLES = (
    "biomass_density",
    *("links", "capacity", "corn_basis", "corn_regions", "blend_limits", "ethanol_requirements"),
    *("capture_sites", "capture_plants", "clean_fuel_standards"),
)


def test_the_nation_is_as_in_reference_and_both_are_equilibria():
    ours, theirs = (figures_of(run(name)) for name in ("states", "reference"))
    assert_allclose(ours["production_mgal"][0], theirs["production_mgal"][0], rtol=0.02)
    assert_allclose(ours["plant_gate_price"][0], theirs["plant_gate_price"][0], atol=0.05)
    assert failed_checks(run("states")) == failed_checks(run()) == []


def test_production_is_within_two_percent_of_eias():
    eia = pd.read_csv(INPUTS / "published/national_volumes.csv").set_index("year")["production_mgal"]
    made = run("states").production_mgal.sum("division")
    assert_allclose(made.sel(year=[2024, 2025]), eia[[2024, 2025]], rtol=0.02)


def test_its_187_plants_are_eias_and_sum_to_their_states():
    results = run("states")
    plants = api.result_tables(results)["plants"]
    first = plants.query("year == 2024").groupby("division")["capacity_mgal"]
    names = results.division_name.to_series()
    assert first.count().sum() == 187 and set(names) == {state.name for state in STATES}
    eia = {state.name: state.capacity_mgal for state in STATES if state.capacity_mgal}
    assert first.sum().rename(index=names).to_dict() == approx(eia, abs=0.1)
    totals = plants.groupby(["year", "division"])["production_mgal"].sum()
    assert_allclose(totals, results.production_mgal.to_series()[totals.index], atol=1e-5)
    assert (plants["production_mgal"] <= plants["capacity_mgal"] + 1e-6).all()
    assert totals.sum() == approx(float(results.production_mgal.sum()))


@pytest.mark.parametrize("name", ["reference", "states"])
def test_rail_carries_most_of_what_moves_between_divisions(name):
    places = {each.number: each.census_division or each.number for each in case(name).divisions}
    moved = api.result_tables(run(name).sel(year=[2024]))["shipments"]
    moved = moved[moved["origin"].map(places) != moved["destination"].map(places)]
    assert moved.query("mode == 'rail'")["volume_mgal"].sum() >= 0.85 * moved["volume_mgal"].sum()


@pytest.mark.parametrize("name", ["reference", "states"])
def test_the_links_have_the_fitted_rates(name):
    places = {each.number: each for each in case(name).divisions}
    for (origin, destination, mode), cost in cells(case(name), "links", "freight_usd_per_gal").items():
        assert cost == approx(freight(places[origin], places[destination], mode, 2024), abs=6e-5)


def test_the_fit_is_near_the_rates_that_it_is_made_from():
    places = {each.name: each for each in (*case().divisions, *case("states").divisions)}
    # Des Moines to Los Angeles is about 1,440 miles, and each state's centre is near one.
    assert miles(places["Iowa"], places["California"]) == approx(1440, rel=0.05)
    # DAI's 13 cents of 2000, and the 19 to 25 cents of 2013.
    assert freight(places["West North Central"], places["Pacific"], "rail", 2000) == approx(0.13, abs=0.015)
    assert 0.19 < freight(places["Iowa"], places["California"], "rail", 2013) < 0.25
    assert freight(places["Iowa"], places["Iowa"], "truck", 2024) == approx(0.04 * 263.5 / 114.5)
    assert freight_rates()["rail"].error < 0.02
    assert cells(case("nems2006"), "links", "capacity_mgal")[4, 7, "barge"] == np.inf


@pytest.mark.parametrize("scenarios", [(), *((name,) for name in shipped_files("scenarios"))], ids="".join)
def test_each_scenario_gives_the_census_divisions_what_it_does_on_reference(scenarios):
    states, reference = api.load_case("states", scenarios), case("reference", *scenarios)
    assert states.warnings == ()
    merged = by_census_division(states)
    for name in reference.tables.keys() - OWN_TABLES:
        assert merged[name].items == reference[name].items, name
        for column, values in reference[name].columns.items():
            assert_allclose(merged[name].columns[column], values, rtol=3e-4, atol=1e-9, err_msg=name)


def test_the_scenarios_that_name_divisions_run_together():
    named = ("aeo2023-demand", "aeo2025-prices", "co2-pipelines", "energy-crops", "jet-credit")
    named += ("optimal-plant-size", "cellulosic-mandate", "e15-year-round", "brazil-tariff")
    ours, theirs = (projected(case(name, *named, last_year=2036)) for name in ("states", "reference"))
    assert failed_checks(ours) == []
    for name, within in (("production_mgal", 0.02), ("jet_mgal", 0.1), ("captured_mt", 0.1)):
        assert float(ours[name].sum()) == approx(float(theirs[name].sum()), rel=within)


def test_california_has_its_own_standard_and_alaska_no_ethanol():
    year = run("states").sel(year=2030)
    california, alaska = (year.sel(division=name) for name in ("California", "Alaska"))
    programmes = api.result_tables(run("states").sel(year=[2030]))["clean_fuel_standards"].set_index(
        "programme"
    )
    assert programmes["ethanol_mgal"]["california"] == approx(float(california.consumption_mgal))
    assert alaska.consumption_mgal == alaska.state_credits_musd == 0
    credited = run("states").blend_credits_musd.sum("year").to_series()
    assert credited[credited > 0].index.tolist() == [119, 131, 146]


def test_the_nems_export_adds_up_to_the_nine_divisions(tmp_path):
    results = run("states").sel(year=[2030])
    api.export_results(results, tmp_path / "curves.csv", "nems")
    curves = pd.read_csv(tmp_path / "curves.csv")
    made = curves.groupby("division")["production_thousand_bbl_per_day"].sum() * 42 * 365 / 1000
    within = [
        next(state.division for state in STATES if state.name == name)
        for name in results.division_name.values
    ]
    assert_allclose(made, results.production_mgal[0].to_series().groupby(within).sum(), atol=1e-5)
    for _, steps in curves.groupby(["feedstock", "division"]):
        assert steps["step"].tolist() == list(range(1, len(steps) + 1))
        assert (steps["WPETOH"].diff().dropna() > -1e-6).all()


def test_a_stepper_a_trace_a_sweep_and_an_ensemble_run_on_it():
    stepper = api.Stepper(case("states"))
    first = stepper.solve(gasoline_demand_mgal={"West North Central": 5000, "Texas": 9000})
    in_belt = first.gasoline_mgal.where(first.census_division == 4).sum()
    assert (float(in_belt), first.gasoline_mgal.sel(division="Texas").item()) == approx((5000, 9000))
    by_nine = stepper.solve(gasoline_demand_mgal=np.arange(11_000, 20_000, 1000))
    assert float(by_nine.gasoline_mgal.where(by_nine.census_division == 4).sum()) == approx(14_000)

    projector, (cleared,) = cleared_for_trace(case("states"), [2024])
    for curve in islice(delivered_curves(projector, cleared, None), 2):
        assert (np.diff(curve.price) > 0).all()
        around = curve.quantity.cumsum().searchsorted(curve.cleared_mgal + np.array([-1e-3, 1e-3]))
        assert curve.price[around[0]] - 0.006 < curve.cleared_price < curve.price[around[1]] + 0.006

    short = case("states", last_year=2025)
    swept = api.sweep("states", vary="corn_basis.Iowa+=0:1:2", overrides={"last_year": 2025}).table
    cheap, dear = swept.query("year == 2025")["production_mgal"]
    assert dear < cheap
    draws = api.run_ensemble(short, draws=2, workers=1).results
    assert draws.sizes["division"] == 51 and (draws.status == "ok").all()


def test_an_error_names_the_state():
    with pytest.raises(api.InputError, match="division Iowa, blend E10"):
        api.load_case("states", overrides={"blend_limits.Iowa.E10.minimum_share": 0.5})


def test_a_warning_of_a_new_biomass_schedule_names_the_state(tmp_path):
    row = 'division = "Iowa", resource = "crop_residue", usd_per_mmbtu = 3.21, cumulative_tbtu = 100'
    change = f'[[change]]\ntable = "biomass_supply"\nrows = [{{ {row}, dollar_year = 2024 }}]\n'
    (tmp_path / "iowa.toml").write_text(change + 'source = "Assumption"\n')
    warnings = api.load_case("states", [tmp_path / "iowa.toml"], {"last_year": 2024}).warnings
    assert any("whole schedule of crop_residue in division Iowa" in each.message for each in warnings)
