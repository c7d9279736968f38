"""The host folder, cleared again by the example that knows nothing of this package."""

import json
import runpy
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pyomo.environ as pyo
import pytest
from markets import INDEX, case, changed, run
from numpy.testing import assert_allclose
from releases import RELEASES
from small_case import TABLES, write_small_case

from nems_ethanol import InputError, export_results, load_case, project, read_results, write_results

EXAMPLE = Path(__file__).parents[2] / "examples/rebuild_clearing.py"
read_tables, clear = map(runpy.run_path(str(EXAMPLE)).get, ("read_tables", "clear"))


@pytest.fixture
def exported(tmp_path):
    def tables(results, **options):
        export_results(results, tmp_path / "host", "host", **options)
        return read_tables(tmp_path / "host")

    return tables


@pytest.fixture
def small(tmp_path):
    def solved(customise=None, **tables):
        changes = {"corn_pricing": "market", "corn_market.response_percent": 10}
        folder = write_small_case(tmp_path / "case", **tables)
        return project(load_case(folder, overrides=changes), customise=customise)

    return solved


def assert_rebuilt(tables, results, years):
    assert len(years)
    for year in years:
        (steps, places, corn_price), cleared = clear(tables, year), results.sel(year=year)
        expected = cleared["technology_production_mgal"].to_series()
        made = steps.groupby(["division", "technology"]).mgal.sum().reindex(expected.index, fill_value=0)
        assert_allclose(made, expected, rtol=0, atol=1, err_msg=str(year))
        assert_allclose(places.price, cleared["delivered_price"], rtol=0, atol=0.001, err_msg=str(year))
        if "corn_tier" in results.dims:
            assert corn_price == pytest.approx(cleared["corn_price"].item(), abs=0.001)


@pytest.mark.parametrize(
    ("names", "every"),
    [(("reference",), 1), (("nems2006",), 1), (("reference", "cellulosic-mandate"), 4), (("states",), 9)],
)
def test_the_example_matches_the_run(exported, names, every):
    assert_rebuilt(exported(run(*names)), run(*names), case(*names).years[::every])


@pytest.mark.parametrize("release", RELEASES)
def test_the_example_matches_a_run_that_a_release_stored(exported, release):
    results = read_results(RELEASES[release] / "runs/reference.nc")
    assert_rebuilt(exported(results), results, results["year"].values[::6])


@pytest.mark.parametrize(
    ("changes", "limit"),
    [({"corn_limits.cap_mgal": 15_000}, "corn_cap"), ({"kernel_fibre.share_of_host_output": 0.002}, "hosts")],
)
def test_a_limit_that_binds_is_a_row_and_is_not_in_the_costs(exported, changes, limit):
    results = project(changed(case(last_year=2025), changes))
    tables = exported(results)
    assert_rebuilt(tables, results, [2024, 2025])
    lifted = tables["limits"][~tables["limits"].limit.str.contains(limit)]
    steps, places, _ = clear(tables | {"limits": lifted}, 2024)
    more = (steps.mgal - steps.cleared_mgal).groupby(steps.feedstock).sum().max()
    assert more > 5 or (places.price < places.cleared_price - 0.01).all()


@pytest.mark.parametrize(("more", "corn_price"), [(0, 4.012), (100, 4.028), (-100, 3.996)])
def test_the_prices_answer_demand_as_by_hand(exported, small, more, corn_price):
    # The mills use 528 million bushels, and 40 more for each 100 million gallons. The schedule rises by 0.4
    # cents in each 10, from $4 at 500. A gallon takes 0.3 bushels net, and freight is 15 cents or 3.
    tables = exported(small())
    tables["demand"].loc[0, "demand_mgal"] += more
    steps, places, corn = clear(tables, 2030)
    assert (steps.mgal.sum(), corn) == pytest.approx((1_360 + more, corn_price), rel=1e-4)
    gate = 1.67 + 0.3 * (corn_price - 4)
    assert_allclose(places.price, [gate + 0.15, gate + 0.03], atol=1e-4)


def test_the_example_does_not_just_repeat_the_runs_answer(exported):
    tables = exported(run().sel(year=[2030]))
    less, same, more = (clear(tables, 2030, multiple) for multiple in (0.95, 1, 1.05))
    assert (less[1].price + 0.01 < same[1].price).all() and (same[1].price + 0.01 < more[1].price).all()
    assert less[2] + 0.05 < same[2] < more[2] - 0.05
    dearer = tables["curves"].assign(cost=tables["curves"].cost + 0.05)
    assert_allclose(clear(tables | {"curves": dearer}, 2030)[1].price, same[1].price + 0.05, atol=0.01)
    with pytest.raises(ValueError, match="2030 cannot be met"):
        clear(tables, 2030, 3)


def test_the_example_is_short_and_runs_without_the_package(exported, small, tmp_path):
    exported(small())
    source = EXAMPLE.read_text()
    assert len(source.splitlines()) < 100 and "nems_ethanol" not in source
    printed = subprocess.run([sys.executable, EXAMPLE, tmp_path / "host"], capture_output=True, text=True)
    assert printed.stdout.splitlines()[1].split()[:2] == ["2030", "1,360"]


@pytest.mark.parametrize(("dollars", "year"), [(1987, 1987), ("nominal", 2024)])
def test_the_descriptor_fits_the_tables_and_states_their_dollars(exported, tmp_path, dollars, year):
    results, factor = run().sel(year=[2024]), INDEX[year] / INDEX[2024]
    tables = exported(results, dollars=dollars)
    package = json.loads((tmp_path / "host/datapackage.json").read_text())
    assert (package["format_version"], package["dollar_year"]) == (1, dollars)
    for resource in package["resources"]:
        table, schema = tables[resource["name"]], resource["schema"]
        assert list(table) == [field["name"] for field in schema["fields"]]
        assert not table.duplicated(schema["primaryKey"]).any()
        for field in schema["fields"]:
            assert table[field["name"]].dtype.kind in {"integer": "i", "number": "if"}.get(field["type"], "O")
            assert ("unit" in field) == (field["type"] == "number")
            assert field.get("dollar_year") == (dollars if "USD" in field.get("unit", "") else None)
    assert tables["price_index"].set_index("year").price_index[1987] == INDEX[1987]
    _, places, corn_price = clear(tables, 2024)
    assert_allclose(places.price, results["delivered_price"][0] * factor, atol=1e-4)
    assert corn_price == pytest.approx(results["corn_price"].item() * factor, abs=1e-3)


def test_a_run_that_its_folder_would_not_rebuild_is_refused(exported, small, tmp_path):
    def limit(model, year):
        model.rail = pyo.Constraint(expr=model.shipment[2, 1, "rail"] <= 300)

    with pytest.raises(InputError, match=r"would not clear as this run did in 2030.*without `customise`"):
        exported(small(limit))
    assert not (tmp_path / "host").exists()


def test_the_command_keeps_a_users_files_and_text(command, small, tmp_path):
    write_results(small(links=[row.replace("ship", "=1+2") for row in TABLES["links"]]), tmp_path / "run")
    words = "export", tmp_path / "run", "--format", "host", "--out"
    assert command(*words, tmp_path / "host").status == 0
    (tmp_path / "host/notes.txt").write_text("mine")
    assert command(*words, tmp_path / "host", "--json").json["dollar_year"] == 2030
    assert (tmp_path / "host/notes.txt").read_text() == "mine"
    assert "'=1+2" in set(pd.read_csv(tmp_path / "host/links.csv")["mode"])
    for taken in (tmp_path / "run", tmp_path / "case"):
        refused = command(*words, taken)
        assert refused.status == 2 and "left alone" in refused.err
