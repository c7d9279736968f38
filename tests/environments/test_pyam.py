"""Run by `make test-pyam`, in an environment that has pyam and not this package."""

import os
import subprocess

import pandas as pd
import pyam
import pytest

ETHANOL = "Secondary Energy|Liquids|Biomass|Ethanol"
GJ_PER_GALLON = 3.563 / 42 * 1.055056  # EIA's 3.563 MMBtu a barrel.


def test_pyam_loads_the_iamc_file_and_its_totals_add_up(tmp_path):
    program, run, export = os.environ["NEMS_ETHANOL"], tmp_path / "run", tmp_path / "iamc.csv"
    subprocess.run([program, "run", "--scenario", "cellulosic-mandate", "--out", run], check=True)
    subprocess.run([program, "export", run, "--format", "iamc", "--out", export], check=True)
    frame = pyam.IamDataFrame(export)
    volume = frame.filter(variable=ETHANOL, region="USA|West North Central", year=2030).data.iloc[0]
    gallons = pd.read_csv(run / "balance.csv").query("year == 2030 and division == 4").production_mgal.item()
    assert (volume.unit, volume.value) == ("EJ/yr", pytest.approx(gallons * GJ_PER_GALLON / 1e3, rel=1e-5))
    assert frame.check_aggregate(ETHANOL) is None
    assert frame.check_aggregate_region(ETHANOL, region="USA") is None
