"""A plant file and its draws, laid out by year: all that the cash-flow engine needs but the fuel's price."""

from dataclasses import dataclass

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.finance.tax import TaxSchedule
from nems_ethanol.plant.cashflow.draws import Draws
from nems_ethanol.plant.cashflow.financing import Financing, financing
from nems_ethanol.plant.cashflow.market_prices import NAMED_CREDITS
from nems_ethanol.plant.cashflow.operations import Operations, operations, total
from nems_ethanol.plant.cashflow.project_files import AnyProjectFile, RetrofitFile, RiskFile, Trend
from nems_ethanol.plant.cashflow.retrofit import capture_earnings, in_years_that_pay
from nems_ethanol.plant.cashflow.timeline import Timeline, running_total, timeline
from nems_ethanol.uncertainty.distributions import mean_of


@dataclass(frozen=True)
class Treasury:
    """The rules of a plant that keeps its cash and borrows its shortfalls (Monge et al.'s Appendix C)."""

    opening_cash: Floats
    short_term_rate: Floats
    savings_rate: Floats
    operating_loan_share: Floats
    fixed_dividend: Floats
    income_share: Floats


@dataclass(frozen=True)
class Project:
    """Years by draws, in millions of gallons and of dollars of the day.

    At a price level P, the fuel fetches P * price_shape + price_offset. Without a treasury, the owners take
    each year's spare cash and make up each shortfall. `named_credits` are parts of `credits`.
    """

    count: int
    time: Timeline
    financing: Financing
    tax: TaxSchedule
    treasury: Treasury | None
    market_price: Floats
    price_shape: Floats
    price_offset: Floats
    gallons: Floats
    fuel_share: float
    linked_sales: Floats
    other_sales: Floats
    credits: Floats
    feedstock_cost: Floats
    variable_cost: Floats
    fixed_cost: Floats
    named_credits: dict[str, Floats]


def build_project(
    plant: AnyProjectFile, draws: Draws, trend: Trend | None = None, running: Operations | None = None
) -> Project:
    """Without a `trend` the price is constant in real terms. `running` replaces the file's own operations."""
    running = running or operations(plant, draws)
    earned = {
        line: draws.price(key, np.zeros(1)) for key, line in NAMED_CREDITS.items() if key in draws.market
    }
    if isinstance(plant, RetrofitFile):
        earned = capture_earnings(plant, draws)
        running = in_years_that_pay(running, total(earned))
    time = timeline(plant, draws)
    money = financing(plant, draws, time, running)
    startup = plant.startup
    output, variable, fixed = (
        1 - draws(startup.years) * (1 - draws(share))
        for share in (startup.production, startup.variable_cost, startup.fixed_cost)
    )
    gallons = time.operating(running.gallons, output)
    named = {line: gallons * time.operating(each) * time.price_index for line, each in earned.items()}
    market_price, shape, offset = _prices(plant, draws, time, trend)
    regional = 0.0 if "fuel.price" in draws.market else plant.fuel.regional_adjustment
    brackets = tuple((bracket.up_to_million, draws(bracket.rate)) for bracket in plant.tax.brackets)
    return Project(
        count=draws.count,
        time=time,
        financing=money,
        tax=TaxSchedule(draws(plant.tax.rate), plant.tax.losses, brackets),
        treasury=_treasury(plant, draws, time, money) if isinstance(plant, RiskFile) else None,
        market_price=market_price,
        price_shape=shape * time.price_index,
        price_offset=offset * time.price_index + draws(regional),
        gallons=gallons,
        fuel_share=1 - sum(line.fuel_share for line in plant.coproducts.values()),
        linked_sales=time.operating(total(running.linked_sales), output),
        other_sales=time.operating(total(running.sales), output) * time.price_index,
        credits=gallons * _credits(plant, draws, time) + total(named),
        feedstock_cost=time.operating(running.feedstock_cost, variable) * time.price_index,
        variable_cost=time.operating(total(running.costs), variable) * time.price_index,
        fixed_cost=time.operating(running.fixed_cost, fixed) * time.price_index,
        named_credits=named,
    )


def _prices(
    plant: AnyProjectFile, draws: Draws, time: Timeline, trend: Trend | None
) -> tuple[Floats, Floats, Floats]:
    """The market's price level, and the real path's shape and offset."""
    level, shape, offset = draws(plant.fuel.level), np.ones(1), np.zeros(1)
    yearly = draws.price("fuel.price", level)
    if "fuel.price" in draws.market:
        # A market's path is moved up or down by the same amount in every year, and its level is its mean.
        level = yearly.mean(axis=0)
        return level, time.operating(shape), time.operating(yearly - level)
    if level.ndim == 2:
        # The level of a price that is drawn each year is its mean.
        level = np.array([mean_of(plant.fuel.level)])
    if yearly.ndim == 2:
        shape = yearly if plant.fuel.price is None else yearly / level
    if plant.fuel.price_path:
        shape = shape * np.array(np.broadcast_arrays(*map(draws, plant.fuel.price_path)))
    shape = time.operating(shape)
    if trend:
        # P(t) = P(t-1) exp(growth) + shock(t), with no shock in year 0.
        growth = np.exp(time.years[:, None] * draws(trend.growth))
        shock = draws(trend.shock)
        shocks = time.place(np.broadcast_to(shock, (len(time.years) - 1, shock.shape[-1])), 1)
        shape, offset = shape * growth, running_total(shocks / growth) * growth
    return level, shape, offset


def _credits(plant: AnyProjectFile, draws: Draws, time: Timeline) -> Floats:
    """Dollars of the day for each gallon. The file's are nominal, and a market's are real."""
    paid = np.zeros((len(time.years), 1))
    for key, own in (("credits.tax_credit", plant.credits.tax_credit), ("credits.rin", plant.credits.rin)):
        credit = time.operating(draws.price(key, draws(own)))
        if key in draws.market:
            credit = credit * time.price_index
        else:
            credit[time.first_operating_row + plant.credits.years * plant.credits.claimed :] = 0.0
        paid = paid + credit
    return paid


def _treasury(plant: RiskFile, draws: Draws, time: Timeline, money: Financing) -> Treasury:
    opening_net_worth = ((money.investment - money.loan_drawn) * time.discount_factor).sum(axis=0)
    return Treasury(
        opening_cash=draws(plant.finance.opening_cash_million),
        short_term_rate=draws(plant.finance.short_term_rate),
        savings_rate=draws(plant.finance.savings_rate),
        operating_loan_share=draws(plant.finance.operating_loan_share),
        fixed_dividend=opening_net_worth * draws(plant.dividends.net_worth_share),
        income_share=draws(plant.dividends.income_share),
    )
