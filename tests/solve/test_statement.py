"""Coefficients that vary by year, several periods, and the faults that a part's author can make."""

from dataclasses import replace

import pytest
from markets import case as shipped
from numpy.testing import assert_allclose
from small_case import write_small_case

from nems_ethanol import load_case
from nems_ethanol.core.named_arrays import listed
from nems_ethanol.core.part import Offer, Part
from nems_ethanol.model.parts import PARTS
from nems_ethanol.solve.compiling import compile_market
from nems_ethanol.solve.matrix_engine import MatrixEngine
from nems_ethanol.solve.projection import EngineChoice, Projector

ENGINES = ["matrix", "pyomo"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_small_case(tmp_path_factory.mktemp("small"))


def solved(projector, last_year=None):
    return projector.solution(projector.project(last_year))


@pytest.mark.parametrize("engine", ENGINES)
def test_a_coefficient_that_varies_by_year_is_changed_in_one_compiled_matrix(folder, engine):
    part = Part()

    @part.number(over=())
    def water_per_gal(market):
        return listed(market.axis("year"), [2.0, 0.0, 4.0, 2.0])

    @part.row(price="water_price")
    def water(market):
        return market.water_per_gal * market.production.sum(technology="cheap_mill") <= 1_600

    compiled_before = compile_market.cache_info().misses
    run = solved(
        Projector(load_case(folder, overrides={"last_year": 2033}), EngineChoice(engine), (*PARTS, part))
    )
    assert compile_market.cache_info().misses == compiled_before + 1
    made = run.technology_production_mgal.sel(division=2, technology="cheap_mill")
    assert_allclose(made.values, [800, 1_000, 400, 800])
    # The dear mill takes over at 20 cents a gallon more, and has room for all that is needed.
    assert_allclose(run.water_price.values, [0.2 / 2, 0, 0.2 / 4, 0.2 / 2], atol=1e-9)


def test_cases_that_differ_only_in_numbers_share_their_matrix(folder):
    other = load_case(folder, overrides={"blends.E50.ethanol_share": 0.4, "last_year": 2031})
    assert Projector(other).compiled is Projector(load_case(folder)).compiled


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(("percent", "stored"), [(15, 50), (20, 0)])
def test_a_later_period_has_its_own_numbers_and_weight(folder, engine, percent, stored):
    # Corn at $5 raises the Belt's price from 1.70 to 2.00 next year. Storing pays up to 17.6% interest.
    part = Part()

    @part.variable(over=())
    def into_store(market):
        return Offer(upper=50)

    @part.adds_to("delivered_balance")
    def from_store(market, division):
        released = sum(period.into_store for period in market.earlier)
        return released - market.into_store if division == 2 else 0

    case = load_case(folder, overrides={"last_year": 2031, "corn_market.usd_per_bu.2031": 5})
    ahead = {"foresight": "perfect", "discount_rate_percent": percent}
    case = replace(case, settings=case.settings.model_copy(update=ahead))
    run = solved(Projector(case, EngineChoice(engine), (*PARTS, part)), last_year=2030)
    assert_allclose(run.into_store.values, [stored])
    assert_allclose(run.output("production_mgal").sel(division=2).values, [1_360 + stored])
    assert_allclose(run.delivered_price.values, [[1.82, 1.70]])
    alone = solved(Projector(case), last_year=2030)
    assert_allclose((run.objective_musd - alone.objective_musd).values, [1.70 * stored], atol=1e-6)


def test_a_rows_price_does_not_depend_on_which_way_round_it_is_written(folder):
    def price(rule):
        part = Part()
        part.row(price="own_price")(rule)
        return solved(Projector(load_case(folder), parts=(*PARTS, part))).own_price.values.item()

    def cheap(market):
        return market.production.sum(technology="cheap_mill")

    assert price(lambda market: cheap(market) == 900) == pytest.approx(-0.2)
    assert price(lambda market: market["corn_limits"]["cap_mgal"] * 0.09 == cheap(market)) == pytest.approx(
        -0.2
    )
    assert price(lambda market: market["corn_limits"]["cap_mgal"] * 0.09 >= cheap(market)) == pytest.approx(
        0.2
    )


@pytest.mark.parametrize("engine", ENGINES)
def test_a_row_is_multiplied_out_however_it_is_nested(folder, engine):
    part = Part()

    @part.number(over=())
    def three(market):
        return 3.0

    @part.row()
    def nested(market):
        """With x for the cheap mills' output: 2 (4 x - 300) / 4 + x - 150 <= 2,400 - 3, so x <= 899."""
        made = market.production.sum(technology="cheap_mill")
        return 2 * ((market.three + 1) * made - 100 * market.three) / 4 - (150 - made) <= 2_400 - market.three

    run = solved(Projector(load_case(folder), EngineChoice(engine), (*PARTS, part)))
    assert_allclose(run.technology_production_mgal.sel(division=2, technology="cheap_mill").values, [899])


def test_a_cleared_year_gives_the_program_that_was_solved():
    projector = Projector(shipped(last_year=2027))
    for cleared in projector.project():
        program = cleared.program
        flows = MatrixEngine(projector.compiled).flows(program)
        assert program.cost @ flows == pytest.approx(program.cost @ cleared.flows, rel=1e-9)
        assert_allclose(program.cost[: len(cleared.answer.costs)], cleared.answer.costs)


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        (lambda market: market.consumption[1] <= market.consumption[2], "variables on one of them"),
        (lambda market: market.consumption[1], "must compare two sides"),
        (lambda market: market.consumption[1] / market.floor_mgal[1] <= 1, "ratio of numbers"),
        (lambda market: market.consumption[1] * market.consumption[2] <= 1, "one number times one variable"),
        (lambda market: market.consumption[1] <= market.floor_mgal[1] * market.floor_mgal[2], "a product"),
        (lambda market: market.consumption[1] ** 2 <= 1, "one number times one variable"),
        (lambda market: market.consumption[1] <= market.price_level, "no number with `over`"),
        (lambda market: market.consumption.sum(feedstock="corn") <= 1, "cannot be summed by feedstock"),
    ],
)
def test_a_faulty_row_is_explained(folder, rule, words):
    part = Part()
    part.row()(rule)
    with pytest.raises((ValueError, AttributeError, KeyError), match=words):
        Projector(load_case(folder), parts=(*PARTS, part))


def test_a_name_that_is_taken_or_misspelt_is_refused(folder):
    twice, misspelt, no_term = Part(), Part(), Part()
    twice.row(price="delivered_price")(lambda market: market.consumption[1] >= 0)
    misspelt.adds_to("plant_earning")(lambda market: 1.0)
    no_term.adds_to("running_cost")(lambda market: 1.0)
    for part, words in (
        (twice, "'delivered_price' is declared twice"),
        (misspelt, "adds to 'plant_earning'.*Did you mean 'plant_earnings'"),
        (no_term, "'running_cost', which is no declared term"),
    ):
        with pytest.raises(ValueError, match=words):
            Projector(load_case(folder), parts=(*PARTS, part))


def test_an_infinite_coefficient_is_named(folder):
    part = Part()
    part.row()(lambda market: market["links"]["capacity_mgal"][2, 1, "ship"] * market.consumption[1] >= 0)
    with pytest.raises(ValueError, match=r"not finite: see \['links.capacity_mgal'\]"):
        Projector(load_case(folder), parts=(*PARTS, part)).project()
