"""How one region's plants, growers and drivers fare, and each named plant."""

import numpy as np
import pandas as pd

from nems_ethanol.arrays import Floats
from nems_ethanol.results.compare.incidence import gains_where_they_are
from nems_ethanol.results.compare.runs import ComparedRun, Run
from nems_ethanol.results.tables import ESTIMATES, plants

PLANT_KEYS = ["plant", "division", "technology"]
# Those that a region's table gives, in order.
REGIONAL = (
    *(
        "production_mgal",
        "capacity_mgal",
        "plant_gate_price",
        "plant_margin",
        "ethanol_45z_musd",
        "captured_mt",
    ),
    *("plant_surplus_musd", "corn_use_million_bu", "grower_surplus_musd"),
    *("consumption_mgal", "ethanol_percent", "delivered_price", "gasoline_pool_price"),
    *("consumer_fuel_bill_musd", "blend_credits_musd"),
)


def regional_gains(scenario: ComparedRun, place: int) -> dict[str, Floats]:
    """By year. Over all regions they sum to the nation's."""
    return {party: gain[place] for party, gain in gains_where_they_are(scenario.changes).items()}


def output_step(base: Run, place: int) -> float:
    """How far a region's output can move for no economic reason: its dearest running step's usual width."""
    price, made, width = (
        base.results[f"step_{name}"].values[:, place - 1]
        for name in ("price", "production_mgal", "quantity_mgal")
    )
    runs = (made > 1e-3) & (base.results["step_corn_bu_per_gal"].values[:, place - 1] > 0)
    dearest = np.where(runs, price, -np.inf).argmax(axis=1)[:, None]
    return float(np.median(np.take_along_axis(width * runs, dearest, axis=1)))


def plant_changes(base: Run, scenario: ComparedRun) -> pd.DataFrame:
    """Each plant's change as a mean over the compared years. Both runs must have a register."""

    def means(run: Run) -> pd.DataFrame:
        table = plants(run.results)
        to_shown = run.to_shown_dollars[table["year"] - table["year"].min()]
        table = table.assign(margin=table["margin"] * to_shown, credit_45z=table["credit_45z"] * to_shown)
        table["margin_musd"] = table["margin"] * table["production_mgal"]
        groups = table.groupby(PLANT_KEYS)
        totals = groups[["production_mgal", "margin_musd"]].sum() / len(run.to_shown_dollars)
        return totals.join(groups[["margin", "credit_45z"]].mean())

    before, after = means(base).align(means(scenario.run))
    # A plant that one run lacks makes nothing there, and has no figure for a gallon.
    totals = {"production_mgal": 0.0, "margin_musd": 0.0}
    changes = (after.fillna(totals) - before.fillna(totals)).round(9).reset_index()
    changes.insert(0, "scenario", scenario.run.name)
    return changes.assign(basis=ESTIMATES)
