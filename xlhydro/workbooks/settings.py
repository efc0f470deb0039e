"""The sheets of named values: settings, and the title block."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from xlhydro.cells import as_text, is_blank, is_dash
from xlhydro.errors import Fault
from xlhydro.locale import Locale, identify, languages
from xlhydro.locale.vocabulary import Vocabulary
from xlhydro.workbooks.grids import Book
from xlhydro.workbooks.headers import misspelt_column, read_heading
from xlhydro.workbooks.kinds import sheets_named
from xlhydro.workbooks.messages import NOWHERE, Log, Place
from xlhydro.workbooks.reader import Mark, TableData, locate_table
from xlhydro.workbooks.tables import Column, Table

SETTINGS = Table(
    "settings",
    (
        Column("setting", "text", is_required=True, width=34),
        Column("value", "text", is_required=True, width=18),
    ),
)
LANGUAGE = Column("language", "text", names=Vocabulary("language", tuple(languages())))
TITLE_BLOCK = ("project", "author", "checker", "date", "designation", "stage", "firm")


@dataclass
class Settings:
    """Each setting's value, or its default; where it was typed; and which record lists it."""

    values: dict[str, Any]
    places: dict[str, Place] = field(default_factory=dict)
    data: TableData | None = None
    records: dict[str, int] = field(default_factory=dict)

    def place(self, key: str) -> Place:
        """Where a setting is typed or should be, as nearly as that is known."""
        if self.data is None or key in self.places:
            return self.places.get(key, NOWHERE)
        is_listed = key in self.records
        return (
            self.data.place("value", self.records[key]) if is_listed else self.data.header_place()
        )


def read_settings(
    book: Book, known: Sequence[Column], log: Log, locale: Locale, sheet: str = SETTINGS.key
) -> Settings:
    """Read an optional sheet of named values. A faulty value comes back as `Mark.FAULTY`."""
    settings = Settings({column.key: column.default for column in known})
    settings.data = data = locate_table(
        book, replace(SETTINGS, key=sheet), log, locale, is_optional=True
    )
    if data is None or len(data.positions) < len(SETTINGS.inputs):
        return settings
    for index, row in enumerate(data.rows):
        name, value = (data.sheet.cell(row, data.positions[c.key, None]) for c in SETTINGS.inputs)
        label, place = name if isinstance(name, str) else "", data.place("setting", index)
        heading = read_heading(label, known)
        if heading:
            settings.records.setdefault(heading.column.key, index)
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
            settings.values[key] = typed = heading.column.read(value, heading.unit)
            if isinstance(typed, float) and heading.column.is_unusual([typed]):
                unit = heading.unit or heading.column.unit
                log.add("warning", "unusual_unit", settings.places[key], unit=unit)
        except Fault as fault:
            settings.values[key] = Mark.FAULTY
            log.add("error", fault.code, settings.places[key], **fault.details, column=label)
    return settings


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
