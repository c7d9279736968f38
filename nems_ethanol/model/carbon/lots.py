"""Gallons told apart by their intensity, for the buyers who pay for it: the states and the jet plants.

A lot is a division's gallons of one kind. A buyer claims gallons from the lots whose divisions ship to its
own. Claims ride on `shipment`, and take no more than a lot holds or a route carries, so none is made twice.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from nems_ethanol.core.axes import Axis, Key, make_axis
from nems_ethanol.core.market import Market, Solution, Statement
from nems_ethanol.core.named_arrays import Array, Axes, Operand, where
from nems_ethanol.core.part import PRICE, VOLUME, Earning, Expression, Part
from nems_ethanol.core.places import Member, at, joined_axis, joined_figures, joined_label, onto
from nems_ethanol.model.carbon.scores import BANDS, BY_BAND, USERS_OF_BANDS, by_step

part = Part(only_with=USERS_OF_BANDS)
part.term("buying_divisions", "number", "An axis", "Buyers who tell gallons apart by their intensity")
part.term("divisions_with_lots", "number", "An axis", "Others who take some plants' gallons")
part.term("lot_supplies", "number", "`Member`", "Lots with their `Quality`. Their part limits the claims")
part.term("lot", "row", VOLUME, "Buyers' claims on a lot")
part.term("plant_lot_limit", "row", VOLUME, "What is taken from a lot of plants, other than claims")
part.term("route_limit", "row", VOLUME, "Claims from an origin in a destination")


class Quality(NamedTuple):
    """Of a gallon, in kg a MMBtu: its life cycle before capture's `drop` and its plant's `cut`.

    `federal_score` is after both. `is_crop` marks a gallon whose intensity holds land use change.
    """

    intensity: Operand
    drop: Operand
    cut: Operand
    federal_score: Operand
    credit_45z: Operand
    is_crop: Operand


@part.number()
def buying_divisions(market: Market) -> frozenset[int]:
    return frozenset(number for buyers in market.terms("buying_divisions") for number in buyers["division"])


@part.axis
def route(market: Market) -> Axis:
    links, divisions = market.axis("link"), market.axis("division")
    pairs = sorted({link[:2] for link in links if link[1] in market.buying_divisions})
    ends = ("origin", "destination")
    return make_axis(
        "route", *(Key(end, tuple(each[k] for each in pairs), divisions) for k, end in enumerate(ends))
    )


@part.number()
def divisions_with_lots(market: Market) -> frozenset[int]:
    """Those whose plants' gallons are told apart."""
    takers = (number for axis in market.terms("divisions_with_lots") for number in axis["division"])
    return frozenset((*market.axis("route")["origin"], *takers))


@part.axis
def plant_lot(market: Market) -> Axis:
    steps, bands = market.axis("step"), tuple(market.has_bands.values.tolist())
    shares = market.share_in_band.values.tobytes()
    return _plant_lots(market.axes(BY_BAND), market.divisions_with_lots, bands, steps, shares)


@lru_cache(maxsize=64)
def _plant_lots(
    axes: Axes, divisions: frozenset[int], banded: tuple[bool, ...], steps: Axis, shares: bytes
) -> Axis:
    """A technology without a spread is one lot. Its notes give its share of the plants, and of each step."""
    lots = []
    for technology, has_bands in zip(axes[1], banded, strict=True):
        for band, of_steps in zip(axes[2], np.frombuffer(shares).reshape(-1, BANDS).T.tolist(), strict=True):
            held = zip(steps, of_steps if has_bands else [1.0] * len(steps), strict=True)
            own = tuple((step, share) for step, share in held if step[0] == technology and share)
            if has_bands or band == 1:
                lots += [(each, technology, band, 1 / BANDS if has_bands else 1.0, own) for each in divisions]
    *keys, share, own_steps = zip(*sorted(lots), strict=True) if lots else [()] * 5
    return make_axis(
        "plant_lot",
        *(Key(axis.name, labels, axis) for axis, labels in zip(axes, keys, strict=True)),
        notes=(Key("share", share), Key("steps", own_steps)),
    )


def _plants_quality(market: Market) -> Quality:
    intensity, cut = market["carbon_intensity"], market.band_cut
    by_band = (
        intensity["total_kg_per_mmbtu"] + market.band_offset,
        0.0,
        cut.size,
        market.federal_score - cut.size,
        cut.credit,
        intensity["land_use_kg_per_mmbtu"] > 0,
    )
    return Quality(*(at(each, market.axis("plant_lot")) for each in by_band))


part.adds_to("lot_supplies")(lambda market: Member(market.axis("plant_lot"), _plants_quality))


def claimed(market: Statement, axis: str, label: object) -> Expression:
    """All buyers' claims on one lot."""
    return market.total("lot", joined_label(market.axis(axis), label))


@part.row(over=("plant_lot",), price="plant_lot_rent")
def plant_lot_limit(market: Statement, lot: tuple[int, str, int]) -> Expression:
    """claims + gallons that other parts take - the output of the lot's plants <= 0"""
    steps = market.axis("plant_lot").note("steps", lot)
    made = sum(share * market.production[lot[0], step] for step, share in steps)
    return claimed(market, "plant_lot", lot) + market.total("plant_lot_limit", lot) - made <= 0


@part.axis
def import_lot(market: Market) -> Axis:
    ports = set(market.axis("import_step")["division"]) if "trade" in market.case.tables else set()
    chosen = [number in ports & market.buying_divisions for number in market.axis("division")]
    return market.axis("division").subset("import_lot", among=chosen)


def _imports_quality(market: Market) -> Quality:
    """Neither an import nor jet fuel made from one earns 45Z."""
    return Quality(market.case.constants["imported_ethanol_kg_per_mmbtu"], 0.0, 0.0, 1e6, 0.0, 1.0)


part.adds_to("lot_supplies")(lambda market: Member(market.axis("import_lot"), _imports_quality))


@part.row(over=("import_lot",), price="import_lot_rent")
def import_lot_limit(market: Statement, division: int) -> Expression:
    """claims - imports <= 0"""
    return claimed(market, "import_lot", division) - market.imports.sum(division=division) <= 0


@part.number()
def lot_supplies(market: Market) -> list[Member]:
    return market.terms("lot_supplies")


@part.axis
def lot(market: Market) -> Axis:
    return joined_axis(market, "lot", market.lot_supplies)


@part.number()
def lot_quality(market: Market) -> Quality:
    return Quality(*joined_figures(market, "lot", market.lot_supplies))


def claim_axis(market: Market, name: str, buyers: Axis) -> Axis:
    """Each lot with each buyer that it can reach. An import has no `origin`, since it takes no route."""
    return _claims(name, market.axis("lot"), buyers, market.axis("route"))


@lru_cache(maxsize=64)
def _claims(name: str, lots: Axis, buyers: Axis, routes: Axis) -> Axis:
    claims = [
        (lot, joined_label(buyers, buyer), buyer, None if member == "import_lot" else origin, destination)
        for lot, member, origin in zip(lots, lots["member"], lots["division"], strict=True)
        for buyer, destination in zip(buyers, buyers["division"], strict=True)
        if (origin == destination if member == "import_lot" else (origin, destination) in routes.position)
    ]
    lot, label, buyer, origin, destination = zip(*claims, strict=True) if claims else [()] * 5
    notes = Key(buyers.name, buyer, buyers), Key("origin", origin), Key("destination", destination)
    return make_axis(name, Key("lot", lot, lots), Key("buyer", label), notes=notes)


@part.row(over=("route",), price="route_rent")
def route_limit(market: Statement, ends: tuple[int, int]) -> Expression:
    """claims from one division in another - shipments between them <= 0"""
    origin, destination = ends
    shipped = market.shipment.sum(origin=origin, destination=destination)
    return market.total("route_limit", origin, destination) - shipped <= 0


@part.output(PRICE, over=("link",), table="shipments", if_left_out=0.0)
def low_carbon_premium(run: Solution) -> Array:
    """What claims pay towards a link's cost, where they take all that its route carries."""
    links, routes = run.axes(("link", "route"))
    on_route = np.array([[link[:2] == ends for link in links] for ends in routes]).reshape(-1, len(links))
    return Array(run.route_rent.values @ on_route, (*run.route_rent.axes[:-1], links))


@part.result()
def band_premium(run: Solution) -> Array:
    """What buyers and retrofits pay for a gallon of each band, beyond the plant-gate price."""
    rent = onto(run.plant_lot_rent, run.axis("plant_lot"), run.axes(BY_BAND))
    return where(run.has_bands, rent, rent.sum("band"))


part.adds_to("plant_earnings")(lambda run: Earning(by_step(run, run.band_premium), None))
part.adds_to("import_price")(lambda run: run.import_lot_rent.by("division"))
