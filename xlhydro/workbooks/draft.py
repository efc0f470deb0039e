"""The edits of one Solve, while they are being put together."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from xlhydro.locale import Locale
from xlhydro.workbooks.edits import SheetEdit
from xlhydro.workbooks.grids import Book
from xlhydro.workbooks.ledger import STATE_CELL, Ledger
from xlhydro.workbooks.messages import Log
from xlhydro.workbooks.reader import TableData
from xlhydro.workbooks.staleness import watch_inputs


@dataclass
class Draft:
    """The edits so far, and the `ledger` that will record them."""

    book: Book
    ledger: Ledger
    log: Log
    locale: Locale
    edits: dict[str, SheetEdit] = field(default_factory=dict)

    def edit(self, name: str) -> SheetEdit:
        """The changes to one sheet."""
        return self.edits.setdefault(name, SheetEdit(name))

    def finish(self, solved_tables: Sequence[TableData] | None) -> list[SheetEdit]:
        """All the edits, the ledger's among them. `solved_tables` is None after a failure."""
        ledger = self.ledger.as_edit(self.book)
        if self.ledger.shows_state:
            if solved_tables is None:
                ledger.put(*STATE_CELL, self.locale.text("text", "state_failed"))
            else:
                watch_inputs(ledger, solved_tables, self.edits, self.locale)
        return [*self.edits.values(), ledger]
