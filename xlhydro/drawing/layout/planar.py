"""A layout with no crossings, for a planar network."""

import numpy as np
from scipy.sparse import coo_array, diags_array
from scipy.sparse.linalg import spsolve

from xlhydro.drawing.layout.clearance import gaps, near_pairs
from xlhydro.drawing.layout.stress import Stress
from xlhydro.hydraulics.arrays import Floats, Indices, Mask

_ROUNDS = 300
# A pipe pushes away the nodes that are nearer than this share of a usual pipe's length.
_REACH = 0.8
_SLACK = 0.4


def barycentric(places: Floats, is_free: Mask, edges: Indices, weights: Floats) -> Floats:
    """The layout with each free node at the weighted mean of its neighbours."""
    half = coo_array((weights, edges.T), shape=(len(places),) * 2)
    joined = (half + half.T).tocsr()
    rows = (diags_array(joined.sum(axis=1)) - joined).tocsr()[is_free]
    found = places.copy()
    found[is_free] = spsolve(rows[:, is_free].tocsc(), -rows[:, ~is_free] @ places[~is_free])
    return found


def planar_layout(count: int, edges: Indices) -> Floats | None:
    """Lay out a connected graph inside its longest face (Tutte 1963); None if not planar.

    Each face is lined with a ring of helper nodes, without which branches would shrink to points.
    """
    # It is slow to load, and few layouts need it.
    import networkx

    is_planar, embedding = networkx.check_planarity(networkx.Graph(edges.tolist()))
    if not is_planar:
        return None
    walked: set[tuple[int, int]] = set()
    faces = [embedding.traverse_face(*way, walked) for way in embedding.edges if way not in walked]
    faces.sort(key=len)
    links, total = edges.tolist(), count
    for face in faces:
        ring, hub = np.arange(total, total + len(face)), total + len(face)
        for others in (face, np.roll(face, 1), np.roll(ring, 1), np.full(len(face), hub)):
            links += np.column_stack([ring, others]).tolist()
        total = hub + 1
    places, is_free = np.zeros((total, 2)), np.ones(total, dtype=bool)
    angles = np.linspace(0, 2 * np.pi, len(ring), endpoint=False)
    places[ring] = np.sqrt(count) * np.column_stack([np.cos(angles), np.sin(angles)])
    is_free[ring] = False
    return barycentric(places, is_free, np.array(links), np.ones(len(links)))[:count]


def spread_out(places: Floats, edges: Indices, stress: Stress) -> Floats:
    """Lower the stress and open the narrow places. No node passes a pipe (after Bertault 2000)."""
    count, listed_at = len(places), np.full_like(places, np.inf)
    for cooled in np.linspace(1, 0.1, _ROUNDS):
        # Only near pairs matter. They are listed anew before an unlisted pair can come near.
        if np.hypot(*(places - listed_at).T).max() > _SLACK / 2:
            listed_at, (edge, nodes) = places, near_pairs(places, edges, _REACH + _SLACK)
            ends = edges[edge]
        x, y, length = gaps(places, ends, nodes)
        is_near = length < _REACH
        near = np.maximum(length[is_near], 1e-12)
        force = 0.15 * (_REACH / near - 1) / near
        # The node is pushed away, and each end of the pipe half as hard the other way.
        pushed = np.concatenate([nodes[is_near], *ends[is_near].T])
        step, room = stress.step(places), np.full(count, _REACH)
        for axis, offset in enumerate((x, y)):
            push = force * offset[is_near]
            step[:, axis] += np.bincount(
                pushed, np.concatenate([push, -push / 2, -push / 2]), count
            )
        np.minimum.at(room, pushed, np.tile(near, 3))
        size = np.maximum(np.hypot(*step.T), 1e-12)
        places = places + step * np.minimum(cooled, 0.45 * room / size)[:, None]
    return places
