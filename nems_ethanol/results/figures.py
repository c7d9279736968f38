"""The figures that reports show and comparisons difference, for the nation and for each division."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr

from nems_ethanol.arrays import Floats
from nems_ethanol.core.part import MONEY, PRICE, VOLUME, Output
from nems_ethanol.core.schema import NATION
from nems_ethanol.model.emissions import INTENSITY
from nems_ethanol.model.parts import OUTPUTS
from nems_ethanol.model.policy.rins import RIN_PRICE, RINS
from nems_ethanol.model.supply.biomass import PER_TON
from nems_ethanol.results.dollars import with_dollar_year
from nems_ethanol.results.names import STEP_FEEDSTOCK

# The volume by which each price is averaged over the divisions.
PRICE_WEIGHTS = {"plant_gate_price": "production_mgal", "delivered_price": "consumption_mgal"}
_AT_THE_PLANT = dict.fromkeys(("market_price", "plant_margin", "intensity_kg_per_mmbtu"), "production_mgal")
_OF_BIOMASS = {"biomass_price_per_dry_ton": "biomass_available_tbtu"}


class Figure(NamedTuple):
    title: str
    unit: str = VOLUME
    decimals: int = 0

    def unit_in(self, dollar_year: int | str) -> str:
        """`dollar_year` is a year, or "nominal"."""
        return with_dollar_year(self.unit, dollar_year)


FIGURES = {
    "production_mgal": Figure("Production"),
    "cellulosic_mgal": Figure("Cellulosic production"),
    "consumption_mgal": Figure("Consumption"),
    "imports_mgal": Figure("Imports"),
    "exports_mgal": Figure("Exports"),
    "received_mgal": Figure("Received from other divisions"),
    "shipped_mgal": Figure("Shipped to other divisions"),
    "unmet_mgal": Figure("Unmet demand"),
    "capacity_mgal": Figure("Capacity"),
    "ethanol_percent": Figure("Ethanol in gasoline", "% by volume", 2),
    "plant_gate_price": Figure("Plant-gate price", PRICE, 3),
    "delivered_price": Figure("Delivered price", PRICE, 3),
    "rin_price": Figure("Ethanol's RIN price (D6)", PRICE, 3),
    "cellulosic_premium": Figure("Cellulosic premium", PRICE, 3),
    "buyout_mgal": Figure("Mandates bought out"),
    "corn_use_million_bu": Figure("Corn use", "million bu/yr"),
    "corn_price": Figure("Corn price", "USD/bu", 2),
    "biomass_ethanol_use_tbtu": Figure("Biomass use", "TBtu/yr", 1),
    "gasoline_displaced_mgal": Figure("Gasoline displaced"),
    "emissions_mt": Figure("Life-cycle emissions", "million t CO2e/yr", 1),
    "consumer_fuel_bill_musd": Figure("Consumers' fuel bill", MONEY),
    "treasury_cost_musd": Figure("Cost to the treasury", MONEY),
    "driver_inconvenience_musd": Figure("Drivers' inconvenience", MONEY),
    "producer_surplus_musd": Figure("Producer surplus", MONEY),
    "trade_rent_musd": Figure("Rent on imports and full links", MONEY),
    "net_cost_musd": Figure("Net cost to the US", MONEY),
    "buyout_cost_musd": Figure("Cost of other fuels' RINs and buy-outs", MONEY),
    "export_revenue_musd": Figure("Export revenue", MONEY),
    "market_price": Figure("Market price at the plant", PRICE, 3),
    "plant_margin": Figure("Corn plants' margin over variable cost", PRICE, 3),
    "plant_surplus_musd": Figure("Plants' surplus", MONEY),
    "feedstock_surplus_musd": Figure("Feedstock suppliers' surplus", MONEY),
    **{f"d{code}_rin_price": Figure(f"D{code} RIN price", RIN_PRICE, 3) for code in (3, 4, 5)},
    "rin_bank_million": Figure("RIN bank, less deficits", RINS),
    "compliance_cost_musd": Figure("Refiners' compliance cost", MONEY),
    "biomass_diesel_mgal": Figure("Biomass-based diesel"),
    "biomass_diesel_cost_musd": Figure("Biomass-based diesel's cost over diesel", MONEY),
    "other_fuels_surplus_musd": Figure("Other biofuels' surplus", MONEY),
    "diesel_fuel_bill_musd": Figure("Diesel buyers' cost of RINs and states' credits", MONEY),
    "intensity_kg_per_mmbtu": Figure("Ethanol's carbon intensity", INTENSITY, 1),
    "captured_mt": Figure("CO2 captured", "million t CO2/yr", 2),
    "kernel_fibre_mgal": Figure("Ethanol from kernel fibre"),
    "jet_mgal": Figure("Ethanol made into jet fuel"),
    "ethanol_45z_musd": Figure("45Z on ethanol", MONEY),
    "diesel_45z_musd": Figure("45Z on biomass-based diesel", MONEY),
    "jet_45z_musd": Figure("45Z on jet fuel", MONEY),
    "capture_45q_musd": Figure("45Q", MONEY),
    "jet_credits_musd": Figure("Other credits on jet fuel", MONEY),
    "jet_surplus_musd": Figure("Jet fuel plants' surplus", MONEY),
    "state_credits_musd": Figure("States' credits bought for gasoline", MONEY),
    "gasoline_pool_price": Figure("Finished gasoline at wholesale", PRICE, 4),
}


def _published(name: str, output: Output) -> Figure:
    title = output.title or re.sub("_(musd|mgal|mt)$", "", name).replace("_", " ").capitalize()
    is_whole = output.unit in (MONEY, VOLUME) or output.unit.startswith("million bu")
    return Figure(
        title, output.unit, 0 if is_whole else 2 if output.unit in ("million acres", PER_TON) else 3
    )


# Any other output of the nation or its divisions that a part puts in a table or gives a title.
PARTS_FIGURES = {
    name: _published(name, output)
    for name, output in OUTPUTS.items()
    if (output.table or output.title) and output.over in ((), ("division",)) and name not in FIGURES
}
FIGURES |= PARTS_FIGURES
# Only a case whose mandates have categories has these.
RIN_MARKET = (
    "d3_rin_price",
    "d4_rin_price",
    "d5_rin_price",
    "rin_bank_million",
    "compliance_cost_musd",
    "biomass_diesel_mgal",
)
# What the treasuries pay for low-carbon fuel.
CARBON_CREDITS = (
    "ethanol_45z_musd",
    "diesel_45z_musd",
    "jet_45z_musd",
    "capture_45q_musd",
    "jet_credits_musd",
)
# Each account with its sign in the net cost to the US.
NET_COST = {
    "consumer_fuel_bill_musd": 1,
    "treasury_cost_musd": 1,
    "driver_inconvenience_musd": 1,
    "driving_forgone_musd": 1,
    "plant_surplus_musd": -1,
    "grower_surplus_musd": -1,
    "feed_cost_musd": 1,
    "other_corn_cost_musd": 1,
    "trade_rent_musd": -1,
    "diesel_fuel_bill_musd": 1,
    "other_fuels_surplus_musd": -1,
}


def figures_of(results: xr.Dataset) -> dict[str, Floats]:
    """Each of FIGURES by place and year: the nation, then the divisions if the figure has any.

    That of a part which the run lacks is NaN, unless it has a value without its part.
    """
    national = {
        name: results.variables[name].values
        for name in FIGURES
        if name in results and results.variables[name].ndim == 1
    }
    regional = results.variables["regional_buyout_mgal"].values.sum(axis=(1, 2))
    national["buyout_mgal"] = results.variables["policy_buyout_mgal"].values.sum(axis=1) + regional
    sold = results.variables["fuel_mgal"].values.sum(axis=2)
    pool = np.maximum(summed(sold), 1e-9)
    found = {
        **{name: values[None] for name, values in national.items()},
        **{
            price: averaged(results.variables[price].values, results.variables[volume].values)
            for price, volume in (PRICE_WEIGHTS | _AT_THE_PLANT | _OF_BIOMASS).items()
        },
        "gasoline_pool_price": averaged(results.variables["gasoline_pool_price"].values, sold),
        "capacity_mgal": summed(results.variables["capacity_mgal"].values.sum(axis=2)),
        "ethanol_percent": 100 * summed(results.variables["ethanol_mgal"].values.sum(axis=2)) / pool,
        "net_cost_musd": summed(
            np.sum([sign * results.variables[name].values for name, sign in NET_COST.items()], 0)
        ),
    }
    for name in PARTS_FIGURES:
        if name not in results:
            found[name] = np.full((1 + len(OUTPUTS[name].over or ()) * sold.shape[1], len(sold)), np.nan)
        elif name not in found and not FIGURES[name].unit.startswith("million"):
            found[name] = averaged(
                results.variables[name].values, results.variables["production_mgal"].values
            )
    return {
        name: found[name] if name in found else summed(results.variables[name].values) for name in FIGURES
    }


def market_size(figures: Mapping[str, Floats], name: str) -> float:
    """The size of the ethanol market in a figure's unit, so that changes in unlike figures can be ranked.

    It is a typical year's use for a volume, the delivered price for a price, and their product for money.
    """

    def typical(figure: str) -> float:
        return abs(float(np.median(figures[figure][NATION])))

    unit, price, share = FIGURES[name].unit, typical("delivered_price"), typical("ethanol_percent") / 100
    volume = max(typical("consumption_mgal"), typical("production_mgal"))
    sizes = {VOLUME: volume, RINS: volume, PRICE: price, RIN_PRICE: price, MONEY: volume * price}
    if name == "gasoline_pool_price":
        size = share * price
    elif unit.startswith("million t"):
        size = share * typical("emissions_mt")
    else:
        size = sizes[unit] if unit in sizes else typical(name)
    return max(size, 10.0 ** -FIGURES[name].decimals)


def summed(values: Floats) -> Floats:
    """From year by division to place by year, with the nation's total first."""
    return np.vstack([values.sum(axis=1), values.T])


def mean_price(prices: Floats, volumes: Floats) -> Floats:
    """From year by division to the nation's mean by volume, which is even where there is no volume."""
    return np.average(prices, axis=1, weights=volumes + 1e-9)


def of_each_step(results: xr.Dataset, name: str) -> Floats:
    """A figure by year and feedstock, as one by year and step."""
    return results.variables[name].values[
        :, results.indexes["feedstock"].get_indexer(results.variables[STEP_FEEDSTOCK].values)
    ]


def averaged(values: Floats, volumes: Floats) -> Floats:
    """As `summed`, with the nation's mean by volume."""
    return np.vstack([mean_price(values, volumes), values.T])


def place_names(results: xr.Dataset) -> list[str]:
    return ["United States", *results.variables["division_name"].values.tolist()]
