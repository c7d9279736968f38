"""Appendix I's two price equations, against values worked by hand."""

import pytest
from markets import INDEX, STEPPED, STORED_1_1, case, changed, instant, run, step_prices, without_carbon
from numpy.testing import assert_allclose

from nems_ethanol import load_case, project, result_tables
from nems_ethanol.finance.recovery import capital_recovery_factor

FUEL_PRICES = {
    "distillate": 10,
    "motor_gasoline": 12,
    "propane": 8,
    "natural_gas": 5,
    "coal": 2,
    "electricity": 15,
}


@pytest.fixture(scope="module")
def round_numbers():
    """nems2006's last year here has 2.5% inflation and a price level of twice 1987's."""
    base = load_case("nems2006", overrides={"first_year": 2011, "last_year": 2012})
    changes = {f"energy_prices.{fuel}": price for fuel, price in FUEL_PRICES.items()} | {
        "macro.price_index.2011": 2 * INDEX[1987] / 1.025,
        "macro.price_index.2012": 2 * INDEX[1987],
        "macro.baa_yield_percent": 7,
        "macro.treasury_yield_percent": 5,
        "farm_energy": 0.002,
        "farm_energy_prices": 5,
        "corn_market.usd_per_bu": 2,
        "corn_market.baseline_million_bu": 1000,
        "corn_market.response_percent": 10,
        "corn_basis.4": 0.1,
        "coproducts.wet_mill.dry_mill.new_dry_mill.usd_per_bu": 0.5,
        "plant_process.wet_mill.dry_mill.new_dry_mill.yield_gal_per_unit": 2.5,
        "credits.4.corn.state_usd_per_gal": 0.09,
        "capacity": 0,
        "capacity.division:4.wet_mill": 1000,
        "capacity.division:4.dry_mill": 2000,
        "growth_limits.2011.growth_mgal": 0,
        "growth_limits.2012.corn.growth_mgal": 0,
        "growth_limits.2012.4.corn.growth_mgal": 1000,
    }
    return project(changed(base, changes))


def test_corn_steps(round_numbers):
    # Farm energy: 0.002 x (10 + 12 + 8 + 5 + 2 + 15) / 2.5 = 0.0416 in, and 0.002 x 30 / 2.5 = 0.024 out.
    # Dry-mill heat in 2012: 0.037 - 0.002 x 7/15. Corn use: 400, 1200, 1400 and 1600 million bushels.
    heat = 0.037 - 0.002 * 7 / 15
    expected = {
        "wet_mill": ([1.88], 0, 0.261, 0.051 * (0.2 * 5 + 0.8 * 2)),
        "dry_mill": ([2.04], 0, 0.167, heat * 3.5 + 0.0037 * 15),
        "new_dry_mill": ([2.08, 2.12], 0.140235, 0.167, heat * 5 + 0.0037 * 15),
    }
    for technology, (corn_prices, capital, operating, process_energy) in expected.items():
        steps = step_prices(round_numbers, 2012, 4, technology)
        feedstock = [(price + 0.1) / 2.5 - 0.024 for price in corn_prices]
        per_gallon = [
            each + capital + operating + process_energy + 0.0416 - 0.2 - (0.51 + 0.09) / 2
            for each in feedstock
        ]
        assert_allclose(steps.feedstock_cost, feedstock)
        assert_allclose(steps.energy_cost, process_energy + 0.0416)
        assert_allclose(steps.capital_cost, capital, atol=5e-7)
        assert_allclose(steps.price_1987_per_bbl, [42 * each for each in per_gallon], atol=3e-5)


def test_cellulosic_step(round_numbers):
    # The yield in 2012 is halfway from 79.8 to 85, and the cheapest biomass is paid the first floor.
    first = step_prices(round_numbers, 2012, 5, "cellulosic").iloc[0]
    assert first.capital_cost == pytest.approx(0.684814, abs=5e-7)
    assert first.price_1987_per_bbl == pytest.approx(
        42 * (0.684814 + 1.601 * 17.2 / 82.4 + 0.428 - 0.082 - 0.255), abs=3e-5
    )


def test_each_cellulosic_step_pays_its_floor_or_its_own_price_unless_the_price_is_fixed():
    rows = [
        {
            "division": 4,
            "resource": "crop_residue",
            "usd_per_mmbtu": price,
            "cumulative_tbtu": tbtu,
            "dollar_year": 1987,
        }
        for price, tbtu in [(1.0, 3), (1.5, 4), (1.65, 6), (1.9, 9), (2.0, 13), (3.0, 18)]
    ]
    changes = {
        "biomass_supply.cumulative_tbtu": 0,
        "biomass_market.other_use_tbtu": 2,
        "growth_limits.growth_mgal": 1000,
    }
    base = changed(
        load_case("nems2006", overrides={"first_year": 2015, "last_year": 2015}),
        changes,
        {"table": "biomass_supply", "rows": rows},
    )
    for fixed, paid in [(0, [1.601, 1.689, 1.93, 2.758, 3]), (1.8, [1.8] * 5)]:
        steps = step_prices(
            project(changed(base, {"biomass_market.fixed_usd_per_mmbtu": fixed})), 2015, 4, "cellulosic"
        )
        assert_allclose(steps.feedstock_cost, [price * 17.2 / 85 for price in paid])
        assert_allclose(steps.quantity_mgal, [tbtu * 85 / 17.2 for tbtu in (2, 2, 3, 4, 5)])


@pytest.mark.parametrize(("rate", "expected"), [(0, 0.1), (1e-12, 0.1), (0.1, 0.162745), (-0.02, 0.089333)])
def test_recovery_factor_over_ten_years(rate, expected):
    assert capital_recovery_factor(rate, 10) == pytest.approx(expected, abs=1e-6)


def test_a_negative_real_rate_in_2022():
    inflation = 118.035 / 110.183
    debt, equity = (1.050717 + 0.0025) / inflation - 1, (1.029517 + 1.5 * 0.0675) / inflation - 1
    assert debt < 0
    charge = sum(share * rate / (1 - (1 + rate) ** -10) for share, rate in [(0.4, debt), (0.6, equity)])
    assert_allclose(
        step_prices(run("nems2006"), 2022, 4, "new_dry_mill").capital_cost, 0.885 * charge, rtol=1e-5
    )


def test_nems2006_has_four_corn_steps():
    curves = result_tables(run("nems2006"))["supply_curves"].query(
        "division == 4 and feedstock == 'corn' and year > 2004"
    )
    assert set(curves.groupby("year").size()) == {4}


def test_45z_without_rounding_follows_carbon_intensity_and_its_dates():
    amount = INDEX[2024] / INDEX[2022]
    expected = {
        2024: 0,
        2025: (50 - 49.68) / 50,
        2026: (50 - 49.68 + 7.81) / 50,
        2029: (50 - 49.68 + 7.81) / 50,
        2030: 0,
    }
    for year, factor in expected.items():
        assert_allclose(step_prices(run(STEPPED), year, 4, "dry_mill").incentive, amount * factor, atol=1e-12)
    assert step_prices(run(), 2025, 4, "wet_mill").incentive.max() == 0  # 53.5 is above the baseline.


@pytest.mark.parametrize(("score", "factor"), [(47.6, 0), (47.5, 0.1), (42.6, 0.1), (42.5, 0.2), (-9, 1)])
def test_45z_rounds_its_factor_and_indexes_its_amount_on_the_year_before(score, factor):
    scores = {"carbon_intensity.total_kg_per_mmbtu": score, "carbon_intensity.land_use_kg_per_mmbtu": 0}
    results = project(changed(without_carbon(case(last_year=2026)), scores))
    for year, amount in ((2024, 0), (2025, 1.06), (2026, 1.09)):
        nominal = step_prices(results, year, 4, "dry_mill").incentive * case().price_level[year - 2024]
        assert_allclose(nominal, amount * factor, atol=1e-12)


def mandate_alone(last_year):
    """Myopic investors would also build in 2024, to undercut that year's dear biogas."""
    free_biogas = {"rin_market.other_fuels_usd_per_rin": 0}
    return changed(
        without_carbon(instant("cellulosic-mandate", last_year=last_year, name=STORED_1_1)), free_biogas
    )


def test_a_built_plant_bids_without_its_capital_from_the_next_year():
    results = project(mandate_alone(2027))
    division = int(results["added_mgal"].sel(year=2026, technology="cellulosic").idxmax())
    built = float(results["added_mgal"].sel(year=2026, technology="cellulosic", division=division))
    assert step_prices(results, 2026, division, "cellulosic").capital_cost.min() > 1
    later = step_prices(results, 2027, division, "cellulosic")
    assert later.quantity_mgal[later.capital_cost == 0].sum() == pytest.approx(built)
    assert later.quantity_mgal[later.capital_cost > 0].sum() == pytest.approx(50)


def test_capital_falls_with_each_doubling_of_capacity():
    base = mandate_alone(2028)
    plain, learning = project(base), project(changed(base, {"plant_dynamics.cellulosic.learning_rate": 0.1}))
    # By the end of 2027 the mandate has built 400 million gallons: two doublings of the base of 100.
    capital = [step_prices(each, 2028, 4, "cellulosic").capital_cost.max() for each in (plain, learning)]
    assert capital[1] / capital[0] == pytest.approx(0.81)
