"""How the open pipes join the nodes: connected parts and dead-end branches."""

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from xlhydro.hydraulics.arrays import Indices, Mask
from xlhydro.network.model import Network


def connected_parts(network: Network) -> list[Indices]:
    """The nodes of each part that the open pipes hold together."""
    pipes, count = network.pipes, len(network.nodes)
    ends = pipes.start[pipes.is_open], pipes.end[pipes.is_open]
    graph = coo_matrix((np.ones(len(ends[0])), ends), shape=(count, count))
    _, part = connected_components(graph, directed=False)
    return np.split(np.argsort(part, kind="stable"), np.cumsum(np.bincount(part))[:-1])


def peel_branches(network: Network, kept: Mask) -> list[tuple[int, int, int]]:
    """Strip dead ends from the tips inward, stopping at loops and at the `kept` nodes.

    Gives (outer node, pipe, inner node) for each stripped pipe, in that order.
    """
    pipes, count = network.pipes, len(network.nodes)
    open_pipes = np.flatnonzero(pipes.is_open)
    ends = np.concatenate([pipes.start[open_pipes], pipes.end[open_pipes]])
    degree = np.bincount(ends, minlength=count)
    tips = np.flatnonzero((degree == 1) & ~kept).tolist()
    # Once a node has one pipe left, the sum of its pipes' indices is that pipe.
    pipe_sum = np.bincount(ends, np.tile(open_pipes, 2), count).astype(np.intp).tolist()
    end_sum, pipes_left = (pipes.start + pipes.end).tolist(), degree.tolist()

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
