"""The freight rates behind the links of `reference` and `states`. Run this module to print them.

Each mode's rate is a line in the straight distance between two regions' centres. It is fitted in the money of
the DAI tables, to which the rail price index brings later rates, and from which it takes any later year's.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from nems_ethanol.case.registers import read_divisions
from nems_ethanol.core.case import Division
from nems_ethanol.files.shipped import INPUTS

DAI_DOLLAR_YEAR = 2000
EARTH_RADIUS_MILES = 3959
# Assumption: the haul within a region, for which DAI charges a truck's rate.
LOCAL_MILES = 100.0


class FreightRate(NamedTuple):
    """In dollars of DAI_DOLLAR_YEAR for a gallon. The error is the root mean square of the fit's."""

    fixed: float
    per_mile: float
    error: float = 0.0


def miles(origin: Division, destination: Division) -> float:
    north, other_north = math.radians(origin.latitude), math.radians(destination.latitude)
    east = math.radians(origin.longitude - destination.longitude)
    cosine = math.sin(north) * math.sin(other_north) + math.cos(north) * math.cos(other_north) * math.cos(
        east
    )
    return max(EARTH_RADIUS_MILES * math.acos(min(cosine, 1.0)), LOCAL_MILES)


@cache
def rail_index(year: int) -> float:
    """Over that of the DAI tables."""
    index = pd.read_csv(INPUTS / "published/rail_price_index.csv", index_col="year")["index"]
    return float(index[year] / index[DAI_DOLLAR_YEAR])


def _fitted(*studies: list[tuple[float, float]]) -> FreightRate:
    """Least squares, in which each study weighs the same. A rate does not fall with distance."""
    distances, rates = np.concatenate(studies).T
    weights = np.concatenate([np.full(len(each), 1 / len(each)) for each in studies])
    per_mile = max(np.polyfit(distances, rates, 1, w=np.sqrt(weights))[0], 0.0)
    left = rates - per_mile * distances
    fixed = np.average(left, weights=weights)
    return FreightRate(fixed, per_mile, math.sqrt(np.average((left - fixed) ** 2, weights=weights)))


@cache
def freight_rates() -> dict[str, FreightRate]:
    places: dict[int | str, Division] = {}
    for case in ("common", "states"):
        for each in read_divisions(INPUTS / "cases" / case / "divisions.csv")[0]:
            places[each.number] = places[each.name] = each
    shipments = pd.read_csv(INPUTS / "published/dai_shipments.csv")
    lanes = shipments.groupby(["mode", "origin", "destination"])["freight_cents_per_gal"].last() / 100
    dai = {
        mode: [
            (miles(places[start], places[end]), rate)
            for (start, end), rate in lanes[mode].items()
            if start != end
        ]
        for mode in ("rail", "barge", "ship")
    }
    later = [
        (miles(places[row.origin], places[row.destination]), row.usd_per_gal / rail_index(row.year))
        for row in pd.read_csv(INPUTS / "published/rail_rates.csv").itertuples()
    ]
    return {
        "rail": _fitted(dai["rail"], later),
        "barge": _fitted(dai["barge"]),
        "ship": _fitted(dai["ship"]),
        "truck": FreightRate(0.0, lanes["truck"].mean() / LOCAL_MILES),
    }


def freight(origin: Division, destination: Division, mode: str, year: int) -> float:
    """In that year's dollars for a gallon."""
    rate = freight_rates()[mode]
    return (rate.fixed + rate.per_mile * miles(origin, destination)) * rail_index(year)


if __name__ == "__main__":
    cents = pd.DataFrame(freight_rates(), FreightRate._fields).T * 100 * rail_index(2024)
    print(f"In cents of 2024 for a gallon:\n{cents.round(4)}")
