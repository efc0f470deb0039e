"""Note, from a host's grids to the content of a Word file. The workbook is only read."""

from typing import Any

from xlhydro.exchange.word.document import write_note
from xlhydro.locale import Locale
from xlhydro.sheets.grid import Book
from xlhydro.sheets.messages import verdict
from xlhydro.sheets.read.sheet_names import sheets_named
from xlhydro.sheets.read.table import detect_language
from xlhydro.sheets.schema import Table
from xlhydro.workbooks.calculation import Calculation, Context
from xlhydro.workbooks.note.chapters import Chapter, chapters_of
from xlhydro.workbooks.note.outline import Outline
from xlhydro.workbooks.outcome import Outcome
from xlhydro.workbooks.registry import KINDS, STAND_INS, kind_of, load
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
    is_known = any(sheets_named(book, key, STAND_INS.get(key)) for key in KINDS[kind].sheets)
    solve: Calculation[Any, Any] = load(KINDS[kind].commands["solve"])
    own = book_locale(book, solve.tables)
    context = Context(book, own.in_language(locale.language) if locale else own)
    if not is_known and (of_calculator := _calculator(book, locale)):
        context, chapters = of_calculator
        subject = context.locale.text("note", "calculator_subject")
    else:
        subject, chapters = _solved_chapters(kind, solve, context)
    messages = context.log.digest()
    summary = [verdict(bool(chapters), messages, context.locale)]
    outcome = Outcome(bool(chapters), context.locale, messages, summary=summary)
    if not chapters:
        return outcome, None
    title_block = context.title_block | ({"project": project} if project else {})
    return outcome, write_note(chapters, subject, title_block, context.locale)


def _solved_chapters(
    kind: str, solve: Calculation[Any, Any], context: Context
) -> tuple[str, list[Chapter]]:
    """The subject and the chapters, or none once the faults are logged."""
    inputs, _ = read_workbook(solve, context)
    solution = None if inputs is None else solve.calculate(inputs, context)
    if inputs is None or solution is None:
        return "", []
    context.follow_us_inputs([part for data in inputs.tables_read for part in data.parts])
    results = solve.present(inputs, solution, context)
    tables_read = [*inputs.tables_read, *context.tables_read]
    own_part = KINDS[kind].note
    outline = load(own_part)(inputs, solution, context) if own_part else Outline()
    usual = context.locale.text("drawing", f"subject_{kind}") if KINDS[kind].draw else ""
    return outline.subject or usual, chapters_of(tables_read, results, outline, context)


def _calculator(book: Book, locale: Locale | None) -> tuple[Context, list[Chapter]] | None:
    """The context and the chapters of a calculator, or None if the workbook is none."""
    # This loads the cell functions and XlsxWriter, which other notes do not need.
    from xlhydro.workbooks.calculator.note import calculator_chapters, calculator_sheets

    if not (sheets := calculator_sheets(book)):
        return None
    own = Locale(detect_language(book, [Table(key, ()) for key in sheets]))
    context = Context(book, locale or own)
    return context, calculator_chapters(context)
