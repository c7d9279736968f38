"""The distribution of a plant's breakeven price, with its value and return at the market price."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.errors import InputError, Problem, suggest
from nems_ethanol.finance.discounting import internal_rate_of_return, payback_years
from nems_ethanol.plant.cashflow.breakeven_price import bracketed_root, closed_form, has_closed_form
from nems_ethanol.plant.cashflow.dominance import Dominance, dominance, require_same_dollars
from nems_ethanol.plant.cashflow.grid import Grid, run_grid
from nems_ethanol.plant.cashflow.market_prices import MarketPrices, TakenPrices
from nems_ethanol.plant.cashflow.project import Project
from nems_ethanol.plant.cashflow.project_files import AnyProjectFile
from nems_ethanol.plant.cashflow.sensitivity import Sensitivity, sensitivities
from nems_ethanol.plant.cashflow.statements import single_draw, statements
from nems_ethanol.plant.cashflow.study import Study, load_study
from nems_ethanol.uncertainty.summary import Summary, summarize

METHODS = {"closed-form": closed_form, "root": bracketed_root}


@dataclass(frozen=True, repr=False)
class BreakevenResult:
    """`outcomes` has one entry a draw for `breakeven_price`, `market_price`, `npv` ($ million), `irr` (real)
    and `payback_years`; NaN marks a draw that has none. `at_means` has the same with every input at its mean,
    and the statements are that draw's. Prices and values are in the plant file's dollars. A plant with no
    selling price has NaN for all that needs one.
    """

    name: str
    plant: AnyProjectFile
    prices: str
    method: str
    seed: int
    inputs: dict[str, Floats]
    outcomes: dict[str, Floats]
    at_means: dict[str, float]
    statements_at_market: dict[str, Floats]
    statements_at_breakeven: dict[str, Floats] | None
    prices_from: TakenPrices | None = None
    grid: Grid | None = None

    def __repr__(self) -> str:
        price = f"{self.mean:,.3f} $/{self.plant.fuel.unit} (SD {self.sd:,.3f})"
        market = f"{self.probability_of_loss:.1%} chance of a loss at {self.at_means['market_price']:,.2f}"
        draws = f"{self.draws:,} draws, {self.plant.dollar_year} dollars"
        market = market if self.has_price else "no selling price"
        return f"<Breakeven price of {self.name}: {price}, {market}; {draws}>"

    @property
    def has_price(self) -> bool:
        return not np.isnan(self.at_means["market_price"])

    @property
    def draws(self) -> int:
        return self.outcomes["npv"].size

    @property
    def deterministic(self) -> float:
        return self.at_means["breakeven_price"]

    @property
    def mean(self) -> float:
        return self.summaries["breakeven_price"].mean

    @property
    def sd(self) -> float:
        return self.summaries["breakeven_price"].sd

    @property
    def probability_of_loss(self) -> float:
        return float(np.mean(self.outcomes["npv"] < 0)) if self.has_price else np.nan

    @cached_property
    def summaries(self) -> dict[str, Summary]:
        return {name: summarize(values) for name, values in self.outcomes.items()}

    @cached_property
    def sensitivities(self) -> list[Sensitivity]:
        # The breakeven price replaces a fuel price that is drawn once, so that draw cannot move it.
        inputs = {
            key: values for key, values in self.inputs.items() if key != "fuel.price" or values.ndim > 1
        }
        return sensitivities(inputs, self.outcomes["breakeven_price"])

    def against(self, other: "BreakevenResult") -> Dominance:
        """Stochastic dominance in the breakeven price, where lower is better."""
        require_same_dollars(self.plant, other.plant, other.name)
        return dominance(
            self.outcomes["breakeven_price"], other.outcomes["breakeven_price"], lower_is_better=True
        )


def plant_breakeven(
    name_or_path: str | Path,
    *,
    draws: int = 10_000,
    seed: int = 0,
    overrides: Mapping[str, Any] | None = None,
    prices: str = "constant",
    method: str = "auto",
    grid: Mapping[str, Iterable[Any]] | None = None,
    prices_from: MarketPrices | None = None,
) -> BreakevenResult:
    """Simulate a plant file of kind breakeven or risk. `prices` is constant or trend; `method` is auto,
    closed-form or root. `grid` maps one or two keys to lists of values. `prices_from` is what `plant_prices`
    returns.
    """
    load = partial(_load, name_or_path, prices=prices, method=method, prices_from=prices_from)

    def simulate(changes: Mapping[str, Any] | None) -> BreakevenResult:
        return _simulate(str(name_or_path), load(changes), draws, seed, method)

    result = simulate(overrides)
    if grid is None:
        return result
    return replace(result, grid=run_grid(grid, draws, overrides, load, lambda each: _figures(simulate(each))))


def _figures(result: BreakevenResult) -> dict[str, float]:
    return {
        "mean": result.mean,
        "sd": result.sd,
        "deterministic": result.deterministic,
        "missing": result.summaries["breakeven_price"].missing,
        "probability_of_loss": result.probability_of_loss,
        "npv_mean": result.summaries["npv"].mean,
    }


def _simulate(name: str, study: Study, draws: int, seed: int, method: str) -> BreakevenResult:
    central = study.at_means()
    if method == "auto":
        method = "closed-form" if has_closed_form(central) else "root"
    sampled = study.draw(draws, seed)
    parts = [_outcomes(study.project(batch), method) for batch in sampled.batches()]
    at_means = {key: float(values[0]) for key, values in _outcomes(central, method).items()}
    price = at_means["breakeven_price"]
    return BreakevenResult(
        name=name,
        plant=study.plant,
        prices="trend" if study.trend else "constant",
        method=method,
        seed=seed,
        inputs=study.inputs(sampled),
        outcomes={key: np.concatenate([part[key] for part in parts]) for key in at_means},
        at_means=at_means,
        statements_at_market=single_draw(statements(central, central.market_price)),
        statements_at_breakeven=None if np.isnan(price) else single_draw(statements(central, price)),
        prices_from=study.taken,
    )


def _outcomes(project: Project, method: str) -> dict[str, Floats]:
    at_market = statements(project, project.market_price)
    real_flows = (at_market.owners_cash_flow / project.time.price_index).T
    return {
        "breakeven_price": METHODS[method](project),
        "market_price": np.broadcast_to(project.market_price, project.count),
        "npv": at_market.net_present_value,
        "irr": internal_rate_of_return(real_flows),
        "payback_years": payback_years(real_flows),
    }


def _load(
    name_or_path: str | Path,
    overrides: Mapping[str, Any] | None,
    prices: str,
    method: str,
    prices_from: MarketPrices | None,
) -> Study:
    study = load_study(name_or_path, overrides, prices, prices_from)
    if method not in ("auto", *METHODS):
        mend = suggest(method, ["auto", *METHODS])
        raise InputError(Problem(f"'{method}' is not a method.", mend, "--method"))
    if method == "closed-form" and not has_closed_form(study.at_means()):
        message = "The closed form needs a file of kind breakeven with one tax rate, and losses refunded."
        raise InputError(Problem(message, "Use --method root.", str(name_or_path), key="tax"))
    return study
