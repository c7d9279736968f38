"""The small case's prices, accounts and emissions, each worked by hand.

A gallon emits 11 kg as blendstock, 4.5 kg as corn ethanol, 1.5 kg as cellulosic and 3 kg as an import. At $20
a tonne those pay 22, 9, 3 and 6 cents.

              cost                            credits less carbon tax               bid
cheap mill    1.60 - 0.40 + 0.10 + 0.3 = 1.6  0.1 + 0.02 + 0.1 (45Z) - 0.09 = 0.13  1.47
dear mill     1.60 - 0.40 + 0.10 + 0.5 = 1.8  the same                              1.67
cellulosic    1.00 - 0.10 + 2.0 = 2.9         0.1 + 0.5 + 0.6 (45Z) - 0.03 = 1.17   1.73
imports       1.5                             0.1 - 0.2 (tariff) - 0.06 = -0.16     1.66

Every blend with ethanol is cheaper than E0 for its energy, so the Coast burns 10,000 million gallons of E10.
The Belt burns 5% of its energy as E50, which is 105 x 0.121 / 0.105 = 121 million gallons, and 1,995 of E10.
"""

import pytest
from markets import assert_equilibrium, changed, step_prices
from numpy.testing import assert_allclose
from small_case import write_small_case

from nems_ethanol import load_case, project, result_tables

COAST_SHARE, BELT_SHARE = 10_000 / 12_100, 2_100 / 12_100
BUYOUTS = 40 * 0.4 + 10 * 1
PREMIUMS = 40 * 1
MEAN_KG = (1_320 * 4.5 + 40 * 1.5 + 100 * 3) / (1_360 + 100)

# For the Coast, and then the Belt.
EXPECTED = {
    "consumption_mgal": (1_000, 199.5 + 60.5),
    "imports_mgal": (100, 0),
    "exports_mgal": (200, 0),
    "production_mgal": (0, 1_000 + 320 + 40),
    # The dear mill has room, so it sets the price. Rail is full, so the Coast pays for the ship.
    "delivered_price": (1.67 + 0.15, 1.67 + 0.03),
    "blendstock_cost_musd": (9_000 * 2.5, 1_856 * 2.5),
    "production_cost_musd": (0, 1_000 * 1.6 + 320 * 1.8 + 40 * 2.9),
    "freight_cost_musd": (600 * 0.1 + 500 * 0.15, 260 * 0.03),
    "import_cost_musd": (100 * 1.5, 0),
    "buyout_cost_musd": (BUYOUTS * COAST_SHARE, BUYOUTS * BELT_SHARE),
    "producer_surplus_musd": (0, 1_000 * (1.67 - 1.47) + 40 * (1.67 + 1 - 1.73)),
    "trade_rent_musd": (600 * (0.15 - 0.1) + 100 * (1.82 - 1.66), 0),
    "consumer_fuel_bill_musd": (
        9_000 * 2.72 + 1_000 * 1.82 + (BUYOUTS + PREMIUMS) * COAST_SHARE,
        1_856 * 2.72 + 260 * 1.70 + (BUYOUTS + PREMIUMS) * BELT_SHARE,
    ),
    # An exported gallon earns no blender credit, and its tariff is paid abroad.
    "export_revenue_musd": (200 * (1.82 + 0.1), 0),
    # The blender credit on what is used, and then the other credits and taxes.
    "treasury_cost_musd": (
        1_000 * 0.1 - 100 * (0.2 + 0.06) - 9_000 * 0.22,
        260 * 0.1 + 1_320 * 0.03 + 40 * 1.07 - 1_856 * 0.22,
    ),
    "driver_inconvenience_musd": (0, 121 * 0.1),
    "gasoline_displaced_mgal": (10_000 * 0.121 / 0.125 - 9_000, 2_100 * 0.121 / 0.125 - 1_856),
    "emissions_mt": ((9_000 * 11 + 1_000 * MEAN_KG) / 1_000, (1_856 * 11 + 260 * MEAN_KG) / 1_000),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_small_case(tmp_path_factory.mktemp("small"))


@pytest.fixture(scope="module")
def year(folder):
    return project(load_case(folder))


@pytest.mark.parametrize("name", EXPECTED)
def test_each_figure_by_division(year, name):
    assert_allclose(year[name].sel(year=2030), EXPECTED[name], atol=1e-6)


def test_the_bids_and_the_mandates(year):
    tables = result_tables(year)
    assert_allclose(tables["supply_curves"].price, [1.47, 1.67, 1.73])
    policy = tables["policy"].set_index("instrument")[["limit_mgal", "volume_mgal", "buyout_mgal", "price"]]
    assert_allclose(policy.loc["rfs_total"], [1_300, 1_260, 40, 0.4])
    assert_allclose(policy.loc["rfs_cellulosic"], [50, 40, 10, 1])
    assert_equilibrium(year, 2_040)


@pytest.mark.parametrize(("tariff", "exported"), [(0.57, 200), (0.59, 0)])
def test_exports_stop_once_the_tariff_takes_their_margin(folder, tariff, exported):
    # Buyers pay 2.50 for a gallon that costs 1.82 and forgoes a credit of 0.10.
    results = project(load_case(folder, overrides={"trade.export.tariff_usd_per_gal": tariff}))
    assert results["exports_mgal"].sum() == pytest.approx(exported)


@pytest.mark.parametrize(("foreign_price", "imported"), [(1.65, 100), (1.67, 0)])
def test_imports_stop_once_their_tariff_and_carbon_tax_take_their_margin(folder, foreign_price, imported):
    results = project(load_case(folder, overrides={"trade.import.usd_per_gal": foreign_price}))
    assert results["imports_mgal"].sum() == pytest.approx(imported)


@pytest.mark.parametrize(("build_rate", "corn_price"), [(10_000, 4.44), (500, 4.20), (0, 4.12)])
def test_only_the_plants_that_the_nation_can_build_bid_up_corn(folder, build_rate, corn_price):
    # Standing mills use 800 million bushels, 300 above the baseline. Each division may add 1,000 million
    # gallons, which is 800 million bushels in all; a build rate of 500 million gallons allows 200 of them.
    changes = {
        "corn_market.response_percent": 10,
        "growth_limits.corn.growth_mgal": 1_000,
        "corn_limits.build_rate_mgal": build_rate,
    }
    new = step_prices(project(load_case(folder, overrides=changes)), 2030, 2, "dear_mill").iloc[-1]
    assert (new.capital_cost, new.feedstock_cost) == pytest.approx((2 / 10, corn_price / 2.5))


def test_idle_plants_close_oldest_first(folder):
    # The dear mills make 320 of their 1,000. Half of the idle 680 close in 2031, all from the 600 of 2020.
    # That leaves 260 of that vintage to reach their service life in 2032, and the 400 of 2029.
    changes = {
        "plant_dynamics.dear_mill.2031.idle_retirement_share": 0.5,
        "plant_dynamics.dear_mill.service_life_years": 12,
    }
    results = project(changed(load_case(folder, overrides={"last_year": 2032}), changes))
    mills = results.sel(division=2, technology="dear_mill")
    assert_allclose(mills["retired_mgal"], [0, 340, 260])
    assert_allclose(mills["capacity_mgal"], [1_000, 660, 400])
