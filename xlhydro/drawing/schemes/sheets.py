"""Choosing the paper and the scale of a network's schemes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from xlhydro.drawing import pens, symbols
from xlhydro.drawing.frame import legend_and_room
from xlhydro.drawing.geometry import (
    Box,
    Circle,
    DrawingPaper,
    DrawingSheet,
    Item,
    Point,
    scaled,
    stroke,
)
from xlhydro.drawing.legend import SAMPLE_WIDTH, Key, line_key
from xlhydro.drawing.lettering import HEADING, force_into_box
from xlhydro.drawing.scales import (
    A0,
    A1,
    A2,
    A3,
    LONG_PAPERS,
    USUAL_PAPERS,
    Format,
    ratio,
    scale_to_fit,
)
from xlhydro.drawing.schemes import tags
from xlhydro.drawing.schemes.coloured import draw_map, map_keys
from xlhydro.drawing.schemes.labelled import SHORTEST_SHELVED, Labeller
from xlhydro.drawing.schemes.model import Node, Plan, Scheme
from xlhydro.drawing.schemes.space import point
from xlhydro.errors import Fault
from xlhydro.locale import Locale

MOST_LABELLED_LINKS = 600

_HEADING_HEIGHT = 11.0
# In mm: the margin for labels around the network, and the most length of a typical pipe on A3.
_BORDER, _LONGEST_PIPE = np.array([32.0, 21.0]), 85.0
_MOST_STRETCH = 1.7
# Each attempt starts with the nodes that had no room before. A small network can afford more.
_ATTEMPTS, _SMALL_ATTEMPTS, _SMALL_NETWORK = 3, 6, 60
_SHORTEST_LABELLED = 18.0  # mm of a pipe
# The size of the lettering as a share of the usual one, when the largest paper is too small.
_SMALL_LETTERING = 0.75
# A plan that is this many times as wide as it is high may get long paper.
_LONG_PLAN = 2.2
_PAPER_FOR_A_LINK = 900  # mm², the smallest area found to be enough


class _Texts(NamedTuple):
    """What a sheet says around its network."""

    title: str
    keys: Sequence[Key]
    notes: Sequence[str]


@dataclass(frozen=True)
class _Placement:
    """A plan in millimetres of paper, its room, and the sheet without the network."""

    plan: Plan
    room: Box
    blank: DrawingSheet

    def sheet(self, items: list[Item]) -> DrawingSheet:
        return replace(self.blank, items=items + self.blank.items)


def labelled_sheets(
    plan: Plan, schemes: Sequence[Scheme], wanted: Format, locale: Locale
) -> list[DrawingSheet] | None:
    """A sheet for each scheme, on the smallest paper that suits them all; None if none does."""
    if len(plan.ends) > MOST_LABELLED_LINKS:
        return None
    papers = _papers(plan, wanted)
    for paper, share in [*((each, 1.0) for each in papers), (papers[-1], _SMALL_LETTERING)]:
        if paper.width * paper.height < _PAPER_FOR_A_LINK * len(plan.ends):
            continue
        sheets, placed_first = [], set[int]()
        for scheme in schemes:
            keys = [
                *scheme.keys,
                *_symbol_keys(scheme, locale, has_figures=True),
                *_mark_keys(scheme, locale),
            ]
            texts = _Texts(scheme.title, keys, scheme.notes)
            placement = _place_on_sheet(plan, paper, wanted.scale, texts, locale)
            if (
                placement is None
                or (drawn := _label(scheme, placement, share, placed_first)) is None
            ):
                break
            sheets.append(placement.sheet(drawn))
        else:
            return sheets
    return None


def _papers(plan: Plan, wanted: Format) -> list[DrawingPaper]:
    """The papers to try, from the smallest."""
    if wanted.paper:
        return [wanted.paper]
    across, up = np.ptp(plan.places, axis=0)
    long = LONG_PAPERS if plan.is_given and across > _LONG_PLAN * up else ()
    return sorted((*USUAL_PAPERS, *long), key=lambda paper: paper.width * paper.height)


def _label(
    scheme: Scheme, placement: _Placement, share: float, placed_first: set[int]
) -> list[Item] | None:
    """The scheme, if it is easy to read. With small lettering a few leaders may cross text.

    The nodes that prove crowded are added to `placed_first`, from which the next case starts.
    """
    plan = placement.plan.transformed(1 / share)
    room = Box(*(side / share for side in placement.room))
    is_last = share == _SMALL_LETTERING
    count, best = len(plan.ends), None
    most_on_leaders = max(3, count / 4) * (2 if is_last else 1)
    # Neither a true plan nor one on the largest paper can be spread out any further.
    has_shelves = plan.is_given or is_last
    shortest = SHORTEST_SHELVED if has_shelves else _SHORTEST_LABELLED
    if (plan.spans < shortest).sum() > most_on_leaders:
        return None
    for _ in range(_SMALL_ATTEMPTS if count <= _SMALL_NETWORK else _ATTEMPTS):
        drawn = Labeller(scheme, plan, room, sorted(placed_first), has_shelves=has_shelves)
        if drawn.on_leaders > most_on_leaders:
            break
        if not drawn.lost and (best is None or drawn.forced < best.forced):
            best = drawn
        if drawn.crowded_nodes <= placed_first or drawn.lost + drawn.forced > count / 2:
            break
        placed_first |= drawn.crowded_nodes
    most_forced = max(2, count / 8) if is_last else 0
    if best is None or best.forced > most_forced:
        return None
    return scaled(best.items, share)


def map_sheets(
    plan: Plan, schemes: Sequence[Scheme], wanted: Format, locale: Locale
) -> list[DrawingSheet]:
    """A coloured map for each scheme. Raises `Fault` if the wanted scale fits no paper."""
    count = len(plan.ends)
    papers = (A2, A1, A0) if count <= 1500 else (A1, A0) if count <= 6000 else (A0,)
    sheets = []
    for scheme in schemes:
        keys = [*map_keys(scheme, locale), scheme.keys[0], *_symbol_keys(scheme, locale)]
        texts = _Texts(
            scheme.map_title, keys, [locale.text("drawing", "map_tables"), *scheme.notes]
        )
        for paper in [wanted.paper] if wanted.paper else papers:
            if placement := _place_on_sheet(plan, paper, wanted.scale, texts, locale):
                sheets.append(placement.sheet(draw_map(scheme, placement.plan, placement.room)))
                break
        else:
            chosen = _place_on_sheet(plan, paper, None, texts, locale)
            assert chosen and chosen.blank.scale
            fitting = ratio(chosen.blank.scale)
            raise Fault("drawing_plan_too_large", paper=paper.name, fitting=fitting)
    return sheets


def _place_on_sheet(
    plan: Plan, paper: DrawingPaper, wanted_scale: float | None, texts: _Texts, locale: Locale
) -> _Placement | None:
    """None if the plan is too large for the paper at the `wanted_scale` [m per mm]."""
    title, keys, notes = texts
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
        if is_to_scale:
            if wanted_scale and wanted_scale < scale:
                return None
            scale = wanted_scale or scale_to_fit(scale, 1.0)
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
