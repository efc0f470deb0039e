"""SVG and PNG files, through matplotlib."""

import io
import itertools
import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import matplotlib.style
import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Transform

from xlhydro.drawing.geometry import (
    Blanking,
    Circle,
    DrawingSheet,
    Pen,
    Point,
    Shape,
    Text,
    paint_of,
)
from xlhydro.drawing.lettering import CAPITAL, FONT

USUAL_RESOLUTION = 150  # dots an inch

_INCH, _POINTS = 25.4, 72 / 25.4
_MOST_DOTS = 60e6
# Text stays text, and is never read as a formula. The rest makes a file the same each time.
_STYLE = {
    "font.family": "sans-serif",
    "font.sans-serif": [FONT, "Arial"],
    "text.parse_math": False,
    "text.hinting": "no_hinting",
    "svg.fonttype": "none",
    "svg.hashsalt": "xlhydro",
    "lines.scale_dashes": False,
    "path.snap": False,
}


def write_picture(sheets: Sequence[DrawingSheet], kind: str, dots: float | None = None) -> bytes:
    """One ``svg`` or ``png`` picture of all the sheets."""
    content, facts = io.BytesIO(), {"Date": None} if kind == "svg" else {}
    with _style():
        _figure(sheets).savefig(
            content, format=kind, dpi=dots or resolution(sheets), metadata=facts
        )
    return content.getvalue()


def resolution(sheets: Sequence[DrawingSheet]) -> int:
    """The dots an inch of a PNG. Many sheets get fewer, so that a viewer can still open it."""
    _, (width, height) = _corners(sheets)
    return min(USUAL_RESOLUTION, int(_INCH * math.sqrt(_MOST_DOTS / (width * height))))


@contextmanager
def _style() -> Iterator[None]:
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        # Draw has already warned of missing letters, in the user's language.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def _corners(sheets: Sequence[DrawingSheet]) -> tuple[list[Point], Point]:
    """Where each sheet lies in a picture, down one column and then the next; and the whole size."""
    width = max(sheet.paper.width for sheet in sheets)
    count = max(6, math.ceil(math.sqrt(2 * len(sheets))))
    columns = [sheets[first : first + count] for first in range(0, len(sheets), count)]
    depths = [list(itertools.accumulate(s.paper.height for s in column)) for column in columns]
    height = max(each[-1] for each in depths)
    corners = [(at * width, height - depth) for at, each in enumerate(depths) for depth in each]
    return corners, (len(columns) * width, height)


def _figure(sheets: Sequence[DrawingSheet]) -> Figure:
    corners, (width, height) = _corners(sheets)
    figure = Figure((width / _INCH, height / _INCH))
    for sheet, corner in zip(sheets, corners, strict=True):
        paper = Affine2D().translate(*corner).scale(1 / _INCH) + figure.dpi_scale_trans
        shapes = [item for item in sheet.items if not isinstance(item, Text)]
        for (pen, face), run in itertools.groupby(shapes, paint_of):
            figure.add_artist(_patch(list(run), pen, face, paper))
        for item in sheet.items:
            if isinstance(item, Text) and item.text:
                figure.text(
                    *item.at,
                    item.text,
                    size=item.height / CAPITAL * _POINTS,
                    color=f"#{item.pen.colour}",
                    horizontalalignment=item.align,
                    rotation=item.angle,
                    rotation_mode="anchor",
                    transform=paper,
                )
    return figure


def _patch(shapes: Sequence[Shape], pen: Pen, face: str | None, paper: Transform) -> PathPatch:
    return PathPatch(
        Path.make_compound_path(*map(_path, shapes)),
        facecolor=f"#{face}" if face else "none",
        edgecolor=f"#{pen.colour}",
        linewidth=pen.weight * _POINTS,
        linestyle=(0, [each * _POINTS for each in pen.dashes]) if pen.dashes else "solid",
        joinstyle="round",
        transform=paper,
    )


def _path(shape: Shape) -> Path:
    if isinstance(shape, Circle):
        unit = Path.unit_circle()
        return Path(np.asarray(unit.vertices) * shape.radius + shape.at, unit.codes)
    if isinstance(shape, Blanking) or shape.is_closed:
        return Path([*shape.points, shape.points[0]], closed=True)
    return Path(shape.points)
