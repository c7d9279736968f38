"""Files that users stored with an earlier release still open whole. Never rewrite those in tests/stored."""

import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr

import nems_ethanol as api

STORED = Path(__file__).parent / "stored/format-1"


def test_a_case_and_scenario_give_the_inputs_that_they_gave_then():
    then = xr.load_dataset(STORED / "results.nc")
    now = api.project(api.load_case(STORED / "case", [STORED / "scenario.toml"]))
    inputs = [name for name in then if name.startswith("input_")]
    xr.testing.assert_allclose(now[inputs], then[inputs], rtol=1e-6)
    assert now.input_carbon_price__usd_per_tonne.sel(division=1).values.tolist() == [10, 20]


def test_results_can_be_read_written_exported_and_compared(tmp_path):
    results, raw = api.read_results(STORED), xr.load_dataset(STORED / "results.nc")
    xr.testing.assert_equal(results[list(raw)], raw)
    api.write_results(results, tmp_path / "run")
    assert len(pd.read_csv(tmp_path / "run/prices.csv")) == 2 * 9
    assert api.export_results(results, tmp_path / "iamc.csv", "iamc")["rows"] > 0
    assert api.compare({"then": results, "now": api.project(api.load_case())}).years == [2024, 2025]


def test_plant_files_and_designs_run():
    assert api.plant_breakeven(STORED / "breakeven.toml", draws=50).sd > 0
    assert api.plant_risk(STORED / "risk.toml", draws=50).npv_sd > 0
    assert api.plant_netback(STORED / "netback.toml").summary()["netback"] > 0
    costs = api.plant_allocation(STORED / "allocate.toml").summary()["allocated_cost"]
    assert costs["tequila"] == pytest.approx(9247.34, rel=1e-3)  # Table S1.
    ensemble = api.run_ensemble(api.load_case(STORED / "case"), STORED / "design.toml", draws=4, workers=1)
    assert ensemble.results.input.values.tolist() == list(
        tomllib.loads((STORED / "design.toml").read_text())["inputs"]
    )


@pytest.mark.parametrize(
    ("folder", "file", "read"),
    [("short-run", "results.nc", api.read_results), ("ensemble", "ensemble.nc", api.read_ensemble)],
)
def test_a_later_format_and_a_damaged_file_are_refused(tmp_path, folder, file, read):
    copy = shutil.copytree(STORED / folder, tmp_path / folder)
    xr.load_dataset(STORED / folder / file).assign_attrs(format_version=99).to_netcdf(copy / file)
    with pytest.raises(api.InputError, match=r"Format 99 .* Upgrade"):
        read(copy)
    (copy / file).write_bytes(b"half a file")
    with pytest.raises(api.InputError, match="damaged"):
        read(copy)
    with pytest.raises(api.InputError, match=f"There is no {file}"):
        read(tmp_path)


def test_an_ensemble_reads_back_as_it_was_run(tmp_path):
    design = tmp_path / "design.toml"
    design.write_text('inputs."=1+1" = { table = "gasoline_prices", scale = [0.3, 1, 1.5] }')
    base, other = (api.load_case(STORED / "case", overrides={"carbon_price": price}) for price in (0, 50))
    then = api.run_ensemble(base, design, compare=other, workers=1, out=tmp_path / "out")
    now = api.read_ensemble(tmp_path / "out")
    xr.testing.assert_equal(now.results, then.results)
    pd.testing.assert_frame_equal(now.quantiles["effect"], then.quantiles["effect"])
    pd.testing.assert_frame_equal(now.drivers.table, then.drivers.table, check_dtype=False)
    assert set(now.drivers.table.input) == {"=1+1"} and now.warnings == then.warnings
