"""The opening sentences of a breakeven or risk report, made from the study's numbers."""

import math
from collections.abc import Iterator, Mapping

from nems_ethanol.arrays import Floats
from nems_ethanol.plant.cashflow.breakeven import BreakevenResult
from nems_ethanol.plant.cashflow.project_files import RetrofitFile
from nems_ethanol.plant.cashflow.risk import RiskResult
from nems_ethanol.reports.plants.input_names import input_words
from nems_ethanol.reports.plants.retrofit import retrofit_story
from nems_ethanol.reports.prose import cents, counted, listed, usd, usd_millions

# A smaller SD, in dollars a gallon or millions of dollars, is rounding.
_NO_SPREAD = 1e-7


def breakeven_story(result: BreakevenResult) -> list[str]:
    fuel, summary = result.plant.fuel, result.summaries["breakeven_price"]
    if math.isnan(result.mean):
        return [f"No price of {fuel.name} brings the plant's NPV to zero, in any of {result.draws:,} draws."]
    level = "a price"
    if result.prices == "trend":
        level = "a starting price"
    elif "fuel.price" in result.inputs and result.inputs["fuel.price"].ndim > 1:
        level = "a long-run price"
    elif result.prices_from and "fuel.price" in result.prices_from.paths:
        level = "an average price"
    said = [
        f"To earn its discount rate, the plant needs {level} of {usd(result.mean)}/{fuel.unit} for "
        f"{fuel.name}, in {result.plant.dollar_year} dollars."
    ]
    if result.sd > _NO_SPREAD:
        low, high = (usd(summary.percentiles[level]) for level in (5, 95))
        said.append(f"That is the mean of the draws, and nine in ten of them lie between {low} and {high}.")
    if summary.missing:
        said.append(f"It leaves out {counted(summary.missing, 'draw')} in which no price is enough.")
    if result.has_price:
        market = result.at_means["market_price"]
        side = "above" if market > result.mean else "below"
        gap = f"{cents(market - result.mean)} {side}" if abs(market - result.mean) >= 0.005 else "about"
        said.append(f"The selling price of {usd(market)} is {gap} that, {_loss(result, result.sd)}.")
    lines = result.statements_at_breakeven or result.statements_at_market
    return [" ".join(said), " ".join([*_costs(lines), *_spread(result)]), *_prices(result)]


def risk_story(result: RiskResult) -> list[str]:
    if isinstance(result.plant, RetrofitFile):
        return retrofit_story(result, result.plant)
    fuel, levels = result.plant.fuel, result.summary.percentiles
    worth = "more" if result.npv_mean >= 0 else "less"
    said = [
        f"Selling {fuel.name} at {usd(result.market_price)}/{fuel.unit} on average, the plant has a mean net "
        f"present value (NPV) of {usd_millions(result.npv_mean)} in {result.plant.dollar_year} dollars. "
        f"Its owners can expect {worth} than their discount rate, {_loss(result, result.npv_sd)}."
    ]
    if result.npv_sd > _NO_SPREAD:
        said.append(
            f"Nine draws in ten lie between {usd_millions(levels[5])} and {usd_millions(levels[95])}."
        )
    return [" ".join(said), " ".join([*_costs(result.statements), *_spread(result)]), *_prices(result)]


def _loss(result: BreakevenResult | RiskResult, sd: float) -> str:
    if sd <= _NO_SPREAD and result.probability_of_loss in (0, 1):
        return f"so the NPV is {'below' if result.probability_of_loss else 'not below'} zero"
    return f"and the chance of a loss, meaning an NPV below zero, is {result.probability_of_loss:.1%}"


def _costs(lines: Mapping[str, Floats]) -> Iterator[str]:
    """Each cost in real dollars for each gallon of the plant's life, undiscounted."""
    gallons = lines["fuel_mgal"].sum()

    def per_gallon(*names: str) -> float:
        return float(sum((lines[name] / lines["price_index"]).sum() for name in names) / gallons)

    if gallons > 0:
        feedstock, running = per_gallon("feedstock_cost"), per_gallon("variable_cost", "fixed_cost")
        invested = usd_millions(float((lines["investment"] / lines["price_index"]).sum()))
        yield (
            f"With inputs at their means, a gallon takes {usd(feedstock)} of feedstock and {usd(running)} of "
            f"other running costs, and the plant has an investment of {invested} to recover."
        )
        names = {"45Z": "credit_45z", "the states' premium": "low_carbon_premium"}
        named = {title: per_gallon(line) for title, line in names.items() if line in lines}
        rest = {"other credits" if named else "credits": per_gallon("credits") - sum(named.values())}
        earned = {"coproducts": per_gallon("coproduct_sales")} | named | rest
        if parts := [f"{usd(value)} from {name}" for name, value in earned.items() if abs(value) >= 0.005]:
            yield f"Beside its fuel, it earns {listed(parts)} for each gallon."


def _spread(result: BreakevenResult | RiskResult) -> Iterator[str]:
    if not result.inputs:
        yield "No input is uncertain, so every draw is alike."
    elif strongest := [
        input_words(each.key) for each in result.sensitivities[:3] if abs(each.coefficient) > 0.1
    ]:
        yield f"The result depends most on these, strongest first: {listed(strongest)}."


def _prices(result: BreakevenResult | RiskResult) -> Iterator[str]:
    if result.prices_from:
        market = result.prices_from.market
        yield (
            f"Prices come from {market.source}, for a plant in {market.division} that starts to produce in "
            f"{market.first_year}. The results below say which."
        )
    elif swung := [input_words(each.key) for each in result.plant.yearly_prices.values()]:
        yield (
            f"The {listed(swung)} {'swing' if swung[1:] else 'swings'} from year to year, so good years "
            "make up in part for bad ones."
        )
