import pytest

from nems_ethanol import load_case
from nems_ethanol.validation.calibration import GRID, Calibrator, cost_spread


@pytest.fixture(scope="module")
def calibrator():
    return Calibrator()


def test_the_shipped_values_are_the_best_among_their_neighbours_on_the_grid(calibrator):
    case, technologies = calibrator.case, calibrator.case.labels["technology"]
    shipped = (
        case["growth_limits"]["national_share"][0].sum(),
        case["plant_dynamics"]["creep_share"][0, 0, technologies.index("dry_mill")],
        case["blends"]["octane_credit_share"][0, case.labels["blend"].index("E10")],
    )
    around = {}
    for (key, values), value in zip(GRID.items(), shipped, strict=True):
        place = values.index(round(value, 4))
        assert 0 < place < len(values) - 1, "The best value must not lie on the grid's edge."
        around[key] = values[place - 1 : place + 2]

    found = calibrator.best(around)
    assert list(found.values.values()) == pytest.approx(shipped, abs=1e-5)
    capital = case["plant_costs"]["capital_usd_per_annual_gal"][0, 0, technologies.index("cellulosic")]
    assert found.cellulosic_capital_factor * 5.02 == pytest.approx(capital / case.dollar_factor(1987))


def test_both_cases_have_the_spread_that_2012_implies(calibrator):
    for case in (calibrator.case, load_case("reference")):
        spread = case["plant_costs"]["cost_spread_usd_per_gal"][..., :3]
        assert spread == pytest.approx(cost_spread(case), abs=0.005)


def test_calibration_sees_no_year_after_2018(calibrator):
    assert calibrator.case.years == tuple(range(2005, 2019))
