from markets import INDEX, STEPPED, case, instant, projected, run
from small_case import SETTINGS, TABLES, write_small_case

from nems_ethanol import load_case
from nems_ethanol.core.market import Market
from nems_ethanol.model.parts import PARTS
from nems_ethanol.model.supply.biomass_schedule import biomass_price

PRICE = "biomass_price_1987_per_mmbtu"


def test_other_buyers_are_served_first_and_urban_waste_is_never_offered(tmp_path):
    points = ["2,stover,1.5,20", "2,stover,3,60", "2,waste,1,10", "2,waste,2,110"]
    folder = write_small_case(
        tmp_path,
        SETTINGS + 'excluded = ["waste"]',
        biomass_supply=[TABLES["biomass_supply"][0], "1,stover,5,0", *points],
        biomass_market=["$other_use_tbtu", "25"],
        biomass_floors=["$step,usd_per_mmbtu", "1,1.601", "2,1.689", "3,1.93", "4,2.758"],
    )
    market = Market(load_case(folder), PARTS)

    def in_the_belt(array):
        return array.sel(year=2030, division=2, biomass_feedstock="cellulosic").values.tolist()

    # At 1.5 the others still need 15 of the eligible 20. At 2 they burn the waste instead.
    assert in_the_belt(market.biomass_schedule.offered) == [-15, 5, 20, 60]
    assert [in_the_belt(biomass_price(market, use)) for use in (0.0, 5.0, 6.0, 21.0)] == [1.5, 1.5, 2, 3]
    tiers = market.biomass_tiers
    assert (in_the_belt(tiers.paid), in_the_belt(tiers.end)) == ([1.601, 2.758, 3], [5, 20, 60])


def test_the_reported_price_is_the_least_at_which_the_schedule_serves_all_buyers():
    base, results = case(STEPPED, "cellulosic-mandate"), run(STEPPED, "cellulosic-mandate")
    rows = results["input_biomass_supply__cumulative_tbtu"].sel(year=2050).to_dataframe("tbtu")
    rows["price"] = base["biomass_supply"]["usd_per_mmbtu"][-1] / base.dollar_factor(1987)
    assert results["biomass_ethanol_use_tbtu"].sel(year=2050).sum() > 800
    for division, own in rows.groupby("biomass_supply_division"):
        cleared = results.sel(year=2050, division=division)
        use, others = (cleared[f"biomass_{name}_use_tbtu"].item() for name in ("ethanol", "other"))
        for nudge, enough in ((1e-6, True), (-1e-6, False)):
            offered = (
                own[own.price <= cleared[PRICE].item() + nudge].groupby("biomass_supply_resource").tbtu.max()
            )
            left = min(offered.sum() - others, offered.drop("urban_and_mill_waste", errors="ignore").sum())
            assert (left >= use - 1e-6) == enough


def test_a_binding_cellulosic_mandate_raises_the_biomass_price():
    mandate = run("reference", "cellulosic-mandate")
    assert mandate["policy_price"].sel(instrument="rfs_cellulosic", year=2050) > 0
    rise = mandate[PRICE] - run()[PRICE]
    assert rise.min() >= 0
    assert (rise.sel(year=2050) > 0.1).sum() >= 5


def test_a_plant_is_built_only_where_the_netback_covers_the_biomass():
    results = projected(instant("cellulosic-mandate"))
    netback = results["biomass_netback_1987_per_mmbtu"] * 17.2 * INDEX[2024] / INDEX[1987]
    margin = netback - results["biomass_feedstock_price_per_dry_ton"].sel(biomass_feedstock="crop_residues")
    assert margin.where(results["added_mgal"].sel(technology="cellulosic") > 0).min() > -1e-6
    assert (run()["biomass_netback_1987_per_mmbtu"] < run()[PRICE]).all()
