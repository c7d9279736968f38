"""The published figures of Marrison (1995), recomputed from the shipped sites, crops and technologies."""

import math
from collections.abc import Iterator

import numpy as np

from nems_ethanol.finance.carrying_charge import UtilityFinance
from nems_ethanol.plant.siting.catchment import bisect, blend
from nems_ethanol.plant.siting.hauling import Truck
from nems_ethanol.plant.siting.road_distance import distance_to_edge, road_distances, road_factor
from nems_ethanol.plant.siting.site import load_project
from nems_ethanol.plant.siting.size import PlantSize, plant_size, sweeps
from nems_ethanol.plant.siting.technology import SizeCurve
from nems_ethanol.validation.check import Check

STEAM, UNPRESSURIZED, PRESSURIZED = "steam-turbine", "unpressurized-gas-turbine", "pressurized-gas-turbine"
# The paper's map ends 25 miles out by road, which is this far in a straight line (eq. 2.7-8).
MAPPED_RADIUS_KM = 28.7


def checks() -> list[Check]:
    parts = (_crops, _trucks, _supply, _capital, _finance, _iowa, _brazil, _ranges, _sensitivity)
    return [check for part in parts for check in part()]


def _plant(site: str, technology: str, radius_km: float | None = None) -> PlantSize:
    return plant_size(site, technology, {"land.catchment_radius_km": radius_km})


def _check(
    place: str, figure: str, unit: str, published: float, model: float, share: float | None, note: str = ""
) -> Check:
    """`share` is the tolerance as a share of the published figure."""
    tolerance = None if share is None else share * abs(published)
    return Check(f"Marrison (1995), {place}", figure, unit, published, float(model), tolerance, note)


def _crops() -> Iterator[Check]:
    table = {
        "iowa-2000": [(64.74, 8.1), (67.23, 7.8), (68.87, 7.2)],
        "iowa-2020": [(49.36, 11.6), (51.28, 11.1), (52.25, 10.4)],
    }
    for site, cells in table.items():
        for soil, (cost, harvest) in zip(load_project(site, STEAM).soils, cells, strict=True):
            name = f"{site} {soil.name}"
            yield _check("Table 2.2-1", f"{name} cost", "$/t", cost, soil.cost_per_tonne, 0.025)
            yield _check("Table 2.2-1", f"{name} yield", "t/ha", harvest, soil.tonnes_per_hectare, 0.025)
    brazil = load_project("brazil", STEAM)
    cost = brazil.soils[0].cost_per_tonne + brazil.tariff.fixed
    yield _check("Table 2.2-2", "brazil cost, with the fixed haul", "$/t", 25.10, cost, 0.025)
    yield _check("Table 2.2-2", "brazil yield", "t/ha", 8.63, brazil.soils[0].tonnes_per_hectare, 0.025)


def _trucks() -> Iterator[Check]:
    # Weight limit, volume, cost an hour, speed, and the printed costs for wood chips and for bales.
    table = {
        "log trailer": (24.6, 54.2, 37.3, 27, 0.16, 0.21),
        "chip van": (24.6, 76.4, 37.3, 27, 0.11, 0.15),
        "rock trailer": (23.6, 26.7, 37.3, 27, 0.32, 0.43),
        "dump truck": (11.8, 12.5, 29.8, 28, 0.52, 0.70),
        "dump truck and trailer": (24.6, 21.4, 37.3, 27, 0.38, 0.51),
        "dump truck with box": (11.8, 22.9, 29.8, 28, 0.29, 0.38),
        "waste container": (12.8, 16.8, 33.6, 28, 0.44, 0.59),
    }
    note = "With the operating cost read as per hour, and the speed as km/h where the paper says mph."
    for name, (weight, volume, hourly, speed, *printed) in table.items():
        for load, density, cost in zip(("chips", "bales"), (0.32, 0.24), printed, strict=True):
            truck = Truck(
                cost_per_hour=hourly,
                speed_km_per_hour=speed,
                weight_limit_tonnes=weight,
                volume_m3=volume,
                bulk_density_tonnes_per_m3=density,
                moisture=0,  # The table is per wet tonne.
            )
            rate = truck.cost_per_dry_tonne_km
            yield _check("Table 2.3-2", f"{name}, {load}", "$/wet t-km", cost, rate, None, note)


def _supply() -> Iterator[Check]:
    table = {"iowa-2000": (67.3, 7.71, 72, 1.7, 79, 77), "iowa-2020": (51.0, 11.00, 55, 2.4, 63, 61)}
    note = "The paper's figure is from its Iowa rasters; the model's is from soil sectors."
    for site, (cost, harvest, first, tonnes, marginal, average) in table.items():
        project = load_project(site, STEAM, {"method": "soils", "land.catchment_radius_km": MAPPED_RADIUS_KM})
        soil = blend(project.soils, list(project.site.land.soil_shares.values()))
        yield _check("section 2.7", f"{site} mean cost", "$/t", cost, soil.cost_per_tonne, 0.025)
        yield _check("section 2.7", f"{site} mean yield", "t/ha", harvest, soil.tonnes_per_hectare, 0.025)
        curve = project.supply_curve()
        ends = curve.at([1, curve.maximum_tonnes])
        for figure, unit, published, model in [
            ("cost of the first tonne", "$/t", first, ends.marginal_cost[0]),
            ("supply within 25 miles", "million t", tonnes, curve.maximum_tonnes / 1e6),
            ("marginal cost at 25 miles", "$/t", marginal, ends.marginal_cost[1]),
            ("average cost at 25 miles", "$/t", average, ends.average_cost[1]),
        ]:
            yield _check("section 2.6", f"{site} {figure}", unit, published, model, None, note)
    rows, columns = np.ogrid[:401, :401]
    roads = (rows % 4 == 0) | (columns % 4 == 0)
    distances, _ = road_distances(roads, (200, 200))
    factor = road_factor(distances, distance_to_edge(distances, np.ones_like(roads))) or math.nan
    yield _check("Appendix E", "road factor of a square grid, by raster", "ratio", 1.25, factor, 0.02)


def _capital() -> Iterator[Check]:
    ethanol = {"offset": 180_000, "points": [(590, 341_000), (2956, 230_000)]}
    methanol = {"offset": 85_000, "points": [(1049, 162_000), (5245, 112_000)]}
    table_3_1 = {
        STEAM: {"offset": 1200, "points": [(10, 3510), (50, 1647)]},
        UNPRESSURIZED: {"offset": 1200, "points": [(10, 2577), (60, 1288)]},
        PRESSURIZED: {"offset": 1100, "points": [(30, 1800), (60, 1425)]},
        "methanol": {**methanol, "scale_to": (811, 273_000)},
        "ethanol": ethanol,
        "advanced-ethanol": {**ethanol, "scale_to": (1355, 151_000)},
    }
    note = "Fitted to Table 3.1. The shipped technology uses the printed value."
    for name, curve in table_3_1.items():
        printed = load_project("brazil", name).technology
        units = (printed.units.capital, printed.units.capital, "exponent")
        fitted = SizeCurve.model_validate(curve).terms()
        cells = zip(("offset", "D", "E"), units, printed.capital.terms(), fitted, strict=True)
        for term, unit, published, model in cells:
            if term != "offset" or "scale_to" in curve:  # Otherwise the offset is an input.
                yield _check("Table 3.1-2", f"{name} {term}", unit, published, model, 0.03, note)


def _finance() -> Iterator[Check]:
    project = load_project("iowa-2020", STEAM)
    finance = project.site.carrying_charge.electricity
    assert isinstance(finance, UtilityFinance)
    yield _check("Appendix H", "real cost of money", "a year", 0.049, finance.discount_rate, 0.0005 / 0.049)
    yield _check("Appendix H", "carrying charge", "a year", 0.101, project.carrying_charge, 0.005 / 0.101)


def _size_and_cost(
    place: str, site: str, name: str, cells: tuple[float, float], shares: tuple[float, float], note: str = ""
) -> Iterator[Check]:
    plant, label = _plant(site, name), f"{site} {name}"
    yield _check(place, f"{label} size", plant.capacity_unit, cells[0], plant.capacity, shares[0], note)
    yield _check(place, f"{label} cost", plant.unit_cost_unit, cells[1], plant.unit_cost, shares[1])


def _iowa() -> Iterator[Check]:
    electricity = {
        STEAM: [(215, 10.8), (249, 9.1)],
        UNPRESSURIZED: [(116, 7.0), (96, 6.0)],
        PRESSURIZED: [(246, 6.6), (265, 5.7)],
    }
    sites = ("iowa-2000", "iowa-2020")
    odd = "Higher yields must raise the size, and section 4.4 gives 120 MW for the same case."
    for name, years in electricity.items():
        for site, cells in zip(sites, years, strict=True):
            note = odd if cells[0] == 96 else ""
            yield from _size_and_cost("Table 4.2-1", site, name, cells, (0.07, 0.03), note)
    fuels = {
        "methanol": (2500, 12.72, 12.09),
        "ethanol": (2000, 16.79, 14.46),
        "advanced-ethanol": (1500, 11.01, 9.53),
    }
    for name, (bound, *costs) in fuels.items():
        for site, cost in zip(sites, costs, strict=True):
            size, note = _plant(site, name).capacity, "The paper gives only this lower bound."
            yield _check("Table 4.2-1", f"{site} {name} size, at least", "GJ/h", bound, size, None, note)
            mapped = _plant(site, name, MAPPED_RADIUS_KM).unit_cost
            note = "At the 25-mile edge of the paper's map, where its curves end."
            yield _check("Table 4.2-1", f"{site} {name} cost", "$/GJ", cost, mapped, 0.04, note)


def _brazil() -> Iterator[Check]:
    electricity = {STEAM: (190, 5.6), UNPRESSURIZED: (105, 4.2), PRESSURIZED: (180, 3.9)}
    note = "With the paper's inputs, eq. 4.3-9 gives Brazil larger plants than Iowa in 2000, not smaller."
    for name, cells in electricity.items():
        yield from _size_and_cost("Table 4.2-2", "brazil", name, cells, (0.07, 0.03), note)
    for name, cells in {"methanol": (8300, 8.4), "ethanol": (4400, 10.6)}.items():
        yield from _size_and_cost("Table 4.2-2", "brazil", name, cells, (0.04, 0.04))
    note = "With the paper's inputs, eq. 4.3-9 gives a smaller plant than for ethanol, not a larger."
    yield from _size_and_cost("Table 4.2-2", "brazil", "advanced-ethanol", (4500, 7.0), (0.04, 0.04), note)


def _ranges() -> Iterator[Check]:
    small, large = (_plant("iowa-2020", name) for name in (UNPRESSURIZED, PRESSURIZED))
    for name, plant, published in [(UNPRESSURIZED, small, 51), (PRESSURIZED, large, 127)]:
        figure = f"iowa-2020 {name} smallest size within 1%"
        yield _check("section 4.2", figure, "MW", published, plant.within_one_percent[0], None)
    crossing = bisect(lambda size: small.curve.total(size) < large.curve.total(size), 10, 200)
    yield _check(
        "section 4.2", "iowa-2020 size where the gas turbines cost the same", "MW", 53, float(crossing), None
    )


def _sensitivity() -> Iterator[Check]:
    project = load_project("iowa-2020", UNPRESSURIZED)
    hauls, densities, rents = (list(sweep.plants.values()) for sweep in sweeps(project))
    for name, plant, size, cost in [
        ("haul at 9 cents", hauls[0], 200, 5.6),
        ("haul at 36 cents", hauls[-1], 80, 5.9),
        ("all farmland", densities[0], 120, 5.7),
        ("a quarter of farmland", densities[-1], 90, 5.8),
    ]:
        yield _check("section 4.4", f"{name}, size", "MW", size, plant.capacity, None)
        yield _check("section 4.4", f"{name}, cost", "cents/kWh", cost, plant.unit_cost, None)
    rise = rents[2].unit_cost - rents[1].unit_cost
    note = f"$50 an acre would give {rise / 0.404686:.2f}."
    yield _check("section 4.4", "cost of $50/ha more rent", "cents/kWh", 0.7, rise, None, note)
