"""Draws of a plant file as cost rows: capital, operating cost, power credit and yield, drawn together."""

from pathlib import Path

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.plant.cashflow.cost_row import CostRow, cost_row, terms_per_gallon
from nems_ethanol.plant.cashflow.draws import Draws, draw_inputs
from nems_ethanol.plant.cashflow.operations import operations
from nems_ethanol.plant.cashflow.project_files import load_project_file

POOL = 10_000
# Assumption. It only puts the pool in order of cost; the market charges capital at the case's own rate.
RANKING_CHARGE_RATE = 0.15

Cell = tuple[str, str]  # A table and one of its columns.


def plant_draws(
    name_or_path: str, beside: Path, percentiles: Floats, seed: int
) -> tuple[CostRow, dict[Cell, Floats]]:
    """The file's mean row, and the rows of the drawn plants that stand at `percentiles` of cost.

    Picking from a ranked pool makes a plant one input, which can be correlated and ranked like any other.
    """
    mean, plant = cost_row(name_or_path, beside=beside), load_project_file(name_or_path, beside=beside)
    central = operations(plant, Draws())
    # The feedstock's price is held at its mean, because the market sets its own.
    feedstock_price = central.feedstock_cost / central.feedstock
    parts = [
        terms_per_gallon(plant, operations(plant, batch, feedstock_price), batch.count)
        for batch in draw_inputs(plant, POOL, seed, lambda key: key != "fuel.price").batches()
    ]
    capital, operating, power_credit, feedstock = np.concatenate(parts, axis=1)
    cost = RANKING_CHARGE_RATE * capital + operating - power_credit + feedstock * feedstock_price.mean()
    picked = cost.argsort(kind="stable")[np.minimum(percentiles / 100 * POOL, POOL - 1).astype(np.intp)]
    mean_feedstock = terms_per_gallon(plant, central, 1)[-1]
    return mean, {
        ("plant_costs", "capital_usd_per_annual_gal"): capital[picked],
        ("plant_costs", "operating_usd_per_gal"): operating[picked],
        ("plant_costs", "power_credit_usd_per_gal"): power_credit[picked],
        ("plant_costs", "fixed_usd_per_annual_gal"): np.zeros(len(picked)),  # They are in the operating cost.
        ("plant_process", "yield_gal_per_unit"): mean.fuel_yield * mean_feedstock / feedstock[picked],
    }
