"""Import and Export in Excel, with its own file dialogs."""

import sys
from pathlib import Path

import xlwings as xw

from xlhydro.hosts.excel.live_book import as_book, show_outcome
from xlhydro.hosts.exchange import export_file, import_file
from xlhydro.locale import Locale

_FILTER = "EPANET (*.inp),*.inp"


def import_into(program: xw.App, locale: Locale) -> None:
    """Ask for an EPANET file, and open the workbook that is made from it."""
    api = program.api
    chosen = api.get_open_filename() if sys.platform == "darwin" else api.GetOpenFilename(_FILTER)
    # A dialog that is cancelled gives False.
    if isinstance(chosen, str):
        response, written = import_file(Path(chosen), locale)
        if written:
            program.books.open(str(written))
        show_outcome(program, response)


def export_from(program: xw.App, locale: Locale) -> None:
    """Ask for a file's name, and export the active workbook to it."""
    api, book = program.api, program.books.active
    name, is_mac = f"{Path(book.name).stem}.inp", sys.platform == "darwin"
    chosen = (
        api.get_save_as_filename(initial_filename=name)
        if is_mac
        else api.GetSaveAsFilename(name, _FILTER)
    )
    if not isinstance(chosen, str):
        return
    # This dialog only gives a name, and does not ask before a file is replaced.
    question = locale.text("text", "replace_file", path=chosen)
    if not Path(chosen).exists() or program.alert(question, "xlhydro", buttons="yes_no") == "yes":
        show_outcome(program, export_file(as_book(book), Path(chosen)))
