"""The Renewable Fuel Standard. `mandate_scopes` in case.toml says what counts towards each mandate."""

from collections.abc import Iterator

import numpy as np

from nems_ethanol.core.axes import Axis, Key, simple_axis
from nems_ethanol.core.market import Market, Solution, Statement
from nems_ethanol.core.named_arrays import Array, noted
from nems_ethanol.core.part import PRICE, Expression, Limit, Offer, Part
from nems_ethanol.core.schema import TableSpec, dollars, volume

part = Part(
    TableSpec(
        "mandates",
        ("instrument",),
        (volume("volume_mgal", 40), volume("other_fuels_mgal"), dollars("buyout_usd_per_gal", "$/gal", 20)),
        years="each",
        optional=True,
        key_axes={"instrument": "mandate"},
    ),
    needed=lambda settings: settings.mandate_scopes,
)
# Released programs may look the mandates up by the name of the table's column.
part.labels.update(dict.fromkeys(("mandate", "instrument"), lambda settings: settings.mandate_scopes))


def _mandates(market: Market) -> Axis:
    scopes = market.case.settings.mandate_scopes
    notes = (
        Key(key, tuple(getattr(scope, key) for scope in scopes.values())) for key in ("counts", "feedstocks")
    )
    return simple_axis("mandate", scopes, *notes)


part.axes["mandate"] = _mandates  # Not by the decorator, because the row below has the name.


@part.number(over=("mandate",))
def left_to_ethanol(market: Market) -> Array:
    return (market["mandates"]["volume_mgal"] - market["mandates"]["other_fuels_mgal"]).at_least(0.0)


@part.variable(over=("mandate",))
def buyout(market: Market) -> Offer:
    """Other fuels' RINs and waiver credits, whose price caps the mandate's."""
    return Offer(market["mandates"]["buyout_usd_per_gal"])


@part.row(over=("mandate",), price="mandate_price")
def mandate(market: Statement, name: str) -> Expression:
    """qualifying ethanol + buy-out >= volume - other fuels

    A mandate on consumption gives exports no RIN. One on production takes those gallons to stay at home.
    """
    mandates = market.axis("mandate")
    if mandates.note("counts", name) == "consumption":
        qualifying = market.consumption.sum()
    else:
        qualifying = sum(
            market.production.sum(feedstock=each) for each in sorted(set(mandates.note("feedstocks", name)))
        )
    return qualifying + market.buyout[name] >= market.left_to_ethanol[name]


@part.number()
def counts_consumption(market: Market) -> Array:
    return noted(market.axis("mandate"), "counts") == "consumption"


@part.number()
def counts_feedstock(market: Market) -> Array:
    mandates, feedstocks = axes = market.axes(("mandate", "feedstock"))
    counted = [name in listed for listed in mandates["feedstocks"] for name in feedstocks]
    return Array(np.reshape(counted, (len(mandates), len(feedstocks))), axes)


@part.output(PRICE, over=(), if_left_out=0.0)
def rin_price(run: Solution) -> Array:
    """What any gallon that is used earns."""
    return (run.mandate_price * run.counts_consumption).by()


@part.adds_to("feedstock_premium")
def premium(run: Solution) -> Array:
    return (run.mandate_price * run.counts_feedstock).by("feedstock")


@part.adds_to("limits")
def mandates(run: Solution) -> Iterator[Limit]:
    made = (run.technology_production_mgal.by("feedstock") * run.counts_feedstock).by("mandate")
    qualifying = made + run.consumption.by() * run.counts_consumption
    for name, scope in run.case.settings.mandate_scopes.items():
        title = f"{scope.title or name} ({'RIN price' if scope.counts == 'consumption' else 'premium'})"
        figures = run.left_to_ethanol, qualifying, run.mandate_price, run.buyout
        yield Limit(name, title, *(figure.sel(mandate=name) for figure in figures))


# Ordinary RINs tax gasoline and subsidise ethanol within one pool, so they leave its bill unchanged.
# Buy-outs and premiums leave the pool, and each division pays for them by its share of demand.
def _shared_by_demand(run: Solution, national: Array) -> Array:
    demand = run["gasoline_demand"]["demand_mgal"] + 1e-12
    return national * demand / demand.by()


@part.adds_to("buyout_cost_musd")
@part.adds_to("consumer_fuel_bill_musd")
def buyouts(run: Solution) -> Array:
    return _shared_by_demand(run, (run.buyout * run.cost("buyout")).by())


@part.adds_to("consumer_fuel_bill_musd")
def premiums(run: Solution) -> Array:
    return _shared_by_demand(run, (run.technology_production_mgal.by("feedstock") * premium(run)).by())
