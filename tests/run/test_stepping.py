"""The model under a host."""

import runpy
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from markets import case, changed, instant, run

from nems_ethanol import InputError, Stepper, project
from nems_ethanol.results.stored_case import case_of

MANDATE = ("reference", "cellulosic-mandate")


@pytest.mark.parametrize("names", [MANDATE, ("nems2006",)])
def test_stepping_through_all_years_gives_the_run(names):
    stepper = Stepper(case(*names))
    while stepper.year is not None:
        stepper.solve()
        stepper.commit()
    xr.testing.assert_identical(stepper.results(), run(*names))


def test_state_moves_only_on_commit():
    stepper = Stepper(instant("cellulosic-mandate", last_year=2028))
    while stepper.year is not None:
        year, first = stepper.year, stepper.solve()
        boom = stepper.solve(gasoline_demand_mgal={9: 60_000}, inflation_percent=9, corn_price=2)
        assert boom.added_mgal.sum() > first.added_mgal.sum() + 100
        assert stepper.year == year
        xr.testing.assert_allclose(stepper.solve(), first, atol=1e-8)
        stepper.commit()
    xr.testing.assert_allclose(
        stepper.results(), project(instant("cellulosic-mandate", last_year=2028)), atol=1e-8
    )


def test_a_hosts_figures_do_what_the_same_changes_to_the_case_do():
    base = case(*MANDATE, last_year=2030)
    stepper = Stepper(base)
    while stepper.year is not None:
        stepper.solve(
            energy_prices={"natural_gas": 9},
            gasoline_demand_mgal={"Pacific": 25_000},
            biomass_price=6,
            baa_yield_percent=9,
        )
        stepper.commit()
    same = {
        "energy_prices.natural_gas": 9,
        "gasoline_demand.9": 25_000,
        "biomass_market.fixed_usd_per_mmbtu": 6,
        "macro.baa_yield_percent": 9,
    }
    xr.testing.assert_allclose(stepper.results(), project(changed(base, same)), atol=1e-8)
    assert stepper.results().biomass_ethanol_use_tbtu.sum() > 0


def test_a_refused_solve_leaves_nothing_to_commit():
    stepper = Stepper(case(last_year=2025))
    stepper.solve()
    with pytest.raises(InputError) as refusal:
        stepper.solve(energy_prices={"natral_gas": 4}, gasoline_price=[1, 2], corn_price=float("nan"))
    assert len(refusal.value.problems) == 3 and "natural_gas" in str(refusal.value)
    with pytest.raises(RuntimeError, match="nothing to commit"):
        stepper.commit()


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"gasoline_demand_mgal": 137_000}, r"each of 9 divisions.* to 1,233,000\. One number is for each"),
        ({"gasoline_demand_mgal": {"Pacific": 20}}, "unusual"),
        ({"gasoline_demand_mgal": [1_000] * 9}, "thousand barrels a day"),
        ({"energy_prices": {"electricity": 85}}, "dollars a MWh"),
        ({"energy_prices": {"electricity": [85] * 9}}, "dollars a MWh"),
        ({"gasoline_price": 18}, "unusual"),
        ({"baa_yield_percent": 0.06}, "unusual"),
        ({"inflation_percent": 0.025}, "fractions"),
    ],
    ids=str,
)
def test_a_hosts_doubtful_figure_draws_a_warning_that_the_results_keep(given, words):
    with pytest.warns(UserWarning, match=words) as drawn:
        results = Stepper(case(last_year=2025)).solve(**given)
    (warning,) = drawn
    assert warning.filename == __file__ and str(warning.message).startswith(next(iter(given)))
    assert [str(each) for each in case_of(results).warnings if each.key != "last_year"] == [
        str(warning.message)
    ]


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_hosts_sound_figures_draw_none():
    base = case(last_year=2025)
    demand = 1.1 * base["gasoline_demand"]["demand_mgal"][0]
    given = {"gasoline_price": 2.4, "corn_price": 5, "inflation_percent": 3, "baa_yield_percent": 6}
    results = Stepper(base).solve(gasoline_demand_mgal=demand, energy_prices={"natural_gas": 6}, **given)
    assert case_of(results).warnings == base.warnings


def test_the_example_host_ends_on_its_own_biomass_supply_curve():
    host = runpy.run_path(str(Path(__file__).parents[2] / "examples/host_model.py"))
    results = host["main"]()
    use = results.biomass_ethanol_use_tbtu.sum("division")
    given = results.input_biomass_market__fixed_usd_per_mmbtu.mean("division")
    assert use[-1] > 0
    np.testing.assert_allclose(given, host["BIOMASS_PRICE"] + host["BIOMASS_SLOPE"] * use, rtol=1e-4)
