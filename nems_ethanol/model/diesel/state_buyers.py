"""States' clean fuel standards as buyers of biomass-based diesel, with or without the RFS.

worth of a gallon = (diesel's score - its score) x its energy x the credit's price

That is its own credit, and the deficit of the diesel that it displaces, so the benchmark cancels. A state
needs `least_mt` from this fuel. If the price would bring less, it rises, at most to the state's ceiling.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import compress

import numpy as np

from nems_ethanol.core.checks import flag
from nems_ethanol.core.market import Market, Solution, Statement
from nems_ethanol.core.named_arrays import Array, noted, where
from nems_ethanol.core.part import MONEY, VOLUME, Expression, Limit, Offer, Part
from nems_ethanol.core.schema import TableSpec, Value, dollars, volume
from nems_ethanol.errors import Problem
from nems_ethanol.model.diesel.biomass_diesel import FUEL, PATHWAY, by_row
from nems_ethanol.model.diesel.fuels import TABLE as FUELS
from nems_ethanol.model.diesel.oils import TABLE as FEEDSTOCKS
from nems_ethanol.model.policy.clean_fuel_standards import CREDITS, SCORE
from nems_ethanol.model.policy.clean_fuel_standards import TABLE as GASOLINE_STANDARDS
from nems_ethanol.units import GJ_PER_MMBTU

TABLE = "diesel_standards"
BY_STATE = (TABLE, *PATHWAY)
Programme = tuple[str, int]
_COLUMNS = (
    replace(volume("pool_mgal", 10), splits=True),
    dollars("extra_usd_per_tonne", "$/t CO2e", 1000, default=0.0),
    Value("diesel_g_per_mj", SCORE, maximum=300, usual=(50, 150), if_low="kg"),
    Value("diesel_mj_per_gal", "MJ/gal", 50, 200),
    dollars("freight_usd_per_gal", "$/gal", 3, default=0.0),
    Value("least_mt", CREDITS, usual=(0, 200), if_high="tonnes", default=0.0, splits=True),
    dollars("ceiling_usd_per_tonne", "$/t CO2e", 1000, default=0.0),
)

part = Part(
    TableSpec(TABLE, ("programme", "division"), _COLUMNS, layout="list", switch="pool_mgal", optional=True),
    only_with=FUEL,
)


@part.check
def a_need_has_a_ceiling(market: Market) -> Iterator[Problem]:
    """At a ceiling of nothing, the need would be met for nothing."""
    free = (market[TABLE]["least_mt"] > 0) & (market[TABLE]["ceiling_usd_per_tonne"] == 0)
    message, mend = "The state has a need but no ceiling", "Give the most that its credit may cost."
    return flag(market, TABLE, "ceiling_usd_per_tonne", free, message, mend)


@part.number()
def diesel_credit_price(market: Market) -> Array:
    """The programme's price in the gasoline pool, while it has one there, plus the extra."""
    extra = market[TABLE]["extra_usd_per_tonne"]
    if GASOLINE_STANDARDS not in market.case.tables:
        return extra
    law, axes = market[GASOLINE_STANDARDS], market.axes((GASOLINE_STANDARDS, TABLE))
    same = Array(
        np.reshape([one == other for one in axes[0] for other in axes[1]], list(map(len, axes))), axes
    )
    return extra + (law["usd_per_tonne"] * (law["share_of_division"] > 0) * same).sum(GASOLINE_STANDARDS)


@part.number(over=BY_STATE)
def state_tonnes_per_gal(market: Market) -> Array:
    """A state has its own figures for land use and freight, which the adder brings in."""
    direct = (market.diesel_intensity - market.diesel_land_use) / GJ_PER_MMBTU
    score, law = direct + by_row(market, FEEDSTOCKS, "state_adder_g_per_mj"), market[TABLE]
    return (law["diesel_g_per_mj"] - score) * law["diesel_mj_per_gal"] * market.diesel_energy_ratio / 1e6


@part.variable(over=BY_STATE)
def diesel_in_state(market: Market) -> Offer:
    worth = market.state_tonnes_per_gal * market.diesel_credit_price
    return Offer(market[TABLE]["freight_usd_per_gal"] - worth)


part.adds_to("diesel_claimed")(lambda market, fuel: market.diesel_in_state.sum(diesel_fuel=fuel))


@part.row(over=PATHWAY)
def state_diesel_supply(market: Statement, fuel: str, oil: str) -> Expression:
    """gallons sold in all states - gallons made <= 0"""
    return market.diesel_in_state.sum(diesel_fuel=fuel, oil=oil) - market.diesel_made[fuel, oil] <= 0


@part.number(over=(TABLE, "diesel_fuel"))
def state_diesel_room(market: Market) -> Array:
    return market[TABLE]["pool_mgal"] * by_row(market, FUELS, "state_blend_share")


@part.row(over=(TABLE, "diesel_fuel"))
def state_diesel_pool(market: Statement, programme: Programme, fuel: str) -> Expression:
    """gallons of a fuel sold in the state <= its share of the state's diesel"""
    sold = sum(market.diesel_in_state[programme, fuel, oil] for oil in market.axis("oil"))
    return sold <= market.state_diesel_room[programme, fuel]


@part.number(over=(TABLE,))
def state_diesel_need(market: Market) -> Array:
    """A programme without a price has ended."""
    return where(
        (market.diesel_credit_price > 0) & (market[TABLE]["pool_mgal"] > 0), market[TABLE]["least_mt"], 0.0
    )


@part.variable(over=(TABLE,))
def credits_at_the_ceiling(market: Market) -> Offer:
    return Offer((market[TABLE]["ceiling_usd_per_tonne"] - market.diesel_credit_price).at_least(0.0))


@part.row(over=(TABLE,), price="credit_price_rise")
def state_diesel_floor(market: Statement, programme: Programme) -> Expression:
    """tonnes avoided by the gallons sold + credits bought at the ceiling >= the state's need"""
    pathways = ((fuel, oil) for fuel in market.axis("diesel_fuel") for oil in market.axis("oil"))
    avoided = sum(
        market.state_tonnes_per_gal[programme, *each] * market.diesel_in_state[programme, *each]
        for each in pathways
    )
    return avoided + market.credits_at_the_ceiling[programme] >= market.state_diesel_need[programme]


@part.result()
def state_diesel_mt(run: Solution) -> Array:
    return (run.diesel_in_state * run.state_tonnes_per_gal).by(TABLE)


@part.adds_to("state_diesel_musd")
def paid_to_makers(run: Solution) -> Array:
    return (run.state_diesel_mt * (run.diesel_credit_price + run.credit_price_rise)).by("division")


@part.adds_to("diesel_fuel_bill_musd")
@part.output(MONEY, table="accounts", if_left_out=0.0, title="States' credits bought for diesel")
def state_diesel_credits_musd(run: Solution) -> Array:
    at_the_ceiling = run.credits_at_the_ceiling * run.cost("credits_at_the_ceiling")
    return paid_to_makers(run) + at_the_ceiling.by("division")


part.adds_to("diesel_cost_musd")(lambda run: (run.diesel_in_state * run[TABLE]["freight_usd_per_gal"]).by())
part.publish(
    "state_diesel_mgal",
    VOLUME,
    (),
    lambda run: run.diesel_in_state.by(),
    FUEL,
    title="Biomass-based diesel sold under states' standards",
)


@part.adds_to("limits")
def reported(run: Solution) -> Iterator[Limit]:
    """One for each programme that has a need in any year."""
    rows, figures = run.axis(TABLE), (run.state_diesel_need, run.state_diesel_mt, run.credit_price_rise)
    for name in dict.fromkeys(
        compress(rows["programme"], run.case[TABLE]["least_mt"].max(axis=0, initial=0.0))
    ):
        own = noted(rows, "programme") == name
        need, made, rise, bought = (each * own for each in (*figures, run.credits_at_the_ceiling))
        title = f"Credits from biomass-based diesel that {name.replace('_', ' ').title()} needs"
        yield Limit(
            f"{name}_diesel", title, TABLE, "at least", need, made, CREDITS, rise, "USD/t CO2e", bought
        )
