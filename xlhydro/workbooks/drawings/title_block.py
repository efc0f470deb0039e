"""What the sheet Project gives to the title block of a drawing."""

from xlhydro.cells import as_text, is_blank
from xlhydro.locale import identify
from xlhydro.workbooks.grids import Book
from xlhydro.workbooks.kinds import sheets_named
from xlhydro.workbooks.settings import read_title_block

_OF_DRAWINGS = ("designation", "stage", "firm")


def read_stamp(book: Book) -> dict[str, str]:
    """The title block of every printed sheet, and the entries that only a drawing has."""
    found = read_title_block(book)
    for sheet in map(book.sheet, sheets_named(book, "project")):
        for row, column, cell in sheet.cells():
            key = isinstance(cell, str) and identify("stamp", _OF_DRAWINGS, cell)
            value = sheet.cell(row, column + 1)
            if key and isinstance(value, str | float) and not is_blank(value):
                found.setdefault(key, as_text(value))
    return found
