"""Listing what is doubtful in a plan's lines, each with the coordinates at which CAD finds it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from xlhydro.exchange.plans.features import Feature, Geometries, Layer
from xlhydro.exchange.plans.frames import Frame
from xlhydro.exchange.plans.topology import PlanGraph
from xlhydro.hydraulics.arrays import Floats
from xlhydro.sheets.messages import NOWHERE, Log, Message

# A loose end is a near miss within this distance [m], or within this many snap distances.
_NEAR_MISS, _NEAR_MISS_SNAPS = 3.0, 4


@dataclass(frozen=True)
class PlanLog:
    """The log of a conversion, and the frame in which its messages give coordinates."""

    log: Log
    frame: Frame

    def places(self, points: Floats) -> list[str]:
        """X and Y in the plan's own coordinates, as they are typed in CAD."""
        if not len(points):
            return []
        digits = 7 if self.frame.crs and self.frame.crs.is_geographic else 2
        own = np.round(self.frame.to_plan(points), digits) + 0.0
        return [f"{x:.{digits}f}, {y:.{digits}f}".replace("nan", "?") for x, y in own.tolist()]

    def in_order(self) -> list[Message]:
        """The messages, with the rare ones first, so that none is lost among near misses."""
        messages = self.log.digest()
        counts = Counter(message.code for message in messages)
        return sorted(
            messages, key=lambda each: (each.severity == "info", counts[each.code], each.code)
        )


def report_unusable(layers: Sequence[Layer], log: Log) -> None:
    """List the features that have no geometry, and the types of entity that cannot be read."""
    for layer in layers:
        for feature in layer.rows:
            log.add("warning", "plan_empty_geometry", NOWHERE, feature=feature.name)
        if layer.unread:
            kinds = [f"{kind} ({count})" for kind, count in sorted(layer.unread.items())]
            log.add("warning", "plan_unread_entities", NOWHERE, layer=layer.name, known=kinds)


def report_short_lines(
    graph: PlanGraph, shapes: Geometries, lines: Sequence[Feature], notes: PlanLog
) -> None:
    """List the lines whose ends became one node."""
    lost = np.setdiff1d(np.arange(len(lines)), graph.source)
    for line, at in zip(lost.tolist(), notes.places(_middles(shapes[lost])), strict=True):
        details = {"feature": lines[line].name, "length": shapes[line].length}
        notes.log.add("warning", "plan_short_line", NOWHERE, at=at, **details)


def report_duplicates(
    graph: PlanGraph, duplicates: Mapping[int, int], lines: Sequence[Feature], notes: PlanLog
) -> None:
    """List the pipes that were drawn twice."""
    places = notes.places(_middles(graph.shapes[list(duplicates)]))
    for pair, at in zip(duplicates.items(), places, strict=True):
        feature, other = (lines[graph.source[pipe]].name for pipe in pair)
        notes.log.add("warning", "plan_duplicate", NOWHERE, at=at, feature=feature, other=other)


def report_near_misses(
    graph: PlanGraph, lines: Sequence[Feature], snap: float, notes: PlanLog
) -> None:
    """List the loose ends that stop close to another pipe, or pass a little beyond it."""
    own, side = np.nonzero(graph.degree[graph.ends] == 1)
    loose, far_end = graph.ends[own, side], graph.ends[own, 1 - side]
    tips, reach = shapely.points(graph.points[loose]), max(_NEAR_MISS, _NEAR_MISS_SNAPS * snap)
    tip, pipe = shapely.STRtree(graph.shapes).query(tips, "dwithin", reach)
    # A short stub is always close to the pipes that it branches from.
    is_apart = (graph.ends[pipe] != far_end[tip, None]).all(axis=1)
    tip, pipe = tip[is_apart], pipe[is_apart]
    gaps = shapely.distance(tips[tip], graph.shapes[pipe])
    order = np.argsort(gaps, kind="stable")
    nearest = order[np.sort(np.unique(tip[order], return_index=True)[1])]
    listed = set()
    for found, at in zip(
        nearest.tolist(), notes.places(graph.points[loose[tip[nearest]]]), strict=True
    ):
        pipes = own[tip[found]], pipe[found]
        # Two loose ends that face each other are one miss.
        if (key := (frozenset(pipes), round(gaps[found], 6))) not in listed:
            listed.add(key)
            feature, other = (lines[graph.source[each]].name for each in pipes)
            details = {"feature": feature, "other": other, "gap": float(gaps[found])}
            notes.log.add("warning", "plan_near_miss", NOWHERE, at=at, **details)


def report_crossings(graph: PlanGraph, notes: PlanLog) -> None:
    """List where pipes cross. If both have a vertex there, the draughtsman may mean a junction."""
    one, other = shapely.STRtree(graph.shapes).query(graph.shapes, "crosses")
    one, other = one[one < other], other[one < other]
    if len(one):
        shared = shapely.intersection(graph.shapes[one], graph.shapes[other])
        inner = shapely.difference(shared, shapely.boundary(graph.shapes[one]))
        places = notes.places(shapely.get_coordinates(inner))
        notes.log.add(
            "info",
            "plan_crossings",
            NOWHERE,
            count=len(places),
            places=[f"({at})" for at in places],
        )
    points, pipe = shapely.get_coordinates(graph.shapes, return_index=True)
    is_bend = (np.diff(pipe, prepend=-1) == 0) & (np.diff(pipe, append=-1) == 0)
    bends = np.unique(np.column_stack([points, pipe])[is_bend], axis=0)[:, :2]
    distinct, times = np.unique(bends, axis=0, return_counts=True)
    for at in notes.places(distinct[times > 1]):
        notes.log.add("warning", "plan_shared_vertex", NOWHERE, at=at)


def report_islands(graph: PlanGraph, names: Sequence[str], notes: PlanLog) -> None:
    """List each part that is not joined to the longest."""
    island = graph.islands
    of_pipe = island[graph.ends[:, 0]]
    first = np.unique(island, return_index=True)[1]
    counts = np.bincount(of_pipe, minlength=len(first))
    totals = np.bincount(of_pipe, np.nan_to_num(graph.lengths), minlength=len(first))
    others = np.argsort(-totals, kind="stable")[1:]
    for each, at in zip(others.tolist(), notes.places(graph.points[first[others]]), strict=True):
        details = {"node": names[first[each]], "count": int(counts[each]), "length": totals[each]}
        notes.log.add("warning", "plan_island", NOWHERE, at=at, **details)


def _middles(shapes: Geometries) -> Floats:
    middles = shapely.line_interpolate_point(shapes, 0.5, normalized=True)
    return np.asarray(shapely.get_coordinates(middles))
