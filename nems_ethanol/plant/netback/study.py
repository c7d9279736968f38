"""The most that a heat and power plant can pay for biomass.

Equations 1 to 13 of Martinez-Hernandez et al. (2021, supplement). Money is in the file's dollars, before tax.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from nems_ethanol.errors import InputError, Problem
from nems_ethanol.finance.discounting import (
    discount_factors,
    internal_rate_of_return,
    net_present_value,
    payback_years,
)
from nems_ethanol.finance.recovery import capital_recovery_factor
from nems_ethanol.plant.netback.equipment import Duty, equipment_costs, missing_cepci_years
from nems_ethanol.plant.netback.netback_file import Charge, NetbackCapital, NetbackFile
from nems_ethanol.plant.netback.transport_mix import gate_price_parts
from nems_ethanol.plant.plant_file import load_plant_file

GJ_PER_KWH = 0.0036


@dataclass(frozen=True)
class EnergyFlows:
    """Where a year's steam (tonnes) and electricity (kWh) go."""

    fuel_gj: float
    steam_raised: float
    steam_used: float
    steam_surplus: float
    electricity_generated: float
    electricity_used: float
    electricity_surplus: float
    electricity_imported: float
    useful_energy_gj: float


@dataclass(frozen=True, repr=False)
class Netback:
    """Netbacks and the biomass price are $ a tonne; benefits and costs are $ a year.

    `irr` and `payback_years` are NaN when there is none.
    """

    plant: NetbackFile
    energy: EnergyFlows
    equipment: pd.DataFrame
    investment: float
    biomass_price_parts: dict[str, float]
    benefits: dict[str, float]
    costs: dict[str, float]
    netback_by_charge: dict[Charge, float]
    statement: pd.DataFrame
    npv: float
    irr: float
    payback_years: float

    def __repr__(self) -> str:
        return (
            f"<Netback {self.netback:z,.2f} $/t of biomass; NPV {self.npv:z,.0f} $ at a price of "
            f"{self.biomass_price:z,.2f}; {self.plant.dollar_year} dollars>"
        )

    @property
    def netback(self) -> float:
        return self.netback_by_charge[self.plant.capital.charge]

    @property
    def netback_per_gj(self) -> float:
        return self.netback / self.plant.biomass.heating_value_gj_per_tonne

    @property
    def biomass_price(self) -> float:
        return sum(self.biomass_price_parts.values())

    @property
    def cost_of_production(self) -> float:
        """Equation 2, in $ a year."""
        return sum(self.costs.values())

    def figures(self) -> dict[str, float]:
        """The results that a sweep follows."""
        return {
            "netback": self.netback,
            "netback_per_gj": self.netback_per_gj,
            "unit_cost_per_gj": self.cost_of_production / self.energy.useful_energy_gj,
            "npv": self.npv,
            "irr": self.irr,
            "payback_years": self.payback_years,
        }

    def summary(self) -> dict[str, Any]:
        return {
            "format_version": 1,
            **self.figures(),
            "dollar_year": self.plant.dollar_year,
            "capital_charge": self.plant.capital.charge,
            "netback_by_charge": self.netback_by_charge,
            "biomass_price": self.biomass_price,
            "biomass_price_parts": self.biomass_price_parts,
            "investment": self.investment,
            "cost_of_production": self.cost_of_production,
            "benefits": self.benefits,
            "costs": self.costs,
        }


def plant_netback(name_or_path: str | Path, overrides: Mapping[str, Any] | None = None) -> Netback:
    """The netback of a shipped plant or a file. `overrides` maps dotted keys to new values."""
    plant = load_plant_file(name_or_path, {"netback": NetbackFile}, overrides=overrides)
    _check(plant, str(name_or_path))
    capital, operation, tonnes = plant.capital, plant.operation, plant.biomass.tonnes_per_year
    energy = _energy_flows(plant)
    equipment = equipment_costs(plant.equipment, _duties(plant, energy), plant.cepci, plant.dollar_year)
    installed = float(equipment["cost"].sum()) * capital.lang_factor
    investment = installed + capital.other_investment

    benefits = {
        "steam_savings": energy.steam_used * plant.steam.avoided_price_per_tonne,
        "electricity_savings": energy.electricity_used * plant.electricity.grid_price_per_kwh,
        "steam_sales": energy.steam_surplus * plant.steam.sale_price_per_tonne,
        "electricity_sales": energy.electricity_surplus * plant.electricity.sale_price_per_kwh,
    }
    water = energy.steam_raised * plant.boiler.makeup_water_tonnes_per_tonne_steam
    running = {
        "imported_electricity": energy.electricity_imported * plant.electricity.grid_price_per_kwh,
        "water": water * plant.boiler.water_price_per_tonne,
        "labour": operation.hours_per_year * operation.labour_cost_per_hour,
        "maintenance": installed * operation.maintenance_share,
        "other": installed * operation.other_share,
    }
    margin = sum(benefits.values()) - sum(running.values())
    charges = _annual_capital_costs(investment, capital)
    price_parts = gate_price_parts(plant.biomass.price_per_tonne, plant.cultivation, plant.transport)
    cash_costs = {"biomass": tonnes * sum(price_parts.values()), **running}
    statement = _statement(benefits, cash_costs, investment, capital)
    flows = statement["net_cash_flow"].to_numpy()
    return Netback(
        plant=plant,
        energy=energy,
        equipment=equipment,
        investment=investment,
        biomass_price_parts=price_parts,
        benefits=benefits,
        costs={**cash_costs, "annualised_capital": charges[capital.charge]},
        netback_by_charge={name: (margin - charge) / tonnes for name, charge in charges.items()},
        statement=statement,
        npv=float(net_present_value(capital.interest_rate, flows)),
        irr=float(internal_rate_of_return(flows)),
        payback_years=float(payback_years(flows)),
    )


def _check(plant: NetbackFile, file: str) -> None:
    problems = missing_cepci_years(plant.equipment, plant.cepci, plant.dollar_year, file)
    most = plant.boiler.steam_gj_per_tonne / GJ_PER_KWH
    if plant.electricity.kwh_per_tonne_steam >= most:
        message = f"The turbine cannot take more energy than a tonne of steam holds ({most:,.0f} kWh)."
        mend = "Lower it, or check boiler.steam_gj_per_tonne."
        problems.append(Problem(message, mend, file, key="electricity.kwh_per_tonne_steam"))
    if problems:
        raise InputError(*problems)


def _energy_flows(plant: NetbackFile) -> EnergyFlows:
    """The site's own demand is met first, and what is left is sold."""
    fuel = plant.biomass.tonnes_per_year * plant.biomass.heating_value_gj_per_tonne
    heat = fuel * plant.boiler.efficiency
    steam = heat / plant.boiler.steam_gj_per_tonne
    steam_used = min(steam, plant.steam.demand_tonnes_per_year)
    generated = steam * plant.electricity.kwh_per_tonne_steam
    own_use = steam * plant.electricity.own_use_kwh_per_tonne_steam
    net = max(generated - own_use, 0.0)
    electricity_used = min(net, plant.electricity.demand_kwh_per_year)
    return EnergyFlows(
        fuel_gj=fuel,
        steam_raised=steam,
        steam_used=steam_used,
        steam_surplus=steam - steam_used,
        electricity_generated=generated,
        electricity_used=electricity_used,
        electricity_surplus=net - electricity_used,
        electricity_imported=max(own_use - generated, 0.0),
        # The turbine takes its work out of the steam, so electricity is not added on top of the heat.
        useful_energy_gj=heat - (generated - net) * GJ_PER_KWH,
    )


def _duties(plant: NetbackFile, energy: EnergyFlows) -> dict[Duty, float]:
    hours = plant.operation.hours_per_year
    return {
        "biomass_tonnes_per_hour": plant.biomass.tonnes_per_year / hours,
        "fuel_mw": energy.fuel_gj / GJ_PER_KWH / 1000 / hours,
        "steam_tonnes_per_hour": energy.steam_raised / hours,
        "electric_kw": energy.electricity_generated / hours,
    }


def _annual_capital_costs(investment: float, capital: NetbackCapital) -> dict[Charge, float]:
    """Equation 8 (credit) recovers the capital twice, and 9 (equity) earns nothing on it.

    The annuity has the present value of the investment less its salvage, so it agrees with the NPV.
    """
    recovery = float(capital_recovery_factor(capital.interest_rate, capital.life_years))
    depreciation = investment * (1 - capital.salvage_share) / capital.depreciation_years
    salvage_today = investment * capital.salvage_share / (1 + capital.interest_rate) ** capital.life_years
    return {
        "annuity": (investment - salvage_today) * recovery,
        "credit": investment * recovery + depreciation,
        "equity": depreciation,
    }


def _statement(
    benefits: Mapping[str, float], costs: Mapping[str, float], investment: float, capital: NetbackCapital
) -> pd.DataFrame:
    """Cash in is positive and cash out negative. The plant is built in year 0 and runs from year 1."""
    years = np.arange(capital.life_years + 1)
    columns = {name: amount * (years > 0) for name, amount in benefits.items()}
    columns |= {name: -amount * (years > 0) for name, amount in costs.items()}
    columns["investment"] = -investment * (years == 0)
    columns["salvage"] = investment * capital.salvage_share * (years == capital.life_years)
    net = np.sum(list(columns.values()), axis=0)
    totals = {
        "net_cash_flow": net,
        "cumulative_cash_flow": net.cumsum(),
        "present_value": net * discount_factors(capital.interest_rate, len(years)),
    }
    return pd.DataFrame({"year": years, **columns, **totals})
