"""What a new plant in each division pays and is paid, beyond the prices that a run publishes."""

from nems_ethanol.arrays import Floats
from nems_ethanol.core.market import Market
from nems_ethanol.core.named_arrays import Array
from nems_ethanol.model.supply.biomass_schedule import SUPPLY as BIOMASS
from nems_ethanol.model.supply.corn import SUPPLY as CORN


def prices_at_the_plant(market: Market, division_corn_price: Floats) -> dict[str, Floats]:
    """Years by divisions. Coproducts are valued for a bushel ground, and credits for a gallon made.

    A credit is that of a plant of the technology's mean carbon intensity, less any carbon price. It leaves
    out the nationwide blender credit, which the buyer gets and the market price therefore holds.
    """

    def values(array: Array) -> Floats:
        return array.over(market.axes(("year", "division"))).values

    mill, energy = _new_technology(market, CORN), market["energy_prices"]["usd_per_mmbtu"]
    feed_share, other = (
        values(market["coproducts"][column].sel(technology=mill))
        for column in ("share_of_corn_price", "usd_per_bu")
    )
    credit = market.known_earnings.of_technologies - market.nationwide_blender_credit
    return {
        "natural_gas_price": values(energy.sel(fuel="natural_gas")),
        "electricity_price": values(energy.sel(fuel="electricity")),
        "feed_value": feed_share * division_corn_price,
        "other_coproduct_value": other,
        "corn_plant_credit": values(credit.sel(technology=mill)),
        "biomass_plant_credit": values(credit.sel(technology=_new_technology(market, BIOMASS))),
    }


def _new_technology(market: Market, supply: str) -> str:
    """The first that can be built, or else the first, of the technologies that use the supply."""
    settings = market.case.settings
    feedstocks = settings.feedstocks_from(supply)
    names = [name for name, each in settings.technologies.items() if each.feedstock in feedstocks]
    return min(names, key=lambda name: settings.technologies[name].first_year is None)
