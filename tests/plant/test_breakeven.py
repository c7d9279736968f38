import math

import numpy as np
import numpy_financial
import pytest

from nems_ethanol.plant.cashflow.breakeven import plant_breakeven
from nems_ethanol.plant.cashflow.breakeven_price import bracketed_root
from nems_ethanol.plant.cashflow.dominance import dominance
from nems_ethanol.plant.cashflow.draws import draw_inputs
from nems_ethanol.plant.cashflow.project import build_project
from nems_ethanol.plant.cashflow.project_files import load_project_file
from nems_ethanol.plant.cashflow.sensitivity import sensitivities
from nems_ethanol.plant.cashflow.statements import statements
from nems_ethanol.validation import breakeven_paper

CARRY_FORWARD = {"tax.losses": "carried_forward"}


def real_flows_by_hand(prices, capital, stover, hydrogen, fuel_yield):
    """The fast-pyrolysis plant from the paper's Table A.1 and equations 6 to 13, a year at a time."""
    index = [1.025**year for year in range(22)]
    days = 7900 / 24
    variable = (2000 * days * stover + 48_600 * days * hydrogen) / 1e6 + 1.75
    stock = 0.4 * (variable + 14.23)
    built = [capital * share * index[year] for year, share in enumerate((0.08, 0.6, 0.32))]
    invested = [built[0] + 0.013 * capital, built[1] + stock * index[1], built[2]]
    debt = 0.5 * (invested[0] * 1.075**2 + invested[1] * 1.075 + invested[2])
    basis = sum(built) + debt - 0.5 * sum(invested)
    written_off = [2 / 7 * (5 / 7) ** year for year in range(4)] + [(5 / 7) ** 4 / 3] * 3 + [0] * 13
    flows = [-0.5 * amount for amount in invested] + [0.0] * 19
    for year in range(2, 22):
        output, inputs = (0.75, 0.875) if year == 2 else (1, 1)
        half = 2000 * days * fuel_yield / 2e6
        sales = half * prices[year] + half * 0.9035 * (1.177 * prices[year] - 0.302) + 28.23 * 7.9 * 0.057
        margin = (sales * output - variable * inputs - 14.23) * index[year]
        margin -= stock * (index[year] - index[year - 1] if year < 21 else index[1] - index[20])
        repaying = 3 <= year <= 12
        interest = numpy_financial.ipmt(0.075, year - 2, 10, -debt) if repaying else 0
        tax = 0.169 * (margin - interest - basis * written_off[year - 2])
        flows[year] += margin - tax - numpy_financial.pmt(0.075, 10, -debt) * repaying
    flows[21] += 0.013 * capital * index[21] + stock * index[1]
    return [flow / level for flow, level in zip(flows, index, strict=True)]


@pytest.mark.parametrize("prices", ["constant", "trend"])
def test_draws_agree_with_hand_accounts_and_numpy_financial(prices):
    result = plant_breakeven("fast-pyrolysis", draws=20, prices=prices)
    keys = (
        "capital.assets.plant.cost_million",
        "feedstock.price",
        "costs.hydrogen.price",
        "fuel.yield_gallons",
    )
    for draw in range(20):

        def flows(price, draw=draw):
            path = [price] * 22
            for year in range(1, 22 if prices == "trend" else 0):
                path[year] = path[year - 1] * math.exp(0.0027) + result.inputs["trend.shock"][year - 1, draw]
            return real_flows_by_hand(path, *(result.inputs[key][draw] for key in keys))

        found = {name: values[draw] for name, values in result.outcomes.items()}
        assert found["npv"] == pytest.approx(numpy_financial.npv(0.1, flows(2.87)))
        assert found["irr"] == pytest.approx(numpy_financial.irr(flows(2.87)), abs=1e-9, nan_ok=True)
        assert numpy_financial.npv(0.1, flows(found["breakeven_price"])) == pytest.approx(0, abs=1e-8)


def test_published_figures_are_reproduced_but_for_the_near_tie():
    missed = {check.figure for check in breakeven_paper.checks() if check.verdict != "ok"}
    assert missed <= {"Sensitivity rank of feedstock cost", "Sensitivity rank of fuel yield"}


@pytest.mark.parametrize("prices", ["constant", "trend"])
def test_closed_form_and_root_agree(prices):
    closed, root = (
        plant_breakeven("fast-pyrolysis", draws=6000, prices=prices, method=method).outcomes[
            "breakeven_price"
        ]
        for method in ("closed-form", "root")
    )
    assert np.abs(closed - root).max() < 1e-8


@pytest.mark.parametrize(
    ("name", "changes"), [("fast-pyrolysis", CARRY_FORWARD), ("dry-mill", {}), ("pyrolysis", {})]
)
def test_value_is_zero_at_the_root_and_the_debt_is_repaid(name, changes):
    plant = load_project_file(name, None, changes)
    project = build_project(plant, draw_inputs(plant, 500, 0), getattr(plant, "trend", None))
    assert np.abs(statements(project, bracketed_root(project)).net_present_value).max() < 1e-7
    money = project.financing
    assert (money.loan_balance[-1] == 0).all()
    assert money.loan_principal.sum(axis=0) == pytest.approx(money.loan_balance.max(axis=0))


@pytest.mark.parametrize(
    "changes", [{}, CARRY_FORWARD, {"fuel.price": {"distribution": "normal", "mean": 3, "sd": 0.3}}]
)
def test_draws_gain_exactly_when_they_break_even_below_the_market(changes):
    result = plant_breakeven("fast-pyrolysis", draws=2000, prices="trend", overrides=changes)
    cheaper = result.outcomes["breakeven_price"] < result.outcomes["market_price"]
    assert ((result.outcomes["npv"] > 0) == cheaper).all()
    assert result.probability_of_loss == pytest.approx(1 - cheaper.mean())


def test_carrying_losses_forward_costs_more_than_a_refund():
    refunded = plant_breakeven("fast-pyrolysis", draws=200)
    carried = plant_breakeven("fast-pyrolysis", draws=200, overrides=CARRY_FORWARD)
    assert (refunded.method, carried.method) == ("closed-form", "root")
    assert (carried.outcomes["breakeven_price"] > refunded.outcomes["breakeven_price"]).all()


def test_a_credit_lowers_the_price_by_its_amount_when_nothing_inflates():
    base = {"finance.inflation": 0}
    without, whole_life, one_year = (
        plant_breakeven("dry-mill", draws=2, overrides=base | credit).deterministic
        for credit in ({}, {"credits.rin": 0.25}, {"credits.rin": 0.25, "credits.years": 1})
    )
    assert whole_life == pytest.approx(without - 0.25)
    assert without - 0.05 < one_year < without


def test_a_coproduct_can_follow_the_feedstock_and_the_fuel_a_path():
    changes = {"finance.inflation": 0, "feedstock.price": 5.6, "fuel.price_path": [1.0] * 19 + [2.0]}
    lines = plant_breakeven("dry-mill", draws=2, overrides=changes).statements_at_market
    # 34.5 million bushels, each giving 17 lb at 1.014 times 0.10 $/lb and 0.7 lb at 0.40.
    assert lines["coproduct_sales"][5] == pytest.approx(34.5 * (17 * 0.1014 + 0.28), rel=1e-4)
    assert lines["fuel_price"][-2:] == pytest.approx([1.7, 3.4])


@pytest.mark.parametrize("method", ["closed-form", "root"])
def test_draws_without_a_root_are_kept_and_counted(method):
    # Below a slope of -1 / 0.9035, a higher price loses the plant money: that is 40% of this range.
    turning = -1 / 0.9035
    slope = {"distribution": "uniform", "minimum": turning - 400, "maximum": turning + 600}
    changes = {"coproducts.diesel.fuel_price_slope": slope}
    result = plant_breakeven("fast-pyrolysis", draws=100, overrides=changes, method=method)
    assert (result.draws, result.summaries["breakeven_price"].missing) == (100, 40)


def test_sensitivity_recovers_a_known_line():
    first, second = np.random.default_rng(0).uniform(size=(2, 20_000))
    strong, weak = sensitivities({"weak": first, "strong": second, "flat": 0 * first}, 3 * first - 4 * second)
    assert (strong.key, strong.coefficient, weak.coefficient) == pytest.approx(
        ("strong", -0.8, 0.6), abs=0.01
    )
    assert weak.change_per_sd == pytest.approx(3 * first.std())
    assert weak.mean_by_decile == pytest.approx(3 * np.arange(0.05, 1, 0.1) - 2, abs=0.1)


@pytest.mark.parametrize(
    ("this", "other", "orders"),
    [
        ([3, 1, 2], [2, 3, 4], ("this", "this")),
        ([2, 2, 2], [1, 2, 3], ("neither", "this")),
        ([0, 0, 4], [2, 2, 2], ("neither", "neither")),
        ([1, 2, 3], [3, 2, 1], ("neither", "neither")),
        ([1, 1, np.nan], [2, 2, 9], ("neither", "other")),
    ],
)
def test_dominance_between_costs_and_between_values(this, other, orders):
    this, other = np.array(this, float), np.array(other, float)
    for verdict in (
        dominance(this, other, lower_is_better=True),
        dominance(-this, -other, lower_is_better=False),
    ):
        assert (verdict.first_order, verdict.second_order) == orders


def test_a_files_correlation_reaches_the_draws_and_widens_the_spread():
    keys = ["feedstock.price", "costs.hydrogen.price"]
    changes = {"correlation": {"keys": keys, "matrix": [[1, 0.8], [0.8, 1]]}}
    linked = plant_breakeven("fast-pyrolysis", draws=2000, overrides=changes)
    assert np.corrcoef([linked.inputs[key] for key in keys])[0, 1] == pytest.approx(0.8, abs=0.03)
    assert linked.sd > 1.15 * plant_breakeven("fast-pyrolysis", draws=2000).sd
