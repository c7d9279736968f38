"""The names, tables and scenarios of every release work now."""

import json

import pandas as pd
import pyomo.environ as pyo
import pytest
import xarray as xr
from interface import current_interface
from releases import RELEASES, assert_same_table

import nems_ethanol as api


@pytest.fixture(params=RELEASES)
def stored(request):
    return RELEASES[request.param]


def test_its_arguments_flags_columns_and_variables_are_all_there(stored):
    now = current_interface(stored / "cases/reference")
    for topic, names in json.loads((stored / "interface.json").read_text()).items():
        if topic.startswith(("arguments", "columns")):  # Programs may rely on the order of these.
            assert now[topic][: len(names)] == names, topic
        assert set(names) <= set(now[topic]), topic


@pytest.mark.parametrize("name", ["reference", "backcast"])
def test_its_variables_and_trade_rows_are_in_the_shipped_cases(stored, name):
    def indices(folder):
        def look(model, year):
            found.update((each.name, index) for each in model.component_objects(pyo.Var) for index in each)

        first, found = {"reference": 2024, "backcast": 2005}[name], set()
        api.project(api.load_case(folder, overrides={"last_year": first}), customise=look)
        return found

    assert indices(stored / "cases" / name) <= indices(name)


@pytest.mark.parametrize("read", [api.read_results, lambda run: xr.load_dataset(run / "results.nc")])
def test_its_run_gives_the_tables_and_exports_that_it_gave_then(stored, read, tmp_path):
    results = read(stored / "short-run")
    api.write_results(results, tmp_path / "run")
    api.export_results(results, tmp_path / "run.xlsx", "xlsx")
    sheets = pd.read_excel(tmp_path / "run.xlsx", sheet_name=None)
    for path in (stored / "short-run").glob("*.csv"):
        assert_same_table(pd.read_csv(tmp_path / "run" / path.name), pd.read_csv(path))
        assert_same_table(sheets[path.stem], pd.read_csv(path))
    for kind in ("iamc", "nems"):
        api.export_results(results, tmp_path / "export.csv", kind)
        then = pd.read_csv(stored / f"short-run-exports/{kind}.csv")
        assert_same_table(pd.read_csv(tmp_path / "export.csv"), then)


@pytest.mark.parametrize(
    "path",
    [
        pytest.param(path, id=f"{release}-{path.stem}")
        for release, folder in RELEASES.items()
        for path in sorted(folder.glob("scenarios/*.toml"))
    ],
)
def test_its_scenarios_still_change_the_shipped_reference(path):
    assert api.load_case("reference", path).input_hash() != api.load_case().input_hash()
