"""GLPK and CBC settle ties as HiGHS does, and a run that may differ from HiGHS's says so."""

import shutil

import pyomo.environ as pyo
import pytest
import xarray as xr

from nems_ethanol import SolverError, Stepper, compare, load_case, project
from nems_ethanol.reports.run import folder, report
from nems_ethanol.solve.magnified_engine import MagnifiedEngine
from nems_ethanol.solve.ties import Ties

pytestmark = pytest.mark.filterwarnings("error:The solver")
SOLVERS = [
    pytest.param(solver, marks=pytest.mark.skipif(not shutil.which(program), reason=f"needs {program}"))
    for solver, program in [("glpk", "glpsol"), ("cbc", "cbc")]
]


@pytest.fixture(scope="module")
def one_year():
    return load_case("nems2006", overrides={"last_year": 2006})


@pytest.fixture
def contrary(monkeypatch, tmp_path):
    """The name of a solver that settles each tie the other way."""
    factory, solve = pyo.SolverFactory, Ties.solve

    def reversed_for_pyomo(ties, engine, *rest):
        sign = 1 if hasattr(engine, "highs") else -1000
        return solve(Ties(sign * ties.surcharge, ties.opening, ties.nudge), engine, *rest)

    monkeypatch.setattr(pyo, "SolverFactory", lambda name: factory("highs"))
    monkeypatch.setattr(Ties, "solve", reversed_for_pyomo)
    monkeypatch.chdir(tmp_path)
    return "contrary"


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_backcasts_ties_fall_as_with_highs(solver):
    # The first year in which each would otherwise go its own way.
    case = load_case("backcast", overrides={"last_year": {"glpk": 2005, "cbc": 2006}[solver]})
    found, expected = project(case, solver=solver), project(case)
    for name in ("consumption_mgal", "link_volume_mgal", "fuel_mgal", "rins_banked_million"):
        xr.testing.assert_allclose(found[name], expected[name], rtol=0, atol=1e-3)
    for name in ("plant_gate_price", "delivered_price", "rin_price", "growth_shadow_price"):
        xr.testing.assert_allclose(found[name], expected[name], rtol=0, atol=1e-6)


@pytest.mark.parametrize("solver", SOLVERS[:1])
def test_a_failed_refinement_leaves_the_plain_solution(solver, one_year, monkeypatch, recwarn):
    def fail(*_):
        raise SolverError

    monkeypatch.setattr(MagnifiedEngine, "_refined", fail)
    found, expected = project(one_year, solver=solver), project(one_year)
    xr.testing.assert_allclose(found.objective_musd, expected.objective_musd)
    xr.testing.assert_allclose(found.delivered_price, expected.delivered_price)


def test_a_solver_that_differs_is_reported_wherever_the_run_is_shown(
    contrary, one_year, command, monkeypatch
):
    written = []
    monkeypatch.setattr(folder, "write_results", lambda results, _, **_options: written.append(results))
    words = "run", "nems2006", "--set", "last_year=2006", "--solver", contrary
    assert command(*words).err.count("Warning: --solver: The solver 'contrary' differs from HiGHS") == 1
    outcome = command(*words, "--json")
    warning = outcome.json["warnings"][-1]["message"]
    assert outcome.err == "" and warning == outcome.json["solver_warning"]
    found, expected = written[0], project(one_year)
    name = warning.split("such as ")[1].split()[0]
    assert f"by up to {abs(found[name] - expected[name]).max().item():,.5g} million gal/yr" in warning
    assert warning in str(report.run_sections(found)[0].blocks[0])
    assert f"other: {warning}" in compare({"base": expected, "other": found}).warnings()


def test_python_callers_are_warned(contrary, one_year):
    with pytest.warns(UserWarning, match="differs from HiGHS") as caught:
        Stepper(one_year, solver=contrary).solve()
    assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match="not checked against HiGHS under added constraints"):
        project(one_year, solver=contrary, customise=lambda model, year: None)
