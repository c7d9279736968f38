"""A competitive market clears, its cheapest steps run, and only a limit that binds has a price."""

from collections.abc import Iterator

import xarray as xr

from nems_ethanol.audit.gaps import PRICE_SLACK, SOME_MGAL, VOLUME_SLACK, Gap, can_be_new, same
from nems_ethanol.core.case import Case
from nems_ethanol.core.market import Market
from nems_ethanol.model.parts import PARTS
from nems_ethanol.model.supply.curves import COST_TERMS, CREDIT_TERMS
from nems_ethanol.results.added_outputs import by_step, over_own_steps
from nems_ethanol.results.capital import by_division, given
from nems_ethanol.results.names import LIMIT_SCOPES, STEP, STEP_FEEDSTOCK

_EARNING = "A row that pays or charges production needs an Earning in plant_earnings, with its price."


def balances(run: xr.Dataset, case: Case) -> Iterator[Gap]:
    supply = [run[f"{name}_mgal"] for name in ("production", "imports", "received")]
    uses = [run[f"{name}_mgal"] for name in ("shipped", "exports", "consumption")]
    hint = "A use in delivered_balance must be added to consumption_mgal too."
    yield same("Each division's supply equals its use", sum(supply[1:], supply[0]), sum(uses), 1e-6, hint)
    yield Gap("No volume is negative", -xr.concat([*supply, *uses], "flow"), 1e-6)
    yield same("The steps' output is the production", run["step_production_mgal"].sum(STEP), supply[0], 1e-6)
    shipped = (run["link_volume_mgal"] * (run["link_origin"] == run["division"])).sum("link")
    yield same("All that is made is shipped", shipped, supply[0], 1e-6)
    unexplained = (
        run["consumption_mgal"] - run["ethanol_mgal"].sum("blend") - run["etbe_mgal"] - run["jet_mgal"]
    )
    terms = Market(case, PARTS).assembly.terms
    has_other_uses = len(terms["ethanol_use"]) > 1 or len(terms["consumption_mgal"]) > (
        "jet_plants" in case.tables
    )
    yield Gap("Consumption holds each use", -unexplained if has_other_uses else abs(unexplained), 1e-6)


def merit_order(run: xr.Dataset, case: Case) -> Iterator[Gap]:
    made, width, settings = run["step_production_mgal"], run["step_quantity_mgal"], case.settings
    beside = (run["feedstock_premium"] - run["feedstock_cap_price"]).sel(feedstock=run[STEP_FEEDSTOCK])
    margin = run["plant_gate_price"] + beside.drop_vars("feedstock") - run["step_price"]
    # Where a plant costs no capital, the results do not say which of its steps are new.
    is_free = (given(run, "plant_costs", "capital_usd_per_annual_gal") == 0) & can_be_new(case)
    is_new = (run["step_capital_cost"] > 0) | by_step(run, is_free)
    # Prices are those of a demand that is nudged by up to 200 gallons in each division.
    runs, is_idle = made > SOME_MGAL, made < width - SOME_MGAL - 2e-4 * run.sizes["division"]
    if settings.sunk_capital and settings.foresight == "perfect":
        # Its new plants are chosen on all of their years, and stay on the steps that pay capital.
        runs, is_idle = runs & ~is_new, is_idle & ~is_new
    elif settings.sunk_capital and settings.foresight == "rolling":
        # A plant that could open at once and would pay this year may lose more in later ones.
        is_idle &= ~(is_new & by_step(run, given(run, "plant_dynamics", "lead_years") == 0))
    yield Gap("No step runs at a loss", -margin * runs, PRICE_SLACK, _EARNING)
    unclaimed = margin - by_step(run, run["building_limit_price"]) * is_new
    yield Gap("No step that would pay is idle", unclaimed * is_idle, PRICE_SLACK, _EARNING)
    yield Gap("No step makes more than its width", made - width, 1e-6)
    terms = sum(run[f"step_{name}"] for name in COST_TERMS) - sum(
        run[f"step_{name}"] for name in CREDIT_TERMS
    )
    yield same("A step's price is the sum of its terms", run["step_price"], terms, 1e-11)


def premiums(run: xr.Dataset, case: Case) -> Iterator[Gap]:
    settings, earned = case.settings, xr.zeros_like(run["feedstock_premium"])
    for name, scope in settings.mandate_scopes.items():
        met = [
            each
            for each in settings.mandates_met_by(name)
            if settings.mandate_scopes[each].counts != "consumption"
        ]
        price = run["policy_price"].sel(instrument=met).sum("instrument")
        earned = earned + price * run["feedstock"].isin(scope.feedstocks)
    yield same(
        "A feedstock's premium is the price of its mandates", run["feedstock_premium"], earned, PRICE_SLACK
    )


def links(run: xr.Dataset, case: Case) -> Iterator[Gap]:
    start, end = (
        run[price].sel(division=run[f"link_{key}"]).reset_coords(drop=True)
        for price, key in (("plant_gate_price", "origin"), ("delivered_price", "destination"))
    )
    gain, volume = end - start - run["link_cost"] + run["low_carbon_premium"], run["link_volume_mgal"]
    has_room = volume <= given(run, "links", "capacity_mgal").values - SOME_MGAL
    yield Gap("No link with room would pay", gain * has_room, PRICE_SLACK)
    yield Gap("No shipment loses money", -gain * (volume > SOME_MGAL), PRICE_SLACK)


def capacity(run: xr.Dataset, case: Case) -> Iterator[Gap]:
    own, added, retired = (run[f"{name}_mgal"] for name in ("capacity", "added", "retired"))
    listed = given(run, "capacity", "capacity_mgal") * (run["capacity_technology"] == run["technology"])
    before = own.shift(year=1).fillna(by_division(run, listed, "capacity"))
    yield same(
        "Capacity is last year's, plus that added, less that retired", own, before + added - retired, 1e-6
    )
    made = over_own_steps(run, run["step_production_mgal"]).sum(STEP)
    yield Gap("No technology makes more than its capacity", made - own, 1e-6)
    yield Gap("Nothing added or retired is negative", -added.clip(max=retired), 0.0)


def plants(run: xr.Dataset, case: Case) -> Iterator[Gap]:
    if "plant" not in run.dims:
        return
    for name, whole in (
        ("production", run["production_mgal"]),
        ("capacity", run["capacity_mgal"].sum("technology")),
    ):
        total = by_division(run, run[f"plant_{name}_mgal"], "plant")
        yield same(f"Plants' {name} sums to their division's", total, whole, VOLUME_SLACK)
    beyond = run["plant_production_mgal"] - run["plant_capacity_mgal"]
    yield Gap("No plant makes more than its capacity", beyond, VOLUME_SLACK)


def limits(run: xr.Dataset, case: Case) -> Iterator[Gap]:
    hint = "A Limit needs the same level, amount and sense as its row."
    for scope, noun in zip(LIMIT_SCOPES, ("national limit", "division's limit"), strict=True):
        level, amount, buyout, price = (
            run[f"{scope}_{name}"] for name in ("level", "amount", "buyout", "price")
        )
        is_floor = run[f"{scope}_sense"] == "at least"
        room = (amount - level).where(is_floor, level - amount) + buyout
        # What a floor on use lacks is reported as a shortage.
        short = run["unmet_mgal"] * is_floor if "division" in room.dims else 0.0
        yield Gap(f"Each {noun} is kept", -(room + short), VOLUME_SLACK, hint)
        yield Gap(f"A {noun} has a price only where it binds", room * (price > PRICE_SLACK), SOME_MGAL, hint)
        yield Gap(f"No {noun} has a negative price", -price, 0.0, hint)
