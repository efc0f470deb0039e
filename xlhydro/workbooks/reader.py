"""Finding a table on its sheet and reading it, with a message for every faulty cell."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, TypeAlias

import numpy as np

from xlhydro.cells import Cell, is_blank
from xlhydro.errors import Fault
from xlhydro.hydraulics.arrays import Floats
from xlhydro.locale import DEFAULT_LANGUAGE, Locale, fold, identify, languages, spellings
from xlhydro.workbooks.grids import Book, Sheet, address
from xlhydro.workbooks.headers import Heading, misplaced_case, misspelt_column, read_heading
from xlhydro.workbooks.messages import NOWHERE, Log, Place
from xlhydro.workbooks.tables import UNITS, Column, Table

HEADER_SEARCH_ROWS = 100


class Mark(Enum):
    """What a cell holds in place of a value."""

    FAULTY = "already reported"
    CLEARED = "none: the case drops the row's own value"


# An input column's key, and the case that it belongs to or None.
_Slot: TypeAlias = tuple[str, str | None]


@dataclass
class TableData:
    """A table as it was found. `rows` are the sheet rows that hold its records."""

    table: Table
    sheet: Sheet
    header_row: int
    last_header_row: int
    positions: dict[_Slot, int] = field(default_factory=dict)
    headings: dict[_Slot, Heading] = field(default_factory=dict)
    rows: list[int] = field(default_factory=list)
    values: dict[_Slot, list[Any]] = field(default_factory=dict)

    def has(self, key: str) -> bool:
        """Whether the sheet has a column for this input, in any case."""
        return any(found == key for found, _ in self.positions)

    def column(self, key: str, case: str | None = None) -> list[Any]:
        """An input's values in a case, in its column's unit; a blank gives the default."""
        values = self.values.get((key, None)) or [None] * len(self.rows)
        for other in self.table.inputs:
            if case is not None and other.displaces == key and (other.key, case) in self.values:
                rivals = zip(values, self.values[other.key, case], strict=True)
                values = [own if rival in (None, Mark.CLEARED) else None for own, rival in rivals]
        if case is not None and (key, case) in self.values:
            pairs = zip(values, self.values[key, case], strict=True)
            values = [own if override is None else override for own, override in pairs]
        default = self.table.column(key).default
        return [default if value is None or value is Mark.CLEARED else value for value in values]

    def numbers(self, key: str, case: str | None = None) -> Floats:
        """A numeric input in SI, with NaN where there is no value."""
        typed = [each if isinstance(each, float) else np.nan for each in self.column(key, case)]
        return np.array(typed, dtype=np.float64) * UNITS[self.table.column(key).unit].in_si

    def place(self, key: str, index: int, case: str | None = None) -> Place:
        """The cell that gives a record's value; with no such column, the record's first cell."""
        overridden = (key, case) in self.values and self.values[key, case][index] is not None
        first = min(self.positions.values())
        column = self.positions.get((key, case if overridden else None), first)
        return Place(self.sheet.name, address(self.rows[index], column))

    def header_place(self, column: int | None = None) -> Place:
        """A cell of the header row, by default the first."""
        column = min(self.sheet.rows[self.header_row]) if column is None else column
        return Place(self.sheet.name, address(self.header_row, column))


def sheets_named(book: Book, key: str) -> list[str]:
    """The sheets whose name means `key`, in any language."""
    return [name for name in book.sheet_names if identify("sheet", (key,), name)]


def detect_language(book: Book, tables: Sequence[Table]) -> str:
    """The language that most of the sheet names and headings are in."""
    votes: Counter[str] = Counter()
    for table in tables:
        for name in sheets_named(book, table.key):
            votes[spellings("sheet", table.key)[fold(name)]] += 1
            for heading in _find_header(book.sheet(name), table)[1].values():
                votes[spellings("column", heading.column.term)[fold(heading.name)]] += 1
    commonest = max(votes, key=votes.__getitem__, default=DEFAULT_LANGUAGE)
    return commonest if commonest in languages() else DEFAULT_LANGUAGE


def read_table(
    book: Book,
    table: Table,
    log: Log,
    locale: Locale,
    *,
    cases: Sequence[str] = (),
    is_optional: bool = False,
) -> TableData | None:
    """Read a table, or give None if it cannot be found. `cases` may prefix its headings."""
    data = locate_table(book, table, log, locale, cases=cases, is_optional=is_optional)
    if data is not None:
        for slot, position in data.positions.items():
            data.values[slot] = _read_column(data, position, data.headings[slot], log, locale)
    return data


def locate_table(
    book: Book,
    table: Table,
    log: Log,
    locale: Locale,
    *,
    cases: Sequence[str] = (),
    is_optional: bool = False,
) -> TableData | None:
    """Find a table's sheet, columns and rows, without reading its values."""
    names = [name for name in sheets_named(book, table.key) if book.sheet(name).rows]
    if not names:
        if not is_optional:
            log.add("error", "missing_sheet", NOWHERE, sheet=table.key)
        return None
    if len(names) > 1:
        # A sheet may share a name with the table and hold something else.
        names = [name for name in names if _find_header(book.sheet(name), table)[1]] or names[:1]
    for name in names[1:]:
        log.add("error", "duplicate_sheet", Place(name, "A1"), other=names[0])

    sheet = book.sheet(names[0])
    header_row, headings = _find_header(sheet, table)
    # A heading such as "End nodes" may span two columns, with their own headings under it.
    lower = _headings_in(sheet, header_row + 1, table)
    is_split = any(position not in headings for position in lower) and not _is_complete(
        headings, table
    )
    headings |= lower if is_split else {}
    data = TableData(table, sheet, header_row, header_row + is_split)
    _assign_columns(data, headings, cases, log, locale)
    for column in table.inputs:
        if column.is_required and (column.key, None) not in data.positions:
            log.add("error", "missing_column", data.header_place(), column=column.header(locale))
    if not data.positions:
        return None
    data.rows = _record_rows(data, log)
    return data


def _find_header(sheet: Sheet, table: Table) -> tuple[int, dict[int, Heading]]:
    """The first row with every required heading, or else the one with the most headings."""
    best: tuple[int, dict[int, Heading]] = min(sheet.rows, default=0), {}
    for row in sorted(sheet.rows)[:HEADER_SEARCH_ROWS]:
        headings = _headings_in(sheet, row, table)
        if _is_complete(headings, table):
            return row, headings
        if len(headings) > len(best[1]):
            best = row, headings
    return best


def _headings_in(sheet: Sheet, row: int, table: Table) -> dict[int, Heading]:
    return {
        position: heading
        for position, cell in sorted(sheet.rows.get(row, {}).items())
        if isinstance(cell, str) and (heading := read_heading(cell, table.inputs))
    }


def _is_complete(headings: dict[int, Heading], table: Table) -> bool:
    clear = {each.column.key for each in headings.values() if not each.odd_suffix}
    required = {column.key for column in table.inputs if column.is_required}
    # One word could be a title, unless the table has no more.
    return required <= clear and len(clear) >= min(2, len(table.inputs))


def _assign_columns(
    data: TableData, headings: dict[int, Heading], cases: Sequence[str], log: Log, locale: Locale
) -> None:
    by_name = {case.casefold(): case for case in cases}
    # Clear headings go first, so that "Length (old)" beside "Length, m" is left to the user.
    for position, heading in sorted(headings.items(), key=lambda item: bool(item[1].odd_suffix)):
        place, column = data.header_place(position), heading.column
        case = heading.case and by_name.get(heading.case.casefold())
        slot = column.key, case
        if heading.case and (case is None or not column.by_case):
            if cases:
                code = "unknown_case" if case is None else "not_by_case"
                log.add("warning", code, place, case=heading.case, cases=list(cases))
        elif slot not in data.positions:
            data.positions[slot], data.headings[slot] = position, heading
            if heading.odd_suffix:
                expected = column.header(locale, case)
                log.add("error", "unknown_unit", place, value=heading.odd_suffix, column=expected)
        elif not heading.odd_suffix:
            other = data.header_place(data.positions[slot]).cell
            log.add("error", "duplicate_column", place, column=column.header(locale), other=other)

    for position, cell in data.sheet.rows[data.header_row].items():
        if not isinstance(cell, str) or position in data.positions.values():
            continue
        if override := misplaced_case(cell, data.table.inputs, cases):
            expected = override.column.header(locale, override.case)
            log.add(
                "warning",
                "misspelt_column",
                data.header_place(position),
                value=cell,
                column=expected,
            )
            continue
        if position in headings:
            continue
        meant = misspelt_column(cell, data.table.inputs)
        is_wanted = meant and (":" in cell or not data.has(meant.key))
        if meant and is_wanted and not read_heading(cell, data.table.results):
            place = data.header_place(position)
            log.add("warning", "misspelt_column", place, value=cell, column=meant.header(locale))


def _record_rows(data: TableData, log: Log) -> list[int]:
    """The rows under the header that hold any input, but for column numbers and totals."""
    positions = set(data.positions.values())
    rows = []
    for row in sorted(data.sheet.rows):
        cells = data.sheet.rows[row]
        if row <= data.last_header_row or all(map(is_blank, map(cells.get, positions))):
            continue
        first = next(column for column in sorted(cells) if not is_blank(cells[column]))
        is_total = _is_word(cells[first], "total")
        if is_total or (row == data.last_header_row + 1 and _numbers_columns(cells)):
            code = "totals_row" if is_total else "column_numbers_row"
            log.add("info", code, Place(data.sheet.name, address(row, first)))
        else:
            rows.append(row)
    return rows


def _numbers_columns(cells: dict[int, Cell]) -> bool:
    """Whether a row reads 1, 2, 3, 4 and so on, as under the header of a printed table."""
    counted = enumerate((cells[column] for column in sorted(cells)), start=1)
    return len(cells) > 3 and all(cell in (number, str(number)) for number, cell in counted)


def _read_column(
    data: TableData, position: int, heading: Heading, log: Log, locale: Locale
) -> list[Any]:
    # Most columns repeat a few texts, and reading text is the slow part.
    texts: dict[str, Any] = {}
    values = []
    for row in data.rows:
        cell = data.sheet.rows[row].get(position)
        try:
            if not isinstance(cell, str):
                values.append(_read_cell(cell, heading))
            else:
                if cell not in texts:
                    texts[cell] = _read_cell(cell, heading)
                values.append(texts[cell])
        except Fault as fault:
            values.append(Mark.FAULTY)
            place = Place(data.sheet.name, address(row, position))
            log.add(
                "error", fault.code, place, **fault.details, column=heading.column.header(locale)
            )
    return values


def _read_cell(cell: Cell, heading: Heading) -> Any:
    column: Column = heading.column
    if is_blank(cell):
        if column.is_required and heading.case is None:
            raise Fault("missing_value")
        return None
    if column.by_case and not column.is_required and _is_word(cell, "none"):
        return Mark.CLEARED
    return Mark.FAULTY if heading.odd_suffix else column.read(cell, heading.unit)


def _is_word(cell: Cell, word: str) -> bool:
    return isinstance(cell, str) and identify("word", (word,), cell) is not None
