"""Writing a document about a workbook, from a file or from an open workbook.

Drawings and the calculation note are such documents. The workbook is only read.
"""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeAlias

from xlhydro.errors import Fault
from xlhydro.hosts.file import FileResult, write_whole
from xlhydro.hosts.file.commands import is_epanet
from xlhydro.hosts.file.disk import read_whole, with_suffix, write_chosen
from xlhydro.hosts.file.opening import open_workbook
from xlhydro.hosts.live import Response, respond
from xlhydro.locale import Locale
from xlhydro.sheets.grid import Book
from xlhydro.sheets.messages import Log
from xlhydro.workbooks.outcome import Outcome, refusal

# It takes the workbook, the file's suffix, and the keywords `locale` and `project`. It returns the
# outcome, and the file's content or None.
DocumentMaker: TypeAlias = Callable[..., tuple[Outcome, bytes | None]]


def document_from_file(
    make: DocumentMaker, suffixes: Sequence[str], path: Path, output: Path, locale: Locale | None
) -> FileResult:
    """Write the document of a workbook or an EPANET file.

    Parameters
    ----------
    make, suffixes : what makes the document, and the kinds of file that it can make.
    path : the workbook or the EPANET file.
    output : the document. Its suffix chooses the format.
    locale : the language of the document. The default is the language of the workbook.
    """
    suffix, message_locale = output.suffix.lower(), locale or Locale()
    try:
        if suffix not in suffixes:
            raise Fault("wrong_suffix", path=str(output), suffix=suffixes[0])
        if is_epanet(path):
            outcome, content = _from_epanet(make, read_whole(path), suffix, message_locale)
        else:
            outcome, content = make(open_workbook(path).book, suffix, locale=locale)
        message_locale = outcome.locale
        if content:
            write_whole(output, content)
    except Fault as fault:
        fault.details.setdefault("path", str(path))
        return FileResult(refusal(fault, message_locale))
    return FileResult(outcome, output if content else None)


def _from_epanet(
    make: DocumentMaker, text: bytes, suffix: str, locale: Locale
) -> tuple[Outcome, bytes | None]:
    # Imported here because it loads XlsxWriter, which a workbook's documents do not need.
    from xlhydro.exchange.epanet.reader import read_input_file

    source = read_input_file(text)
    if Log(source.messages).has_errors:
        return Outcome(False, locale, source.messages), None
    book, project = source.content.as_book(locale), source.content.project
    outcome, content = make(book, suffix, locale=locale, project=project)
    outcome.messages = source.with_lines(outcome.messages)
    return outcome, content


def document_from_open_book(
    make: DocumentMaker, suffixes: Sequence[str], book: Book, path: Path
) -> Response:
    """Write the document, as the first of the `suffixes` unless its name says otherwise.

    An existing file is replaced only if the user chose exactly that name.
    """
    target = with_suffix(path, suffixes)
    outcome, content = make(book, target.suffix.lower())
    try:
        write_chosen(path, target, content)
        if content:
            outcome.summary[0] += " " + outcome.locale.text("text", "written", path=str(target))
    except Fault as fault:
        return respond(refusal(fault, outcome.locale))
    return respond(outcome)
