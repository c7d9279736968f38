"""Run by `make test-wheel` and `make test-lowest`: the installed program works in a user's environment.

Each command is a process of its own, since what a library does on import depends on what came before it.
"""

import os
import re
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr
from serving import answer_to, served

PROGRAM = Path(sys.executable).with_name("nems-ethanol")
STORED = Path(__file__).parents[1] / "stored/format-1"
HAS_EXTRA = find_spec("dask") is not None
DESIGN = """
method = "{method}"
inputs.corn = {{ table = "corn_market", column = "usd_per_bu", scale = {spread} }}
inputs.gas = {{ table = "energy_prices", scale = {spread} }}
"""
SPREAD = '{ distribution = "uniform", minimum = 0.8, maximum = 1.2 }'


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def attempt(*words, program=PROGRAM):
    return subprocess.run([program, *map(str, words)], capture_output=True, text=True)


def succeed(*words, program=PROGRAM):
    finished = attempt(*words, program=program)
    assert finished.returncode == 0, finished.stderr
    # A library's warning names its class. The program's own, about inputs, do not.
    assert not re.search(r"\wWarning:", finished.stderr), finished.stderr


def test_dask_is_there_only_if_it_was_asked_for():
    assert ("ensemble" in os.environ["EXTRAS"]) == HAS_EXTRA


def test_reference_has_the_figures_of_the_developers_environment():
    succeed("run", "--out", "here")
    succeed("run", "--out", "there", program=os.environ["NEMS_ETHANOL"])
    here, there = (xr.load_dataset(f"{folder}/results.nc") for folder in ("here", "there"))
    xr.testing.assert_allclose(here, there, rtol=1e-9, atol=1e-6)
    tables = sorted(path.name for path in Path("there").glob("*.csv"))
    assert "prices.csv" in tables
    for name in tables:
        here, there = (pd.read_csv(f"{folder}/{name}") for folder in ("here", "there"))
        pd.testing.assert_frame_equal(here, there, rtol=1e-9, atol=1e-6, obj=name)


@pytest.mark.parametrize("engine", ["matrix", "pyomo"])
def test_a_run_gives_the_stored_prices(engine):
    succeed("run", STORED / "cases/reference", "--set", "last_year=2026", "--engine", engine, "--out", "run")
    then = xr.load_dataset(STORED / "runs/reference.nc").sel(year=slice(None, 2026))
    now = xr.load_dataset("run/results.nc")
    xr.testing.assert_allclose(now.delivered_price, then.delivered_price, atol=1e-6)


def test_cases_comparisons_and_exports():
    succeed("list")
    succeed("init", "mine")
    succeed("check", "mine")
    succeed("run", "mine", "--scenario", "tea-cellulosic", "--out", "run")
    succeed("compare", STORED / "short-run", "run", "--out", "comparison")
    for kind in ("iamc", "xlsx", "nems", "lp"):
        succeed("export", STORED / "short-run", "--format", kind, "--out", f"export.{kind}")


def test_the_page_is_served_or_names_the_extra_that_it_needs():
    if "serve" in os.environ["EXTRAS"]:
        with served("nems2006", [PROGRAM]) as (address, _):
            assert b"Baseline" in answer_to(address, "?carbon=20")
    else:
        refused = attempt("serve")
        assert refused.returncode == 2 and "[serve]" in refused.stderr


def test_an_import_is_a_scenario():
    months = (f"2024-{month:02}-01,4.0\n" for month in range(1, 13))
    Path("yields.csv").write_text("observation_date,GS10\n" + "".join(months))
    succeed("import", "yields.csv", "--out", "imported")
    succeed("check", "--scenario", "imported/scenario.toml")


@pytest.mark.parametrize(
    ("method", "draws", "workers"), [("latin_hypercube", 100, 2), ("sobol", 32, 1), ("morris", 12, 1)]
)
def test_ensembles_rank_corn_first_or_name_the_extra_that_they_need(method, draws, workers):
    Path("design.toml").write_text(DESIGN.format(method=method, spread=SPREAD))
    words = "ensemble", "--design", "design.toml", "--draws", draws, "--set", "last_year=2024"
    words += "--workers", workers, "--out", "ensemble"
    if HAS_EXTRA or method == "latin_hypercube":
        succeed(*words)
        drivers = pd.read_csv("ensemble/drivers.csv").query("variable == 'plant_gate_price' and rank == 1")
        assert drivers.input.item() == "corn"
    else:
        refused = attempt(*words)
        assert refused.returncode != 0 and "[ensemble]" in refused.stderr
        assert "Traceback" not in refused.stderr


@pytest.mark.parametrize(
    "words",
    [
        "trace --range 0.8:1.2 --steps 5",
        "sweep --vary corn_market.usd_per_bu*=0.8:1.2:3 --set last_year=2026",
        "plant breakeven dry-mill --draws 100",
        "plant risk hydrolysis --draws 100",
        "plant size synthetic-map --technology ethanol",
        "plant netback bagasse-chp",
        "plant allocate tequila",
        "validate",
    ],
)
def test_the_studies_write_their_pages(words):
    succeed(*words.split(), "--out", "study")
    assert list(Path("study").glob("*.html"))
