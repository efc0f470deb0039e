"""A table on sheets of A3, under a head of 32 mm as in form 1 of GOST 21.110-2013."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from xlhydro.drawing import pens
from xlhydro.drawing.frame import inside, legend_and_room
from xlhydro.drawing.geometry import Box, DrawingSheet, Item, Text, moved, stroke
from xlhydro.drawing.lettering import (
    LARGE,
    NORMAL,
    SMALL,
    fit_in_box,
    force_into_box,
    stacked,
    widest,
    width,
    wrap,
)
from xlhydro.drawing.scales import A3
from xlhydro.locale import Locale

_HEAD_HEIGHT, _LINE_HEIGHT = 32.0, 4.0
_PADDING, _WIDEST_FREE_COLUMN, _MOST_LINES = 3.0, 42.0, 12


class TableRow(NamedTuple):
    """The texts of a row. A heading is underlined, and the last cell of a failed row is red."""

    cells: Sequence[str]
    is_heading: bool = False
    is_failed: bool = False


@dataclass(frozen=True)
class DrawnTable:
    """A table with its `notes`. With no `widths` [mm], its columns share the frame by their texts.

    The columns at the positions `left_aligned` are not centred.
    """

    title: str
    headings: Sequence[str]
    rows: Sequence[TableRow]
    notes: Sequence[str] = ()
    widths: Sequence[float] | None = None
    left_aligned: Sequence[int] = ()
    row_height: float = 6.0


def table_sheets(table: DrawnTable, locale: Locale) -> list[DrawingSheet]:
    """As many sheets as the rows need. Each repeats the head and the notes."""
    frame, (notes, room) = inside(A3), legend_and_room(A3, (), table.notes, locale)
    widths = table.widths or _shared_widths(table, frame.width)
    edges = list(itertools.accumulate(widths, initial=frame.left))
    top = frame.top - _HEAD_HEIGHT
    head: list[Item] = [stroke(pens.TABLE, (frame.left, top), (frame.right, top))]
    for text, left, across in zip(table.headings, edges, widths, strict=False):
        head += _heading(text, Box(left, top, across, _HEAD_HEIGHT))

    sheets = []
    for page in _pages(table, widths, top - room.bottom):
        items, y = [*notes, *head], top
        for row, height in page:
            y -= height
            items.append(stroke(pens.TABLE_RULING, (frame.left, y), (frame.right, y)))
            for at, (left, across) in enumerate(zip(edges, widths, strict=False)):
                items += _cell(row, at, Box(left, y, across, height), at in table.left_aligned)
        items += [stroke(pens.TABLE, (x, frame.top), (x, y)) for x in edges[1:-1]]
        sheets.append(DrawingSheet(table.title, A3, items))
    return sheets


def _shared_widths(table: DrawnTable, whole: float) -> list[float]:
    columns = zip(*(row.cells for row in table.rows), strict=True)
    needed = [min(max(widest(texts), 9), _WIDEST_FREE_COLUMN) + _PADDING for texts in columns]
    return [each * whole / sum(needed) for each in needed]


def _heading(text: str, box: Box) -> list[Item]:
    """A heading that is too wide for its column stands upright."""
    items = fit_in_box(text, box, pens.TABLE_LABEL)
    if items is not None and all(item.height >= NORMAL for item in items if isinstance(item, Text)):
        return items
    turned = Box(1 - box.height / 2, -box.width / 2, box.height - 2, box.width)
    return moved(force_into_box(text, turned, pens.TABLE_LABEL), box.centre, 90)


def _lines(text: str, across: float) -> tuple[list[str], float]:
    """The lines of a cell and their height. Smaller letters spare a word from being split."""
    room = across - _PADDING + 1e-6
    height = NORMAL if widest(text.split()) <= room else SMALL
    lines = wrap(text, room, height)
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES - 1 :] = ["…"]
    return lines, height


def _pages(
    table: DrawnTable, widths: Sequence[float], room: float
) -> list[list[tuple[TableRow, float]]]:
    """The rows of each sheet, with their heights. A heading stays with the row under it."""
    pages: list[list[tuple[TableRow, float]]] = [[]]
    for row in table.rows:
        count = max(len(_lines(*cell)[0]) for cell in zip(row.cells, widths, strict=True))
        height = max(table.row_height, count * _LINE_HEIGHT + 2)
        if sum(each for _, each in pages[-1]) + height > room:
            pages.append([pages[-1].pop()] if pages[-1][-1][0].is_heading else [])
        pages[-1].append((row, height))
    return pages


def _cell(row: TableRow, at: int, box: Box, is_left: bool) -> list[Item]:
    if not (text := row.cells[at]):
        return []
    if row.is_heading:
        (x, y), half = box.centre, width(text, LARGE) / 2
        underline = stroke(pens.TABLE_RULING, (x - half, y - 2.9), (x + half, y - 2.9))
        return [*stacked([text], box, LARGE, pens.TABLE_LABEL, is_left=False), underline]
    is_red = row.is_failed and at == len(row.cells) - 1
    lines, height = _lines(text, box.width)
    return stacked(lines, box, height, pens.FAILED if is_red else pens.TABLE_LABEL, is_left)
