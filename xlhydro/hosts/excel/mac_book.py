"""A workbook in Excel for Mac, through xlwings. Its methods are those of `WindowsBook`."""

import contextlib
import importlib
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from xlhydro.cells import Cell
from xlhydro.hosts.excel.values import (
    ERROR_NUMBERS,
    as_cell,
    as_typed,
    formula_places,
    print_area_in,
    print_area_text,
)
from xlhydro.hosts.excel.xlwings_import import xw
from xlhydro.sheets import styles
from xlhydro.sheets.edits import DropDown, Page, Value
from xlhydro.sheets.grid import LAST_COLUMN, Area, Pages
from xlhydro.sheets.print_set_up import PrintChange
from xlhydro.sheets.styles import Style


class _MacPages(Pages):
    def __init__(self, book: xw.Book) -> None:
        self._book = book

    def area(self, name: str) -> Area | None:
        return print_area_in(self._book.sheets[name].page_setup.print_area)


class MacBook:
    """What reading and writing need of Excel."""

    def __init__(self, book: xw.Book) -> None:
        self._book = book
        self.pages = _MacPages(book)

    def sheet_names(self) -> list[str]:
        """The worksheets, hidden ones too."""
        return [sheet.name for sheet in self._book.sheets]

    def used_area(self, name: str) -> Area:
        """The rectangle outside which a sheet holds nothing."""
        return _area_of(self._book.sheets[name].used_range)

    def values(self, name: str, area: Area) -> list[list[Cell]]:
        """The cells' values."""
        return [list(map(as_cell, row)) for row in read_values(self._range(name, area))]

    def formulas(self, name: str, area: Area) -> dict[tuple[int, int], str]:
        """The formulas by place."""
        cells = self._range(name, area)
        return formula_places(area, _as_rows(cells.formula, cells), cells.options(ndim=2).value)

    def is_merged(self, name: str, area: Area) -> bool | None:
        """Whether all the cells are merged or none is. For some of them it gives None."""
        is_merged = self._range(name, area).merge_cells
        return is_merged if isinstance(is_merged, bool) else None

    def merged_area(self, name: str, row: int, column: int) -> Area:
        """The merged range that a cell belongs to."""
        return _area_of(self._range(name, Area(row, column, row, column)).merge_area)

    def number_format(self, name: str, area: Area) -> str | None:
        """The cells' number format, or None if they differ."""
        code = self._range(name, area).number_format
        return code if isinstance(code, str) else None

    def obstacle(self, name: str) -> str | None:
        """The code of the message that says why a sheet cannot be written or added."""
        if name not in self.sheet_names():
            return "book_protected" if self._book.api.protect_structure.get() else None
        sheet = self._book.sheets[name].api
        if sheet.protect_contents.get():
            return "sheet_protected"
        return "sheet_filtered" if sheet.filter_mode.get() else None

    def tables(self, name: str) -> list[Area]:
        """The areas of a sheet's Excel tables."""
        return [_area_of(table.range) for table in self._book.sheets[name].tables]

    def resize_table(self, name: str, area: Area, wider: Area) -> None:
        """Give one of `tables` a new area."""
        for table in self._book.sheets[name].tables:
            if _area_of(table.range)[:2] == area[:2]:
                table.resize(self._range(name, wider))

    def visible_areas(self, name: str, area: Area) -> list[Area] | None:
        """Always None, because here a filter is an `obstacle`."""
        return None

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        """Switch off what Excel does after each write. Then restore it, and the sheet shown."""
        program, shown = self._book.app, self._book.sheets.active
        with program.properties(screen_updating=False, enable_events=False, calculation="manual"):
            try:
                yield
            finally:
                _activate(shown)

    def add_sheet(self, name: str) -> None:
        """Add a sheet after the last one that is visible."""
        sheets = self._book.sheets
        # xlwings activates the last sheet to add one after it, which Excel refuses if it is hidden.
        sheets.add(name, after=[each for each in sheets if each.visible][-1])

    def hide(self, name: str) -> None:
        """Hide a sheet."""
        self._book.sheets[name].visible = False

    def put(self, name: str, area: Area, values: list[list[Value]]) -> None:
        """Write a block."""
        self._range(name, area).value = [list(map(as_typed, row)) for row in values]

    def format(self, name: str, areas: list[Area], style: Style, *, are_cleared: bool) -> None:
        """Give cells a style."""
        for area in areas:
            cells = self._range(name, area)
            if style == styles.PLAIN:
                cells.clear_formats()
                continue
            font = cells.font
            font.bold, font.size, font.color = style.bold, style.size, f"#{style.colour}"
            cells.color = style.fill and f"#{style.fill}"
            # The word General is spelt differently in each language of Excel.
            if style.number_format != "General":
                cells.number_format = style.number_format
            cells.horizontal_alignment, cells.vertical_alignment = style.align, "center"
            cells.wrap_text = style.wrap
            if style.border:
                colour = f"#{styles.BORDER_COLOUR}"
                cells.borders.set(line_style="continuous", weight="thin", color=colour)

    def set_width(self, name: str, column: int, width: float) -> None:
        """Set a column's width, in digits."""
        self._range(name, Area(0, column, 0, column)).column_width = width

    def set_drop_down(self, name: str, drop_down: DropDown) -> None:
        """xlwings has no drop-down lists, so on a Mac the user types the answer."""

    def title_axes(self, name: str, titles: Mapping[str, str]) -> None:
        """Replace the titles of the axes of a sheet's charts."""
        # appscript exists only on a Mac.
        keywords = importlib.import_module("appscript").k
        for chart in self._book.sheets[name].charts:
            for kind in (keywords.category_axis, keywords.value_axis):
                axis = chart.api[1].get_axis(axis_type=kind, which_axis=keywords.primary_axis)
                text = axis.axis_title.axis_title_text
                if axis.has_title.get() and (wanted := titles.get(text.get())):
                    text.set(wanted)

    def fit_rows(self, name: str, areas: list[Area]) -> None:
        """Fit the rows of these cells to their text."""
        for area in areas:
            self._range(name, area._replace(right=LAST_COLUMN)).rows.autofit()

    def set_view(self, name: str, page: Page) -> None:
        """Hide a new sheet's grid. xlwings has no frozen panes of its own."""
        sheet = self._book.sheets[name]
        if sheet.visible:
            sheet.show_gridlines = False

    def change_pages(self, changes: Mapping[str, PrintChange]) -> None:
        """Set the print areas. xlwings has no other page set-up of its own."""
        for name, change in changes.items():
            if change.area:
                self._book.sheets[name].page_setup.print_area = print_area_text(change.area)

    def select(self, name: str, cell: str) -> None:
        """Show a cell, unless its sheet is hidden or Excel will not."""
        sheet = self._book.sheets[name]
        if sheet.visible and _activate(sheet):
            sheet.range(cell).select()

    def _range(self, name: str, area: Area) -> xw.Range:
        return self._book.sheets[name].range(str(area))


def read_values(cells: xw.Range) -> list[list[Any]]:
    """A range's values, with an error as its name."""
    # xlwings' own option for errors fails on a Mac on any range of several rows.
    values, texts = cells.options(ndim=2).value, _as_rows(cells.api.string_value.get(), cells)
    return [
        [text if text in ERROR_NUMBERS else value for value, text in zip(*rows, strict=True)]
        for rows in zip(values, texts, strict=True)
    ]


def _activate(sheet: xw.Sheet) -> bool:
    try:
        sheet.activate()
    # xlwings raises this plain class when another Excel is in front (its issue 2627).
    except Exception:
        return False
    return True


def _area_of(cells: xw.Range) -> Area:
    top, left, (height, width) = cells.row - 1, cells.column - 1, cells.shape
    return Area(top, left, top + height - 1, left + width - 1)


def _as_rows(content: Any, cells: xw.Range) -> list[list[Any]]:
    """Rows and columns, from what Excel gives as a single value or a flat list if it can."""
    rows: list[list[Any]] = np.array(content, dtype=object).reshape(cells.shape).tolist()
    return rows
