import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nems_ethanol.plant.siting.catchment import ParcelCurve, Parcels, SectorCurve
from nems_ethanol.plant.siting.crop_budget import SoilCost
from nems_ethanol.plant.siting.hauling import Tariff

SOILS = [SoilCost("good", 50, 10), SoilCost("poor", 55, 5)]
TARIFF = Tariff(fixed=3, per_km=0.2)


def test_uniform_disc_follows_equations_2_7_11_and_2_7_12():
    curve = SectorCurve([SoilCost("all", 51, 11)], [0.94], Tariff(0, 0.2), road_factor=1.4)
    delivery = curve.at(11 * 0.94 * math.pi * 30**2 * 100)
    assert delivery.average_cost == pytest.approx(51 + 1.4 * 2 / 3 * 30 * 0.2)
    assert delivery.marginal_cost == pytest.approx(51 + 1.4 * 30 * 0.2)
    assert delivery.farthest_km == pytest.approx(42)


# A km of radius costs 0.25, so a price of 63 pays for 40 km of good soil and 20 km of poor.
@pytest.mark.parametrize(
    ("price", "limit", "good_km", "poor_km"), [(55, math.inf, 8, 0), (63, math.inf, 40, 20), (63, 25, 25, 20)]
)
def test_soil_sectors_follow_appendices_d_and_f(price, limit, good_km, poor_km):
    good, poor = 0.3 * 1000 * math.pi * good_km**2, 0.6 * 500 * math.pi * poor_km**2
    delivery = SectorCurve(SOILS, [0.3, 0.6], TARIFF, 1.25, limit).at(good + poor)
    dollars = good * (53 + 0.25 * 2 / 3 * good_km) + poor * (58 + 0.25 * 2 / 3 * poor_km)
    assert delivery.marginal_cost == pytest.approx(price)
    assert delivery.average_cost == pytest.approx(dollars / (good + poor))


@given(st.lists(st.floats(20, 80), min_size=1, max_size=4), st.floats(5, 100))
def test_average_cost_is_the_mean_of_the_rising_marginal_cost(costs, radius):
    soils = [SoilCost("soil", cost, 8) for cost in costs]
    curve = SectorCurve(soils, [0.2] * len(soils), TARIFF, 1.3, radius)
    marginal = curve.at(curve.maximum_tonnes * (np.arange(1000) + 0.5) / 1000).marginal_cost
    assert (np.diff(marginal) >= 0).all()
    assert curve.at(curve.maximum_tonnes).average_cost == pytest.approx(marginal.mean(), rel=1e-3)


def test_parcels_are_taken_in_order_of_delivered_cost():
    parcels = Parcels(soil=np.array([0, 1, 0]), hectares=np.full(3, 20.0), road_km=np.array([50.0, 5, 10]))
    curve = ParcelCurve(SOILS, parcels, TARIFF, planting_density=0.5)
    # 100 tonnes at 55, then 50 at 59, then 100 at 63.
    delivery = curve.at([40, 100, 150, 200])
    assert curve.maximum_tonnes == 250
    assert delivery.marginal_cost == pytest.approx([55, 55, 59, 63])
    assert delivery.average_cost == pytest.approx([55, 55, 8450 / 150, 58])
    assert delivery.farthest_km == pytest.approx([10, 10, 10, 50])
