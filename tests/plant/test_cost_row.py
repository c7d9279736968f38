from dataclasses import astuple

import numpy as np
import pytest

from nems_ethanol.errors import InputError
from nems_ethanol.files.shipped import shipped_files
from nems_ethanol.plant.cashflow.breakeven import plant_breakeven
from nems_ethanol.plant.cashflow.cost_row import cost_row


def test_mean_rows_by_hand():
    assert astuple(cost_row("hydrolysis")) == pytest.approx(
        ("ethanol", 2012, (378 + 75 + 2) / 61, 0.494 + 12 / 61, 80, "dry_short_ton", 0.144, 61)
    )
    assert astuple(cost_row("dry-mill")) == pytest.approx(
        ("ethanol", 2024, 209 / 100.05, 0.24, 2.9, "bushel", 0, 100.05)
    )


def test_metric_tons_become_short_tons_and_a_shared_fuel_is_named():
    row = cost_row("fast-pyrolysis", overrides={"fuel.yield_gallons": 100})
    assert (row.fuel, row.feedstock_unit) == ("gasoline and diesel", "dry_short_ton")
    assert row.fuel_yield == pytest.approx(90.718474)
    assert row.power_credit == pytest.approx(28_230 * 24 * 0.057 / 200_000)


def test_capital_and_feedstock_are_counted_once():
    base = cost_row("hydrolysis")
    changes = {"capital.assets.steam.cost_million": 136, "loan.rate": 0.2, "feedstock.farmer_return": 0.9}
    dearer = cost_row("hydrolysis", overrides=changes)
    assert dearer.capital == pytest.approx(base.capital + 1)
    assert dearer.operating_cost == base.operating_cost


@pytest.mark.parametrize("name", ["hydrolysis", "dry-mill", "fast-pyrolysis"])
def test_a_higher_percentile_is_dearer_at_any_market_prices(name):
    rows = [cost_row(name, percentile=level) for level in (0, 10, 50, 51, 90, 100)]
    for charge, feedstock_price in ((0.05, 0), (0.2, 100)):
        prices = [
            charge * row.capital + row.operating_cost + feedstock_price / row.fuel_yield - row.power_credit
            for row in rows
        ]
        assert (np.diff(prices) > 0).all()


def test_hydrolysis_at_p90_is_the_plant_at_its_tenth_percentile_harvest():
    harvest = 1 - 1.2816 * np.hypot(0.7 * 2.95 / 16.83, 0.3 * 0.125)
    row = cost_row("hydrolysis", percentile=90)
    assert (row.capital, row.operating_cost) == pytest.approx(
        (455 / 61 / harvest, 0.494 + 12 / 61 / harvest), rel=0.005
    )
    assert row == cost_row("hydrolysis", percentile=90)


def test_the_p90_row_breaks_even_at_the_p90_price():
    row = cost_row("dry-mill", percentile=90)
    market = {"yearly_prices": {}, "costs.natural_gas.price": (3.0 + 4 * 4.0 + 7.9) / 6}
    as_plant = {
        "fuel.yield_gallons": row.fuel_yield,
        "costs.other.price": row.operating_cost,
        "capital.assets.plant.cost_million": row.capital * row.fuel_yield * 34.5,
    }
    wanted = (
        plant_breakeven("dry-mill", seed=5, overrides=market).summaries["breakeven_price"].percentiles[90]
    )
    found = plant_breakeven("dry-mill", draws=2, overrides=market | as_plant).deterministic
    assert found == pytest.approx(wanted, abs=0.002)


def test_a_plant_with_only_price_risk_has_one_row():
    certain = {f"feedstock.crops.{crop}.yield_tons_per_acre": 12 for crop in ("cane", "sorghum")}
    assert cost_row("hydrolysis", percentile=90, overrides=certain) == cost_row(
        "hydrolysis", overrides=certain
    )


def test_a_file_is_found_beside_its_case(tmp_path):
    (tmp_path / "mine.toml").write_bytes(shipped_files("plants")["dry-mill"].read_bytes())
    assert cost_row("mine.toml", beside=tmp_path) == cost_row("dry-mill")


@pytest.mark.parametrize(
    ("percentile", "changes", "words"),
    [(101, {}, "0 to 100"), (float("nan"), {}, "0 to 100"), (90, {"tax.rate": 1}, "no breakeven price")],
)
def test_rows_that_cannot_be_made_are_refused(percentile, changes, words):
    with pytest.raises(InputError, match=words):
        cost_row("dry-mill", percentile=percentile, overrides=changes)
