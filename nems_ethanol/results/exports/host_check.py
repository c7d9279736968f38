"""Whether a run is an answer to the LP that its host tables state, so that no folder misleads a host."""

import pandas as pd
import xarray as xr

from nems_ethanol.arrays import Floats
from nems_ethanol.core.checks import year_spans
from nems_ethanol.errors import InputError, Problem
from nems_ethanol.results.exports.host_tables import by_step

SAME_PRICE, SAME_VOLUME = 1e-4, 0.01  # In $/gal, and million gallons a year.


def refuse_unless_rebuilt(tables: dict[str, pd.DataFrame], results: xr.Dataset) -> None:
    """At the run's prices, no step or link may gain by carrying more, or less."""

    def at(name: str, table: pd.DataFrame, *keys: str) -> Floats:
        return table.join(results[name].to_series(), on=["year", *keys])[name].to_numpy()

    steps, links, terms = tables["curves"], tables["links"], tables["limit_terms"]
    earned = at("plant_gate_price", steps, "division") + at("feedstock_premium", steps, "feedstock")
    paid = steps["cost"] + steps["net_corn_bu_per_gal"] * at("corn_price", steps)
    paid += by_step(steps, terms, terms["coefficient"] * terms["cleared_price"])
    spread = at("delivered_price", links, "destination") - at("plant_gate_price", links, "origin")
    years = _years_off(steps, steps["quantity_mgal"], earned - paid)
    years |= _years_off(links, links["capacity_mgal"], spread + links["premium"] - links["cost"])
    if years:
        message = (
            f"The curves, links and limits would not clear as this run did in {year_spans(sorted(years))}. "
            "Added constraints, or plants that are chosen with other years, can hold a run off its curves."
        )
        mend = (
            "Run the case with --set foresight=rolling --set sunk_capital=true and without `customise`, or "
            "use --format nems for the curves alone."
        )
        raise InputError(Problem(message, mend, "--format host"))


def _years_off(table: pd.DataFrame, most: pd.Series, gain: pd.Series) -> set[int]:
    is_full, is_used = table["cleared_mgal"] > most - SAME_VOLUME, table["cleared_mgal"] > SAME_VOLUME
    return set(table["year"][(gain > SAME_PRICE) & ~is_full | (gain < -SAME_PRICE) & is_used])
