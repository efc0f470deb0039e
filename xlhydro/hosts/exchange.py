"""What the buttons Import and Export do, once the user has chosen a file."""

import itertools
from pathlib import Path

from xlhydro.errors import Fault
from xlhydro.exchange.exports import EXPORT_SUFFIXES, export_as
from xlhydro.hosts.file import convert_file
from xlhydro.hosts.file.disk import with_suffix, write_chosen
from xlhydro.hosts.live import Response, respond
from xlhydro.locale import Locale
from xlhydro.sheets.grid import Book
from xlhydro.workbooks.outcome import refusal


def import_file(path: Path, locale: Locale) -> tuple[Response, Path | None]:
    """Make a workbook beside an EPANET file, under an unused name. Return its path if written."""
    if path.suffix.lower() != ".inp":
        return respond(refusal(Fault("not_epanet", path=str(path)), locale)), None
    names = (f"{path.stem}{f' ({n})' if n > 1 else ''}.xlsx" for n in itertools.count(1))
    target = next(each for each in map(path.with_name, names) if not each.exists())
    result = convert_file(path, target, locale)
    return respond(result.outcome), result.written


def export_file(book: Book, path: Path) -> Response:
    """Export a workbook. An existing file is replaced only if the user chose that name."""
    target = with_suffix(path, EXPORT_SUFFIXES)
    outcome, content = export_as(book, target.suffix)
    try:
        write_chosen(path, target, content)
    except Fault as fault:
        return respond(refusal(fault, outcome.locale))
    return respond(outcome)
