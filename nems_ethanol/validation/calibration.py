"""The search behind the five calibrated values. Run this module to repeat it.

The backcast is cut off after the last calibration year, so later years can play no part.
"""

import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from nems_ethanol.case.changes import apply_change
from nems_ethanol.case.load import load_case
from nems_ethanol.case.scenarios import override_as_change
from nems_ethanol.core.case import Case
from nems_ethanol.run.project import project
from nems_ethanol.validation import backcast
from nems_ethanol.validation.observed import observed_outcomes

# The divisions' shares are scaled together, and the grid gives their sum.
GROWTH = "growth_limits.corn.national_share*"
# Each parameter by its `--set` key. An octane credit of 0.032 values ethanol gallon for gallon in E10.
GRID = {
    GROWTH: [0.24, 0.26, 0.28, 0.30, 0.32, 0.34],
    "plant_dynamics.dry_mill.new_dry_mill.creep_share": [0.02, 0.025, 0.03, 0.035, 0.04, 0.045, 0.05],
    "blends.E10.octane_credit_share": [0.004, 0.006, 0.008, 0.010, 0.012, 0.014],
}
CELLULOSIC_CAPITAL = "plant_costs.cellulosic.capital_usd_per_annual_gal"
APPENDIX_CAPITAL_1987 = 5.02
NAMEPLATE_2012_MGAL = 14_906.9  # Renewable Fuels Association, at the end of 2011.
CAPITAL_FACTORS = [quarters / 4 for quarters in range(4, 33)]
# Errors of these sizes weigh the same.
PRODUCTION_PERCENT, SHARE_POINTS, PRICE_PERCENT, MARGIN_USD, RIN_USD = 7.0, 2.5, 8.0, 0.15, 0.15

Values = Mapping[str, float]


@dataclass(frozen=True)
class Calibration:
    values: Values
    loss: float
    cellulosic_capital_factor: float


def cost_spread(case: Case) -> float:
    """The spread that gives the mean plant Iowa's margin of 2012, in the case's dollars.

    That is the one year to 2018 in which much capacity stood idle. At a utilisation u, the last plant to run
    costs -ln(1 - u) - 1 standard deviations more than the mean.
    """
    observed = observed_outcomes()
    utilisation = observed.production.loc[2012].sum() / NAMEPLATE_2012_MGAL
    return float(observed.margin[2012] * case.dollar_factor(2012) / (-np.log(1 - utilisation) - 1))


class Calibrator:
    def __init__(self) -> None:
        self.case = load_case(backcast.CASE, overrides={"last_year": backcast.LAST_CALIBRATION_YEAR})
        self._observed = observed_outcomes()

    def loss(self, values: Values) -> float:
        """The mean squared error over its scale, summed over production, shares, price, margin and RIN price.

        It is infinite if the RIN price jumps in another year than it did. No cellulosic plant may be built,
        so that none can stand in for a division's corn plants.
        """
        case = self._with({**values, "growth_limits.cellulosic.growth_mgal": 0.0})
        model = backcast.model_outcomes(case, project(case))
        if len({(each.rin_price > backcast.RIN_JUMP_USD).idxmax() for each in (model, self._observed)}) > 1:
            return math.inf
        errors = backcast.errors_of(model, self._observed)
        scaled = (
            errors.production_percent / PRODUCTION_PERCENT,
            errors.share_points.abs().max(axis=1) / SHARE_POINTS,
            errors.price_percent / PRICE_PERCENT,
            errors.margin_usd / MARGIN_USD,
            errors.rin_usd / RIN_USD,
        )
        return float(sum((each.loc[backcast.FIRST_SCORED_YEAR :] ** 2).mean() for each in scaled))

    def best(self, grid: Mapping[str, Iterable[float]]) -> Calibration:
        points = [dict(zip(grid, point, strict=True)) for point in itertools.product(*grid.values())]
        losses = [self.loss(point) for point in points]
        values = points[int(np.argmin(losses))]
        return Calibration(values, min(losses), self.least_capital_factor(values))

    def least_capital_factor(self, values: Values) -> float:
        """The least multiple of Appendix I's capital that keeps cellulosic output as good as nil.

        Years in which nothing was built show only that the cost was at least this high.
        """
        capital = APPENDIX_CAPITAL_1987 * self.case.dollar_factor(1987)
        for factor in CAPITAL_FACTORS:
            results = project(self._with({**values, CELLULOSIC_CAPITAL: factor * capital}))
            if results["cellulosic_mgal"].sum("division").max() < backcast.NIL_MGAL:
                return factor
        raise ValueError("No capital cost on the grid keeps cellulosic output as good as nil.")

    def _with(self, values: Values) -> Case:
        case = self.case
        for key, value in values.items():
            amount = value / case["growth_limits"]["national_share"][0].sum() if key == GROWTH else value
            case = apply_change(case, override_as_change(case, key, amount), key)
        return case


if __name__ == "__main__":
    calibrator = Calibrator()
    print(f"Cost spread: {cost_spread(calibrator.case):.2f}", calibrator.best(GRID), sep="\n")
