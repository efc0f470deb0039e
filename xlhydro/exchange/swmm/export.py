"""The command Export on a sanitary or storm sewer."""

from xlhydro.exchange.solving import export_solved
from xlhydro.exchange.swmm.writer import write_swmm
from xlhydro.sheets.grid import Book
from xlhydro.workbooks.outcome import Outcome
from xlhydro.workbooks.sewers.solve import SOLVE


def export_sewers(book: Book) -> tuple[Outcome, bytes | None]:
    """The messages, and the content of the SWMM file. The content is None after an error."""
    return export_solved(book, SOLVE, write_swmm, "swmm_exported")
