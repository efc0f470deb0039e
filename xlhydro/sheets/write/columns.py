"""Placing result columns beside a table without overwriting any cell of the user's."""

import itertools
import re
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from xlhydro.locale import identify
from xlhydro.sheets import styles
from xlhydro.sheets.charts import axis_titles
from xlhydro.sheets.edits import Value
from xlhydro.sheets.grid import LAST_COLUMN, Sheet, address
from xlhydro.sheets.messages import Place
from xlhydro.sheets.read.headings import read_heading, read_unit, split_unit
from xlhydro.sheets.read.table import TableData
from xlhydro.sheets.results import PASSED, failed_rows
from xlhydro.sheets.schema import Column, Values
from xlhydro.sheets.us_units import in_unit, shown_column
from xlhydro.sheets.write.blocks import BesideInputs
from xlhydro.sheets.write.layout import LINE_HEIGHT, text_height
from xlhydro.sheets.write.ledger import ChecksumRecord, Ledger, checksum
from xlhydro.sheets.write.old_columns import (
    HAS_MARKS,
    OWN_UNIT,
    OldColumn,
    find_columns,
    heading_mark,
    lone_mark,
    position_mark,
)
from xlhydro.sheets.write.pending_edits import PendingEdits

# This suffix marks a column that was added because the user's own column has the same heading.
_DUPLICATE_SUFFIX = re.compile(r" \(xlhydro( \d+)?\)$")
_MOST_TYPED_CELLS_NAMED = 10
# The letters that the usual column Check holds in one line.
_LONGEST_SHORT_CHECK = 19


def names_result(heading: str, column: Column) -> bool:
    """Whether a heading in the ledger is that of this result."""
    return read_heading(_DUPLICATE_SUFFIX.sub("", heading), [column]) is not None


def heading_unit(heading: str, column: Column) -> str | None:
    """The unit that a heading gives a result: "" if it gives none, and None if it does not suit."""
    heading = _DUPLICATE_SUFFIX.sub("", heading)
    if named := read_heading(heading, [column]):
        if not named.odd_suffix:
            return named.unit or ""
        stated = named.odd_suffix
    elif not (stated := split_unit(heading)[1]):
        return ""
    unit = read_unit(stated)
    return unit if unit in column.suitable_units else None


@dataclass(frozen=True)
class _Target:
    """Where a result is written, and the `column` in the unit that its heading states.

    `name` is the key of its record. It is the heading, unless the user has chosen other words.
    """

    column: Column
    position: int
    heading: str
    name: str
    was_added: bool = False
    has_own_unit: bool = False
    has_new_unit: bool = False


class ColumnWriter:
    """Writes result columns. It begins by clearing those of the last Solve."""

    def __init__(self, pending: PendingEdits, old: Ledger) -> None:
        self._pending, self._is_ledger_lost = pending, old.is_lost
        self._old_columns: dict[tuple[str, int], OldColumn] = {}
        self._given_up: set[tuple[str, int]] = set()
        for name in dict.fromkeys(name for name, _ in old.columns):
            records = {key[1]: record for key, record in old.columns.items() if key[0] == name}
            for position, found in find_columns(pending.book.sheet(name), records).items():
                self._clear_column(pending.book.sheet(name), position, found)
        for record in old.columns.values():
            record.checksums.clear()

    def put(self, beside: BesideInputs) -> None:
        """Write each result into its old column, an empty column with its heading, or a new one."""
        data, table = beside.data, beside.table
        found: dict[str, _Target] = {}
        for result in table.columns:
            taken = {target.position for target in found.values()}
            if target := self._usable_column(data, result, table.values[result.key], taken):
                found[result.key] = target
        released = self._release_columns(data.sheet, kept={t.position for t in found.values()})
        free = itertools.chain(released, _free_columns(data))
        written = {}
        for result in table.columns:
            if result.key in found:
                target = found[result.key]
            elif result.key in beside.optional:
                continue
            elif (position := next(free, None)) is not None:
                target = self._add_heading(data, result, position)
            else:
                name = result.header(self._pending.locale)
                self._pending.log.add("warning", "no_room", data.header_place(), column=name)
                continue
            written[target] = self._fill(data, target, table.values[result.key])
            if _DUPLICATE_SUFFIX.search(target.heading):
                kept = set(self._positions(data, result)) - {target.position, *released}
                self._report_kept(data, sorted(kept), target.heading)
        self._record(data, written)
        # A template may have a chart of these results above them.
        if self._pending.ledger.shows_state and any(target.has_new_unit for target in written):
            titles = axis_titles(table.columns, self._pending.locale)
            self._pending.edit(data.sheet.name).axis_titles |= titles
        self._extend_table(data, [target.position for target in written])

    def _clear_column(self, sheet: Sheet, position: int, old: OldColumn) -> None:
        self._old_columns[sheet.name, position] = old
        # After a failure, the next Solve must still know the column.
        marks = set()
        if old.was_added:
            marks.add(checksum(old.heading))
        if old.has_own_unit:
            marks.add(OWN_UNIT)
        if (heading := sheet.cell(old.header_row, position)) != old.heading:
            marks |= {heading_mark(heading), OWN_UNIT}
        if marks or len(old.rows) < len(sheet.below(old.header_row, position)):
            self._pending.ledger.columns[sheet.name, old.heading] = ChecksumRecord(marks)
        edit = self._pending.edit(sheet.name)
        for row in old.rows:
            edit.put(row, position, None)
        if identify("column", ("check",), _DUPLICATE_SUFFIX.sub("", old.heading)):
            passed = self._pending.locale.name("check", PASSED)
            failed = [row for row in old.rows if sheet.cell(row, position) != passed]
            edit.format_rows(failed, position, styles.RESULT)
            edit.heights |= {
                row: None for row in failed if _is_long_check(sheet.cell(row, position))
            }

    def _positions(self, data: TableData, result: Column) -> list[int]:
        """The columns whose heading names this result."""
        return [
            position
            for position, cell in sorted(data.sheet.rows[data.header_row].items())
            if isinstance(cell, str)
            and position not in data.positions.values()
            and _is_heading_of(cell, result)
        ]

    def _usable_column(
        self, data: TableData, result: Column, values: Values, taken: Collection[int]
    ) -> _Target | None:
        """The first column that is headed as this result or held it, and is not the user's own."""
        sheet, top = data.sheet, data.header_row
        renamed = [
            position
            for (name, position), old in self._old_columns.items()
            if name == sheet.name
            and _is_heading_of(old.heading, result)
            and position not in data.positions.values()
            and not read_heading(str(sheet.cell(top, position)), data.table.results)
        ]
        targets = (
            self._target(data, result, position)
            for position in dict.fromkeys([*self._positions(data, result), *renamed])
            if position not in taken and not _is_covered(data, position)
        )
        partly_typed = []
        for target in filter(None, targets):
            if self._is_ledger_lost:
                self._claim_if_equal(data, target, values)
            typed = self._typed_rows(data, target.position)
            if not typed:
                return target
            was_ours = (sheet.name, target.position) in self._old_columns
            if was_ours and len(typed) < len(data.rows) and self._differ(data, target, values):
                partly_typed.append(target)
        # The user's formulas read this column, so the results stay in it.
        return next(iter(partly_typed), None)

    def _target(self, data: TableData, result: Column, position: int) -> _Target | None:
        """The result in a column that exists, unless the heading states a unit that cannot suit."""
        locale, cell = self._pending.locale, data.sheet.cell(data.header_row, position)
        old, shown = (
            self._old_columns.get((data.sheet.name, position)),
            shown_column(result, locale),
        )
        if cell is None:
            heading = shown.header(locale)
            return _Target(shown, position, heading, heading, was_added=True, has_new_unit=True)
        heading, unit = str(cell), heading_unit(str(cell), result)
        is_retyped = old is not None and (old.is_retyped or heading != old.heading)
        if unit == "" and result.shows_unit and result.unit:
            # A column that the user has added may be meant for any unit.
            unit = shown.unit if old else None
        if unit is None or (unit not in ("", result.unit) and result.keeps_unit):
            return None

        was_added = bool(old and old.was_added)
        is_templates = self._pending.ledger.shows_state and unit == result.unit
        is_users = is_retyped or bool(old and old.has_own_unit) or not (was_added or is_templates)
        suffix = "".join(found[0] for found in _DUPLICATE_SUFFIX.finditer(heading))
        if unit not in ("", shown.unit) and not is_users:
            heading = shown.header(locale) + suffix
            return _Target(shown, position, heading, heading, was_added=True, has_new_unit=True)

        column = in_unit(result, unit) if unit else shown
        before = old and (heading_unit(old.heading, result) or column.unit)
        return _Target(
            column,
            position,
            heading,
            heading if _is_heading_of(heading, result) else column.header(locale),
            was_added=was_added,
            has_own_unit=column.unit != shown.unit,
            has_new_unit=before not in (None, column.unit),
        )

    def _typed_rows(self, data: TableData, position: int) -> list[int]:
        """The records whose cell in a column is the user's."""
        old = self._old_columns.get((data.sheet.name, position))
        own = old.rows if old else ()
        return [row for row in data.rows if position in data.sheet.rows[row] and row not in own]

    def _differ(self, data: TableData, target: _Target, values: Values) -> bool:
        """Whether the next Solve could tell the user's cells in a column from the new results."""
        column, position = target.column, target.position
        shown = column.show_all(column.from_si(values), self._pending.locale)
        record = ChecksumRecord(set(map(checksum, set(shown))))
        typed = self._typed_rows(data, position)
        return not any(record.matches(data.sheet, row, position) for row in typed)

    def _claim_if_equal(self, data: TableData, target: _Target, values: Values) -> None:
        """With no ledger, a column is Solve's if it holds exactly what Solve would write."""
        sheet, column, position = data.sheet, target.column, target.position
        shown = column.show_all(column.from_si(values), self._pending.locale)
        if all(
            (row, position) not in sheet.formulas
            and checksum(sheet.cell(row, position)) == checksum(value)
            for row, value in zip(data.rows, shown, strict=True)
        ):
            old = OldColumn(target.name, data.header_row, frozenset(data.rows), was_added=False)
            self._old_columns[sheet.name, position] = old

    def _report_kept(self, data: TableData, positions: list[int], heading: str) -> None:
        log = self._pending.log
        for position in positions:
            place = data.header_place(position)
            # Formulas may still read a column that held results.
            if self._is_ledger_lost or (data.sheet.name, position) in self._given_up:
                log.add("warning", "column_kept", place, column=heading)
            else:
                log.add("info", "column_kept", place, column=heading)

    def _release_columns(self, sheet: Sheet, kept: set[int]) -> list[int]:
        """Give up the old columns that are not used again; list those that are now empty."""
        released = []
        for (name, position), old in sorted(self._old_columns.items()):
            if name != sheet.name:
                continue
            self._pending.ledger.columns.pop((name, old.heading), None)
            if position in kept:
                continue
            del self._old_columns[name, position]
            self._given_up.add((name, position))
            is_empty = old.rows == set(sheet.below(old.header_row, position))
            is_in_table = any(area.left <= position <= area.right for area in sheet.tables)
            if old.was_added and is_empty and not is_in_table:
                edit = self._pending.edit(name)
                edit.put(old.header_row, position, None)
                edit.format_rows([old.header_row, *old.rows], position, styles.PLAIN)
                released.append(position)
            elif old.is_retyped:
                place = Place(name, address(old.header_row, position))
                self._pending.log.add("warning", "result_emptied", place, column=old.heading)
        return released

    def _add_heading(self, data: TableData, result: Column, position: int) -> _Target:
        edit, top = self._pending.edit(data.sheet.name), data.header_row
        headings = {**data.sheet.rows[top], **edit.rows.get(top, {})}
        column = shown_column(result, self._pending.locale)
        name = column.header(self._pending.locale)
        suffixed = (f"{name} (xlhydro{f' {n}' if n > 1 else ''})" for n in itertools.count(1))
        has_duplicate = name in headings.values() or any(
            headings[duplicate] is not None for duplicate in self._positions(data, result)
        )
        heading = next(s for s in suffixed if s not in headings.values()) if has_duplicate else name
        edit.put(top, position, heading)
        edit.format_rows([top], position, styles.RESULT_HEADER)
        edit.format_rows(data.rows, position, column.style(styles.RESULT))
        edit.widths[position] = result.width
        return _Target(column, position, heading, heading, was_added=True)

    def _fill(self, data: TableData, target: _Target, in_si: Values) -> dict[int, Value]:
        """Write a column around the user's cells. Return what was written, by row."""
        column, position = target.column, target.position
        edit, values = self._pending.edit(data.sheet.name), column.from_si(in_si)
        if target.has_new_unit and target.heading != data.sheet.cell(data.header_row, position):
            edit.put(data.header_row, position, target.heading)
        shown = dict(zip(data.rows, column.show_all(values, self._pending.locale), strict=True))
        if (data.sheet.name, position) in self._old_columns:
            typed = {row: shown.pop(row) for row in self._typed_rows(data, position)}
            self._report_typed(data.sheet, position, typed)
        for row, value in shown.items():
            edit.put(row, position, value)
        # A cell that held a result keeps the format that the user may have given it.
        style = column.style(styles.RESULT)
        is_check, passed = column.term == "check", self._pending.locale.name("check", PASSED)
        fresh = [
            row
            for row in shown
            if position not in (cells := data.sheet.rows[row])
            or target.has_new_unit
            or not self._pending.book.has_formats
            or (is_check and cells[position] != passed)
        ]
        edit.format_rows(fresh, position, style)
        failures = [data.rows[at] for at in failed_rows(column, values) if data.rows[at] in shown]
        edit.format_rows(failures, position, styles.failed(style))
        for row in failures:
            if _is_long_check(text := str(shown[row])):
                edit.heights[row] = max(text_height(text, column.width - 2), 2 * LINE_HEIGHT)
        return {row: value for row, value in shown.items() if value is not None}

    def _report_typed(self, sheet: Sheet, position: int, results: dict[int, Value]) -> None:
        """Warn of the user's cells that stand in place of other `results`."""
        differing = (
            (row, result)
            for row, result in results.items()
            if checksum(sheet.cell(row, position)) != checksum(result)
        )
        for row, result in itertools.islice(differing, _MOST_TYPED_CELLS_NAMED):
            place = Place(sheet.name, address(row, position))
            value = "–" if result is None else result
            self._pending.log.add("warning", "result_typed_over", place, value=value)

    def _record(self, data: TableData, written: dict[_Target, dict[int, Value]]) -> None:
        results_in_row = Counter(itertools.chain(*written.values()))
        lone_rows = [row for row, count in results_in_row.items() if count == 1]
        for target, cells in written.items():
            checksums = {HAS_MARKS, position_mark(target.position)}
            checksums.update(map(checksum, set(cells.values())))
            if len(lone_rows) < len(cells):
                checksums.update(lone_mark(cells[row]) for row in lone_rows if row in cells)
            if target.was_added:
                checksums.add(checksum(target.heading))
            if target.name != target.heading:
                checksums.add(heading_mark(target.heading))
            if target.has_own_unit:
                checksums.add(OWN_UNIT)
            record = ChecksumRecord(checksums, len(cells))
            self._pending.ledger.columns[data.sheet.name, target.name] = record

    def _extend_table(self, data: TableData, positions: list[int]) -> None:
        """Take the results into the Excel table of the inputs, so that they sort with it."""
        first = min(data.positions.values())
        area = next(
            (each for each in data.sheet.tables if each.holds(data.header_row, first)), None
        )
        if area is None or area.top != data.header_row:
            return
        others = [each for each in data.sheet.tables if each != area]
        wider = area
        while wider.right + 1 in positions:
            candidate = wider._replace(right=wider.right + 1)
            if any(candidate.overlap(each) for each in [*others, *data.sheet.merged]):
                break
            wider = candidate
        if wider != area:
            self._pending.edit(data.sheet.name).tables[area] = wider
        if outside := [at for at in positions if not wider.left <= at <= wider.right]:
            self._pending.log.add("warning", "results_outside_table", data.header_place(outside[0]))


def _is_heading_of(text: str, result: Column) -> bool:
    heading = read_heading(_DUPLICATE_SUFFIX.sub("", text), [result])
    return heading is not None and heading.case == result.owner


def _is_covered(data: TableData, position: int) -> bool:
    """Whether a column has records under a merged cell, where a result would not show."""
    return any(
        area.left <= position <= area.right
        and bisect_left(data.rows, area.top + (area.left == position))
        < bisect_right(data.rows, area.bottom)
        for area in data.sheet.merged
    )


def _free_columns(data: TableData) -> Iterator[int]:
    """The free columns that adjoin an Excel table, those right of all used ones, then the gaps."""
    sheet, written = data.sheet, [data.header_row, *data.rows]
    used = {at for row, cells in sheet.rows.items() if row >= data.header_row for at in cells}
    for area in sheet.merged:
        if bisect_left(written, area.top) < bisect_right(written, area.bottom):
            used.update(range(area.left, area.right + 1))
    for area in sheet.tables:
        if area.holds(data.header_row, min(data.positions.values())):
            for position in range(area.right + 1, max(used)):
                if position in used:
                    break
                used.add(position)
                yield position
    yield from range(max(used) + 1, LAST_COLUMN + 1)
    yield from (at for at in range(min(used), max(used)) if at not in used)


def _is_long_check(text: object) -> bool:
    """Whether failed checks need a higher row. Calc would print them over the next rows."""
    return ";" in str(text) or len(str(text)) > _LONGEST_SHORT_CHECK
