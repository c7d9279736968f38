"""What worked with release 1.0 works now. The files in tests/stored/format-1 are that release's own."""

import json
import shutil

import pandas as pd
import pytest
import xarray as xr
from releases import CASES, NOT_RECORDED, RELEASES, assert_same_table

import nems_ethanol as api
from nems_ethanol.files.shipped import INPUTS
from nems_ethanol.results.stored_case import case_of

STORED = RELEASES["1.0"]
# These held a new plant's capital in its first year only. Only its backcast had such plants.
WITH_CAPITAL = ("production_cost_musd", "producer_surplus_musd", "plant_surplus_musd", "fixed_cost_musd")


def with_first_years_capital(run):
    later = run["capital_cost_musd"] - (run["step_capital_cost"] * run["step_production_mgal"]).sum("segment")
    corrected = {name: run[name] + (later if "surplus" in name else -later) for name in WITH_CAPITAL}
    return run.assign({name: each.assign_attrs(run[name].attrs) for name, each in corrected.items()})


def as_then(name):
    return with_first_years_capital(api.project(api.load_case(STORED / "cases" / name)))


@pytest.mark.parametrize("name", CASES)
def test_its_cases_give_its_prices_and_volumes(name):
    then, now = xr.load_dataset(STORED / f"runs/{name}.nc"), as_then(name)
    # 1.0 entered the blender credit where ethanol was made, which was wrong but for the nation's total.
    for run in (then, now):
        run["treasury_cost_musd"] = run["treasury_cost_musd"].sum("division", keep_attrs=True)
    for variable, values in then.items():
        tolerance = 1e-3 if values.attrs["units"].startswith("million") else 1e-6
        xr.testing.assert_allclose(now[variable], values, rtol=0, atol=tolerance)
    assert now.attrs["input_hash"] == then.attrs["input_hash"]


@pytest.mark.parametrize("name", CASES)
def test_its_runs_compare_as_equal_to_todays_and_export(name, tmp_path):
    then = api.read_results(STORED / f"runs/{name}.nc")
    tables = api.compare({"then": then, "now": as_then(name)}).tables()
    assert tables["input_changes"].empty
    corrected = "division > 0 and variable in ('treasury_cost_musd', 'net_cost_musd')"
    assert (tables["differences"].query(f"not ({corrected})").difference.abs() < 1e-3).all()
    facts = api.export_results(then, tmp_path / "market.lp", "lp", year=int(then.year[-1]))
    assert facts["objective_musd"] == then.objective_musd[-1]


def test_its_key_for_an_export_step_is_not_taken_for_canadas_division():
    trade = api.load_case(overrides={"trade.export.3.quantity_mgal": 0})["trade"]
    assert [item for item, most in zip(trade.items, trade["quantity_mgal"][0], strict=True) if not most] == [
        ("export", 7, 3, "world")
    ]
    with pytest.raises(api.InputError, match="Write division:3 or step:3"):
        api.load_case(overrides={"trade.canada.3.quantity_mgal": 0})


def test_a_copy_of_its_reference_that_shares_the_shipped_tables_keeps_its_inputs(tmp_path):
    own = "blend_limits capacity coproducts corn_limits ethanol_requirements growth_limits mandates trade"
    for name in (*own.split(), "plant_costs", "plant_dynamics", "plant_process", "case"):
        shutil.copy(next((STORED / "cases/reference").glob(f"{name}.*")), tmp_path)
    settings = (tmp_path / "case.toml").read_text().replace("../common", (INPUTS / "cases/common").as_posix())
    (tmp_path / "case.toml").write_text(settings)
    copy, stored = api.load_case(tmp_path), api.load_case(STORED / "cases/reference")
    assert copy.input_hash() == stored.input_hash()
    assert "unstated" not in {source.kind for source in copy.sources}
    assert "Volumes after 2027 stay as in 2027." in {source.reference for source in copy.sources}


@pytest.mark.parametrize("name", CASES)
def test_its_runs_gain_the_prices_and_margins_that_they_would_have_now(name):
    stored, then = (read(STORED / f"runs/{name}.nc") for read in (xr.load_dataset, api.read_results))
    now = as_then(name)
    added = [each for each in then if each not in stored and "trade_row" not in then[each].dims]
    assert {"market_price", "plant_margin", "feedstock_surplus_musd"} < set(added)
    xr.testing.assert_allclose(then[added], now[added], atol=1e-4)


def test_its_run_is_upgraded_to_what_this_release_would_store():
    then = api.read_results(STORED / "short-run")
    now = with_first_years_capital(api.project(case_of(then)))
    # A later column is read at its default. Each part's entries and each row's trade were not recorded.
    lacking = {name for name in set(now.variables) - set(then.variables) if not name.startswith(NOT_RECORDED)}
    assert lacking == {"account_entries_musd", "account", "part"}
    assert then.feedstock_cap_price.max() > 0 and then.traded_mgal.isnull().all()
    recorded = [name for name in then if name not in ("traded_mgal", "border_price")]
    xr.testing.assert_allclose(then[recorded], now[recorded], atol=1e-6)
    assert json.loads(then.attrs["limit_titles"]) == json.loads(now.attrs["limit_titles"])
    assert_same_table(api.result_tables(then.drop_attrs())["limits"], api.result_tables(now)["limits"])


def test_its_ensemble_opens_whole():
    ensemble, folder = api.read_ensemble(STORED / "ensemble"), STORED / "ensemble"
    stored, quantiles = xr.load_dataset(folder / "ensemble.nc"), ensemble.quantiles["base"]
    xr.testing.assert_identical(ensemble.results[list(stored)], stored)
    assert ensemble.results["d4_rin_price"].isnull().all()
    assert_same_table(
        quantiles[quantiles.variable.isin(stored)].reset_index(), pd.read_csv(folder / "quantiles.csv")
    )
    assert_same_table(ensemble.drivers.table, pd.read_csv(folder / "drivers.csv"))
    assert list(ensemble.drivers.notes) == json.loads((folder / "ensemble.json").read_text())["driver_notes"]


def test_its_ensemble_is_drawn_again_from_its_design_and_seed():
    then = xr.load_dataset(STORED / "ensemble/ensemble.nc")
    case = api.load_case(STORED / "cases/reference", overrides={"last_year": 2024})
    now = api.run_ensemble(case, STORED / "ensemble/design.toml", draws=6, workers=1).results
    xr.testing.assert_allclose(now[list(then)], then, atol=1e-5)
