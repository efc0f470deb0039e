"""Reading a DXF back as a reviewer would, with none of the code that drew it."""

import functools
import itertools
from dataclasses import dataclass
from typing import NamedTuple

import ezdxf
import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import TextPath

from xlhydro.hosts.drawings import draw_file
from xlhydro.locale import Locale, catalogues


class Label(NamedTuple):
    layer: str
    text: str
    corners: np.ndarray

    @property
    def at(self):
        return self.corners.mean(axis=0)


class Shape(NamedTuple):
    layer: str
    points: np.ndarray
    is_closed: bool

    def holds(self, point, margin=0.0):
        low, high = self.points.min(axis=0), self.points.max(axis=0)
        return bool(((low - margin <= point) & (point <= high + margin)).all())


@dataclass
class Page:
    """A layout, in millimetres of paper. Layers are named by their keys."""

    size: np.ndarray
    corner: np.ndarray
    scale: float
    labels: list[Label]
    shapes: list[Shape]
    circles: list[tuple[str, np.ndarray, float]]

    def texts(self, *layers):
        return [each.text for each in self.labels if not layers or each.layer in layers]

    def on(self, *layers):
        return [shape for shape in self.shapes if shape.layer in layers]

    def inside(self, box):
        """The texts in a box, row by row."""
        held = [label for label in self.labels if box.holds(label.at)]
        rows = sorted(
            held, key=lambda label: (-round(label.corners[3, 1] - box.points[0, 1], 0), label.at[0])
        )
        return [label.text for label in rows]


@functools.cache
def _ink(text):
    """The length of a text whose capitals are 1 high, in the font of the PDF."""

    def outline(letters):
        font = FontProperties(family="DejaVu Sans", size=100)
        return TextPath((0, 0), letters.replace("$", "S"), prop=font).vertices

    capital = outline("H")[:, 1].max()
    # A bar at each end shows where the letters' own margins lie.
    return (outline(f"|{text}|")[:, 0].max() - outline("||")[:, 0].max()) / capital


def _corners(entity):
    align, anchor, _ = entity.get_placement()
    height, angle = entity.dxf.height, np.radians(entity.dxf.rotation)
    length = height * _ink(entity.plain_text())
    left = -length * {"LEFT": 0, "CENTER": 0.5, "RIGHT": 1}[align.name]
    box = [
        (left, -0.2 * height),
        (left + length, -0.2 * height),
        (left + length, height),
        (left, height),
    ]
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    return np.array(box) @ turn + anchor.vec2


def read_pages(path, language="en"):
    """The layouts of a file, which must pass ezdxf's audit with nothing to mend."""
    document = ezdxf.readfile(path)
    audit = document.audit()
    assert (audit.errors, audit.fixes) == ([], [])
    keys = {name: key for key, name in catalogues()[language]["layer"].items()}
    pages = []
    for name in document.layouts.names_in_taborder()[1:]:
        view = document.layouts.get(name).viewports()[-1].dxf
        size, scale = np.array([view.width, view.height]), view.view_height / view.height
        corner = np.array(view.view_center_point.vec2) - size * scale / 2
        pages.append(Page(size, corner, scale, [], [], []))
    for entity in document.modelspace():
        kind, layer = entity.dxftype(), keys[entity.dxf.layer]
        if kind == "TEXT":
            points = _corners(entity)
        elif kind == "LWPOLYLINE":
            points = np.array(entity.get_points("xy"))
        elif kind == "CIRCLE":
            points = np.array([entity.dxf.center.vec2])
        else:
            assert kind in ("SOLID", "WIPEOUT")
            continue
        page = next(each for each in pages[::-1] if each.corner[0] <= points[0, 0])
        points = (points - page.corner) / page.scale
        assert ((points >= 0) & (points <= page.size)).all()
        if kind == "TEXT":
            page.labels.append(Label(layer, entity.plain_text(), points))
        elif kind == "CIRCLE":
            page.circles.append((layer, points[0], entity.dxf.radius / page.scale))
        else:
            page.shapes.append(Shape(layer, points, entity.closed))
    return pages


def drawn(source, folder, language="en", **options):
    """The pages of a file's drawings, and Draw's messages as codes and cells."""
    result = draw_file(source, folder / "drawn.dxf", Locale(language), **options)
    said = [(m.code, "!".join(filter(None, m.place))) for m in result.outcome.messages]
    return read_pages(result.written, language) if result.written else [], said


def _touching(labels, outlines):
    """The pairs of a label and a path that meet."""
    low, high = (np.array([pick(each, axis=0) for each in outlines]) for pick in (np.min, np.max))
    for number, label in enumerate(labels):
        is_near = ((low <= label.corners.max(axis=0)) & (high >= label.corners.min(axis=0))).all(
            axis=1
        )
        own = Path([*label.corners, label.corners[0]])
        for other in np.flatnonzero(is_near):
            is_line = not np.array_equal(outlines[other][0], outlines[other][-1])
            if own.intersects_path(Path(outlines[other]), filled=not is_line) or own.contains_point(
                outlines[other].mean(axis=0)
            ):
                yield number, other


def overlaps(page):
    """The pairs of texts that touch."""
    labels = page.labels
    outlines = [np.array([*each.corners, each.corners[0]]) for each in labels]
    return [(labels[a].text, labels[b].text) for a, b in _touching(labels, outlines) if a < b]


def struck_out(page):
    """The texts that a line runs through. A node's circle hides the ends of its pipes."""
    steps = [
        np.array(step)
        for shape in page.shapes
        for step in itertools.pairwise([*shape.points, *shape.points[: shape.is_closed]])
        if not np.array_equal(*step)
    ]
    names = [centre for _, centre, _ in page.circles]
    labels = [each for each in page.labels if all(np.hypot(*(each.at - c)) > 1 for c in names)]
    return sorted({labels[at].text for at, _ in _touching(labels, steps)})


def crossings(page):
    """How many pairs of pipes cross."""
    paths = [shape.points for shape in page.on("pipes", "closed_pipes")]
    steps = [
        Path([a + 1e-3 * (b - a), b + 1e-3 * (a - b)])
        for p in paths
        for a, b in itertools.pairwise(p)
    ]
    return sum(a.intersects_path(b, filled=False) for a, b in itertools.combinations(steps, 2))


def node_places(page):
    """The centre of each circle that has a name in it."""
    names = [each for each in page.labels if each.layer in ("nodes", "failed_checks")]
    return {
        label.text: centre
        for _, centre, _ in page.circles
        for label in names
        if np.hypot(*(label.at - centre)) < 1
    }


def _boxed(page, layer, point, reach):
    """The texts of the box whose leader starts near a point."""
    boxes = [shape for shape in page.on(layer) if shape.is_closed]
    for start, tip in (shape.points for shape in page.on(layer) if not shape.is_closed):
        if np.hypot(*(start - point)) < reach:
            return page.inside(next(box for box in boxes if box.holds(tip, 1e-6)))
    return None


def node_tables(page):
    """The texts that hang on each node's leader."""
    return {name: _boxed(page, "node_labels", at, 4.4) for name, at in node_places(page).items()}


def pipe_labels(page):
    """For each pipe, by its nodes in the order that its arrow shows: the texts that are its own."""
    places, found = node_places(page), {}
    pipes = [shape.points for shape in page.on("pipes", "failed_checks") if not shape.is_closed]
    heads = [shape.points for shape in page.on("arrows", "failed_checks") if len(shape.points) == 3]
    for course in pipes:
        ends = [
            min(places, key=lambda name: np.hypot(*(places[name] - course[at]))) for at in (0, -1)
        ]
        one, other = course[len(course) // 2 - 1 :][:2]
        middle, along = (one + other) / 2, (other - one) / np.hypot(*(other - one))
        tip, *barbs = min(heads, key=lambda head: np.hypot(*(head.mean(axis=0) - middle)))
        beside = [
            label
            for label in page.labels
            if label.layer == "pipe_labels"
            and abs((label.at - middle) @ along) < np.hypot(*(other - one)) / 2 - 8
            and abs((label.at - middle) @ (along[1], -along[0])) < 4
        ]
        beside.sort(key=lambda label: -(label.at - middle) @ (label.corners[3] - label.corners[0]))
        way = 1 if (tip - np.mean(barbs, axis=0)) @ along > 0 else -1
        texts = _boxed(page, "pipe_labels", middle, 0.1) or [label.text for label in beside]
        found.setdefault(tuple(ends[::way]), []).append([text for text in texts if "→" not in text])
    return found


def bands(page):
    """Each profile's rows from the top: the words of its head, and its texts from left to right."""
    outlines = [s for s in page.on("band") if s.is_closed and np.ptp(s.points[:, 0]) > 61]
    found = []
    for outline in outlines:
        left, right = outline.points[:, 0].min(), outline.points[:, 0].max()
        rulings = [s.points for s in page.on("band") if outline.holds(s.points[0], 1e-6)]
        heights = {round(y, 3) for points in rulings for x, y in points if abs(x - right) < 1e-6}
        labels = [each for each in page.labels if outline.holds(each.at)]
        rows = []
        for top, bottom in itertools.pairwise(sorted(heights, reverse=True)):
            own = [each for each in labels if bottom < each.at[1] < top]
            head = " ".join(each.text for each in own if each.at[0] < left + 60)
            rows.append(
                (head, sorted((e for e in own if e.at[0] > left + 60), key=lambda e: e.at[0]))
            )
        found.append(rows)
    return found


def numbers(texts):
    """Every figure in some texts or labels."""
    words = (
        word for text in texts for word in getattr(text, "text", text).replace(";", " ").split()
    )
    figures = (word.lstrip("Ø").replace(",", ".") for word in words)
    return [float(f) for f in figures if f.lstrip("-")[:1].isdigit()]


def assert_shows(texts, values, decimals):
    """The texts hold just these values, each right to its last decimal."""
    shown = numbers(texts)
    assert len(shown) == len(values), (texts, values)
    assert (np.abs(np.subtract(shown, values)) <= 0.5001 * 10.0 ** -np.array(decimals)).all(), (
        shown,
        values,
    )
