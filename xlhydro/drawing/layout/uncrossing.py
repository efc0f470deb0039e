"""Undoing the few crossings of a good layout, by moving one node at a time."""

import numpy as np

from xlhydro.drawing.layout.clearance import crossed
from xlhydro.hydraulics.arrays import Floats, Indices

_ROUNDS, _TRIALS = 12, 80


def uncrossed(places: Floats, edges: Indices, random: np.random.Generator) -> Floats:
    """The layout with the fewest crossings found. Moves that gain nothing are also made."""
    places = places.copy()
    best, fewest = places.copy(), np.inf
    for _ in range(_ROUNDS):
        pairs = crossed(places, edges)
        if pairs.sum() < fewest:
            best, fewest = places.copy(), pairs.sum()
        for node in random.permutation(np.unique(edges[pairs.any(axis=1)])).tolist():
            is_own = (edges == node).any(axis=1)
            neighbours = edges[is_own].sum(axis=1) - node
            around = places[random.choice([node, *neighbours], _TRIALS)]
            trials = np.vstack([places[node], around + random.normal(0, 0.5, (_TRIALS, 2))])
            others, span = places[edges[~is_own]], np.vstack([trials, places[neighbours]])
            # Only the edges whose bounds meet those of the trial lines can cross them.
            is_near = (others.max(axis=1) >= span.min(axis=0)) & (
                others.min(axis=1) <= span.max(axis=0)
            )
            others = others[is_near.all(axis=1)]
            counts = np.sum([_cuts(trials, places[each], others) for each in neighbours], axis=0)
            reach = np.linalg.norm(trials[:, None] - places[neighbours], axis=2).max(axis=1)
            # The present position loses a tie, so that the search keeps moving.
            reach[0] = np.inf
            if counts[0]:
                places[node] = trials[np.lexsort((reach, counts))[0]]
    return best


def _cuts(starts: Floats, end: Floats, others: Floats) -> Indices:
    """How many of the `others` are crossed by a line from each of the `starts` to one `end`."""

    def side(one: Floats, other: Floats, point: Floats) -> Floats:
        along, to = other - one, point - one
        return along[..., 0] * to[..., 1] - along[..., 1] * to[..., 0]

    start, first, last = starts[:, None], others[:, 0], others[:, 1]
    is_between = side(start, end, first) * side(start, end, last) < -1e-18
    is_across = side(first, last, start) * side(first, last, end) < -1e-18
    counts: Indices = (is_between & is_across).sum(axis=1)
    return counts
