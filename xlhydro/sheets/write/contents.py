"""The links to the results on a template's sheet Contents. They change as commands add sheets."""

from collections.abc import Collection
from dataclasses import replace

from xlhydro.sheets import styles
from xlhydro.sheets.edits import Formula
from xlhydro.sheets.grid import quoted
from xlhydro.sheets.print_set_up import NOT_PRINTED
from xlhydro.sheets.read.sheet_names import sheets_named
from xlhydro.sheets.write.pending_edits import PendingEdits

CONTENTS = "contents"
CONTENTS_HEADER_ROW = 4
INPUT_COLUMN, RESULT_COLUMN, REFERENCE_COLUMN = range(3)


def link_style(base: styles.Style) -> styles.Style:
    """The look of a link in a cell of inputs or of results."""
    return replace(base, colour=styles.LINK_COLOUR)


def list_results(pending: PendingEdits, old_names: Collection[str]) -> None:
    """List the sheets that have results. `old_names` are the generated sheets before this run."""
    book, pages = pending.book, pending.ledger.pages
    name = next((name for name in sheets_named(book, CONTENTS) if name in pages), None)
    if name is None:
        return
    generated = {each for each, _ in pending.ledger.sheets if each in pages}
    in_order = dict.fromkeys((*book.sheet_names, *pending.edits))
    wanted = [each for each in in_order if each in generated and pages[each].area != NOT_PRINTED]
    sheet = book.sheet(name)
    cells = sheet.below(CONTENTS_HEADER_ROW, RESULT_COLUMN)
    # A link that a program saved without its value is not a text.
    links = {
        row: cell
        for row, cell in sorted(cells.items())
        if (row, RESULT_COLUMN) in sheet.formulas
        and (type(cell) is not str or cell in old_names)
        and not isinstance(cell, float)
    }
    if list(links.values()) == wanted or book.is_locked(name):
        return
    below = range(CONTENTS_HEADER_ROW + 1, CONTENTS_HEADER_ROW + 1 + len(cells) + len(wanted))
    rows = [row for row in below if row in links or row not in cells][: len(wanted)]
    edit = pending.edit(name)
    for row in links:
        edit.put(row, RESULT_COLUMN, None)
    for row, each in zip(rows, wanted, strict=True):
        edit.put(row, RESULT_COLUMN, _link(each))
    edit.format_rows(sorted(links.keys() - rows), RESULT_COLUMN, styles.PLAIN)
    edit.format_rows(sorted(set(rows) - links.keys()), RESULT_COLUMN, link_style(styles.RESULT))


def _link(name: str) -> Formula:
    target, shown = (text.replace('"', '""') for text in (f"#{quoted(name)}!A1", name))
    return Formula(f'HYPERLINK("{target}","{shown}")', name)
