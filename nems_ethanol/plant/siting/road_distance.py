"""Shortest distances along the roads of a raster, in cell widths (Marrison 1995, Appendices C and E)."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, sparse
from scipy.sparse.csgraph import dijkstra

from nems_ethanol.arrays import Floats

Mask = NDArray[np.bool_]


def road_distances(roads: Mask, plant: tuple[int, int]) -> tuple[Floats, Floats]:
    """For every cell, the road distance to the plant from its nearest road cell, and the gap to that cell.

    The distance is infinite where the nearest road does not lead to the plant.
    """
    along = np.full(roads.shape, np.inf)
    nodes = np.cumsum(roads, dtype=np.int32).reshape(roads.shape) - 1
    along[roads] = dijkstra(_network(roads, nodes), directed=False, indices=nodes[plant])
    gap, (rows, columns) = ndimage.distance_transform_edt(~roads, return_indices=True)
    return along[rows, columns], gap


def _network(roads: Mask, nodes: NDArray[np.int32]) -> sparse.csr_array:
    """Road cells join across their sides, and across a corner only where no side route joins them.

    So a road drawn as a diagonal stays in one piece, and a truck cannot cut the corner of a junction.
    """
    top_left, top_right = np.s_[:-1, :-1], np.s_[:-1, 1:]
    bottom_left, bottom_right = np.s_[1:, :-1], np.s_[1:, 1:]
    steps: list[tuple[tuple[slice, slice], tuple[slice, slice], float, Mask | bool]] = [
        (np.s_[:, :-1], np.s_[:, 1:], 1.0, True),
        (np.s_[:-1, :], np.s_[1:, :], 1.0, True),
        (top_left, bottom_right, math.sqrt(2), ~(roads[top_right] | roads[bottom_left])),
        (top_right, bottom_left, math.sqrt(2), ~(roads[top_left] | roads[bottom_right])),
    ]
    starts, ends, lengths = [], [], []
    for start, end, length, allowed in steps:
        joined = roads[start] & roads[end] & allowed
        starts.append(nodes[start][joined])
        ends.append(nodes[end][joined])
        lengths.append(np.full(starts[-1].size, length))
    count = int(nodes[-1, -1]) + 1
    edges = (np.concatenate(starts), np.concatenate(ends))
    return sparse.csr_array((np.concatenate(lengths), edges), shape=(count, count))


def distance_to_edge(distances: Floats, mapped: Mask) -> float:
    """The road distance at which the catchment first touches the edge of the mapped area."""
    # A hole in the data, such as a lake, is no edge: only blank cells that join the border are.
    blank, _ = ndimage.label(np.pad(~mapped, 1, constant_values=True))
    edge = ndimage.binary_dilation(blank == blank[0, 0])[1:-1, 1:-1] & mapped
    return float(distances[edge].min())


def road_factor(distances: Floats, limit: float) -> float | None:
    """`limit` over the radius of a disc as large as the land within `limit` by road (eq. 2.7-8)."""
    if not 0 < limit < math.inf:
        return None
    # A cell whose centre is at the limit lies half inside it.
    area = (np.count_nonzero(distances < limit) + np.count_nonzero(distances <= limit)) / 2
    return limit / math.sqrt(area / math.pi)
