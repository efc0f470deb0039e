"""A PDF file, through ReportLab, which sets text many times faster than matplotlib does."""

import io
import itertools
import math
from collections.abc import Iterable, Sequence
from functools import cache

from reportlab import rl_config
from reportlab.lib.colors import HexColor
from reportlab.lib.units import mm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas
from reportlab.pdfgen.pdfgeom import bezierArc

from xlhydro.drawing.geometry import Blanking, Circle, DrawingSheet, Pen, Shape, Text, paint_of
from xlhydro.drawing.lettering import CAPITAL, FONT_FILE, width

_ROUND_JOIN = 1
# The share of a text's length that lies before its point.
_LEAD = {"left": 0.0, "center": 0.5, "right": 1.0}


def write_pdf(sheets: Sequence[DrawingSheet]) -> bytes:
    """A page for each sheet, at its paper's size. The same sheets give the same bytes."""
    content, was_encoded = io.BytesIO(), rl_config.useA85
    # ReportLab would turn the pages into ASCII, slowly.
    rl_config.useA85 = 0
    try:
        # The type stubs take the font's name for a number.
        canvas = Canvas(content, invariant=1, initialFontName=_font())  # type: ignore[arg-type]
        canvas.setCreator("xlhydro")
        canvas.setAuthor("")
        canvas.setSubject("")
        canvas.setTitle(sheets[0].title if len(sheets) == 1 else "")
        for sheet in sheets:
            _add_page(canvas, sheet)
        canvas.save()
    finally:
        rl_config.useA85 = was_encoded
    return content.getvalue()


@cache
def _font() -> str:
    font = TTFont("xlhydro", str(FONT_FILE))
    pdfmetrics.registerFont(font)
    return font.fontName


def _add_page(canvas: Canvas, sheet: DrawingSheet) -> None:
    canvas.setPageSize((sheet.paper.width * mm, sheet.paper.height * mm))
    canvas.scale(mm, mm)
    canvas.setLineJoin(_ROUND_JOIN)
    shapes = (item for item in sheet.items if not isinstance(item, Text))
    for (pen, face), run in itertools.groupby(shapes, paint_of):
        _add_shapes(canvas, list(run), pen, face)
    _add_texts(canvas, (item for item in sheet.items if isinstance(item, Text) and item.text))
    canvas.showPage()


def _add_shapes(canvas: Canvas, shapes: Sequence[Shape], pen: Pen, face: str | None) -> None:
    canvas.setStrokeColor(HexColor(f"#{pen.colour}"))
    canvas.setLineWidth(pen.weight)
    canvas.setDash(pen.dashes)
    if face:
        canvas.setFillColor(HexColor(f"#{face}"))
    # Stroke, fill, or both (ISO 32000-1, table 60).
    painting = "S" if not face else "B" if pen.weight else "f"
    canvas.addLiteral("\n".join([*map(_path, shapes), painting]))


def _path(shape: Shape) -> str:
    """A shape in PDF's operators. ReportLab's own paths take five times as long to format."""
    if isinstance(shape, Circle):
        (x, y), radius = shape.at, shape.radius
        arcs = bezierArc(x - radius, y - radius, x + radius, y + radius, 0, 360)
        curves = (" ".join(f"{each:.3f}" for each in arc[2:]) + " c" for arc in arcs)
        return f"{x + radius:.3f} {y:.3f} m {' '.join(curves)} h"
    first, *others = (f"{x:.3f} {y:.3f}" for x, y in shape.points)
    is_closed = isinstance(shape, Blanking) or shape.is_closed
    return " ".join([f"{first} m", *(f"{each} l" for each in others), "h" if is_closed else ""])


def _add_texts(canvas: Canvas, texts: Iterable[Text]) -> None:
    page = canvas.beginText()
    for (height, colour), run in itertools.groupby(texts, lambda t: (t.height, t.pen.colour)):
        page.setFont(_font(), height / CAPITAL)
        page.setFillColor(HexColor(f"#{colour}"))
        for text in run:
            cos, sin = math.cos(math.radians(text.angle)), math.sin(math.radians(text.angle))
            lead = _LEAD[text.align] * width(text.text, height)
            x, y = text.at[0] - lead * cos, text.at[1] - lead * sin
            page.setTextTransform(cos, sin, -sin, cos, x, y)
            page.textLine(text.text)
    canvas.drawText(page)
