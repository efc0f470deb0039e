"""The command Note, for a file and for the button in an open workbook."""

from pathlib import Path

from xlhydro.errors import Fault
from xlhydro.exchange.word.command import note_book
from xlhydro.hosts.documents import document_from_file, document_from_open_book
from xlhydro.hosts.file import FileResult
from xlhydro.hosts.live import Response
from xlhydro.locale import Locale
from xlhydro.sheets.grid import Book
from xlhydro.workbooks.outcome import refusal
from xlhydro.workbooks.registry import NOTE_SUFFIXES


def note_file(path: Path, output: Path | None, locale: Locale | None = None) -> FileResult:
    """Write the calculation note of a workbook or an EPANET file.

    Parameters
    ----------
    path : the workbook or the EPANET file.
    output : the Word file. The default is NAME-note.docx beside `path`. People edit their notes,
        so an existing file is replaced only if it is named here.
    locale : the language of the note. The default is the language of the workbook.
    """
    if output is None:
        output = path.parent / f"{path.stem}-note{NOTE_SUFFIXES[0]}"
        if output.exists():
            return FileResult(refusal(Fault("note_exists", path=str(output)), locale))
    return document_from_file(note_book, NOTE_SUFFIXES, path, output, locale)


def note_open_book(book: Book, path: Path) -> Response:
    """Write the calculation note of an open workbook."""
    return document_from_open_book(note_book, NOTE_SUFFIXES, book, path)
