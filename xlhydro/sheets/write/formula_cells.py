"""Formulas on a result sheet. They name cells by table and column, until the sheet is laid out."""

from collections.abc import Mapping
from dataclasses import dataclass

from xlhydro.sheets.edits import Formula, Value
from xlhydro.sheets.grid import Area, address
from xlhydro.sheets.write.blocks import FormulaTable


def own_cell(column: str) -> str:
    """The cell of a column in the formula's own row."""
    return f"{{{column}}}"


def other_cell(table: str, column: str, row: int) -> str:
    """A cell of any table on the sheet."""
    return f"{{{table}/{column}/{row}}}"


def column_cells(table: str, column: str) -> str:
    """All the cells of a column of any table on the sheet."""
    return f"{{{table}/{column}}}"


def as_written(text: str) -> str:
    """A part of a formula that names no such cell, although it may hold braces."""
    return text.replace("{", "{{").replace("}", "}}")


@dataclass(frozen=True)
class PlacedTable:
    """A table with formulas, and the row of the sheet on which its first row stands."""

    block: FormulaTable
    top: int

    def position(self, key: str) -> int:
        """The sheet's column that has this key."""
        return [column.key for column in self.block.table.columns].index(key)


@dataclass(frozen=True)
class _Addresses:
    """The addresses that the names stand for, in a formula in one row of a table."""

    tables: Mapping[str, PlacedTable]
    own: PlacedTable
    row: int

    def __getitem__(self, name: str) -> str:
        match name.split("/"):
            case [table, key, row]:
                placed = self.tables[table]
                return address(placed.top + int(row), placed.position(key))
            case [table, key]:
                placed, position = self.tables[table], self.tables[table].position(key)
                bottom = placed.top + len(placed.block.table) - 1
                return str(Area(placed.top, position, bottom, position))
        return address(self.own.top + self.row, self.own.position(name))


def put_formulas(rows: list[list[Value]], tables: Mapping[str, PlacedTable]) -> None:
    """Turn the values of the `tables` into the formulas that give them."""
    for placed in tables.values():
        for key, by_row in placed.block.formulas.items():
            position = placed.position(key)
            for row, text in by_row.items():
                cells = rows[placed.top + row]
                value = cells[position]
                assert isinstance(value, float | str)
                cells[position] = Formula(text.format_map(_Addresses(tables, placed, row)), value)
