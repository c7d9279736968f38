"""The cash-flow engine. Every net present value in this package's plant studies is a sum of its lines."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.plant.cashflow.project import Project


@dataclass(frozen=True)
class Statements:
    """Years by draws, in millions of dollars of the day. A negative `ending_cash` is a deficit loan."""

    project: Project
    fuel_price: Floats
    operating_loan_interest: Floats
    deficit_loan_interest: Floats
    net_cash_income: Floats
    tax: Floats
    interest_earned: Floats
    dividends: Floats
    ending_cash: Floats

    @cached_property
    def owners_cash_flow(self) -> Floats:
        flows = self.dividends - self.project.financing.equity
        flows[-1] += self.ending_cash[-1] + self.project.financing.closing_value
        return flows

    @property
    def net_present_value(self) -> Floats:
        return (self.owners_cash_flow * self.project.time.discount_factor).sum(axis=0)

    @property
    def net_worth(self) -> Floats:
        money = self.project.financing
        fixed_assets = money.land_value + money.plant_value
        return self.ending_cash + money.working_capital + fixed_assets - money.loan_balance

    def lines(self) -> dict[str, Floats]:
        """The income statement, the cash flow, the balance sheet and the valuation, in reading order."""
        project, money = self.project, self.project.financing
        closing = np.zeros_like(self.ending_cash)
        closing[-1] = self.ending_cash[-1] + money.closing_value
        return {
            "fuel_mgal": project.gallons,
            "fuel_price": np.where(project.gallons > 0, self.fuel_price, np.nan),
            "fuel_sales": self.fuel_price * project.gallons * project.fuel_share,
            "coproduct_sales": self.fuel_price * project.linked_sales + project.other_sales,
            "credits": project.credits,
            "feedstock_cost": project.feedstock_cost,
            "variable_cost": project.variable_cost,
            "fixed_cost": project.fixed_cost,
            "loan_interest": money.loan_interest,
            "operating_loan_interest": self.operating_loan_interest,
            "deficit_loan_interest": self.deficit_loan_interest,
            "net_cash_income": self.net_cash_income,
            "depreciation": money.depreciation,
            "tax": self.tax,
            "interest_earned": self.interest_earned,
            "working_capital_change": money.working_capital_change,
            "loan_principal": money.loan_principal,
            "dividends": self.dividends,
            "ending_cash": self.ending_cash,
            "cash_reserve": np.maximum(self.ending_cash, 0.0),
            "working_capital": money.working_capital,
            "land_value": money.land_value,
            "plant_value": money.plant_value,
            "deficit_loan": np.maximum(-self.ending_cash, 0.0),
            "loan_balance": money.loan_balance,
            "net_worth": self.net_worth,
            "investment": money.investment,
            "loan_drawn": money.loan_drawn,
            "construction_interest": money.construction_interest,
            "equity_paid_in": money.equity,
            "closing_value": closing,
            "owners_cash_flow": self.owners_cash_flow,
            "price_index": project.time.price_index,
            "discount_factor": project.time.discount_factor,
            "present_value": self.owners_cash_flow * project.time.discount_factor,
            **project.named_credits,
        }


def statements(project: Project, price_level: Floats | float) -> Statements:
    """Run the plant's accounts at a price level in the file's dollars a gallon: one, or one a draw."""
    money, treasury = project.financing, project.treasury
    price = price_level * project.price_shape + project.price_offset
    revenue = price * priced_gallons(project) + project.other_sales + project.credits
    expenses = project.feedstock_cost + project.variable_cost + project.fixed_cost
    operating_rate = treasury.operating_loan_share * treasury.short_term_rate if treasury else 0.0
    operating_interest = expenses * operating_rate

    shape = (6, len(project.time.years), project.count)
    income, deficit_interest, tax, earned, dividends, cash = np.zeros(shape)
    income[:] = revenue - expenses - operating_interest - money.loan_interest
    start = project.time.first_operating_row
    if treasury:
        cash[start - 1] = treasury.opening_cash
    carried_loss = np.zeros(1)
    for row in range(start, len(cash)):
        if treasury:
            deficit_interest[row] = np.maximum(-cash[row - 1], 0.0) * treasury.short_term_rate
            earned[row] = np.maximum(cash[row - 1], 0.0) * treasury.savings_rate
            income[row] -= deficit_interest[row]
        # The breakeven paper's equation 13 deducts the change in working capital too.
        before_tax = income[row] - money.working_capital_change[row]
        tax[row], carried_loss = project.tax.due(before_tax - money.depreciation[row], carried_loss)
        spare = before_tax - tax[row] - money.loan_principal[row]
        if treasury:
            dividends[row] = treasury.fixed_dividend + treasury.income_share * np.maximum(income[row], 0.0)
            cash[row] = cash[row - 1] + earned[row] + spare - dividends[row]
        else:
            dividends[row] = spare
    return Statements(
        project, price, operating_interest, deficit_interest, income, tax, earned, dividends, cash
    )


def priced_gallons(project: Project) -> Floats:
    """What each year's revenue gains from a dollar on the fuel's price, linked coproducts included."""
    return project.gallons * project.fuel_share + project.linked_sales


def single_draw(result: Statements) -> dict[str, Floats]:
    """The lines of a one-draw run, as columns beside the year."""
    years = {"year": result.project.time.years.astype(float)}
    return years | {name: values[:, 0] for name, values in result.lines().items()}
