"""The fast-pyrolysis results of "Quantifying breakeven price distributions" (Applied Energy 183, 2016)."""

import numpy as np

from nems_ethanol.plant.cashflow.breakeven import BreakevenResult, plant_breakeven
from nems_ethanol.validation.check import Check

SOURCE = "Breakeven price distributions (Applied Energy, 2016)"
PRICE_UNIT = "2011 $/GGE"
# Section 3.4, strongest first.
SENSITIVITY_ORDER = {
    "feedstock.price": "feedstock cost",
    "fuel.yield_gallons": "fuel yield",
    "costs.hydrogen.price": "hydrogen price",
    "capital.assets.plant.cost_million": "capital",
}


def checks() -> list[Check]:
    constant = plant_breakeven("fast-pyrolysis")
    trend = plant_breakeven("fast-pyrolysis", prices="trend")
    return [
        _price("Breakeven price at the inputs' means", 3.11, constant.deterministic, 0.02 * 3.11),
        _price("Mean breakeven price, constant prices", 3.11, constant.mean, 0.02 * 3.11),
        _price("SD of the breakeven price, constant prices", 0.23, constant.sd, 0.02),
        _price("Mean breakeven price, with the trend", 3.04, trend.mean, 0.02 * 3.04),
        _price("SD of the breakeven price, with the trend", 0.52, trend.sd, 0.05),
        _methods_agree(trend),
        *_ranks(constant),
    ]


def _price(figure: str, published: float, model: float, tolerance: float) -> Check:
    return Check(SOURCE, figure, PRICE_UNIT, published, model, tolerance)


def _methods_agree(closed_form: BreakevenResult) -> Check:
    root = plant_breakeven("fast-pyrolysis", prices="trend", method="root")
    gap = np.abs(root.outcomes["breakeven_price"] - closed_form.outcomes["breakeven_price"]).max()
    return _price("Largest gap between the two methods in a draw", 0.0, float(gap), 1e-8)


def _ranks(result: BreakevenResult) -> list[Check]:
    found = {each.key: (rank, each.coefficient) for rank, each in enumerate(result.sensitivities, 1)}
    return [
        Check(
            SOURCE,
            f"Sensitivity rank of {name}",
            "rank",
            published,
            found[key][0],
            0,
            f"Scaled regression coefficient {found[key][1]:.2f}.",
        )
        for published, (key, name) in enumerate(SENSITIVITY_ORDER.items(), 1)
    ]
