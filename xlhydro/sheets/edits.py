"""The changes that a host is asked to make."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from xlhydro.sheets.grid import Area
from xlhydro.sheets.print_set_up import PrintChange
from xlhydro.sheets.styles import PLAIN, Style


@dataclass(frozen=True)
class Formula:
    """A formula in the file format's syntax, without its "=", and the value it has now."""

    text: str
    value: float | str


# Text is always written as text, whatever it begins with. None empties a cell.
Value: TypeAlias = float | str | Formula | None
# A rectangle of cells, and its values by row.
CellBlock: TypeAlias = tuple[Area, list[list[Value]]]


@dataclass(frozen=True)
class Page:
    """What a sheet asks for. A host hides its grid, and may freeze the rows to `header_row`.

    The print set-up that follows from it comes as a `PrintChange`.
    """

    landscape: bool = True
    header_row: int | None = None
    is_frozen: bool = False


@dataclass(frozen=True)
class DropDown:
    """A list to choose from in some cells, in place of any that they have. Other text is accepted.

    `choices` are cells of the same sheet, or texts. Texts have no commas or semicolons, and no more
    than 255 characters in all.
    """

    area: Area
    choices: Area | Sequence[str]

    def source(self, separator: str = ",") -> str:
        """The choices as Excel takes them: a formula of a range, or the texts joined."""
        if not isinstance(self.choices, Area):
            return separator.join(self.choices)
        return f"={self.choices.absolute()}"


@dataclass
class SheetEdit:
    """Changes to one sheet, which is added if absent. If formats overlap, the later one wins.

    `axis_titles` maps the title of any axis of the sheet's charts to its new title. `tables` maps
    the area of an Excel table to its new area, which reaches further right.
    """

    name: str
    rows: dict[int, dict[int, Value]] = field(default_factory=dict)
    formats: list[tuple[Area, Style]] = field(default_factory=list)
    widths: dict[int, float] = field(default_factory=dict)
    heights: dict[int, float | None] = field(default_factory=dict)
    page: Page | None = None
    print_change: PrintChange | None = None
    is_hidden: bool = False
    drop_downs: list[DropDown] = field(default_factory=list)
    axis_titles: dict[str, str] = field(default_factory=dict)
    tables: dict[Area, Area] = field(default_factory=dict)

    def put(self, row: int, column: int, value: Value) -> None:
        """Set one cell."""
        self.rows.setdefault(row, {})[column] = value

    def format_rows(self, rows: list[int], column: int, style: Style) -> None:
        """Format some cells of one column."""
        self.formats += [(Area(top, column, bottom, column), style) for top, bottom in runs(rows)]

    def format_layers(self) -> list[tuple[Style, list[Area]]]:
        """The formats gathered by style, in an order that still lets the later one win."""
        areas = [area for area, _ in self.formats]
        bottom, right = (max((area[side] for area in areas), default=0) for side in (2, 3))
        depth = np.zeros((bottom + 1, right + 1), dtype=np.int32)
        layers: dict[tuple[int, Style], list[Area]] = {}
        for area, style in self.formats:
            covered = depth[area.top : area.bottom + 1, area.left : area.right + 1]
            if covered.size:
                covered[:] = layer = int(covered.max()) + 1
                layers.setdefault((layer, style), []).append(area)
        # Clearing a cell in Excel also takes off its neighbours' borders, so that goes first.
        order = sorted(layers, key=lambda key: (key[0], key[1] != PLAIN))
        return [(key[1], layers[key]) for key in order]

    def blocks(self) -> Iterator[CellBlock]:
        """The cells to set, grouped into rectangles that contain no other cells."""
        rows_by_span: dict[tuple[int, int], list[int]] = {}
        for row, cells in self.rows.items():
            for span in runs(list(cells)):
                rows_by_span.setdefault(span, []).append(row)
        for (left, right), rows in rows_by_span.items():
            for top, bottom in runs(rows):
                columns = range(left, right + 1)
                values = [list(map(self.rows[r].get, columns)) for r in range(top, bottom + 1)]
                yield Area(top, left, bottom, right), values


def runs(numbers: list[int]) -> list[tuple[int, int]]:
    """The first and last of each stretch of consecutive numbers, which must all differ.

    >>> runs([5, 1, 2, 3])
    [(1, 3), (5, 5)]
    """
    if numbers and max(numbers) - min(numbers) == len(numbers) - 1:
        return [(min(numbers), max(numbers))]
    found: list[tuple[int, int]] = []
    for number in sorted(numbers):
        if found and found[-1][1] == number - 1:
            found[-1] = found[-1][0], number
        else:
            found.append((number, number))
    return found
