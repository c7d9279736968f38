"""The corn balance sheet's estimates, and its test on the years since 2000."""

import numpy as np
import pytest
from markets import INDEX, case
from scipy.stats import linregress

from nems_ethanol.validation.corn_history import checks, estimates, price_changes, record


@pytest.mark.parametrize("name", ["reference", "backcast"])
def test_the_cases_hold_the_estimates(name):
    found = estimates(record(case("backcast")))
    for column in ("exports_elasticity", "stocks_elasticity", "first_year_acres_elasticity"):
        assert case(name)["corn_responses"][column] == pytest.approx(found[column], abs=0.005)


def test_the_estimates_recover_a_made_up_demand():
    past = record(case("backcast"))
    line = linregress(past.index, past.yield_bu_per_acre)
    past["price"] = (past.yield_bu_per_acre / (line.intercept + line.slope * past.index)) ** -1.84
    past["exports"], past["planted_million_acres"] = past.price**-0.6, past.price.shift() ** 0.2
    found = estimates(past)
    assert [found["exports_elasticity"], found["first_year_acres_elasticity"]] == pytest.approx([0.6, 0.2])


def test_the_sheet_beats_no_change():
    changes = price_changes(case("backcast"))
    assert changes.index.tolist() == list(range(2000, 2026))
    index = case("backcast").price_index
    assert changes.observed[2012] == pytest.approx(100 * (6.89 / INDEX[2012] / (6.22 / index[2011]) - 1))
    misses = changes.model - changes.observed
    assert np.abs(misses).mean() < np.abs(changes.observed).mean()
    assert (misses**2).mean() < (changes.observed**2).mean()
    assert "MISS" not in [each.verdict for each in checks()]
