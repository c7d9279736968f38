"""The distribution of a plant's net present value, from its pro forma statements (Monge et al., 2014)."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.errors import InputError, Problem
from nems_ethanol.plant.cashflow.dominance import Dominance, dominance, require_same_dollars
from nems_ethanol.plant.cashflow.grid import Grid, run_grid
from nems_ethanol.plant.cashflow.market_prices import MarketPrices, TakenPrices
from nems_ethanol.plant.cashflow.operations import harvests
from nems_ethanol.plant.cashflow.project_files import AnyProjectFile, RiskFile
from nems_ethanol.plant.cashflow.sensitivity import Sensitivity, sensitivities
from nems_ethanol.plant.cashflow.statements import single_draw, statements
from nems_ethanol.plant.cashflow.study import Study, load_study
from nems_ethanol.uncertainty.sampling import check_draws
from nems_ethanol.uncertainty.summary import Summary, summarize

FAN_LINES = ("net_cash_income", "ending_cash", "net_worth")
# A plant of kind breakeven keeps no cash: its owners take what is spare, and make up what is short.
PAID_OUT_FAN_LINES = ("net_cash_income", "dividends", "net_worth")
MAXIMUM_DRAW_YEARS = 20_000_000


@dataclass(frozen=True)
class CropSourcing:
    """Means over the draws. Costs are in the plant file's dollars a ton."""

    acres: float
    tons: float
    standing_cost: float
    delivered_cost: float


@dataclass(frozen=True, repr=False)
class RiskResult:
    """`npv` has one entry a draw, in millions of the plant file's dollars. `yearly` holds three lines as
    operating years by draws, in dollars of the day. The statements are those with every input at its mean.
    """

    name: str
    plant: AnyProjectFile
    seed: int
    inputs: dict[str, Floats]
    npv: Floats
    yearly: dict[str, Floats]
    crops: dict[str, CropSourcing]
    npv_at_means: float
    statements: dict[str, Floats]
    market_price: float
    prices: str = "constant"
    prices_from: TakenPrices | None = None
    grid: Grid | None = None

    def __repr__(self) -> str:
        return (
            f"<Financial risk of {self.name}: NPV {self.npv_mean:,.1f} $ million (SD {self.npv_sd:,.1f}), "
            f"{self.probability_of_loss:.1%} chance of a loss; {self.draws:,} draws, "
            f"{self.plant.dollar_year} dollars>"
        )

    @property
    def draws(self) -> int:
        return self.npv.size

    @property
    def npv_mean(self) -> float:
        return self.summary.mean

    @property
    def npv_sd(self) -> float:
        return self.summary.sd

    @property
    def probability_positive(self) -> float:
        return float(np.mean(self.npv > 0))

    @property
    def probability_of_loss(self) -> float:
        return float(np.mean(self.npv < 0))

    @cached_property
    def summary(self) -> Summary:
        return summarize(self.npv)

    @cached_property
    def sensitivities(self) -> list[Sensitivity]:
        return sensitivities(self.inputs, self.npv)

    def against(self, other: "RiskResult") -> Dominance:
        """Stochastic dominance in the net present value."""
        require_same_dollars(self.plant, other.plant, other.name)
        return dominance(self.npv, other.npv, lower_is_better=False)


def plant_risk(
    name_or_path: str | Path,
    *,
    draws: int = 10_000,
    seed: int = 0,
    overrides: Mapping[str, Any] | None = None,
    prices: str = "constant",
    grid: Mapping[str, Iterable[Any]] | None = None,
    prices_from: MarketPrices | None = None,
) -> RiskResult:
    """Simulate a plant file of kind breakeven, risk or retrofit, with the arguments of `plant_breakeven`."""
    load = partial(_load, name_or_path, prices=prices, prices_from=prices_from)

    def simulate(changes: Mapping[str, Any] | None) -> RiskResult:
        return _simulate(str(name_or_path), load(changes), draws, seed)

    result = simulate(overrides)
    if grid is None:
        return result
    return replace(result, grid=run_grid(grid, draws, overrides, load, lambda each: _figures(simulate(each))))


def _figures(result: RiskResult) -> dict[str, float]:
    names = ("probability_positive", "npv_mean", "npv_sd", "probability_of_loss")
    return {name: getattr(result, name) for name in names}


def _simulate(name: str, study: Study, draws: int, seed: int) -> RiskResult:
    plant = study.plant
    years = plant.operation.years
    check_draws(draws, seed)
    if draws * years > MAXIMUM_DRAW_YEARS:
        message = f"{draws:,} draws of {years} years pass the limit of {MAXIMUM_DRAW_YEARS:,} draw-years."
        raise InputError(Problem(message, f"Use at most {MAXIMUM_DRAW_YEARS // years:,}.", "--draws"))

    sampled = study.draw(draws, seed)
    lines = FAN_LINES if isinstance(plant, RiskFile) else PAID_OUT_FAN_LINES
    npv, yearly = np.empty(draws), {line: np.empty((years, draws)) for line in lines}
    crops: dict[str, Floats] = defaultdict(lambda: np.zeros(4))
    done = 0
    for batch in sampled.batches():
        project = study.project(batch)
        result = statements(project, project.market_price)
        npv[done : done + batch.count] = result.net_present_value
        for line, values in yearly.items():
            values[:, done : done + batch.count] = getattr(result, line)[-years:]
        for key, crop in harvests(plant, batch).items() if isinstance(plant, RiskFile) else ():
            parts = (crop.acres * 1e6, crop.tons * 1e6, crop.standing_cost, crop.delivered_cost)
            crops[key] += np.array([part.mean() for part in parts]) * batch.count / draws
        done += batch.count

    central = study.at_means()
    at_means = statements(central, central.market_price)
    return RiskResult(
        name=name,
        plant=plant,
        seed=seed,
        inputs=study.inputs(sampled),
        npv=npv,
        yearly=yearly,
        crops={key: CropSourcing(*means.tolist()) for key, means in crops.items()},
        npv_at_means=float(at_means.net_present_value[0]),
        statements=single_draw(at_means),
        market_price=float(central.market_price[0]),
        prices="trend" if study.trend else "constant",
        prices_from=study.taken,
    )


def _load(
    name_or_path: str | Path,
    overrides: Mapping[str, Any] | None,
    prices: str,
    prices_from: MarketPrices | None,
) -> Study:
    study = load_study(name_or_path, overrides, prices, prices_from, or_retrofit=True)
    if not study.has_price:
        mend = (
            "Add price under [fuel], give --set fuel.price=DOLLARS, or take it from a run with "
            "--prices-from. `nems-ethanol plant breakeven` needs none."
        )
        message = "The plant has no selling price, so it has no NPV."
        raise InputError(Problem(message, mend, str(name_or_path), key="fuel.price"))
    return study
