"""Delivered-cost curves: what a plant pays for each yearly tonnage, buying the cheapest first.

Marrison (1995) gives the methods: sections 2.5 and 2.7, and Appendices D and F.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from nems_ethanol.arrays import Floats, Integers
from nems_ethanol.plant.siting.crop_budget import SoilCost
from nems_ethanol.plant.siting.hauling import Tariff

HECTARES_PER_KM2 = 100


@dataclass(frozen=True)
class Delivery:
    """Dollars per dry tonne, and road km, at each tonnage. All are averages but those named otherwise."""

    farm_gate_cost: Floats
    haul_cost: Floats
    marginal_cost: Floats
    average_km: Floats
    farthest_km: Floats

    @property
    def average_cost(self) -> Floats:
        return self.farm_gate_cost + self.haul_cost


def bisect(holds: Callable[[Floats], np.ndarray], inside: ArrayLike, outside: ArrayLike) -> Floats:
    """Where a condition stops holding. Unlike a root finder it copes with jumps and flat stretches."""
    inside, outside = np.asarray(inside, dtype=float), np.asarray(outside, dtype=float)
    for _ in range(64):
        middle = (inside + outside) / 2
        good = holds(middle)
        inside, outside = np.where(good, middle, inside), np.where(good, outside, middle)
    return inside


def blend(soils: Sequence[SoilCost], shares: Sequence[float]) -> SoilCost:
    """The one soil of the uniform disc: cost and yield weighted by area (eqs. 2.7-1 and 2.7-2)."""
    cost = np.average([soil.cost_per_tonne for soil in soils], weights=shares)
    harvest = np.average([soil.tonnes_per_hectare for soil in soils], weights=shares)
    return SoilCost("all soils", float(cost), float(harvest))


class SectorCurve:
    """Each soil fills a sector of a disc around the plant, as far out as the marginal cost pays for.

    With one soil this is the uniform disc. `planted` is each soil's planted share of all land.
    """

    def __init__(
        self,
        soils: Sequence[SoilCost],
        planted: Sequence[float],
        tariff: Tariff,
        road_factor: float,
        radius_km: float = math.inf,
    ) -> None:
        self.tariff, self.road_factor, self.radius_km = tariff, road_factor, radius_km
        self._costs = np.array([soil.cost_per_tonne for soil in soils])
        yields = np.array([soil.tonnes_per_hectare for soil in soils])
        self.tonnes_per_radius_squared = math.pi * HECTARES_PER_KM2 * yields * np.array(planted)
        self.maximum_tonnes = float(self.tonnes_per_radius_squared.sum()) * radius_km**2

    def at(self, tonnes: ArrayLike) -> Delivery:
        """The curve at tonnages above zero and up to `maximum_tonnes`."""
        tonnes = np.asarray(tonnes, dtype=float)
        weights, per_radius = self.tonnes_per_radius_squared, self.road_factor * self.tariff.per_km
        # A dearer soil starts only once the cheapest has spread this far.
        delays = (self._costs - self._costs.min()) / per_radius

        def radii(reach: Floats) -> Floats:
            return np.clip(reach[..., None] - delays, 0, self.radius_km)

        reach = np.sqrt(tonnes / weights.sum())
        if delays.any():
            reach = bisect(lambda reach: radii(reach) ** 2 @ weights < tonnes, reach, reach + delays.max())
        radius = radii(reach)
        supply = weights * radius**2
        shares = supply / supply.sum(axis=-1, keepdims=True)
        # The mean radius of a sector is two thirds of its outer radius.
        average_km = self.road_factor * 2 / 3 * (shares * radius).sum(axis=-1)
        return Delivery(
            farm_gate_cost=shares @ self._costs,
            haul_cost=self.tariff.fixed + self.tariff.per_km * average_km,
            marginal_cost=self._costs.min() + self.tariff.fixed + per_radius * reach,
            average_km=average_km,
            farthest_km=self.road_factor * radius.max(axis=-1),
        )


@dataclass(frozen=True)
class Parcels:
    """Land grouped by soil and ring of road distance. `soil` counts the crop's soils from 0."""

    soil: Integers
    hectares: Floats
    road_km: Floats


class ParcelCurve:
    """Parcels of a map, taken in order of delivered cost. The last one may be taken in part."""

    def __init__(
        self, soils: Sequence[SoilCost], parcels: Parcels, tariff: Tariff, planting_density: float
    ) -> None:
        self.tariff = tariff
        costs = np.array([soil.cost_per_tonne for soil in soils])[parcels.soil]
        yields = np.array([soil.tonnes_per_hectare for soil in soils])[parcels.soil]
        delivered = costs + tariff.fixed + tariff.per_km * parcels.road_km
        order = np.argsort(delivered, kind="stable")
        tonnes, road_km = (planting_density * yields * parcels.hectares)[order], parcels.road_km[order]
        self._marginal = delivered[order]
        self._farthest_km = np.maximum.accumulate(road_km)
        self._tonnes = np.append(0, np.cumsum(tonnes))
        self._farm_dollars = np.append(0, np.cumsum(tonnes * costs[order]))
        self._tonne_km = np.append(0, np.cumsum(tonnes * road_km))
        self.maximum_tonnes = float(self._tonnes[-1])

    def at(self, tonnes: ArrayLike) -> Delivery:
        """The curve at tonnages above zero and up to `maximum_tonnes`."""
        tonnes = np.asarray(tonnes, dtype=float)
        last = np.searchsorted(self._tonnes[1:-1], tonnes)
        average_km = np.interp(tonnes, self._tonnes, self._tonne_km) / tonnes
        return Delivery(
            farm_gate_cost=np.interp(tonnes, self._tonnes, self._farm_dollars) / tonnes,
            haul_cost=self.tariff.fixed + self.tariff.per_km * average_km,
            marginal_cost=self._marginal[last],
            average_km=average_km,
            farthest_km=self._farthest_km[last],
        )


SupplyCurve = SectorCurve | ParcelCurve
