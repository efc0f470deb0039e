"""The command Export: from a workbook to the content of an EPANET input file."""

from dataclasses import replace

from xlhydro.exchange.epanet.kept_lines import KeptLines
from xlhydro.exchange.epanet.writer import write_input_file
from xlhydro.locale import Locale
from xlhydro.sheets.grid import Book
from xlhydro.sheets.messages import Log
from xlhydro.sheets.read.settings import read_title_block
from xlhydro.sheets.read.table import TableData, read_table
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.network.inputs import NetworkInputs, read_inputs
from xlhydro.workbooks.network.schema import MAIN_TABLES
from xlhydro.workbooks.network.solving import solve_cases
from xlhydro.workbooks.network.system_schema import KEPT_LINES
from xlhydro.workbooks.outcome import Outcome
from xlhydro.workbooks.questions import report_unread
from xlhydro.workbooks.runner import book_locale


def export_book(book: Book) -> tuple[Outcome, bytes | None]:
    """Export the first case of a network workbook.

    Returns
    -------
    The messages, and the content of the file. The content is None if the case cannot be solved.
    """
    locale, log = book_locale(book, MAIN_TABLES), Log()
    inputs = read_inputs(Context(book, locale, log=log))
    report_unread(book, log, locale)
    kept = read_table(book, KEPT_LINES, log, locale, is_optional=True)
    if log.has_errors or inputs is None:
        return Outcome(False, locale, log.digest()), None
    return export_inputs(inputs, read_title_block(book).get("project", ""), kept, log, locale)


def export_inputs(
    inputs: NetworkInputs, title: str, kept: TableData | None, log: Log, locale: Locale
) -> tuple[Outcome, bytes | None]:
    """Export the first case of a checked network, with the lines `kept` from an imported file."""
    # Solve's messages about the design are shown only if they stop the export.
    solve_log = Log()
    solved = solve_cases(replace(inputs, cases=inputs.cases[:1]), solve_log)
    if not solved:
        return Outcome(False, locale, log.digest() + solve_log.digest()), None
    content = write_input_file(inputs, solved[0].solution, title, KeptLines(kept, log), log, locale)
    summary = [locale.text("text", "exported", case=inputs.cases[0].id)]
    return Outcome(True, locale, log.digest(), summary=summary), content
