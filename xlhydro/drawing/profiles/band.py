"""The table under a profile, after the form of GOST 21.704 (DSTU B A.2.4-31)."""

import itertools
from collections.abc import Sequence

from xlhydro.drawing import pens
from xlhydro.drawing.geometry import Box, Item, Text, stroke
from xlhydro.drawing.lettering import NORMAL, SMALL, fitted, squeezed, widest, width
from xlhydro.drawing.profiles.model import Profile, Row

HEAD_WIDTH = 60.0
# From the heads to the first ordinate, and from the last one to the band's end.
LEAD = 8.0

_HEIGHTS = {"each": 7.0, "tall": 10.0, "runs": 7.0, "names": 7.0, "slopes": 10.0}
_LEVEL_ROW, _SHARED_HEAD = 6.0, 30.0
_PEN = pens.BAND_LABEL


def least_widths(profile: Profile) -> list[float]:
    """The paper that each stretch needs for its figures to clear the diagonal of its slope."""
    slopes = next(row.cells for row in profile.rows if row.kind == "slopes")
    return [1.55 * (widest(cell[:2], SMALL) + 1) for cell in slopes]


class Band:
    """The band of a profile whose ordinates stand at `columns`. Its lower left is the origin.

    A text that is too long for its cell is given a number in `footnotes`, which several bands
    may share; `cited` has those of this one.
    """

    def __init__(self, profile: Profile, columns: Sequence[float], footnotes: dict[str, int]):
        self._columns, self._footnotes = columns, footnotes
        self._pitch = min(right - left for left, right in itertools.pairwise(columns))
        self.width, self.height = columns[-1] + LEAD, 0.0
        self.items: list[Item] = []
        self.cited: set[str] = set()

        self._names = [station.name for station in profile.stations]

        for _, group in itertools.groupby(reversed(profile.rows), lambda row: row.title[0]):
            rows, bottom = list(group), self.height
            is_shared = len(rows[0].title) > 1 and rows[0].kind != "slopes"
            for row in rows:
                least = 9 / len(rows) if is_shared else 0
                self._add_row(row, _SHARED_HEAD * is_shared, least)
            if is_shared:
                head = Box(0, bottom, _SHARED_HEAD, self.height - bottom)
                self._write(rows[0].title[0], head, is_head=True)
                self.items.append(head.outline(pens.BAND_RULING))
        self.items += [
            Box(0, 0, self.width, self.height).outline(pens.BAND),
            stroke(pens.BAND, (HEAD_WIDTH, 0), (HEAD_WIDTH, self.height)),
        ]

    def _add_names(self, head: Box) -> None:
        columns = self._columns
        mirrored = [columns[0] - 2 * LEAD, *columns, columns[-1] + 2 * LEAD]
        for at, name in enumerate(self._names):
            before, x, after = mirrored[at : at + 3]
            room = min(x - before, after - x)
            self._write(name, Box(x - room / 2, head.bottom, room, head.height))

    def _add_row(self, row: Row, left: float, least: float) -> None:
        figures = [text for cell in row.cells for text in cell]
        has_room = widest(figures) + 2 < min(self._pitch, 2 * LEAD)
        is_level = row.kind == "heads" and has_room and not _has_steps(row)
        height = _HEIGHTS.get(row.kind) or (
            _LEVEL_ROW if is_level else max(widest(figures) + 2, 10)
        )
        height = max(height, least)
        head = Box(left, self.height, HEAD_WIDTH - left, height)
        self.items.append(stroke(pens.BAND_RULING, (left, head.bottom), (self.width, head.bottom)))
        self.height += height
        if row.kind == "slopes":
            self._add_slope((*row.title, "-"), head)
        else:
            self._write(row.title[-1], head, is_head=True)
        if row.kind in ("levels", "heads"):
            self._add_figures(row, head, is_level=is_level)
        elif row.kind == "names":
            self._add_names(head)
        else:
            self._add_cells(row, head)

    def _add_cells(self, row: Row, head: Box) -> None:
        groups = itertools.groupby(
            enumerate(row.cells), lambda each: each[1] if row.kind == "runs" else each
        )
        edges = [self._columns[0]]
        for _, members in groups:
            *_, (last, cell) = members
            edges.append(self._columns[last + 1])
            box = Box(edges[-2], head.bottom, edges[-1] - edges[-2], head.height)
            if row.kind == "slopes":
                self._add_slope(cell, box)
            else:
                self._write(cell[0], box)
        self.items += [stroke(pens.BAND_RULING, (x, head.bottom), (x, head.top)) for x in edges]

    def _add_figures(self, row: Row, head: Box, *, is_level: bool) -> None:
        """What arrives stands left of the ordinate, and what leaves, if it differs, right of it."""
        arriving = ["", *(cell[1] for cell in row.cells)]
        leaving = [*(cell[0] for cell in row.cells), ""]
        middle = head.centre[1]
        for x, before, after in zip(self._columns, arriving, leaving, strict=True):
            texts = [text for text in dict.fromkeys((before, after)) if text]
            if is_level:
                self.items += [
                    Text((x, middle - NORMAL / 2), t, NORMAL, _PEN, "center") for t in texts
                ]
                continue
            self.items.append(stroke(pens.BAND_RULING, (x, head.bottom), (x, head.top)))
            for text, shift in zip(texts, (-1.0, 1.0 + NORMAL), strict=False):
                self.items.append(Text((x + shift, middle), text, NORMAL, _PEN, "center", 90))

    def _add_slope(self, cell: tuple[str, ...], box: Box) -> None:
        """The diagonal runs as the pipe does, with the slope over it and the length under it."""
        slope, length, way = cell
        left, right = {"-": (box.top, box.bottom), "+": (box.bottom, box.top)}.get(
            way, (box.centre[1],) * 2
        )
        self.items += [stroke(pens.BAND_RULING, (box.left, left), (box.right, right))] * bool(slope)
        height = NORMAL if max(width(slope), width(length)) < 0.55 * box.width - 1 else SMALL
        for text, y, is_right in (
            (slope, box.top - 1 - height, way != "+"),
            (length, box.bottom + 1, way == "+"),
        ):
            x = box.right - 1 if is_right else box.left + 1
            if text:
                self.items.append(Text((x, y), text, height, _PEN, "right" if is_right else "left"))

    def _write(self, text: str, box: Box, *, is_head: bool = False) -> None:
        items = fitted(text, box, _PEN, is_left=is_head)
        if items is None:
            number = self._footnotes.setdefault(text, len(self._footnotes) + 1)
            self.cited.add(text)
            items = squeezed(f"*{number}", box, _PEN, is_left=is_head)
        self.items += items


def _has_steps(row: Row) -> bool:
    """Whether some ordinate has two figures."""
    pairs = itertools.pairwise(row.cells)
    return any(len({before[1], after[0]} - {""}) > 1 for before, after in pairs)
