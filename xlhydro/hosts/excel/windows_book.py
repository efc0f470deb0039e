"""A workbook in Excel for Windows, through COM.

Each use of a member is a call to another process. xlwings' own ranges make about a hundred calls
for a block, so this uses Excel's objects directly.
"""

import contextlib
from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cached_property, partial
from typing import Any

from xlhydro.cells import Cell
from xlhydro.hosts.excel.values import area_in, as_cell, as_typed, formula_places
from xlhydro.hosts.excel.windows_pages import WindowsPages
from xlhydro.hosts.excel.xlwings_import import xw
from xlhydro.sheets import styles
from xlhydro.sheets.edits import DropDown, Formula, Page, Value
from xlhydro.sheets.grid import Area
from xlhydro.sheets.print_set_up import PrintChange
from xlhydro.sheets.styles import Style

# Excel's constants.
_VISIBLE, _HIDDEN = -1, 0
_MANUAL, _NO_FILL, _CONTINUOUS = -4135, -4142, 1
_VISIBLE_CELLS = 12
_LIST, _STOP, _BETWEEN = 3, 1, 1
_ALIGNMENTS = {"general": 1, "left": -4131, "center": -4108, "right": -4152}

_US_ENGLISH, _PROPERTY_PUT = 1033, 4
_LONGEST_ADDRESS = 255
# Up to this many cells, reading the empty ones costs less than finding where they begin.
_FEW_CELLS = 100_000


class WindowsBook:
    """What reading and writing need of Excel. `refusal` is the error of a call that it refuses."""

    def __init__(self, book: xw.Book) -> None:
        # pywin32 exists only on Windows.
        from pywintypes import com_error  # type: ignore[import-untyped]

        self.refusal: type[Exception] = com_error
        self._book = book.api
        self._program = self._book.Application
        self._sheets = {sheet.Name: sheet for sheet in self._book.Worksheets}
        self.pages = WindowsPages(self._sheets, self.refusal)
        self._tables: dict[str, dict[Area, Any]] = {}
        self._known_ranges: dict[tuple[str, Area], Any] = {}
        self._member_ids: dict[str, int] = {}

    def sheet_names(self) -> list[str]:
        """The worksheets, hidden ones too."""
        return list(self._sheets)

    def used_area(self, name: str) -> Area:
        """The rectangle outside which a sheet holds nothing."""
        return _area_of(self._sheets[name].UsedRange)

    def values(self, name: str, area: Area) -> list[list[Cell]]:
        """The cells' values. Empty rows and columns at the end may be left out."""
        area = self._trimmed(name, area)
        cells = self._range(name, area)
        rows = _as_rows(cells.Value, area)
        # Value rounds cells in a currency format to four decimals. Value2 does not tell dates.
        if any(Decimal in map(type, row) for row in rows):
            rows = [
                [
                    exact if isinstance(value, Decimal) else value
                    for value, exact in zip(*pair, strict=True)
                ]
                for pair in zip(rows, _as_rows(cells.Value2, area), strict=True)
            ]
        return [[None if value is None else as_cell(value) for value in row] for row in rows]

    def formulas(self, name: str, area: Area) -> dict[tuple[int, int], str]:
        """The formulas by place. If every cell has one, their texts are left empty."""
        # It is None where only some of the cells are formulas.
        if (are_formulas := self._range(name, area).HasFormula) is not None:
            return dict.fromkeys(area.places(), "") if are_formulas else {}
        area = self._trimmed(name, area)
        cells = self._range(name, area)
        try:
            texts = _as_rows(cells.Formula, area)
        except self.refusal:
            # Excel refuses if a cell holds more than 8,221 characters (xlwings, issue 887).
            first, second = area.halves()
            return self.formulas(name, first) | self.formulas(name, second)
        return formula_places(area, texts, _as_rows(cells.Value2, area))

    def is_merged(self, name: str, area: Area) -> bool | None:
        """Whether all the cells are merged or none is. For some of them it gives None."""
        is_merged: bool | None = self._range(name, area).MergeCells
        return is_merged

    def merged_area(self, name: str, row: int, column: int) -> Area:
        """The merged range that a cell belongs to."""
        return _area_of(self._range(name, Area(row, column, row, column)).MergeArea)

    def number_format(self, name: str, area: Area) -> str | None:
        """The cells' number format, or None if they differ."""
        code: str | None = self._range(name, area).NumberFormat
        return code

    def obstacle(self, name: str) -> str | None:
        """The code of the message that says why a sheet cannot be written or added."""
        if name not in self._sheets:
            return "book_protected" if self._book.ProtectStructure else None
        return "sheet_protected" if self._sheets[name].ProtectContents else None

    def tables(self, name: str) -> list[Area]:
        """The areas of a sheet's Excel tables."""
        self._tables[name] = {_area_of(each.Range): each for each in self._sheets[name].ListObjects}
        return list(self._tables[name])

    def resize_table(self, name: str, area: Area, wider: Area) -> None:
        """Give one of `tables` a new area."""
        self._tables[name][area].Resize(self._range(name, wider))

    def visible_areas(self, name: str, area: Area) -> list[Area] | None:
        """The parts of an area that are shown, or None if no filter can be hiding rows."""
        # The sheet tells of a table's filter only while the active cell is in that table.
        if name not in self._sheets or not (
            self._tables.get(name) or self._sheets[name].FilterMode
        ):
            return None
        try:
            shown = self._range(name, area).SpecialCells(_VISIBLE_CELLS)
        except self.refusal:
            # Excel refuses if it finds no cell.
            return []
        return [_area_of(part) for part in shown.Areas]

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        """Switch off what Excel does after each write. Then restore it, and the sheet shown."""
        with contextlib.ExitStack() as restoring:
            settings = {"ScreenUpdating": False, "EnableEvents": False, "Calculation": _MANUAL}
            for setting, value in settings.items():
                restore = partial(setattr, self._program, setting, getattr(self._program, setting))
                restoring.callback(self._try_twice, restore)
                setattr(self._program, setting, value)
            restoring.callback(self._if_possible, self._book.ActiveSheet.Activate)
            yield

    def add_sheet(self, name: str) -> None:
        """Add a sheet after the last one that is visible."""
        sheets = self._book.Worksheets
        # A very hidden sheet gives 2.
        shown = (each for each in reversed(self._sheets.values()) if each.Visible == _VISIBLE)
        # With no count, Excel adds as many sheets as the user has selected.
        sheet = sheets.Add(None, next(shown), 1)
        try:
            sheet.Name = name
        except self.refusal:
            # No later command could know that a sheet with Excel's own name is ours.
            self._delete(sheet)
            raise
        self._sheets[name] = sheet

    def hide(self, name: str) -> None:
        """Hide a sheet."""
        self._sheets[name].Visible = _HIDDEN

    def put(self, name: str, area: Area, values: list[list[Value]]) -> None:
        """Write a block in one call."""
        cells, typed = self._range(name, area), [list(map(as_typed, row)) for row in values]
        if any(Formula in map(type, row) for row in values):
            self._set_in_english(cells, "Value", typed)
        else:
            cells.Value = typed

    def format(self, name: str, areas: list[Area], style: Style, *, are_cleared: bool) -> None:
        """Give cells a style. If they `are_cleared`, its plain parts need no calls."""
        # The first part of a range decides which inner borders are drawn, so parts must be alike.
        by_shape: dict[tuple[bool, bool], list[Area]] = {}
        for area in areas:
            by_shape.setdefault((area.top < area.bottom, area.left < area.right), []).append(area)
        groups = by_shape.values() if style.border else [areas]
        for cells in (cells for group in groups for cells in self._ranges(name, group)):
            if style == styles.PLAIN:
                cells.ClearFormats()
                continue
            font = cells.Font
            font.Size = style.size
            if style.bold or not are_cleared:
                font.Bold = style.bold
            if style.colour != styles.PLAIN.colour or not are_cleared:
                font.Color = _colour(style.colour)
            if style.fill:
                cells.Interior.Color = _colour(style.fill)
            elif not are_cleared:
                cells.Interior.ColorIndex = _NO_FILL
            # The word General is spelt differently in each language of Excel.
            if style.number_format != "General":
                self._set_in_english(cells, "NumberFormat", style.number_format)
            if style.align != styles.PLAIN.align or not are_cleared:
                cells.HorizontalAlignment = _ALIGNMENTS[style.align]
            cells.VerticalAlignment = _ALIGNMENTS["center"]
            if style.wrap or not are_cleared:
                cells.WrapText = style.wrap
            if style.border:
                borders = cells.Borders
                # A new line is thin.
                borders.LineStyle, borders.Color = _CONTINUOUS, _colour(styles.BORDER_COLOUR)

    def set_width(self, name: str, column: int, width: float) -> None:
        """Set a column's width, in digits."""
        self._range(name, Area(0, column, 0, column)).ColumnWidth = width

    def set_drop_down(self, name: str, drop_down: DropDown) -> None:
        """Give cells a list to choose from."""
        rule = self._range(name, drop_down.area).Validation
        rule.Delete()
        rule.Add(_LIST, _STOP, _BETWEEN, drop_down.source(self._separator or ","))
        rule.ShowError = False

    def title_axes(self, name: str, titles: Mapping[str, str]) -> None:
        """Replace the titles of the axes of a sheet's charts."""
        for frame in self._sheets[name].ChartObjects():
            for axis in frame.Chart.Axes():
                if axis.HasTitle and (wanted := titles.get(axis.AxisTitle.Text)):
                    axis.AxisTitle.Text = wanted

    def fit_rows(self, name: str, areas: list[Area]) -> None:
        """Fit the rows of these cells to their text."""
        for cells in self._ranges(name, areas):
            cells.EntireRow.AutoFit()

    def set_view(self, name: str, page: Page) -> None:
        """Hide a new sheet's grid, and freeze its header if it asks for that."""
        sheet = self._sheets[name]
        if sheet.Visible == _VISIBLE:
            self._if_possible(partial(self._set_view, sheet, page))

    def change_pages(self, changes: Mapping[str, PrintChange]) -> None:
        """Set up sheets for print. Excel refuses that when no printer is installed."""
        program = self._program
        # Otherwise Excel asks the printer about each setting, which may take seconds.
        restore = partial(setattr, program, "PrintCommunication", program.PrintCommunication)
        try:
            self._if_possible(partial(setattr, program, "PrintCommunication", False))
            for name, change in changes.items():
                if change.paper or change.titles or change.area:
                    self._if_possible(partial(self.pages.change, name, change))
        finally:
            self._if_possible(restore)
        for name, change in changes.items():
            self._if_possible(partial(self.pages.change_breaks, name, change))

    def select(self, name: str, cell: str) -> None:
        """Show a cell, unless its sheet is hidden or Excel will not."""
        sheet = self._sheets[name]
        if sheet.Visible == _VISIBLE:
            self._if_possible(partial(self._program.Goto, sheet.Range(cell)))

    def _set_view(self, sheet: Any, page: Page) -> None:
        # xlwings' own activate raises when another Excel is in front (its issue 2627).
        sheet.Activate()
        window = self._program.ActiveWindow
        window.DisplayGridlines = False
        if page.is_frozen and page.header_row is not None:
            window.SplitRow, window.FreezePanes = page.header_row + 1, True

    def _delete(self, sheet: Any) -> None:
        had_alerts = self._program.DisplayAlerts
        try:
            self._program.DisplayAlerts = False
            sheet.Delete()
        finally:
            self._program.DisplayAlerts = had_alerts

    def _try_twice(self, action: Callable[[], object]) -> None:
        """For what the next command would not do again."""
        try:
            action()
        except self.refusal:
            action()

    def _if_possible(self, action: Callable[[], object]) -> None:
        """For what must not fail a command."""
        with contextlib.suppress(self.refusal):
            self._try_twice(action)

    def _set_in_english(self, cells: Any, member: str, value: object) -> None:
        """Set a range's property as VBA does, with a decimal point and English names of functions.

        pywin32 names no locale in its calls, so Excel may take the regional one and misread 0.00 or
        IF(a,b,c). See Microsoft's article Q246501, and xlwings' issues 638 and 1925.
        """
        dispatch = cells._oleobj_
        if member not in self._member_ids:
            self._member_ids[member] = dispatch.GetIDsOfNames(member)
        dispatch.Invoke(self._member_ids[member], _US_ENGLISH, _PROPERTY_PUT, False, value)

    def _trimmed(self, name: str, area: Area) -> Area:
        """An area without its empty end. One stray format makes a million rows count as used."""
        if area.size <= _FEW_CELLS:
            return area
        functions = self._program.WorksheetFunction

        def is_empty(part: Area) -> bool:
            return not functions.CountA(self._range(name, part))

        rows, columns = range(area.top + 1, area.bottom + 1), range(area.left + 1, area.right + 1)
        down = bisect_left(rows, True, key=lambda row: is_empty(area._replace(top=row)))
        across = bisect_left(columns, True, key=lambda column: is_empty(area._replace(left=column)))
        return area._replace(bottom=area.top + down, right=area.left + across)

    def _range(self, name: str, area: Area) -> Any:
        # No command inserts or deletes cells, so a range stays where it is.
        if (name, area) not in self._known_ranges:
            self._known_ranges[name, area] = self._sheets[name].Range(str(area))
        return self._known_ranges[name, area]

    def _ranges(self, name: str, areas: list[Area]) -> Iterator[Any]:
        """The areas as a few ranges of many parts."""
        joined = ""
        for text in map(str, areas):
            if not joined:
                joined = text
            elif self._separator and len(joined) + 1 + len(text) <= _LONGEST_ADDRESS:
                joined += self._separator + text
            else:
                yield self._sheets[name].Range(joined)
                joined = text
        if joined:
            yield self._sheets[name].Range(joined)

    @cached_property
    def _separator(self) -> str | None:
        """What stands between the parts of an address. It may follow the regional settings."""
        for separator in ",;":
            with contextlib.suppress(self.refusal):
                next(iter(self._sheets.values())).Range(f"A1{separator}C3")
                return separator
        return None


def _area_of(cells: Any) -> Area:
    """A range's address takes one call. Whole rows or columns have none of this form."""
    if area := area_in(cells.Address):
        return area
    top, left = cells.Row - 1, cells.Column - 1
    return Area(top, left, top + cells.Rows.Count - 1, left + cells.Columns.Count - 1)


def _as_rows(content: Any, area: Area) -> Sequence[Sequence[Any]]:
    """Excel gives a single cell's content bare."""
    rows: Sequence[Sequence[Any]] = [[content]] if area.size == 1 else content
    return rows


def _colour(text: str) -> int:
    """Excel's number for RRGGBB."""
    return int.from_bytes(bytes.fromhex(text), "little")
