"""A map of a network that is too large to label, with nodes and pipes coloured by value."""

import bisect
import itertools

from xlhydro.drawing import pens, symbols
from xlhydro.drawing.geometry import Box, Circle, Item, Pen, moved, scaled, stroke
from xlhydro.drawing.legend import Key, line_key
from xlhydro.drawing.schemes import tags
from xlhydro.drawing.schemes.model import Classes, Plan, Scheme
from xlhydro.drawing.schemes.space import Space, main_stretch, point
from xlhydro.locale import Locale

# From the lowest class up. Pipe lines also get thicker, so that they differ in black and white.
_NODE_PENS = tuple(
    Pen("nodes", 0.13, colour) for colour in ("D7191C", "FDAE61", "4DAF4A", "2C7BB6", "7B3294")
)
_LINK_PENS = tuple(
    Pen("pipes", weight, colour)
    for weight, colour in zip(
        (0.18, 0.35, 0.5, 0.7, 1.0), ("9E9E9E", "4EB3D3", "08589E", "E66101", "B2182B"), strict=True
    )
)
_NO_VALUE = Pen("nodes", 0.13)
_DOT, _RING, _SYMBOL_SHARE = 0.6, 1.1, 0.6
_SYMBOL_ROOM = (4.5, 4.5)
_FAILED = pens.FAILED._replace(weight=0.13)


def map_keys(scheme: Scheme, locale: Locale) -> list[Key]:
    """What the colours mean."""
    keys = [
        Key([Circle((0, 0), 2 * _DOT, pen, is_filled=True)], meaning)
        for pen, meaning in zip(_NODE_PENS, _ranges(scheme.node_classes, locale), strict=True)
    ]
    keys += map(line_key, _LINK_PENS, _ranges(scheme.link_classes, locale))
    if any(node.value is None for node in scheme.nodes):
        dot = Circle((0, 0), 2 * _DOT, _NO_VALUE)
        keys.append(Key([dot], locale.text("legend", "no_value")))
    if scheme.line_manholes:
        ring = Circle((0, 0), _DOT, _NO_VALUE)
        keys.append(Key([ring], locale.text("legend", "line_manhole")))
    if scheme.has_failures:
        keys.append(Key([Circle((0, 0), _RING, _FAILED)], locale.text("legend", "failed_ring")))
    return keys


def draw_map(scheme: Scheme, plan: Plan, room: Box) -> list[Item]:
    """The network, with tables at the dictating nodes and at the least and greatest values."""
    at, space = [point(each) for each in plan.places], Space(room)
    lines, dots = list[Item](), list[Item]()
    marks: list[Item] = []
    for number, link in enumerate(scheme.links):
        path = [point(each) for each in plan.path(number)]
        # A pump has no velocity, and must not look like a pipe that stands still.
        pen = _NO_VALUE._replace(layer=pens.PIPE.layer)
        if link.value is not None:
            pen = _LINK_PENS[bisect.bisect(scheme.link_classes.limits, link.value)]
        lines.append(stroke(pens.CLOSED_PIPE if link.is_closed else pen, *path))
        for one, other in itertools.pairwise(path):
            space.take_line(one, other)
        if link.symbol or link.failures:
            middle, angle, _ = main_stretch(path)
            sign = symbols.SYMBOLS[link.symbol] if link.symbol else []
            marks += moved(scaled(sign, _SYMBOL_SHARE), middle, angle)
            if link.failures:
                marks.append(Circle(middle, _RING, _FAILED))
            space.take(middle, _SYMBOL_ROOM)
    dots += (Circle(point(place), _DOT / 2, _NO_VALUE) for place in plan.line_manholes)
    for node, place in zip(scheme.nodes, at, strict=True):
        if node.value is None:
            dots.append(Circle(place, _DOT, _NO_VALUE))
            continue
        pen = _NODE_PENS[bisect.bisect(scheme.node_classes.limits, node.value)]
        dots.append(Circle(place, _DOT, pen, is_filled=True))
        if node.failures:
            dots.append(Circle(place, _RING, _FAILED))
    for node, place in zip(scheme.nodes, at, strict=True):
        for structure in node.structures[:1]:
            marks += moved(
                scaled(symbols.SYMBOLS[structure.symbol], _SYMBOL_SHARE), (place[0], place[1] + 2.8)
            )
            space.take((place[0], place[1] + 2.8), _SYMBOL_ROOM)

    valued = sorted(
        (node.value, number)
        for number, node in enumerate(scheme.nodes)
        if node.value is not None and not node.structures
    )
    named = {number for _, number in valued[:1] + valued[-1:]}
    for number, node in enumerate(scheme.nodes):
        if node.is_dictating or number in named:
            tag = tags.node_tag(node, is_named=True)
            if node.is_dictating:
                marks += moved(tags.node_mark(node, is_circled=False).items, at[number])
            if position := space.place_with_leader(at[number], _RING, tag.size):
                marks += [
                    stroke(pens.NODE_LABEL, *position.leader),
                    *moved(tag.items, position.centre),
                ]
    # Sorted by pen, because a writer draws consecutive items of one pen together.
    return [*sorted(lines, key=lambda i: i.pen), *sorted(dots, key=lambda i: i.pen), *marks]


def _ranges(classes: Classes, locale: Locale) -> list[str]:
    shown = (locale.convert(limit, classes.unit, classes.term) for limit in classes.limits)
    name, limits = classes.name, [float(f"{limit:.3g}") for limit in shown]
    return [
        locale.text("legend", "under", name=name, most=limits[0]),
        *(
            locale.text("legend", "between", name=name, least=least, most=most)
            for least, most in itertools.pairwise(limits)
        ),
        locale.text("legend", "over", name=name, least=limits[-1]),
    ]
