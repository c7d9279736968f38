"""The key that a user meant, when `--set` is given an everyday word, a bare column or an output."""

import difflib
from collections.abc import Mapping

from nems_ethanol.core.case import Table
from nems_ethanol.core.settings import CaseSettings
from nems_ethanol.errors import Problem
from nems_ethanol.files.settings import dotted_keys
from nems_ethanol.model.parts import OUTPUTS

_EVERYDAY = {
    "corn_market.usd_per_bu": "corn corn_price corn_cost",
    "corn_sheet.yield_bu_per_acre": "corn_yield harvest",
    "corn_sheet.planted_million_acres": "acres corn_acres",
    "gasoline_excise.usd_per_gal": "excise gas_tax gasoline_tax",
    "gasoline_prices.usd_per_gal": "oil oil_price crude crude_price gasoline gasoline_price gas_price",
    "energy_prices.natural_gas": "gas gas_price natural_gas natural_gas_price",
    "energy_prices.electricity": "electricity electricity_price power_price",
    "energy_prices.coal": "coal coal_price",
    "soybean_oil.usd_per_lb": "soybean_price soybean_oil_price soy_oil_price",
    "mandates.rfs_total.volume_mgal": "mandate rfs rvo rfs_mandate",
    "mandates.rfs_cellulosic.volume_mgal": "cellulosic_mandate",
    "credits.blender_usd_per_gal": "credit tax_credit blender_credit subsidy veetc",
    "credits.cellulosic.producer_usd_per_gal": "cellulosic_credit producer_credit",
    "clean_fuel_credit.usd_per_gal": "45z",
    "capture_credit.usd_per_tonne": "45q",
    "clean_fuel_standards.usd_per_tonne": "lcfs lcfs_price",
    "carbon_price.usd_per_tonne": "carbon_tax co2_price",
    "gasoline_demand.demand_mgal": "demand fuel_demand",
    "links.freight_usd_per_gal": "freight freight_cost transport_cost",
    "trade.tariff_usd_per_gal": "tariff",
    "plant_costs.capital_usd_per_annual_gal": "capex capital_cost",
    "plant_costs.operating_usd_per_gal": "opex operating_cost",
    "macro.price_index": "inflation",
}
_RESULTS = ("ethanol_price", "production", "consumption", "d6", "d6_price", "d6_rin_price")


def unknown_key(key: str, name: str, tables: Mapping[str, Table], settings: CaseSettings) -> Problem:
    """`name` is the key's first word. Only tables, labels and settings that the case has are offered."""
    word, place = name.lower().replace("-", "_").replace(" ", "_"), f"--set {key}"
    meanings = _meanings({name: table for name, table in tables.items() if table.items}, settings)
    listing = "`nems-ethanol list CASE` shows the keys."
    if name in CaseSettings.model_fields and key.endswith(("*", "+")):
        return Problem("A setting cannot be scaled or added to.", f"Write {key[:-1].strip()}=VALUE.", place)
    if word not in meanings and (word in OUTPUTS or word in _RESULTS):
        return Problem(f"'{name}' is a result of the model, not an input.", listing, place)
    # A looser match offers one price for another.
    nearest = difflib.get_close_matches(word, meanings, n=1, cutoff=0.8)
    offered = " or ".join(f"'{each}'" for each in meanings[nearest[0]][:5]) if nearest else ""
    mend = f"Did you mean {offered}?" if offered else listing
    return Problem(f"'{name}' is neither a setting nor a table.", mend, place)


def _meanings(tables: Mapping[str, Table], settings: CaseSettings) -> dict[str, list[str]]:
    meanings: dict[str, list[str]] = {}
    for key, words in _EVERYDAY.items():
        name, *parts = key.split(".")
        table = tables.get(name)
        known = {*table.columns, *(label for item in table.items for label in item)} if table else set()
        for word in words.split():
            meanings.setdefault(word, []).extend([key] if known.issuperset(parts) else [])
    for name, table in tables.items():
        for column in table.columns:
            meanings.setdefault(column, []).append(f"{name}.{column}")
    for key in dotted_keys(settings.model_dump()):
        meanings.setdefault(key.rpartition(".")[2], []).append(key)
    return meanings | {name: [name] for name in (*CaseSettings.model_fields, *tables)}
