"""The search behind the calibrated values. Run this module to repeat it.

The backcast and the observed tables are cut off after the last calibration year, so later years can play
no part.
"""

import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from nems_ethanol.case.changes import apply_change
from nems_ethanol.case.load import load_case
from nems_ethanol.case.scenarios import override_as_change
from nems_ethanol.core.case import Case
from nems_ethanol.run.project import project
from nems_ethanol.validation import backcast
from nems_ethanol.validation.history import histories_of
from nems_ethanol.validation.observed import observed_outcomes, observed_prices

# The divisions' limits are scaled together, and the grid gives their sum.
GROWTH = "growth_limits.corn.growth_mgal*"
# That of E10. An octane credit of 0.032 values ethanol gallon for gallon, and E15's is half as much again.
OCTANE = "blends.E10.octane_credit_share"
# Each parameter by its `--set` key.
ETHANOL_GRID: dict[str, list[float]] = {
    GROWTH: list(range(2000, 3001, 50)),
    "plant_dynamics.dry_mill.new_dry_mill.creep_share": [0.03, 0.035, 0.04, 0.045, 0.05],
    OCTANE: [0.011, 0.012, 0.013, 0.014, 0.015],
}
RIN_GRID: dict[str, list[float]] = {
    "biomass_diesel.blending_usd_per_gal": [0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1],
    "rin_market.D6.reserve_share": [0.02, 0.04, 0.06, 0.08, 0.1],
}
NAMEPLATE_2012_MGAL = 14_906.9  # Renewable Fuels Association, at the end of 2011.
# The most that each mean absolute error may be. Errors of these sizes also weigh the same.
PRODUCTION_PERCENT, SHARE_POINTS, PRICE_PERCENT, D6_USD, D4_USD = 7.0, 2.5, 8.0, 0.15, 0.25
MARGIN_USD = 0.15  # Only a weight.

Values = Mapping[str, float]


@dataclass(frozen=True)
class Calibration:
    values: Values
    loss: float


def cost_spread(case: Case) -> float:
    """The spread that gives the mean plant Iowa's margin of 2012, in the case's dollars.

    That is the one year to 2018 in which much capacity stood idle. At a utilisation u, the last plant to run
    costs -ln(1 - u) - 1 standard deviations more than the mean.
    """
    observed = observed_outcomes(backcast.LAST_CALIBRATION_YEAR)
    utilisation = observed.national_production[2012] / NAMEPLATE_2012_MGAL
    return float(observed.margin[2012] * case.dollar_factor(2012) / (-np.log(1 - utilisation) - 1))


def restoration_chance(case: Case) -> float:
    """How much of a lapsed $1 credit the market counted on, from the years with a price for biodiesel.

    A gallon's RINs pay for its price over diesel's and for blending, less the credit that is expected. So
    what they paid beyond that price was higher without the credit by the part that was in doubt.
    """
    observed = observed_prices(backcast.LAST_CALIBRATION_YEAR).reindex(case.years)
    fuel = case["biomass_diesel"]
    diesel = case["gasoline_prices"]["usd_per_gal"].mean(axis=1) + fuel["diesel_over_gasoline_usd_per_gal"]
    over_diesel = observed["iowa_biodiesel_usd_per_gal"] - fuel["energy_ratio"] * diesel * case.price_level
    beyond = observed["d4_rin_usd"] * fuel["rins_per_gal"] - over_diesel
    in_force = pd.Series(case["biomass_diesel_credit"]["in_force"] > 0, case.years)
    return float(1 - (beyond[~in_force].mean() - beyond[in_force].mean()))


class Calibrator:
    def __init__(self) -> None:
        self.case = load_case(backcast.CASE, overrides={"last_year": backcast.LAST_CALIBRATION_YEAR})
        self.observed = observed_outcomes(backcast.LAST_CALIBRATION_YEAR)

    def loss(self, values: Values) -> float:
        """The mean absolute error over its scale, summed over the figures that are scored.

        It is infinite if a mean error passes its limit, or if D6 jumps in another year than it did.
        """
        case = self._with(values)
        model = backcast.model_outcomes(case, project(case))
        scored, first = histories_of(model, self.observed), backcast.FIRST_SCORED_YEAR
        shares = pd.DataFrame({at: each.errors for at, each in scored.shares.items()})
        shares = shares.loc[first:].abs() / SHARE_POINTS
        limited = (
            scored.production.errors.loc[first:] / PRODUCTION_PERCENT,
            scored.price.errors.loc[first:] / PRICE_PERCENT,
            scored.d6.errors / D6_USD,
            scored.d4.errors.loc[backcast.FIRST_D4_YEAR :] / D4_USD,
        )
        jumps = {(each.rin_price > backcast.RIN_JUMP_USD).idxmax() for each in (model, self.observed)}
        if len(jumps) > 1 or max(shares.mean().max(), *(each.abs().mean() for each in limited)) > 1:
            return math.inf
        scaled = (*limited, shares.max(axis=1), scored.margin.errors.loc[first:] / MARGIN_USD)
        return float(sum(each.abs().mean() for each in scaled))

    def best(self, grid: Mapping[str, Iterable[float]], held: Values | None = None) -> Calibration:
        """Values that are neither on the grid nor `held` stay as shipped."""
        points = [
            {**(held or {}), **dict(zip(grid, at, strict=True))} for at in itertools.product(*grid.values())
        ]
        losses = [self.loss(point) for point in points]
        return Calibration(points[int(np.argmin(losses))], min(losses))

    def search(self) -> Calibration:
        """Searches each grid in turn, until neither moves."""
        found = self.best(ETHANOL_GRID)
        for grid in itertools.cycle((RIN_GRID, ETHANOL_GRID)):
            last, found = found, self.best(grid, found.values)
            if found.values == last.values:
                break
        return found

    def _with(self, values: Values) -> Case:
        case, amounts = self.case, dict(values)
        if GROWTH in amounts:
            amounts[GROWTH] /= case["growth_limits"]["growth_mgal"][0, :, 0].sum()
        if OCTANE in amounts:
            amounts[OCTANE.replace("E10", "E15")] = 1.5 * amounts[OCTANE]
        for key, amount in amounts.items():
            case = apply_change(case, override_as_change(case, key, amount), key)
        return case


if __name__ == "__main__":
    calibrator = Calibrator()
    print(f"Cost spread: {cost_spread(calibrator.case):.2f}")
    print(f"Chance that a lapsed credit is restored: {restoration_chance(calibrator.case):.1f}")
    print(calibrator.search())
