"""Each export, read back by the tool that it is meant for."""

import highspy
import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr
from markets import INDEX, case, run
from scipy.optimize import linprog

from nems_ethanol import (
    InputError,
    export_results,
    load_case,
    project,
    read_results,
    result_tables,
    write_results,
)

ETHANOL = "Secondary Energy|Liquids|Biomass|Ethanol"
GJ_PER_GALLON = 3.563 / 42 * 1.055056  # EIA's 3.563 MMBtu a barrel.
INDEX_2010 = 89.6185


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("run") / "reference"
    write_results(run(), path)
    return path


def net_of_premiums(curves, links, results):
    """What a mandate pays for a feedstock, and what claims pay for a route."""
    premium = curves.feedstock.map(results["feedstock_premium"].to_series())
    return curves.assign(price=curves.price - premium), links.assign(
        cost=links.cost - links.low_carbon_premium
    )


def least_supply_cost(curves, links, balance):
    """Make and ship each division's cleared net demand, knowing nothing of the model but three tables."""
    divisions = balance.division.to_numpy()[:, None]
    made, sent, received = (
        divisions == each.to_numpy() for each in (curves.division, links.origin, links.destination)
    )
    solved = linprog(
        np.r_[curves.price, links.cost],
        A_eq=np.block([[1.0 * made, -1.0 * sent], [0.0 * made, 1.0 * received]]),
        b_eq=np.r_[
            0 * divisions[:, 0], balance.consumption_mgal + balance.exports_mgal - balance.imports_mgal
        ],
        bounds=[(0, most) for most in (*curves.quantity_mgal, *links.capacity_mgal.fillna(np.inf))],
    )
    assert solved.success
    return solved.fun


@pytest.mark.parametrize(
    "names", [("reference",), ("reference", "blender-credit"), ("reference", "carbon-price")]
)
def test_a_separate_lp_on_the_written_curves_reaches_the_same_supply_cost(names, tmp_path):
    write_results(run(*names), tmp_path / "run")
    tables = [
        pd.read_csv(tmp_path / "run" / f"{name}.csv") for name in ("supply_curves", "shipments", "balance")
    ]
    for year in case(*names).years:
        curves, links, balance = (table[table.year == year] for table in tables)
        curves, links = net_of_premiums(curves, links, run(*names).sel(year=year))
        ours = curves.price @ curves.production_mgal + links.cost @ links.volume_mgal
        assert least_supply_cost(curves, links, balance) == pytest.approx(ours, rel=1e-6), year


@pytest.mark.parametrize("names", [("nems2006",), ("reference", "cellulosic-mandate")])
def test_where_a_national_limit_binds_it_does_so_once_the_limits_price_is_added(names):
    tables = result_tables(run(*names))
    limits = tables["policy"].pivot(index="year", columns="instrument", values="price")
    assert limits.drop(columns="rfs_total").any(axis=None)
    for year in limits.index[limits.corn_build_rate == 0]:
        curves, links, balance = (
            tables[name].query(f"year == {year}") for name in ("supply_curves", "shipments", "balance")
        )
        curves, links = net_of_premiums(curves, links, run(*names).sel(year=year))
        curves = curves.assign(price=curves.price + (curves.feedstock == "corn") * limits.corn_cap[year])
        ours = curves.price @ curves.production_mgal + links.cost @ links.volume_mgal
        assert least_supply_cost(curves, links, balance) == pytest.approx(ours, rel=1e-6), year


def test_the_dataset_reloads_to_equal_results(folder):
    reloaded = read_results(folder)
    xr.testing.assert_identical(reloaded, run())
    assert all("units" in variable.attrs for variable in reloaded.data_vars.values())


def test_the_iamc_file_is_in_exajoules_and_2010_dollars(command, folder, tmp_path):
    outcome = command("export", folder, "--format", "iamc", "--out", tmp_path / "iamc.csv")
    assert outcome.status == 0 and "89.50 MJ" in outcome.out
    rows = pd.read_csv(tmp_path / "iamc.csv").set_index(["Region", "Variable"]).loc["USA|West North Central"]
    volume, price, cell = rows.loc[ETHANOL], rows.loc[f"Price|{ETHANOL}"], run().sel(year=2030, division=4)
    assert (volume.Unit, price.Unit) == ("EJ/yr", "USD_2010/GJ")
    assert volume["2030"] == pytest.approx(cell.production_mgal.item() * 1e6 * GJ_PER_GALLON / 1e9, rel=1e-5)
    in_2010_dollars = cell.plant_gate_price.item() * INDEX_2010 / INDEX[2024]
    assert price["2030"] == pytest.approx(in_2010_dollars / GJ_PER_GALLON, rel=1e-5)


def test_the_nems_file_is_in_1987_dollars_a_barrel_and_thousand_barrels_a_day(folder, tmp_path):
    export_results(run(), tmp_path / "nems.csv", "nems")
    keys = ["feedstock", "division", "year", "step"]
    curves = pd.read_csv(folder / "supply_curves.csv")
    both = pd.read_csv(tmp_path / "nems.csv").merge(curves, on=keys, validate="one_to_one")
    assert len(both) == len(curves)
    np.testing.assert_allclose(both.WPETOH, both.price * 42 * INDEX[1987] / INDEX[2024], rtol=1e-9)
    np.testing.assert_allclose(both.quantity_thousand_bbl_per_day, both.quantity_mgal * 1e6 / 42 / 365 / 1e3)


def test_highs_reads_the_lp_file_and_finds_the_runs_cost_and_prices(tmp_path):
    results = run("reference", "cellulosic-mandate")
    export_results(results, tmp_path / "2035.lp", "lp", year=2035)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(tmp_path / "2035.lp"))
    highs.run()
    year = results.sel(year=2035)
    assert highs.getObjectiveValue() == pytest.approx(year.objective_musd.item(), rel=1e-9)
    duals = dict(zip(highs.getLp().row_names_, highs.getSolution().row_dual, strict=True))
    assert duals["c_e_delivered_balance(9)_"] == pytest.approx(year.delivered_price.sel(division=9).item())
    assert "production(4,dry_mill,3)" in highs.getLp().col_names_


def test_the_workbook_holds_every_table_and_keeps_names_as_text(own_case, tmp_path):
    name = "=1+2"
    divisions = own_case / "divisions.csv"
    divisions.write_text(divisions.read_text().replace("Pacific", name))
    links = own_case / "links.csv"
    links.write_text(links.read_text().replace("barge", name))
    results = project(load_case(own_case, overrides={"last_year": 2025}))
    export_results(results, tmp_path / "run.xlsx", "xlsx")
    cells = [cell for sheet in openpyxl.load_workbook(tmp_path / "run.xlsx") for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value == name} == {"s"}
    sheets = pd.read_excel(tmp_path / "run.xlsx", sheet_name=None)
    for table_name, table in result_tables(results).items():
        pd.testing.assert_frame_equal(sheets[table_name], table, check_dtype=False, check_index_type=False)

    write_results(results, tmp_path / "run")
    assert f"'{name}" in set(pd.read_csv(tmp_path / "run/shipments.csv")["mode"])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--format", "iamx"), "iamc"),
        (("--format", "lp", "--year", "1999"), "2024 to 2050"),
        (("--format", "nems", "--year", "2030"), "every year"),
    ],
)
def test_a_bad_request_writes_nothing(command, folder, tmp_path, options, words):
    outcome = command("export", folder, *options, "--out", tmp_path / "file")
    assert (outcome.status, list(tmp_path.iterdir())) == (2, [])
    assert words in outcome.err


def test_an_export_never_replaces_a_file_of_the_run(folder):
    before = (folder / "prices.csv").read_bytes()
    with pytest.raises(InputError, match="run's own files"):
        export_results(run(), folder / "prices.csv", "nems")
    assert (folder / "prices.csv").read_bytes() == before
