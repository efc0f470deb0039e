"""The labels of a scheme, each drawn about its own centre."""

from collections.abc import Sequence
from typing import NamedTuple

from xlhydro.drawing import pens, symbols
from xlhydro.drawing.geometry import (
    Blanking,
    Box,
    Circle,
    Item,
    Line,
    Pen,
    Point,
    Text,
    arc,
    moved,
    stroke,
)
from xlhydro.drawing.legend import SAMPLE_WIDTH, Key
from xlhydro.drawing.lettering import LARGE, NORMAL, SMALL, widest, width, wrap
from xlhydro.drawing.schemes.model import Link, Node

ROW = 4.2
NODE_RADIUS, DOT_RADIUS, RING_GAP = 3.4, 0.8, 0.9

_LONGEST_LINE = 48.0


class Tag(NamedTuple):
    """A label, and the size of the rectangle that it fills."""

    items: list[Item]
    size: Point


def _in_row(text: str, x: float, bottom: float, pen: Pen, height: float = NORMAL) -> Text:
    return Text((x, bottom + (ROW - height) / 2), text, height, pen, "center")


def _rows(lines: Sequence[str], pen: Pen, height: float = NORMAL) -> list[tuple[str, Pen, float]]:
    return [(row, pen, height) for line in lines for row in wrap(line, _LONGEST_LINE, height)]


def text_tag(
    lines: Sequence[str], pen: Pen, failures: Sequence[str] = (), height: float = NORMAL
) -> Tag:
    """Lines of text, with any failed checks under them."""
    rows = _rows(lines, pen, height) + _rows(failures, pens.FAILED, SMALL)
    top = len(rows) * ROW / 2
    items: list[Item] = [
        _in_row(text, 0, top - at * ROW, own, height)
        for at, (text, own, height) in enumerate(rows, start=1)
    ]
    return Tag(items, (max((width(text, height) for text, _, height in rows), default=0), 2 * top))


def node_tag(node: Node, *, is_named: bool) -> Tag:
    """The node's table, under its name if that is wanted, and over any remarks."""
    pen = pens.NODE_LABEL
    heads = _rows([node.name], pen) if is_named else []
    feet = _rows(node.remarks, pen, SMALL) + _rows(node.failures, pens.FAILED, SMALL)
    columns = [max(widest(column), 5) + 2 for column in zip(*node.figures, strict=True)]
    across = max([sum(columns), *(width(text, height) + 2 for text, _, height in heads + feet)])
    columns = [column * across / sum(columns) for column in columns]
    count = len(heads) + len(node.figures) + len(feet)
    left, top = -across / 2, count * ROW / 2
    upper, lower = top - len(heads) * ROW, -top + len(feet) * ROW

    items: list[Item] = [Box(left, -top, across, 2 * top).outline(pen)]
    for first, rows in ((top, heads), (lower, feet)):
        items += [
            _in_row(text, 0, first - at * ROW, own, height)
            for at, (text, own, height) in enumerate(rows, start=1)
        ]
    first_rule = 0 if heads else 1
    last_rule = len(node.figures) if feet else len(node.figures) - 1
    for at in range(first_rule, last_rule + 1):
        items.append(stroke(pen, (left, upper - at * ROW), (-left, upper - at * ROW)))
    for number, column in enumerate(columns):
        x = left + sum(columns[:number])
        if number > 0:
            items.append(stroke(pen, (x, upper), (x, lower)))
        items += [
            _in_row(row[number], x + column / 2, upper - at * ROW, pen)
            for at, row in enumerate(node.figures, start=1)
        ]
    return Tag(items, (across, 2 * top))


def link_tag(link: Link, start: str, end: str) -> Tag:
    """A link's label in a box. It names the flow's direction: a short link has no arrow."""
    way = {1: f"{start} → {end}", -1: f"{end} → {start}", 0: f"{start} – {end}"}[link.direction]
    table = Node(way, ((link.above,), (link.below,)), failures=link.failures)
    return node_tag(table, is_named=True)


def shelf_tag(link: Link) -> Tag:
    """A link's figures over and under the X axis, with any failed checks below them."""
    above = text_tag([link.above], pens.PIPE_LABEL)
    below = text_tag([link.below], pens.PIPE_LABEL, link.failures)
    items = moved(above.items, (0, above.size[1] / 2)) + moved(below.items, (0, -below.size[1] / 2))
    return Tag(items, (max(above.size[0], below.size[0]), 2 * max(above.size[1], below.size[1])))


def loop_tag(number: str, *, is_clockwise: bool) -> Tag:
    """A loop's number, in an arrow that goes the way in which its losses are summed."""
    radius = max(4.2, width(number, LARGE) / 2 + 1.8)
    ends = (60, -220) if is_clockwise else (120, 400)
    curve = arc(radius, *ends)
    heading = ends[1] + (-96 if is_clockwise else 96)
    items = [Line(curve, pens.LOOP), *moved(symbols.arrow(pens.LOOP, 2.2), curve[-1], heading)]
    items.append(Text((0, -LARGE / 2), number, LARGE, pens.LOOP, "center"))
    return Tag(items, (2 * radius + 1, 2 * radius + 1))


def fits_circle(name: str) -> bool:
    """Whether a name can stand inside its node."""
    return width(name, SMALL) <= 2 * NODE_RADIUS - 1.2


def node_mark(node: Node, *, is_circled: bool) -> Tag:
    """A circle with the name in it, or a dot. A second ring marks the dictating node."""
    pen, radius = (
        pens.FAILED if node.failures else pens.NODE,
        NODE_RADIUS if is_circled else DOT_RADIUS,
    )
    outer = radius + RING_GAP if node.is_dictating else radius
    items: list[Item] = []
    if is_circled or node.is_dictating:
        items.append(Blanking(arc(outer), pens.NODE))
    items.append(Circle((0, 0), radius, pen, is_filled=not is_circled))
    if node.is_dictating:
        items.append(Circle((0, 0), outer, pen))
    if is_circled and node.name:
        height = NORMAL if width(node.name) <= 2 * radius - 1.8 else SMALL
        items.append(Text((0, -height / 2), node.name, height, pen, "center"))
    return Tag(items, (2 * outer, 2 * outer))


def line_manhole_mark() -> list[Item]:
    """A small ring, which hides the pipe under it."""
    return [Blanking(arc(DOT_RADIUS), pens.NODE), Circle((0, 0), DOT_RADIUS, pens.NODE)]


def node_key(figures: tuple[tuple[str, ...], ...], meaning: str) -> Key:
    """The legend's key to the nodes' tables."""
    tag = node_tag(Node("", figures), is_named=False)
    return Key(tag.items, meaning, tag.size[1])


def link_key(above: str, below: str, meaning: str) -> Key:
    """The legend's key to the figures along the pipes."""
    items: list[Item] = [stroke(pens.PIPE, (-SAMPLE_WIDTH / 2, 0), (SAMPLE_WIDTH / 2, 0))]
    items += [_in_row(above, 0, 0.7, pens.NOTE), _in_row(below, 0, -0.7 - ROW, pens.NOTE)]
    return Key(items + symbols.arrow(), meaning, 2 * ROW + 1.5)
