"""Shortages, limits, trade and the awkward inputs that must still work."""

import pytest
from markets import STEPPED, assert_equilibrium, case, changed, instant, run
from numpy.testing import assert_allclose
from small_case import TABLES, write_small_case

from nems_ethanol import load_case, project, result_tables


def two_years(changes):
    return project(changed(instant(last_year=2025), changes))


@pytest.mark.parametrize(
    ("changes", "division", "cause"),
    [
        ({"links.destination:1.capacity_mgal": 0}, 1, "links into the division are full or shut"),
        ({"corn_limits.cap_mgal": 2000}, 5, "the national corn cap binds"),
        ({"capacity*": 0.1, "corn_limits.build_rate_mgal": 0}, 5, "the national corn build rate binds"),
        ({"capacity*": 0.1, "growth_limits.growth_mgal": 0}, 5, "cellulosic and kernel_fibre growth"),
        ({"corn_market.usd_per_bu": 450}, 5, "idle plants cost more than the shortage penalty"),
        ({"ethanol_requirements.6.minimum_share": 0.2}, 6, "the blend limits"),
    ],
)
def test_a_shortage_has_a_year_a_division_and_a_cause(changes, division, cause):
    table = result_tables(two_years(changes))["shortages"].set_index(["year", "division"])
    assert cause in table.cause[2024, division]
    assert table.unmet_mgal[2024, division] > 1


def test_a_cut_off_division_goes_without_exactly_its_floor():
    results = two_years({"links.2025.destination:1.capacity_mgal": 0})
    demand = case()["gasoline_demand"]["demand_mgal"][1, 0]
    assert_allclose(results["unmet_mgal"].sel(division=1), [0, 0.09 * demand])
    assert results["unmet_mgal"].drop_sel(division=1).max() == 0


def test_a_division_without_plants_gets_the_price_that_a_first_gallon_would_fetch():
    new_england = run().sel(division=1, year=2030)
    assert new_england["capacity_mgal"].sum() == 0
    truck = (0.0938 + 0.0117) * 125.43 / 128.989  # The row of links.csv for 2025, in 2024 dollars.
    assert float(new_england["delivered_price"] - new_england["plant_gate_price"]) == pytest.approx(truck)


def test_a_zero_growth_limit_builds_nothing_and_prices_the_first_gallon():
    changes = {
        "growth_limits.cellulosic.kernel_fibre.growth_mgal": 0,
        "mandates.rfs_cellulosic.volume_mgal+": 100,
    }
    results = two_years(changes | {"mandates.rfs_cellulosic.buyout_usd_per_gal": 4})
    assert results["added_mgal"].sel(technology="cellulosic").max() == 0
    assert_allclose(results["policy_price"].sel(instrument="rfs_cellulosic"), 4)
    allowed = result_tables(two_years({}))["supply_curves"].query(
        "year == 2024 and division == 4 and feedstock == 'cellulosic'"
    )
    first_year = results.sel(year=2024, division=4)
    advanced = float(first_year["policy_price"].sel(instrument="rfs_advanced"))
    worth = float(first_year["plant_gate_price"]) + advanced + 4 - allowed.price.min()
    assert float(first_year["growth_shadow_price"].sel(feedstock="cellulosic")) == pytest.approx(worth)


def test_no_plants_and_no_demand_at_all():
    results = two_years({"capacity": 0, "gasoline_demand": 0, "trade.quantity_mgal": 0})
    assert_equilibrium(results, 0)
    assert results["production_mgal"].max() == 0


def test_exports_earn_no_rin():
    results = run().sel(year=2024)
    assert results["exports_mgal"].sum() > 1000
    counted = results["rins_generated_million"].sel(category="D6") + results["kernel_fibre_mgal"].sum()
    counted -= 23  # EPA's D6 RINs of that year from biodiesel and renewable diesel.
    assert float(counted) == pytest.approx(
        float(
            results["production_mgal"].sum() + results["imports_mgal"].sum() - results["exports_mgal"].sum()
        )
    )


def test_a_tariff_raises_the_price_where_imports_set_it():
    cut_off = {"links.destination:9.origin:3.origin:4.capacity_mgal": 0, "trade.import.quantity_mgal": 5000}
    plain = {"trade.import.elasticity": 0, "trade.import.step:1.usd_per_gal": 2.5}
    for tariff in (0, 0.54):
        results = two_years(cut_off | plain | {"trade.import.tariff_usd_per_gal": tariff}).sel(
            year=2025, division=9
        )
        assert float(results["delivered_price"]) == pytest.approx(2.5 + tariff)


def test_plants_retire_at_the_end_of_their_service_life():
    results = two_years(
        {"plant_dynamics.wet_mill.service_life_years": 2, "plant_dynamics.idle_retirement_share": 0}
    )
    # A tenth of the 11,662.71 million gallons in West North Central, of vintage 2023.
    assert_allclose(results["retired_mgal"].sel(division=4, technology="wet_mill"), [0, 1166.27])


def test_a_share_of_idle_capacity_retires():
    results = run(STEPPED).sum(("division", "technology"))
    idle = results["capacity_mgal"] - results["technology_production_mgal"]
    assert_allclose(results["retired_mgal"][1:], 0.05 * idle[:-1].values, atol=1e-5)


def test_a_case_whose_lists_are_all_empty_clears(tmp_path):
    empty = {name: TABLES[name][:1] for name in ("capacity", "blend_steps", "biomass_floors", "trade")}
    folder = write_small_case(tmp_path, **empty)
    results = project(load_case(folder, overrides={"growth_limits.2.corn.growth_mgal": 5000}))
    assert_equilibrium(results, 0)
    # Every gallon comes from a new dear mill, which bids 1.67 and a tenth of its capital of $2.
    assert_allclose(results["plant_gate_price"].sel(division=2), 1.87)
    assert_allclose(results["added_mgal"].sum(), results["production_mgal"].sum())


def test_editing_one_runs_labels_leaves_the_next_runs_alone():
    first = project(case(last_year=2024))
    first["latitude"].values[:] = 0
    for name in ("year", "latitude", "corn_price"):
        first[name].attrs["note"] = "mine"
    second = project(case(last_year=2024))
    assert second["latitude"].min() > 25
    assert [name for name, each in second.variables.items() if "note" in each.attrs] == []
