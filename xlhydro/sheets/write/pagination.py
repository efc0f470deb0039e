"""Fitting a result sheet to pages: its paper, its long lines, its page breaks and its headers."""

import textwrap
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

from xlhydro.sheets.edits import Value
from xlhydro.sheets.paper import (
    LEAST_SCALE,
    PAGE_FILL,
    Paper,
    choose_paper,
    column_points,
    fewest_pages,
    greatest_scale,
    letters_in,
)
from xlhydro.sheets.styles import Style

LINE_HEIGHT = 15  # points

# A line is wrapped before it would shrink the page's print below this scale.
_SCALE_FOR_LINES = 0.85
_TITLE_HEIGHT = 19  # points
# A table starts on a new page if fewer of its rows would fit under its heading.
_FEWEST_ROWS = 4
# Each break costs calls to Excel, and a sheet of more pages is hardly printed.
_MOST_BREAKS = 40


@dataclass(frozen=True)
class TableRows:
    """Where a table stands. Its heading, if it has one, is in the row `start`.

    A table that `is_whole` takes no further header between its rows, as formulas read them.
    """

    start: int
    header: int
    end: int
    title_columns: int
    is_whole: bool = False


@dataclass
class Pagination:
    """How a sheet goes onto pages. Rows are counted as they were before any was inserted.

    Attributes
    ----------
    wrapped : the parts of each line that is too long, by row.
    breaks : the rows that start a page.
    headers : the row of the header to insert above some of these rows.
    does_run_on : the last table goes on over the end of a page.
    """

    paper: Paper
    wrapped: dict[int, list[str]] = field(default_factory=dict)
    breaks: list[int] = field(default_factory=list)
    headers: dict[int, int] = field(default_factory=dict)
    does_run_on: bool = False

    def inserted_rows(self) -> list[int]:
        """For each row to be inserted, in order, the old row that it follows."""
        lines = (row for row, parts in self.wrapped.items() for _ in parts[1:])
        return sorted([*lines, *(row - 1 for row in self.headers)])


@dataclass(frozen=True)
class SheetShape:
    """What pagination must know of a sheet.

    Attributes
    ----------
    widths : those of the columns [digits].
    heights : that of each row [points], or None if it has one line.
    lines : the text and the style of each line that stands outside the tables, by row.
    chart_width, pinned_rows : how far the charts reach [points], and the rows that they pin.
    """

    widths: Sequence[float]
    heights: dict[int, float | None]
    lines: dict[int, tuple[str, Style]]
    tables: Sequence[TableRows]
    chart_width: float = 0
    pinned_rows: int = 0


def paginate(shape: SheetShape, *, is_landscape: bool) -> Pagination:
    """Choose the paper for the tables and charts, and fit the rest to it."""
    columns = list(map(column_points, shape.widths))
    pinned = (line for row, line in shape.lines.items() if row < shape.pinned_rows)
    widest = max(shape.chart_width, *map(_line_width, pinned), 0.0)
    if widest > sum(columns):
        columns.append(widest - sum(columns))
    repeated = max((table.title_columns for table in shape.tables), default=0)
    paper = choose_paper(columns, is_landscape=is_landscape, repeated=repeated)
    if shape.pinned_rows:
        height = sum(each or LINE_HEIGHT for each in shape.heights.values())
        paper = _paper_for_chart(paper, sum(columns), height)
    pages = Pagination(paper)

    scale = greatest_scale(columns, pages.paper, repeated)
    room = pages.paper.width / min(scale, _SCALE_FOR_LINES)
    for row, (text, style) in shape.lines.items():
        if row >= shape.pinned_rows and _line_width((text, style)) > room:
            letters = int(letters_in(room, _font_size(style)))
            pages.wrapped[row] = textwrap.wrap(text, letters, break_on_hyphens=False)
    if fewest_pages(_height(pages, shape, 0, len(shape.heights)), pages.paper) == 1:
        pages.paper = pages.paper._replace(pages_tall=1)
    else:
        _break_pages(pages, shape, PAGE_FILL * pages.paper.height / scale)
    return pages


def moved_row(row: int, inserted: Sequence[int]) -> int:
    """Where a row stands once the others have been `inserted`."""
    return row + bisect_left(inserted, row)


def reflowed(rows: Sequence[list[Value]], pages: Pagination) -> list[list[Value]]:
    """The rows with the lines wrapped and the headers inserted."""
    new: list[list[Value]] = []
    for row, values in enumerate(rows):
        if row in pages.headers:
            new.append(list(rows[pages.headers[row]]))
        new += [[part] for part in pages.wrapped[row]] if row in pages.wrapped else [values]
    return new


def _paper_for_chart(usual: Paper, width: float, height: float) -> Paper:
    """A chart's datum and key stand over its table, so one page for both is worth larger paper."""
    for paper in (usual, Paper("A4", is_landscape=False), Paper("A3")):
        if LEAST_SCALE * width <= paper.width and fewest_pages(height, paper) == 1:
            return paper
    return usual


def _font_size(style: Style) -> float:
    return style.size * (1.05 if style.bold else 1)


def _line_width(line: tuple[str, Style]) -> float:
    return len(line[0]) / letters_in(1, _font_size(line[1]))


def _height(pages: Pagination, shape: SheetShape, first: int, end: int) -> float:
    rows = range(first, end)
    extra = sum(len(parts) - 1 for row, parts in pages.wrapped.items() if row in rows)
    return LINE_HEIGHT * extra + sum(shape.heights[row] or LINE_HEIGHT for row in rows)


def _break_pages(pages: Pagination, shape: SheetShape, page_height: float) -> None:
    """Keep each heading with its table, and head every page.

    A sheet can repeat only one row in print, which is the header of its last table. Any earlier
    table gets a copy of its header at each break.
    """
    height = partial(_height, pages, shape)
    used, done = float(_TITLE_HEIGHT - LINE_HEIGHT), 0
    for table in shape.tables:
        used, done = used + height(done, table.start), table.end
        needed = height(table.start, table.end)
        opening = height(table.start, min(table.end, table.header + 1 + _FEWEST_ROWS))
        is_last = table is shape.tables[-1]
        # A short table is kept in one piece, unless that would leave half a page empty.
        is_kept_whole = needed <= page_height and used > page_height / 2
        is_under_title = table is shape.tables[0] and not shape.pinned_rows
        may_move = not is_under_title and len(pages.breaks) < _MOST_BREAKS
        if may_move and used + (needed if is_kept_whole else opening) > page_height:
            pages.breaks.append(table.start)
            used = 0.0
        if used + needed <= page_height:
            used += needed
        elif is_last or table.is_whole or needed > (_MOST_BREAKS - len(pages.breaks)) * page_height:
            pages.does_run_on = is_last
            # The program breaks these pages. The next table starts on a new one.
            used = page_height
        else:
            used += height(table.start, table.header + 1)
            for row in range(table.header + 1, table.end):
                row_height = shape.heights.get(row) or LINE_HEIGHT
                if used + row_height > page_height and row > table.header + 1:
                    pages.breaks.append(row)
                    pages.headers[row] = table.header
                    used = height(table.header, table.header + 1)
                used += row_height
