"""Run by `make test-lowest`: each command works on the lowest declared version of every library."""

import re
import tomllib
from importlib.metadata import version
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr
from markets import COARSE
from packaging.version import Version

from nems_ethanol import read_results

ROOT = Path(__file__).parents[2]
STORED = ROOT / "tests/stored/format-1"
DESIGN = """
method = "{method}"
inputs.corn = {{ table = "corn_market", column = "usd_per_bu", scale = {spread} }}
inputs.gas = {{ table = "energy_prices", scale = {spread} }}
"""
SPREAD = '{ distribution = "uniform", minimum = 0.8, maximum = 1.2 }'


@pytest.fixture
def succeed(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*words):
        outcome = command(*words)
        assert outcome.status == 0, outcome.err

    return run


def test_the_libraries_are_of_their_declared_release():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    for requirement in project["dependencies"] + extras["ensemble"] + extras["geotiff"]:
        name, floor = re.fullmatch(r"(.+)>=(.+)", requirement).groups()
        assert Version(version(name)).release[: len(Version(floor).release)] == Version(floor).release, name


@pytest.mark.parametrize("engine", ["matrix", "pyomo"])
def test_a_run_gives_the_stored_prices(succeed, engine):
    succeed("run", STORED / "cases/reference", "--set", "last_year=2026", "--engine", engine, "--out", "run")
    then = xr.load_dataset(STORED / "runs/reference.nc").sel(year=slice(None, 2026))
    xr.testing.assert_allclose(read_results("run").delivered_price, then.delivered_price, atol=1e-6)


def test_cases_comparisons_exports_and_traces(succeed):
    succeed("list")
    succeed("init", "mine")
    succeed("check", "mine")
    succeed("run", "mine", "--scenario", "tea-cellulosic", "--out", "run")
    succeed("compare", STORED / "short-run", "run", "--out", "comparison")
    for kind in ("iamc", "xlsx", "nems", "lp"):
        succeed("export", STORED / "short-run", "--format", kind, "--out", f"export.{kind}")
    coarse = (f"--set={key}={amount}" for key, amount in COARSE.items())
    succeed("trace", *coarse, "--steps", 5, "--out", "trace")


@pytest.mark.parametrize(("method", "draws"), [("latin_hypercube", 100), ("sobol", 32), ("morris", 12)])
def test_ensembles_rank_corn_first(succeed, method, draws):
    Path("design.toml").write_text(DESIGN.format(method=method, spread=SPREAD))
    options = "--design", "design.toml", "--draws", draws, "--set", "last_year=2024", "--workers", 1
    succeed("ensemble", *options, "--out", "ensemble")
    drivers = pd.read_csv("ensemble/drivers.csv").query("variable == 'plant_gate_price' and rank == 1")
    assert drivers.input.item() == "corn"


@pytest.mark.parametrize(
    "words",
    [
        "plant breakeven dry-mill --draws 100",
        "plant risk hydrolysis --draws 100",
        "plant size synthetic-map --technology ethanol",
        "plant netback bagasse-chp",
        "plant allocate tequila",
        "validate",
    ],
)
def test_the_studies_write_their_pages(succeed, words):
    succeed(*words.split(), "--out", "study")
    assert list(Path("study").glob("*.html"))
