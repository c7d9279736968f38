"""The benchmarks' generated cases clear as the shipped ones do."""

import pytest
from _cases import many_regions, many_steps
from markets import assert_equilibrium, run

from nems_ethanol import project


def test_ninety_regions_reach_an_equilibrium(tmp_path):
    case = many_regions(tmp_path / "case")
    results = project(case)
    assert results.sizes["division"] == 90 and not results.unmet_mgal.any()
    assert_equilibrium(results, case["capacity"]["capacity_mgal"][0].sum())


def test_ten_times_the_steps_give_nearly_the_same_market():
    case = many_steps()
    results = project(case)
    assert_equilibrium(results, case["capacity"]["capacity_mgal"][0].sum())
    assert results.delivered_price.values == pytest.approx(run().delivered_price.values, abs=0.05)
