"""Blender, producer and state credits for each gallon, which the law fixes in nominal dollars."""

from dataclasses import replace

from nems_ethanol.core.market import Market
from nems_ethanol.core.named_arrays import Array
from nems_ethanol.core.part import Part
from nems_ethanol.core.schema import TableSpec, dollars
from nems_ethanol.model.supply.corn import SUPPLY as CORN

_CREDITS = tuple(
    replace(dollars(f"{earner}_usd_per_gal", "$/gal", 4, minimum=-100, default=0.0), money="nominal")
    for earner in ("blender", "producer", "state")
)

part = Part(TableSpec("credits", ("division", "feedstock"), _CREDITS, years="each", optional=True))


@part.adds_to("incentive")
def credits(market: Market) -> Array:
    nominal = sum(market["credits"][credit.name] for credit in _CREDITS)
    return (nominal / market.price_level).along(market.axis("technology"))


@part.adds_to("export_charge")
def forgone_by_exports(market: Market) -> Array:
    """Prices are net of the blender credit, which an export does not earn. Trade is taken to be from corn."""
    (corn,) = market.case.settings.feedstocks_from(CORN)
    return market["credits"]["blender_usd_per_gal"].sel(feedstock=corn) / market.price_level


@part.adds_to("import_charge")
def earned_by_imports(market: Market) -> Array:
    return -forgone_by_exports(market)
