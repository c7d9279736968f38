"""Corn is bought at the price of its schedule, and its balance sheet closes."""

from collections.abc import Iterator
from functools import partial

import xarray as xr

from nems_ethanol.audit.gaps import PRICE_SLACK, VOLUME_SLACK, Gap, national, same
from nems_ethanol.core.case import Case
from nems_ethanol.model.farms.corn_balance import RESPONSES, TABLE
from nems_ethanol.model.supply.corn import SUPPLY
from nems_ethanol.results.added_outputs import over_own_steps
from nems_ethanol.results.capital import given
from nems_ethanol.results.names import STEP


def schedule(run: xr.Dataset, case: Case) -> Iterator[Gap]:
    if "corn_tier" not in run.dims:
        return
    use, tiers = national(run["corn_use_million_bu"]), run["corn_tier_price"]
    # The tiers are further apart where stocks or exports have run out.
    below = tiers.shift(corn_tier=1)
    rises = (tiers - below).where(below <= run["corn_price"] + PRICE_SLACK, 0.0)
    miss = abs(run["corn_price"] - _on_the_schedule(run)) - rises.max("corn_tier") / 2
    # Under perfect foresight the crop and stocks behind a schedule are those of a rolling run.
    if not (TABLE in case.tables and case.settings.foresight == "perfect"):
        yield Gap("The corn price is the schedule's at the use that cleared", miss, PRICE_SLACK)
    yield same("The corn bought is that used", national(run["corn_tier_use"]), use, VOLUME_SLACK)
    cost = over_own_steps(run, run["step_feedstock_cost"].where(run["step_corn_bu_per_gal"] > 0))
    yield Gap(
        "A division's plants pay one price for corn", (cost.max(STEP) - cost.min(STEP)).fillna(0), 1e-12
    )


def _on_the_schedule(run: xr.Dataset) -> xr.DataArray:
    """With a balance sheet, it is the price at which livestock would eat what they did."""
    market, sheet, responses = (partial(given, run, table) for table in (SUPPLY, TABLE, RESPONSES))
    beyond = national(run["corn_use_million_bu"]) - market("baseline_million_bu")
    rise = beyond / 1000 / 100
    if "corn_feed_million_bu" in run:
        usual = sheet("feed_million_bu") + sheet("ethanol_million_bu") - market("baseline_million_bu")
        eaten = run["corn_feed_million_bu"] + responses("returned_share") * beyond
        rise = (1 - eaten / usual) / responses("feed_elasticity") / responses("at_response_percent")
    return (market("usd_per_bu") * (1 + market("response_percent") * rise)).clip(min=0)


def balance(run: xr.Dataset, case: Case) -> Iterator[Gap]:
    if TABLE not in case.tables:
        return
    sheet, stocks = partial(given, run, TABLE), run["corn_stocks_million_bu"]
    opening = stocks.shift(year=1).fillna(sheet("opening_stocks_million_bu"))
    supply = opening + run["corn_production_million_bu"] + sheet("imports_million_bu")
    uses = national(run["corn_use_million_bu"]) + run["corn_feed_million_bu"] + run["corn_exports_million_bu"]
    yield same("The corn balance closes", supply, uses + sheet("other_million_bu") + stocks, VOLUME_SLACK)
    crop = run["corn_planted_million_acres"] * sheet("harvested_share") * sheet("yield_bu_per_acre")
    yield same("The corn crop is its acres' yield", run["corn_production_million_bu"], crop, VOLUME_SLACK)
    yield Gap("Livestock are left some corn", -run["corn_feed_million_bu"], 0.0)
