"""The sheets of named values: settings, and the title block."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from xlhydro.cells import as_text, is_blank, is_dash
from xlhydro.errors import Fault
from xlhydro.locale import Locale, identify, is_word, languages
from xlhydro.locale.vocabulary import Vocabulary
from xlhydro.sheets.grid import Book, address
from xlhydro.sheets.messages import NOWHERE, Log, Place
from xlhydro.sheets.read.answered_headings import answer_for, heading_at
from xlhydro.sheets.read.answers import is_declined
from xlhydro.sheets.read.headings import (
    ColumnHeading,
    misspelt_column,
    read_unit,
    with_unit,
)
from xlhydro.sheets.read.sheet_names import sheets_named
from xlhydro.sheets.read.table import Mark, TableData, locate_table
from xlhydro.sheets.read.typed_numbers import read_value
from xlhydro.sheets.read.warnings import report_stray_unit
from xlhydro.sheets.schema import Column, Table

SETTINGS = Table(
    "settings",
    (
        Column("setting", "text", is_required=True, width=34),
        Column("value", "text", is_required=True, width=18),
    ),
)
LANGUAGE = Column("language", "text", names=Vocabulary("language", tuple(languages())))
_UNIT = Column("unit", "text")
TITLE_BLOCK = ("project", "author", "checker", "date", "designation", "stage", "firm")


@dataclass
class Settings:
    """The settings of one sheet, by key.

    Attributes
    ----------
    values : the typed value or the default, in the unit of the setting's `Column`.
    places : the cell of each value that was typed.
    data : the table that lists the settings, if the sheet exists.
    records : the index of each setting's row in `data`.
    columns : the declaration of each setting.
    units : the unit that a setting's name states, if it states one.
    """

    values: dict[str, Any]
    places: dict[str, Place] = field(default_factory=dict)
    data: TableData | None = None
    records: dict[str, int] = field(default_factory=dict)
    columns: dict[str, Column] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)

    def in_si(self, key: str) -> Any:
        """A setting's value, converted to SI if it is a number."""
        return self.columns[key].to_si(self.values[key])

    def place(self, key: str) -> Place:
        """The cell of a setting's value. If the setting is not listed, the table's header."""
        if self.data is None or key in self.places:
            return self.places.get(key, NOWHERE)
        is_listed = key in self.records
        return (
            self.data.place("value", self.records[key]) if is_listed else self.data.header_place()
        )


def read_settings(
    book: Book, known: Sequence[Column], log: Log, locale: Locale, sheet: str = SETTINGS.key
) -> Settings:
    """Read an optional sheet of named values. A faulty value becomes `Mark.FAULTY`.

    Parameters
    ----------
    book : the workbook.
    known : the settings that the sheet may list.
    log : receives a message for each faulty or unknown setting.
    locale : the language of the names in those messages.
    sheet : the key of the sheet's name.
    """
    columns = {column.key: column for column in known}
    settings = Settings({key: each.default for key, each in columns.items()}, columns=columns)
    table = Table(sheet, (*SETTINGS.inputs, _UNIT))
    settings.data = data = locate_table(book, table, log, locale, is_optional=True)
    if data is None or not all(data.has(column.key) for column in SETTINGS.inputs):
        return settings
    for index, row in enumerate(data.rows):
        name, value = (data.sheet.cell(row, data.positions[c.key, None]) for c in SETTINGS.inputs)
        label, place = name if isinstance(name, str) else "", data.place("setting", index)
        position = data.positions["setting", None]
        heading = heading_at(data.sheet, label, position, known)
        if (answer := answer_for(data.sheet, [label], position)) and is_declined(answer):
            continue
        if heading:
            settings.records.setdefault(heading.column.key, index)
            if heading.unit:
                settings.units.setdefault(heading.column.key, heading.unit)
        if is_blank(value) or is_dash(value):
            continue
        if heading is None or heading.case or heading.odd_suffix:
            # A misspelt setting would leave its default in force, so it must stop the solve.
            is_meant = heading is not None or misspelt_column(label, known) is not None
            names = [column.header(locale) for column in known]
            severity: Any = "error" if is_meant else "warning"
            log.add(severity, "unknown_setting", place, value=label, known=names)
            continue
        key = heading.column.key
        if key in settings.places:
            log.add("error", "duplicate_id", place, value=label, other=settings.places[key].cell)
            continue
        settings.places[key] = data.place("value", index)
        try:
            heading = _with_row_unit(heading, data, row)
            if heading.column.unit and not heading.unit:
                remarks = [(row, at) for at in data.sheet.rows[row]]
                report_stray_unit(data.sheet, remarks, heading.column, place, log)
            cell = row, data.positions["value", None]
            is_percent = heading.column.quantity == "ratio" and cell in data.sheet.percent_cells
            settings.values[key] = typed = read_value(value, heading, is_percent=is_percent)
            if isinstance(typed, float) and heading.column.is_unusual([typed]):
                unit = heading.unit or heading.column.unit
                log.add("warning", "unusual_unit", settings.places[key], unit=unit)
        except Fault as fault:
            settings.values[key] = Mark.FAULTY
            log.add("error", fault.code, settings.places[key], **{"column": label} | fault.details)
    return settings


def _with_row_unit(heading: ColumnHeading, data: TableData, row: int) -> ColumnHeading:
    """A setting's unit may stand in a column of units, or on either side of its value."""
    column, value = heading.column, data.positions["value", None]
    listed = data.positions.get((_UNIT.key, None))
    for position in (value - 1, value + 1) if listed is None else (listed,):
        text = data.sheet.cell(row, position)
        if not isinstance(text, str) or column.kind != "number":
            continue
        unit = read_unit(text)
        is_unit = unit or listed is not None or is_word(text, "other_unit")
        # The unit of a price or a count changes nothing, but a fraction may be typed in per cent.
        applies = is_unit if column.unit else unit in ("%", "‰")
        if applies:
            heading = with_unit(heading, text)
        if heading.odd_suffix:
            raise Fault("unknown_row_unit", value=heading.odd_suffix, cell=address(row, position))
    return heading


def read_title_block(book: Book) -> dict[str, str]:
    """What stands to the right of each label of the title block, if there is one."""
    found: dict[str, str] = {}
    for name in sheets_named(book, "project"):
        sheet = book.sheet(name)
        for row, column, cell in sheet.cells():
            key = isinstance(cell, str) and identify("column", TITLE_BLOCK, cell)
            value = sheet.cell(row, column + 1)
            if key and isinstance(value, datetime.datetime):
                found.setdefault(key, f"{value:%d.%m.%Y}")
            elif key and isinstance(value, str | float) and not is_blank(value):
                found.setdefault(key, as_text(value))
    return found
