"""Biodiesel and renewable diesel as one national supply of RINs. It is here to price them.

cost of a RIN = (oil + conversion + blending - the diesel displaced - credits) / RINs for each gallon
"""

from collections.abc import Iterator
from dataclasses import replace

from nems_ethanol.core.axes import Axis, simple_axis
from nems_ethanol.core.checks import flag
from nems_ethanol.core.market import Market, Solution, Statement
from nems_ethanol.core.named_arrays import Array, noted
from nems_ethanol.core.part import MONEY, PRICE, VOLUME, Expression, Offer, Part
from nems_ethanol.core.schema import TableSpec, Value, dollars, quoted_price, share, volume
from nems_ethanol.errors import Problem
from nems_ethanol.model.demand.blends import shared_by_demand
from nems_ethanol.model.policy.rins import towards_mandates

FUEL, OIL, CREDIT = "biomass_diesel", "soybean_oil", "biomass_diesel_credit"
# Imports and new plants take supply to this multiple of capacity.
REACH = 1.5
# This year, next year, and the later ones. A count is a multiple of three, so that a step ends at capacity.
STEPS = (120, 60, 15)
# Petroleum diesel's lower heating value. It only turns carbon intensities into tonnes a gallon.
DIESEL_MMBTU_PER_GAL = 0.1285

_OIL_COLUMNS = (
    quoted_price("usd_per_lb", "$/lb", (0, 3), "", "cents, or dollars a tonne"),
    volume("baseline_mgal", 10),
    Value("output_million_lb", "million lb/yr", minimum=1, usual=(100, 1e6), if_low="billions", if_high="lb"),
    Value("flexibility", "ratio", maximum=20, usual=(0, 5), if_high="percent"),
)
_FUEL_COLUMNS = (
    volume("capacity_mgal", 40),
    Value("oil_lb_per_gal", "lb/gal", maximum=20),
    *(
        dollars(f"{cost}_usd_per_gal", "$/gal", 10)
        for cost in ("variable", "full", "beyond_capacity", "blending")
    ),
    dollars("diesel_over_gasoline_usd_per_gal", "$/gal", 3, minimum=-100),
    Value("energy_ratio", "ratio", 0.5, 1.5),
    Value("rins_per_gal", "RINs/gal", 0.1, 5),
    *(
        Value(f"{name}_kg_per_mmbtu", "kg CO2e/MMBtu", -500, 500, if_high="grams")
        for name in ("total", "land_use", "diesel")
    ),
)
_CREDIT_COLUMNS = (
    replace(dollars("usd_per_gal", "$/gal", 4), money="nominal"),
    share("in_force"),
    share("restoration_chance"),
)

part = Part(
    TableSpec(OIL, (), _OIL_COLUMNS, optional=True),
    TableSpec(FUEL, (), _FUEL_COLUMNS, optional=True),
    TableSpec(
        CREDIT,
        (),
        _CREDIT_COLUMNS,
        "each",
        optional=True,
        foreseen={"usd_per_gal": "terms", "in_force": "amount"},
        is_credit=True,
    ),
    needed=lambda settings: any(each.counts == FUEL for each in settings.mandate_scopes.values()),
)
part.term("diesel_incentive", "number", PRICE, "What the treasury pays for biomass-based diesel, by division")


@part.check
def counted_by_a_mandate(market: Market) -> Iterator[Problem]:
    if FUEL not in market.axis("mandate")["counts"]:
        mend = f'Give one counts = "{FUEL}", or remove the tables {OIL}, {FUEL} and {CREDIT}.'
        yield Problem("No mandate counts biomass-based diesel.", mend, "case.toml", key="mandate_scopes")
    elif FUEL in market.case.tables:
        falls = market[FUEL]["full_usd_per_gal"] < market[FUEL]["variable_usd_per_gal"]
        message, mend = "The full cost is below the variable cost", "Give a full cost that includes it."
        yield from flag(market, FUEL, "full_usd_per_gal", falls, message, mend)


@part.axis
def diesel_step(market: Market) -> Axis:
    return simple_axis("diesel_step", range(1, 1 + market.span.detail(STEPS)))


def oil_price(market: Market, use_mgal: Array) -> Array:
    """The baseline price, moved by `flexibility` percent for each percent of output that more fuel takes."""
    oil = market[OIL]
    beyond = (use_mgal - oil["baseline_mgal"]) * market[FUEL]["oil_lb_per_gal"] / oil["output_million_lb"]
    return (oil["usd_per_lb"] * (1 + oil["flexibility"] * beyond)).at_least(0.0)


def national_mean(market: Market, by_division: Array) -> Array:
    """Weighted by the fuel sold. A case has diesel for the nation alone, so gasoline gives the shares."""
    demand = market["gasoline_demand"]["demand_mgal"] + 1e-12
    return (by_division * demand).by() / demand.by()


def cost_over_diesel(market: Market, use_mgal: Array) -> Array:
    """Of one more gallon. Conversion costs rise from variable to full as the plants fill up."""
    fuel = market[FUEL]
    utilisation = use_mgal / fuel["capacity_mgal"].at_least(1e-9)
    variable, full = fuel["variable_usd_per_gal"], fuel["full_usd_per_gal"]
    conversion = variable + (full - variable) * utilisation.at_most(1.0)
    strain = fuel["beyond_capacity_usd_per_gal"] * (utilisation.at_most(REACH) - 1).at_least(0.0)
    gasoline = national_mean(market, market["gasoline_prices"]["usd_per_gal"])
    displaced = fuel["energy_ratio"] * (gasoline + fuel["diesel_over_gasoline_usd_per_gal"])
    oil = fuel["oil_lb_per_gal"] * oil_price(market, use_mgal)
    return oil + conversion + strain + fuel["blending_usd_per_gal"] - displaced


@part.number()
def diesel_step_width(market: Market) -> Array:
    return REACH * market[FUEL]["capacity_mgal"] / len(market.axis("diesel_step"))


@part.number()
def diesel_step_cost(market: Market) -> Array:
    middle = market.diesel_step_width * (noted(market.axis("diesel_step"), "diesel_step") - 0.5)
    return cost_over_diesel(market, middle)


@part.number()
def diesel_tonnes_per_gal(market: Market) -> Array:
    """Net of the diesel that a gallon displaces."""
    fuel = market[FUEL]
    heat = fuel["energy_ratio"] * DIESEL_MMBTU_PER_GAL
    return (fuel["total_kg_per_mmbtu"] - fuel["diesel_kg_per_mmbtu"]) * heat / 1000


@part.number()
def diesel_incentive(market: Market) -> Array:
    """What the treasury pays for a gallon in the end."""
    return market[CREDIT]["usd_per_gal"] / market.price_level + sum(market.terms("diesel_incentive"), 0.0)


@part.number()
def mean_diesel_incentive(market: Market) -> Array:
    return national_mean(market, market.diesel_incentive)


def _for_each_rin(market: Market, cost: Array) -> Array:
    """A credit that has lapsed counts at the chance that it will be restored."""
    credit = market[CREDIT]
    doubt = (1 - credit["in_force"].at_most(1.0)) * (1 - credit["restoration_chance"])
    expected = market.mean_diesel_incentive - doubt * credit["usd_per_gal"] / market.price_level
    return (cost - expected) / market[FUEL]["rins_per_gal"]


@part.variable(over=("diesel_step",))
def diesel_rins(market: Market) -> Offer:
    most = market.diesel_step_width * market[FUEL]["rins_per_gal"]
    return Offer(_for_each_rin(market, market.diesel_step_cost), upper=most)


@part.adds_to("cost_of_a_rin")
def at_baseline_use(market: Market) -> Array:
    return _for_each_rin(market, cost_over_diesel(market, market[OIL]["baseline_mgal"]))


@part.adds_to("mandate")
def from_biomass_diesel(market: Statement, name: str) -> Expression:
    mandates = market.axis("mandate")
    counted = any(mandates.note("counts", each) == FUEL for each in mandates.note("met_by", name))
    return market.diesel_rins.sum() if counted else 0


@part.adds_to("bought_outside_the_pool")
def by_category(run: Solution) -> Array:
    return run.diesel_rins.by() * (noted(run.axis("category"), "counts") == FUEL)


part.adds_to("qualifying")(lambda run: towards_mandates(run, by_category(run)))


@part.output(VOLUME, over=(), table=FUEL, if_left_out=0.0)
def biomass_diesel_mgal(run: Solution) -> Array:
    return run.diesel_rins.by() / run[FUEL]["rins_per_gal"]


part.publish(
    "soybean_oil_price", "USD/lb", (), lambda run: oil_price(run, run.biomass_diesel_mgal), table=FUEL
)


@part.adds_to("buyout_cost_musd")
@part.adds_to("treasury_cost_musd")
def credits_paid(run: Solution) -> Array:
    return shared_by_demand(run, run.biomass_diesel_mgal * run.diesel_incentive)


@part.output(MONEY, table="accounts", if_left_out=0.0)
def biomass_diesel_cost_musd(run: Solution) -> Array:
    """Along its supply curve, less that of the diesel which it displaces."""
    return shared_by_demand(run, (run.diesel_rins * run.diesel_step_cost).by() / run[FUEL]["rins_per_gal"])


@part.adds_to("other_fuels_surplus_musd")
def surplus(run: Solution) -> Array:
    """Of its makers and of those who sell them oil."""
    for_rins = shared_by_demand(run, (by_category(run) * run.category_price).by())
    return for_rins + credits_paid(run) - run.biomass_diesel_cost_musd


@part.adds_to("emissions_mt")
@part.output(
    "million t CO2e/yr",
    table="accounts",
    if_left_out=0.0,
    title="Biomass-based diesel's emissions, less diesel's",
)
def biomass_diesel_emissions_mt(run: Solution) -> Array:
    return shared_by_demand(run, run.biomass_diesel_mgal * run.diesel_tonnes_per_gal)
