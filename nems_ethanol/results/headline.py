"""The few figures that sum up a run."""

import pandas as pd
import xarray as xr

from nems_ethanol.core.schema import NATION
from nems_ethanol.results.figures import figures_of


def headline(results: xr.Dataset) -> pd.DataFrame:
    """National figures for every year."""
    national = {name: values[NATION] for name, values in figures_of(results).items()}
    national["net_exports_mgal"] = national["exports_mgal"] - national["imports_mgal"]
    volumes = ("production_mgal", "cellulosic_mgal", "net_exports_mgal", "ethanol_percent")
    prices = ("plant_gate_price", "delivered_price", "rin_price")
    return pd.DataFrame(
        {"year": results["year"].values} | {name: national[name] for name in volumes + prices}
    )


def milestone_years(years: list[int]) -> list[int]:
    """The first year, the last, and the round years between; or all, if they are few."""
    interval = 1 if len(years) <= 8 else 5 if len(years) <= 40 else 20
    return [year for year in years if year in (years[0], years[-1]) or year % interval == 0]
