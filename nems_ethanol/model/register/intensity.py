"""What each plant's reported emissions say of its intensity, and of its region's bands."""

from statistics import NormalDist

import numpy as np

from nems_ethanol.core.market import Market
from nems_ethanol.core.named_arrays import Array, apply, listed
from nems_ethanol.core.part import Part
from nems_ethanol.core.places import at
from nems_ethanol.model.carbon.scores import BANDS
from nems_ethanol.model.register.plants import DIFFERENCES, TABLE, listed_figure, total_of

_SCORES = np.linspace(-6, 6, 1201)
_CHANCES = [NormalDist().cdf(score) for score in _SCORES]
_BAND_ENDS = [*(NormalDist().inv_cdf(k / BANDS) for k in range(1, BANDS)), 1e9]

part = Part(only_with=TABLE)


@part.number(same_in_forecasts=True)
def reported_offset(market: Market) -> Array:
    """By plant, in kg a MMBtu. One with no report is typical."""
    typical = at(market[DIFFERENCES]["typical_kg_per_gal"], market.axis("plant"))
    reported = listed_figure(market, "emissions_kg_per_gal")
    excess = (reported - typical) * (reported > 0) * (typical > 0)
    return excess / market.case.constants["ethanol_lower_mmbtu_per_gal"]


@part.adds_to("intensity_shift")
def mean_reported_offset(market: Market) -> Array:
    return total_of(market, market.plant_share * market.reported_offset)


@part.number()
def offset_within_region(market: Market) -> Array:
    return market.reported_offset - at(mean_reported_offset(market), market.axis("plant"))


@part.number()
def variance_within_region(market: Market) -> Array:
    return total_of(market, market.plant_share * market.offset_within_region * market.offset_within_region)


@part.adds_to("intensity_variance")
def known_here_less_known_everywhere(market: Market) -> Array:
    known = market[DIFFERENCES]["known_spread_kg_per_mmbtu"]
    return market.variance_within_region - known * known


@part.number()
def chance_of_band(market: Market) -> Array:
    """By plant. Its intensity is normal about its own report, with the spread that reports leave unknown."""
    plants, spread = market.axis("plant"), market.intensity_spread
    unknown = apply(np.sqrt, (spread * spread - market.variance_within_region).at_least(1e-6))
    ends = at(spread.at_least(1e-3), plants) * listed(market.axis("band"), _BAND_ENDS)
    scores = (ends - market.offset_within_region) / at(unknown, plants)
    below = Array(np.interp(scores.values, _SCORES, _CHANCES, 0.0, 1.0), scores.axes)
    return below - below.shifted("band")
