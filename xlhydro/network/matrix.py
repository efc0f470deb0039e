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

        # A link adds to the diagonal at both ends and takes from one entry above it.
        rows, columns = np.concatenate([low, high, low]), np.concatenate([low, high, high])
        kept = rows >= 0
        self._link = np.tile(np.arange(len(start)), 3)[kept]
        self._sign = np.repeat([1.0, 1.0, -1.0], len(start))[kept]
        entries, self._entry = np.unique(columns[kept] * size + rows[kept], return_inverse=True)
        column_starts = np.searchsorted(entries, np.arange(size + 1) * size)
        self._upper = csc_matrix(
            (np.zeros(len(entries)), entries % max(size, 1), column_starts), shape=(size, size)
        )
        self._factors: Any = None

    def solve(self, conductance: Floats, surplus: Floats) -> Floats:
        """The rise in level at each node that drives out its `surplus` of flow."""
        rise = np.zeros(len(surplus))
        if not len(self._free):
            return rise
        self._upper.data[:] = np.bincount(self._entry, self._sign * conductance[self._link])
        if self._factors is None:
            self._factors = qdldl.Solver(self._upper, upper=True)
        else:
            self._factors.update(self._upper, upper=True)
        rise[self._free] = self._factors.solve(surplus[self._free])
        return rise
