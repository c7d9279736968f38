"""The small case by state: Iowa and Nebraska make all the ethanol, and California buys most of it."""

from low_carbon_case import PLAIN
from small_case import SETTINGS, TABLES, write_small_case

from nems_ethanol import load_case

IOWA, NEBRASKA, CALIFORNIA = 119, 131, 106
BY_STATE = PLAIN | {
    "divisions": [
        "division,name,latitude,longitude,census_division,gasoline_weight,ethanol_weight",
        *("106,California,35,-120,9,1,0", "119,Iowa,42,-93,4,3,4", "131,Nebraska,41,-97,4,1,1"),
    ],
    "gasoline_demand": ["division,demand_mgal", "Pacific,10000", "West North Central,2000"],
    "biomass_supply": ["$division,resource,usd_per_mmbtu,cumulative_tbtu", "9,stover,5,0", "4,stover,5,100"],
    "links": [
        TABLES["links"][0],
        *(f"{name},{name},truck,0.02,0.01,unlimited" for name in ("CA", "IA", "NE")),
        "4,9,rail,0.09,0.01,unlimited",
    ],
    "capacity": None,
    "plants": [
        "plant,division,technology,capacity_mgal",
        *("Large,Iowa,cheap_mill,800", "Small,Iowa,cheap_mill,200", "West,Nebraska,cheap_mill,400"),
    ],
}


def state_case(folder, changes=None, scenario=None, **tables):
    """`scenario` is the text of its changes."""
    settings = SETTINGS.replace(
        'cheap_mill = { feedstock = "corn" }', 'cheap_mill = {feedstock="corn", steps=20}'
    )
    write_small_case(folder / "case", settings, **(BY_STATE | tables))
    (folder / "scenario.toml").write_text(f"format_version = 1\n{scenario}")
    return load_case(folder / "case", [folder / "scenario.toml"] * bool(scenario), changes)


def cells(case, table, column):
    """The first year's, by item."""
    found = zip(case[table].items, case[table].columns[column][0].tolist(), strict=True)
    return {item if len(item) > 1 else item[0]: value for item, value in found}
