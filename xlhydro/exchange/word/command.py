"""Note, from a host's grids to the content of a Word file. The workbook is only read."""

from typing import Any

from xlhydro.exchange.word.document import write_note
from xlhydro.locale import Locale
from xlhydro.sheets.grid import Book
from xlhydro.sheets.messages import verdict
from xlhydro.workbooks.calculation import Calculation, Context
from xlhydro.workbooks.note.chapters import Chapter, chapters_of
from xlhydro.workbooks.note.outline import Outline
from xlhydro.workbooks.outcome import Outcome
from xlhydro.workbooks.registry import KINDS, kind_of, load
from xlhydro.workbooks.runner import book_locale, read_workbook


def note_book(
    book: Book, _suffix: str, *, locale: Locale | None = None, project: str | None = None
) -> tuple[Outcome, bytes | None]:
    """Solve a workbook and write its note. Returns the outcome, and the file's content or None.

    Parameters
    ----------
    book : the workbook, which is only read.
    _suffix : the file format, of which there is one.
    locale : the language; by default, that of the workbook. The units are always the workbook's.
    project : a project name to use instead of the name in the title block.
    """
    kind = kind_of(book)
    solve: Calculation[Any, Any] = load(KINDS[kind].commands["solve"])
    own = book_locale(book, solve.tables)
    context = Context(book, own.in_language(locale.language) if locale else own)
    chapters = _solved_chapters(kind, solve, context)
    messages = context.log.digest()
    summary = [verdict(bool(chapters), messages, context.locale)]
    outcome = Outcome(bool(chapters), context.locale, messages, summary=summary)
    if not chapters:
        return outcome, None
    title_block = context.title_block | ({"project": project} if project else {})
    subject = context.locale.text("drawing", f"subject_{kind}") if KINDS[kind].draw else ""
    return outcome, write_note(chapters, subject, title_block, context.locale)


def _solved_chapters(kind: str, solve: Calculation[Any, Any], context: Context) -> list[Chapter]:
    """The chapters, or none once the faults are logged."""
    inputs, _ = read_workbook(solve, context)
    solution = None if inputs is None else solve.calculate(inputs, context)
    if inputs is None or solution is None:
        return []
    tables_read = [*inputs.tables_read, *context.tables_read]
    context.follow_us_inputs([part for data in tables_read for part in data.parts])
    results = solve.present(inputs, solution, context)
    own_part = KINDS[kind].note
    outline = load(own_part)(inputs, solution, context) if own_part else Outline()
    return chapters_of(tables_read, results, outline, context)
