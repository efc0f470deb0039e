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
        is_inner = low >= 0
        keys = np.concatenate([(high * size + low)[is_inner], np.arange(size) * (size + 1)])
        entries, entry = np.unique(keys, return_inverse=True)
        self._diagonal = entry[len(keys) - size :]
        self._upper = csc_matrix(
            (np.zeros(len(entries)), entries % max(size, 1), np.append(0, self._diagonal + 1)),
            shape=(size, size),
        )
        # One product with this matrix fills the entries. What has no entry goes to a spare one.
        spare = len(entries)
        targets = np.full((len(start), 3), spare, dtype=np.int32)
        targets[is_inner, 0] = entry[: len(keys) - size]
        targets[:, 1], targets[:, 2] = (np.append(self._diagonal, spare)[at] for at in (low, high))
        signs, starts = (
            np.tile([-1.0, 1.0, 1.0], len(start)),
            np.arange(0, targets.size + 1, 3, dtype=np.int32),
        )
        self._assembly = csc_matrix((signs, targets.ravel(), starts), shape=(spare + 1, len(start)))
        self._position = position
        self._factors: Any = None

    def factorise(self, conductance: Floats, tied: Indices) -> None:
        """Take the links' conductances. Each `tied` node has one of 1 to a fixed level, too."""
        if not len(self._free):
            return
        self._upper.data[:] = (self._assembly @ conductance)[:-1]
        self._upper.data[self._diagonal[self._position[tied]]] += 1.0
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
