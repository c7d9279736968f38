"""Named plants shape their state's curve, and share its results. By hand, and by counting."""

import numpy as np
import pytest
from low_carbon_case import CAPTURE, NO_45Z
from markets import failed_checks
from numpy.testing import assert_allclose
from pytest import approx
from state_case import BY_STATE, IOWA, NEBRASKA, state_case

from nems_ethanol import project, result_tables

DIFFERENCES = {
    "plant_differences": [
        "$technology,size_elasticity,typical_mgal,known_spread_usd_per_gal,typical_kg_per_gal",
        *(f"{name},0.5,200,0.15,1" for name in ("cheap_mill", "dear_mill", "cellulosic")),
    ]
}
# 0.2 of it is left unknown. Large costs 0.3 x (1/2 - 1) less than Small, which is typical.
SPREAD = {"plant_costs.cheap_mill.cost_spread_usd_per_gal": 0.25}


def cleared(*arguments, **tables):
    results = project(state_case(*arguments, **tables))
    assert failed_checks(results) == []
    return results, result_tables(results)["plants"].set_index("plant")


def test_the_curve_and_each_plants_output_are_those_of_a_million_small_plants(tmp_path):
    results, plants = cleared(tmp_path, SPREAD, **DIFFERENCES)
    is_large = np.arange(1_000_000) < 800_000
    unknown = np.concatenate(
        [-0.2 * np.log((np.arange(count) + 0.5) / count) for count in (800_000, 200_000)]
    )
    costs = 0.3 - 0.15 * is_large + unknown - 0.2
    order = costs.argsort()
    steps = result_tables(results)["supply_curves"].query(f"division == {IOWA}")
    ends = (1000 * steps["quantity_mgal"].cumsum()).round().astype(int).tolist()
    drawn = [each.mean() for each in np.split(costs[order], ends[:-1])]
    assert_allclose(steps["operating_cost"][:-1], drawn[:-1], atol=2e-4)
    assert steps["operating_cost"] @ steps["quantity_mgal"] == approx(800 * 0.15 + 200 * 0.3)

    running = order[: round(1000 * steps["production_mgal"].sum())]
    assert 0.5 < len(running) / len(order) < 0.95
    expected = np.array([is_large[running].sum(), (~is_large[running]).sum()]) / 1000
    assert_allclose(plants["production_mgal"][["Large", "Small"]], expected, rtol=1e-3)
    margins = plants["margin"]
    assert margins["Large"] - margins["Small"] == approx(0.15)
    state = results.sel(year=2030, division="Iowa")
    # Corn net of feed is 1.20, energy 0.10 and 45Z 0.10.
    assert margins["Small"] == approx(float(state.plant_gate_price) - 1.2 - 0.1 + 0.1 - 0.3)
    assert 0.8 * margins["Large"] + 0.2 * margins["Small"] == approx(float(state.plant_margin))


def test_with_nothing_unknown_the_cheaper_plant_runs_first(tmp_path):
    _, plants = cleared(tmp_path, {"plants.capacity_mgal.West": 300}, **DIFFERENCES)
    # Demand is 1,200, and Small is the dearest.
    assert plants["production_mgal"].to_dict() == approx({"Large": 800, "Small": 100, "West": 300})


def test_reported_emissions_move_intensity_and_45z(tmp_path):
    header, *rows = BY_STATE["plants"]
    listed = [
        f"{header},emissions_kg_per_gal",
        *map(",".join, zip(rows, ("1", "1.375", "0.625"), strict=True)),
    ]
    results, plants = cleared(tmp_path, plants=listed, **DIFFERENCES)
    # 0.375 kg a gallon is 5 a MMBtu. Without land use, West's score is 40, and Iowa's 46.
    assert plants["intensity_kg_per_mmbtu"].to_dict() == approx({"Large": 60, "Small": 65, "West": 55})
    assert plants["credit_45z"]["West"] == approx(0.2)
    assert results.intensity_kg_per_mmbtu.sel(division="Iowa").item() == approx(61)

    changes = {"plant_scores.cheap_mill.spread_kg_per_mmbtu": 4}
    results, plants = cleared(tmp_path, changes, plants=listed, **DIFFERENCES)
    assert plants["credit_45z"]["Large"] > plants["credit_45z"]["Small"] + 0.03
    assert plants["credit_45z"] @ plants["production_mgal"] == approx(float(results.ethanol_45z_musd.sum()))


@pytest.mark.parametrize(
    ("joined", "small"),
    [(["Small,well,1"], 200), (["Small,well,0", "Large,well,1"], 0), (["Small,other,1"], 100)],
)
def test_capture_goes_first_to_the_plants_that_have_joined(tmp_path, joined, small):
    sites = [CAPTURE["capture_sites"][0], CAPTURE["capture_sites"][1].replace("2,", "Iowa,", 1)]
    tables = CAPTURE | {"capture_sites": sites, "plant_capture": ["plant,storage,operating", *joined]}
    _, plants = cleared(
        tmp_path, NO_45Z | {"capture_sites.lead_years": 0, "plants.capacity_mgal.West": 0}, **tables
    )
    assert plants["captured_mgal"].to_dict() == approx({"Large": 500 - small, "Small": small, "West": 0})
    # A captured gallon has 3 kg, each tonne of which earns 85 and costs 30.
    gap = plants["margin"]["Small"] - plants["margin"]["Large"]
    assert gap == approx(0.165 * (small / 200 - (500 - small) / 800))


def test_what_the_run_builds_has_a_row_of_its_own(tmp_path):
    changes = {"growth_limits.Nebraska.corn.growth_mgal": 150, "plants.capacity_mgal.Large": 100}
    _, plants = cleared(tmp_path, changes)
    built = plants.loc["Unlisted dear_mill plants, Nebraska"]
    assert (built["division"], built["capacity_mgal"], built["production_mgal"]) == approx(
        (NEBRASKA, 150, 150)
    )
    assert list(plants.reset_index())[:7] == [
        "plant",
        "year",
        "division",
        "capacity_mgal",
        "production_mgal",
        "margin",
        "credit_45z",
    ]
    assert set(plants["basis"]) == {"estimate from public facts"}


def test_a_credit_for_a_blend_is_the_treasurys_and_reaches_that_states_drivers(tmp_path):
    base = project(state_case(tmp_path))
    credited, _ = cleared(tmp_path, blend_credits=["$division,blend,usd_per_gal", "Iowa,E10,0.05"])
    for name, sign in (("treasury_cost_musd", 1), ("blend_credits_musd", 1), ("consumer_fuel_bill_musd", -1)):
        assert (credited[name] - base[name]).values[0] == approx([0, sign * 0.05 * 1500, 0], abs=1e-6)
