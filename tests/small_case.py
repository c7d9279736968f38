"""A case of two divisions in round numbers, small enough to clear by hand.

The Belt (division 2) makes all the ethanol. The Coast (division 1) buys from it, imports and exports. There
is no inflation, and every year has the same inputs.
"""

from pathlib import Path

SETTINGS = """
format_version = 1
first_year = 2030
last_year = 2030
dollar_year = 2030

[technologies]
cheap_mill = { feedstock = "corn" }
dear_mill = { feedstock = "corn", first_year = 2030 }
cellulosic = { feedstock = "cellulosic" }

[biomass]
eligible = ["stover"]
"""
_FUELS = ("coal", "distillate", "electricity", "motor_gasoline", "natural_gas", "propane")
_TECHNOLOGIES = ("cheap_mill", "dear_mill", "cellulosic")

# Each table's header and then its rows. A header that starts with $ gains a dollar_year column.
TABLES = {
    "divisions": ["division,name,latitude,longitude", "1,Coast,35,-120", "2,Belt,42,-93"],
    "constants": [
        "constant,value",
        "biomass_mmbtu_per_ton,16",
        "blendstock_kg_per_mmbtu,100",
        "blendstock_lower_mmbtu_per_gal,0.11",
        "blendstock_mmbtu_per_gal,0.125",
        "ethanol_lower_mmbtu_per_gal,0.075",
        "ethanol_mmbtu_per_gal,0.085",
        "gasoline_mmbtu_per_gal,0.121",  # That of E10.
        "imported_ethanol_kg_per_mmbtu,40",
    ],
    "macro": [
        "year,price_index,baa_yield_percent,treasury_yield_percent",
        *(f"{year},100,0,0" for year in (1987, 2010, *range(2029, 2034))),
    ],
    "energy_prices": ["$fuel,usd_per_mmbtu", *(f"{fuel},5" for fuel in _FUELS)],
    "gasoline_prices": ["$usd_per_gal", "2.5"],
    "gasoline_demand": ["division,demand_mgal", "1,10000", "2,2100"],
    "ethanol_requirements": ["minimum_share,etbe_mgal", "0.05,0"],
    "blends": ["blend,ethanol_share,octane_credit_share", "E0,0,0", "E10,0.1,0", "E50,0.5,0"],
    "blend_limits": [
        "division,blend,minimum_share,maximum_share",
        *("1,E0,0,1", "1,E10,0,1", "1,E50,0,0", "2,E0,0,1", "2,E10,0,1", "2,E50,0,0.05"),
    ],
    "blend_steps": ["$blend,step,share_of_reach,discount_usd_per_gal", "E50,1,1,0.1"],
    "corn_market": ["$usd_per_bu,baseline_million_bu,response_percent", "4,500,0"],
    "corn_basis": ["$usd_per_bu", "0"],
    "farm_energy": ["fuel,mmbtu_per_bu", *(f"{fuel},0" for fuel in _FUELS)],
    "farm_energy_prices": ["$fuel,usd_per_mmbtu", *(f"{fuel},5" for fuel in _FUELS)],
    "biomass_supply": ["$division,resource,usd_per_mmbtu,cumulative_tbtu", "1,stover,5,0", "2,stover,5,100"],
    "biomass_market": ["$other_use_tbtu", "0"],
    "biomass_floors": ["$step,usd_per_mmbtu"],
    "plant_costs": [
        "$technology,capital_usd_per_annual_gal,operating_usd_per_gal,power_credit_usd_per_gal",
        *("cheap_mill,0,0.3,0", "dear_mill,2,0.5,0", "cellulosic,10,2,0.1"),
    ],
    "plant_finance": [
        "technology,life_years,debt_share,bond_premium_percent,equity_premium_percent,beta",
        *(f"{name},10,1,0,0,1" for name in _TECHNOLOGIES),
    ],
    "plant_process": [
        "technology,yield_gal_per_unit,heat_mmbtu_per_gal,gas_share,electricity_mmbtu_per_gal",
        *("cheap_mill,2.5,0.02,1,0", "dear_mill,2.5,0.02,1,0", "cellulosic,80,0,0,0"),
    ],
    "coproducts": [
        "$technology,share_of_corn_price,usd_per_bu",
        *("cheap_mill,0.25,0", "dear_mill,0.25,0", "cellulosic,0,0"),
    ],
    "carbon_intensity": [
        "technology,total_kg_per_mmbtu,land_use_kg_per_mmbtu",
        *("cheap_mill,60,15", "dear_mill,60,15", "cellulosic,20,0"),
    ],
    "plant_dynamics": [
        "technology,service_life_years,idle_retirement_share,learning_rate,learning_base_mgal",
        *(f"{name},unlimited,0,0,100" for name in _TECHNOLOGIES),
    ],
    "capacity": [
        "division,technology,vintage,capacity_mgal",
        *("2,cheap_mill,2020,1000", "2,dear_mill,2020,600", "2,dear_mill,2029,400", "2,cellulosic,2020,40"),
    ],
    "growth_limits": ["feedstock,growth_mgal,growth_share", "corn,0,0", "cellulosic,0,0"],
    "corn_limits": ["cap_mgal,build_rate_mgal", "10000,10000"],
    "mandates": [
        "$instrument,volume_mgal,other_fuels_mgal,buyout_usd_per_gal",
        *("rfs_total,1500,200,0.4", "rfs_cellulosic,50,0,1"),
    ],
    "credits": [
        "$feedstock,blender_usd_per_gal,producer_usd_per_gal,state_usd_per_gal",
        *("corn,0.1,0,0.02", "cellulosic,0.1,0.5,0"),
    ],
    "clean_fuel_credit": ["$usd_per_gal,baseline_kg_per_mmbtu,land_use_counted", "1,50,0"],
    "carbon_price": ["$usd_per_tonne", "20"],
    "links": [
        "$origin,destination,mode,freight_usd_per_gal,terminal_usd_per_gal,capacity_mgal",
        *("1,1,truck,0.02,0.01,unlimited", "2,2,truck,0.02,0.01,unlimited"),
        *("2,1,rail,0.09,0.01,600", "2,1,ship,0.14,0.01,unlimited"),
    ],
    "trade": [
        "$direction,division,step,quantity_mgal,usd_per_gal,tariff_usd_per_gal",
        *("import,1,1,100,1.5,0.2", "export,1,1,200,2.5,0.05"),
    ],
}
# Buyers abroad take any amount at 2.07, which after the tariff, the blender credit and freight is 1.77 at
# the Belt's gate. A new dear mill thus loses 10 cents a year, and the Belt may build 100 a year.
AMPLE_EXPORTS = {
    "last_year": 2033,
    "trade.export.quantity_mgal": 5_000,
    "trade.export.usd_per_gal": 2.07,
    "growth_limits.2.corn.growth_mgal": 100,
}
NESTED = (
    SETTINGS
    + """
[mandate_scopes]
rfs_total = { counts = "consumption", category = "D6" }
rfs_cellulosic = {counts = "production", feedstocks = ["cellulosic"], category = "D3", within="rfs_advanced"}
rfs_advanced = { counts = "other_fuels", category = "D5", within = "rfs_total" }
rfs_diesel = { counts = "biomass_diesel", category = "D4", within = "rfs_advanced" }
"""
)
RIN_TABLES = {
    "mandates": [
        "$instrument,volume_mgal,other_fuels_mgal,buyout_usd_per_gal",
        *("rfs_total,1371,0,3", "rfs_cellulosic,0,0,3", "rfs_advanced,100,0,3", "rfs_diesel,60,0,3"),
    ],
    "rin_market": [
        "$category,carry_over_share,deficit_share,deficit_usd_per_rin",
        *(f"D{code},0.2,0.1,0.25" for code in (3, 4, 5, 6)),
    ],
    "soybean_oil": ["$usd_per_lb,baseline_mgal,output_million_lb,flexibility", "0.4,100,7500,0.5"],
    "biomass_diesel": [
        "$capacity_mgal,oil_lb_per_gal,variable_usd_per_gal,full_usd_per_gal,beyond_capacity_usd_per_gal,"
        "blending_usd_per_gal,diesel_over_gasoline_usd_per_gal,energy_ratio,rins_per_gal,total_kg_per_mmbtu,"
        "land_use_kg_per_mmbtu,diesel_kg_per_mmbtu",
        "80,7.5,0.4,0.4,0,0.1,0,1,2,100,0,100",
    ],
    "biomass_diesel_credit": ["$usd_per_gal,in_force,restoration_chance", "0,1,0.4"],
}


def built(results):
    return results["added_mgal"].sum(("division", "technology")).values.round(6).tolist()


def write_small_case(folder: Path, settings: str = SETTINGS, **tables) -> Path:
    """`tables` replace those of TABLES, and one that is None is left out."""
    folder.mkdir(exist_ok=True)
    (folder / "case.toml").write_text(settings)
    for name, lines in (TABLES | tables).items():
        if lines is not None:
            header, *rows = lines
            if header.startswith("$"):
                header, rows = f"{header[1:]},dollar_year", [f"{row},2030" for row in rows]
            (folder / f"{name}.csv").write_text("\n".join([header, *rows]))
    return folder
