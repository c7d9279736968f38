"""Links from plant gates to buyers. All ethanol travels one, even within its own division."""

import math
from collections.abc import Iterator
from dataclasses import replace

from nems_ethanol.core.checks import label_text
from nems_ethanol.core.market import Market, Solution, Statement
from nems_ethanol.core.named_arrays import Array, noted
from nems_ethanol.core.part import PRICE, VOLUME, Expression, Offer, Part
from nems_ethanol.core.schema import TableSpec, dollars, volume
from nems_ethanol.errors import Problem

part = Part(
    TableSpec(
        "links",
        ("origin", "destination", "mode"),
        (
            dollars("freight_usd_per_gal", "$/gal", 1.5),
            dollars("terminal_usd_per_gal", "$/gal", 0.3),
            replace(volume("capacity_mgal", high=math.inf), maximum=math.inf, default=math.inf, splits=True),
        ),
        layout="list",
        switch="capacity_mgal",
        axis="link",
        shared_by="ethanol",
    )
)


@part.check
def a_link_from_each_division(market: Market) -> Iterator[Problem]:
    for division in sorted(set(market.axis("division")) - set(market.axis("link")["origin"])):
        mend = "Add at least its own truck link, with the same origin and destination."
        place = label_text(market.case.divisions, "division", division)
        yield Problem(f"No link starts in {place}.", mend, market.case["links"].file, column="origin")


# The surplus that prices a plant gate has to be shipped somewhere, even if all of the gate's links are shut.
@part.variable(over=("link",), opens_for_prices=True)
def shipment(market: Market) -> Offer:
    links = market["links"]
    return Offer(links["freight_usd_per_gal"] + links["terminal_usd_per_gal"], upper=links["capacity_mgal"])


@part.adds_to("plant_gate_balance")
def shipped_out(market: Statement, division: int) -> Expression:
    return -market.shipment.sum(origin=division)


@part.adds_to("delivered_balance")
def shipped_in(market: Statement, division: int) -> Expression:
    return market.shipment.sum(destination=division)


@part.output(PRICE, over=("link",))
def link_shadow_price(run: Solution) -> Array:
    """The price gap less the link's cost, which is positive only on a full link."""
    links = run.axis("link")
    gap = run.delivered_price.along(links, "destination") - run.plant_gate_price.along(links, "origin")
    return (gap + run.low_carbon_premium - run.cost("shipment")).at_least(0.0).round(9)


@part.result()
def between_divisions(run: Solution) -> Array:
    links = run.axis("link")
    return run.shipment * (noted(links, "origin") != noted(links, "destination"))


part.publish("link_cost", PRICE, ("link",), lambda run: run.cost("shipment"))
part.publish("link_volume_mgal", VOLUME, ("link",), lambda run: run.shipment)
part.publish("received_mgal", VOLUME, value=lambda run: run.between_divisions.by("destination"))
part.publish("shipped_mgal", VOLUME, value=lambda run: run.between_divisions.by("origin"))


@part.adds_to("freight_cost_musd")
def freight(run: Solution) -> Array:
    return (run.shipment * run.cost("shipment")).by("destination")


@part.adds_to("trade_rent_musd")
def rent_of_full_links(run: Solution) -> Array:
    return (run.shipment * run.link_shadow_price).by("destination")
