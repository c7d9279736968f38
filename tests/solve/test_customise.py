"""What `customise` does has the same effect on either route to HiGHS, and none on another year."""

import pyomo.environ as pyo
import pytest
import xarray as xr
from markets import case
from numpy.testing import assert_allclose
from small_case import write_small_case

from nems_ethanol import load_case, project
from nems_ethanol.solve.pyomo_engine import PyomoEngine


@pytest.fixture(scope="module")
def three_years(tmp_path_factory):
    return load_case(write_small_case(tmp_path_factory.mktemp("case")), overrides={"last_year": 2032})


def rail(model):
    return model.shipment[2, 1, "rail"]


def a_row(model):
    model.own = pyo.Constraint(expr=rail(model) <= 300)


def a_range(model):
    model.own = pyo.Constraint(expr=(700, model.shipment[2, 1, "ship"] + 100, 900))


def a_variable_with_a_cost(model):
    model.more = pyo.Var(bounds=(0, 50))
    model.own = pyo.Constraint(expr=rail(model) - model.more == 300)
    model.total_cost.expr += 0.01 * model.more


def a_fixed_variable(model):
    rail(model).fix(200)


def a_domain(model):
    rail(model).domain = pyo.UnitInterval


def a_toll(model):
    model.total_cost.expr += 0.06 * rail(model)


def another_objective(model):
    model.total_cost.deactivate()
    model.own = pyo.Objective(expr=model.total_cost.expr + 0.06 * rail(model))


def a_row_restated(model):
    model.corn_build_rate["nation"].set_value(rail(model) <= 100)


def a_row_taken_out(model):
    model.delivered_balance[1].deactivate()


def a_number_changed(model):
    model.market_numbers.corn_limits__cap_mgal["nation"] = 0


# Rail carries its 600 unless it is held back, since it saves 5 cents. The Coast takes 1,100 by rail and ship.
@pytest.mark.parametrize(
    ("change", "by_rail", "is_an_addition"),
    [
        (a_row, 300, True),
        (a_range, 500, True),
        (a_variable_with_a_cost, 350, True),
        (a_fixed_variable, 200, True),
        (a_domain, 1, True),
        (a_toll, 0, True),
        (another_objective, 0, False),
        (a_row_restated, 100, False),
        (a_row_taken_out, 0, False),
        (a_number_changed, 0, False),
    ],
)
def test_a_change_acts_in_its_year_alone(three_years, monkeypatch, change, by_rail, is_an_addition):
    def customise(model, year):
        if year == 2031:
            change(model)

    expected = project(three_years, engine="pyomo", customise=customise)
    if is_an_addition:
        monkeypatch.delattr(PyomoEngine, "flows_and_prices")
    results = project(three_years, customise=customise)
    assert_allclose(results["link_volume_mgal"][:, results["link_mode"] == "rail"].T, [[600, by_rail, 600]])
    xr.testing.assert_allclose(results, expected, rtol=1e-9, atol=1e-6)


def test_each_years_model_keeps_its_own_answer(three_years):
    def limit(model, year):
        model.own = pyo.Constraint(expr=rail(model) <= (rail(models[-1]).value + 100 if models else 100))
        models.append(model)

    models = []
    project(three_years, customise=limit)
    assert_allclose([rail(model).value for model in models], [100, 200, 300])
    assert_allclose([model.dual[model.own] for model in models], -0.05)


def test_the_routes_agree_on_reference():
    def limit(model, year):
        model.own = pyo.Constraint(expr=model.shipment[3, 9, "rail"] + model.shipment[4, 9, "rail"] <= 500)

    results = [project(case(last_year=2025), engine=each, customise=limit) for each in (None, "pyomo")]
    xr.testing.assert_allclose(*results, rtol=1e-9, atol=1e-6)
