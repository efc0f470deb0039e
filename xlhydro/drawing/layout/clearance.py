"""How near a layout's nodes come to its pipes, and whether pipes cross."""

import numpy as np
from scipy.spatial.distance import cdist

from xlhydro.hydraulics.arrays import Floats, Indices, Mask


def crossed(places: Floats, edges: Indices) -> Mask:
    """For each edge and each other one, whether they cross between their ends."""
    start, along = places[edges[:, 0]], places[edges[:, 1]] - places[edges[:, 0]]
    side = along[:, :1] * (places[:, 1] - start[:, 1:]) - along[:, 1:] * (
        places[:, 0] - start[:, :1]
    )
    side[np.abs(side) < 1e-12] = 0.0
    straddles = side[:, edges[:, 0]] * side[:, edges[:, 1]] < 0
    pairs: Mask = straddles & straddles.T
    return pairs


def count_crossings(places: Floats, edges: Indices) -> int:
    """How many pairs of edges cross."""
    return int(crossed(places, edges).sum()) // 2


def near_pairs(places: Floats, edges: Indices, reach: float) -> tuple[Indices, Indices]:
    """Edges, and nodes other than their ends. All pairs nearer than `reach` are among them."""
    start, end = places[edges[:, 0]], places[edges[:, 1]]
    is_near = cdist((start + end) / 2, places) < reach + np.hypot(*(end - start).T)[:, None] / 2
    is_near[np.arange(len(edges))[:, None], edges] = False
    edge, node = np.nonzero(is_near)
    return edge, node


def gaps(places: Floats, ends: Indices, nodes: Indices) -> tuple[Floats, Floats, Floats]:
    """For edges with these `ends`, and a node for each: X, Y and length of the way to it."""
    (xs, ys), (first, last) = places.T, ends.T
    along_x, along_y = xs[last] - xs[first], ys[last] - ys[first]
    x, y = xs[nodes] - xs[first], ys[nodes] - ys[first]
    squared = np.maximum(along_x**2 + along_y**2, 1e-18)
    share = np.clip((x * along_x + y * along_y) / squared, 0, 1)
    x, y = x - share * along_x, y - share * along_y
    return x, y, np.sqrt(x * x + y * y)


def clearance(places: Floats, edges: Indices, most: float = np.inf) -> float:
    """The least distance from a node to an edge that is not its own, or else `most`."""
    edge, node = near_pairs(places, edges, most)
    return float(gaps(places, edges[edge], node)[2].min(initial=most))
