"""The distribution of a plant's net present value, from its pro forma statements (Monge et al., 2014)."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.errors import InputError, Problem
from nems_ethanol.plant.cashflow.dominance import Dominance, dominance, require_same_dollars
from nems_ethanol.plant.cashflow.draws import Draws, draw_inputs
from nems_ethanol.plant.cashflow.operations import harvests
from nems_ethanol.plant.cashflow.project import build_project
from nems_ethanol.plant.cashflow.project_files import RiskFile, load_project_file
from nems_ethanol.plant.cashflow.sensitivity import Sensitivity, sensitivities
from nems_ethanol.plant.cashflow.statements import single_draw, statements
from nems_ethanol.uncertainty.sampling import check_draws
from nems_ethanol.uncertainty.summary import Summary, summarize

FAN_LINES = ("net_cash_income", "ending_cash", "net_worth")
MAXIMUM_DRAW_YEARS = 20_000_000


@dataclass(frozen=True)
class CropSourcing:
    """Means over the draws. Costs are in the plant file's dollars a ton."""

    acres: float
    tons: float
    standing_cost: float
    delivered_cost: float


@dataclass(frozen=True)
class RiskResult:
    """`npv` has one entry a draw, in millions of the plant file's dollars. `yearly` holds FAN_LINES as
    operating years by draws, in dollars of the day. The statements are those with every input at its mean.
    """

    name: str
    plant: RiskFile
    seed: int
    inputs: dict[str, Floats]
    npv: Floats
    yearly: dict[str, Floats]
    crops: dict[str, CropSourcing]
    npv_at_means: float
    statements: dict[str, Floats]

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
) -> RiskResult:
    """Simulate a risk file."""
    plant = load_risk_file(name_or_path, overrides)
    years = plant.operation.years
    check_draws(draws, seed)
    if draws * years > MAXIMUM_DRAW_YEARS:
        message = f"{draws:,} draws of {years} years pass the limit of {MAXIMUM_DRAW_YEARS:,} draw-years."
        raise InputError(Problem(message, f"Use at most {MAXIMUM_DRAW_YEARS // years:,}.", "--draws"))

    sampled = draw_inputs(plant, draws, seed)
    npv, yearly = np.empty(draws), {line: np.empty((years, draws)) for line in FAN_LINES}
    crops = {name: np.zeros(4) for name in plant.feedstock.crops}
    done = 0
    for batch in sampled.batches():
        project = build_project(plant, batch)
        result = statements(project, project.market_price)
        npv[done : done + batch.count] = result.net_present_value
        for line, values in yearly.items():
            values[:, done : done + batch.count] = getattr(result, line)[-years:]
        for name, crop in harvests(plant, batch).items():
            parts = (crop.acres * 1e6, crop.tons * 1e6, crop.standing_cost, crop.delivered_cost)
            crops[name] += np.array([part.mean() for part in parts]) * batch.count / draws
        done += batch.count

    central = build_project(plant, Draws())
    at_means = statements(central, central.market_price)
    return RiskResult(
        name=str(name_or_path),
        plant=plant,
        seed=seed,
        inputs=sampled.by_key,
        npv=npv,
        yearly=yearly,
        crops={name: CropSourcing(*means.tolist()) for name, means in crops.items()},
        npv_at_means=float(at_means.net_present_value[0]),
        statements=single_draw(at_means),
    )


def load_risk_file(name_or_path: str | Path, overrides: Mapping[str, Any] | None = None) -> RiskFile:
    plant = load_project_file(name_or_path, "risk", overrides)
    assert isinstance(plant, RiskFile)
    return plant
