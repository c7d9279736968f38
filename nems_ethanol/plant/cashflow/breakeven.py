"""The distribution of a plant's breakeven price, with its value and return at the market price."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.errors import InputError, Problem, suggest
from nems_ethanol.finance.discounting import internal_rate_of_return, payback_years
from nems_ethanol.plant.cashflow.breakeven_price import bracketed_root, closed_form, has_closed_form
from nems_ethanol.plant.cashflow.dominance import Dominance, dominance, require_same_dollars
from nems_ethanol.plant.cashflow.draws import Draws, draw_inputs
from nems_ethanol.plant.cashflow.project import Project, build_project
from nems_ethanol.plant.cashflow.project_files import SHOCK_KEY, BreakevenFile, load_project_file
from nems_ethanol.plant.cashflow.sensitivity import Sensitivity, sensitivities
from nems_ethanol.plant.cashflow.statements import single_draw, statements
from nems_ethanol.uncertainty.summary import Summary, summarize

PRICES = ("constant", "trend")
METHODS = {"closed-form": closed_form, "root": bracketed_root}


@dataclass(frozen=True)
class BreakevenResult:
    """`outcomes` has one entry a draw for `breakeven_price`, `market_price`, `npv` ($ million), `irr` (real)
    and `payback_years`; NaN marks a draw that has none. `at_means` has the same with every input at its mean,
    and the statements are that draw's. Prices and values are in the plant file's dollars.
    """

    name: str
    plant: BreakevenFile
    prices: str
    method: str
    seed: int
    inputs: dict[str, Floats]
    outcomes: dict[str, Floats]
    at_means: dict[str, float]
    statements_at_market: dict[str, Floats]
    statements_at_breakeven: dict[str, Floats] | None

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
        return float(np.mean(self.outcomes["npv"] < 0))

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
) -> BreakevenResult:
    """Simulate a breakeven file. `prices` is constant or trend; `method` is auto, closed-form or root."""
    plant = load_project_file(name_or_path, "breakeven", overrides)
    assert isinstance(plant, BreakevenFile)
    trend = plant.trend if prices == "trend" else None
    central = build_project(plant, Draws(), trend)
    _check_options(plant, str(name_or_path), prices, method, has_closed_form(central))
    if method == "auto":
        method = "closed-form" if has_closed_form(central) else "root"

    sampled = draw_inputs(plant, draws, seed, lambda key: trend is not None or key != SHOCK_KEY)
    parts = [_outcomes(build_project(plant, batch, trend), method) for batch in sampled.batches()]
    at_means = {name: float(values[0]) for name, values in _outcomes(central, method).items()}
    price = at_means["breakeven_price"]
    return BreakevenResult(
        name=str(name_or_path),
        plant=plant,
        prices=prices,
        method=method,
        seed=seed,
        inputs=sampled.by_key,
        outcomes={name: np.concatenate([part[name] for part in parts]) for name in at_means},
        at_means=at_means,
        statements_at_market=single_draw(statements(central, central.market_price)),
        statements_at_breakeven=None if np.isnan(price) else single_draw(statements(central, price)),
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


def _check_options(plant: BreakevenFile, file: str, prices: str, method: str, linear: bool) -> None:
    problems = []
    if prices not in PRICES:
        problems.append(Problem(f"'{prices}' is not a kind of prices.", suggest(prices, PRICES), "--prices"))
    if prices == "trend" and plant.trend is None:
        mend = "Add [trend] with growth and shock, or use constant prices."
        problems.append(Problem("The file has no price trend.", mend, file, key="trend"))
    if method not in ("auto", *METHODS):
        problems.append(
            Problem(f"'{method}' is not a method.", suggest(method, ["auto", *METHODS]), "--method")
        )
    if method == "closed-form" and not linear:
        message = "The closed form needs one tax rate, with losses refunded."
        problems.append(Problem(message, "Use --method root.", file, key="tax"))
    if problems:
        raise InputError(*problems)
