"""After a workbook is read: what was passed over, and what the sheet Columns is to ask."""

from functools import cache, partial

from xlhydro.errors import Fault
from xlhydro.locale import Locale
from xlhydro.sheets.grid import Book
from xlhydro.sheets.messages import Log
from xlhydro.sheets.read.layouts import reading_of
from xlhydro.sheets.read.table_data import has_us_headings
from xlhydro.sheets.read.unread_columns import Question, report_unread_columns
from xlhydro.sheets.read.unread_sheets import report_unread_sheets
from xlhydro.sheets.us_units import UsLocale
from xlhydro.sheets.write.ledger import LEDGER_SHEET, read_ledger
from xlhydro.sheets.write.old_columns import own_columns
from xlhydro.workbooks.findings import report_unstated_units
from xlhydro.workbooks.registry import KINDS

_MAIN_SHEETS = list(dict.fromkeys(key for kind in KINDS.values() for key in kind.sheets))
_ELEMENT_SHEETS = (
    *("pumps", "pump_curves", "pump_candidates", "curves", "valves", "tanks", "reservoir_nodes"),
    *("demands", "measurements", "manholes", "sewers", "crossings"),
)


def report_unread(book: Book, log: Log, locale: Locale) -> list[Question]:
    """Warn of each column and sheet that looks like input and was not read."""
    try:
        sheets = {LEDGER_SHEET, *(name for name, _ in read_ledger(book).sheets)}
    except Fault:
        # The runner refuses such a workbook as a whole.
        return []
    _report_metric_among_us(book, log, locale)
    return [
        *report_unread_sheets(
            book, log, locale, results=sheets, main_keys=_MAIN_SHEETS, element_keys=_ELEMENT_SHEETS
        ),
        *report_unread_columns(book, cache(partial(own_columns, book)), log, locale),
    ]


def _report_metric_among_us(book: Book, log: Log, locale: Locale) -> None:
    """Warn of what is read in SI, although the setting or the headings around it are US."""
    tables = [found.data for found in reading_of(book).found.values()]
    is_chosen = isinstance(locale, UsLocale)
    if not (is_chosen or has_us_headings(tables)):
        tables = [data for data in tables if has_us_headings([data])]
    # Under the setting, the runner has warned of these headings.
    if not is_chosen:
        report_unstated_units(tables, UsLocale(locale.language), log)
    for data in tables:
        typed = (at for at, s2 in enumerate(data.typed("s2")) if s2 is not None)
        head = data.headings.get(("h0", None))
        if (first := next(typed, None)) is not None and not (head and head.unit == "m"):
            log.add("warning", "pump_constants_metric", data.place("s2", first))
