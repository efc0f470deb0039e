"""The sparse linear system of one Newton step."""

from typing import Any

import numpy as np
import qdldl
from scipy.sparse import csc_matrix

from xlhydro.hydraulics.arrays import Floats, Indices, Mask


class NodeMatrix:
    """The conductance-weighted Laplacian over the nodes whose level is unknown.

    The pattern and the elimination order are found once. Each step refills the values and
    factorises again.
    """

    def __init__(self, start: Indices, end: Indices, is_free: Mask) -> None:
        self._free = np.flatnonzero(is_free)
        size = len(self._free)
        position = np.full(len(is_free), -1, dtype=np.int64)
        position[self._free] = np.arange(size)
        low = np.minimum(position[start], position[end])
        high = np.maximum(position[start], position[end])

        # A link adds to the diagonal at both ends, and takes from one entry above it.
        self._start, self._end, self._node_count = start, end, len(is_free)
        self._inner = np.flatnonzero(low >= 0)
        keys = np.concatenate(
            [high[self._inner] * size + low[self._inner], np.arange(size) * (size + 1)]
        )
        entries, entry = np.unique(keys, return_inverse=True)
        self._above, self._diagonal = entry[: len(self._inner)], entry[len(self._inner) :]
        column_starts = np.concatenate([[0], self._diagonal + 1])
        self._upper = csc_matrix(
            (np.zeros(len(entries)), entries % max(size, 1), column_starts), shape=(size, size)
        )
        self._factors: Any = None

    def factorise(self, conductance: Floats, ties: Floats) -> None:
        """Take new conductances: those of the links, and those that tie nodes to a fixed level."""
        if not len(self._free):
            return
        values, count = self._upper.data, self._node_count
        values[:] = np.bincount(self._above, -conductance[self._inner], len(values))
        around = np.bincount(self._start, conductance, count) + np.bincount(
            self._end, conductance, count
        )
        values[self._diagonal] = (around + ties)[self._free]
        if self._factors is None:
            self._factors = qdldl.Solver(self._upper, upper=True)
        else:
            self._factors.update(self._upper, upper=True)

    def solve(self, surplus: Floats) -> Floats:
        """The rise in level at each node that drives out its `surplus` of flow."""
        rise = np.zeros(len(surplus))
        if self._factors is not None:
            rise[self._free] = self._factors.solve(surplus[self._free])
        return rise
