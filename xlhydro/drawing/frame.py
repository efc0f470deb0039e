"""The frame and the title block, after form 3 of DSTU B A.2.4-4 (GOST 21.101)."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace

from xlhydro.drawing import pens
from xlhydro.drawing.geometry import (
    Box,
    DrawingPaper,
    DrawingSheet,
    Item,
    Point,
    Text,
    moved,
    stroke,
)
from xlhydro.drawing.legend import Key, legend
from xlhydro.drawing.lettering import HEADING, LARGE, NORMAL, SMALL, force_into_box, plain
from xlhydro.locale import Locale

_BINDING, _MARGIN = 20.0, 5.0
_WIDTH, _HEIGHT, _ROW = 185.0, 55.0, 5.0
_REVISION_COLUMNS = {"change": 10, "count": 10, "sheet": 10, "paper": 10, "sign": 15, "date": 10}
_ARCHIVE_CELLS = {"original": 25, "signed": 35, "replaces": 25}
_TITLE_CELLS = {
    "designation": (Box(65, 45, 120, 10), HEADING),
    "project": (Box(65, 30, 120, 15), LARGE),
    "subject": (Box(65, 15, 70, 15), LARGE),
    "title": (Box(65, 0, 70, 15), 3.0),
    "stage": (Box(135, 15, 15, 10), LARGE),
    "number": (Box(150, 15, 15, 10), LARGE),
    "total": (Box(165, 15, 20, 10), LARGE),
    "firm": (Box(135, 0, 50, 15), LARGE),
}
_HEAVY = pens.FRAME._replace(weight=0.5)


def inside(paper: DrawingPaper) -> Box:
    """What the frame encloses."""
    return Box(_BINDING, _MARGIN, paper.width - _BINDING - _MARGIN, paper.height - 2 * _MARGIN)


def legend_and_room(
    paper: DrawingPaper, keys: Sequence[Key], notes: Sequence[str], locale: Locale
) -> tuple[list[Item], Box]:
    """The legend of a sheet, and the room that is left above it and the title block."""
    frame = inside(paper)
    corner = Box(frame.left + 3, frame.bottom + 1, frame.width - _WIDTH - 4, _HEIGHT - 1)
    items = legend(keys, notes, corner, locale)
    top = max((each.at[1] + each.height for each in items if isinstance(each, Text)), default=0)
    floor = max(top, frame.bottom + _HEIGHT) + 4
    return items, Box(frame.left + 4, floor, frame.width - 8, frame.top - 3 - floor)


def framed(
    sheets: Sequence[DrawingSheet], subject: str, block: Mapping[str, str], locale: Locale
) -> list[DrawingSheet]:
    """The sheets, numbered and framed. `block` has what the workbook gives for the title block."""
    finished = []
    for number, sheet in enumerate(sheets, start=1):
        frame = inside(sheet.paper)
        names = {**block, "subject": subject, "title": sheet.title}
        names |= {"number": str(number), "total": str(len(sheets))}
        stamp = _signatures(block, locale) + _titles(names, locale)
        size = locale.text("stamp", "format", name=sheet.paper.name)
        items = [
            *sheet.items,
            frame.outline(pens.FRAME),
            *moved(stamp, (frame.right - _WIDTH, frame.bottom)),
            *moved(_archive_cells(locale), (frame.left, frame.bottom), 90),
            Text((frame.right - 15, 1.6), size, SMALL, pens.STAMP, "right"),
        ]
        finished.append(replace(sheet, title=plain(sheet.title), items=list(map(_plain, items))))
    return finished


def _plain(item: Item) -> Item:
    if isinstance(item, Text) and (text := plain(item.text)) != item.text:
        return replace(item, text=text)
    return item


def _cell(text: str, box: Box, most: float = NORMAL) -> list[Item]:
    return [box.outline(_HEAVY), *force_into_box(text, box, pens.STAMP, most)]


def _signatures(block: Mapping[str, str], locale: Locale) -> list[Item]:
    """The left part of the title block: revisions above, signatures below."""
    items: list[Item] = [Box(0, 0, _WIDTH, _HEIGHT).outline(pens.FRAME)]
    items += [stroke(pens.RULING, (0, _ROW * row), (65, _ROW * row)) for row in range(1, 11)]
    lefts = itertools.accumulate(_REVISION_COLUMNS.values(), initial=0)
    for left, (key, width) in zip(lefts, _REVISION_COLUMNS.items(), strict=False):
        items += _cell(locale.text("stamp", key), Box(left, 30, width, _ROW), SMALL)
        foot: Point = (left, 30 if key in ("count", "paper") else 0)
        items.append(stroke(_HEAVY, foot, (left, _HEIGHT)))
    for bottom, role in ((25, "author"), (20, "checker")):
        for left, text in ((0, locale.text("stamp", role)), (20, block.get(role, ""))):
            items += force_into_box(
                text, Box(left, bottom, 20, _ROW), pens.STAMP, SMALL, is_left=True
            )
        if role == "author" or role in block:
            items += force_into_box(
                _month_and_year(block.get("date", "")), Box(54.5, bottom, 11, _ROW), pens.STAMP
            )
    return items


def _month_and_year(date: str) -> str:
    """The column holds a month and a year.

    >>> _month_and_year("23.12.2026"), _month_and_year("2026")
    ('12.26', '2026')
    """
    parts = date.split(".")
    return f"{parts[1]}.{parts[2][-2:]}" if len(parts) == 3 else date


def _titles(names: Mapping[str, str], locale: Locale) -> list[Item]:
    """The right part of the title block: the names and the sheet numbers."""
    items: list[Item] = []
    for key, (box, height) in _TITLE_CELLS.items():
        items += _cell(names.get(key, ""), box, height)
        if key in ("stage", "number", "total"):
            items += _cell(locale.text("stamp", key), Box(box.left, box.top, box.width, _ROW))
    return items


def _archive_cells(locale: Locale) -> list[Item]:
    """The archive's cells in the binding margin, before they are turned upright."""
    items: list[Item] = []
    lefts = itertools.accumulate(_ARCHIVE_CELLS.values(), initial=0)
    for left, (key, width) in zip(lefts, _ARCHIVE_CELLS.items(), strict=False):
        items += _cell(locale.text("stamp", key), Box(left, 7, width, _ROW), SMALL)
        items += _cell("", Box(left, 0, width, 7))
    return items
