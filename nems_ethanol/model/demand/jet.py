"""Plants that make jet fuel from delivered ethanol. It earns no RIN, and counts toward no blend or floor.

All of their fuel, the diesel cut included, sells at the price of fossil jet fuel.
"""

import math

from nems_ethanol.core.axes import Axis
from nems_ethanol.core.market import Market, Solution, Statement
from nems_ethanol.core.named_arrays import Array, where
from nems_ethanol.core.part import MONEY, PRICE, VOLUME, Expression, Offer, Part
from nems_ethanol.core.places import Member, at, joined_label
from nems_ethanol.core.schema import TableSpec, Value, dollars, share, volume
from nems_ethanol.model.carbon.lots import claim_axis
from nems_ethanol.model.carbon.projects import PROJECT_COLUMNS, ProjectTerms, of_kind
from nems_ethanol.model.emissions import INTENSITY
from nems_ethanol.model.policy.carbon_price import carbon_price_of
from nems_ethanol.model.policy.clean_fuel_credit import CleanFuelLaw, clean_fuel_law_of

TABLE = "jet_plants"
_COLUMNS = (
    volume("growth_mgal", adds_up=True),
    Value("ethanol_gal_per_gal", "gal/gal", 1, 5),
    share("jet_share"),
    dollars("capital_usd_per_annual_gal", "$/(gal/yr)", 40),
    dollars("operating_usd_per_gal", "$/gal", 6),
    dollars("jet_over_gasoline_usd_per_gal", "$/gal", 3, minimum=-100),
    Value("mmbtu_per_gal", "MMBtu/gal", 0.05, 0.2),
    *(
        Value(f"{name}_kg_per_mmbtu", INTENSITY, -500, 500, if_high="grams")
        for name in ("conversion", "fossil")
    ),
    *PROJECT_COLUMNS,
)

part = Part(
    TableSpec(
        TABLE, ("division",), _COLUMNS, layout="list", switch="growth_mgal", optional=True, shared_by="hub"
    )
)
part.term(
    "other_jet_credits", "number", PRICE, "What the treasury pays for a gallon of the jet cut, by claim"
)


def _plants(market: Market) -> ProjectTerms:
    plants = market[TABLE]
    return ProjectTerms.of(plants, plants["capital_usd_per_annual_gal"], growth=plants["growth_mgal"])


part.adds_to("project_kinds")(lambda market: Member(market.axis(TABLE), _plants))
part.adds_to("buying_divisions")(lambda market: market.axis(TABLE))


@part.number(same_in_forecasts=True)
def jet_net_cost(market: Market) -> Array:
    """For each gallon of fuel: its conversion, less its price."""
    plants, gasoline = market[TABLE], at(market["gasoline_prices"]["usd_per_gal"], market.axis(TABLE))
    return plants["operating_usd_per_gal"] - gasoline - plants["jet_over_gasoline_usd_per_gal"]


@part.number()
def jet_tonnes_saved(market: Market) -> Array:
    """For each gallon of fuel, before its ethanol's own emissions."""
    plants = market[TABLE]
    return (
        (plants["fossil_kg_per_mmbtu"] - plants["conversion_kg_per_mmbtu"]) * plants["mmbtu_per_gal"] / 1000
    )


@part.number()
def jet_subsidy(market: Market) -> Array:
    """For any gallon of fuel. Its ethanol forgoes the blender credit, as an export does."""
    plants, forgone = market.axis(TABLE), market.total("export_charge")
    spared_tax = at(carbon_price_of(market), plants) * market.jet_tonnes_saved
    return spared_tax - at(forgone, plants) * market[TABLE]["ethanol_gal_per_gal"]


@part.variable(over=(TABLE,))
def jet_fuel(market: Market) -> Offer:
    return Offer(market.jet_net_cost - market.jet_subsidy)


def _ethanol_used(market: Statement, division: int) -> Expression:
    return market[TABLE]["ethanol_gal_per_gal"][division] * market.jet_fuel[division]


@part.adds_to("delivered_balance")
def made_into_jet_fuel(market: Statement, division: int) -> Expression:
    return -_ethanol_used(market, division) if division in market.axis(TABLE).position else 0


@part.adds_to("project_limit")
def at_the_plant(market: Statement, project: str) -> Expression:
    plants = market.axis(TABLE)
    return sum(market.jet_fuel[each] for each in plants if joined_label(plants, each) == project)


@part.axis
def jet_claim(market: Market) -> Axis:
    return claim_axis(market, "jet_claim", market.axis(TABLE))


def _as_jet_fuel(market: Market, ethanol_intensity: Array, places: Axis) -> Array:
    plants, heat = market[TABLE], market.case.constants["ethanol_lower_mmbtu_per_gal"]
    energy_ratio = plants["ethanol_gal_per_gal"] * heat / plants["mmbtu_per_gal"]
    return ethanol_intensity * at(energy_ratio, places) + at(plants["conversion_kg_per_mmbtu"], places)


@part.number()
def claimed_jet_intensity(market: Market) -> Array:
    claims, lots = market.axis("jet_claim"), market.lot_quality
    return _as_jet_fuel(market, at(lots.intensity - lots.drop - lots.cut, claims), claims)


@part.number()
def fuel_per_claimed_gal(market: Market) -> Array:
    return 1 / at(market[TABLE]["ethanol_gal_per_gal"], market.axis("jet_claim"))


@part.number()
def jet_45z_if_better(market: Market) -> Array:
    """For each gallon of ethanol. It and its jet fuel cannot both claim, so the larger claim is made."""
    claims, plants, lots = *market.axes(("jet_claim", TABLE)), market.lot_quality
    law = CleanFuelLaw(*(at(at(each, plants), claims) for each in clean_fuel_law_of(market)))
    credit = (
        law.credit(_as_jet_fuel(market, at(lots.federal_score, claims), claims)) * market.fuel_per_claimed_gal
    )
    return where(credit > at(lots.credit_45z, claims), credit, 0.0)


@part.number()
def ethanol_45z_forgone(market: Market) -> Array:
    return at(market.lot_quality.credit_45z, market.axis("jet_claim")) * (market.jet_45z_if_better > 0)


@part.number()
def other_jet_credits(market: Market) -> Array:
    """For each gallon of ethanol."""
    jet_share = at(market[TABLE]["jet_share"], market.axis("jet_claim"))
    return market.total("other_jet_credits") * jet_share * market.fuel_per_claimed_gal


@part.variable(over=("jet_claim",))
def claimed_for_jet(market: Market) -> Offer:
    """The ethanol whose intensity earns its jet fuel a credit."""
    credit = market.jet_45z_if_better - market.ethanol_45z_forgone + market.other_jet_credits
    return Offer(-credit, upper=where(credit > 0, math.inf, 0.0))


part.adds_to("lot")(lambda market, lot: market.claimed_for_jet.sum(lot=lot))
part.adds_to("route_limit")(
    lambda market, start, end: market.claimed_for_jet.sum(origin=start, destination=end)
)


@part.row(over=(TABLE,), price="jet_claim_price")
def jet_claim_limit(market: Statement, division: int) -> Expression:
    """claims - the plants' ethanol <= 0"""
    return market.claimed_for_jet.sum(destination=division) - _ethanol_used(market, division) <= 0


@part.output(VOLUME, (TABLE,))
def jet_ethanol_mgal(run: Solution) -> Array:
    return run.jet_fuel * run[TABLE]["ethanol_gal_per_gal"]


@part.adds_to("consumption_mgal")
@part.output(VOLUME, table="balance", if_left_out=0.0)
def jet_mgal(run: Solution) -> Array:
    return run.jet_ethanol_mgal.by("division")


part.publish("jet_capacity_mgal", VOLUME, (TABLE,), lambda run: of_kind(run, TABLE, run.project_capacity))
part.publish("jet_fuel_mgal", VOLUME, (TABLE,), lambda run: run.jet_fuel)


@part.output(INTENSITY, (TABLE,))
def jet_intensity_kg_per_mmbtu(run: Solution) -> Array:
    """Ethanol that is not claimed has the nation's mean."""
    pooled = _as_jet_fuel(run, run.pooled_intensity, run.axis(TABLE))
    gap = run.claimed_jet_intensity - at(pooled, run.axis("jet_claim"))
    return pooled + (run.claimed_for_jet * gap).by(TABLE) / run.jet_ethanol_mgal.at_least(1e-6)


@part.output(MONEY, table="carbon", if_left_out=0.0)
def jet_45z_musd(run: Solution) -> Array:
    return (run.claimed_for_jet * run.jet_45z_if_better).by(TABLE).by("division")


@part.output(MONEY, table="carbon", if_left_out=0.0)
def jet_credits_musd(run: Solution) -> Array:
    return (run.claimed_for_jet * run.other_jet_credits).by(TABLE).by("division")


@part.adds_to("ethanol_45z_musd")
def forgone_by_ethanol(run: Solution) -> Array:
    return -(run.claimed_for_jet * run.ethanol_45z_forgone).by("lot").by("division")


@part.adds_to("production_cost_musd")
@part.output(MONEY, table="accounts", if_left_out=0.0, title="Jet plants' costs, less their sales")
def jet_cost_musd(run: Solution) -> Array:
    """Of making the fuel from its ethanol, less what it sells for."""
    return (run.jet_fuel * run.jet_net_cost + of_kind(run, TABLE, run.project_capital_musd)).by("division")


@part.adds_to("producer_surplus_musd")
@part.output(MONEY, table="accounts", if_left_out=0.0)
def jet_surplus_musd(run: Solution) -> Array:
    """Of a claimed gallon's credit, the jet plant keeps the claim's price and the seller the rest."""
    kept = run.jet_fuel * run.jet_subsidy + run.claimed_for_jet.by(TABLE) * run.jet_claim_price
    return kept.by("division") - run.jet_mgal * run.delivered_price - run.jet_cost_musd


part.adds_to("treasury_cost_musd")(lambda run: run.jet_fuel * run.jet_subsidy)
part.adds_to("treasury_cost_musd")(
    lambda run: (run.jet_45z_musd + run.jet_credits_musd) + forgone_by_ethanol(run)
)
part.adds_to("emissions_mt")(lambda run: -(run.jet_fuel * run.jet_tonnes_saved).by("division"))
