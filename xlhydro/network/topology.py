"""How the open links join the nodes: connected parts and dead-end branches."""

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from xlhydro.hydraulics.arrays import Indices, Mask
from xlhydro.network.model import Network


def components(start: Indices, end: Indices, count: int) -> Indices:
    """For each node, the number of the part that the links hold it in."""
    graph = coo_matrix((np.ones(len(start)), (start, end)), shape=(count, count))
    part: Indices = connected_components(graph, directed=False)[1]
    return part


def connected_parts(network: Network, is_open: Mask) -> list[Indices]:
    """The nodes of each part that the open links hold together."""
    part = components(network.start[is_open], network.end[is_open], len(network.nodes))
    if not part.any():
        return [np.arange(len(part))]
    return np.split(np.argsort(part, kind="stable"), np.cumsum(np.bincount(part))[:-1])


def peel_branches(network: Network, kept: Mask) -> list[tuple[int, int, int]]:
    """Strip dead ends from the tips inward, stopping at loops and at the `kept` nodes.

    Gives (outer node, link, inner node) for each stripped link, in that order.
    """
    count = len(network.nodes)
    open_links = np.flatnonzero(network.is_open)
    ends = np.concatenate([network.start[open_links], network.end[open_links]])
    degree = np.bincount(ends, minlength=count)
    tips = np.flatnonzero((degree == 1) & ~kept).tolist()
    # Once a node has one pipe left, the sum of its pipes' indices is that pipe.
    pipe_sum = np.bincount(ends, np.tile(open_links, 2), count).astype(np.intp).tolist()
    end_sum, pipes_left = (network.start + network.end).tolist(), degree.tolist()

    stripped = []
    while tips:
        outer = tips.pop()
        if pipes_left[outer] != 1:
            continue
        pipe = pipe_sum[outer]
        inner = end_sum[pipe] - outer
        stripped.append((outer, pipe, inner))
        pipes_left[outer] = 0
        pipes_left[inner] -= 1
        pipe_sum[inner] -= pipe
        if pipes_left[inner] == 1 and not kept[inner]:
            tips.append(inner)
    return stripped
