"""A run's change in emissions at a low, a middle and a high published value for corn's land-use change."""

from functools import cache
from typing import NamedTuple

import pandas as pd

from nems_ethanol.files.shipped import INPUTS
from nems_ethanol.model.supply.corn import SUPPLY as CORN
from nems_ethanol.results.capital import given
from nems_ethanol.results.compare.runs import ComparedRun, Run
from nems_ethanol.units import GJ_PER_MMBTU


class LandUse(NamedTuple):
    """Changes over all the compared years, in million tonnes. `emissions_mt` includes `land_use_mt`."""

    estimate: str
    g_per_mj: float
    land_use_mt: float
    emissions_mt: float
    source: str


@cache
def _published() -> list[tuple[str, float, str]]:
    return list(pd.read_csv(INPUTS / "published" / "land_use_change.csv").itertuples(index=False, name=None))


def land_use(base: Run, scenario: ComparedRun) -> list[LandUse]:
    """Land is cleared for all the corn ethanol that is made, so exports count here."""
    (heat_before, before), (heat, counted) = map(_corn_ethanol, (base, scenario.run))
    rest = scenario.total_change("emissions_mt") - (counted - before)
    found = []
    for estimate, value, source in _published():
        tonnes = value * GJ_PER_MMBTU / 1000 * (heat - heat_before)
        found.append(LandUse(estimate, value, round(tonnes, 6) + 0.0, round(rest + tonnes, 6) + 0.0, source))
    return found


def _corn_ethanol(run: Run) -> tuple[float, float]:
    """The million MMBtu made, and the million tonnes for its land that `emissions_mt` already holds."""
    results, from_corn = run.results, run.case.settings.feedstocks_from(CORN)
    made = results["technology_production_mgal"] * results["technology_feedstock"].isin(from_corn)
    heat = made * run.case.constants["ethanol_lower_mmbtu_per_gal"]
    pool = (results["production_mgal"] + results["imports_mgal"]).sum("division").clip(min=1e-12)
    used = results["consumption_mgal"].sum("division") / pool
    counted = heat * used * given(results, "carbon_intensity", "land_use_kg_per_mmbtu") / 1000
    return float(heat.sum()), float(counted.sum())
