"""Where a loop's number goes."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.path import Path

from xlhydro.drawing.geometry import Point
from xlhydro.drawing.schemes.model import DrawnLoop
from xlhydro.hydraulics.arrays import Floats, Indices

_SHARES = np.array(list(itertools.product(np.linspace(0.08, 0.92, 21), repeat=2)))


def outline_of(loop: DrawnLoop, paths: Sequence[Sequence[Point]], ends: Indices) -> Floats:
    """The corners of a loop as its links are drawn, in the order in which its losses are summed."""
    corners: list[Point] = []
    for node, link in zip(loop.nodes, loop.links, strict=True):
        corners += paths[link][:-1] if ends[link, 0] == node else paths[link][:0:-1]
    return np.array(corners)


def area(outline: Floats) -> float:
    """What an outline encloses: negative if it runs clockwise."""
    x, y = outline.T
    return float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def loops_within(outlines: Sequence[Floats]) -> Iterator[list[Floats]]:
    """For each outline, the smaller ones that lie within its bounds."""
    lows = np.array([each.min(axis=0) for each in outlines])
    highs = np.array([each.max(axis=0) for each in outlines])
    areas = np.abs([area(each) for each in outlines])
    for low, high, own in zip(lows, highs, areas, strict=True):
        is_within = ((lows >= low) & (highs <= high)).all(axis=1) & (areas < own)
        yield list(itertools.compress(outlines, is_within))


def points_inside(outline: Floats, inner: Sequence[Floats]) -> Floats:
    """Points inside a loop, from its middle outward, avoiding the `inner` loops."""
    low, high = outline.min(axis=0), outline.max(axis=0)
    candidates = low + _SHARES * (high - low)
    candidates = candidates[Path(outline).contains_points(candidates)]
    if not len(candidates):
        # A flat loop's leader starts on its longest pipe, away from the figures in the middle.
        sides = np.roll(outline, -1, axis=0) - outline
        return (outline + 0.15 * sides)[None, np.hypot(*sides.T).argmax()]
    for other in inner:
        is_outside = ~Path(other).contains_points(candidates)
        candidates = candidates[is_outside] if is_outside.any() else candidates
    ordered: Floats = candidates[
        np.argsort(np.hypot(*(candidates - candidates.mean(axis=0)).T), kind="stable")
    ]
    return ordered
