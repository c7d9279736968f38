"""What an ensemble computes. Each draw is checked against a plain run with the same change."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from markets import INDEX, case, changed
from scipy.stats import spearmanr

from nems_ethanol import InputError, project, run_ensemble

CORN = """
[inputs.corn]
table = "corn_market"
column = "usd_per_bu"
scale = { distribution = "uniform", minimum = 0.7, maximum = 1.5 }
"""
# No cellulosic plant runs in these years, so this input does nothing.
IDLE = """
[inputs.idle]
table = "plant_costs"
column = "capital_usd_per_annual_gal"
where = { technology = "cellulosic" }
scale = { distribution = "uniform", minimum = 1, maximum = 2 }
"""
CORRELATED = '[correlation]\nkeys = ["corn", "idle"]\nmatrix = [[1, 0.9], [0.9, 1]]\n'


@pytest.fixture
def ensemble(tmp_path):
    def run(text, base=None, **options):
        (tmp_path / "design.toml").write_text("format_version = 1\n" + text)
        return run_ensemble(base or case(last_year=2024), tmp_path / "design.toml", workers=1, **options)

    return run


def price_drivers(finished):
    return finished.drivers.table.query("variable == 'plant_gate_price'").set_index("input")


def test_a_draw_is_the_run_with_that_change(ensemble):
    base = case(last_year=2027)
    results = ensemble(CORN, base, draws=4).results
    for draw, factor in enumerate(results.input_value.sel(input="corn").values):
        alone = project(changed(base, {"corn_market.usd_per_bu*": factor}))
        for name in ("plant_gate_price", "production_mgal", "emissions_mt"):
            np.testing.assert_allclose(results[name][draw], alone[name], atol=1e-9)
        steps = alone.sel(year=2027, division=4).pipe(
            lambda cell: cell.isel(segment=cell.segment_feedstock == "corn")
        )
        drawn = results.sel(draw=draw, year=2027, division=4)
        assert drawn.corn_supply_mgal == pytest.approx(steps.step_quantity_mgal.sum().item())
        assert drawn.corn_supply_price_at_100_percent == steps.step_price[steps.step_quantity_mgal > 0].max()


def test_the_command_writes_the_draws_and_their_quantiles(command, tmp_path):
    options = ("--draws", 20, "--workers", 1, "--set", "last_year=2025", "--out", tmp_path / "out")
    outcome = command("ensemble", *options, "--json")
    assert (outcome.status, outcome.json["draws"], outcome.json["failed_draws"]) == (0, 20, 0)
    quantiles, results = (
        pd.read_csv(tmp_path / "out/quantiles.csv"),
        xr.load_dataset(tmp_path / "out/ensemble.nc"),
    )
    assert list(quantiles) == ["variable", "year", "division", "quantile", "value"]
    assert {"rin_price", "production_mgal", "corn_supply_price_at_50_percent"} <= set(quantiles.variable)
    rows = quantiles.query("variable == 'delivered_price' and year == 2025 and division == 9")
    expected = results.delivered_price.sel(year=2025, division=9).quantile(rows["quantile"].values, "draw")
    np.testing.assert_allclose(rows.value, expected)
    assert rows.value.iloc[-1] > rows.value.iloc[0] + 0.3
    assert [path.name for path in tmp_path.iterdir()] == ["out"]


def test_a_grid_runs_every_point_and_a_failed_one_is_recorded_with_its_cause(ensemble):
    grids = """
        [inputs.reach]
        table = "blend_limits"
        column = "maximum_share"
        where = { blend = "E15" }
        set = [0.1, 0.5, 1.5]
        [inputs.sunk]
        setting = "sunk_capital"
        set = [true, false]
    """
    finished = ensemble(grids)
    results = finished.results
    assert results.input_value.values.tolist() == [
        [reach, sunk] for reach in (0.1, 0.5, 1.5) for sunk in (1, 0)
    ]
    assert results.status.values.tolist() == ["ok"] * 4 + ["failed"] * 2
    assert "maximum_share" in results.cause.values[-1] and results.production_mgal[-1].isnull().all()
    assert finished.quantiles["base"].value.notna().all()


@pytest.mark.parametrize(("name", "place"), [("reference", "9"), ("states", "California")])
def test_a_shortage_gives_a_state_by_its_name(ensemble, name, place):
    more_than_is_made = {f"ethanol_requirements.{place}.etbe_mgal": 50_000}
    cut_off = {f"links.destination:{place}.capacity_mgal": 0}
    results = ensemble(CORN, changed(case(name, last_year=2024), more_than_is_made, cut_off), draws=2).results
    assert all(text.startswith(f"2024, division {place}: ") for text in results.shortage.values)


def test_two_scenarios_meet_the_same_draws(ensemble):
    base = changed(case(last_year=2024), {"trade.quantity_mgal": 0})
    pinned = changed(base, {"blend_limits.E85.maximum_share": 0, "blend_limits.E15.maximum_share": 0})
    credit = changed(pinned, {"credits.producer_usd_per_gal": 0.1})
    quantiles = ensemble(CORN, pinned, compare=credit, draws=10).quantiles
    base, effect = (quantiles[of].query("variable == 'delivered_price'").value for of in ("base", "effect"))
    assert np.ptp(base) > 0.5
    np.testing.assert_allclose(effect, -0.1, atol=1e-6)


def test_a_plant_files_draws_set_the_technologys_costs(ensemble):
    design = '[plants.mill]\nplant = "hydrolysis"\ntechnology = "cellulosic"\n'
    base = case(last_year=2024)
    results = ensemble(design, base, draws=8).results
    drawn = results.input_value.to_pandas()
    capital = drawn["plants.mill.capital_usd_per_annual_gal"]
    assert spearmanr(drawn["mill"], capital).statistic > 0.9
    columns = ("capital_usd_per_annual_gal", "operating_usd_per_gal", "power_credit_usd_per_gal")
    first = drawn.iloc[0]
    changes = {
        f"plant_costs.cellulosic.{name}": first[f"plants.mill.{name}"] * INDEX[2024] / INDEX[2012]
        for name in columns
    }
    changes["plant_process.cellulosic.yield_gal_per_unit"] = first["plants.mill.yield_gal_per_unit"]
    alone = project(changed(base, changes))
    offered = alone.step_price.where(
        (alone.segment_feedstock == "cellulosic") & (alone.step_quantity_mgal > 0)
    )
    assert results.national_cellulosic_supply_price_at_0_percent[0].item() == pytest.approx(
        offered.min().item()
    )


def test_an_input_that_only_moves_with_a_driver_is_not_ranked_as_one(ensemble):
    finished = ensemble(CORN + IDLE + CORRELATED, draws=120)
    assert spearmanr(finished.results.input_value.values).statistic == pytest.approx(0.9, abs=0.05)
    drivers = price_drivers(finished)
    assert drivers.value.to_dict() == pytest.approx({"corn": 1, "idle": 0}, abs=0.03)
    assert drivers.first_order["idle"] > 0.6


@pytest.mark.parametrize(
    ("method", "measure"),
    [("latin_hypercube", "first_order"), ("sobol", "sobol_total"), ("morris", "morris_mu_star")],
)
def test_each_method_finds_the_one_input_that_matters(ensemble, method, measure):
    drivers = price_drivers(ensemble(f'method = "{method}"\n' + IDLE + CORN, draws=130))
    assert (drivers["rank"]["corn"], drivers.measure["corn"]) == (1, measure)
    assert abs(drivers.value["idle"]) < 0.1 * drivers.value["corn"]


def test_every_fault_of_a_design_is_named_before_any_solving(ensemble):
    with pytest.raises(InputError) as refusal:
        ensemble(CORN.replace("corn_market", "corn_markt") + IDLE.replace("cellulosic", "celulosic"))
    assert [problem.key for problem in refusal.value.problems] == ["inputs.corn", "inputs.idle"]
    assert "corn_market" in str(refusal.value) and "cellulosic" in str(refusal.value)
    with pytest.raises(InputError, match="100,000"):
        ensemble(CORN, draws=10**9)
