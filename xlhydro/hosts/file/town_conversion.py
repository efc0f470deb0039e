"""Convert: from a town to a solved network workbook."""

from functools import partial

from xlhydro.hosts.file.workbook import Workbook
from xlhydro.locale import Locale
from xlhydro.sheets.grid import Book
from xlhydro.sheets.messages import verdict
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.outcome import Outcome
from xlhydro.workbooks.runner import book_locale, run_command
from xlhydro.workbooks.template import build_template
from xlhydro.workbooks.town.commands import network_cases, read_for_network
from xlhydro.workbooks.town.network_content import network_content
from xlhydro.workbooks.town.schema import REQUIRED_TABLES


def network_workbook(book: Book, *, has_button: bool = False) -> tuple[Outcome, bytes | None]:
    """The town's network with every case, in the town's language. None if it cannot be designed."""
    context = Context(book, book_locale(book, REQUIRED_TABLES))
    town = read_for_network(context)
    if town is None:
        return Outcome(False, context.locale, context.log.digest()), None
    locale, project = Locale(context.locale.language), context.title_block.get("project")
    content = network_content(town, network_cases(town), locale, project).content
    workbook = Workbook(
        build_template("network", locale, is_blank=True, has_button=has_button, content=content)
    )
    outcome = run_command("solve", content.mark_supplied(workbook.book, locale))
    outcome.messages[:0] = context.log.digest()
    outcome.summary[0] = verdict(outcome.solved, outcome.messages, outcome.locale)
    return outcome, workbook.edited(outcome.edits)


network_workbook_with_button = partial(network_workbook, has_button=True)
