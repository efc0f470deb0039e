"""Telling a table's records from what else people put under its header.

Each row that has something in an input column is either a record or named in a message.
"""

import math
import re
from collections.abc import Sequence

from xlhydro.cells import Cell, as_number, holds_number, is_blank
from xlhydro.errors import Fault
from xlhydro.locale import is_word
from xlhydro.workbooks.grids import Sheet, address
from xlhydro.workbooks.messages import Log, Place, Severity
from xlhydro.workbooks.tables import Column, Table

_SENTENCE = 5  # words
_FIRST_WORD = re.compile(r"\s*([^\s:.,]*)")
_COLUMN_NUMBER = re.compile(r"[-(\[]?(\d{1,2})(\.0)?[.)\]]?")


def record_rows(
    sheet: Sheet, table: Table, header_rows: Sequence[int], columns: dict[int, Column], log: Log
) -> list[int]:
    """The rows that hold records. `columns` are the inputs by their position."""
    sorter = _Sorter(sheet, table, header_rows, columns)
    for row in sorted(sheet.rows):
        cells = sheet.rows[row]
        if row <= header_rows[-1] or all(map(is_blank, map(cells.get, columns))):
            continue
        if reason := sorter.reason_to_skip(row):
            first = min(at for at in cells if not is_blank(cells[at]))
            log.add(*reason, Place(sheet.name, address(row, first)))
        else:
            sorter.records.append(row)
    return sorter.records


class _Sorter:
    """Judges each row in turn, from the top."""

    def __init__(
        self, sheet: Sheet, table: Table, header_rows: Sequence[int], columns: dict[int, Column]
    ) -> None:
        self.records: list[int] = []
        self._sheet, self._columns = sheet, columns
        self._header = [sheet.rows.get(row, {}) for row in header_rows]
        self._numbers = [at for at, column in columns.items() if column.kind == "number"]
        self._names = [at for at, c in columns.items() if c.is_required and c.kind != "number"]
        # A case or a node of a route needs only its name.
        needed = [each for each in table.inputs if each.is_required or each.key == "ground"]
        self._may_be_bare, self._is_wide = len(needed) < 2, len(table.inputs) > 5
        self._sums: dict[int, tuple[int, float]] = {}
        self._after_header, self._is_in_notes = header_rows[-1], False

    def reason_to_skip(self, row: int) -> tuple[Severity, str] | None:
        """The severity and the code of the message for a row that is no record."""
        cells = self._sheet.rows[row]
        follows_header = not self.records or self.records[-1] < self._after_header
        is_named = not any(is_blank(cells.get(at)) for at in self._names)
        has_number = any(holds_number(cells.get(at)) for at in self._numbers)
        if is_named and has_number and len(self._names) > 1 and not follows_header:
            return None

        filled = {at: cells[at] for at in sorted(cells) if not is_blank(cells[at])}
        if follows_header and self._numbers_columns(filled):
            return "info", "column_numbers_row"
        if not has_number and any(self._repeats(filled, header) for header in self._header):
            self._after_header = row
            return "info", "repeated_header_row"
        is_whole = is_named and has_number and len(self._names) > 1
        if not is_whole and self._is_total(filled):
            return "info", "totals_row"
        severity = None if is_whole else self._note(row, filled, has_number=has_number)
        return (severity, "note_row") if severity else None

    def _numbers_columns(self, filled: dict[int, Cell]) -> bool:
        """Whether a row reads 1, 2, 3, 4 and so on, perhaps with a column taken out."""
        found = [_COLUMN_NUMBER.fullmatch(str(cell).strip()) for cell in filled.values()]
        numbers = [int(each[1]) for each in found if each]
        if len(numbers) < len(found) or len(numbers) < (3 if self._is_wide else 4):
            return False
        gaps = numbers[-1] - len(numbers)
        return numbers[0] == 1 and numbers == sorted(set(numbers)) and gaps <= len(numbers) // 5

    def _repeats(self, filled: dict[int, Cell], header: dict[int, Cell]) -> bool:
        return len(filled) > 1 and all(filled.get(at) == header.get(at) for at in self._columns)

    def _is_total(self, filled: dict[int, Cell]) -> bool:
        position, label = next(iter(filled.items()))
        if is_word(label, "total"):
            return True
        is_labelled = isinstance(label, str) and is_word(_first_word(label), "total")
        values = {at: cell for at, cell in filled.items() if at in self._columns}
        if is_labelled and self._numbers:
            values.pop(position, None)
        if not all(self._columns[at].is_additive for at in values):
            return False
        return is_labelled or (bool(self._names) and all(map(self._is_sum, values.items())))

    def _is_sum(self, placed: tuple[int, Cell]) -> bool:
        position, cell = placed
        if len(self.records) < 2 or not holds_number(cell):
            return False
        # Each record is added once, however many rows are tried against the sum.
        count, total = self._sums.get(position, (0, 0.0))
        total += sum(_number(self._sheet.rows[row].get(position)) for row in self.records[count:])
        self._sums[position] = len(self.records), total
        return math.isclose(_number(cell), total, rel_tol=1e-3, abs_tol=1e-6)

    def _note(self, row: int, filled: dict[int, Cell], *, has_number: bool) -> Severity | None:
        """A warning for a few words that could as well be a record left unfinished."""
        position, text = next(iter(filled.items()))
        if self._is_in_notes and not has_number and self._numbers and len(filled) <= 2:
            return "info"
        if not isinstance(text, str) or holds_number(text):
            return None
        is_marked = is_word(_first_word(text), "note") or text.lstrip().startswith("*")
        if not self._numbers:
            return "info" if len(filled) == 1 and is_marked else None
        if text.rstrip().endswith(":") and len(filled) <= 3:
            self._is_in_notes = is_marked
            return "info"
        if has_number:
            return None
        words = len(text.split())
        if is_marked and not (self._may_be_bare and words == 1):
            return "info"
        if len(filled) > 1:
            return None
        merged = (area for area in self._sheet.merged if area.right > area.left)
        if words >= _SENTENCE or any(area[:2] == (row, position) for area in merged):
            return "info"
        return "warning" if words > 1 and not self._may_be_bare else None


def _number(cell: Cell) -> float:
    try:
        return as_number(cell)
    except Fault:
        return 0.0


def _first_word(text: str) -> str:
    found = _FIRST_WORD.match(text)
    return found[1] if found else ""
