"""The one runner, which carries out any command on any kind of workbook."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from time import perf_counter
from typing import Any

from xlhydro.errors import Fault
from xlhydro.locale import Locale
from xlhydro.sheets.grid import Book
from xlhydro.sheets.messages import Log, Place, verdict
from xlhydro.sheets.read.answers import answers_of
from xlhydro.sheets.read.settings import LANGUAGE, SETTINGS, read_settings
from xlhydro.sheets.read.sheet_names import sheets_named
from xlhydro.sheets.read.table import detect_language
from xlhydro.sheets.read.unread_columns import Question
from xlhydro.sheets.read.unread_sheets import is_like_input
from xlhydro.sheets.results import ResultTable
from xlhydro.sheets.schema import Table
from xlhydro.sheets.us_units import UNIT_SYSTEM, UsLocale
from xlhydro.sheets.write.blocks import BesideInputs
from xlhydro.sheets.write.ledger import LEDGER_SHEET, read_ledger
from xlhydro.sheets.write.questions import answers_after, ask_questions
from xlhydro.workbooks.calculation import Calculation, Context, Inputs
from xlhydro.workbooks.findings import report_unstated_units
from xlhydro.workbooks.layouts.declared import use_layouts
from xlhydro.workbooks.outcome import Outcome, refusal
from xlhydro.workbooks.questions import report_unread
from xlhydro.workbooks.registry import COMMANDS, KINDS, STAND_INS, kind_of, kinds_with, load
from xlhydro.workbooks.result_writer import ResultWriter


def run_command(
    command: str, book: Book, *, with_edits: bool = True, keeps: Sequence[str] = (), **options: Any
) -> Outcome:
    """Read a workbook, calculate, and say what a host must write into it.

    Parameters
    ----------
    command : a key of `COMMANDS`.
    book : the workbook. It is only read.
    with_edits : whether to work out the edits. JSON alone needs none.
    keeps : commands whose results still hold, although the caller has changed their inputs.
    options : the command's options, and `progress` for a long command.
    """
    kind = KINDS[kind_of(book)]
    if command not in kind.commands:
        return refusal(wrong_kind(command), book_locale(book))
    if COMMANDS[command].owns is None:
        use_layouts(book)
        if len([name for name in sheets_named(book, "pipes") if book.sheet(name).rows]) > 1:
            return refusal(Fault("adopt_several_sheets"), book_locale(book))
        changed: Outcome = load(kind.commands[command])(book, with_edits=with_edits)
        return changed

    calculation: Calculation[Any, Any] = load(kind.commands[command])
    began = perf_counter()
    context = Context(book, book_locale(book, calculation.tables), options)
    inputs, questions = read_workbook(calculation, context)
    reading = perf_counter() - began
    solution = None if inputs is None else calculation.calculate(inputs, context)
    solving = context.solver_seconds or perf_counter() - began - reading
    results = None if solution is None else calculation.present(inputs, solution, context)

    try:
        old = read_ledger(book)
    except Fault as fault:
        return refusal(fault, context.locale, Place(LEDGER_SHEET, "A1"))
    tables = dict.fromkeys(calculation.json_keys, ResultTable())
    tables |= results.tables if results else {}
    outcome = Outcome(results is not None, context.locale, [], tables, had_results=old.has_results)
    if results:
        outcome.more_tables = results.more_tables
    # A button pressed in a workbook that is none of ours must not add a report to it.
    if with_edits and (old.has_results or _is_ours(book, calculation.tables)):
        writer = ResultWriter(context, kind, command, keeps)
        watched = [*inputs.tables_read, *context.tables_read] if inputs and results else None
        watched = watched and [part for data in watched for part in data.parts]
        shown = results and replace(results, beside_inputs=_by_sheet(results.beside_inputs))
        asked = ask_questions(book, questions, context.locale)
        answers = answers_after(book, asked)
        outcome.report_sheet, outcome.edits = writer.replace(old, shown, watched, answers)
        if asked:
            # The ledger stays last.
            outcome.edits.insert(-1, asked)
            outcome.has_questions = True
    outcome.messages = context.log.digest()
    outcome.summary = [verdict(outcome.solved, outcome.messages, context.locale)]
    outcome.summary += results.summary if results else []
    writing = perf_counter() - began - reading - solving
    outcome.seconds = {"read": reading, "solve": solving, "write": writing}
    return outcome


def read_workbook(
    calculation: Calculation[Inputs, Any], context: Context
) -> tuple[Inputs | None, list[Question]]:
    """The checked inputs, or None after an error; and the columns and sheets that were not read."""
    book, log, locale = context.book, context.log, context.locale
    inputs = calculation.read(context)
    if inputs is not None:
        report_unstated_units(inputs.tables_read, locale, log)
    questions = report_unread(book, log, locale) if _is_ours(book, calculation.tables) else []
    if any(message.code == "unknown_answer" for message in log.messages):
        return None, questions
    return inputs, questions


def _is_ours(book: Book, tables: Sequence[Table]) -> bool:
    """Whether a workbook has one of the `tables` or the sheet Columns, or else looks like input."""
    if answers_of(book).sheet or any(sheets_named(book, t.key, t.stand_in) for t in tables):
        return True
    return any(is_like_input(book, name) for name in book.sheet_names)


def _by_sheet(results: Iterable[BesideInputs]) -> Iterator[BesideInputs]:
    """The results of a table that is on several sheets, cut into those of each sheet.

    Where tables share a sheet, only the first gets result columns, since their headings may clash.
    """
    table_on: dict[str, str] = {}
    for beside in results:
        first = 0
        for part in beside.data.parts:
            end = first + len(part.rows)
            values = {key: each[first:end] for key, each in beside.table.values.items()}
            if table_on.setdefault(part.sheet.name, part.table.key) == part.table.key:
                yield replace(beside, data=part, table=replace(beside.table, values=values))
            first = end


def wrong_kind(command: str) -> Fault:
    """The fault of a command that does not work on the workbook's kind."""
    return Fault("network_only" if kinds_with(command) == ["network"] else "other_kind")


def book_locale(book: Book, tables: Sequence[Table] = ()) -> Locale:
    """The language that the settings name, or else that of the sheets' names and the `tables`."""
    by_name = [Table(key, (), stand_in=STAND_INS.get(key)) for key in KINDS[kind_of(book)].sheets]
    detected = detect_language(book, (*(tables or by_name), SETTINGS))
    settings, on_main = (
        read_settings(book, (LANGUAGE, UNIT_SYSTEM), Log(), Locale(detected), sheet).values
        for sheet in (SETTINGS.key, "main")
    )
    language = settings["language"] if isinstance(settings["language"], str) else detected
    is_us = "us" in (settings[UNIT_SYSTEM.key], on_main[UNIT_SYSTEM.key])
    return UsLocale(language) if is_us else Locale(language)
