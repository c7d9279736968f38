"""Foreign markets, and who earns the blender credit. test_by_hand.py has the small case's prices."""

import pyomo.environ as pyo
import pytest
from markets import assert_equilibrium, case, changed, run, without_carbon
from numpy.testing import assert_allclose
from small_case import write_small_case

from nems_ethanol import load_case, project, read_results, result_tables, write_results

HEADER = "$direction,market,division,step,quantity_mgal,usd_per_gal,tariff_usd_per_gal,elasticity"


def small(tmp_path, changes=None, **tables):
    return project(load_case(write_small_case(tmp_path, **tables), overrides=changes))


@pytest.mark.parametrize("elasticity", [0.5, 2])
@pytest.mark.parametrize("tariff", [0, 0.1, 0.5])
def test_trade_follows_its_curves(tmp_path, elasticity, tariff):
    # The dear mill holds the Coast at 1.82. An export forgoes a credit of 0.10, and an import earns that
    # less a carbon tax of 0.06.
    rows = [
        f"export,Canada,1,1,200,1.92,{tariff},{elasticity}",
        f"import,,1,1,100,1.86,{tariff},{elasticity}",
    ]
    results = small(tmp_path, trade=[HEADER, *rows])
    trade = result_tables(results)["trade"].set_index("market").loc[["canada", "world"]]
    expected = [200 * (1 + tariff / 1.92) ** -elasticity, 100 * (1 - tariff / 1.86) ** elasticity]
    assert_allclose(trade.traded_mgal, expected, rtol=0.02 * elasticity)
    assert_allclose(trade.border_price, [1.92, 1.86 - tariff])
    assert results["import_cost_musd"].sum().item() == pytest.approx(
        trade.traded_mgal["world"] * (1.86 - tariff)
    )
    assert_equilibrium(results, 2_040)


def test_a_row_with_no_elasticity_in_some_years_is_a_plain_step_in_those(tmp_path):
    results = small(tmp_path, {"last_year": 2031, "trade.export.2031.elasticity": 1})
    assert_allclose(results["exports_mgal"].sum("division"), [200, 200 * 2.5 / 1.97], rtol=0.02)
    assert results["export_revenue_musd"][0].sum().item() == pytest.approx(200 * 1.92)


def test_a_tariff_on_exports_pays_nothing_to_the_treasury(tmp_path):
    before, after = (small(tmp_path, {"trade.export.tariff_usd_per_gal": tariff}) for tariff in (0, 0.5))
    for account in ("treasury_cost_musd", "export_revenue_musd"):
        assert_allclose(after[account], before[account])


def test_markets_are_stored_with_a_run(tmp_path):
    write_results(project(case(last_year=2024)), tmp_path / "run")
    trade = result_tables(read_results(tmp_path / "run"))["trade"].query("direction == 'export'")
    gateways = {"canada": [3, 4]} | {name: [7] for name in ("brazil", "europe", "india", "world")}
    assert trade.groupby("market").division.unique().map(list).to_dict() == gateways


def test_a_users_constraint_on_all_exports_holds_every_market():
    def cap(model, year):
        model.cap = pyo.Constraint(expr=sum(model.exports.values()) <= 1_000)
        model.none = pyo.Constraint(expr=model.exports[7, 1] + model.exports[3, "canada_1"] <= 0)

    results = project(case(last_year=2024), customise=cap)
    assert results["exports_mgal"].sum().item() == pytest.approx(1_000)
    assert results["exports_mgal"].sel(division=3).item() == 0


def test_a_divisions_blender_credit_is_earned_on_what_it_blends(tmp_path):
    before, after = (small(tmp_path, {"credits.1.blender_usd_per_gal+": more}) for more in (0, 0.3))
    assert_allclose(after["treasury_cost_musd"] - before["treasury_cost_musd"], [[1_000 * 0.3, 0]], atol=1e-9)
    assert_allclose(
        after["consumer_fuel_bill_musd"] - before["consumer_fuel_bill_musd"], [[-1_000 * 0.3, 0]], atol=1e-9
    )
    assert_allclose(after["market_price"].sel(division=2), 1.67 + 0.1)
    assert_equilibrium(after, 2_040)


def test_pacifics_blender_credit_costs_its_rate_times_its_use():
    credits = {"credits.9.blender_usd_per_gal": 0.45, "biomass_diesel_credit.usd_per_gal": 0}
    results = project(changed(without_carbon(case(last_year=2024)), credits))
    # Pacific burns 13.3% of the nation's 137,833 million gallons of gasoline, about 10.4% of it ethanol.
    assert results["treasury_cost_musd"].sum().item() == pytest.approx(
        0.45 * 0.133 * 137_833 * 0.104, rel=0.02
    )
    assert results["treasury_cost_musd"].drop_sel(division=9).max() == 0


def test_a_nationwide_blender_credit_is_entered_where_ethanol_is_blended():
    results = run("reference", "blender-credit").sel(year=2030)
    credit = 0.45 / case().price_level[2030 - 2024]
    cost = results["treasury_cost_musd"] - results["capture_45q_musd"]
    assert_allclose(cost, credit * results["consumption_mgal"], atol=1e-6)
    assert_allclose(results["market_price"] - results["plant_gate_price"], credit)


def test_the_pool_price_is_that_of_a_gallon_of_the_blends(tmp_path):
    results = small(tmp_path, {"mandates.volume_mgal": 0})
    assert results["gasoline_pool_price"].sel(division=1).item() == pytest.approx(0.9 * 2.72 + 0.1 * 1.82)
