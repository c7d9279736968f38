"""Capture of fermentation CO2, as a retrofit to the plants within reach of a well or a pipeline.

A site's plants come evenly from their technology's bands. Each takes the better of 45Z and 45Q, never both.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from nems_ethanol.core.axes import AHEAD, Axis, Key, make_axis
from nems_ethanol.core.checks import flag
from nems_ethanol.core.market import Market, Solution, Statement
from nems_ethanol.core.named_arrays import Array, apply, as_array, noted, where
from nems_ethanol.core.part import MONEY, PRICE, VOLUME, Earning, Expression, Offer, Part
from nems_ethanol.core.places import Member, at, joined_label, onto, piece
from nems_ethanol.core.schema import TableSpec, Value, dollars, share, volume
from nems_ethanol.errors import Problem
from nems_ethanol.model.assets import share_of_period
from nems_ethanol.model.carbon.cuts import Cut
from nems_ethanol.model.carbon.lots import Quality, claimed
from nems_ethanol.model.carbon.projects import PROJECT_COLUMNS, ProjectTerms, of_kind
from nems_ethanol.model.carbon.scores import BANDS, by_step, mean_of_bands
from nems_ethanol.model.policy.clean_fuel_credit import clean_fuel_law_of
from nems_ethanol.model.supply.earnings import of_the_mean_plant, received
from nems_ethanol.model.supply.plants import PLANT
from nems_ethanol.units import MMBTU_PER_KWH

SITES, PLANTS = "capture_sites", "capture_plants"
TONNES = "million t CO2/yr"
# Whether a retrofit can have 45Q's whole amount, none of it, or the share that an older law gives.
ELIGIBLE, INELIGIBLE, OLDER = "eligible", "ineligible", "older"
_SITE = (*PLANT, "storage")
_COLUMNS = (
    volume("reach_mgal", adds_up=True),
    Value("captured_kg_per_gal", "kg CO2/gal", 0.01, 10, usual=(0.5, 4), if_high="grams", if_low="tonnes"),
    dollars("capital_usd_per_annual_tonne", "$/(t/yr)", 1000),
    *(dollars(f"{cost}_usd_per_tonne", "$/t CO2", 300) for cost in ("operating", "transport")),
    replace(dollars("storage_usd_per_tonne", "$/t CO2", 300, minimum=-1000), usual=(-100, 300)),
    Value("kwh_per_tonne", "kWh/t CO2", maximum=2000, usual=(0, 500)),
    share("emitted_share"),
    *PROJECT_COLUMNS,
)

part = Part(
    TableSpec(
        SITES,
        _SITE,
        _COLUMNS,
        layout="list",
        switch="reach_mgal",
        optional=True,
        foreseen={"reach_mgal": "terms"},
        shared_by="ethanol",
    ),
    TableSpec(
        PLANTS,
        (*_SITE, "vintage"),
        (volume("capacity_mgal", adds_up=True),),
        "none",
        "list",
        optional=True,
        shared_by="ethanol",
    ),
)


@part.number()
def plant_is_at_site(market: Market) -> Array:
    plants, sites = market.axes((PLANTS, SITES))
    same = [[plant[:-1] == site for site in sites] for plant in plants]
    return Array(np.reshape(same, (len(plants), len(sites))), (plants, sites))


@part.check
def plants_have_sites(market: Market) -> Iterator[Problem]:
    mend = f"Add a row of {SITES} with the same division, technology and storage."
    nowhere = market.plant_is_at_site.sum(SITES) == 0
    return flag(market, PLANTS, "storage", nowhere, "The plant is at no capture site", mend)


def listed_capture(market: Market, share_counted: Array) -> Array:
    """By site: the listed plants' capacity, given the share of each that counts."""
    return (market[PLANTS]["capacity_mgal"] * share_counted * market.plant_is_at_site).sum(PLANTS)


@part.number()
def tonnes_per_gal(market: Market) -> Array:
    return market[SITES]["captured_kg_per_gal"] / 1000


def _retrofits(market: Market) -> ProjectTerms:
    sites, vintages = market[SITES], noted(market.axis(PLANTS), "vintage")
    return ProjectTerms.of(
        sites,
        sites["capital_usd_per_annual_tonne"] * market.tonnes_per_gal,
        listed=listed_capture(market, share_of_period(market, vintages)),
        all_listed=listed_capture(market, vintages > 0),
        ceiling=market.in_each_year(SITES, "reach_mgal").sel(ahead=market.span.first),
    )


part.adds_to("project_kinds")(lambda market: Member(market.axis(SITES), _retrofits))
part.adds_to("divisions_with_lots")(lambda market: market.axis(SITES))


@part.axis
def captured_lot(market: Market) -> Axis:
    """Only a site with an older plant has a lot on those terms, since each lot brings its buyers' claims."""
    sites, is_older = market.axis(SITES), market.plant_is_older.values.any(axis=0)
    older = {plant[:-1] for plant in compress(market.axis(PLANTS), is_older)}
    places = (*sites, *sites, *(site for site in sites if site in older))
    terms = (ELIGIBLE,) * len(sites) + (INELIGIBLE,) * len(sites) + (OLDER,) * (len(places) - 2 * len(sites))
    keys = (
        sites.keys[name]._replace(labels=tuple(sites.note(name, site) for site in places)) for name in _SITE
    )
    return make_axis("captured_lot", *keys, Key("terms", terms), notes=(Key(SITES, places, sites),))


@part.number(same_in_forecasts=True)
def capture_running_cost(market: Market) -> Array:
    """For each gallon, by lot."""
    sites, prices = market[SITES], market["energy_prices"]["usd_per_mmbtu"].sel(fuel="electricity")
    power = at(prices, market.axis(SITES)) * sites["kwh_per_tonne"] * MMBTU_PER_KWH
    others = sum(sites[f"{cost}_usd_per_tonne"] for cost in ("operating", "transport", "storage"))
    return at((power + others) * market.tonnes_per_gal, market.axis("captured_lot"))


class Retrofitted(NamedTuple):
    """A gallon of each lot and band. `drop` is in kg a MMBtu, net of what capture's own power emits."""

    drop: Array
    cut: Cut
    cut_without: Cut
    takes_45q: Array
    credit_45q: Array


@part.number()
def retrofitted(market: Market) -> Retrofitted:
    """A plant picks its credit year by year, so a period has the mean of its years' picks."""
    sites, lots = market.axes((SITES, "captured_lot"))
    terms = market.cut_terms._replace(law=clean_fuel_law_of(market, in_each_year=True)).at(sites)
    drop = market.tonnes_per_gal * (1 - market[SITES]["emitted_share"]) / market.tonnes_per_gal_for_each_kg
    score = at(market.federal_score, sites)
    without, with_45z, with_45q = terms.best_cut(score), terms.best_cut(score - drop), terms.cut_without_45z()
    is_credited, is_older = noted(lots, "terms") != INELIGIBLE, noted(lots, "terms") == OLDER
    share_of_amount = where(is_older, market.older_credit_share, is_credited)
    offered = at(market.capture_credit_rate * market.tonnes_per_gal, lots) * share_of_amount
    takes_45q = offered > at(terms.gain(with_45z) - terms.gain(with_45q), lots) + 1e-12
    weights = apply(pow, market.case.settings.discount_factor, noted(market.axis(AHEAD), AHEAD))
    counted = weights * ((at(market.is_year_of_45q, lots) == is_credited) + 1e-12)
    shares = counted / counted.sum(AHEAD)

    def by_lot(cut: Cut) -> Cut:
        return Cut(*(at(each, lots) for each in cut))

    def over_its_years(values: Array) -> Array:
        return (values * shares).sum(AHEAD)

    return Retrofitted(
        at(drop, lots),
        Cut(*map(over_its_years, by_lot(with_45z).unless(takes_45q, by_lot(with_45q)))),
        Cut(*map(over_its_years, by_lot(without))),
        over_its_years(takes_45q),
        over_its_years(offered * takes_45q),
    )


@part.number()
def capture_abatement(market: Market) -> Array:
    """By lot and band, in kg a MMBtu. A plant that captures may cut its score by less in other ways."""
    plant = market.retrofitted
    return plant.drop + plant.cut.size - plant.cut_without.size


@part.number()
def capture_extra_45z(market: Market) -> Array:
    return mean_of_bands(market.retrofitted.cut.credit - market.retrofitted.cut_without.credit)


@part.number()
def capture_subsidy(market: Market) -> Array:
    """What the treasury pays for a gallon, beyond what it would without capture."""
    tax = at(market.cut_terms.carbon_tax, market.axis("captured_lot"))
    return market.capture_extra_45z + mean_of_bands(
        market.retrofitted.credit_45q + tax * market.capture_abatement
    )


@part.number()
def capture_cost_per_gal(market: Market) -> Array:
    plant = market.retrofitted
    return market.capture_running_cost + mean_of_bands(plant.cut.cost - plant.cut_without.cost)


@part.variable(over=("captured_lot",))
def captured(market: Market) -> Offer:
    """Million gallons whose CO2 is captured. No older plant can be added, so a bound limits their lots."""
    lots = market.axis("captured_lot")
    upper = where(noted(lots, "terms") == OLDER, at(market.listed_and_older, lots), math.inf)
    return Offer(market.capture_cost_per_gal - market.capture_subsidy, upper=upper)


@part.adds_to("project_limit")
def at_the_site(market: Statement, project: str) -> Expression:
    sites = market.axis(SITES)
    own = {site for site in sites if joined_label(sites, site) == project}
    return sum(market.captured[lot] for lot in market.axis("captured_lot") if lot[:-1] in own)


@part.adds_to("plant_lot_limit")
def taken_from_each_band(market: Statement, lot: tuple[int, str, int]) -> Expression:
    share = market.axis("plant_lot").note("share", lot)
    return share * market.captured.sum(division=lot[0], technology=lot[1])


def _quality(market: Market) -> Quality:
    lots, plant, intensity = market.axis("captured_lot"), market.retrofitted, market["carbon_intensity"]
    return Quality(
        at(intensity["total_kg_per_mmbtu"] + market.intensity_shift, lots),
        plant.drop,
        mean_of_bands(plant.cut.size),
        mean_of_bands(at(market.federal_score, lots) - plant.cut.size) - plant.drop,
        mean_of_bands(plant.cut.credit),
        at(intensity["land_use_kg_per_mmbtu"], lots) > 0,
    )


part.adds_to("lot_supplies")(lambda market: Member(market.axis("captured_lot"), _quality))


@part.row(over=("captured_lot",), price="captured_lot_rent")
def captured_lot_limit(market: Statement, lot: tuple[int, str, str, str]) -> Expression:
    """claims - gallons captured <= 0"""
    return claimed(market, "captured_lot", lot) - market.captured[lot] <= 0


@part.result()
def captured_tonnes(run: Solution) -> Array:
    return run.captured * at(run.tonnes_per_gal, run.axis("captured_lot"))


part.publish("site_capacity_mgal", VOLUME, (SITES,), lambda run: of_kind(run, SITES, run.project_capacity))
part.publish("site_ethanol_mgal", VOLUME, (SITES,), lambda run: run.captured.by(SITES))
part.publish("site_captured_mt", TONNES, (SITES,), lambda run: run.captured_tonnes.by(SITES))


@part.output(TONNES, (SITES,))
def site_under_45q_mt(run: Solution) -> Array:
    return (run.captured_tonnes * mean_of_bands(run.retrofitted.takes_45q)).by(SITES)


@part.output(TONNES, (SITES,))
def site_under_older_45q_mt(run: Solution) -> Array:
    """Those of its tonnes under 45Q that earn only the older share."""
    is_older = noted(run.axis("captured_lot"), "terms") == OLDER
    return (run.captured_tonnes * mean_of_bands(run.retrofitted.takes_45q) * is_older).by(SITES)


@part.output(PRICE, (SITES,))
def site_premium(run: Solution) -> Array:
    """What the states would pay for a captured gallon over an uncaptured one."""
    if "clean_fuel_standards" not in run.case.tables:
        return as_array(0.0)
    bids = piece(run.states_bid, *run.axes(("lot", "captured_lot")))
    return bids.reduce_by(np.maximum, SITES) - at(run.plant_premium, run.axis(SITES))


@part.output(TONNES, table="carbon", if_left_out=0.0)
def captured_mt(run: Solution) -> Array:
    return run.captured_tonnes.by("division")


@part.output(MONEY, table="carbon", if_left_out=0.0)
def capture_45q_musd(run: Solution) -> Array:
    return (run.captured * mean_of_bands(run.retrofitted.credit_45q)).by("division")


@part.result()
def capture_capital(run: Solution) -> Array:
    return of_kind(run, SITES, run.project_capital_musd).by("division")


@part.adds_to("production_cost_musd")
@part.output(MONEY, table="accounts", if_left_out=0.0)
def capture_cost_musd(run: Solution) -> Array:
    return (run.captured * run.capture_cost_per_gal).by("division") + run.capture_capital


@part.adds_to("plant_earnings")
def earned_by_capture(run: Solution) -> Earning:
    """Over its running cost. A retrofit is paid its lot's premium, and its plants give up their own."""
    premium = run.captured_lot_rent - mean_of_bands(at(run.band_premium, run.axis("captured_lot")))
    earned = run.captured * (run.capture_subsidy + premium - run.capture_cost_per_gal)
    return Earning(0.0, None, onto(earned, run.axis("captured_lot"), run.axes(PLANT)))


@part.output(PRICE, PLANT, if_left_out=0.0)
def capture_margin(run: Solution) -> Array:
    """For each gallon that the technology makes, captured or not."""
    return of_the_mean_plant(run, received(run, earned_by_capture(run)))


@part.adds_to("step_intensity")
def spread_over_each_band(run: Solution) -> Array:
    abated = onto(run.captured * run.capture_abatement / BANDS, run.axis("captured_lot"), run.axes(PLANT))
    return -by_step(run, abated / run.band_production.at_least(1e-6))


part.adds_to("producer_surplus_musd")(lambda run: -run.capture_capital)
part.adds_to("treasury_cost_musd")(lambda run: run.captured * run.capture_subsidy)
part.adds_to("ethanol_45z_musd")(lambda run: (run.captured * run.capture_extra_45z).by("division"))
