"""Layouts in which straight distances are close to the distances along the pipes."""

from functools import lru_cache

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import cdist

from xlhydro.hydraulics.arrays import Floats, Indices

_PIVOTS = 40


def pivot_layout(graph: csr_array) -> Floats:
    """A rough layout of a connected graph of any size (Brandes and Pich 2007)."""
    rows = [dijkstra(graph, directed=False, indices=0)]
    for _ in range(min(_PIVOTS, graph.shape[0]) - 1):
        rows.append(dijkstra(graph, directed=False, indices=int(np.min(rows, axis=0).argmax())))
    squares = np.array(rows).T ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    vectors, sizes, _ = np.linalg.svd(centred, full_matrices=False)
    places: Floats = vectors[:, :2] * np.sqrt(sizes[:2])
    starts, ends = graph.nonzero()
    return places / float(np.hypot(*(places[starts] - places[ends]).T).mean())


class Stress:
    """The weighted misfit of distances, lowered by majorization (Gansner, Koren and North 2005)."""

    def __init__(self, distances: Floats) -> None:
        self._distances = distances
        self._weights = np.divide(1, distances**2, np.zeros_like(distances), where=distances > 0)
        self._laplacian = np.diag(self._weights.sum(axis=1)) - self._weights
        self._pulls = self._weights * distances
        # From one try to the next, the ranks of only one axis change.
        self._solver = lru_cache(maxsize=4)(self._new_solver)

    def of(self, places: Floats) -> float:
        """The misfit of a layout."""
        return float((self._weights * (cdist(places, places) - self._distances) ** 2).sum())

    def step(self, places: Floats) -> Floats:
        """The move of each node toward its best place while the others stand still."""
        pull = self._push(places) - self._laplacian @ places
        step: Floats = pull / np.diag(self._laplacian)[:, None]
        return step

    def relax(self, places: Floats, rounds: int, ranks: Indices | None = None) -> Floats:
        """A better layout. Nodes with one number in a row of `ranks` share their X, or their Y."""
        if ranks is None:
            ranks = np.tile(np.arange(len(places)), (2, 1))
        solvers = [self._solver(tuple(row)) for row in ranks.tolist()]
        for _ in range(rounds):
            push = self._push(places)
            places = np.column_stack(
                [
                    (inverse @ np.bincount(groups, push[:, axis]))[groups]
                    for axis, (groups, inverse) in enumerate(solvers)
                ]
            )
        return places

    def _new_solver(self, ranks: tuple[int, ...]) -> tuple[Indices, Floats]:
        """The group of each node, and the inverse of the groups' Laplacian."""
        groups = np.unique(ranks, return_inverse=True)[1]
        count = groups.max() + 1
        joined = np.bincount((groups[:, None] * count + groups).ravel(), self._laplacian.ravel())
        # The added constant fixes the centre, which the distances leave free.
        return groups, np.linalg.inv(joined.reshape(count, count) + 1)

    def _push(self, places: Floats) -> Floats:
        ratios = cdist(places, places)
        np.divide(self._pulls, np.maximum(ratios, 1e-9, out=ratios), out=ratios)
        push: Floats = ratios.sum(axis=1, keepdims=True) * places - ratios @ places
        return push
