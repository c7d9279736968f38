"""A subsidy on each gallon of ethanol made, which the treasury pays until the year's budget is spent."""

from nems_ethanol.core.market import Market, Solution, Statement
from nems_ethanol.core.part import MONEY, Earning, Expression, Limit, Offer, Part
from nems_ethanol.core.schema import TableSpec, dollars

TABLE = "budget_subsidy"
COLUMNS = (
    dollars("usd_per_gal", "$/gal", 5, default=0.0),
    dollars("budget_musd", "million $/yr", 50_000, default=0.0),
)

FORESEEN = {"usd_per_gal": "amount", "budget_musd": "amount"}

part = Part(TableSpec(TABLE, (), COLUMNS, optional=True, foreseen=FORESEEN, is_credit=True))


@part.variable(over=("division",))
def subsidy_claimed(market: Market) -> Offer:
    return Offer(cost=-market[TABLE]["usd_per_gal"])


@part.row(over=("division",), price="subsidy_claim_price")
def subsidy_claim_limit(market: Statement, division: int) -> Expression:
    """gallons claimed <= gallons made"""
    return market.subsidy_claimed[division] - market.production.sum(division=division) <= 0


@part.row(over=(), price="subsidy_budget_price")
def subsidy_budget(market: Statement) -> Expression:
    """rate * gallons claimed <= the budget"""
    return market[TABLE]["usd_per_gal"] * market.subsidy_claimed.sum() <= market[TABLE]["budget_musd"]


@part.adds_to("plant_earnings")
def subsidy(run: Solution) -> Earning:
    paid = run.subsidy_claimed.by() * run[TABLE]["usd_per_gal"]
    return Earning(run.subsidy_claim_price, "treasury", paid * run.production_mgal / run.production_mgal.by())


@part.adds_to("limits")
def reported(run: Solution) -> Limit:
    return Limit(
        "subsidy_budget",
        "Subsidy budget",
        TABLE,
        "at most",
        level=run[TABLE]["budget_musd"],
        amount=(run.subsidy_claimed * run[TABLE]["usd_per_gal"]).by(),
        unit=MONEY,
        price=run.subsidy_budget_price,
        price_unit="USD/USD",
    )
