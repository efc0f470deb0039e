"""What a button does in a spreadsheet program, up to the writing."""

from collections.abc import Callable
from dataclasses import dataclass

from xlhydro.errors import Fault
from xlhydro.workbooks.commands import COMMANDS
from xlhydro.workbooks.edits import SheetEdit
from xlhydro.workbooks.grids import Book
from xlhydro.workbooks.messages import NOWHERE, Place, Severity
from xlhydro.workbooks.outcome import Outcome, refusal

_MOST_LINES = 3


@dataclass(frozen=True)
class Response:
    """The edits to make, the place to select, and the outcome in a few lines."""

    edits: list[SheetEdit]
    focus: Place
    severity: Severity
    headline: str
    lines: list[str]


def press(command: str, book: Book, obstacle: Callable[[str], str | None]) -> Response:
    """Run a command. It writes everything or nothing.

    `obstacle` gives the code of the message that says why a sheet cannot be written or added.
    """
    outcome = COMMANDS[command].run(book)
    for edit in outcome.edits:
        if code := obstacle(edit.name):
            return _respond(refusal(Fault(code, sheet=edit.name), outcome.locale))
    return _respond(outcome)


def _respond(outcome: Outcome) -> Response:
    locale = outcome.locale
    severity: Severity = outcome.messages[0].severity if outcome.messages else "info"
    gravest = [message for message in outcome.messages if message.severity == severity]
    headline, *lines = outcome.summary or [locale.text("add_in", "nothing_written")]
    lines = lines[:_MOST_LINES]
    if severity != "info":
        lines = [message.label(locale) + message.text(locale) for message in gravest[:_MOST_LINES]]
        if len(gravest) > _MOST_LINES:
            lines.append(locale.text("text", "more_messages", count=len(gravest) - _MOST_LINES))

    focus = NOWHERE
    if severity == "error" and outcome.report_sheet:
        cells = (message.place for message in gravest if message.place.cell)
        focus = next(cells, Place(outcome.report_sheet, "A1"))
    return Response(outcome.edits, focus, severity, headline, lines)
