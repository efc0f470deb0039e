"""Records that a program supplies for a new workbook, from an EPANET file or from a plan."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from string import ascii_uppercase
from typing import Any

from xlhydro.cells import Cell, is_dash
from xlhydro.locale import Locale, identify
from xlhydro.sheets.grid import Book, Sheet
from xlhydro.sheets.messages import Place
from xlhydro.sheets.read.settings import SETTINGS
from xlhydro.sheets.schema import HEADER_ROW, Column, Table
from xlhydro.workbooks.coordinates import COORDINATE_ROWS
from xlhydro.workbooks.network.schema import CASES, NODES, PIPES, SETTING_ROWS
from xlhydro.workbooks.network.system_schema import KEPT_LINES, SYSTEM_TABLES

_TABLES = {table.key: table for table in (NODES, PIPES, CASES, *SYSTEM_TABLES, KEPT_LINES)}
# This character has no width, and `as_text` removes it.
_WORD_JOINER = "\u2060"


@dataclass(frozen=True)
class Content:
    """What is filled into a template.

    Attributes
    ----------
    project : the project's name.
    rows : each table's rows, by column key.
    settings : the values of the settings.
    attributes : the further columns of each table, which a plan brought or a case needs.
    replaced : the keys of each table's own columns that its `attributes` stand in for.
    is_new_design : the workbook starts with the design rules of a new template.
    """

    project: str | None = None
    rows: Mapping[str, Sequence[Mapping[str, Any]]] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)
    attributes: Mapping[str, Sequence[Column]] = field(default_factory=dict)
    replaced: Mapping[str, Collection[str]] = field(default_factory=dict)
    is_new_design: bool = False

    def with_attributes(self, table: Table, own: Sequence[Column]) -> list[Column]:
        """The input columns that a table's sheet shows."""
        kept = (column for column in own if column.key not in self.replaced.get(table.key, ()))
        return [*kept, *self.attributes.get(table.key, ())]

    def with_coordinates(self, rows: Sequence[Column]) -> list[Column]:
        """The settings that the sheet lists."""
        return [*rows, *(row for row in COORDINATE_ROWS if row.key in self.settings)]

    def template_rows(self, table: Table) -> list[dict[str, Any]]:
        """A table's rows for a saved workbook, which will later be read as a typed workbook."""
        keys = [each.key for each in table.inputs if each.kind != "number" and not each.names]
        return [
            {**row, **{key: protected(row[key]) for key in keys if row.get(key)}}
            for row in self.rows.get(table.key, ())
        ]

    def uses(self, table: Table, key: str) -> bool:
        """Whether any record has a value in this column."""
        return any(row.get(key) is not None for row in self.rows.get(table.key, ()))

    def mark_supplied(self, book: Book, locale: Locale) -> Book:
        """Mark the rows of a workbook made from this content, so that none is guessed at."""
        counts = {key: len(self.rows.get(key, ())) for key in _TABLES}
        counts[SETTINGS.key] = len(SETTING_ROWS)
        for key, count in counts.items():
            if (name := locale.name("sheet", key)) in book.sheet_names:
                book.sheet(name).supplied_rows = range(HEADER_ROW + 1, HEADER_ROW + 1 + count)
        return book

    def as_book(self, locale: Locale) -> Book:
        """A workbook in memory, with each record in the row that it has in the template."""

        def shown(column: Column, values: Sequence[Any]) -> list[Any]:
            return [column.header(locale), *column.show_all(values, locale)]

        def columns_of(table: Table) -> list[list[Cell]]:
            rows = self.rows[table.key]
            of_cases = (each for each in self.attributes.get(table.key, ()) if each.owner)
            columns = (*table.inputs, *of_cases)
            return [shown(each, [row.get(each.key) for row in rows]) for each in columns]

        tables = {key: columns_of(table) for key, table in _TABLES.items() if self.rows.get(key)}
        tables[SETTINGS.key] = [
            shown(SETTINGS.inputs[0], [each.header(locale) for each in SETTING_ROWS]),
            shown(SETTINGS.inputs[1], [])
            + [each.show(self.settings.get(each.key), locale) for each in SETTING_ROWS],
        ]
        sheets = {}
        for key, columns in tables.items():
            sheets[locale.name("sheet", key)] = sheet = Sheet(locale.name("sheet", key))
            for row, cells in enumerate(zip(*columns, strict=True), HEADER_ROW):
                sheet.rows[row] = {at: cell for at, cell in enumerate(cells) if cell is not None}
        return self.mark_supplied(Book(list(sheets), sheets.__getitem__), locale)

    def locate(self, place: Place) -> tuple[str, int | str | None]:
        """The key of a cell's table, and the index of its record or the key of its setting.

        For a cell that belongs to no record, the result is ``("", None)``.
        """
        table = identify("sheet", (*_TABLES, SETTINGS.key), place.sheet or "")
        row = int(place.cell.lstrip(ascii_uppercase)) if place.cell else 0
        index = row - HEADER_ROW - 2
        if not table or index < 0:
            return "", None
        if table == SETTINGS.key:
            return table, SETTING_ROWS[index].key
        return table, index


def protected(name: str) -> str:
    """A text in a form that is still the same text after the workbook is saved and read again.

    A typed dash means "no value". XlsxWriter takes ``{=...}`` for a formula and ``<r>`` for XML.
    """
    if is_dash(name) or name.startswith(("{=", "<r>")):
        return _WORD_JOINER + name
    return name
