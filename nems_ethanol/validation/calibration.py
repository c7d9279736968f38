"""The search behind the backcast's four calibrated values. Run this module to repeat it.

The case is cut off after the last calibration year, so later years can play no part.
"""

import itertools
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

# Each parameter by its `--set` key. An octane credit of 0.032 values ethanol gallon for gallon in E10.
GRID = {
    "growth_limits.corn.growth_share": [percent / 100 for percent in range(16, 35, 2)],
    "growth_limits.corn.growth_mgal": [0.0, 10.0, 20.0, 30.0, 40.0],
    "blends.E10.octane_credit_share": [thousandths / 1000 for thousandths in range(0, 33, 4)],
}
CELLULOSIC_CAPITAL = "plant_costs.cellulosic.capital_usd_per_annual_gal"
APPENDIX_CAPITAL_1987 = 5.02
CAPITAL_FACTORS = [quarters / 4 for quarters in range(4, 21)]
# The RIN price has no target. This error in it weighs as much as another measure's target.
RIN_SCALE_USD = 0.15

Values = Mapping[str, float]


@dataclass(frozen=True)
class Calibration:
    values: Values
    loss: float
    cellulosic_capital_factor: float


class Calibrator:
    def __init__(self) -> None:
        self.case = load_case(backcast.CASE, overrides={"last_year": backcast.LAST_CALIBRATION_YEAR})
        self._observed = observed_outcomes()

    def loss(self, values: Values) -> float:
        """The mean squared error over its target, summed over production, shares, price and RIN price.

        No cellulosic plant may be built, so that none can stand in for a division's corn plants.
        """
        case = self._with({**values, "growth_limits.cellulosic.growth_mgal": 0.0})
        errors = backcast.errors_of(backcast.model_outcomes(case, project(case)), self._observed)
        scaled = (
            errors.production_percent / backcast.PRODUCTION_TARGET_PERCENT,
            errors.share_points.abs().max(axis=1) / backcast.SHARE_TARGET_POINTS,
            errors.price_percent / backcast.PRICE_TARGET_PERCENT,
            errors.rin_usd / RIN_SCALE_USD,
        )
        return float(sum((each**2).mean() for each in scaled))

    def best(self, grid: Mapping[str, Iterable[float]]) -> Calibration:
        points = [dict(zip(grid, point, strict=True)) for point in itertools.product(*grid.values())]
        losses = [self.loss(point) for point in points]
        values = points[int(np.argmin(losses))]
        return Calibration(values, min(losses), self.least_capital_factor(values))

    def least_capital_factor(self, values: Values) -> float:
        """The least multiple of Appendix I's capital that keeps cellulosic output within EPA's volumes.

        Years in which nothing was built show only that the cost was at least this high.
        """
        capital = APPENDIX_CAPITAL_1987 * self.case.dollar_factor(1987)
        for factor in CAPITAL_FACTORS:
            results = project(self._with({**values, CELLULOSIC_CAPITAL: factor * capital}))
            made, allowed = backcast.cellulosic_volumes(results)
            if (made <= allowed + 1e-6).all():
                return factor
        raise ValueError("No capital cost on the grid keeps cellulosic output within EPA's volumes.")

    def _with(self, values: Values) -> Case:
        case = self.case
        for key, value in values.items():
            case = apply_change(case, override_as_change(case, key, value), key)
        return case


if __name__ == "__main__":
    print(Calibrator().best(GRID))
