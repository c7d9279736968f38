"""Biomass-based diesel as one national supply of RINs: its tables, its credits and its accounts.

cost of a RIN = (oil + conversion + blending - the diesel displaced - credits) / RINs for each gallon

The tables here describe soybean biodiesel. fuels.py and oils.py say how each fuel and feedstock differs.
"""

from collections.abc import Iterator
from dataclasses import replace

from nems_ethanol.core.checks import flag
from nems_ethanol.core.market import Market, Solution, Statement
from nems_ethanol.core.named_arrays import Array, as_array, noted
from nems_ethanol.core.part import MONEY, PRICE, VOLUME, Expression, Offer, Part
from nems_ethanol.core.schema import TableSpec, Value, dollars, quoted_price, share, volume
from nems_ethanol.errors import Problem
from nems_ethanol.model.demand.blends import shared_by_demand
from nems_ethanol.model.policy.rins import towards_mandates

FUEL, OIL, CREDIT = "biomass_diesel", "soybean_oil", "biomass_diesel_credit"
PATHWAY = ("diesel_fuel", "oil")
# Imports and new plants take supply to this multiple of capacity.
REACH = 1.5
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
part.term("diesel_cost_musd", "result", MONEY, "A cost of that fuel, less what buyers abroad pay for it")
part.term("state_diesel_musd", "result", MONEY, "What states' standards pay for it, by division")


@part.check
def counted_by_a_mandate(market: Market) -> Iterator[Problem]:
    if FUEL not in market.axis("mandate")["counts"]:
        mend = f'Give one counts = "{FUEL}", or remove the tables {OIL}, {FUEL} and {CREDIT}.'
        yield Problem("No mandate counts biomass-based diesel.", mend, "case.toml", key="mandate_scopes")
    elif FUEL in market.case.tables:
        falls = market[FUEL]["full_usd_per_gal"] < market[FUEL]["variable_usd_per_gal"]
        message, mend = "The full cost is below the variable cost", "Give a full cost that includes it."
        yield from flag(market, FUEL, "full_usd_per_gal", falls, message, mend)


def by_row(market: Market, table: str, column: str) -> Array:
    """A column of the fuels' or the feedstocks' table. A case without rows has one, of its defaults."""
    spec, values = market.assembly.tables[table], market[table][column]
    if not len(market.axis(table)):
        return as_array(spec.value(column).default).over(market.axes(spec.keys))
    return Array(values.values, (*values.axes[:-1], *market.axes(spec.keys)))


def national_mean(market: Market, by_division: Array) -> Array:
    """Weighted by the fuel sold. A case has diesel for the nation alone, so gasoline gives the shares."""
    demand = market.gasoline_bought + 1e-12
    return (by_division * (demand / demand.by())).sum("division")


@part.number()
def diesel_intensity(market: Market) -> Array:
    """By fuel and feedstock, in kg a MMBtu."""
    return market.direct_intensity_of_fuel + market.extra_intensity_of_oil + market.diesel_land_use


@part.number()
def diesel_land_use(market: Market) -> Array:
    return market.land_use_of_fuel * market.land_use_ratio_of_oil


@part.number()
def diesel_tonnes_per_gal(market: Market) -> Array:
    """Net of the diesel that a gallon displaces."""
    heat = market.diesel_energy_ratio * DIESEL_MMBTU_PER_GAL
    return (market.diesel_intensity - market[FUEL]["diesel_kg_per_mmbtu"]) * heat / 1000


@part.number()
def diesel_incentive(market: Market) -> Array:
    """What the treasury pays for a gallon in the end."""
    return market[CREDIT]["usd_per_gal"] / market.price_level + sum(market.terms("diesel_incentive"), 0.0)


@part.number(over=PATHWAY)
def expected_diesel_incentive(market: Market) -> Array:
    """A credit that has lapsed counts at the chance that it will be restored."""
    credit = market[CREDIT]
    doubt = (1 - credit["in_force"].at_most(1.0)) * (1 - credit["restoration_chance"])
    return national_mean(market, market.diesel_incentive) - doubt * credit["usd_per_gal"] / market.price_level


@part.variable(over=PATHWAY)
def diesel_made(market: Market) -> Offer:
    """Million gallons, imports included. The rows of its fuel and its feedstock charge their costs."""
    return Offer(-market.expected_diesel_incentive)


@part.adds_to("cost_of_a_rin")
def at_baseline_use(market: Market) -> Array:
    """That of the first fuel from soybean oil."""
    oil = market.oil_lb_per_gal * market[OIL]["usd_per_lb"]
    cost = market.baseline_conversion_cost + oil - market.expected_diesel_incentive.sel(oil=OIL)
    return (cost / market.diesel_rins_per_gal).sel(diesel_fuel=market.axis("diesel_fuel").labels[0])


@part.adds_to("mandate")
def from_biomass_diesel(market: Statement, name: str) -> Expression:
    mandates = market.axis("mandate")
    counted = any(mandates.note("counts", each) == FUEL for each in mandates.note("met_by", name))
    return market.diesel_rins.sum() - market.exported_diesel_rins if counted else 0


def _in_its_category(run: Solution, rins: Array) -> Array:
    return rins * (noted(run.axis("category"), "counts") == FUEL)


@part.adds_to("bought_outside_the_pool")
def used_at_home(run: Solution) -> Array:
    return _in_its_category(run, run.diesel_rins.by() - run.exported_diesel_rins)


part.adds_to("qualifying")(lambda run: towards_mandates(run, used_at_home(run)))
part.adds_to("rins_exported_million")(lambda run: _in_its_category(run, run.exported_diesel_rins))


@part.result()
def diesel_rin_price(run: Solution) -> Array:
    return _in_its_category(run, run.category_price).by()


part.publish("biomass_diesel_mgal", VOLUME, (), lambda run: run.diesel_made.by(), FUEL, if_left_out=0.0)
part.publish("diesel_pathway_mgal", VOLUME, PATHWAY, lambda run: run.diesel_made)


def paid_by_division(run: Solution, per_gallon: Array) -> Array:
    """On all gallons, at each division's rate for its share of them."""
    return (shared_by_demand(run, run.diesel_made) * per_gallon).by("division")


@part.adds_to("buyout_cost_musd")
@part.adds_to("treasury_cost_musd")
def credits_paid(run: Solution) -> Array:
    return paid_by_division(run, run.diesel_incentive)


@part.output(MONEY, table="accounts", if_left_out=0.0)
def biomass_diesel_cost_musd(run: Solution) -> Array:
    """Along its supply curves, less that of the diesel which it displaces."""
    return shared_by_demand(run, run.total("diesel_cost_musd"))


@part.adds_to("other_fuels_surplus_musd")
def surplus(run: Solution) -> Array:
    """Of its makers, of those who sell them oil, and of the other buyers of corn oil."""
    earned = (used_at_home(run) * run.category_price).by() + run.total("state_diesel_musd").by()
    return shared_by_demand(run, earned) + credits_paid(run) - run.biomass_diesel_cost_musd


@part.adds_to("emissions_mt")
@part.output(
    "million t CO2e/yr",
    table="accounts",
    if_left_out=0.0,
    title="Biomass-based diesel's emissions, less diesel's",
)
def biomass_diesel_emissions_mt(run: Solution) -> Array:
    return paid_by_division(run, run.diesel_tonnes_per_gal)
