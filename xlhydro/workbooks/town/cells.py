"""The town's sheets as they were read, and the cell of each input of the design."""

import itertools
import re
from dataclasses import dataclass, replace
from typing import Any

from xlhydro.design.town.loads import CASES
from xlhydro.errors import Fault
from xlhydro.findings import Finding, InputRef
from xlhydro.locale import Locale, identify, languages
from xlhydro.sheets.grid import Book
from xlhydro.sheets.messages import NOWHERE, Log, Place
from xlhydro.sheets.read.settings import Settings, read_settings
from xlhydro.sheets.read.table import TableData, read_table
from xlhydro.sheets.schema import Column, Table
from xlhydro.workbooks.coordinates import COORDINATE_ROWS
from xlhydro.workbooks.town import schema
from xlhydro.workbooks.town.norm_tables import WorkbookNorms, read_norms
from xlhydro.workbooks.town.schema import case_name

CASE_KEYS = {case_name(key, Locale(code)): key for code in languages() for key in CASES[:3]}
_HOURS = re.compile(r"(\d{1,2})(?::00)?[-–—](\d{1,2})(?::00)?")


@dataclass(frozen=True)
class TownCells:
    """The tables that were found, and the sheets of named values."""

    tables: dict[str, TableData]
    named: dict[str, Settings]
    norms: WorkbookNorms

    @property
    def everything(self) -> list[TableData]:
        """All that was read."""
        others = [*(each.data for each in self.named.values()), self.norms.data]
        return [*self.tables.values(), *filter(None, others)]

    def count(self, table: str) -> int:
        """How many records a table has."""
        return len(self.tables[table].rows) if table in self.tables else 0

    def column(self, table: str, key: str) -> list[Any]:
        """A column as it is typed; empty if there is no such table."""
        return self.tables[table].column(key) if table in self.tables else []

    def refs(self, table: str, key: str, case: str | None = None) -> list[InputRef]:
        """What the design calls each record's input. One that names no case is the peak's."""
        if schema.COLUMNS[table][key].by_case:
            key = f"{CASE_KEYS[case] if case else 'peak'} {key}"
        hours = self.column(table, "hour") if table == "schedule" else range(self.count(table))
        return [InputRef(key, table, int(at)) for at in hours]

    def place(self, ref: InputRef) -> Place:
        """The cell of an input, or the nearest thing to it."""
        if ref.table in self.named:
            return self.named[ref.table].place(ref.key)
        if not (data := self.tables.get(ref.table)):
            return NOWHERE
        key = ref.key.rpartition(" ")[2]
        for case in (*(case for found, case in data.positions if found == key), None):
            if ref in (refs := self.refs(ref.table, key, case)):
                return data.place(key, refs.index(ref), case)
        return data.place("id", ref.at) if ref.at < len(data.rows) else data.header_place()


def in_unit_of_input(finding: Finding, locale: Locale) -> Finding:
    """A finding of the design, with its input's heading, and its values in that input's unit."""
    assert finding.cause
    column, details = column_of(finding.cause), dict(finding.details)
    for key in details.keys() & {"value", "least", "most"}:
        details[key] = float(f"{column.from_si([details[key]])[0]:.5g}")
    return replace(finding, details=details | {"column": column.header(locale)})


def column_of(ref: InputRef) -> Column:
    """The column or the named value that an input belongs to."""
    return schema.COLUMNS[ref.table].get(ref.key.rpartition(" ")[2], schema.NAME)


def read_cells(book: Book, log: Log, locale: Locale) -> TownCells:
    """Read every sheet, with an error for each cell that is wrong in itself."""
    found = {table.key: _read(book, table, log, locale) for table in schema.TABLES}
    rows = {
        "town": schema.TOWN_ROWS,
        "choices": schema.CHOICE_ROWS,
        "settings": (*schema.SETTING_ROWS, *COORDINATE_ROWS),
    }
    named = {key: read_settings(book, known, log, locale, key) for key, known in rows.items()}
    tables = {key: data for key, data in found.items() if data}
    for key, known in rows.items():
        for column in known:
            value, place = named[key].values[column.key], named[key].place(column.key)
            if value is None and column.is_required:
                log.add("error", "town_value_needed", place, column=column.header(locale))
            _require_whole(column, value, place, log, locale)
    _check_source(named["town"], log, locale)
    for key, data in tables.items():
        for column in data.table.inputs:
            is_unused = column.key in schema.NOT_USED.get(key, ())
            for at, value in enumerate(
                data.column(column.key) if is_unused or column.key in schema.WHOLE else ()
            ):
                _require_whole(column, value, data.place(column.key, at), log, locale)
                if is_unused and value != column.default:
                    log.add(
                        "error",
                        "not_in_town",
                        data.place(column.key, at),
                        column=column.header(locale),
                    )
    return TownCells(tables, named, read_norms(book, log, locale))


def is_proposal(prefix: str) -> bool:
    """Whether what goes before a heading's colon marks a column of proposals."""
    return identify("word", ("auto",), prefix.partition(" ")[0]) is not None


def read_hours(text: str) -> tuple[int, ...]:
    """The hours that begin within some spans of the day.

    >>> read_hours("5-7, 23-1")
    (0, 5, 6, 23)
    """
    hours = set()
    for part in re.split("[,;]", "".join(text.split()).rstrip(",;")):
        start, end = map(int, span.groups()) if (span := _HOURS.fullmatch(part)) else (0, 0)
        if start == end or start > 23 or end > 24:
            raise Fault("not_hours", value=text)
        hours |= {hour % 24 for hour in range(start, end if end > start else end + 24)}
    return tuple(sorted(hours))


def _read(book: Book, table: Table, log: Log, locale: Locale) -> TableData | None:
    is_required, found = table in schema.REQUIRED_TABLES, Log()
    data = read_table(
        book, table, found, locale, cases=list(CASE_KEYS), is_optional=not is_required
    )
    # To the reader, a column of proposals looks like that of an unknown case.
    log.messages += [m for m in found.messages if not is_proposal(str(m.details.get("case", "")))]
    if data and is_required and not data.rows:
        log.add("error", "empty_table", data.header_place())
    return data


def _check_source(facts: Settings, log: Log, locale: Locale) -> None:
    """Ask for what the source needs, and name what is typed for the other source."""
    source = facts.values["source"]
    if source not in schema.SOURCE_ROWS:
        return
    needed = schema.SOURCE_ROWS[source]
    used = (*needed, "borehole_yield") if source == "boreholes" else needed
    for key in (*itertools.chain(*schema.SOURCE_ROWS.values()), "borehole_yield"):
        place, name = facts.place(key), facts.columns[key].header(locale)
        if key in needed and facts.values[key] is None:
            log.add("error", "town_value_needed", place, column=name)
        elif key not in used and facts.values[key] is not None:
            log.add("warning", "other_source", place, column=name, source=source)


def _require_whole(column: Column, value: object, place: Place, log: Log, locale: Locale) -> None:
    if column.key in schema.WHOLE and isinstance(value, float) and not value.is_integer():
        log.add("error", "not_whole", place, value=value, column=column.header(locale))
