"""Points and pieces of a line with bends. A line is an array with a row for each point."""

import itertools

import numpy as np

from xlhydro.hydraulics.arrays import Floats


def point_along(line: Floats, share: float) -> Floats:
    """The point at a share of a line's length.

    >>> point_along(np.array([[0.0, 0.0], [30.0, 0.0], [30.0, 10.0]]), 0.875).tolist()
    [30.0, 5.0]
    """
    reached = np.append(0.0, np.hypot(*np.diff(line, axis=0).T).cumsum())
    return np.array([np.interp(share * reached[-1], reached, axis) for axis in line.T])


def divided_line(line: Floats, shares: Floats) -> list[Floats]:
    """The pieces of a line that is cut at these shares of its length.

    >>> line = np.array([[0.0, 0.0], [30.0, 0.0], [30.0, 10.0]])
    >>> [piece.tolist() for piece in divided_line(line, np.array([0.5]))]
    [[[0.0, 0.0], [20.0, 0.0]], [[20.0, 0.0], [30.0, 0.0], [30.0, 10.0]]]
    """
    if not len(shares):
        return [line]
    reached = np.hypot(*np.diff(line, axis=0).T).cumsum()
    bends, to_bends = line[1:-1], reached[:-1]
    cuts = [(share * reached[-1], point_along(line, share)) for share in (0.0, *shares, 1.0)]
    return [
        np.array([start, *bends[(near < to_bends) & (to_bends < far)], end])
        for (near, start), (far, end) in itertools.pairwise(cuts)
    ]
