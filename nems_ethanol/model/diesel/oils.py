"""The oils and fats that biomass-based diesel is made from, each with a supply curve of its own.

price = baseline price x (1 + flexibility x use beyond the baseline / output), and no less than its floor

A feedstock's figures are ratios to those of `soybean_oil`, so a change in that table moves them all.
"""

from collections.abc import Iterator

import numpy as np

from nems_ethanol.core.axes import Axis, Key, make_axis, simple_axis
from nems_ethanol.core.market import Market, Solution, Statement
from nems_ethanol.core.named_arrays import Array, noted, where
from nems_ethanol.core.part import VOLUME, Expression, Offer, Part
from nems_ethanol.core.schema import TableSpec, Value, share
from nems_ethanol.errors import Problem
from nems_ethanol.model.diesel.biomass_diesel import FUEL, OIL, REACH, by_row

TABLE, BY_OIL = "diesel_feedstocks", ("oil",)
POUNDS, POUND_PRICE = "million lb/yr", "USD/lb"
# This year, next year, and the later ones.
SOYBEAN_STEPS, OTHER_STEPS = (120, 60, 15), (40, 20, 10)
# No other feedstock can be had beyond this multiple of its output.
OTHER_REACH = 2.0
# Even a curve with no width has this much, for the nudge that finds its price.
SLIVER_MILLION_LB = 1e-4


def _ratio(name: str) -> Value:
    return Value(name, "ratio", maximum=20, usual=(0, 5), if_high="percent", default=1.0)


_COLUMNS = (
    *map(_ratio, ("price_ratio", "baseline_share", "output_ratio", "flexibility_ratio")),
    share("floor_share", default=0.0),
    Value("extra_kg_per_mmbtu", "kg CO2e/MMBtu", -500, 500, if_high="grams", default=0.0),
    _ratio("land_use_ratio"),
    share("barred_from_45z_share", default=0.0),
    Value("state_adder_g_per_mj", "g CO2e/MJ", -200, 200, default=0.0),
)

part = Part(
    TableSpec(
        TABLE,
        BY_OIL,
        _COLUMNS,
        layout="list",
        switch="output_ratio",
        optional=True,
        foreseen={"barred_from_45z_share": "terms"},
    ),
    only_with=FUEL,
    also_with=(FUEL,),
)
part.term("oil_balance", "row", POUNDS, "A feedstock that is on offer beyond its usual output")


@part.check
def soybean_oil_is_there(market: Market) -> Iterator[Problem]:
    if OIL not in market.axis("oil").labels or not _own(market, "output_ratio").sel(oil=OIL).values.all():
        mend = f"Give it a row, with an output_ratio above 0. Its supply is in {OIL}.csv."
        yield Problem(f"The feedstocks lack {OIL}.", mend, market.case[TABLE].file, column="oil")


@part.axis
def oil(market: Market) -> Axis:
    return simple_axis("oil", market.axis(TABLE).labels or (OIL,))


def _own(market: Market, column: str) -> Array:
    return by_row(market, TABLE, column)


@part.number(same_in_forecasts=True)
def extra_intensity_of_oil(market: Market) -> Array:
    return _own(market, "extra_kg_per_mmbtu")


@part.number(same_in_forecasts=True)
def land_use_ratio_of_oil(market: Market) -> Array:
    return _own(market, "land_use_ratio")


@part.number()
def share_under_45z(market: Market) -> Array:
    return 1 - _own(market, "barred_from_45z_share")


@part.number(same_in_forecasts=True)
def baseline_oil_price(market: Market) -> Array:
    return market[OIL]["usd_per_lb"] * _own(market, "price_ratio")


@part.number(same_in_forecasts=True)
def oil_output(market: Market) -> Array:
    return market[OIL]["output_million_lb"] * _own(market, "output_ratio")


def oil_price(market: Market, million_lb: Array, steps: Axis | None = None) -> Array:
    """With this much bid away from food, feed and export buyers."""
    baseline = market[OIL]["baseline_mgal"] * market[FUEL]["oil_lb_per_gal"] * _own(market, "baseline_share")
    slope = market[OIL]["flexibility"] * _own(market, "flexibility_ratio") / market.oil_output.at_least(1e-9)
    terms = market.baseline_oil_price, slope, baseline, _own(market, "floor_share")
    price, slope, baseline, floor = (each if steps is None else each.along(steps) for each in terms)
    return price * (1 + slope * (million_lb - baseline)).at_least(floor)


@part.axis
def oil_step(market: Market) -> Axis:
    """A step's `width` is a share of its feedstock's whole curve."""
    oils = market.axis("oil")
    counts = {name: market.span.detail(SOYBEAN_STEPS if name == OIL else OTHER_STEPS) for name in oils}
    steps = [(name, step + 1, 1 / count) for name, count in counts.items() for step in range(count)]
    names, numbers, widths = zip(*steps, strict=True)
    return make_axis("oil_step", Key("oil", names, oils), Key("step", numbers), notes=(Key("width", widths),))


@part.number()
def oil_step_width(market: Market) -> Array:
    """Soybean oil's curve is long enough to feed every plant."""
    steps, all_plants = market.axis("oil_step"), (market.diesel_capacity * market.oil_lb_per_gal).by()
    is_soybean = noted(market.axis("oil"), "oil") == OIL
    whole = where(is_soybean, REACH * all_plants, OTHER_REACH * market.oil_output)
    return whole.at_least(SLIVER_MILLION_LB).along(steps) * noted(steps, "width")


@part.variable(over=("oil_step",))
def oil_bought(market: Market) -> Offer:
    """Million pounds. The first step goes below zero, as other buyers take any oil that plants make."""
    steps, width = market.axis("oil_step"), market.oil_step_width
    step = noted(steps, "step")
    return Offer(oil_price(market, width * (step - 0.5), steps), where(step == 1, -np.inf, 0.0), width)


@part.row(over=BY_OIL, price="cleared_oil_price")
def oil_balance(market: Statement, name: str) -> Expression:
    """oil bought + that made beyond its usual output - gallons x pounds a gallon = 0"""
    fuels = market.axis("diesel_fuel")
    used = sum(market.oil_lb_per_gal[fuel] * market.diesel_made[fuel, name] for fuel in fuels)
    return market.oil_bought.sum(oil=name) + market.total("oil_balance", name) - used == 0


part.adds_to("diesel_cost_musd")(lambda run: (run.oil_bought * run.cost("oil_bought")).by())


@part.output(POUND_PRICE, BY_OIL)
def oil_price_per_lb(run: Solution) -> Array:
    return oil_price(run, run.oil_bought.by("oil"))


part.publish("oil_million_lb", POUNDS, BY_OIL, lambda run: run.oil_bought.by("oil"))
part.publish("oil_fuel_mgal", VOLUME, BY_OIL, lambda run: run.diesel_made.by("oil"))
part.publish("soybean_oil_price", POUND_PRICE, (), lambda run: run.oil_price_per_lb.sel(oil=OIL), FUEL)
