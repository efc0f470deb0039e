"""From lines as they are drawn to nodes and pipes. All lengths are in metres.

Ends within the snap distance join. An end or a mark within that distance of another line splits
the line. Lines that merely cross do not join.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from xlhydro.errors import Fault
from xlhydro.exchange.plans.features import Geometries
from xlhydro.hydraulics.arrays import Floats, Indices, Mask

_EXACT = 1e-6  # m
_MOST_CLOSE_PAIRS = 20_000_000
# A piece from a node back to itself is a ring only if it is longer than this many snap distances.
_SHORTEST_RING = 4
# Lines aim at one point if they miss it by less than this [m]. They must meet at 15 degrees or
# more: the second number is the square of that angle's sine.
_AIM, _LEAST_SPREAD = 0.001, 0.067


@dataclass(frozen=True)
class PlanGraph:
    """Nodes and the pipes between them.

    Attributes
    ----------
    points : each node's X and Y.
    ends : each pipe's two nodes.
    shapes : each pipe's line, from its first node to its second.
    lengths : each pipe's length.
    source : the line that each pipe is a piece of. The pieces of a line follow each other.
    node_of_mark : the node at each mark, or -1 if the mark is on no line.
    """

    points: Floats
    ends: Indices
    shapes: Geometries
    lengths: Floats
    source: Indices
    node_of_mark: Indices

    def take(self, pipes: Indices) -> "PlanGraph":
        """The graph with only these pipes."""
        return replace(
            self,
            ends=self.ends[pipes],
            shapes=self.shapes[pipes],
            lengths=self.lengths[pipes],
            source=self.source[pipes],
        )

    @property
    def degree(self) -> Indices:
        """How many pipes meet at each node."""
        return np.bincount(self.ends.ravel(), minlength=len(self.points))

    @property
    def islands(self) -> Indices:
        """For each node, the number of the part of the network that it is joined to."""
        return _components(len(self.points), self.ends)


class _Cuts(NamedTuple):
    """Where pipes end: on which line, at which of its `_Lines.distance`, and at which node."""

    line: Indices
    distance: Floats
    node: Indices


class _Lines:
    """The vertices of all lines in one array, with the distance along all of them to each."""

    def __init__(self, shapes: Geometries) -> None:
        self.points, self.line = shapely.get_coordinates(shapes, return_index=True)
        steps = np.hypot(*np.diff(self.points, axis=0).T)
        is_segment = np.diff(self.line) == 0
        # A gap between lines keeps their distances apart.
        self.distance = np.append(0.0, np.where(is_segment, steps, 1.0).cumsum())
        self.first = np.searchsorted(self.line, np.arange(len(shapes)))
        self.last = np.append(self.first[1:], len(self.line)) - 1
        self._segments = np.flatnonzero(is_segment & (steps > 0))

    def at(self, distance: Floats) -> Floats:
        return np.column_stack([np.interp(distance, self.distance, axis) for axis in self.points.T])

    def direction_at(self, line: Indices, distance: Floats) -> Floats:
        """The unit vector along each line at a distance."""
        before = np.maximum(distance - _AIM, self.distance[self.first[line]])
        after = np.minimum(distance + _AIM, self.distance[self.last[line]])
        step = self.at(after) - self.at(before)
        return np.asarray(step / np.maximum(np.hypot(*step.T), _EXACT**2)[:, None])

    def near(self, points: Floats, reach: float) -> tuple[Indices, Indices, Floats]:
        """Each point with each segment in reach: the point, the line, and the distance along."""
        pairs = np.stack([self.points[self._segments], self.points[self._segments + 1]], axis=1)
        tree = shapely.STRtree(shapely.linestrings(pairs))
        point, found = tree.query(shapely.points(points), "dwithin", reach)
        start, along = pairs[found, 0], pairs[found, 1] - pairs[found, 0]
        length = np.hypot(*along.T)
        passed = np.clip(((points[point] - start) * along).sum(axis=1) / length, 0, length)
        vertex = self._segments[found]
        return point, self.line[vertex], self.distance[vertex] + passed


def join_lines(shapes: Geometries, marks: Floats, radii: Floats, snap: float) -> PlanGraph:
    """The nodes and pipes of some lines. A line that is drawn twice gives its pipes twice.

    Parameters
    ----------
    shapes : the lines.
    marks : the points at which the plan shows a node, such as the symbols of manholes.
    radii : the radius of each mark's symbol. Lines are often drawn only up to its rim.
    snap : the distance within which points join.
    """
    lines, count = _Lines(shapes), len(shapes)
    tips = np.concatenate([lines.first, lines.last])
    points = np.vstack([_drawn_to_marks(lines.points[tips], marks, radii, snap), marks])
    is_mark = np.arange(len(points)) >= len(tips)
    node, places = _join_points(points, is_mark.astype(float), snap)
    ends = _Cuts(np.tile(np.arange(count), 2), lines.distance[tips], node[: len(tips)])
    branches = _branches(lines, points, node, ends, snap)

    # A branch moves to the line that it ends on. There it may meet a branch from the other side.
    rank = np.zeros(len(places))
    rank[branches.node] = -1
    rank[node[is_mark]] = 1
    is_moved = rank[branches.node] < 0
    nearest = _first_of_each(branches.node[is_moved])
    places[branches.node[is_moved][nearest]] = lines.at(branches.distance[is_moved][nearest])
    merged, places = _join_points(places, rank, snap)

    cuts = _Cuts(*(np.concatenate(pair) for pair in zip(ends, branches, strict=True)))
    cuts, places = _with_rings_cut(lines, cuts._replace(node=merged[cuts.node]), places, snap)
    node_of_mark = merged[node[is_mark]]
    aimed = _aimed_at(lines, cuts, places, snap)
    aimed[node_of_mark] = places[node_of_mark]
    is_firm = np.isfinite(aimed[:, 0])
    places[is_firm] = aimed[is_firm]
    is_firm[merged[branches.node]] = True
    is_exact = np.hypot(*(lines.at(cuts.distance) - places[cuts.node]).T) <= _AIM
    is_firm[np.bincount(cuts.node, is_exact, len(places)) > 1] = True
    return _pieces(lines, cuts, places, node_of_mark, is_firm=is_firm, snap=snap)


def _drawn_to_marks(tips: Floats, marks: Floats, radii: Floats, snap: float) -> Floats:
    """The ends of lines, with each loose end inside a symbol moved to the symbol's centre."""
    if not radii.any():
        return tips
    gap, mark = KDTree(marks).query(tips)
    is_inside = gap <= radii[mark] + snap
    is_loose = KDTree(tips).query(tips, k=[2])[0][:, 0] > _EXACT
    # A line that lies wholly inside a symbol may be a short pipe.
    other = np.roll(np.arange(len(tips)), len(tips) // 2)
    is_moved = is_inside & is_loose & ~(is_inside[other] & (mark[other] == mark))
    return np.where(is_moved[:, None], marks[mark], tips)


def _join_points(points: Floats, rank: Floats, snap: float) -> tuple[Indices, Floats]:
    """The node of each point, and each node's place.

    That is its point of highest `rank`, then the point drawn most often, then the most central.
    """
    distinct, which, times = np.unique(points, axis=0, return_inverse=True, return_counts=True)
    tree = KDTree(distinct)
    if tree.count_neighbors(tree, snap) > _MOST_CLOSE_PAIRS:
        raise Fault("plan_snap_too_large", snap=snap)
    close = tree.query_pairs(snap + _EXACT, output_type="ndarray")
    node = _components(len(distinct), close)[which.ravel()]
    sums = np.column_stack([np.bincount(node, axis) for axis in points.T])
    off_centre = np.hypot(*(points - (sums / np.bincount(node)[:, None])[node]).T)
    order = np.lexsort((off_centre, -times[which.ravel()], -rank))
    return node, points[order[_first_of_each(node[order])]]


def _branches(lines: _Lines, points: Floats, node: Indices, ends: _Cuts, snap: float) -> _Cuts:
    """Where nodes lie on lines between their ends. The closest come first."""
    point, line, distance = lines.near(points, snap + _EXACT)
    is_branch = np.ones(len(point), dtype=bool)
    for end in (line, line + len(lines.first)):
        is_own = node[point] == ends.node[end]
        reach = np.hypot(*(points[point] - lines.at(ends.distance[end])).T) + _SHORTEST_RING * snap
        is_branch &= ~(is_own & (np.abs(distance - ends.distance[end]) <= reach))
    point, line, distance = point[is_branch], line[is_branch], distance[is_branch]
    order = np.argsort(np.hypot(*(points[point] - lines.at(distance)).T), kind="stable")
    kept = order[np.sort(_first_of_each(node[point[order]] * len(lines.first) + line[order]))]
    return _Cuts(line[kept], distance[kept], node[point[kept]])


def _with_rings_cut(
    lines: _Lines, cuts: _Cuts, places: Floats, snap: float
) -> tuple[_Cuts, Floats]:
    """The cuts in order, with a new node half way round each ring. A pipe needs two nodes."""
    cuts = _in_order(cuts)
    is_ring = (np.diff(cuts.line) == 0) & (np.diff(cuts.node) == 0)
    at = np.flatnonzero(is_ring & (np.diff(cuts.distance) > _SHORTEST_RING * snap))
    middle = (cuts.distance[at] + cuts.distance[at + 1]) / 2
    is_wide = np.hypot(*(lines.at(middle) - places[cuts.node[at]]).T) > snap
    at, middle = at[is_wide], middle[is_wide]
    added = _Cuts(cuts.line[at], middle, len(places) + np.arange(len(at)))
    cuts = _Cuts(*(np.concatenate(pair) for pair in zip(cuts, added, strict=True)))
    return _in_order(cuts), np.vstack([places, lines.at(middle)])


def _aimed_at(lines: _Lines, cuts: _Cuts, places: Floats, snap: float) -> Floats:
    """For each node, the point close by that all its lines aim at, or NaN if there is none.

    Lines that stop short or run past still show where they were meant to meet. The point is that
    of the least squares of the distances to them.
    """
    across = lines.direction_at(cuts.line, cuts.distance)[:, ::-1] * [1, -1]
    offset = (across * (lines.at(cuts.distance) - places[cuts.node])).sum(axis=1)
    x, y = across.T
    xx, xy, yy, along_x, along_y = (
        np.bincount(cuts.node, each, len(places))
        for each in (x * x, x * y, y * y, x * offset, y * offset)
    )
    spread = xx * yy - xy**2
    spread[spread < _LEAST_SPREAD] = np.nan
    shift = (
        np.column_stack([yy * along_x - xy * along_y, xx * along_y - xy * along_x])
        / spread[:, None]
    )
    misses = np.abs((across * shift[cuts.node]).sum(axis=1) - offset) > _AIM
    is_aimed = (np.bincount(cuts.node, misses, len(places)) == 0) & (np.hypot(*shift.T) <= snap)
    return np.where(is_aimed[:, None], places + shift, np.nan)


def _in_order(cuts: _Cuts) -> _Cuts:
    order = np.lexsort((cuts.distance, cuts.line))
    return _Cuts(cuts.line[order], cuts.distance[order], cuts.node[order])


def _pieces(
    lines: _Lines, cuts: _Cuts, places: Floats, node_of_mark: Indices, *, is_firm: Mask, snap: float
) -> PlanGraph:
    """The pipes between successive cuts. Nodes are numbered in the order of the pipes.

    A length runs to a node only if its place `is_firm`. Otherwise it ends where the line does, so
    the gap that a GIS leaves for a valve is not counted as pipe.
    """
    at = np.flatnonzero((np.diff(cuts.line) == 0) & (np.diff(cuts.node) != 0))
    if not len(at):
        raise Fault("plan_no_pipes")
    ends = np.column_stack([cuts.node[at], cuts.node[at + 1]])
    # A vertex beside a node that has moved would make a hook.
    moved = np.hypot(*(places[cuts.node] - lines.at(cuts.distance)).T)
    moved += np.where(moved > _AIM, snap, _AIM)
    first = np.searchsorted(lines.distance, (cuts.distance + moved)[at])
    bends = np.maximum(np.searchsorted(lines.distance, (cuts.distance - moved)[at + 1]) - first, 0)
    pipe = np.repeat(np.arange(len(at)), bends + 2)
    starts = np.cumsum(bends + 2) - bends - 2
    vertex = first[pipe] + np.arange(len(pipe)) - starts[pipe] - 1
    points = lines.points[np.clip(vertex, 0, len(lines.points) - 1)]
    measured_to = np.where(is_firm[cuts.node, None], places[cuts.node], lines.at(cuts.distance))
    points[starts], points[starts + bends + 1] = measured_to[at], measured_to[at + 1]
    lengths = shapely.length(shapely.linestrings(points, indices=pipe))
    points[starts], points[starts + bends + 1] = places[ends[:, 0]], places[ends[:, 1]]

    used = ends.ravel()[np.sort(_first_of_each(ends.ravel()))]
    number = np.full(len(places), -1)
    number[used] = np.arange(len(used))
    shapes = shapely.linestrings(points, indices=pipe)
    return PlanGraph(
        places[used], number[ends], shapes, lengths, cuts.line[at], number[node_of_mark]
    )


def find_duplicates(graph: PlanGraph, snap: float) -> dict[int, int]:
    """For each pipe that lies along an earlier one between the same nodes, that earlier pipe."""
    between: dict[tuple[int, int], list[int]] = {}
    duplicates = {}
    for pipe, (one, other) in enumerate(np.sort(graph.ends).tolist()):
        earlier = between.setdefault((one, other), [])
        if earlier:
            apart = shapely.hausdorff_distance(graph.shapes[pipe], graph.shapes[earlier])
            if apart.min() <= snap + _EXACT:
                duplicates[pipe] = earlier[apart.argmin()]
                continue
        earlier.append(pipe)
    return duplicates


def _components(count: int, pairs: Indices) -> Indices:
    links = coo_array((np.ones(len(pairs), dtype=bool), tuple(pairs.T)), shape=(count, count))
    return np.asarray(connected_components(links, directed=False)[1], dtype=np.intp)


def _first_of_each(values: Indices) -> Indices:
    """The position at which each value first occurs, in the order of the values."""
    return np.unique(values, return_index=True)[1]
