"""Draw, Note, Import and Export in Excel, with its own file dialogs."""

import sys
from functools import partial
from pathlib import Path

from xlhydro.errors import Fault
from xlhydro.exchange.plans.request import IMPORT_SUFFIXES
from xlhydro.hosts.excel.choices import choose
from xlhydro.hosts.excel.live_book import as_book, show_outcome
from xlhydro.hosts.excel.xlwings_import import xw
from xlhydro.hosts.exchange import Dialogs, export_file, import_file
from xlhydro.hosts.live import respond
from xlhydro.locale import Locale
from xlhydro.workbooks.outcome import refusal
from xlhydro.workbooks.registry import DOCUMENTS


def ask_and_run(key: str, program: xw.App, locale: Locale) -> None:
    """Do what one of these buttons asks."""
    buttons = {"draw": _draw, "note": _note, "import": _import, "export": _export}
    try:
        buttons[key](program, locale)
    except Fault as fault:
        show_outcome(program, respond(refusal(fault, locale)))


def _import(program: xw.App, locale: Locale) -> None:
    """Ask for an EPANET file or a plan, and open the workbook that is made from it."""
    ask_file = partial(_ask_which, program, locale)
    if path := ask_file(locale.text("button", "import")):
        dialogs = Dialogs(partial(choose, program.api, locale), ask_file)
        response, written = import_file(path, locale, dialogs)
        if written and sys.platform == "darwin":
            program.books.open(str(written))
        elif written:
            program.api.Workbooks.Open(str(written))
        if response:
            show_outcome(program, response)


def _ask_which(program: xw.App, locale: Locale, title: str) -> Path | None:
    """The file that the user picks to be imported."""
    if sys.platform == "darwin":
        return _as_path(program.api.get_open_filename())
    patterns = ";".join(f"*{suffix}" for suffix in IMPORT_SUFFIXES)
    kinds = f"{locale.text('add_in', 'import_files')} ({patterns}),{patterns}"
    return _as_path(program.api.GetOpenFilename(kinds, 1, title))


def _export(program: xw.App, locale: Locale) -> None:
    """Ask for a file's name, and export the active workbook to it."""
    book = program.books.active
    if path := _ask_where(program, Path(book.name).stem, _kinds("export"), locale):
        show_outcome(program, export_file(as_book(book), path))


def _draw(program: xw.App, locale: Locale) -> None:
    """Ask for a file's name, and draw the active workbook into it."""
    book = program.books.active
    # With no suffix in the name, the dialog adds that of the kind which the user picks.
    if path := _ask_where(program, f"{Path(book.name).stem}-drawings", _kinds("draw"), locale):
        # The other buttons do without the drawing libraries.
        from xlhydro.hosts.drawings import draw_open_book

        show_outcome(program, draw_open_book(as_book(book), path))


def _note(program: xw.App, locale: Locale) -> None:
    """Ask for a file's name, and write the active workbook's calculation note into it."""
    book = program.books.active
    if path := _ask_where(program, f"{Path(book.name).stem}-note.docx", _kinds("note"), locale):
        # The other buttons do without the library for Word files.
        from xlhydro.hosts.note import note_open_book

        show_outcome(program, note_open_book(as_book(book), path))


def _kinds(button: str) -> str:
    """A dialog's filter for the files that a button writes."""
    return ",".join(f"{suffix[1:].upper()} (*{suffix}),*{suffix}" for suffix in DOCUMENTS[button])


def _ask_where(program: xw.App, name: str, kinds: str, locale: Locale) -> Path | None:
    """The file that the user agrees to have written."""
    api, is_mac = program.api, sys.platform == "darwin"
    chosen = (
        api.get_save_as_filename(initial_filename=name)
        if is_mac
        else api.GetSaveAsFilename(name, kinds)
    )
    path = _as_path(chosen)
    if path is None:
        return None
    # This dialog only gives a name, and does not ask before a file is replaced.
    question = locale.text("text", "replace_file", path=chosen)
    if path.exists() and program.alert(question, "xlhydro", buttons="yes_no") != "yes":
        return None
    return path


def _as_path(chosen: object) -> Path | None:
    """A dialog's answer. One that is cancelled gives False."""
    if not isinstance(chosen, str):
        return None
    if chosen.lower().startswith(("https://", "http://")):
        raise Fault("web_address", path=chosen)
    return Path(chosen)
