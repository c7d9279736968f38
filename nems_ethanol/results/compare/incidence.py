"""Who gains from what the treasury spends. docs/compare.md gives the method."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from nems_ethanol.arrays import Floats
from nems_ethanol.core.schema import NATION

PARTIES = {
    "plants": "Ethanol plants",
    "growers": "Growers",
    "drivers": "Drivers",
    "foreign_buyers": "Foreign buyers",
    "jet_plants": "Jet fuel plants",
    "diesel_buyers": "Diesel buyers",
    "other_biofuels": "Other biofuels' makers",
    "importers_and_carriers": "Importers and carriers",
    "added_costs": "Spent on added costs",
}
# Below this yearly mean, in million dollars, shares of the treasury's cost would be noise.
SMALLEST_COST_MUSD = 10.0


def incidence(
    changes: Mapping[str, Floats],
    runs: tuple[xr.Dataset, xr.Dataset],
    factors: tuple[Floats | float, Floats | float],
) -> dict[str, Floats]:
    """Each party's gain by year. With the added costs, they sum to the change in the treasury's cost.

    `factors` take the base and the run to the dollars of `changes`.
    """
    base, run = runs
    change = {name: values[NATION] for name, values in changes.items()}
    fall = (factors[0] * _export_price(base).T - factors[1] * _export_price(run).T).T
    abroad = (fall * (base["exports_mgal"].values + run["exports_mgal"].values) / 2).sum(axis=1)
    gains = {
        "plants": change["plant_surplus_musd"] - change["jet_surplus_musd"],
        "growers": change["feedstock_surplus_musd"],
        "drivers": -change["consumer_fuel_bill_musd"] - change["driver_inconvenience_musd"],
        "foreign_buyers": abroad,
        "jet_plants": change["jet_surplus_musd"],
        "diesel_buyers": -change["diesel_fuel_bill_musd"],
        "other_biofuels": change["other_fuels_surplus_musd"],
        "importers_and_carriers": change["trade_rent_musd"],
        "added_costs": change["net_cost_musd"] - abroad,
    }
    return {party: values.round(6) + 0.0 for party, values in gains.items()}


def _export_price(run: xr.Dataset) -> Floats:
    exports = run["exports_mgal"].values
    paid = run["export_revenue_musd"].values / np.maximum(exports, 1e-3)
    return np.where(exports > 1e-3, paid, run["delivered_price"].values)
