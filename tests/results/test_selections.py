"""Picking divisions by name, and handing back a part of a run."""

import pickle

import pandas as pd
import pytest
import xarray as xr
from markets import case, projected
from releases import RELEASES

import nems_ethanol as api

STORED = RELEASES["1.1"]


@pytest.fixture(params=["projected", "read"])
def results(request):
    fresh = request.param == "projected"
    return projected(case(last_year=2026)) if fresh else api.read_results(STORED / "short-run")


def test_divisions_are_picked_by_name(results):
    price, made = results["delivered_price"], results["production_mgal"]
    xr.testing.assert_identical(results.sel(division="Pacific"), results.sel(division=9))
    derived = (
        *(price, price.isel(year=0), price - results.plant_gate_price, price.copy(), price[:, 5:]),
        *(
            price * made.sel(division=[1, 8, 9]),
            price.sortby("division", ascending=False),
            price.mean("year"),
        ),
        *(price.where(made > 0), xr.concat([price[:, :4], price[:, 4:]], "division")),
    )
    for array in derived:
        xr.testing.assert_identical(array.sel(division=["pacific", 8]), array.sel(division=[9, 8]))
        xr.testing.assert_identical(array.sel(division="Mountain"), array.sel(division=8))
    assert price.sel(division=slice("Mountain", None)).division.values.tolist() == [8, 9]
    assert price.sel(division=results["division_name"][:2]).values.tolist() == price[:, :2].values.tolist()
    assert price.drop_sel(division="Pacific").division.values.tolist() == [1, 2, 3, 4, 5, 6, 7, 8]
    assert price.loc[:, "Middle Atlantic"].division == 2


def test_an_ensemble_takes_names():
    assert api.read_ensemble(STORED / "ensemble").results.sel(division="Mountain").division == 8


def test_a_name_is_that_of_the_runs_own_case(own_case, results):
    names = own_case / "divisions.csv"
    names.write_text(names.read_text().replace("Pacific", "West Coast"))
    own = api.project(api.load_case(own_case, overrides={"last_year": 2024}))
    assert own.sel(division="West Coast").division == results.sel(division="Pacific").division == 9
    with pytest.raises(KeyError):
        own.sel(division="Pacific")


def test_a_wrong_name_is_refused_with_those_that_are_left(results):
    west = results["delivered_price"].sel(division=[8, 9])
    with pytest.raises(KeyError) as refusal:
        west.sel(division="New England")
    assert "no division 'New England'. Use a number, or one of: Mountain, Pacific." in str(
        refusal.value.__cause__
    )
    for wrong in (["Pacific", "Iowa"], slice("Iowa", None)):
        with pytest.raises(KeyError, match="division"):
            west.sel(division=wrong)


def test_results_mix_with_plain_datasets(results):
    pickled = pickle.dumps(results)
    assert b"nems_ethanol" not in pickled
    plain, names = pickle.loads(pickled), ["production_mgal", "rin_price"]
    xr.testing.assert_identical(results, plain)
    assert (results[names] - plain[names].sel(division=[2, 3])).division.values.tolist() == [2, 3]
    xr.testing.assert_equal(xr.merge([results[names[:1]], plain[names[1:]]]), plain[names])
    halves = [results.production_mgal[:, :4], plain.production_mgal[:, 4:]]
    xr.testing.assert_identical(xr.concat(halves, "division"), plain.production_mgal)
    xr.testing.assert_identical(*(each[names].reindex(division=[9, 10]) for each in (results, plain)))
    pd.testing.assert_frame_equal(results[names].to_dataframe(), plain[names].to_dataframe())
    # What the manual gives for a dataset that takes numbers alone.
    by_name = plain.production_mgal.swap_dims(division="division_name").sel(division_name="Pacific")
    assert by_name.values.tolist() == plain.production_mgal[:, 8].values.tolist()


def test_a_series_by_division_is_an_ordinary_one(results):
    made = results["production_mgal"].isel(year=0).to_series()
    made.loc["Total"] = made.sum()
    assert made.index.tolist() == [*range(1, 10), "Total"] and made["Total"] == pytest.approx(made.sum() / 2)
    assert made.get("Iowa") is None


USES = {
    "compare": lambda part, folder: api.compare({"a": part, "b": part}),
    "write_results": api.write_results,
    "charts": lambda part, folder: api.charts(part),
    "plant_prices": lambda part, folder: api.plant_prices(part, 4),
    "iamc": lambda part, folder: api.export_results(part, folder, "iamc"),
    "lp": lambda part, folder: api.export_results(part, folder, "lp"),
}
PARTS = {
    "a gap": (lambda run: run.sel(year=[2024, 2026]), r"skip or repeat.*slice\(2024, 2026\)"),
    "a year twice": (lambda run: run.sel(year=[2025, 2025]), "skip or repeat"),
    "no year": (lambda run: run.sel(year=slice(2040, None)), "no year"),
    "no axis of years": (lambda run: run.sel(year=2025), "whole"),
    "two divisions": (lambda run: run.sel(division=[3, 4]), "lacks divisions"),
    "two technologies": (lambda run: run.isel(technology=[0, 1]), "lacks labels of technology"),
    "one variable": (lambda run: run[["production_mgal"]], "whole"),
    "an array": (lambda run: run["production_mgal"], "not a run"),
    "no attributes": (lambda run: run.drop_attrs(), "not a run|not that of a run|lacks attributes"),
    "transposed": (lambda run: run.transpose(..., "year"), "transposed"),
}


@pytest.mark.parametrize("part", PARTS)
def test_a_part_that_cannot_be_used_is_refused_clearly(part, tmp_path):
    cut, words = PARTS[part]
    results = cut(projected(case(last_year=2026)))
    for use in USES.values():
        with pytest.raises(api.InputError, match=words):
            use(results, tmp_path / "out")
    assert not list(tmp_path.iterdir())


def test_an_ensemble_with_a_year_twice_gives_no_plant_prices():
    draws = api.read_ensemble(STORED / "ensemble").results
    with pytest.raises(api.InputError, match="skip or repeat"):
        api.plant_prices(draws.sel(year=[2024, 2024]), 4)


def test_a_span_of_years_compares_as_that_window_in_any_order():
    runs = {
        "base": projected(case(last_year=2026)),
        "none": projected(case("reference", "no-rfs", last_year=2026)),
    }
    window = api.compare(runs, years=(2025, 2026)).tables()["differences"]
    backwards = {
        name: run.sel(year=[2026, 2025], division=list(range(9, 0, -1))) for name, run in runs.items()
    }
    pd.testing.assert_frame_equal(api.compare(backwards).tables()["differences"], window)
    assert window.difference.abs().max() > 1


def test_tables_take_any_years_and_divisions():
    whole = projected(case(last_year=2026))
    expected = api.result_tables(whole)["prices"].query("year != 2025 and division == 4")
    found = api.result_tables(whole.sel(year=[2024, 2026], division=[4]))["prices"]
    pd.testing.assert_frame_equal(found, expected.reset_index(drop=True))
