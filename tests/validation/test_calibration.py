import shutil

import pandas as pd
import pytest

from nems_ethanol import load_case
from nems_ethanol.validation import observed
from nems_ethanol.validation.calibration import (
    ETHANOL_GRID,
    RIN_GRID,
    Calibrator,
    cost_spread,
    restoration_chance,
)


@pytest.fixture(scope="module")
def calibrator():
    return Calibrator()


def test_the_shipped_values_are_better_than_their_neighbours_on_the_grid(calibrator):
    case, technologies = calibrator.case, calibrator.case.labels["technology"]
    shipped = (
        case["growth_limits"]["growth_mgal"][0, :, 0].sum().round(),
        case["plant_dynamics"]["creep_share"][0, 0, technologies.index("dry_mill")],
        case["blends"]["octane_credit_share"][0, case.labels["blend"].index("E10")],
        case["biomass_diesel"]["blending_usd_per_gal"][0],
        case["rin_market"]["reserve_share"][0, -1],
    )
    loss = calibrator.loss({})
    assert loss < float("inf")
    for (key, values), value in zip((ETHANOL_GRID | RIN_GRID).items(), shipped, strict=True):
        place = values.index(round(value, 4))
        assert 0 < place < len(values) - 1, "The best value must not lie on the grid's edge."
        assert loss <= calibrator.best({key: [values[place - 1], values[place + 1]]}).loss


def test_both_cases_have_the_chance_of_a_lapsed_credit_that_biodiesels_price_implies(calibrator):
    for case in (calibrator.case, load_case("reference")):
        chance = case["biomass_diesel_credit"]["restoration_chance"]
        assert chance == pytest.approx(restoration_chance(calibrator.case), abs=0.05)


def test_both_cases_have_the_spread_that_2012_implies(calibrator):
    for case in (calibrator.case, load_case("reference")):
        spread = case["plant_costs"]["cost_spread_usd_per_gal"][..., :3]
        assert spread == pytest.approx(cost_spread(case), abs=0.005)


def test_calibration_sees_no_year_after_2018(calibrator):
    assert calibrator.case.years == tuple(range(2005, 2019))
    assert {figure.index.max() for figure in vars(calibrator.observed).values()} == {2018}


@pytest.mark.parametrize(("first_year", "moves"), [(2019, False), (2012, True)])
def test_only_the_years_to_2018_move_the_calibration(calibrator, tmp_path, monkeypatch, first_year, moves):
    def fitted():
        return Calibrator().loss({}), cost_spread(whole), restoration_chance(whole)

    whole = load_case("backcast")
    before = fitted()
    folder = shutil.copytree(observed.PUBLISHED, tmp_path / "published")
    for name in ("observed_prices", "observed_volumes", "national_volumes"):
        table = pd.read_csv(folder / f"{name}.csv")
        figures = [column for column in table if "_usd" in column or "_mgal" in column]
        table[figures] = table[figures].mul(1 - 0.1 * (table["year"] >= first_year), axis=0)
        table.to_csv(folder / f"{name}.csv", index=False)
    monkeypatch.setattr(observed, "PUBLISHED", folder)
    assert [old != new for old, new in zip(before, fitted(), strict=True)] == [moves] * 3
