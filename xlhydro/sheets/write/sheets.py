"""Placing generated sheets without overwriting any cell of the user's."""

import functools
from collections.abc import Callable, Mapping

from xlhydro.cells import Cell
from xlhydro.sheets import styles
from xlhydro.sheets.charts import ChartSheet, axis_titles
from xlhydro.sheets.edits import Formula, Value
from xlhydro.sheets.grid import Area, Sheet, address, free_sheet_name
from xlhydro.sheets.messages import Place
from xlhydro.sheets.paper import Paper
from xlhydro.sheets.print_set_up import PrintSetUp
from xlhydro.sheets.styles import Style
from xlhydro.sheets.us_units import UsLocale
from xlhydro.sheets.write.blocks import ChartedTable, ResultSheet
from xlhydro.sheets.write.heights import HEIGHTS, Heights, heights_layout, heights_of
from xlhydro.sheets.write.layout import LINE_HEIGHT, Layout, lay_out
from xlhydro.sheets.write.ledger import ChecksumRecord, Ledger, charted, checksum, row_checksum
from xlhydro.sheets.write.pending_edits import PendingEdits
from xlhydro.sheets.write.printing import leave_out_of_print, set_up_result_sheet
from xlhydro.sheets.write.stale_line import STALE_LINE, add_stale_line, stale_line_row

# In a sheet's record, this says that its charts' axes may be titled in US units.
_US_AXES = checksum("axes in US units")


class SheetWriter:
    """Writes result sheets. The next Solve finds each of them by its purpose.

    `idle_charts` gives the charts that a sheet has even while it has no table for them.
    """

    def __init__(
        self,
        pending: PendingEdits,
        old: Ledger,
        title_block: Mapping[str, str],
        idle_charts: Callable[[str], list[ChartSheet]],
    ) -> None:
        self._idle_charts = idle_charts
        self._pending, self._old, self._title_block = pending, old, title_block
        self._heights: list[Heights] = []
        names = pending.book.sheet_names
        self._old_sheets = {key: name for name, key in old.sheets if name in names}

    def put(self, sheet: ResultSheet) -> str:
        """Write a sheet under its name, or under a free name like it. Return the name used."""
        locale, has_charts = self._pending.locale, charted(sheet.purpose) in self._old_sheets
        heights = heights_of(sheet, locale) if has_charts and HEIGHTS in self._old_sheets else None
        if heights:
            self._heights.append(heights)

        def layout() -> Layout:
            datum = heights.remark(locale) if heights else None
            log, block = self._pending.log, self._title_block
            return lay_out(sheet, locale, block, log, has_charts=has_charts, datum=datum)

        key = charted(sheet.purpose) if has_charts else sheet.purpose
        had_us_axes = self._has_us_axes(key)
        name = self._write(key, sheet.name or locale.name("sheet", sheet.purpose), layout)
        # Excel takes a dozen calls to look at a chart, so a metric workbook is spared them.
        if has_charts and (had_us_axes or isinstance(locale, UsLocale)):
            charts = [block.charts for block in sheet.blocks if isinstance(block, ChartedTable)]
            self._title_axes(charts or self._idle_charts(sheet.purpose), name, key)
        return name

    def _has_us_axes(self, key: str) -> bool:
        name = self._old_sheets.get(key)
        return name is not None and _US_AXES in self._old.sheets[name, key].checksums

    def _title_axes(self, charts: list[ChartSheet], name: str, key: str) -> None:
        locale = self._pending.locale
        for each in charts:
            self._pending.edit(name).axis_titles |= axis_titles(each.axes, locale)
        if isinstance(locale, UsLocale) or not charts:
            self._pending.ledger.sheets[name, key].checksums.add(_US_AXES)

    def put_heights(self) -> None:
        """Write the hidden sheet that the charts of levels read. Call it after the last `put`."""
        if self._heights:
            locale = self._pending.locale
            layout = heights_layout(self._heights, locale)
            self._write(HEIGHTS, locale.name("sheet", HEIGHTS), lambda: layout)

    def has_charts(self, purpose: str) -> bool:
        """Whether the workbook has this sheet with a template's charts on it, not yet written."""
        return charted(purpose) in self._old_sheets

    def _write(self, key: str, name: str, lay_out: Callable[[], Layout]) -> str:
        """Write a sheet. If it has to move, `lay_out` is called again to include that warning."""
        layout = self._with_stale_line(lay_out())
        own = self._old_sheets.pop(key, None)
        if own is not None and (users_cell := self._clear_sheet(own, key, layout)):
            place, own = Place(own, address(*users_cell)), None
            self._pending.log.add("warning", "sheet_kept", place, sheet=self._free_name(name))
            layout = self._with_stale_line(lay_out())
        edit = self._pending.edit(own or self._free_name(name))
        rows, width, format_checksum = layout.rows, len(layout.widths), _format_checksum(layout)
        is_styled = False
        if own is not None:
            old = self._old.sheets[own, key]
            is_styled = format_checksum in old.checksums and not old.awaits_formats
            # Free the old checksums: they take as much memory as the new ones.
            old.checksums.clear()
        for row, values in enumerate(rows):
            edit.rows.setdefault(row, {}).update(enumerate(values + [None] * (width - len(values))))
        record = self._pending.ledger.sheets[edit.name, key] = _record(rows)
        record.checksums.add(format_checksum)
        # Formats are slow to set, and the user may have improved on them.
        is_in_place = edit.formats == [(Area(0, 0, len(rows) - 1, width - 1), styles.PLAIN)]
        if is_in_place and is_styled and self._pending.book.has_formats:
            edit.formats.clear()
        else:
            edit.formats += layout.formats
            edit.widths.update(layout.widths)
            edit.heights.update(layout.heights())
        edit.page = layout.page
        if key != HEIGHTS:
            on_a4 = PrintSetUp(Paper("A4", layout.page.landscape))
            set_up_result_sheet(self._pending, edit.name, layout.print_set_up, unrecorded=on_a4)
        return edit.name

    def void_rest(self, remark_for: Callable[[str], str], *, but: str) -> None:
        """Leave only a remark on each generated sheet that has not been written this time."""
        for key, name in list(self._old_sheets.items()):
            if key == but:
                continue
            remark = remark_for(key)
            self._pending.ledger.sheets[name, key] = _record([[remark]])
            purpose = key.removesuffix(charted(""))
            is_us = isinstance(self._pending.locale, UsLocale)
            if self._has_us_axes(key) or (is_us and purpose != key):
                self._title_axes(self._idle_charts(purpose), name, key)
            del self._old_sheets[key]
            self._clear_sheet(name, key, Layout(self._pending.locale))
            edit = self._pending.edit(name)
            leave_out_of_print(self._pending, name)
            if 0 in edit.rows.get(0, {}) or self._pending.book.sheet(name).cell(0, 0) is None:
                edit.put(0, 0, remark)
                edit.formats.append((Area(0, 0, 0, 0), styles.BAD))

    def _with_stale_line(self, layout: Layout) -> Layout:
        return add_stale_line(layout) if self._pending.ledger.shows_state else layout

    def _clear_sheet(self, name: str, key: str, layout: Layout) -> tuple[int, int] | None:
        """Clear Solve's cells, and return the first user's cell that `layout` would overwrite."""
        sheet, edit = self._pending.book.sheet(name), self._pending.edit(name)
        own = _own_cells(sheet, self._old.sheets[name, key])
        in_the_way = [
            (row, column)
            for row, cells in sheet.rows.items()
            for column in cells.keys() - own[row]
            if row < len(layout.rows) and column < max(1, len(layout.widths))
        ]
        if own := {row: columns for row, columns in own.items() if columns}:
            edit.rows.update({row: dict.fromkeys(columns) for row, columns in own.items()})
            edit.formats.append((Area(0, 0, max(own), max(map(max, own.values()))), styles.PLAIN))
        return min(in_the_way, default=None)

    def _free_name(self, wanted: str) -> str:
        return free_sheet_name(wanted, [*self._pending.book.sheet_names, *self._pending.edits])


def _record(rows: list[list[Value]]) -> ChecksumRecord:
    record, checksum_of = ChecksumRecord(), functools.cache(checksum)
    for values in rows:
        if isinstance(values[0] if values else None, Formula):
            record.checksums.add(STALE_LINE)
            continue
        if Formula in map(type, values):
            columns = [at for at, value in enumerate(values) if isinstance(value, Formula)]
            record.checksums.update(_formula_checksum(values[0], column) for column in columns)
            values = [value for value in values if not isinstance(value, Formula)]
        if checksums := [checksum_of(value) for value in values if value is not None]:
            record.checksums.update(checksums, [row_checksum(checksums)])
            record.count += len(checksums)
    return record


def _formula_checksum(label: Cell | Value, column: int) -> int:
    """What stands for a formula, whose value may change: the label of its row, and its column."""
    return row_checksum([checksum(label), column])


def _format_checksum(layout: Layout) -> int:
    """A checksum of the formats, widths, heights and page set-up."""
    numbers: dict[Style, int] = {}
    formats = [(*area, numbers.setdefault(style, len(numbers))) for area, style in layout.formats]
    # The rows behind a chart have one line. They are no reason to format a sheet anew.
    heights = [item for item in layout.heights().items() if (item[1] or 0) > LINE_HEIGHT]
    return checksum(repr((formats, numbers, layout.widths, heights, layout.page)))


def _own_cells(sheet: Sheet, written: ChecksumRecord) -> dict[int, list[int]]:
    """For each row, the columns that Solve wrote.

    An unchanged row is wholly Solve's. Other cells with a written value are Solve's until the
    recorded count is reached. A repeated row below the others comes last, as it may be a copy.
    """
    own: dict[int, list[int]] = {row: [] for row in sheet.rows}
    uncertain, repeated, seen, last = [], [], set(), 0
    formulas = {
        (row, column)
        for row, column in sheet.formulas
        if column and _formula_checksum(sheet.cell(row, 0), column) in written.checksums
    }
    with_users_formulas = {row for row, _ in sheet.formulas - formulas}
    checksum_of, plain = functools.cache(checksum), {}
    for row, cells in sorted(sheet.rows.items()):
        plain[row] = columns = sorted(at for at in cells if (row, at) not in formulas)
        whole = row_checksum([checksum_of(cells[column]) for column in columns])
        if whole not in written.checksums or row in with_users_formulas:
            uncertain += [(row, each) for each in columns if written.matches(sheet, row, each)]
        elif whole in seen:
            repeated.append(row)
        else:
            own[row], last = columns, row
            seen.add(whole)

    lacking = written.count - sum(map(len, own.values()))
    claims = [(row, plain[row]) for row in repeated if row < last]
    claims += [(row, [column]) for row, column in uncertain if row <= last]
    below = [(row, plain[row]) for row in repeated if row > last]
    claims += sorted(below + [(row, [column]) for row, column in uncertain if row > last])
    for row, columns in claims:
        if len(columns) <= lacking:
            own[row] += columns
            lacking -= len(columns)
    # The formulas of a row that the user has copied are the user's, as its label is.
    for row, column in formulas:
        if 0 in own[row]:
            own[row].append(column)
    if (line := stale_line_row(sheet, written)) is not None:
        own.setdefault(line, []).append(0)
    return own
