"""Prices and flows do not depend on the engine, or on what was solved before."""

import pyomo.environ as pyo
import pytest
import xarray as xr
from hypothesis import given, settings
from markets import case, changed, random_cases, run, without_carbon
from numpy.testing import assert_allclose

from nems_ethanol import InputError, SolverError, load_case, project
from nems_ethanol.files.shipped import shipped_cases, shipped_files
from nems_ethanol.solve import matrix_engine, persistent_engine
from nems_ethanol.solve.projection import Projector


def assert_same(first, second):
    xr.testing.assert_allclose(first, second, rtol=1e-9, atol=1e-6)


@pytest.mark.parametrize(
    "names",
    [*((name,) for name in shipped_cases()), *(("reference", each) for each in shipped_files("scenarios"))],
    ids="+".join,
)
def test_engines_agree_on_what_is_shipped(names):
    assert_same(run(*names), project(case(*names), engine="pyomo"))


@settings(max_examples=20)
@given(random_cases())
def test_engines_agree_on_random_cases(random_case):
    assert_same(project(random_case), project(random_case, engine="pyomo"))


def test_engines_agree_where_years_tie_for_the_cost_of_a_first_plant():
    # New England has no plant in any year, so each year's price there is that of a first gallon.
    at_once = load_case(overrides={"foresight": "perfect", "last_year": 2030})
    assert_same(project(at_once), project(at_once, engine="pyomo"))


@pytest.mark.parametrize("name", ["reference", "nems2006"])
def test_a_year_clears_alike_after_any_other(name):
    projector = Projector(case(name))
    for cleared in reversed(projector.project()):
        again = projector.clear(cleared.period.year, cleared.stocks)[0].answer
        assert_allclose(again.flows, cleared.answer.flows, atol=1e-7)
        for row_name, rows in again.compiled.rows[0].items():
            # These two only keep count of new plants, and no result takes their duals.
            if row_name not in ("plants_carry_over", "plants_need_sites"):
                assert_allclose(again.duals[rows.place], cleared.answer.duals[rows.place], atol=1e-9)


@pytest.mark.parametrize("solver", ["highs", "appsi_highs"])
def test_the_pyomo_engine_prints_nothing(solver, capfd):
    project(case(last_year=2025), engine="pyomo", solver=solver)
    assert capfd.readouterr() == ("", "")


def test_a_solve_that_stalls_is_tried_again(monkeypatch):
    expected = project(case(last_year=2025))
    monkeypatch.setitem(matrix_engine._QUICK, "simplex_iteration_limit", 0)
    with pytest.raises(SolverError, match=r"Iteration limit.* 2024"):
        project(case(last_year=2025))
    monkeypatch.setitem(matrix_engine._CAUTIOUS, "simplex_iteration_limit", 10**6)
    assert_same(project(case(last_year=2025)), expected)


def stalled_solver():
    stalled = pyo.SolverFactory("highs")
    solve = stalled.solve
    stalled.solve = lambda model, options, **rest: solve(model, options=options | {"time_limit": 0.0}, **rest)
    return stalled


@pytest.mark.parametrize("customise", [None, lambda model, year: None])
def test_the_pyomo_engine_gives_a_stalled_solve_to_a_new_solver(monkeypatch, customise):
    solvers = [pyo.SolverFactory("highs"), stalled_solver()]
    monkeypatch.setattr(pyo, "SolverFactory", lambda name: solvers.pop())
    # The solver that is kept when nothing is added stalls at first too.
    new_solver, limits = persistent_engine.new_solver, [{"time_limit": 0.0}]
    monkeypatch.setattr(
        persistent_engine,
        "new_solver",
        lambda options: new_solver(options | (limits.pop() if limits else {})),
    )
    results = project(case(last_year=2025), engine="pyomo", customise=customise)
    assert_same(results, project(case(last_year=2025)))
    assert not solvers


def test_a_users_constraint_binds():
    def limit_pacific_rail(model, year):
        model.rail = pyo.Constraint(
            expr=sum(model.shipment[origin, 9, "rail"] for origin in (3, 4)) <= year - 2000
        )
        model.ship = pyo.Constraint(expr=sum(model.shipment[origin, 9, "ship"] for origin in (3, 4)) <= 1000)

    unlimited = changed(without_carbon(case(last_year=2025)), {"links.ship.capacity_mgal": 10**6})
    results = project(unlimited, customise=limit_pacific_rail)
    assert_allclose(results["received_mgal"].sel(division=9), [1024, 1025])
    assert_allclose(results["delivered_price"].sel(division=9, year=2024), 3.5)  # The second import step.


def test_an_impossible_constraint_names_the_year():
    def impossible(model, year):
        model.impossible = pyo.Constraint(expr=model.shipment[4, 4, "truck"] <= -1)

    with pytest.raises(SolverError, match=r"2024.*added constraints"):
        project(case(last_year=2024), customise=impossible)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"engine": "pyom"}, "Did you mean 'pyomo'"),
        ({"solver": "nonesuch"}, "cannot find"),
        ({"engine": "matrix", "solver": "glpk"}, "pyomo engine"),
    ],
)
def test_a_wrong_engine_or_solver_is_bad_input(options, words):
    with pytest.raises(InputError, match=words):
        project(case(last_year=2024), **options)
