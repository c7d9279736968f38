"""The matrix engine's shortcuts give what HiGHS does when it solves each whole LP from nothing."""

from functools import cache

import pytest
from markets import case
from numpy.testing import assert_allclose

from nems_ethanol.solve.matrix_engine import MatrixEngine
from nems_ethanol.solve.projection import Projector
from nems_ethanol.solve.ties import ties_of


@cache
def cleared(name, last_year):
    """The compiled LP, its ties and each year's program."""
    projector = Projector(case(name, last_year=last_year))
    weights = tuple(market.span.weight for market in projector.markets)
    programs = [year.program for year in projector.project()]
    return projector.compiled, ties_of(projector.compiled, weights), programs


def assert_as_from_nothing(engine, compiled, for_flows, for_prices):
    engine.start([2024], for_flows)
    flows, duals = engine.flows_and_prices(for_flows, for_prices)
    assert_allclose(flows, MatrixEngine(compiled).flows(for_flows), atol=1e-7)
    # The duals of rows that only keep count are not unique.
    priced = [name for name, row in compiled.structure.assembly.rows.items() if row.price]
    expected = MatrixEngine(compiled).prices(for_prices)
    for name in priced:
        place = compiled.rows[0][name].place
        assert_allclose(duals[place], expected[place], atol=1e-8, err_msg=name)


@pytest.mark.parametrize(("name", "last_year"), [("reference", 2031), ("backcast", 2014)])
def test_a_warm_start_changes_no_answer(name, last_year):
    compiled, ties, programs = cleared(name, last_year)
    engine, counts = MatrixEngine(compiled), set()
    for program in [*programs, *programs[::-3]]:
        assert_as_from_nothing(engine, compiled, ties.for_flows(program), ties.for_prices(program))
        counts.add(engine.highs.getNumCol())
    # HiGHS was given some variables late, and others never.
    assert len(counts) > 1 and max(counts) < compiled.column_count


@pytest.mark.parametrize(("surcharge", "nudge", "opening"), [(1e5, 1, 1), (1, 1e7, 1), (1, 1, 1e7)])
def test_nudges_that_change_the_basis_leave_no_trace(surcharge, nudge, opening):
    compiled, ties, programs = cleared("reference", 2031)
    program, shipments = programs[-1], compiled.columns[0]["shipment"].place
    upper = program.upper.copy()
    upper[shipments] = upper[shipments].clip(max=500.0)
    for_flows = program._replace(cost=program.cost + surcharge * ties.surcharge, upper=upper)
    for_prices = program._replace(upper=upper + opening * ties.opening, nudge=nudge * ties.nudge)
    assert_as_from_nothing(MatrixEngine(compiled), compiled, for_flows, for_prices)
