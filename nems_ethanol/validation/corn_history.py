"""The corn balance sheet beside USDA's record, and the estimates behind three of its elasticities."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from nems_ethanol.case.load import load_case
from nems_ethanol.core.case import Case
from nems_ethanol.files.shipped import shipped_cases
from nems_ethanol.model.farms.corn_balance import TABLE, sheets_of
from nems_ethanol.model.farms.sheet import Carried, CornSheet
from nems_ethanol.validation.check import Check
from nems_ethanol.validation.observed import PUBLISHED

SOURCE = "Corn balance sheet beside USDA (1990-2025)"
FIRST_SCORED_YEAR = 2000
# The percent on December futures for 1% less yield, in 1993-2017: farmdoc daily 8:212 (2018). The farm price
# moves half as much, since part of the crop is sold ahead, but buyers face the market's.
PRICE_FLEXIBILITY = 1.84
_FLOWS = ("imports", "ethanol", "feed", "exports", "other", "stocks")


def record(case: Case) -> pd.DataFrame:
    """By marketing year, with the farm price in real terms."""
    table = pd.read_csv(shipped_cases()["backcast"] / f"{TABLE}.csv", index_col="year")
    price = pd.read_csv(PUBLISHED / "corn_prices.csv", index_col="year")["usd_per_bu"]
    table = table.rename(columns=lambda name: name.removesuffix("_million_bu"))
    return table.assign(price=price / pd.Series(case.price_index).reindex(table.index))


def estimates(past: pd.DataFrame, left_out: Collection[int] = ()) -> dict[str, float]:
    """From yearly changes in logarithms. Weather moves supply alone, so it traces out each use's demand."""
    yields = past["yield_bu_per_acre"]
    trend = np.polyval(np.polyfit(past.index, yields, 1), past.index)
    levels = past[["feed", "exports", "stocks", "planted_million_acres", "price"]].assign(
        weather=yields / trend
    )
    changes = levels.apply(np.log).diff()
    kept = changes.assign(last_price=changes["price"].shift()).drop(index=left_out, errors="ignore")

    def slope(effect: str, cause: str) -> float:
        pairs = kept[[cause, effect]].dropna()
        return float(np.polyfit(pairs[cause], pairs[effect], 1)[0])

    return {
        **{
            f"{use}_elasticity": slope(use, "weather") / PRICE_FLEXIBILITY
            for use in ("feed", "exports", "stocks")
        },
        "first_year_acres_elasticity": slope("planted_million_acres", "last_price"),
    }


def price_changes(case: Case) -> pd.DataFrame:
    """Each year's change in the real price, in percent: as it was, and from its yield and ethanol use alone.

    Last year's balance stands for the baseline. The elasticities are estimated without the year.
    """
    past, usual = record(case), sheets_of(case)[-1]
    observed, model = past["price"].pct_change(), {}
    for year in past.loc[FIRST_SCORED_YEAR:].index:
        last, now, own = past.loc[year - 1], past.loc[year], estimates(past, (year, year + 1))
        own["feed_elasticity"] = usual.feed_elasticity  # It is a study's.
        crop = last["planted_million_acres"] * last["harvested_share"] * now["yield_bu_per_acre"]
        sheet = CornSheet(**usual._asdict() | own | {"production": crop, **last[list(_FLOWS)]})
        carried = Carried(last["stocks"], sheet.first_year_acres_elasticity * observed[year - 1])
        model[year] = sheet.cleared(carried, now["ethanol"]).tightness
    return 100 * pd.DataFrame({"observed": observed, "model": pd.Series(model)}).dropna()


def checks() -> list[Check]:
    case = load_case("backcast")
    changes = price_changes(case)
    misses = pd.DataFrame({"model": changes["model"] - changes["observed"], "none": changes["observed"]})
    mean, root = misses.abs().mean(), (misses**2).mean() ** 0.5
    figure = f"Yearly percent change in the real corn price, from {FIRST_SCORED_YEAR}"
    note = f"As root mean squares, the model errs by {root['model']:.1f} and no change by {root['none']:.1f}."
    feed, study = estimates(record(case))["feed_elasticity"], sheets_of(case)[-1].feed_elasticity
    method = "The method behind those of exports and stocks, beside the study's figure that the cases use."
    return [
        Check(SOURCE, figure, "points", 0.0, float(mean["model"]), None, note, False, float(mean["none"])),
        Check(SOURCE, "Elasticity of feed demand, estimated", "", study, feed, study / 4, method),
    ]
