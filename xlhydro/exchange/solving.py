"""Solving a workbook for a file that holds its results. The workbook is not changed."""

from collections.abc import Callable
from dataclasses import replace

from xlhydro.sheets.grid import Book
from xlhydro.sheets.messages import NOWHERE, Log
from xlhydro.workbooks.calculation import Calculation, Context, Inputs, Solved
from xlhydro.workbooks.outcome import Outcome
from xlhydro.workbooks.runner import book_locale, read_workbook


def export_solved(
    book: Book,
    solve: Calculation[Inputs, Solved],
    write: Callable[[Inputs, Solved, Context], bytes | None],
    summary: str,
) -> tuple[Outcome, bytes | None]:
    """Solve a workbook afresh, and make a file's content from the solution.

    Parameters
    ----------
    book, solve : the workbook, and the Solve of its kind.
    write : gives the content, or None once it has logged an error.
    summary : the key of the text that says what the file holds.

    Returns
    -------
    The messages, and the content. The content is None after an error.
    """
    context = Context(book, book_locale(book, solve.tables))
    log, inputs, content = context.log, read_workbook(solve, context)[0], None
    count_of_reading = len(log.messages)
    if inputs is not None and (solution := solve.calculate(inputs, context)) is not None:
        # A design may have thousands of warnings. They belong on Solve's report.
        of_design = replace(log, messages=log.messages[count_of_reading:])
        log.messages[count_of_reading:] = []
        _count_warnings(of_design, log)
        content = write(inputs, solution, context)
    lines = [context.text(summary)] if content else []
    return Outcome(content is not None, context.locale, log.digest(), summary=lines), content


def _count_warnings(of_design: Log, log: Log) -> None:
    if count := sum(message.severity != "info" for message in of_design.digest()):
        log.add("warning", "export_design_warned", NOWHERE, count=count)
