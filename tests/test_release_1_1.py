"""What worked with release 1.1 works now. The files in tests/stored/release-1.1 are that release's own."""

import json

import pandas as pd
import pytest
import xarray as xr
from markets import run
from releases import CASES, NOT_RECORDED, RELEASES, assert_same_table

import nems_ethanol as api

STORED = RELEASES["1.1"]
REFERENCE = STORED / "cases/reference"
# Of each scenario, on the stored `reference`.
INPUT_HASHES = json.loads((STORED / "input_hashes.json").read_text())


def assert_same_figures(now, then):
    for variable, values in then.items():
        tolerance = 1e-3 if values.attrs.get("units", "").startswith("million") else 1e-6
        xr.testing.assert_allclose(now[variable], values, rtol=1e-9, atol=tolerance)


@pytest.mark.parametrize("name", CASES)
def test_its_runs_open_whole_compare_and_export(name, tmp_path):
    stored, then = (read(STORED / f"runs/{name}.nc") for read in (xr.load_dataset, api.read_results))
    now = run(STORED / "cases" / name)
    xr.testing.assert_equal(then[list(stored)], stored)
    assert now.attrs["input_hash"] == stored.attrs["input_hash"]
    lacking = {name for name in set(now) - set(then) if not name.startswith(NOT_RECORDED)}
    assert lacking <= {"account_entries_musd"}
    comparison = api.compare({"then": then, "now": now})
    assert comparison.tables()["input_changes"].empty
    # The others have assets whose capital the stored accounts lack.
    assert any("Run its case again" in each for each in comparison.warnings()) == (name != "nems2006")
    facts = api.export_results(then, tmp_path / "market.lp", "lp", year=int(then.year[-1]))
    assert facts["objective_musd"] == pytest.approx(stored.objective_musd[-1].item(), rel=1e-3)


def test_its_nems2006_gives_the_same_run():
    assert_same_figures(run(STORED / "cases/nems2006"), xr.load_dataset(STORED / "runs/nems2006.nc"))


def test_its_reference_keeps_its_production_and_prices():
    now, then = run(REFERENCE), xr.load_dataset(STORED / "runs/reference.nc")
    xr.testing.assert_allclose(*(each.production_mgal.sum("division") for each in (now, then)), rtol=1e-3)
    xr.testing.assert_allclose(now.delivered_price, then.delivered_price, rtol=0, atol=0.005)
    xr.testing.assert_allclose(now.plant_margin_without_capture, then.plant_margin, rtol=0, atol=0.005)


@pytest.mark.parametrize("name", INPUT_HASHES)
def test_its_scenarios_give_the_inputs_that_they_gave_then(name):
    assert api.load_case(REFERENCE, STORED / f"scenarios/{name}.toml").input_hash() == INPUT_HASHES[name]


def test_its_imported_scenario_gives_the_run_that_it_gave_then():
    scenarios = ["imported/scenario.toml", "scenarios/carbon-price.toml", "scenarios/cellulosic-mandate.toml"]
    years = {"first_year": 2028, "last_year": 2029}
    now = api.project(api.load_case(REFERENCE, [STORED / each for each in scenarios], years))
    # The margin now holds capture, and the rest had a hundredth of each order on another step.
    moved = [
        "plant_margin",
        "objective_musd",
        "fixed_cost_musd",
        "step_production_mgal",
        "step_quantity_mgal",
    ]
    assert_same_figures(now, xr.load_dataset(STORED / "short-run/results.nc").drop_vars(moved))
    assert api.load_case("reference", STORED / scenarios[0]).input_hash() != api.load_case().input_hash()


def test_its_ensemble_opens_whole():
    folder = STORED / "ensemble"
    ensemble, stored = api.read_ensemble(folder), xr.load_dataset(folder / "ensemble.nc")
    xr.testing.assert_identical(ensemble.results[list(stored)], stored)
    for subject, prefix in {"base": "", "compared": "compared_", "effect": "effect_"}.items():
        then, now = pd.read_csv(folder / f"{prefix}quantiles.csv"), ensemble.quantiles[subject]
        assert_same_table(now[now.variable.isin(then.variable)].reset_index(), then)
    assert_same_table(ensemble.drivers.table, pd.read_csv(folder / "drivers.csv"))


def test_its_ensemble_is_drawn_again_from_its_design_and_seed():
    base, compared = (
        api.load_case(REFERENCE, scenarios, {"last_year": 2024})
        for scenarios in ([], [STORED / "scenarios/no-rfs.toml"])
    )
    now = api.run_ensemble(base, STORED / "ensemble/design.toml", draws=6, compare=compared, workers=1)
    assert_same_figures(now.results, xr.load_dataset(STORED / "ensemble/ensemble.nc"))


@pytest.mark.parametrize(("plant", "study"), [("dry-mill", "risk"), ("nrel-stover", "breakeven")])
def test_its_plants_give_the_figures_that_they_gave_then(command, plant, study):
    then = json.loads((STORED / f"plants/{plant}-{study}.json").read_text())
    now = command("plant", study, STORED / f"plants/{plant}.toml", "--draws", 50, "--json").json
    figures = {name: value for name, value in then.items() if isinstance(value, float)}
    assert len(figures) > 3 and then.keys() <= now.keys()
    assert {name: now[name] for name in figures} == pytest.approx(figures)
