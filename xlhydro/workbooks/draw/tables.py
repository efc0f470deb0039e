"""The manhole schedule and the specification, as sheets of the drawing set."""

from collections.abc import Iterable
from dataclasses import replace

from xlhydro.drawing.geometry import DrawingSheet
from xlhydro.drawing.tables import DrawnTable, TableRow, table_sheets
from xlhydro.sheets.messages import NOWHERE
from xlhydro.sheets.results import ResultTable, failed_rows
from xlhydro.sheets.schema import Column
from xlhydro.sheets.us_units import shown_column
from xlhydro.sheets.write.blocks import Note, ResultSheet
from xlhydro.workbooks.draw.job import Job

MOST_DRAWN_ROWS = 1000

# The columns and the rows [mm] of form 1 of GOST 21.110-2013.
_SPECIFICATION_WIDTHS = (20, 130, 60, 35, 45, 20, 20, 25, 40)
_SPECIFICATION_ROW = 8.0
_NAME, _NOTE = 1, 8


def drawn_tables(job: Job, sheets: Iterable[ResultSheet]) -> list[DrawingSheet]:
    """What these result sheets hold: each has one table, and remarks under it."""
    drawn = []
    for sheet in sheets:
        (table,) = (block for block in sheet.blocks if isinstance(block, ResultTable))
        if len(table) > MOST_DRAWN_ROWS:
            job.log.add(
                "info", "drawing_long_table", NOWHERE, name=sheet.title, limit=MOST_DRAWN_ROWS
            )
        elif table:
            drawn += table_sheets(_drawn(sheet, table, job), job.locale)
    return drawn


def _drawn(sheet: ResultSheet, table: ResultTable, job: Job) -> DrawnTable:
    columns = [shown_column(column, job.locale) for column in table.columns]
    texts = zip(*(_texts(column, table, job) for column in columns), strict=True)
    failed = failed_rows(columns[-1], table.values[columns[-1].key])
    drawn = DrawnTable(
        sheet.title,
        [column.header(job.locale) for column in columns],
        [TableRow(cells, at in table.bold_rows, at in failed) for at, cells in enumerate(texts)],
        [block.text for block in sheet.blocks if isinstance(block, Note) and block.text],
    )
    if sheet.purpose != "specification":
        return drawn
    return replace(
        drawn,
        widths=_SPECIFICATION_WIDTHS,
        row_height=_SPECIFICATION_ROW,
        left_aligned=(_NAME, _NOTE),
    )


def _texts(column: Column, table: ResultTable, job: Job) -> list[str]:
    """A column as its cells show it."""
    is_general = column.number_format == "General"
    digits = 2 if is_general else len(column.number_format.partition(".")[2])
    return [
        job.figure(value, digits, unit="", is_trimmed=is_general)
        if isinstance(value, float | int)
        else str(value or "")
        for value in column.show_all(column.from_si(table.values[column.key]), job.locale)
    ]
