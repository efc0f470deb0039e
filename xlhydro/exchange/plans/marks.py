"""The points at which a plan shows a node: symbols, and the features of a layer of nodes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from xlhydro.cells import as_text
from xlhydro.exchange.plans.attributes import Attributes
from xlhydro.exchange.plans.features import Feature, Geometries, Layer, heights_of, plain_values
from xlhydro.exchange.plans.labels import PlanText, is_name
from xlhydro.exchange.plans.placing import Placing
from xlhydro.sheets.schema import Table

_HEIGHT = "geometry.z"


@dataclass(frozen=True)
class NodeMark:
    """A feature that stands for a node, with its X, Y and radius [m].

    `is_listed` says that the user gave it as a node, so it must not be passed over in silence.
    """

    feature: Feature
    x: float
    y: float
    radius: float = 0.0
    name: str | None = None
    is_listed: bool = False


def marks_of(layer: Layer, placing: Placing, table: Table, *, is_drawing: bool) -> list[NodeMark]:
    """A layer's points as marks, named by their attributes."""
    points = shapely.get_coordinates(placing.shapes(layer.points)).tolist()
    attributes = Attributes(table, [each.attributes for each in layer.points], is_in_feet=False)
    names = attributes.ids()
    if is_drawing and not any(names):
        names = _names_under_any_tag(attributes)
    scale, features = placing.frame.metres_in_unit, layer.points
    heights = heights_of(features)
    if not is_drawing and np.nan_to_num(heights).any():
        # It may be the ground, the invert or the pipe's axis, so the user must say which.
        features = [
            replace(each, attributes={**each.attributes, **plain_values({_HEIGHT: z})})
            for each, z in zip(features, heights.tolist(), strict=True)
        ]
    return [
        NodeMark(feature, x, y, scale * feature.size, name)
        for feature, (x, y), name in zip(features, points, names, strict=True)
    ]


def as_listed(marks: Sequence[NodeMark]) -> list[NodeMark]:
    """The marks as the user's own list of nodes."""
    return [replace(mark, is_listed=True) for mark in marks]


def marks_on_lines(marks: Sequence[NodeMark], shapes: Geometries, snap: float) -> list[NodeMark]:
    """Those of a layer's marks that are nodes, where the user did not name the layer.

    The spot levels or the trees of a drawing lie on a pipe only by chance. So a layer counts only
    if many of its points are at the vertices of lines, or nearly all are on lines.
    """
    points = np.array([(mark.x, mark.y) for mark in marks]).reshape(-1, 2)
    radii = np.array([mark.radius for mark in marks])
    is_at_vertex = KDTree(shapely.get_coordinates(shapes)).query(points)[0] <= radii + snap
    is_on_line = is_at_vertex.copy()
    is_on_line[shapely.STRtree(shapes).query(shapely.points(points), "dwithin", snap)[0]] = True
    if 2 * is_on_line.sum() > len(marks):
        is_node = is_on_line
    else:
        # The manholes of other networks may share the layer.
        is_symbol = np.array([mark.radius > 0 for mark in marks], dtype=bool)
        is_node = is_at_vertex & is_symbol & (5 * is_at_vertex.sum() >= len(marks))
    return [mark for mark, is_kept in zip(marks, is_node.tolist(), strict=True) if is_kept]


def texts_of(layer: Layer, placing: Placing) -> list[PlanText]:
    """A layer's texts, in metres."""
    points = shapely.get_coordinates(placing.shapes(layer.texts)).tolist()
    scale = placing.frame.metres_in_unit
    return [
        PlanText(feature.text, layer.name, x, y, scale * feature.size)
        for feature, (x, y) in zip(layer.texts, points, strict=True)
    ]


def _names_under_any_tag(attributes: Attributes) -> list[str | None]:
    """The first attribute of some blocks that is no input, and whose values are distinct names."""
    for tag in attributes.names:
        names = [None if value is None else as_text(value) for value in attributes.values(tag)]
        filled = [name for name in names if name]
        is_distinct = len(set(filled)) == len(filled)
        if tag not in attributes.headings and is_distinct and all(map(is_name, filled)):
            return names
    return [None] * len(attributes.records)
