"""Which parts of a sheet are taken, and where a label can still go."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from xlhydro.drawing.geometry import Box, Point
from xlhydro.drawing.layout.squaring import turned
from xlhydro.hydraulics.arrays import Floats

# A leader may cross a line, but should not cross a label.
LINE, LABEL = 1, 2

_CELL = 0.5  # mm
_LEADERS = (4, 7, 11, 16, 22, 30, 40, 52, 66, 82, 100, 120)
# Slanting leaders are preferred, because they cannot be mistaken for pipes.
_ANGLES = np.radians([45, 135, -45, -135, 65, 115, -65, -115, 25, 155, -25, -155, 90, -90, 0, 180])
_DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]).round(9)
# The penalty, in mm of leader, for crossing a cell that is free, has a line or has a label.
_CROSSING_PENALTIES = np.array([0.0, 2.5, 60.0])


class LabelPlace(NamedTuple):
    """A label's centre, its leader, and whether that had to cross another label."""

    centre: Point
    leader: tuple[Point, Point]
    is_forced: bool


@lru_cache(maxsize=512)
def _lattice(columns: int, rows: int) -> Floats:
    """Points over a unit square about the origin."""
    x, y = np.meshgrid(np.linspace(-0.5, 0.5, columns), np.linspace(-0.5, 0.5, rows))
    return np.column_stack([x.ravel(), y.ravel()])


class Space:
    """A grid over the `room` for a drawing. All that lies outside counts as a label."""

    def __init__(self, room: Box) -> None:
        self._room, shape = room, (int(room.width // _CELL), int(room.height // _CELL))
        self._grid = np.full(shape, LABEL, dtype=np.uint8)
        self._grid[1:-1, 1:-1] = 0

    def take(self, centre: Point, size: Point, angle: float = 0.0, kind: int = LABEL) -> None:
        """Mark a rectangle that is turned by degrees about its centre."""
        cells = self._covered(centre, size, angle, 0.7 * _CELL)
        self._grid[cells] = np.maximum(self._grid[cells], kind)

    def take_line(self, one: Point, other: Point) -> None:
        """Mark a straight line."""
        x, y = other[0] - one[0], other[1] - one[1]
        middle = one[0] + x / 2, one[1] + y / 2
        self.take(middle, (math.hypot(x, y), 0.7), math.degrees(math.atan2(y, x)), LINE)

    def is_free(self, centre: Point, size: Point, angle: float = 0.0) -> bool:
        """Whether a rectangle that is turned by degrees about its centre would touch nothing."""
        return not np.count_nonzero(self._grid[self._covered(centre, size, angle, 1.4 * _CELL)])

    def first_free(self, centres: Floats, size: Point) -> Point | None:
        """The first of the `centres` at which an upright rectangle would touch nothing."""
        if self.is_free(point(centres[0]), size):
            return point(centres[0])
        half = np.divide(size, 2)
        (left, bottom), (right, top) = self._cells(centres - half), self._cells(centres + half)
        x, y = left.min(), bottom.min()
        # With the sums up to each cell, any rectangle takes four look-ups.
        window = self._grid[x : right.max() + 1, y : top.max() + 1]
        sums = np.zeros(np.add(window.shape, 1), dtype=np.int32)
        window.cumsum(axis=1, dtype=np.int32).cumsum(axis=0, out=sums[1:, 1:])
        left, bottom, right, top = left - x, bottom - y, right - x + 1, top - y + 1
        taken = sums[right, top] - sums[left, top] - sums[right, bottom] + sums[left, bottom]
        return None if taken.all() else point(centres[taken.argmin()])

    def place_with_leader(
        self, anchor: Point, radius: float, size: Point, *, is_square: bool = False
    ) -> LabelPlace | None:
        """Take the best place for a horizontal label whose leader starts `radius` from `anchor`.

        If `is_square`, a horizontal or vertical leader is preferred.
        """
        best: tuple[float, LabelPlace] | None = None
        order = np.arange(len(_ANGLES))
        angle_penalty = 0.2 * (order[::-1] if is_square else order)
        for length in _LEADERS:
            if best and best[0] <= length:
                break
            tips = anchor + (radius + length) * _DIRECTIONS
            steps = np.arange(radius + 1.5, radius + length, _CELL)
            passed = self._grid[self._cells(anchor + steps[:, None, None] * _DIRECTIONS)]
            costs = length + angle_penalty + _CROSSING_PENALTIES[passed].sum(axis=0)
            centres = tips + np.sign(_DIRECTIONS) * size / 2
            for at in np.argsort(costs, kind="stable").tolist():
                if best and best[0] <= costs[at]:
                    break
                if self.is_free(centre := point(centres[at]), (size[0] + 1.6, size[1] + 1.6)):
                    leader = point(anchor + radius * _DIRECTIONS[at]), point(tips[at])
                    best = costs[at], LabelPlace(centre, leader, LABEL in passed[:, at])
        if best is None:
            return None
        self.take(best[1].centre, size)
        self.take_line(*best[1].leader)
        return best[1]

    def _covered(self, centre: Point, size: Point, angle: float, step: float) -> tuple[Any, Any]:
        """The index of the cells under a rectangle. A slanting one is sampled every `step`."""
        quarters = round(angle / 90)
        if abs(angle - 90 * quarters) > 1e-6:
            return self._cells(np.add(centre, _cover(size, angle, step)))
        width, height = size[::-1] if quarters % 2 else size
        (x, y), (columns, rows) = centre, self._grid.shape
        return (
            _span(x - self._room.left, width, columns),
            _span(y - self._room.bottom, height, rows),
        )

    def _cells(self, points: Floats) -> tuple[np.ndarray, np.ndarray]:
        # An axis at a time, because numpy is slow along an axis of two.
        x, y = (
            np.minimum(np.maximum((points[..., axis] - edge) / _CELL, 0), count - 1)
            for axis, (edge, count) in enumerate(zip(self._room, self._grid.shape, strict=False))
        )
        return x.astype(np.intp), y.astype(np.intp)


def _span(middle: float, length: float, count: int) -> slice:
    """Those of `count` cells that a length covers. It is measured from the grid's edge."""
    first, last = int((middle - length / 2) / _CELL), int((middle + length / 2) / _CELL)
    return slice(min(max(first, 0), count - 1), max(last, 0) + 1)


def point(pair: Floats) -> Point:
    """A row of an array as a point."""
    return float(pair[0]), float(pair[1])


@lru_cache(maxsize=512)
def _cover(size: Point, angle: float, step: float) -> Floats:
    points = _lattice(*(math.ceil(side / step) + 1 for side in size)) * size
    return turned(points, math.radians(angle))


def main_stretch(path: Sequence[Point]) -> tuple[Point, float, float]:
    """The centre, the angle in degrees and the length of the stretch that advances a link most."""
    at = 0
    if len(path) > 2:
        at = int(np.argmax(np.diff(path, axis=0) @ np.subtract(path[-1], path[0])))
    one, other = path[at : at + 2]
    x, y = other[0] - one[0], other[1] - one[1]
    return (one[0] + x / 2, one[1] + y / 2), math.degrees(math.atan2(y, x)), math.hypot(x, y)
