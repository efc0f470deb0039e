"""The command Draw, for a file and for the button in an open workbook."""

from functools import partial
from pathlib import Path
from typing import Any

from xlhydro.hosts.documents import document_from_file, document_from_open_book
from xlhydro.hosts.file import FileResult
from xlhydro.hosts.live import Response
from xlhydro.locale import Locale
from xlhydro.sheets.grid import Book
from xlhydro.workbooks.draw.command import draw_book
from xlhydro.workbooks.registry import DRAWING_SUFFIXES


def draw_file(path: Path, output: Path, locale: Locale | None = None, **options: Any) -> FileResult:
    """Draw a workbook or an EPANET file.

    Parameters
    ----------
    path : the workbook or the EPANET file.
    output : the file of drawings. Its suffix chooses the format, from `DRAWING_SUFFIXES`.
    locale : the language of the drawings. The default is the language of the workbook.
    options : the case, the route, the sheet, the paper and the scales, as for `draw_book`.
    """
    return document_from_file(partial(draw_book, **options), DRAWING_SUFFIXES, path, output, locale)


def draw_open_book(book: Book, path: Path) -> Response:
    """Write the drawings, as a PDF unless the name says otherwise."""
    return document_from_open_book(draw_book, DRAWING_SUFFIXES, book, path)
