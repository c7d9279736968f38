import numpy as np
import pytest

from nems_ethanol.files.rasters import read_raster
from nems_ethanol.plant.siting.size import plant_size

HEADER = "ncols 9\nnrows 9\nxllcorner {x}\nyllcorner 0\ncellsize {size}"


def grid(side, spacing):
    rows, columns = np.ogrid[:side, :side]
    return (rows % spacing == 0) | (columns % spacing == 0)


def site(folder, roads, soil=None, no_grow=None, cell_m=500):
    """Overrides that put these rasters, with the plant at their centre, into the shipped raster site."""
    soil = np.full(roads.shape, 3) if soil is None else soil
    no_grow = np.zeros(roads.shape) if no_grow is None else no_grow
    centre = len(roads) // 2 + 1
    changes = {"raster.plant_row": centre, "raster.plant_column": centre, "raster.cell_size_m": cell_m}
    for name, values in [("roads", roads), ("soil", soil), ("no_grow", no_grow)]:
        np.savetxt(folder / f"{name}.csv", values, "%d", ",")
        changes[f"raster.{name}"] = str(folder / f"{name}.csv")
    return changes


@pytest.fixture
def run(command):
    def size(changes, *words):
        sets = [f"--set={key}={value}" for key, value in changes.items()]
        return command("plant", "size", "synthetic-map", "--technology", "ethanol", *sets, *words)

    return size


def test_a_dense_grid_has_a_road_factor_of_1_25_and_converges_to_the_disc(tmp_path):
    same_land = {"land": {"road_factor": np.sqrt(np.pi / 2), "soil_shares": {"LCC3": 1}}, "method": "disc"}
    disc = plant_size("synthetic-map", "ethanol", same_land)
    tonnes = np.geomspace(2e5, 6e6, 20)
    expected, errors = disc.curve.supply.at(tonnes), []
    for side in (41, 121, 481):
        changes = site(tmp_path, grid(side, 4), cell_m=160_000 / (side - 1))
        plant = plant_size("synthetic-map", "ethanol", {**changes, "raster.field_to_road_limit_km": 9})
        delivery = plant.curve.supply.at(tonnes)
        average = np.abs(delivery.average_km / expected.average_km - 1).max()
        errors.append((average, np.abs(delivery.marginal_cost - expected.marginal_cost).max()))
    assert (np.diff(errors, axis=0) < 0).all()
    assert errors[-1][0] < 0.005
    assert errors[-1][1] < 0.2 / 3  # The cost of hauling across one cell.
    assert plant.road_factor == pytest.approx(1.25, rel=0.02)
    assert plant.capacity == pytest.approx(disc.capacity, rel=0.02)
    assert plant.unit_cost == pytest.approx(disc.unit_cost, rel=1e-4)


def test_cost_map_and_supply_by_hand(tmp_path, run):
    soil, no_grow = np.full((9, 9), 3), np.zeros((9, 9))
    soil[0, 4], soil[8, 8], no_grow[0, 0] = 2, -9999, 1
    result = run(site(tmp_path, grid(9, 1), soil, no_grow), "--json", "--out", tmp_path / "out").json
    costs = read_raster(tmp_path / "out" / "cost_map.asc").values
    assert np.argwhere(np.isnan(costs)).tolist() == [[0, 0], [8, 8]]
    # Table 2.2-1's costs, the fixed haul, and 2 or 4 km at 20 cents.
    assert [costs[0, 4], costs[0, 8]] == pytest.approx([49.36 + 3.37 + 0.4, 51.28 + 3.37 + 0.8], rel=0.006)
    assert costs[0, 8] - costs[4, 4] == pytest.approx(0.8)
    assert result["limited_by_land"]
    assert result["biomass_tonnes_per_year"] == pytest.approx(25 * 0.78 * (78 * 14.2 + 14.8))
    assert result["average_cost_per_tonne"] == pytest.approx(np.nanmean(costs), abs=0.01)
    assert any("map's edge" in note for note in result["notes"])


def test_a_catchment_radius_bounds_a_raster(tmp_path, run):
    result = run({**site(tmp_path, grid(9, 1)), "land.catchment_radius_km": 0.6}, "--json").json
    assert result["biomass_tonnes_per_year"] == pytest.approx(5 * 25 * 0.78 * 14.2)


def test_rasters_of_different_shapes(tmp_path, run):
    outcome = run(site(tmp_path, grid(9, 4), soil=np.full((9, 8), 3)))
    assert outcome.status == 2
    assert "differ in shape: this has 9 rows by 9 columns, soil.csv has 9 rows by 8 columns" in outcome.err


@pytest.mark.parametrize(
    ("soil", "roads", "words"),
    [((0, 500), (900, 500), "do not line up"), ((0, 0.01), (0, 0.01), "cannot be metres")],
)
def test_grid_headers_are_checked(tmp_path, run, soil, roads, words):
    changes = site(tmp_path, grid(9, 4))
    del changes["raster.cell_size_m"]
    for name, (x, size) in [("soil", soil), ("roads", roads)]:
        header = HEADER.format(x=x, size=size)
        np.savetxt(changes[f"raster.{name}"], np.full((9, 9), 3), "%d", header=header, comments="")
    outcome = run(changes)
    assert (outcome.status, words in outcome.err) == (2, True)


def test_every_fault_of_a_map_is_reported_at_once(tmp_path, run):
    soil = np.full((9, 9), 3)
    soil[6, 2] = 7
    changes = site(tmp_path, grid(9, 4), soil) | {"raster.soil_codes.4": "LCC44"}
    outcome = run(changes | {"raster.plant_row": 4, "raster.plant_column": 3})
    assert outcome.status == 2
    assert "off the road network. Move it to a road cell (nearest: row 5, column 3)" in outcome.err
    assert "row 7, column 3: Soil code 7" in outcome.err
    assert "Did you mean 'LCC4'" in outcome.err


@pytest.mark.parametrize(
    ("layers", "changes", "words"),
    [
        ({"roads": np.zeros((9, 9))}, {}, "has no road"),
        ({"roads": grid(9, 4)}, {"raster.plant_row": 10}, "outside the rasters' 9 rows"),
        ({"roads": grid(9, 4), "no_grow": np.ones((9, 9))}, {}, "No cell can supply"),
        ({"roads": grid(9, 4)}, {"raster.soil": "nowhere.asc"}, "nowhere.asc: The file cannot be read"),
    ],
)
def test_an_unusable_map(tmp_path, run, layers, changes, words):
    outcome = run(site(tmp_path, **layers) | changes)
    assert (outcome.status, words in outcome.err) == (2, True)


@pytest.mark.parametrize(
    ("other_road", "limit_km", "cause", "hectares"),
    [(True, 3, "does not connect to the plant", 3 * 9 * 25), (False, 1.9, "over 1.9 km from any road", 450)],
)
def test_land_that_no_road_reaches(tmp_path, run, other_road, limit_km, cause, hectares):
    roads = np.zeros((9, 9))
    roads[4], roads[1] = 1, other_road
    changes = site(tmp_path, roads) | {"raster.field_to_road_limit_km": limit_km}
    refused = run(changes)
    assert refused.status == 2
    assert f"row 1, column 1: No road reaches {hectares}.0 ha" in refused.err
    assert cause in refused.err
    result = run(changes | {"raster.leave_out_unreached_land": "true"}, "--json").json
    assert result["biomass_tonnes_per_year"] == pytest.approx((81 * 25 - hectares) * 0.78 * 14.2)
    assert f"No road reaches {hectares}.0 ha" in result["notes"][-1]
