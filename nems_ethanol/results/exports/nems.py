"""The plant-gate supply curves in the units and the regions that NEMS uses."""

from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from nems_ethanol.core.market import Market
from nems_ethanol.core.schema import GALLONS_PER_BARREL, NEMS_DOLLAR_YEAR
from nems_ethanol.files.spreadsheet import write_csv
from nems_ethanol.model.parts import PARTS
from nems_ethanol.results.stored_case import case_of
from nems_ethanol.results.tables import supply_curves

# Million gallons a year in a thousand barrels a day. Every year has 365 days.
MGAL_PER_THOUSAND_BBL_PER_DAY = GALLONS_PER_BARREL * 365 / 1000


def _corn_line(results: xr.Dataset) -> pd.DataFrame:
    """The schedule is a straight line until stocks or exports run out, so a point and a slope give it."""
    case = case_of(results)
    slope, factor = Market(case, PARTS).corn_slope.values, case.dollar_factor(NEMS_DOLLAR_YEAR)
    line = {
        "corn_use_million_bu": results["corn_use_million_bu"].values.sum(axis=1),
        "corn_price_1987_per_bu": results["corn_price"].values / factor,
        "corn_slope_1987_per_billion_bu": 1000 * slope / factor,
    }
    return pd.DataFrame(line, index=results["year"].values)


def write_nems(results: xr.Dataset, path: Path) -> dict[str, Any]:
    curves = supply_curves(results, by_census_division=True)
    table = curves[["feedstock", "division", "year", "step", "technology"]].assign(
        WPETOH=curves["price_1987_per_bbl"],
        quantity_thousand_bbl_per_day=curves["quantity_mgal"] / MGAL_PER_THOUSAND_BBL_PER_DAY,
        production_thousand_bbl_per_day=curves["production_mgal"] / MGAL_PER_THOUSAND_BBL_PER_DAY,
        corn_bu_per_bbl=curves["corn_bu_per_gal"] * GALLONS_PER_BARREL,
        net_corn_bu_per_bbl=curves["net_corn_bu_per_gal"] * GALLONS_PER_BARREL,
    )
    table = table.join(_corn_line(results), on="year").join(curves["intensity_kg_per_mmbtu"])
    in_order = table.astype({"feedstock": pd.CategoricalDtype(results["feedstock"].values)})
    write_csv(table.loc[in_order.sort_values(["feedstock", "division", "year", "step"]).index], path)
    description = (
        f"WPETOH is in {NEMS_DOLLAR_YEAR} dollars a barrel at the plant gate, net of credits. "
        "A quantity is a step's width, in thousand barrels a day. Three columns give the year's corn "
        "schedule, as the cleared point and the slope. The last is the step's life-cycle intensity, in kg "
        "CO2e for each MMBtu of lower heating value."
    )
    return {"description": description, "dollar_year": NEMS_DOLLAR_YEAR, "rows": len(table)}
