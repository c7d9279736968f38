"""The long tables of a run, made from its dataset."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from nems_ethanol.model.accounts import ACCOUNTS
from nems_ethanol.model.demand.trade import WORLD
from nems_ethanol.model.farms.corn_balance import TABLE as SHEET
from nems_ethanol.model.parts import OUTPUTS, TABLES
from nems_ethanol.model.shortages import SMALLEST_SHORTAGE_MGAL
from nems_ethanol.model.supply.biomass_schedule import KIND
from nems_ethanol.model.supply.curves import COST_TERMS, CREDIT_TERMS
from nems_ethanol.model.supply.long_run import STEPS as LONG_RUN_STEPS
from nems_ethanol.results.dollars import in_dollars
from nems_ethanol.results.migrations import upgraded
from nems_ethanol.results.names import (
    CENSUS_DIVISION,
    NATIONAL_LIMIT,
    REGIONAL_LIMIT,
    STEP,
    coordinate_of,
    dimension_of,
    input_name,
)

TableLayout = tuple[tuple[str, ...], dict[str, str]]


def _named(columns: str | Sequence[str], prefix: str = "") -> dict[str, str]:
    return {column: prefix + column for column in (columns.split() if isinstance(columns, str) else columns)}


_PLACE = ("year", "division")
_STEP_VALUES = (
    *("quantity_mgal", *COST_TERMS, *CREDIT_TERMS, "price", "price_1987_per_bbl", "production_mgal"),
    *("corn_bu_per_gal", "net_corn_bu_per_gal"),
)
_STEP_CARBON = {"intensity_kg_per_mmbtu": "step_intensity", "credit_45z": "step_credit_45z"}
_BALANCE = ("production", "imports", "received", "shipped", "exports", "consumption", "unmet", "etbe")
_BIOMASS = (
    "price_1987_per_mmbtu ethanol_use_tbtu other_use_tbtu netback_1987_per_mmbtu available_tbtu "
    "price_per_dry_ton"
)
_BIOMASS_FEEDSTOCKS = {KIND: KIND} | _named(
    "price_per_dry_ton use_million_dry_tons available_million_dry_tons ethanol_mgal", f"{KIND}_"
)
_LONG_RUN = _named(f"{KIND} technology", f"{LONG_RUN_STEPS}_") | _named(
    "quantity_mgal price capital_cost feedstock_cost delivered_per_dry_ton plant_mgal intensity_kg_per_mmbtu",
    "long_run_",
)
_LIMIT = "limit_mgal volume_mgal price buyout_mgal level amount buyout unit price_unit sense basis"
_MORE_ACCOUNTS = (
    "gasoline_displaced_mgal emissions_mt pump_cost_musd compliance_cost_musd "
    "diesel_fuel_bill_musd other_fuels_surplus_musd plant_surplus_musd feedstock_surplus_musd "
    "fixed_cost_musd biomass_diesel_cost_musd biomass_diesel_emissions_mt capture_cost_musd "
    "state_credits_musd jet_cost_musd jet_surplus_musd "
)
# Each table's dimensions, and its released columns in order, with the variable that fills each. Any output
# that names one of these tables comes after them.
_RELEASED: dict[str, TableLayout] = {
    "supply_curves": (
        (*_PLACE, STEP),
        _named("feedstock technology", f"{STEP}_") | _named(_STEP_VALUES, "step_") | _STEP_CARBON,
    ),
    "prices": (
        _PLACE,
        _named("plant_gate_price delivered_price market_price gasoline_pool_price plant_margin"),
    ),
    "balance": (_PLACE, _named([f"{name}_mgal" for name in _BALANCE])),
    "blends": ((*_PLACE, "blend"), _named("blend fuel_mgal ethanol_mgal")),
    "shipments": (("year", "link"), _named("origin destination mode cost volume_mgal shadow_price", "link_")),
    "capacity": (
        (*_PLACE, "technology"),
        {"feedstock": "technology_feedstock"} | _named("technology capacity_mgal added_mgal retired_mgal"),
    ),
    "biomass": (_PLACE, _named(_BIOMASS, "biomass_")),
    "corn": (
        _PLACE,
        {
            "use_million_bu": "corn_use_million_bu",
            "national_price_per_bu": "corn_price",
            "price_per_bu": "division_corn_price",
        },
    ),
    "policy": (
        ("year", NATIONAL_LIMIT),
        _named(NATIONAL_LIMIT) | _named(_LIMIT, "policy_"),
    ),
    "limits": (
        (*_PLACE, REGIONAL_LIMIT),
        _named(f"limit {_LIMIT}", "regional_"),
    ),
    "accounts": (_PLACE, _named([*ACCOUNTS, *_MORE_ACCOUNTS.split()])),
    "shortages": (_PLACE, {"unmet_mgal": "unmet_mgal", "cause": "shortage_cause"}),
    "carbon": (_PLACE, _named("captured_mt intensity_kg_per_mmbtu")),
}
_CORN_SCHEDULE = {
    "step": "corn_tier",
    "price_per_bu": "corn_tier_price",
    "quantity_million_bu": "corn_tier_width",
    "cumulative_million_bu": "corn_tier_end",
    "net_quantity_million_bu": "corn_tier_net_width",
    "use_million_bu": "corn_tier_use",
}
_CORN_BALANCE = {
    "planted_million_acres": "corn_planted_million_acres",
    "yield_bu_per_acre": input_name(SHEET, "yield_bu_per_acre"),
    "production_million_bu": "corn_production_million_bu",
    "imports_million_bu": input_name(SHEET, "imports_million_bu"),
    "ethanol_million_bu": "ethanol",
    **_named("feed_million_bu exports_million_bu", "corn_"),
    "other_million_bu": input_name(SHEET, "other_million_bu"),
    "stocks_million_bu": "corn_stocks_million_bu",
    "price_per_bu": "corn_price",
    "receipts_musd": "corn_receipts_musd",
}
ESTIMATES = "estimate from public facts"
_PLANTS = {
    "plant": "plant_name",
    **_named("division capacity_mgal production_mgal", "plant_"),
    "margin": "plant_expected_margin",
    "credit_45z": "plant_credit_45z",
    **_named("technology intensity_kg_per_mmbtu captured_mgal", "plant_"),
}
_RINS = {"category": "category", "price": "category_price"} | _named(
    [
        f"{name}_million"
        for name in ("generated", "banked", "owed", "used", "required", "exported", "set_aside")
    ],
    "rins_",
)
# The tables of parts that a run may lack: the input table whose rows they have, and their columns.
_BY_ROW = {
    "clean_fuel_standards": (
        "clean_fuel_standards",
        _named("ethanol_mgal ethanol_g_per_mj premium sellers_premium gasoline_deficit", "programme_")
        | _named("ethanol_credits_mt gasoline_deficits_mt", "programme_"),
    ),
    "capture": ("capture_sites", _named("capacity_mgal ethanol_mgal captured_mt under_45q_mt", "site_")),
    "jet": ("jet_plants", _named("capacity_mgal ethanol_mgal fuel_mgal intensity_kg_per_mmbtu", "jet_")),
}


def result_tables(results: xr.Dataset, *, dollars: int | str | None = None) -> dict[str, pd.DataFrame]:
    """Each CSV file of a run, by its name without the ending. `dollars` is a year or "nominal"."""
    results = in_dollars(upgraded(results), dollars)
    tables = {name: _long_table(results, *layout) for name, layout in _layouts(results).items()}
    tables["limits"] = tables["limits"].sort_values([*_PLACE, "limit"], ignore_index=True)
    most = results[input_name("links", "capacity_mgal")].values.ravel()
    tables["shipments"]["capacity_mgal"] = np.where(np.isinf(most), np.nan, most)
    if "trade" in tables and "market" not in tables["trade"]:
        tables["trade"].insert(tables["trade"].columns.get_loc("step") + 1, "market", WORLD)
    if (schedule := corn_schedule(results)) is not None:
        tables["corn_schedule"] = schedule
    if "corn_stocks_million_bu" in results:
        used = results.assign(ethanol=results["corn_use_million_bu"].sum("division"))
        tables["corn_balance"] = _long_table(used, ("year",), _CORN_BALANCE)
    if "category_price" in results:
        tables["rins"] = _long_table(results, ("year", "category"), _RINS)
    if "oil" in results.dims:
        columns = {"feedstock": "oil"} | _named("fuel_mgal price_per_lb", "oil_")
        tables["diesel_feedstocks"] = _long_table(results, ("year", "oil"), columns)
    if LONG_RUN_STEPS in results.dims:
        kinds = _long_table(results, (*_PLACE, KIND), _BIOMASS_FEEDSTOCKS)
        tables["biomass_feedstocks"] = kinds[kinds["available_million_dry_tons"] > 0].reset_index(drop=True)
        tables["long_run_curves"] = long_run_curves(results)
    if "plant" in results.dims:
        tables["plants"] = plants(results)
    for name, (table, columns) in _BY_ROW.items():
        if (rows := dimension_of(table)) in results.dims:
            keys = {key: coordinate_of(rows, key) for key in TABLES[table].keys}
            # A programme's name says where it is, so its figures come before its division.
            first = {"programme": keys["programme"]} | columns if "programme" in keys else {}
            tables[name] = _long_table(results, ("year", rows), first | keys | columns)
    return tables | {
        "supply_curves": _numbered(tables["supply_curves"], results),
        "shortages": shortages(results),
    }


def supply_curves(results: xr.Dataset, by_census_division: bool = False) -> pd.DataFrame:
    steps = _long_table(results, *_layouts(results)["supply_curves"])
    if by_census_division and CENSUS_DIVISION in results.coords:
        steps["division"] = steps["division"].map(results[CENSUS_DIVISION].to_series())
    return _numbered(steps, results)


def long_run_curves(results: xr.Dataset) -> pd.DataFrame:
    """The steps that have a width, numbered by rising price within each year and division."""
    table = _long_table(results, (*_PLACE, LONG_RUN_STEPS), _LONG_RUN)
    table = table[table["quantity_mgal"] > 0].sort_values(
        [*_PLACE, "price"], kind="stable", ignore_index=True
    )
    curves = table.groupby(list(_PLACE))
    table.insert(2, "step", curves.cumcount() + 1)
    table.insert(6, "cumulative_mgal", curves["quantity_mgal"].cumsum())
    return table.assign(plant_mgal=table["plant_mgal"].where(table["plant_mgal"] > 0))


def plants(results: xr.Dataset) -> pd.DataFrame:
    """Capacity that the register lacks, such as what the run builds, has a row while it stands."""
    table = _long_table(results, ("year", "plant"), _PLANTS)
    is_shown = (table["plant"] != "") | (table["capacity_mgal"] > SMALLEST_SHORTAGE_MGAL)
    table = table.assign(plant=plant_names(results) * results.sizes["year"], basis=ESTIMATES)
    return table[is_shown].reset_index(drop=True)


def plant_names(results: xr.Dataset) -> list[str]:
    places = dict(zip(results["division"].values, results["division_name"].values, strict=True))
    keys = (results[f"plant_{key}"].values.tolist() for key in ("name", "technology", "division"))
    return [
        name or f"Unlisted {kind} plants, {places[place]}" for name, kind, place in zip(*keys, strict=True)
    ]


def corn_schedule(results: xr.Dataset) -> pd.DataFrame | None:
    """The tiers that have a width. Only a run with a corn market has any."""
    if "corn_tier" not in results.dims:
        return None
    table = _long_table(results, ("year", "corn_tier"), _CORN_SCHEDULE)
    return table[table["quantity_million_bu"] > 0].reset_index(drop=True)


def shortages(results: xr.Dataset) -> pd.DataFrame:
    table = _long_table(results, *_layouts(results)["shortages"])
    return table[table["unmet_mgal"] > SMALLEST_SHORTAGE_MGAL].reset_index(drop=True)


def _layouts(results: xr.Dataset) -> dict[str, TableLayout]:
    layouts = {name: (dims, dict(columns)) for name, (dims, columns) in _RELEASED.items()}
    for name, output in OUTPUTS.items():
        if output.table and name in results:
            dims = tuple(map(str, results.variables[name].dims))
            layouts.setdefault(output.table, (dims, _key_columns(results, dims)))[1][name] = name
    return layouts


def _key_columns(results: xr.Dataset, dims: Sequence[str]) -> dict[str, str]:
    """A dimension's own labels, or else its keys, such as a link's origin, destination and mode."""
    columns: dict[str, str] = {}
    for dim in dims:
        keys = [dim] if dim in results.coords else [str(key) for key in results[dim].coords]
        columns |= {key.removeprefix(coordinate_of(dim, "")): key for key in keys}
    return columns


def _long_table(results: xr.Dataset, dims: Sequence[str], columns: Mapping[str, str]) -> pd.DataFrame:
    """A row for each combination of `dims`. The year and the division lead the columns."""
    sizes = {dim: results.sizes[dim] for dim in dims}
    names = {dim: dim for dim in dims if dim in _PLACE} | dict(columns)
    return pd.DataFrame(
        {column: results.variables[name].set_dims(sizes).values.ravel() for column, name in names.items()}
    )


def _numbered(steps: pd.DataFrame, results: xr.Dataset) -> pd.DataFrame:
    """The steps that have a width, numbered by rising price within each year, division and feedstock."""
    table = steps[steps["quantity_mgal"] > 0]
    feedstock = results.indexes["feedstock"].get_indexer(table["feedstock"])
    table = table.iloc[np.lexsort((table["price"].round(10), feedstock, table["division"], table["year"]))]
    table.insert(4, "step", table.groupby(["year", "division", "feedstock"]).cumcount() + 1)
    return table.reset_index(drop=True)
