"""Choosing the paper and the scale of a network's schemes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlhydro.drawing import pens, symbols
from xlhydro.drawing.frame import legend_and_room
from xlhydro.drawing.geometry import Box, Circle, DrawingSheet, Item, Paper, Point, scaled, stroke
from xlhydro.drawing.legend import SAMPLE_WIDTH, Key, line_key
from xlhydro.drawing.lettering import HEADING, force_into_box
from xlhydro.drawing.scales import A0, A1, A2, A3, ratio, scale_to_fit
from xlhydro.drawing.schemes import tags
from xlhydro.drawing.schemes.coloured import draw_map, map_keys
from xlhydro.drawing.schemes.labelled import Labeller
from xlhydro.drawing.schemes.model import Node, Plan, Scheme
from xlhydro.drawing.schemes.space import point
from xlhydro.locale import Locale

MOST_LABELLED_LINKS = 600

_HEADING_HEIGHT = 11.0
# In mm: the margin for labels around the network, and the most length of a typical pipe on A3.
_BORDER, _LONGEST_PIPE = np.array([32.0, 21.0]), 85.0
_MOST_STRETCH = 1.7
_ATTEMPTS = 3
_SHORTEST_LABELLED = 18.0  # mm of a pipe
# Papers, and the size of the lettering as a share of the usual one.
_TRIES = ((A3, 1.0), (A2, 1.0), (A1, 1.0), (A0, 1.0), (A0, 0.75))
_PAPER_FOR_A_LINK = 900  # mm², the smallest area found to be enough


@dataclass(frozen=True)
class _Placement:
    """A plan in millimetres of paper, its room, and the sheet without the network."""

    plan: Plan
    room: Box
    blank: DrawingSheet

    def sheet(self, items: list[Item]) -> DrawingSheet:
        return replace(self.blank, items=items + self.blank.items)


def labelled_sheets(
    plan: Plan, schemes: Sequence[Scheme], locale: Locale
) -> list[DrawingSheet] | None:
    """A sheet for each scheme, on the smallest paper that suits them all; None if none does."""
    if len(plan.ends) > MOST_LABELLED_LINKS:
        return None
    for paper, share in _TRIES:
        if paper.width * paper.height < _PAPER_FOR_A_LINK * len(plan.ends):
            continue
        sheets = []
        for scheme in schemes:
            keys = [
                *scheme.keys,
                *_symbol_keys(scheme, locale, has_figures=True),
                *_mark_keys(scheme, locale),
            ]
            placement = _place_on_sheet(plan, paper, scheme.title, keys, scheme.notes, locale)
            drawn = _label(scheme, placement, share)
            if drawn is None:
                break
            sheets.append(placement.sheet(drawn))
        else:
            return sheets
    return None


def _label(scheme: Scheme, placement: _Placement, share: float) -> list[Item] | None:
    """The scheme, if it is easy to read. On the last try a few leaders may cross text."""
    plan = placement.plan.transformed(1 / share)
    room = Box(*(side / share for side in placement.room))
    is_last = share == _TRIES[-1][1]
    count, placed_first, best = len(plan.ends), set[int](), None
    most_on_leaders = max(3, count / 4) * (2 if is_last else 1)
    if (plan.spans < _SHORTEST_LABELLED).sum() > most_on_leaders:
        return None
    for _ in range(_ATTEMPTS):
        drawn = Labeller(scheme, plan, room, sorted(placed_first))
        if drawn.on_leaders > most_on_leaders:
            return None
        if not drawn.lost and (best is None or drawn.forced < best.forced):
            best = drawn
        if drawn.crowded_nodes <= placed_first or drawn.lost + drawn.forced > count / 2:
            break
        placed_first |= drawn.crowded_nodes
    most_forced = max(2, count / 8) if is_last else 0
    if best is None or best.forced > most_forced:
        return None
    return scaled(best.items, share)


def map_sheets(plan: Plan, schemes: Sequence[Scheme], locale: Locale) -> list[DrawingSheet]:
    """A coloured map for each scheme."""
    paper = A2 if len(plan.ends) <= 1500 else A1 if len(plan.ends) <= 6000 else A0
    sheets = []
    for scheme in schemes:
        keys = [*map_keys(scheme, locale), scheme.keys[0], *_symbol_keys(scheme, locale)]
        notes = [locale.text("drawing", "map_tables"), *scheme.notes]
        placement = _place_on_sheet(plan, paper, scheme.map_title, keys, notes, locale)
        sheets.append(placement.sheet(draw_map(scheme, placement.plan, placement.room)))
    return sheets


def _place_on_sheet(
    plan: Plan, paper: Paper, title: str, keys: list[Key], notes: Sequence[str], locale: Locale
) -> _Placement:
    is_to_scale = plan.is_to_scale
    if not is_to_scale:
        notes = [locale.text("drawing", "given_plan" if plan.is_given else "made_plan"), *notes]
    items, room = legend_and_room(paper, keys, notes, locale)
    head = Box(room.left, room.top - _HEADING_HEIGHT, room.width, _HEADING_HEIGHT)
    room = room._replace(height=room.height - head.height)

    points = np.vstack([plan.places, *plan.bends.values()])
    low, high = points.min(axis=0), points.max(axis=0)
    extent, free = np.maximum(high - low, 1e-9), np.array([room.width, room.height]) - 2 * _BORDER
    scale: float | None = None
    origin: Point | None = None
    if plan.is_given:
        scale = float((extent / free).max())
        scale = scale_to_fit(scale, 1.0) if is_to_scale else scale
        zoom = np.full(2, 1 / scale)
        origin = point((low + high) / 2 - np.array(room.centre) * scale)
    else:
        # Larger paper is tried because the labels need room, so the pipes must grow with it.
        longest = _LONGEST_PIPE * paper.width / A3.width
        zoom = np.minimum(free / extent, longest / min(1.0, 1.5 * plan.spans.min()))
        zoom = np.minimum(zoom, _MOST_STRETCH * zoom.min())
    heading = f"{title} ({ratio(scale)})" if scale and is_to_scale else title
    items += force_into_box(heading, head, pens.NOTE, HEADING)
    on_paper = plan.transformed(1.0, -(low + high) / 2).transformed(zoom, np.array(room.centre))
    return _Placement(on_paper, room, DrawingSheet(title, paper, items, scale, origin))


def _symbol_keys(scheme: Scheme, locale: Locale, *, has_figures: bool = False) -> list[Key]:
    """A key to each symbol that the scheme has, and to any figures beside it."""
    texts = {name: f"{name}_figures" for name in ("pump", "valve") if has_figures}
    used = {each.symbol for node in scheme.nodes for each in node.structures}
    used |= {link.symbol for link in scheme.links if link.symbol}
    keys = [
        Key(items, locale.text("legend", texts.get(name, name)), symbols.SIZE)
        for name, items in symbols.SYMBOLS.items()
        if name in used
    ]
    if any(link.is_closed for link in scheme.links):
        keys.append(line_key(pens.CLOSED_PIPE, locale.text("legend", "closed")))
    if any(node.is_dictating for node in scheme.nodes):
        mark = tags.node_mark(Node("", (), is_dictating=True), is_circled=True)
        keys.append(Key(scaled(mark.items, 0.6), locale.text("legend", "dictating"), 5))
    return keys


def _mark_keys(scheme: Scheme, locale: Locale) -> list[Key]:
    keys = []
    if scheme.line_manholes:
        keys.append(Key(tags.line_manhole_mark(), locale.text("legend", "line_manhole")))
    if scheme.loops:
        tag = tags.loop_tag("n", is_clockwise=True)
        keys.append(Key(tag.items, locale.text("legend", "loop"), tag.size[1] - 1))
    if scheme.has_failures:
        node = Circle((-SAMPLE_WIDTH / 4, 0), 2.0, pens.FAILED)
        pipe = stroke(pens.FAILED_PIPE, (0, 0), (SAMPLE_WIDTH / 2, 0))
        keys.append(Key([node, pipe], locale.text("legend", "failed"), 4))
    return keys
