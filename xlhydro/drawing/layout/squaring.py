"""Makes a layout's pipes horizontal or vertical, like streets (after Kieffer et al. 2013)."""

import numpy as np

from xlhydro.drawing.layout.clearance import clearance, count_crossings
from xlhydro.drawing.layout.stress import Stress
from xlhydro.hydraulics.arrays import Floats, Indices

# One more straight pipe moves a large layout less, so it settles in fewer rounds.
_ROUNDS, _LARGE_ROUNDS, _LARGE = 8, 4, 60
_CLEARANCE = 0.55  # of a usual pipe's length


def turned(places: Floats, angle: float) -> Floats:
    """A layout turned about the origin by radians."""
    cos, sin = np.cos(angle), np.sin(angle)
    return np.asarray(places @ np.array([[cos, sin], [-sin, cos]]))


def main_direction(places: Floats, edges: Indices) -> float:
    """The angle [radians] to which the edges are most nearly parallel or perpendicular."""
    x, y = (places[edges[:, 1]] - places[edges[:, 0]]).T
    return float(np.angle(np.exp(4j * np.arctan2(y, x)).sum())) / 4


def squared(places: Floats, edges: Indices, stress: Stress) -> tuple[Floats, int]:
    """The layout, and how many edges still slant because they would cross or crowd others.

    The edge that is nearest to an axis is always the next to be laid along it.
    """
    ranks = np.tile(np.arange(len(places)), (2, 1))
    crossings, least = count_crossings(places, edges), clearance(places, edges, _CLEARANCE)
    is_untried, slanting = np.ones((len(edges), 2), dtype=bool), len(edges)
    rounds = _LARGE_ROUNDS if len(places) > _LARGE else _ROUNDS
    while is_untried.any():
        along = np.abs(places[edges[:, 1]] - places[edges[:, 0]])
        lean = np.where(is_untried, along / np.hypot(*along.T)[:, None], np.inf)
        edge, axis = divmod(int(lean.argmin()), 2)
        is_untried[edge, axis] = False
        one, other = ranks[axis, edges[edge]]
        joined = ranks.copy()
        joined[axis, ranks[axis] == other] = one
        trial = stress.relax(places, rounds, joined)
        is_clear = clearance(trial, edges, _CLEARANCE) > 0.99 * least
        if is_clear and count_crossings(trial, edges) <= crossings:
            places, ranks, slanting = trial, joined, slanting - 1
            is_untried[edge] = False
    return places, slanting
