"""Appendix I's corn steps: each slice of capacity is priced at the national corn use that it brings."""

from nems_ethanol.core.market import Market
from nems_ethanol.core.part import Part
from nems_ethanol.model.supply.corn import national_price
from nems_ethanol.model.supply.steps import Steps

part = Part(only_with="corn_pricing=steps")


@part.adds_to("curve")
def corn_steps(market: Market) -> Steps:
    slices = market.corn_slices
    standing, new = slices.widths(market)
    # The divisions may offer more new plants than the nation can build, but only those built bid up corn.
    room = market.room_to_build_corn
    if market.span.earlier:
        under_the_cap = (market["corn_limits"]["cap_mgal"] - standing.by()).at_least(0.0)
        room = room + (market.earlier_growth * market.uses_corn).by().at_most(under_the_cap)
    buildable = min(1.0, room.values / max(new.values.sum(), 1e-9))
    bushels = (standing + new * buildable) * slices.units_per_gal
    price = national_price(market, bushels.sum("division").cumsum("corn_step"))
    local_price = market["corn_basis"]["usd_per_bu"] + price
    return slices.steps(standing + new, slices.costs(local_price, market.farm_energy_in_corn_price))


part.adds_to("feed_share")(lambda market: market["coproducts"]["share_of_corn_price"])
part.adds_to("corn_price")(lambda run: national_price(run, run.corn_use_million_bu.by()))
