"""Mending a workbook whose ledger the user has deleted."""

import re

from xlhydro.cells import CellError, UnsavedFormula
from xlhydro.locale import DEFAULT_LANGUAGE, Locale, catalogues, identify, languages
from xlhydro.sheets.edits import Formula
from xlhydro.sheets.grid import Book, Sheet, address, quoted
from xlhydro.sheets.messages import Place
from xlhydro.sheets.write.ledger import LEDGER_SHEET, STATE_CELL
from xlhydro.sheets.write.pending_edits import PendingEdits
from xlhydro.sheets.write.printing import STATE_ROW

_STATES = ("state_unsolved", "state_current", "state_changed", "state_failed", "state_unbalanced")
_VERSION_LINE = re.compile(r"xlhydro \d+\.\d+\S*")
# The state and the version stand in the first column, above this row.
_SEARCHED_ROWS = 12


def mend_lost_ledger(pending: PendingEdits, state: str) -> bool:
    """Link a template's state lines again, and warn of old results. Say if the ledger was lost."""
    book = pending.book
    if book.sheet(LEDGER_SHEET).rows:
        return False
    keys = tuple(catalogues()[DEFAULT_LANGUAGE]["names"]["sheet"])
    known = {name: key for name in book.sheet_names if (key := identify("sheet", keys, name))}
    report = next((n for n, key in known.items() if key == "report" and _is_report(book, n)), None)
    title_page = next((name for name, key in known.items() if key == "project"), None)
    if title_page and _is_title_page(book.sheet(title_page)):
        pending.ledger.shows_state = True
        link = f"{quoted(LEDGER_SHEET)}!{address(*STATE_CELL, absolute=True)}"
        cases = [
            n for n in book.sheet_names if identify("sheet", ("results",), n.partition(" ")[0])
        ]
        for name in [*known, *cases]:
            sheet = book.sheet(name)
            if (row := _state_row(sheet)) is None:
                continue
            if name == title_page or (row == STATE_ROW and _is_titled(sheet)):
                pending.edit(name).put(row, 0, Formula(link, pending.locale.text("text", state)))
            elif not sheet.inputs:
                pending.edit(name).put(row, 0, pending.locale.text("text", "old_results"))
    if report:
        pending.log.add("warning", "ledger_lost", Place(report, "A1"), sheet=LEDGER_SHEET)
    return report is not None


def _is_report(book: Book, name: str) -> bool:
    cells = (book.sheet(name).cell(row, 0) for row in range(_SEARCHED_ROWS))
    return any(isinstance(cell, str) and _VERSION_LINE.fullmatch(cell) for cell in cells)


def _is_title_page(sheet: Sheet) -> bool:
    """Whether it is a template's first sheet, with the state two rows above the instructions."""
    row, titles = _state_row(sheet), [Locale(c).text("text", "how_to_use") for c in languages()]
    return row is not None and sheet.cell(row + 2, 0) in titles


def _is_titled(sheet: Sheet) -> bool:
    """Whether it is a template's sheet of inputs, where the hint is merged across the table."""
    return bool(sheet.inputs) or any(area.holds(1, 0) for area in sheet.merged)


def _state_row(sheet: Sheet) -> int | None:
    """The row of a formula that showed the state, and now shows it for ever or shows an error."""
    states = [Locale(code).text("text", key) for code in languages() for key in _STATES]
    for row in range(_SEARCHED_ROWS):
        cell = sheet.cell(row, 0)
        is_alone = (row, 0) in sheet.formulas and len(sheet.rows[row]) == 1
        is_broken = isinstance(cell, UnsavedFormula) or (
            isinstance(cell, CellError) and cell.text in ("#REF!", "#NAME?")
        )
        if is_alone and (is_broken or cell in states):
            return row
    return None
