"""Finding a table's header, which may take several rows: groups, names, symbols and units."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from xlhydro.cells import Cell, holds_number, is_blank, is_dash
from xlhydro.locale import fold, identify, is_word
from xlhydro.workbooks.grids import Sheet
from xlhydro.workbooks.headers import Heading, read_heading, read_unit, split_unit, with_unit
from xlhydro.workbooks.tables import Table

HEADER_SEARCH_ROWS = 100

_MOST_ROWS_UNDER = 2


@dataclass
class Header:
    """The rows of a header, and what its columns name. `row` has the most names.

    `doubtful` columns stand next to a group's heading that is not merged, and may belong to it.
    """

    row: int
    rows: list[int]
    headings: dict[int, Heading] = field(default_factory=dict)
    doubtful: dict[int, str] = field(default_factory=dict)


def find_header(sheet: Sheet, table: Table, cases: Sequence[str] = ()) -> Header:
    """The first header with every required heading, or else the one with the most headings."""
    top = min(sheet.rows, default=0)
    best = Header(top, [top])
    for row in sorted(sheet.rows)[:HEADER_SEARCH_ROWS]:
        if not (named := _headings_in(sheet, row, table)):
            continue
        header = _Stack(sheet, table, cases, row, named).header()
        if _is_complete(header.headings, table):
            return header
        if len(header.headings) > len(best.headings):
            best = header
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
    least = min(2, len(table.inputs))
    return required <= {each.column.key for each in headings.values()} and len(clear) >= least


class _Stack:
    """A row that has some headings, with the rows over and under it that belong to them."""

    def __init__(
        self, sheet: Sheet, table: Table, cases: Sequence[str], row: int, named: dict[int, Heading]
    ) -> None:
        self._sheet, self._table, self._cases, self._row = sheet, table, cases, row
        self._rows, self._named = [row], named
        # A lone name is a title, unless the table has no more.
        if len(sheet.rows[row]) > 1 or len(table.inputs) == 1:
            for lower in range(row + 1, row + 1 + _MOST_ROWS_UNDER):
                if not self._continues(lower):
                    break
                self._rows.append(lower)
            if self._groups(row - 1):
                self._rows.insert(0, row - 1)

    def header(self) -> Header:
        if len(self._rows) == 1:
            return Header(self._row, self._rows, self._named)
        sheet, table = self._sheet, self._table
        named = {row: _headings_in(sheet, row, table) for row in self._rows}
        is_enough = _is_complete(self._named, table)
        main = self._row if is_enough else max(named, key=lambda row: len(named[row]))
        header = Header(main, self._rows)
        for position in sorted({at for row in self._rows for at in sheet.rows[row]}):
            texts = [self._text(row, position) for row in self._rows]
            heading = self._read(list(filter(None, texts)))
            if group := self._group_beside(position, texts):
                grouped = self._read([group, *filter(None, texts)])
                if grouped and not grouped.odd_suffix:
                    if heading is None:
                        heading = grouped
                    elif _meaning(grouped) != _meaning(heading):
                        header.doubtful[position] = group
            if heading:
                header.headings[position] = heading
        return header

    def _continues(self, row: int) -> bool:
        """Whether a row under the names holds more of them or their units, and no record."""
        cells = _filled(self._sheet, row)
        if not all(isinstance(cell, str) and not holds_number(cell) for cell in cells.values()):
            return False
        is_telling = False
        for position, text in cells.items():
            above, own = self._named.get(position), read_heading(str(text), self._table.inputs)
            if above and above.column.kind != "number":
                is_name = own is not None and (own.column.kind == "id" or len(cells) > 1)
                if not (is_name or is_dash(text) or is_word(text, "unit")):
                    return False
            is_under_number = above is not None and above.column.kind == "number"
            # A remark that opens a row, such as the name of a zone, is no part of the header.
            is_inside = position > min(self._sheet.rows[self._row])
            is_telling |= bool(own) or (is_under_number and (is_inside or _is_unit(str(text))))
        return is_telling

    def _groups(self, row: int) -> bool:
        """Whether the row over the names could gather them into groups. A title cannot."""
        cells, left = _filled(self._sheet, row), min(self._sheet.rows[self._row])
        is_text = all(isinstance(cell, str) for cell in cells.values())
        return is_text and max(cells, default=left) > left

    def _text(self, row: int, position: int) -> str:
        """What stands in a cell of the header, or in the cell that is merged across it."""
        merged = (a for a in self._sheet.merged if a.top == row and a.holds(row, position))
        cell = self._sheet.cell(row, next((area.left for area in merged), position))
        is_label = row > self._row and is_word(cell, "unit") and position in self._named
        return cell.strip() if isinstance(cell, str) and not (is_dash(cell) or is_label) else ""

    def _group_beside(self, position: int, texts: list[str]) -> str | None:
        """The heading to the left of a gap in the top row, if it has names under it throughout."""
        top, under = self._rows[:2]
        if texts[0] or not texts[1]:
            return None
        for left in range(position - 1, -1, -1):
            is_merged = any(area.holds(top, left) for area in self._sheet.merged)
            if is_merged or not self._text(under, left):
                return None
            if text := self._text(top, left):
                return text
        return None

    def _read(self, texts: list[str]) -> Heading | None:
        """What the texts of one column say together, from the top."""
        cases = {text: case for text in texts if (case := self._case(text))}
        if cases and (heading := self._name([text for text in texts if text not in cases])):
            return replace(heading, case=next(iter(cases.values())))
        return self._name(texts)

    def _case(self, text: str) -> str | None:
        rest = " ".join(word for word in text.split() if not identify("column", ("case",), word))
        return next((case for case in self._cases if fold(case) == fold(rest) != ""), None)

    def _name(self, texts: list[str]) -> Heading | None:
        inputs = self._table.inputs
        if len(texts) < 2:
            return read_heading(texts[0], inputs) if texts else None
        *upper, lowest = texts
        above = self._name(upper)
        if above and _is_unit(lowest) and not read_heading(lowest, [above.column]):
            has_symbol = len(upper) > 1 and _is_symbol(upper[-1]) and above.odd_suffix == upper[-1]
            return with_unit(replace(above, odd_suffix=None) if has_symbol else above, lowest)
        (group, group_unit), (name, unit) = split_unit(upper[-1]), split_unit(lowest)
        for whole in (f"{group} {name}", f"{name} {group}", name):
            if (heading := read_heading(whole, inputs)) and not heading.odd_suffix:
                is_same = above is not None and above.column is heading.column
                if above and is_same and above.odd_suffix and not unit:
                    return above
                heading = replace(heading, case=heading.case or (above and above.case) or None)
                if group_unit and (is_same or (not unit and read_unit(group_unit, heading.column))):
                    heading = with_unit(heading, group_unit)
                return with_unit(heading, unit) if unit else heading
        if above and unit and _is_symbol(name):
            return with_unit(above, unit)
        if above and not (above.unit and _is_symbol(lowest)):
            return with_unit(above, lowest)
        return above or read_heading(lowest, inputs)


def _filled(sheet: Sheet, row: int) -> dict[int, Cell]:
    return {at: cell for at, cell in sheet.rows.get(row, {}).items() if not is_blank(cell)}


def _is_unit(text: str) -> bool:
    return read_unit(text) is not None


def _is_symbol(text: str) -> bool:
    """Whether a text could be a letter with its subscript."""
    return re.fullmatch(r"\w[\w.]{0,4}", text) is not None


def _meaning(heading: Heading) -> tuple[str, str | None, str]:
    return heading.column.key, heading.case, heading.unit or heading.column.unit
