"""The small case with prices that rise by 10% a year. Interest is 10% too, so capital costs what it did."""

import pytest
from markets import failed_checks
from numpy.testing import assert_allclose
from small_case import AMPLE_EXPORTS, NESTED, RIN_TABLES, TABLES, built, write_small_case

from nems_ethanol import load_case, project

INDEX = {1987: 50, 2010: 80, 2029: 100, 2030: 110, 2031: 121, 2032: 133.1, 2033: 146.41}
MACRO = [TABLES["macro"][0], *(f"{year},{index},10,10" for year, index in INDEX.items())]


@pytest.fixture
def solved(tmp_path):
    def solve(changes, *settings, **tables):
        folder = write_small_case(tmp_path, *settings, macro=MACRO, **tables)
        results = project(load_case(folder, overrides=changes))
        assert not failed_checks(results)
        return results

    return solve


def test_pumps_reach_a_share_of_the_pools_energy(solved):
    pumps = ["blend,step,share_of_pool,usd_per_gal,dollar_year", "E50,1,0.02,0.05,2029"]
    results = solved({"gasoline_prices": 4, "last_year": 2031}, new_pumps=pumps)
    # E50 has 0.105 MMBtu a gallon and the pool 0.121. The Belt's standing pumps reach 5% of its 2,100.
    at_new = [10_000 * 0.02 * 121 / 105, 2_100 * 0.02 * 121 / 105]
    assert_allclose(results["fuel_mgal"].sel(blend="E50"), [[at_new[0], at_new[1] + 121]] * 2)
    assert_allclose(results["pump_cost_musd"], [[0.055 * each for each in at_new]] * 2)


def test_a_lapsed_diesel_credit_is_worth_less_each_year(solved):
    credit = ["usd_per_gal,in_force,restoration_chance,dollar_year", "0.55,0,0.4,nominal"]
    changes = {"last_year": 2031, "blend_limits.E50.maximum_share": 0, "capacity.cellulosic*": 0}
    results = solved(changes, NESTED, **RIN_TABLES | {"biomass_diesel_credit": credit})
    # The last gallon costs 0.97075 over diesel and has two RINs. The credit is 0.55 and then 0.50.
    assert_allclose(results["d4_rin_price"], [(0.97075 - 0.4 * 0.55) / 2, (0.97075 - 0.4 * 0.5) / 2])


# A new mill loses 10 cents in each of 11 years, worth 0.1 x 8.0236. A nominal credit is discounted at
# 1.07 x 1.1, and so is worth 5.5425 times its amount. They are equal at 0.14477.
@pytest.mark.parametrize(("amount", "builds"), [(0.1445, 0), (0.145, 100)])
def test_investors_expect_inflation_to_wear_down_a_nominal_credit(solved, amount, builds):
    credits = ["feedstock,producer_usd_per_gal,dollar_year", f"corn,{amount},nominal", "cellulosic,0,nominal"]
    changes = AMPLE_EXPORTS | {"foresight": "rolling", "trade.export.usd_per_gal": 2.09}
    assert built(solved(changes, credits=credits))[0] == builds
