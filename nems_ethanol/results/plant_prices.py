"""What a new plant or a retrofit in each division pays and is paid, beyond a run's published prices."""

from collections.abc import Callable

import numpy as np

from nems_ethanol.arrays import Floats
from nems_ethanol.core.market import Market
from nems_ethanol.core.named_arrays import Array
from nems_ethanol.core.places import at
from nems_ethanol.model.carbon import scores
from nems_ethanol.model.carbon.capture import SITES
from nems_ethanol.model.policy.clean_fuel_credit import clean_fuel_law_of
from nems_ethanol.model.supply.biomass_schedule import SUPPLY as BIOMASS
from nems_ethanol.model.supply.corn import SUPPLY as CORN
from nems_ethanol.model.supply.plants import PLANT
from nems_ethanol.results.ensemble.variables import AT_THE_RETROFIT, REACH

RETROFITTED = "dry_mill"


def prices_at_the_plant(market: Market, output: Callable[[str], Floats]) -> dict[str, Floats]:
    """Years by divisions. Coproducts are valued for a bushel ground, and credits for a gallon made.

    `output` gives a solved run's values by name. Credits leave out the nationwide blender credit, which the
    buyer gets and the market price therefore holds. `plant_credit` is all of them at the technology's mean
    intensity. `plant_45z` and `plant_other_credit` are the two parts of what its plants get after their cuts.
    """

    def values(array: Array) -> Floats:
        return array.over(market.axes(("year", "division"))).values

    mill, energy = _new_technology(market, CORN), market["energy_prices"]["usd_per_mmbtu"]
    feed_share, other = (
        values(market["coproducts"][column].sel(technology=mill))
        for column in ("share_of_corn_price", "usd_per_bu")
    )
    buyers_credit = market.nationwide_blender_credit if "credits" in market.assembly.tables else 0.0
    credit, plants = market.known_earnings.of_technologies - buyers_credit, market.axes(("year", *PLANT))
    found = {
        "natural_gas_price": values(energy.sel(fuel="natural_gas")),
        "electricity_price": values(energy.sel(fuel="electricity")),
        "feed_value": feed_share * output("division_corn_price"),
        "other_coproduct_value": other,
    }
    from_45z, from_cuts = _gains(market)
    by_technology = {
        "credit": credit,
        "45z": from_45z,
        "other_credit": (credit + from_cuts - from_45z).round(12),
        "premium": Array(output("plant_premium"), plants),
    }
    for feedstock, technology in (("corn", mill), ("biomass", _new_technology(market, BIOMASS))):
        for name, each in by_technology.items():
            found[f"{feedstock}_plant_{name}"] = each.over(plants).sel(technology=technology).values
    return found | _at_the_retrofit(market, output)


def _gains(market: Market) -> tuple[Array, Array | float]:
    """What 45Z is worth to the mean plant, and what its score and cut add to the mean intensity's credits."""
    if scores.TABLE not in market.assembly.tables:
        law = clean_fuel_law_of(market)
        return law.credit(law.score(market["carbon_intensity"])), 0.0
    terms, cut = market.cut_terms, market.band_cut
    from_45z = terms.gain(cut) - terms.gain(terms.cut_without_45z())
    return scores.mean_of_bands(from_45z), scores.mean_of_bands(market.band_extra_subsidy - cut.cost)


def retrofit_sites(market: Market) -> dict[int, tuple[int, str, str]]:
    """By division, the capture site that comes to reach the most of its dry mills."""
    if SITES not in market.case.tables:
        return {}
    by_reach = sorted(zip(market[SITES]["reach_mgal"].values.max(axis=0), market.axis(SITES), strict=True))
    return {site[0]: site for _, site in by_reach if site[1] == RETROFITTED}


def _at_the_retrofit(market: Market, output: Callable[[str], Floats]) -> dict[str, Floats]:
    shape = tuple(map(len, market.axes(("year", "division"))))
    found = {name: np.zeros(shape) for name in (REACH, *AT_THE_RETROFIT)}
    if not (chosen := retrofit_sites(market)):
        return found
    axes, table, tonnes = market.axes(("year", SITES)), market[SITES], market.tonnes_per_gal
    sites, drop = axes[1], market.retrofitted.drop.reduce_by(np.minimum, SITES)
    terms, score = market.cut_terms.at(sites), at(market.federal_score, sites)
    own_45z = at(_gains(market)[0], sites)
    with_capture = scores.mean_of_bands(
        terms.gain(terms.best_cut(score - drop)) - terms.gain(terms.cut_without_45z())
    )
    by_site = {
        REACH: table["reach_mgal"],
        "retrofit_45z": (with_capture - own_45z) / tonnes,
        "retrofit_own_45z": own_45z,
        "retrofit_45q": market["capture_credit"]["usd_per_tonne"],
        "retrofit_45q_years": market.years_of_45q,
        "retrofit_premium": Array(output("site_premium"), axes) / tonnes,
        "retrofit_carbon_price": terms.carbon_tax * drop / tonnes,
        "retrofit_storage_price": table["transport_usd_per_tonne"] + table["storage_usd_per_tonne"],
    }
    columns = [market.axis("division").position[division] for division in chosen]
    for name, each in by_site.items():
        found[name][:, columns] = each.over(axes).values[
            :, [sites.position[site] for site in chosen.values()]
        ]
    return found


def _new_technology(market: Market, supply: str) -> str:
    """The first that can be built, or else the first, of the technologies that use the supply."""
    settings = market.case.settings
    feedstocks = settings.feedstocks_from(supply)
    names = [name for name, each in settings.technologies.items() if each.feedstock in feedstocks]
    return min(names, key=lambda name: settings.technologies[name].first_year is None)
