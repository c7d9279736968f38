"""Plant, site and crop files feed the supply curves."""

import pytest
from markets import INDEX, STEPPED, case, run, step_prices
from numpy.testing import assert_allclose

from nems_ethanol import InputError, load_case, project
from nems_ethanol.files.shipped import INPUTS
from nems_ethanol.plant.siting.site_costs import least_cost_plant

NEW_MILL = "technologies.new_dry_mill"


def test_a_plant_files_capital_moves_the_curve_by_the_amount_worked_by_hand(tmp_path):
    text = (INPUTS / "plants/dry-mill.toml").read_text()
    old = 'cost_million = { distribution = "pert", minimum = 167, mode = 209, maximum = 251 }'
    prices = []
    for cost in (200, 300):
        (tmp_path / "mill.toml").write_text(text.replace(old, f"cost_million = {cost}"))
        (tmp_path / "use.toml").write_text(f'[settings]\n{NEW_MILL}.plant = "mill.toml"\n')
        loaded = load_case("reference", tmp_path / "use.toml", {"last_year": 2024})
        prices.append(step_prices(project(loaded), 2024, 4, "new_dry_mill").price.values)
    inflation = 125.43 / 122.389
    debt, equity = (1.057533 + 0.0025) / inflation - 1, (1.042083 + 1.5 * 0.0675) / inflation - 1
    charge = sum(share * rate / (1 - (1 + rate) ** -10) for share, rate in [(0.4, debt), (0.6, equity)])
    million_gallons = 100_000 * 345 * 2.9 / 1e6
    assert_allclose(prices[1] - prices[0], charge * 100 / million_gallons, rtol=1e-5)


def test_hydrolysis_counts_capital_and_feedstock_once_in_the_cases_dollars():
    loaded = case("reference", "tea-cellulosic")
    assert loaded["plant_process"]["yield_gal_per_unit"][0, 0, 3] == pytest.approx(80)
    first = step_prices(run(STEPPED, "tea-cellulosic"), 2030, 5, "cellulosic").iloc[0]
    assert first.feedstock_cost == pytest.approx(1.601 * 17.2 / 80 * INDEX[2024] / INDEX[1987])
    # Monge et al.: 1.8 kWh of excess power a gallon at 8 cents, in 2012 dollars.
    assert first.coproduct_credit == pytest.approx(0.144 * INDEX[2024] / INDEX[2012])
    assert first.operating_cost < 1  # With feedstock or a capital charge in it, it would be over 2.


def test_a_site_adds_only_the_haul_beyond_a_typical_one():
    plant = least_cost_plant("iowa-2020", "ethanol")
    typical = 7.69 * INDEX[1994] / INDEX[1993] / 0.9 / (18.44 / 1.055056)
    extra = (plant.haul_cost_per_mmbtu - typical) * INDEX[2024] / INDEX[1994] * 17.2 / 85
    for division, expected in [(4, extra), (5, 0)]:
        base, sized = (
            step_prices(run(STEPPED, *each), 2027, division, "cellulosic")
            for each in ((), ("optimal-plant-size",))
        )
        assert sized.feedstock_cost.iloc[0] - base.feedstock_cost.iloc[0] == pytest.approx(expected, abs=1e-5)
    capital = case(STEPPED, "optimal-plant-size")["plant_costs"]["capital_usd_per_annual_gal"][0, :, 3]
    assert capital[3] == pytest.approx(plant.capital_per_annual_gallon * INDEX[2024] / INDEX[1994])
    assert capital[4] == pytest.approx(5.02 * INDEX[2024] / INDEX[1987])


def test_an_energy_crop_joins_the_schedule_as_it_is_planted():
    loaded = case("reference", "energy-crops")
    table = loaded["biomass_supply"]
    steps = [place for place, item in enumerate(table.items) if item[:2] == (4, "switchgrass")]
    # Table 2.1-2's yields by land share, over a rotation of 8 2/3 harvests in 10 years, less storage loss.
    tonnes_per_hectare = (0.6054 * 14.8 + 0.293 * 14.2 + 0.1016 * 13.1) * (26 / 30) * 0.9
    full = 12 * 0.404686 * tonnes_per_hectare * 18.44 / 1.055056
    offered = dict(zip(loaded.years, table["cumulative_tbtu"][:, steps[-1]], strict=True))
    assert [offered[year] for year in (2027, 2032, 2042, 2050)] == pytest.approx(
        [0, full / 3, full, full], rel=1e-4
    )
    assert len(steps) == 3


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"technologies.cellulosic.plant": "fast-pyrolysis"}, "makes ethanol alone"),
        ({"technologies.cellulosic.plant": "dry-mill"}, "by the bushel"),
        (
            {"technologies.cellulosic.plant": "hydrolisis"},
            "technologies.cellulosic.plant.*Did you mean 'hydrolysis'",
        ),
        ({"technologies.new_dry_mill.percentile": 90}, "needs a plant file"),
        (
            {"plant_sizes.a": {"technology": "dry_mill", "site": "brazil", "process": "ethanol"}},
            "not a cellulosic",
        ),
        (
            {"plant_sizes.a": {"technology": "cellulosic", "site": "brazil", "process": "methanol"}},
            "needs ethanol",
        ),
    ],
)
def test_a_file_that_does_not_fit_is_refused(overrides, words):
    with pytest.raises(InputError, match=words):
        load_case(overrides=overrides)
