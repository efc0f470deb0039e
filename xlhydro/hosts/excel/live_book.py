"""Running a command on a workbook that is open in Excel."""

import contextlib
import ctypes
import sys
from collections import UserList
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import Any, TypeAlias, cast

import numpy as np

from xlhydro.hosts.excel.mac_book import MacBook
from xlhydro.hosts.excel.windows_book import WindowsBook
from xlhydro.hosts.excel.xlwings_import import xw
from xlhydro.hosts.live import Response, press
from xlhydro.sheets.edits import SheetEdit, runs
from xlhydro.sheets.grid import Area, Book, Sheet
from xlhydro.sheets.styles import PLAIN, Style, shows_per_cent
from xlhydro.sheets.write.cuts import Cuts
from xlhydro.sheets.write.write_plan import SheetWrite, plan_writes
from xlhydro.workbooks.registry import COMMANDS
from xlhydro.workbooks.runner import book_locale

_OpenBook: TypeAlias = WindowsBook | MacBook

_ESCAPE = 0x1B
# The key is down, or was pressed since Windows was last asked.
_KEY_PRESSED = 0x8001


def run_on_open_book(command: str, workbook: xw.Book) -> None:
    """Run a command, write its results, select the first faulty cell and show the outcome."""
    program, excel = workbook.app, _open(workbook)
    book = _as_book(excel)
    with _progress(program) if COMMANDS[command].is_long else contextlib.nullcontext() as progress:
        response = press(command, book, excel.obstacle, progress)
    if response.edits:
        cuts = {
            edit.name: _filter_cuts(excel, edit) for edit in response.edits if not edit.is_hidden
        }
        writes = plan_writes(book, response.edits, book_locale(book), cuts)
        with excel.paused():
            for write in writes[:-1]:
                _write_sheet(excel, write)
            # The ledger is last, since it records the set-up for print as done.
            filled = (write.edit for write in writes if not write.is_blank)
            if changes := {edit.name: edit.print_change for edit in filled if edit.print_change}:
                excel.change_pages(changes)
            _write_sheet(excel, writes[-1])
    name, cell = response.focus
    if name and cell:
        excel.select(name, cell)
    show_outcome(program, response)


def as_book(workbook: xw.Book) -> Book:
    """An open workbook, whose sheets are read when they are needed."""
    return _as_book(_open(workbook))


def show_outcome(program: xw.App, response: Response) -> None:
    """Show what a button came to."""
    mode = "info" if response.severity == "info" else "critical"
    program.alert("\n\n".join([response.headline, *response.lines]), "xlhydro", mode=mode)


def _open(workbook: xw.Book) -> _OpenBook:
    return MacBook(workbook) if sys.platform == "darwin" else WindowsBook(workbook)


def _as_book(excel: _OpenBook) -> Book:
    book = Book(excel.sheet_names(), partial(_read_sheet, excel))
    book.pages, book.is_locked = excel.pages, lambda name: bool(excel.obstacle(name))
    return book


@contextlib.contextmanager
def _progress(program: xw.App) -> Iterator[Callable[[float], bool]]:
    """A function that shows the share done in the status bar, and says to go on until Esc."""

    def show(share: float) -> bool:
        program.status_bar = f"xlhydro: {share:.0%}"
        return not _was_escape_pressed()

    # A press from before the command does not count.
    _was_escape_pressed()
    try:
        yield show
    finally:
        program.status_bar = False


def _was_escape_pressed() -> bool:
    """Only Windows tells us of that key."""
    windows = getattr(ctypes, "windll", None)
    return bool(windows and windows.user32.GetAsyncKeyState(_ESCAPE) & _KEY_PRESSED)


def _read_sheet(excel: _OpenBook, name: str) -> Sheet:
    used = excel.used_area(name)
    formulas = excel.formulas(name, used)
    sheet = Sheet(name, formulas=set(formulas))
    sheet.formula_texts = {
        (row, column): text
        for (row, column), text in formulas.items()
        if text and (row - 1, column) not in formulas
    }
    for row, values in enumerate(excel.values(name, used), start=used.top):
        for column, value in enumerate(values, start=used.left):
            if value is not None or (row, column) in sheet.formulas:
                sheet.rows.setdefault(row, {})[column] = value
    sheet.merged = _LazyAreas(partial(_find_merged, excel, name, used))
    sheet.tables = cast(list[Area], _LazyAreas(partial(excel.tables, name)))
    sheet.percent_cells = _PercentCells(excel, sheet, used.bottom)
    return sheet


class _PercentCells(set[tuple[int, int]]):
    """A set that answers only `in`, by asking Excel. The formats of few columns ever matter."""

    def __init__(self, excel: _OpenBook, sheet: Sheet, last_row: int) -> None:
        self._excel, self._sheet, self._last_row = excel, sheet, last_row
        self._known: dict[tuple[int, int], bool] = {}

    def __bool__(self) -> bool:
        return True

    def __contains__(self, place: Any) -> bool:
        row, column = place
        if not isinstance(self._sheet.cell(row, column), float):
            return False
        if place not in self._known:
            # Excel gives a range's format only if all its cells share it.
            area = Area(row, column, self._last_row, column)
            while (code := self._excel.number_format(self._sheet.name, area)) is None:
                if area.size == 1:
                    return False
                area = area.halves()[0]
            self._known |= dict.fromkeys(area.places(), shows_per_cent(code))
        return self._known[place]


class _LazyAreas(UserList[Area]):
    """A list that is filled when first used. These areas matter only on the sheets of inputs."""

    def __init__(self, find: Callable[[], list[Area]]) -> None:
        self._find = find

    @cached_property
    def data(self) -> list[Area]:  # type: ignore[override]
        return self._find()


def _find_merged(excel: _OpenBook, name: str, used: Area) -> list[Area]:
    """Excel only tells whether all, some or none of a range is merged, so the range is halved."""
    found: list[Area] = []
    waiting = [used]
    while waiting:
        area = waiting.pop()
        if any(each.overlap(area) == area for each in found):
            continue
        is_merged = excel.is_merged(name, area)
        if is_merged is False:
            continue
        is_corner_known = any(each.holds(area.top, area.left) for each in found)
        if (is_merged or area.size == 1) and not is_corner_known:
            found.append(excel.merged_area(name, area.top, area.left))
        if area.size > 1:
            waiting += reversed(area.halves())
    return sorted(area for area in found if area.size > 1)


def _filter_cuts(excel: _OpenBook, edit: SheetEdit) -> Cuts:
    """Where an edit must be cut. On a filtered sheet, a write skips the hidden part of a range."""
    corners = [area[2:] for area, _ in edit.formats]
    corners += [(row, max(cells, default=0)) for row, cells in edit.rows.items()]
    # Of a single cell, Excel would search the whole sheet.
    bottom, right = map(max, zip((1, 1), *corners, strict=True)) if corners else (1, 1)
    return Cuts.around(excel.visible_areas(edit.name, Area(0, 0, bottom, right)))


def _format_layers(edit: SheetEdit) -> Iterator[tuple[Style, list[Area], bool]]:
    """Each style with its cells, and whether an earlier layer has just cleared their formats."""
    corners = [area[2:] for area, _ in edit.formats]
    is_cleared = np.zeros(np.max(corners or [(0, 0)], axis=0) + 1, dtype=bool)
    for style, areas in edit.format_layers():
        parts = [is_cleared[a.top : a.bottom + 1, a.left : a.right + 1] for a in areas]
        yield style, areas, all(part.all() for part in parts)
        for part in parts:
            part[:] = style == PLAIN


def _write_sheet(excel: _OpenBook, write: SheetWrite) -> None:
    """The values follow all else that they can, since they tell the next command what is done."""
    edit, name = write.edit, write.edit.name
    if name not in excel.sheet_names():
        excel.add_sheet(name)
    if write.is_blank and edit.is_hidden:
        excel.hide(name)
    if edit.page and write.is_blank:
        excel.set_view(name, edit.page)
    # Once a new sheet has values, the next command would take its set-up for the user's own.
    if edit.print_change and write.is_blank:
        excel.change_pages({name: edit.print_change})
    for style, areas, are_cleared in _format_layers(edit):
        parts = [part for area in areas for part in write.cuts.parts(area)]
        excel.format(name, parts, style, are_cleared=are_cleared)
    for column, width in edit.widths.items():
        excel.set_width(name, column, width)
    for drop_down in edit.drop_downs:
        excel.set_drop_down(name, drop_down)
    if edit.axis_titles:
        excel.title_axes(name, edit.axis_titles)
    for area, values in write.blocks:
        excel.put(name, area, values)
    for area, wider in edit.tables.items():
        excel.resize_table(name, area, wider)
    # Fitting a hidden row would show it.
    fitted = list(filter(write.cuts.shows_row, edit.heights))
    excel.fit_rows(name, [Area(top, 0, bottom, 0) for top, bottom in runs(fitted)])
