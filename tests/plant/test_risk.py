import numpy as np
import numpy_financial
import pytest

from nems_ethanol.plant.cashflow.risk import plant_risk
from nems_ethanol.validation import monge

MACRS_7 = [0.1429, 0.2449, 0.1749, 0.1249, 0.0893, 0.0892, 0.0893, 0.0446, 0, 0]
MACRS_20 = [0.0375, 0.07219, 0.06677, 0.06177, 0.05713, 0.05285, 0.04888, 0.04522, 0.04462, 0.04461]
# The 2012 corporate schedule as the IRS prints it: income over, base tax, rate on the excess ($ million).
SCHEDULE = [
    (0, 0, 0.15),
    (0.05, 0.0075, 0.25),
    (0.075, 0.01375, 0.34),
    (0.1, 0.02225, 0.39),
    (0.335, 0.1139, 0.34),
    (10, 3.4, 0.35),
    (15, 5.15, 0.38),
    (55 / 3, 0.35 * 55 / 3, 0.35),
]


def gasification_by_hand(prices, cane, sorghum, credit):
    """The paper's equations 1 to 14 and Appendices B and C, a year at a time: NPV, and each ending cash."""
    acres = 42 / 61 * 0.7 / 16.83, 42 / 61 * 0.3 / 10
    tons = acres[0] * cane + acres[1] * sorghum
    variable = acres[0] * (613 * 1.2 + 92) + acres[1] * (390 * 1.2 + 92) + 10 * tons + 0.3075 * 61 * tons
    built, forward = np.array([595 * 0.08 + 10, 595 * 0.6, 595 * 0.32]), 1.08 ** np.array([3, 2, 1])
    opening_worth = 0.4 * built @ forward
    value = -opening_worth - 0.6 * 0.08 * built.cumsum() @ forward
    cash, ending = 0.0, []
    for year in range(1, 11):
        output, inputs = (0.75, 0.875) if year == 1 else (1, 1)
        expenses = (variable * inputs + 16) * 1.02**year
        reserve, deficit = max(cash, 0), max(-cash, 0)
        interest = numpy_financial.ipmt(0.08, year, 10, -363) + 0.06 * (0.1 * expenses + deficit)
        income = 61 * tons * output * (prices[year - 1] * 1.02**year - 0.0849 + credit) - expenses - interest
        taxable = max(income - 544 * MACRS_7[year - 1] - 51 * MACRS_20[year - 1], 0)
        over, base, rate = max(row for row in SCHEDULE if row[0] <= taxable)
        dividend = 0.05 * opening_worth + 0.15 * max(income, 0)
        outflow = (
            numpy_financial.ppmt(0.08, year, 10, -363) + deficit + dividend + base + rate * (taxable - over)
        )
        cash = income + reserve * 1.02 - outflow
        ending.append(cash)
        value += dividend / 1.08**year
    return value + (cash + 10 * 1.08**3 + 51 * (1 - sum(MACRS_20))) / 1.08**10, ending


@pytest.mark.parametrize("claimed", [False, True])
def test_draws_agree_with_hand_accounts(claimed):
    result = plant_risk("gasification", draws=30, overrides={"credits.claimed": claimed})
    cane, sorghum = (
        result.inputs[f"feedstock.crops.{crop}.yield_tons_per_acre"] for crop in ("cane", "sorghum")
    )
    for draw in range(30):
        value, cash = gasification_by_hand(
            result.inputs["fuel.price"][:, draw], cane[draw], sorghum[draw], 2.23 * claimed
        )
        # The tolerance is the rounding of the printed MACRS tables.
        assert result.npv[draw] == pytest.approx(value, abs=0.03)
        assert result.yearly["ending_cash"][:, draw] == pytest.approx(cash, abs=0.03)


def test_net_worth_moves_by_retained_earnings():
    changes = {"finance.opening_cash_million": 30, "loan.years": 15}
    lines = plant_risk("pyrolysis", draws=2, overrides=changes).statements
    gained = lines["net_cash_income"] + lines["interest_earned"]
    spent = lines["depreciation"] + lines["tax"] + lines["dividends"]
    assert np.diff(lines["net_worth"])[-10:] == pytest.approx((gained - spent)[-10:])
    assert lines["cash_reserve"][lines["year"] == 0] == pytest.approx([30])
    assert lines["closing_value"][-1] == pytest.approx(lines["net_worth"][-1])
    assert lines["loan_balance"][-1] > 0


def test_a_larger_plant_has_economies_of_scale():
    base, double = (
        plant_risk("hydrolysis", draws=2, overrides={"scale.nameplate_mgal": size}).statements
        for size in (61, 122)
    )
    powers = {"fuel_mgal": 1, "feedstock_cost": 1, "variable_cost": 1, "fixed_cost": 0.7, "investment": 0.7}
    for line, power in powers.items():
        assert double[line] == pytest.approx(base[line] * 2**power)


def test_acreage_follows_the_fuel_yield_but_not_the_yield_factor():
    changes = {"fuel.yield_gallons": 90, "feedstock.crops.cane.yield_factor": 0.5}
    cane = plant_risk("hydrolysis", draws=500, overrides=changes).crops["cane"]
    assert cane.acres == pytest.approx(0.7 * 61e6 / 90 / 16.83)
    assert cane.tons == pytest.approx(0.5 * 0.7 * 61e6 / 90, rel=1e-3)


def test_published_tables_are_reproduced_but_for_gasification():
    checks = {check.figure: check for check in monge.checks()}
    assert len(checks) == 9 + 18 + 27 + 108 + 25
    assert all("gasification" in figure for figure, check in checks.items() if check.verdict == "MISS")
    targets = [check for figure, check in checks.items() if figure.startswith(("Table 4", "Table 5"))]
    assert sum(check.verdict == "ok" and "gasification" not in check.figure for check in targets) == 86
    # For two plants: the reference's three figures, and the cell that repeats it in each of four tables.
    fitted = [check for check in checks.values() if check.fitted]
    assert len(fitted) == 2 * (3 + 4) and max(abs(check.error) for check in fitted) < monge.POINTS
    assert checks["Reference, gasification: chance of a positive NPV"].model <= 2
    for plant in ("hydrolysis", "pyrolysis"):
        for moment in ("mean NPV", "SD of NPV"):
            assert abs(checks[f"Reference, {plant}: {moment}"].error) < 3
