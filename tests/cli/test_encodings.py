"""Names that a stream, or even UTF-8, cannot hold."""

import io
import json
import os
import shutil
import sys
import tomllib
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr

from nems_ethanol.cli.main import main
from nems_ethanol.cli.printing import print_table
from nems_ethanol.files.netcdf import read_netcdf, write_netcdf
from nems_ethanol.files.shipped import INPUTS
from nems_ethanol.files.spreadsheet import write_csv


@pytest.fixture
def through(monkeypatch, tmp_path):
    """Call with strict streams of an encoding. Gives the result, and what each stream received."""
    monkeypatch.chdir(tmp_path)

    def call(encoding, function, *arguments):
        streams = [io.TextIOWrapper(io.BytesIO(), encoding, write_through=True) for _ in range(2)]
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", streams[0])
            patch.setattr(sys, "stderr", streams[1])
            result = function(*arguments)
        assert [stream.errors for stream in streams] == ["strict"] * 2
        return result, *(stream.buffer.getvalue().decode(encoding) for stream in streams)

    return call


@pytest.mark.parametrize(
    ("encoding", "shown"), [("cp1252", r"é-CO\u2082"), ("ascii", r"\xe9-CO\u2082"), ("utf-8", "é-CO₂")]
)
def test_only_what_a_stream_cannot_hold_is_escaped(through, encoding, shown):
    status, out, _ = through(encoding, main, ["init", "é-CO₂", "--from", "nems2006"])
    assert status == 0 and shown in out
    status, out, err = through(encoding, main, ["export", "é-CO₂", "--format=lp", "--out=x", "--json"])
    assert status == 2 and shown in err
    assert json.loads(out)["problems"][0]["file"] == "é-CO₂"


def test_a_usage_error_is_escaped(through):
    status, _, err = through("cp1252", main, ["CO₂"])
    assert status == 2 and r"CO\u2082" in err


def test_columns_stay_aligned(through):
    _, out, _ = through("cp1252", print_table, "Title", ["CO₂", "t"], [["CO₂ kept", 1], ["lost", 22]])
    assert r"CO\u2082 kept" in out
    assert len({len(line) for line in out.splitlines()[1:]}) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="Other systems refuse such a name.")
def test_an_undecodable_name_is_escaped_in_files_too(through):
    name, shown = os.fsdecode(b"caf\xe9"), r"caf\udce9"
    shutil.copy(INPUTS / "plants/tequila.toml", f"{name}.toml")
    words = ["plant", "allocate", f"{name}.toml", "--set", f"description={name}", "--out", name]
    status, out, _ = through("utf-8", main, words)
    assert status == 0 and shown in out
    assert shown in Path(name, "report.html").read_text(encoding="utf-8")
    assert tomllib.loads(Path(name, "plant.toml").read_text(encoding="utf-8"))["description"] == "caf?"

    write_netcdf(xr.Dataset(attrs={"title": name}), Path(name, "run.nc"))
    assert read_netcdf(Path(name, "run.nc")).attrs["title"] == shown
    write_csv(pd.DataFrame({"scenario": [name]}, dtype=object), Path("table.csv"))
    assert Path("table.csv").read_text(encoding="utf-8").split() == ["scenario", shown]
