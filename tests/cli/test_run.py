"""The commands, as a user runs them."""

import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).parents[2]
SHORT = ("--set", "last_year=2025")
# Released columns keep their names and order; new ones go after them.
COLUMNS = {
    "supply_curves": "year division feedstock technology step quantity_mgal capital_cost feedstock_cost "
    "operating_cost energy_cost coproduct_credit incentive price price_1987_per_bbl production_mgal",
    "prices": "year division plant_gate_price delivered_price",
    "balance": "year division production_mgal imports_mgal received_mgal shipped_mgal exports_mgal "
    "consumption_mgal unmet_mgal etbe_mgal",
    "blends": "year division blend fuel_mgal ethanol_mgal",
    "shipments": "year origin destination mode cost volume_mgal shadow_price",
    "capacity": "year division feedstock technology capacity_mgal added_mgal retired_mgal",
    "biomass": "year division price_1987_per_mmbtu ethanol_use_tbtu other_use_tbtu "
    "netback_1987_per_mmbtu available_tbtu",
    "corn": "year division use_million_bu national_price_per_bu",
    "policy": "year instrument limit_mgal volume_mgal price buyout_mgal",
    "limits": "year division limit limit_mgal volume_mgal price",
    "shortages": "year division unmet_mgal cause",
}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_no_arguments_runs_the_reference_case(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = command()
    assert outcome.status == 0
    assert all(
        words in outcome.out for words in ("Production", "RIN", "2050", str(Path("outputs/reference")))
    )
    folder = tmp_path / "outputs/reference"
    for name, columns in COLUMNS.items():
        assert list(pd.read_csv(folder / f"{name}.csv").columns[: len(columns.split())]) == columns.split()
    assert len(pd.read_csv(folder / "shipments.csv")) == 27 * 37
    record = json.loads((folder / "run.json").read_text())
    assert (record["format_version"], record["dollar_year"], record["case"], record["scenarios"]) == (
        5,
        2024,
        "reference",
        [],
    )


def test_json_is_one_object_and_nothing_else(command, tmp_path):
    outcome = command("run", "--scenario", "no-rfs", *SHORT, "--out", tmp_path / "run", "--json")
    assert (outcome.err, outcome.json["scenarios"]) == ("", ["no-rfs"])
    assert [year["rin_price"] for year in outcome.json["summary"]] == [0, 0]
    assert command("check", "--json").json["ok"]
    assert "high-renewables" in command("list", "--json").json["scenarios"]
    assert command("check", "nowhere", "--json").json["ok"] is False


def test_bad_input_leaves_earlier_results_whole(command, own_case, tmp_path):
    assert command("run", own_case, *SHORT, "--out", tmp_path / "run").status == 0
    before = contents(tmp_path / "run")
    path = own_case / "corn_basis.csv"
    path.write_text(path.read_text().replace("0.61,", "ninety,"))
    outcome = command("run", own_case, "--out", tmp_path / "run")
    assert outcome.status == 2
    assert "corn_basis.csv, row 2, column usd_per_bu" in outcome.err
    assert contents(tmp_path / "run") == before


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on file size")
@pytest.mark.parametrize("limit", [10_000, 200_000])
def test_a_full_disk_leaves_earlier_results_whole(command, tmp_path, limit):
    import resource

    words = ("run", *SHORT, "--out", tmp_path / "run")
    assert command(*words).status == 0
    before = contents(tmp_path / "run")
    stopped = subprocess.run(
        [sys.executable, "-B", ROOT / "run_model.py", *words, "--scenario", "no-rfs"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
        capture_output=True,
        text=True,
    )
    assert stopped.returncode == 1
    assert "Earlier results are unchanged" in stopped.stderr
    assert "Traceback" not in stopped.stderr
    assert contents(tmp_path / "run") == before
    assert [path.name for path in tmp_path.iterdir()] == ["run"]


def test_users_files_are_never_replaced(command, own_case):
    before = contents(own_case)
    assert command("run", own_case, "--out", own_case).status == 2
    assert command("init", own_case).status == 2
    assert contents(own_case) == before


def test_a_shortage_is_printed(command, tmp_path):
    outcome = command(
        "run", *SHORT, "--set", "links.destination:1.capacity_mgal=0", "--out", tmp_path / "run"
    )
    assert outcome.status == 0
    assert "SHORTAGE" in outcome.out
    assert "links into the division" in outcome.out


def test_help_does_not_import_the_solver_stack():
    script = "import sys; from nems_ethanol.cli.main import main; main(['--help']); print(*sys.modules)"
    imported = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout
    assert "Usage" in imported
    assert not {"pyomo", "highspy", "numpy", "pandas", "xarray", "scipy"} & set(imported.split())


def test_a_run_imports_none_of_the_slow_libraries_that_it_can_do_without(tmp_path):
    """dask is hidden, since xarray may import it, and it would import SciPy."""
    script = (
        "import sys; from importlib.machinery import PathFinder; find = PathFinder.find_spec; "
        "PathFinder.find_spec = lambda name, *rest: None if name == 'dask' else find(name, *rest); "
        "from nems_ethanol.cli.main import main; assert main() == 0; print(*sys.modules)"
    )
    words = [sys.executable, "-c", script, "run", *SHORT, "--out", tmp_path / "run"]
    imported = set(subprocess.run(words, capture_output=True, text=True, check=True).stdout.split())
    assert "highspy" in imported
    assert not {"scipy", "dask", "distributed", "pyomo.environ", "openpyxl", "plotly"} & imported
