"""A scheme with a label for every pipe and node, placed so that no labels overlap."""

import itertools
import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from xlhydro.drawing import pens, symbols
from xlhydro.drawing.geometry import Box, Item, Line, Pen, Point, moved, scaled
from xlhydro.drawing.lettering import NORMAL, SMALL
from xlhydro.drawing.schemes import tags
from xlhydro.drawing.schemes.loops import area, loops_within, outline_of, points_inside
from xlhydro.drawing.schemes.model import Link, Node, Plan, Scheme, Structure
from xlhydro.drawing.schemes.space import LINE, LabelPlace, Space, main_stretch, point
from xlhydro.drawing.schemes.tags import Tag
from xlhydro.hydraulics.arrays import Floats

_PARALLEL_GAP, _DEVICE_GAP = 15.0, 19.0
_ARROW_ROOM = 2.5  # mm from the middle of an arrow to a line manhole
# A pipe of this length [mm] shows its arrow, and has room for a shelf between its nodes.
SHORTEST_SHELVED, _SHELF_GAP = 12.0, 4.5
_STEEPEST_TEXT = 105.0  # degrees
_SIDES = np.array([(0, 1), (1, 0), (-1, 0), (0, -1), (-0.5, 1), (0.5, 1), (-0.5, -1), (0.5, -1)])
# Where a pipe's figures may stand, from its middle outward.
_SHARES = (0.5, 0.44, 0.56, 0.37, 0.63, 0.3, 0.7, 0.22, 0.78)


class Labeller:
    """Draws a scheme whose `plan` is on the paper [mm].

    The tables of the nodes in `placed_first` get their places before other labels. If it
    `has_shelves`, the figures of a short pipe may stand square to it.

    Attributes
    ----------
    on_leaders
        How many pipes have their labels on leader lines.
    forced, lost
        How many leaders cross a label, and how many labels found no place.
    crowded_nodes
        The nodes whose tables were forced or lost.
    """

    def __init__(
        self,
        scheme: Scheme,
        plan: Plan,
        room: Box,
        placed_first: Collection[int],
        *,
        has_shelves: bool,
    ) -> None:
        self._space, places, ends = Space(room), plan.places, plan.ends
        self.on_leaders = self.forced = self.lost = 0
        self.crowded_nodes: set[int] = set()
        self.items: list[Item] = []
        nearest = KDTree(places).query(places, k=2)[0][:, 1].min()
        self.is_circled = nearest > 2 * tags.NODE_RADIUS + 2 and all(
            tags.fits_circle(node.name) for node in scheme.nodes
        )

        paths = _link_paths(scheme.links, plan)
        for link, path in zip(scheme.links, paths, strict=True):
            self._draw_link(link, path, plan.line_manholes)
        for place in plan.line_manholes:
            self.items += moved(tags.line_manhole_mark(), point(place))
        radii = [
            self._draw_node(node, point(at)) for node, at in zip(scheme.nodes, places, strict=True)
        ]
        nodes = list(zip(scheme.nodes, map(point, places), radii, strict=True))
        for node, at, radius in nodes:
            for structure in node.structures:
                self._add_structure(structure, at, radius)
        for number in placed_first:
            self._add_table(number, *nodes[number])
        # Labels that have only one possible place go first, and labels on leaders last.
        left_over = [
            k
            for k in sorted(range(len(paths)), key=lambda k: main_stretch(paths[k])[2])
            if not any(self._write_along(scheme.links[k], paths[k], h) for h in (NORMAL, SMALL))
        ]
        if has_shelves:
            left_over = [k for k in left_over if not self._write_across(scheme.links[k], paths[k])]
        outlines = [outline_of(loop, paths, ends) for loop in scheme.loops]
        for loop, outline, inner in zip(
            scheme.loops, outlines, loops_within(outlines), strict=True
        ):
            self._number_loop(loop.name, outline, inner)
        self.on_leaders = len(left_over)
        for k in left_over:
            link = scheme.links[k]
            tag = tags.link_tag(link, *(scheme.nodes[node].name for node in ends[k].tolist()))
            self._add_with_leader(
                tag, main_stretch(paths[k])[0], 2.6 if link.symbol else 0.0, pens.PIPE_LABEL
            )
        for number, each in enumerate(nodes):
            if number not in placed_first:
                self._add_table(number, *each)
        for manhole, place in zip(scheme.line_manholes, plan.line_manholes, strict=True):
            self._name_line_manhole(manhole.name, place)

    def _name_line_manhole(self, name: str, at: Floats) -> None:
        """Write the name near its ring if there is room. The profile has it in any case."""
        tag = tags.text_tag([name], pens.NODE_LABEL, (), SMALL)
        # A name may stand beyond the figures that are written along the pipe.
        gaps = tags.DOT_RADIUS + np.array([0.4, 1.2, tags.ROW + 1, tags.ROW + 2])
        # Without a margin, the name 7.1 would run on from a slope of 6 as 67.1.
        size = tag.size[0] + 2 * NORMAL, tag.size[1]
        centres = np.vstack([at + _SIDES[:4] * (np.divide(size, 2) + gap) for gap in gaps])
        if free := self._space.first_free(centres, size):
            self._space.take(free, tag.size)
            self.items += moved(tag.items, free)

    def _add_table(self, number: int, node: Node, at: Point, radius: float) -> None:
        faults = self.forced + self.lost
        tag = tags.node_tag(node, is_named=not self.is_circled)
        self._add_with_leader(tag, at, radius, pens.NODE_LABEL)
        if self.forced + self.lost > faults:
            self.crowded_nodes.add(number)

    def _draw_link(self, link: Link, path: Sequence[Point], line_manholes: Floats) -> None:
        pen = pens.CLOSED_PIPE if link.is_closed else pens.PIPE
        self.items.append(Line(tuple(path), pens.FAILED_PIPE if link.failures else pen))
        for one, other in itertools.pairwise(path):
            self._space.take_line(one, other)
        centre, angle, length = main_stretch(path)
        if link.symbol:
            self.items += moved(symbols.SYMBOLS[link.symbol], centre, angle)
            self._space.take(centre, (6, 5.2), angle, LINE)
        shift = 7.0 if link.symbol else 0.0
        if np.any(np.hypot(*(line_manholes - centre).T) < _ARROW_ROOM):
            shift = 2 * _ARROW_ROOM
        node_width = 2 * tags.NODE_RADIUS if self.is_circled else 0.0
        if link.direction and length > 2 * shift + 4 + node_width:
            arrow = symbols.arrow(pens.FAILED if link.failures else pens.ARROW)
            self.items += moved(
                moved(arrow, (shift, 0)), centre, angle + (180 if link.direction < 0 else 0)
            )

    def _draw_node(self, node: Node, at: Point) -> float:
        """Draw a node's mark, and return its radius."""
        mark = tags.node_mark(node, is_circled=self.is_circled)
        self.items += moved(mark.items, at)
        # A leader through a node would seem to belong to it, so a node counts as a label.
        # Two squares make an octagon, which is near enough to the circle.
        for angle in (0, 45):
            side = 0.8 * mark.size[0]
            self._space.take(at, (side, side), angle)
        return mark.size[0] / 2

    def _write_along(self, link: Link, path: Sequence[Point], height: float) -> bool:
        """Put the figures on both sides of the pipe, if they fit there."""
        centre, angle, length = main_stretch(path)
        # Text reads from the left or from below.
        angle = _STEEPEST_TEXT - (_STEEPEST_TEXT - angle) % 180
        cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
        gap = 3.4 if link.symbol else 1.0
        above = tags.text_tag([link.above], pens.PIPE_LABEL, (), height)
        below = tags.text_tag([link.below], pens.PIPE_LABEL, link.failures, height)
        sides = (above, gap + above.size[1] / 2), (below, -gap - below.size[1] / 2)
        for share in _SHARES[: 1 if link.symbol else None]:
            shift = (share - 0.5) * length
            if abs(shift) + max(above.size[0], below.size[0]) / 2 >= length / 2:
                return False
            x, y = centre[0] + shift * cos, centre[1] + shift * sin
            places = [(tag, (x - aside * sin, y + aside * cos)) for tag, aside in sides]
            if all(
                self._space.is_free(at, (tag.size[0] + 1.5, tag.size[1] - 0.6), angle)
                for tag, at in places
            ):
                for tag, at in places:
                    self._space.take(at, tag.size, angle)
                    self.items += moved(tag.items, at, angle)
                return True
        return False

    def _write_across(self, link: Link, path: Sequence[Point]) -> bool:
        """Put the figures over and under a shelf that stands square to the pipe, if it has room."""
        centre, angle, length = main_stretch(path)
        if link.symbol or length < SHORTEST_SHELVED:
            return False
        angle = _STEEPEST_TEXT - (_STEEPEST_TEXT - angle - 90) % 180
        cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
        tag = tags.shelf_tag(link)
        # Nodes' tables prefer the upper right, so a shelf goes down or left if it can.
        for side in (-1, 1):
            reach = side * (_SHELF_GAP + tag.size[0] / 2)
            at = centre[0] + reach * cos, centre[1] + reach * sin
            if self._space.is_free(at, (tag.size[0] + 1, tag.size[1] + 1), angle):
                self._space.take(at, tag.size, angle)
                tip = side * (_SHELF_GAP + tag.size[0])
                shelf = centre, (centre[0] + tip * cos, centre[1] + tip * sin)
                self._space.take_line(*shelf)
                self.items += [Line(shelf, pens.PIPE_LABEL), *moved(tag.items, at, angle)]
                return True
        return False

    def _add_structure(self, structure: Structure, at: Point, radius: float) -> None:
        """Join a symbol to its node, and write its caption on a free side."""
        side = symbols.SIZE
        position = self._find(at, radius + 2, (side, side), is_square=True)
        if position is None:
            return
        start = np.add(at, np.subtract(position.leader[0], at) * radius / (radius + 2))
        self.items.append(Line((point(start), position.leader[1]), pens.EQUIPMENT))
        self.items += moved(symbols.SYMBOLS[structure.symbol], position.centre)
        if not structure.caption:
            return
        tag = tags.text_tag(structure.caption, pens.EQUIPMENT)
        centres = position.centre + _SIDES * (np.add(tag.size, side) / 2 + 1)
        if free := self._space.first_free(centres, tag.size):
            self._space.take(free, tag.size)
            self.items += moved(tag.items, free)
        else:
            self._add_with_leader(tag, position.centre, side / 2 + 1, pens.EQUIPMENT)

    def _number_loop(self, number: str, outline: Floats, inner: Sequence[Floats]) -> None:
        tag, candidates = (
            tags.loop_tag(number, is_clockwise=area(outline) <= 0),
            points_inside(outline, inner),
        )
        for share, margin in ((1, 8), (1, 0.5), (0.6, 0)):
            side = share * tag.size[0]
            if free := self._space.first_free(candidates, (side + margin, side + margin)):
                self._space.take(free, (side, side))
                self.items += moved(scaled(tag.items, share), free)
                return
        self._add_with_leader(tag, point(candidates[0]), 0, pens.LOOP)

    def _add_with_leader(self, tag: Tag, at: Point, radius: float, pen: Pen) -> None:
        if position := self._find(at, radius, tag.size):
            items = tag.items
            if pen != pens.NODE_LABEL:
                items = [replace(i, pen=pen) if i.pen == pens.NODE_LABEL else i for i in items]
            self.items += [Line(position.leader, pen), *moved(items, position.centre)]

    def _find(
        self, at: Point, radius: float, size: Point, *, is_square: bool = False
    ) -> LabelPlace | None:
        position = self._space.place_with_leader(at, radius, size, is_square=is_square)
        self.lost += position is None
        self.forced += bool(position and position.is_forced)
        return position


def _link_paths(links: Sequence[Link], plan: Plan) -> list[list[Point]]:
    """The points of each link. Parallel links with no bends of their own bend out sideways."""
    twins, places, ends = defaultdict(list), plan.places, plan.ends
    paths: list[list[Point]] = [[] for _ in ends]
    for link, pair in enumerate(ends.tolist()):
        if link in plan.bends:
            paths[link] = [point(each) for each in plan.path(link)]
        else:
            twins[min(pair), max(pair)].append(link)
    for (first, last), own in twins.items():
        gap = _DEVICE_GAP if any(links[link].symbol for link in own) else _PARALLEL_GAP
        one, other = places[first], places[last]
        length = max(float(np.hypot(*(other - one))), 1e-9)
        along = (other - one) / length
        for rank, link in enumerate(own):
            aside = (rank - (len(own) - 1) / 2) * gap * np.array([-along[1], along[0]])
            lead = min(8.0, length / 5) * along
            bends = [one + lead + aside, other - lead + aside] if aside.any() else []
            path = [point(each) for each in (one, *bends, other)]
            paths[link] = path if ends[link, 0] == first else path[::-1]
    return paths
