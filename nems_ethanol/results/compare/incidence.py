"""Who gains from what the treasury spends. docs/compare.md gives the method."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr

from nems_ethanol.arrays import Floats
from nems_ethanol.core.schema import NATION
from nems_ethanol.model.diesel.biomass_diesel import OIL
from nems_ethanol.model.farms.corn_balance import SOYBEANS
from nems_ethanol.model.farms.corn_balance import TABLE as SHEET
from nems_ethanol.results.capital import given

PARTIES = {
    "plants": "Ethanol plants",
    "growers": "Growers of corn and biomass",
    "drivers": "Drivers",
    "foreign_buyers": "Foreign buyers of ethanol",
    "jet_plants": "Jet fuel plants",
    "diesel_buyers": "Diesel buyers",
    "other_biofuels": "Other biofuels' makers",
    "importers_and_carriers": "Importers and carriers",
    "livestock_feeders": "Livestock feeders",
    "other_corn_buyers": "Other US buyers of corn",
    "foreign_corn_buyers": "Foreign buyers of corn",
    "soybean_growers": "Soybean growers",
    "soybean_buyers": "Other buyers of soybeans and their oil",
    "highway_fund": "The highway fund",
    "added_costs": "Spent on added costs",
}
FOREIGN = ("foreign_buyers", "foreign_corn_buyers")
# Those whose gain follows the corn price.
OF_CORN = ("growers", "livestock_feeders", "other_corn_buyers", "foreign_corn_buyers")
# Below this yearly mean, in million dollars, shares of the treasury's cost would be noise.
SMALLEST_COST_MUSD = 10.0

Runs = tuple[xr.Dataset, xr.Dataset]
Factors = tuple[Floats | float, Floats | float]


class _Sale(NamedTuple):
    """By year, and by division if it has any."""

    price: Floats
    volume: Floats


def gains_where_they_are(change: Mapping[str, Floats]) -> dict[str, Floats]:
    """Those of the parties that the accounts can place in a region."""
    driving = ("consumer_fuel_bill", "driver_inconvenience", "excise_revenue", "driving_forgone")
    return {
        "plants": change["plant_surplus_musd"] - change["jet_surplus_musd"],
        "growers": change["grower_surplus_musd"],
        "drivers": -np.sum([change[f"{name}_musd"] for name in driving], axis=0),
    }


def incidence(changes: Mapping[str, Floats], runs: Runs, factors: Factors) -> dict[str, Floats]:
    """Each party's gain by year. With the added costs, they sum to the change in the treasury's cost.

    `factors` take the base and the run to the dollars of `changes`.
    """
    change = {name: values[NATION] for name, values in changes.items()}

    def paid_more(sales: list[_Sale]) -> Floats:
        before, after = sales
        rise = (factors[1] * after.price.T - factors[0] * before.price.T).T
        return (rise * (before.volume + after.volume) / 2).reshape(len(rise), -1).sum(axis=1)

    abroad = -paid_more([_ethanol_exports(run) for run in runs])
    for_corn = for_oil = soybeans = 0 * abroad
    # Without a balance sheet, growers' surplus is net of what all other buyers lose.
    if all("corn_exports_million_bu" in run for run in runs):
        for_corn = paid_more([_corn_exports(run) for run in runs])
    if all("oil_million_lb" in run for run in runs):
        for_oil = paid_more([_soybean_oil(run, run["oil_million_lb"].sel(oil=OIL)) for run in runs])
        soybeans = paid_more([_soybean_oil(run, given(run, OIL, "output_million_lb")) for run in runs])
    if all("corn_planted_million_acres" in run for run in runs):
        soybeans = soybeans + paid_more([_soybean_crop(run) for run in runs])
    gains = {
        **gains_where_they_are(change),
        "foreign_buyers": abroad,
        "jet_plants": change["jet_surplus_musd"],
        "diesel_buyers": -change["diesel_fuel_bill_musd"],
        "other_biofuels": change["other_fuels_surplus_musd"] - for_oil,
        "importers_and_carriers": change["trade_rent_musd"],
        "livestock_feeders": -change["feed_cost_musd"],
        "other_corn_buyers": -change["other_corn_cost_musd"],
        "foreign_corn_buyers": -for_corn,
        "soybean_growers": soybeans,
        "soybean_buyers": for_oil - soybeans,
        "highway_fund": change["excise_revenue_musd"],
        "added_costs": change["net_cost_musd"] - abroad + for_corn,
    }
    return {party: np.round(values, 6) + 0.0 for party, values in gains.items()}


def _ethanol_exports(run: xr.Dataset) -> _Sale:
    exports = run["exports_mgal"].values
    paid = run["export_revenue_musd"].values / np.maximum(exports, 1e-3)
    return _Sale(np.where(exports > 1e-3, paid, run["delivered_price"].values), exports)


def _corn_exports(run: xr.Dataset) -> _Sale:
    net = run["corn_exports_million_bu"] - given(run, SHEET, "imports_million_bu")
    return _Sale(run["corn_price"].values, net.values)


def _soybean_oil(run: xr.Dataset, million_lb: xr.DataArray) -> _Sale:
    """At what the demand for fuel adds to its baseline price."""
    return _Sale((run["soybean_oil_price"] - given(run, OIL, "usd_per_lb")).values, million_lb.values)


def _soybean_crop(run: xr.Dataset) -> _Sale:
    """One whole crop, at what corn's taking of its acres adds to its worth."""
    acres = run["corn_planted_million_acres"] / given(run, SHEET, "planted_million_acres") - 1
    added = acres * given(run, SOYBEANS, "price_ratio") * given(run, SOYBEANS, "value_musd")
    return _Sale(added.values, np.ones(len(added)))
