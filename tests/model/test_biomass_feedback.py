import numpy as np
from markets import case, changed, run
from numpy.testing import assert_allclose

from nems_ethanol import project
from nems_ethanol.feedstock.biomass import biomass_offer

PRICE = "biomass_price_1987_per_mmbtu"


def test_other_buyers_are_served_first_and_urban_waste_is_never_offered():
    price = np.array([3.0, 1.0, 2.0, 1.5])
    quantity, eligible = np.array([40.0, 10, 100, 20]), np.array([True, False, False, True])
    offer = biomass_offer(price, quantity, eligible, np.array(25.0))
    # At 1.5 the others still need 15 of the eligible 20. At 2 they burn the waste instead.
    assert offer.offered.tolist() == [-15, 5, 20, 60]
    assert [float(offer.market_price(np.array(use))) for use in (0.0, 5.0, 6.0, 21.0)] == [1.5, 1.5, 2, 3]
    paid, ends = offer.steps(np.array([1.601, 1.689, 1.93, 2.758]))
    assert (paid.tolist(), ends.tolist()) == ([1.601, 2.758, 3], [5, 20, 60])


def test_curves_rebuilt_at_the_reported_prices_clear_to_the_same_volumes():
    base, results = case("reference", "cellulosic-mandate"), run("reference", "cellulosic-mandate")
    rows = results[PRICE].to_dataframe().reset_index()[["year", "division", PRICE]]
    rows = rows.rename(columns={PRICE: "fixed_usd_per_mmbtu"}).assign(dollar_year=1987).to_dict("records")
    again = project(changed(base, {"table": "biomass_market", "rows": rows}))
    assert results["biomass_ethanol_use_tbtu"].sum() > 1000
    for name in ("technology_production_mgal", "biomass_ethanol_use_tbtu", "consumption_mgal", PRICE):
        assert_allclose(again[name], results[name], atol=1e-5)


def test_a_binding_cellulosic_mandate_raises_the_biomass_price():
    mandate = run("reference", "cellulosic-mandate")
    assert mandate["policy_price"].sel(instrument="rfs_cellulosic", year=2050) > 0
    rise = mandate[PRICE] - run()[PRICE]
    assert rise.min() >= 0
    assert (rise.sel(year=2050) > 0.1).sum() >= 5


def test_a_plant_is_built_only_where_the_netback_covers_the_biomass():
    results = run("reference", "cellulosic-mandate")
    margin = results["biomass_netback_1987_per_mmbtu"] - results[PRICE]
    assert margin.where(results["added_mgal"].sel(technology="cellulosic") > 0).min() > -1e-8
    assert (run()["biomass_netback_1987_per_mmbtu"] < run()[PRICE]).all()
