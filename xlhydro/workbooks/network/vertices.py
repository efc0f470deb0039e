"""The bends of pipes and sewers on the plan, from the sheet Vertices."""

from collections.abc import Collection
from typing import TypeAlias

from xlhydro.sheets.messages import Log, Place
from xlhydro.sheets.read.header_rows import find_header
from xlhydro.sheets.read.sheet_names import sheets_named
from xlhydro.sheets.read.table import TableData, read_table
from xlhydro.sheets.schema import Table
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.network.system_schema import VERTICES

Bends: TypeAlias = dict[str, list[tuple[float, float]]]


def read_vertices(context: Context, sewer_ids: Collection[str]) -> TableData | None:
    """The sheet Vertices of a sewer workbook, if it has one."""
    if is_users_own_sheet(context, VERTICES, "id"):
        return None
    data = read_table(context.book, VERTICES, context.log, context.locale, is_optional=True)
    if data:
        report_unknown_links(data, set(sewer_ids), "sewers", context.log)
    return data


def is_users_own_sheet(context: Context, table: Table, *keys: str, least: int = 3) -> bool:
    """Whether an older workbook uses a table's name for a sheet of its own. If so, warn of it.

    The table's sheet has one of the columns `keys`, and `least` known columns in all.
    """
    book = context.book
    names = [name for name in sheets_named(book, table.key) if book.sheet(name).rows]
    headers = (find_header(book.sheet(name), table) for name in names)
    found = {heading.column.key for header in headers for heading in header.headings.values()}
    if not names or (not found.isdisjoint(keys) and len(found) >= least):
        return False
    column = table.column(keys[0]).header(context.locale)
    context.log.add("warning", "own_sheet_unread", Place(names[0], "A1"), column=column)
    return True


def report_unknown_links(data: TableData, known: Collection[str], sheet: str, log: Log) -> None:
    """Warn of each bend of a link that the `sheet` does not list."""
    for at, name in enumerate(data.column("id")):
        if name not in known:
            log.add("warning", "not_listed", data.place("id", at), value=name, sheet=sheet)


def bends_by_link(data: TableData | None) -> Bends:
    """The X and Y of the bends of each link that has any, by its ID."""
    bends: Bends = {}
    for row in data.records() if data else ():
        bends.setdefault(row["id"], []).append((row["x"], row["y"]))
    return bends
