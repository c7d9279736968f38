"""States' clean fuel standards. Each is a share of a division's gasoline pool, with a benchmark and a price.

credit for a gallon = (benchmark - its score) x its energy x the price, which is a deficit if below zero

Ethanol is a small part of these markets, so the price is an input, and the pool trades the rest outside.
"""

from collections.abc import Iterator

import numpy as np

from nems_ethanol.core.axes import Axis
from nems_ethanol.core.checks import flag
from nems_ethanol.core.market import Market, Solution, Statement
from nems_ethanol.core.named_arrays import Array, noted, where
from nems_ethanol.core.part import MONEY, PRICE, VOLUME, Expression, Offer, Part
from nems_ethanol.core.places import at, joined_label, onto, piece
from nems_ethanol.core.schema import TableSpec, Value, dollars, share
from nems_ethanol.errors import Problem
from nems_ethanol.model.carbon.lots import claim_axis
from nems_ethanol.model.supply.plants import PLANT
from nems_ethanol.units import GJ_PER_MMBTU

TABLE = "clean_fuel_standards"
SCORE, CREDITS = "g CO2e/MJ", "million t CO2e/yr"
_COLUMNS = (
    share("share_of_division"),
    Value("benchmark_g_per_mj", SCORE, -100, 300, usual=(1, 120), if_low="kg"),
    dollars("usd_per_tonne", "$/t CO2e", 1000),
    Value("blendstock_g_per_mj", SCORE, maximum=300, usual=(50, 150), if_low="kg"),
    *(
        Value(f"{kind}_adder_g_per_mj", SCORE, -200, 200, usual=(-50, 50), default=0.0)
        for kind in ("crop", "other")
    ),
    share("capture_counted", default=1.0),
    *(Value(f"{fuel}_mj_per_gal", "MJ/gal", 50, 200) for fuel in ("ethanol", "blendstock")),
)

part = Part(
    TableSpec(
        TABLE,
        ("programme", "division"),
        _COLUMNS,
        layout="list",
        switch="share_of_division",
        optional=True,
        foreseen=dict.fromkeys(("share_of_division", "benchmark_g_per_mj", "capture_counted"), "terms"),
    )
)


@part.check
def shares_fit_their_division(market: Market) -> Iterator[Problem]:
    total = at(market[TABLE]["share_of_division"].by("division"), market.axis(TABLE))
    message, mend = "A division's programmes cover more than all of it", "Make their shares sum to 1 or less."
    return flag(market, TABLE, "share_of_division", total > 1 + 1e-9, message, mend)


part.adds_to("buying_divisions")(lambda market: market.axis(TABLE))


@part.axis
def state_claim(market: Market) -> Axis:
    return claim_axis(market, "state_claim", market.axis(TABLE))


@part.number()
def state_score(market: Market) -> Array:
    """A state may count capture, but not the certificates and farm practices of a plant's cut."""
    claims, lots, law = market.axis("state_claim"), market.lot_quality, market[TABLE]
    crop, other = (at(law[f"{kind}_adder_g_per_mj"], claims) for kind in ("crop", "other"))
    counted = at(lots.drop, claims) * at(law["capture_counted"], claims)
    return (at(lots.intensity, claims) - counted) / GJ_PER_MMBTU + where(
        at(lots.is_crop, claims) > 0, crop, other
    )


@part.number()
def credit_tonnes_per_gal(market: Market) -> Array:
    claims, law = market.axis("state_claim"), market[TABLE]
    return (
        (at(law["benchmark_g_per_mj"], claims) - market.state_score)
        * at(law["ethanol_mj_per_gal"], claims)
        / 1e6
    )


@part.number()
def deficit_tonnes_per_gal(market: Market) -> Array:
    law = market[TABLE]
    return (law["blendstock_g_per_mj"] - law["benchmark_g_per_mj"]) * law["blendstock_mj_per_gal"] / 1e6


@part.variable(over=("state_claim",))
def sold_in_state(market: Market) -> Offer:
    return Offer(
        -market.credit_tonnes_per_gal * at(market[TABLE]["usd_per_tonne"], market.axis("state_claim"))
    )


part.adds_to("lot")(lambda market, lot: market.sold_in_state.sum(lot=lot))
part.adds_to("route_limit")(
    lambda market, start, end: market.sold_in_state.sum(origin=start, destination=end)
)


@part.variable(over=(TABLE,))
def beyond_states_share(market: Market) -> Offer:
    """The nudge for prices takes consumption below zero in a division that has no ethanol at all."""
    return Offer(market.case.settings.shortage_usd_per_gal)


@part.row(over=(TABLE,), price="scored_gallon_price", nudge=0)
def state_ethanol(market: Statement, programme: tuple[str, int]) -> Expression:
    """gallons sold in the state - its share of the division's consumption = 0"""
    sold = market.sold_in_state.sum(buyer=joined_label(market.axis(TABLE), programme))
    sold -= market.beyond_states_share[programme]
    return sold - market[TABLE]["share_of_division"][programme] * market.consumption[programme[1]] == 0


@part.adds_to("blendstock_deficit")
def shared_by_the_division(market: Market) -> Array:
    law = market[TABLE]
    return (market.deficit_tonnes_per_gal * law["usd_per_tonne"] * law["share_of_division"]).by("division")


@part.output(VOLUME, (TABLE,))
def programme_ethanol_mgal(run: Solution) -> Array:
    return run.sold_in_state.by(TABLE)


def _for_each_gallon(run: Solution, by_claim: Array) -> Array:
    """Zero in a year without ethanol."""
    sold = run.programme_ethanol_mgal
    mean = (run.sold_in_state * by_claim).by(TABLE) / sold.at_least(1e-6)
    return where(sold > 1e-6, mean, 0.0).round(10) + 0.0


@part.output(CREDITS, (TABLE,))
def programme_ethanol_credits_mt(run: Solution) -> Array:
    return (run.sold_in_state * run.credit_tonnes_per_gal).by(TABLE)


@part.output(CREDITS, (TABLE,))
def programme_gasoline_deficits_mt(run: Solution) -> Array:
    blendstock = at(run.blendstock_mgal, run.axis(TABLE)) * run[TABLE]["share_of_division"]
    return blendstock * run.deficit_tonnes_per_gal


@part.output(PRICE, (TABLE,))
def programme_sellers_premium(run: Solution) -> Array:
    """What the mean gallon is paid over the delivered price. Blenders keep the rest of its credit."""
    return _for_each_gallon(
        run, at(run.scored_gallon_price, run.axis("state_claim")) - run.cost("sold_in_state")
    )


@part.result()
def states_bid(run: Solution) -> Array:
    """By lot: the most that a state would pay at the plant beyond the price, after the freight to it.

    A lot's rent is not this. It also holds what retrofits pay for scarce plants, and is loose if it is empty.
    """
    years, divisions, links, lots, claims = run.axes(("year", "division", "link", "lot", "state_claim"))
    gap = run.delivered_price.along(links, "destination") - run.plant_gate_price.along(links, "origin")
    loss = where(
        run["links"]["capacity_mgal"] > 0, run.cost("shipment") + run.link_shadow_price - gap, np.inf
    )
    least = np.full((len(divisions), len(divisions), len(years)), np.inf)
    ends = links.positions_in_parent("origin"), links.positions_in_parent("destination")
    np.minimum.at(least, ends, loss.aligned((links, years)))
    lot, buyer = claims.positions_in_parent("lot"), claims.positions_in_parent(TABLE)
    ends = lots.positions_in_parent("division")[lot], run.axis(TABLE).positions_in_parent("division")[buyer]
    paid = at(run.scored_gallon_price, claims) - run.cost("sold_in_state")
    best = np.zeros((len(lots), len(years)))
    np.maximum.at(best, lot, paid.aligned((claims, years)) - least[ends])
    return Array(best.T.round(9), (years, lots))


@part.output(PRICE, PLANT, if_left_out=0.0)
def plant_premium(run: Solution) -> Array:
    """What the states would pay the mean plant without capture."""
    lots = run.axis("plant_lot")
    return onto(piece(run.states_bid, run.axis("lot"), lots) * noted(lots, "share"), lots, run.axes(PLANT))


part.publish(
    "programme_ethanol_g_per_mj", SCORE, (TABLE,), lambda run: _for_each_gallon(run, run.state_score)
)
part.publish(
    "programme_premium", PRICE, (TABLE,), lambda run: _for_each_gallon(run, -run.cost("sold_in_state"))
)
part.publish(
    "programme_gasoline_deficit",
    PRICE,
    (TABLE,),
    lambda run: run.deficit_tonnes_per_gal * run[TABLE]["usd_per_tonne"],
)


@part.adds_to("buyout_cost_musd")
@part.output(MONEY, table="accounts", if_left_out=0.0)
def state_credits_musd(run: Solution) -> Array:
    """Gasoline's deficits less ethanol's credits, which the pool buys from fuels outside the model."""
    short = run.programme_gasoline_deficits_mt - run.programme_ethanol_credits_mt
    return (short * run[TABLE]["usd_per_tonne"]).by("division")


part.adds_to("consumer_fuel_bill_musd")(lambda run: run.programme_ethanol_mgal * run.scored_gallon_price)
