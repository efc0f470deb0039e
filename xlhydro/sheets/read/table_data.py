"""A table as it was found: its place on the sheet, and its checked values."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import Enum
from itertools import accumulate
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from xlhydro.sheets.grid import LAST_COLUMN, Sheet, address
from xlhydro.sheets.messages import Place
from xlhydro.sheets.read.headings import ColumnHeading
from xlhydro.sheets.read.link_names import ENDS
from xlhydro.sheets.schema import Table
from xlhydro.sheets.us_units import are_us_units

_SHEET_WIDTH = LAST_COLUMN + 1


class Mark(Enum):
    """What a cell holds in place of a value."""

    FAULTY = "already reported"
    CLEARED = "none: the case drops the row's own value"


# An input column's key, and the case that it belongs to or None.
_KeyAndCase: TypeAlias = tuple[str, str | None]


@dataclass
class TableData:
    """A table that was found on a sheet, with its checked values.

    Attributes
    ----------
    table : the table's declaration.
    sheet : the sheet that holds it.
    header_row, last_header_row : the row of column names, and the lowest row of the header.
    positions, headings : each input's column on the sheet and its heading, by key and case.
    rows : the rows of the sheet that hold records.
    values : each input's value in every record, by key and case, in the unit of its `Column`.
    has_ends_in_names : From and To are taken from names such as 1-2.
    origins : the cell of each value that was taken from another column, by key and record.
    is_gathered : its records were gathered from another table, and have no rows of their own.
    """

    table: Table
    sheet: Sheet
    header_row: int
    last_header_row: int
    positions: dict[_KeyAndCase, int] = field(default_factory=dict)
    headings: dict[_KeyAndCase, ColumnHeading] = field(default_factory=dict)
    rows: list[int] = field(default_factory=list)
    values: dict[_KeyAndCase, list[Any]] = field(default_factory=dict)
    has_ends_in_names: bool = False
    origins: dict[tuple[str, int], Place] = field(default_factory=dict)
    is_gathered: bool = False

    @property
    def parts(self) -> Sequence["TableData"]:
        """The tables, one on each sheet, whose rows are its records."""
        return () if self.is_gathered else (self,)

    def has(self, key: str) -> bool:
        """Whether the sheet has a column for this input, in any case."""
        is_worked_out = (key, None) in self.values and key not in ENDS
        return is_worked_out or any(found == key for found, _ in self.positions)

    def typed(self, key: str) -> list[Any]:
        """An input's own values, with None for a blank or if there is no such column."""
        return self.values.get((key, None)) or [None] * len(self.rows)

    def put(self, key: str, index: int, value: Any, origin: Place) -> None:
        """Give a record a value that was worked out from the cell `origin`."""
        self.values.setdefault((key, None), self.typed(key))[index] = value
        self.origins[key, index] = origin

    def keep(self, indices: Sequence[int]) -> None:
        """Leave out all records but these."""
        new = {old: at for at, old in enumerate(indices)}
        self.rows = [self.rows[at] for at in indices]
        self.values = {slot: [each[at] for at in indices] for slot, each in self.values.items()}
        self.origins = {(k, new[at]): place for (k, at), place in self.origins.items() if at in new}

    def column(self, key: str, case: str | None = None) -> list[Any]:
        """An input's values in a case, in its column's unit; a blank gives the default."""
        values = self.typed(key)
        for other in self.table.inputs:
            if case is not None and other.displaces == key and (other.key, case) in self.values:
                pairs_with_other = zip(values, self.values[other.key, case], strict=True)
                values = [
                    own if override in (None, Mark.CLEARED) else None
                    for own, override in pairs_with_other
                ]
        if case is not None and (key, case) in self.values:
            pairs = zip(values, self.values[key, case], strict=True)
            values = [own if override is None else override for own, override in pairs]
        default = self.table.column(key).default
        return [default if value is None or value is Mark.CLEARED else value for value in values]

    def numbers(self, key: str, case: str | None = None) -> NDArray[np.float64]:
        """A numeric input in SI, with NaN where there is no value."""
        typed = [each if isinstance(each, float) else np.nan for each in self.column(key, case)]
        numbers: NDArray[np.float64] = self.table.column(key).to_si(np.array(typed, dtype=float))
        return numbers

    def records(self, case: str | None = None) -> list[dict[str, Any]]:
        """Each row's values in a case, by key and in SI; a blank gives the default."""
        own = (column for column in self.table.inputs if not column.is_alias)
        columns = {c.key: map(c.to_si, self.column(c.key, case)) for c in own}
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def place(self, key: str, index: int, case: str | None = None) -> Place:
        """The cell of a record's value, or the record's first cell if the column is absent."""
        overridden = (key, case) in self.values and self.values[key, case][index] is not None
        if not overridden and (key, index) in self.origins:
            return self.origins[key, index]
        if self.has_ends_in_names and key in ENDS:
            key = "id"
        first = min(self.positions.values())
        column = self.positions.get((key, case if overridden else None), first)
        return Place(self.sheet.name, address(self.rows[index], column))

    def header_place(self, column: int | None = None) -> Place:
        """The lowest header cell of a column. The default is the first column."""
        column = min(self.sheet.rows[self.header_row]) if column is None else column
        rows = range(self.last_header_row, self.header_row, -1)
        row = next((r for r in rows if self.sheet.cell(r, column) is not None), self.header_row)
        return Place(self.sheet.name, address(row, column))


@dataclass
class JoinedTable(TableData):
    """The records of several sheets as one table. Its own sheet and header are the first one's.

    The positions run on from one sheet to the next, as if the sheets stood side by side.
    """

    joined: Sequence[TableData] = ()
    first_records: Sequence[int] = ()

    @classmethod
    def of(cls, parts: Sequence[TableData], table: Table) -> "JoinedTable":
        """Join the parts. An input that a part lacks is blank in its records."""
        first, starts = parts[0], [0, *accumulate(len(part.rows) for part in parts)]
        whole = cls(table, first.sheet, first.header_row, first.last_header_row)
        whole.joined, whole.first_records = parts, starts[:-1]
        keys = {column.key for column in table.inputs}
        for number, part in enumerate(parts):
            whole.rows += part.rows
            for slot, position in part.positions.items():
                if slot[0] in keys and slot not in whole.positions:
                    whole.positions[slot] = number * _SHEET_WIDTH + position
                    whole.headings[slot] = part.headings[slot]
        for slot in {slot: None for part in parts for slot in part.values if slot[0] in keys}:
            columns = (part.values.get(slot) or [None] * len(part.rows) for part in parts)
            whole.values[slot] = [value for column in columns for value in column]
        return whole

    @property
    def parts(self) -> Sequence[TableData]:
        return self.joined

    def place(self, key: str, index: int, case: str | None = None) -> Place:
        if (key, index) in self.origins:
            return self.origins[key, index]
        number = bisect_right(self.first_records, index) - 1
        return self.joined[number].place(key, index - self.first_records[number], case)

    def header_place(self, column: int | None = None) -> Place:
        if column is None:
            return self.joined[0].header_place()
        return self.joined[column // _SHEET_WIDTH].header_place(column % _SHEET_WIDTH)


def has_us_headings(tables: Iterable[TableData]) -> bool:
    """Whether some headings state US units, and none states a metric unit."""
    return are_us_units({heading.unit for data in tables for heading in data.headings.values()})
