import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nems_ethanol.errors import InputError
from nems_ethanol.files.rasters import Raster, read_raster, write_raster
from nems_ethanol.plant.siting.road_distance import distance_to_edge, road_distances

HEADER = "ncols 3\nnrows 2\nxllcorner 100\nyllcorner 200\ncellsize 50\n"


def read(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "map.txt"
    path.write_bytes(text.encode(encoding))
    return read_raster(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        HEADER + "1 2 -9999\n4 5.5 6\n",
        HEADER.upper() + "NODATA_value -1\r\n 1 2\r\n-1 4\r\n\r\n5.5\t6",
        HEADER + "NODATA_value nan\n1 2 nan 4 5.5 6",
        "1,2,\n4,5.5,6\n\n",
        '"1";"2";""\r\n4;5.5;6',
        "1\t2\t-9999\n4\t5.5\t6",
    ],
)
def test_both_formats_are_read(tmp_path, text, encoding):
    np.testing.assert_array_equal(read(tmp_path, text, encoding).values, [[1, 2, np.nan], [4, 5.5, 6]])


def test_a_centre_origin_becomes_a_corner(tmp_path):
    raster = read(tmp_path, HEADER.replace("corner", "center") + "1 2 3 4 5 6")
    assert (raster.corner, raster.cell_size) == ((75, 175), 50)


def test_a_grid_of_several_megabytes_is_read_as_written(tmp_path):
    values = np.random.default_rng(1).integers(0, 99999, (600, 500)) / 100
    values[3, 4] = np.nan
    write_raster(Raster(values, 30, (5e5, 4e6)), tmp_path / "map.asc")
    raster = read_raster(tmp_path / "map.asc")
    np.testing.assert_array_equal(raster.values, values)
    assert (raster.corner, raster.cell_size) == ((5e5, 4e6), 30)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("\n \n", "empty"),
        (HEADER + "1 2 3\n4 x 6", "row 2, column 2: 'x' is not a number"),
        (HEADER + "1 2 3\n4 5", "6 cells; there are 5"),
        (HEADER + "1 2 3\n4 5 6 7", "there are more"),
        (HEADER.replace("cellsize", "celsize") + "1 2 3 4 5 6", "Did you mean 'cellsize'"),
        (HEADER.replace("ncols 3", "ncols -3"), "count of cells"),
        ("ncols 20000\nnrows 20000\ncellsize 30\n1", "limit is 9,000,000 cells"),
        ("1," * 3000 + "1\n" * 3001, "3,001 by 3,001 cells, and the limit"),
        ("a,b\n1,2", "row 1, column 1: 'a' is not a number"),
        ("1,2\n1,2,3", "row 2: The row has 3 cells"),
    ],
    ids=lambda value: value[:30],
)
def test_a_faulty_raster_is_named(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, text)


@given(st.sampled_from(["", HEADER]), st.text('0123 .,;"\t\n-e#x\x0c\xa0', max_size=30))
def test_any_text_gives_a_raster_or_a_message(tmp_path_factory, header, text):
    try:
        assert read(tmp_path_factory.getbasetemp(), header + text).values.ndim == 2
    except InputError as error:
        assert "map.txt" in str(error)


def drawn(*rows):
    return np.array([[cell == "#" for cell in row] for row in rows])


def test_a_truck_follows_the_road_and_cuts_no_corner():
    roads = drawn("....#.....", "....#.....", "....#.....", "...####...", "####..#...", "......####")
    distances, _ = road_distances(roads, (3, 4))
    assert distances[4, :4].tolist() == [5, 4, 3, 2]
    assert distances[5, 6:].tolist() == [4, 5, 6, 7]


def test_a_diagonal_road_is_connected_and_a_separate_one_is_not():
    distances, gaps = road_distances(drawn("#.....#", ".#....#", "#.#...#"), (0, 0))
    assert distances[2, [0, 2, 3]] == pytest.approx([2 * math.sqrt(2)] * 3)
    assert gaps[2, 3] == 1
    assert np.isinf(distances[:, 5:]).all()


def test_a_hole_in_the_data_is_not_the_edge_of_the_map():
    distances, _ = road_distances(np.ones((11, 11), dtype=bool), (5, 5))
    mapped = np.ones((11, 11), dtype=bool)
    mapped[5, 7] = False
    assert distance_to_edge(distances, mapped) == 5
    mapped[:2] = False
    assert distance_to_edge(distances, mapped) == 3
