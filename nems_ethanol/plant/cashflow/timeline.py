"""The years of a project, and the two papers' ways of counting them."""

from dataclasses import dataclass

import numpy as np

from nems_ethanol.arrays import Floats, Integers
from nems_ethanol.plant.cashflow.draws import Draws
from nems_ethanol.plant.cashflow.project_files import AnyProjectFile, RiskFile


@dataclass(frozen=True)
class Timeline:
    """Arrays have a row for each of `years`. Value is measured in year 0, in the file's dollars."""

    years: Integers
    first_operating_row: int
    first_repayment_row: int
    price_index: Floats
    discount_factor: Floats

    def place(self, values: Floats, row: int) -> Floats:
        """The rows of `values` from `row` on, with zeros before and after."""
        placed = np.zeros((len(self.years), values.shape[-1]))
        rows = np.atleast_2d(values)[: len(placed) - row]
        placed[row : row + len(rows)] = rows
        return placed

    def operating(self, values: Floats, first_year_share: Floats | float = 1.0) -> Floats:
        """A yearly amount in every operating year, scaled in the first of them."""
        placed = np.zeros((len(self.years), max(values.shape[-1], np.size(first_year_share))))
        placed[self.first_operating_row :] = values
        placed[self.first_operating_row] *= first_year_share
        return placed


def timeline(plant: AnyProjectFile, draws: Draws) -> Timeline:
    inflation = 1 + draws(plant.finance.inflation)
    if isinstance(plant, RiskFile):
        # Building takes the years before 0, at the file's prices, and production starts in year 1.
        building = len(plant.capital.schedule)
        years = np.arange(-building, plant.operation.years + 1)
        operating = repayment = building + 1
        discount = 1 + draws(plant.finance.discount_rate)
    else:
        operating, repayment = plant.finance.construction_years, plant.repayment_start
        years = np.arange(operating + plant.operation.years)
        discount = (1 + draws(plant.finance.real_discount_rate)) * inflation
    column = years[:, None].astype(float)
    return Timeline(years, operating, repayment, inflation ** np.maximum(column, 0), discount**-column)


def running_total(flows: Floats) -> Floats:
    """The cumulative sum over the years. Adding whole rows is several times quicker than numpy's cumsum."""
    totals = flows.copy()
    for row in range(1, len(totals)):
        totals[row] += totals[row - 1]
    return totals
