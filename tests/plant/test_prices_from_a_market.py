"""A plant valued at the prices of a run or an ensemble."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from small_case import write_small_case

import nems_ethanol as api
from nems_ethanol import InputError, plant_breakeven, plant_prices, plant_risk

STORED = Path(__file__).parents[1] / "stored/format-1"
CREDITS = {"credits.blender_usd_per_gal": 0.4, "credits.producer_usd_per_gal": 0.1}
LAW = {"last_year": 2025, "clean_fuel_credit.usd_per_gal": 0, **CREDITS}


@pytest.fixture(scope="module")
def case():
    return api.load_case(STORED / "cases/reference", overrides=LAW)


@pytest.fixture(scope="module")
def run(case):
    return api.project(case)


@pytest.fixture(scope="module")
def ensemble(case):
    return api.run_ensemble(case, STORED / "ensemble/design.toml", draws=4, workers=1)


def real(result, line):
    """For each gallon, by operating year."""
    lines = result.statements
    return (lines[line] / lines["price_index"])[lines["fuel_mgal"] > 0] / lines["fuel_mgal"][
        lines["fuel_mgal"] > 0
    ]


def test_the_accounts_are_at_the_runs_prices_and_hold_its_last_year(run):
    changes = {"startup.years": 0, "credits": {"rin": 5.0, "tax_credit": 5.0}}
    result = plant_risk("dry-mill", draws=2, overrides=changes, prices_from=plant_prices(run, 3))
    at = run.sel(division=3, year=[2024, *[2025] * 19])
    corn, mill = at.corn_price + at.input_corn_basis__usd_per_bu, at.sel(technology="new_dry_mill")
    gas, power = (
        at.input_energy_prices__usd_per_mmbtu.sel(fuel=each) for each in ("natural_gas", "electricity")
    )
    deflator = at.input_macro__price_index / at.input_macro__price_index[0]
    feed = mill.input_coproducts__share_of_corn_price * corn + mill.input_coproducts__usd_per_bu
    expected = {
        # The buyer's credit is in the price, and so is the RIN. Only the producer's is paid on top.
        "fuel_sales": at.plant_gate_price + 0.4 / deflator,
        "credits": 0.1 / deflator,
        "feedstock_cost": corn / 2.9,
        "coproduct_sales": feed / 2.9,
        "variable_cost": 0.24 + 0.026 * gas + 0.74 * 0.003412142 * power,
    }
    for line, values in expected.items():
        assert real(result, line) == pytest.approx(values.values), line
    assert "last 18 of 20 years" in result.prices_from.notes[0]


def test_a_cellulosic_plant_gets_the_premium_in_its_own_dollars():
    run = api.read_results(STORED / "runs/backcast.nc")
    year = int(run.year[run.cellulosic_premium.values.argmax()])
    at, prices = run.sel(year=year, division=4), plant_prices(run, "west-north-central", year)
    index = pd.read_csv(STORED / "cases/common/macro.csv", index_col="year")["price_index"]
    factor = index[2012] / index[run.attrs["dollar_year"]]
    unclaimed = plant_risk("hydrolysis", draws=2, prices_from=prices)
    assert real(unclaimed, "fuel_sales")[0] == pytest.approx(float(at.market_price) * factor)
    assert not unclaimed.statements["credits"].any()
    claimed = plant_risk("hydrolysis", draws=2, overrides={"credits.claimed": True}, prices_from=prices)
    incentive = at.step_incentive[at.segment_technology == "cellulosic"][0]
    received = float(at.plant_gate_price + at.cellulosic_premium + incentive) * factor
    assert at.cellulosic_premium > 0
    assert real(claimed, "fuel_sales")[0] + real(claimed, "credits")[0] == pytest.approx(received)


def test_a_price_that_is_set_is_kept(run):
    result = plant_risk("dry-mill", draws=2, overrides={"fuel.price": 2.0}, prices_from=plant_prices(run, 4))
    assert real(result, "fuel_sales") == pytest.approx(2.0)


def test_each_draw_follows_one_draw_of_the_ensemble(ensemble):
    prices = plant_prices(ensemble, "Pacific", 2025)
    result, risk = (
        study("dry-mill", draws=40, prices_from=prices) for study in (plant_breakeven, plant_risk)
    )
    picked = result.inputs["ensemble_draw"].astype(int)
    assert np.bincount(picked).tolist() == [10] * 4
    at = ensemble.results.sel(division=9, year=2025, draw=picked)
    assert result.outcomes["market_price"] == pytest.approx(at.market_price.values)
    gallons, other = result.inputs["fuel.yield_gallons"], result.inputs["costs.other.price"]
    energy = 0.026 * at.natural_gas_price + 0.74 * 0.003412142 * at.electricity_price
    per_gallon = at.market_price + at.corn_plant_credit - other - energy
    per_bushel = gallons * per_gallon + at.feed_value + at.other_coproduct_value - at.division_corn_price
    assert risk.yearly["net_cash_income"][-1] == pytest.approx(34.5 * per_bushel.values * 1.025**21)
    assert ((result.outcomes["breakeven_price"] > at.market_price.values) == (risk.npv < 0)).all()
    # Feed is a fixed share of the corn price, so no regression can tell the two apart.
    assert "coproducts.distillers_grains.price" not in [each.key for each in risk.sensitivities]


def test_an_ensemble_keeps_what_a_run_gives(case, run, tmp_path):
    design = 'format_version = 1\n[inputs.still]\ntable = "corn_market"\ncolumn = "usd_per_bu"\n'
    design += 'source = "A test"\n'
    (tmp_path / "still.toml").write_text(design + 'scale = {distribution = "normal", mean = 1, sd = 1e-12}')
    kept = plant_prices(api.run_ensemble(case, tmp_path / "still.toml", draws=2, workers=1), 5)
    for name, series in plant_prices(run, 5).series.items():
        assert kept.series[name].values[:, :1] == pytest.approx(series.values, abs=1e-5), name


def test_failed_draws_are_left_out(ensemble):
    results = ensemble.results.assign(status=("draw", ["ok", "failed", "ok", "ok"]))
    assert plant_prices(results, 4).ensemble_draws.tolist() == [0, 2, 3]


def test_an_ensemble_of_release_1_says_what_stands_in(command, tmp_path):
    words = ("--prices-from", STORED / "ensemble", "--division", 4, "--draws", 60, "--out", tmp_path / "out")
    printed = command("plant", "risk", "dry-mill", *words, "--json").json
    origins = {each["key"]: each for each in printed["prices_from"]["prices"]}
    stored = xr.load_dataset(STORED / "ensemble/ensemble.nc").sel(division=4)
    assert origins["fuel.price"]["mean"] == pytest.approx(float(stored.plant_gate_price.mean()))
    assert origins["feedstock.price"]["mean"] == pytest.approx(float(stored.corn_price.mean()))
    assert "not stored" in origins["costs.natural_gas.price"]["origin"]
    assert "An earlier release" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert len(pd.read_csv(tmp_path / "out/prices.csv").query("line == 'fuel.price'")) == 20


def test_bad_choices_are_refused(run):
    prices = plant_prices(run, 4)
    for call, message in [
        (lambda: plant_prices(run, "Pacfic"), "Did you mean 'Pacific'"),
        (lambda: plant_prices(run, 4, 2030), "cover 2024 to 2025"),
        (lambda: plant_prices(run.sel(year=2024), 4), "not that of a run"),
        (lambda: plant_risk("dry-mill", prices_from=run), "plant_prices"),
        (lambda: plant_risk("pyrolysis", prices_from=prices), "makes diesel"),
        (lambda: plant_risk("fast-pyrolysis", prices="trend", prices_from=prices), "cannot both"),
        (lambda: plant_risk("dry-mill", overrides={"dollar_year": 1950}, prices_from=prices), "no 1950"),
        (lambda: plant_risk("dry-mill", overrides={"coproducts.corn_oil.market": "feed"}), "counted twice"),
        (lambda: plant_risk("hydrolysis", overrides={"coproducts.electricity.market": "feed"}), "bushel"),
    ]:
        with pytest.raises(InputError, match=message):
            call()


def test_a_case_may_be_named_by_its_file_as_for_a_run(tmp_path):
    folder = write_small_case(tmp_path / "small")
    by_file, by_folder = (
        plant_prices(each, 1).series["market_price"] for each in (folder / "case.toml", folder)
    )
    assert by_file.values.tolist() == by_folder.values.tolist()
