"""The files that a workbook can be converted to. Listing them loads no numerical library."""

from typing import TYPE_CHECKING

from xlhydro.errors import Fault
from xlhydro.sheets.grid import Book
from xlhydro.workbooks.registry import kind_of, load

if TYPE_CHECKING:
    from xlhydro.workbooks.outcome import Outcome

# For a kind of workbook and a suffix, the function that takes the workbook. It returns the
# outcome and the file's content, which is None after an error.
EXPORTS = {
    ("network", ".inp"): "xlhydro.exchange.epanet.export:export_book",
    ("town", ".inp"): "xlhydro.exchange.epanet.town_export:export_town",
    ("town", ".xlsx"): "xlhydro.hosts.file.town_conversion:network_workbook",
    ("town", ".xlsm"): "xlhydro.hosts.file.town_conversion:network_workbook_with_button",
    ("sewer", ".inp"): "xlhydro.exchange.swmm.export:export_sewers",
    ("storm", ".inp"): "xlhydro.exchange.swmm.export:export_sewers",
    **{
        (kind, suffix): f"xlhydro.exchange.gis.export:{function}"
        for suffix, function in ((".gpkg", "export_geopackage"), (".geojson", "export_geojson"))
        for kind in ("network", "town", "sewer", "storm")
    },
}
EXPORT_SUFFIXES = tuple(dict.fromkeys(suffix for _, suffix in EXPORTS))


def export_as(book: Book, suffix: str) -> tuple["Outcome", bytes | None]:
    """Convert a workbook to a file with one of `EXPORT_SUFFIXES`."""
    # Imported here so that `--help` stays quick.
    from xlhydro.workbooks.outcome import refusal
    from xlhydro.workbooks.runner import book_locale

    kind, suffix = kind_of(book), suffix.lower()
    if (kind, suffix) in EXPORTS:
        exported: tuple[Outcome, bytes | None] = load(EXPORTS[kind, suffix])(book)
        return exported
    known = [each for name, each in EXPORTS if name == kind]
    fault = Fault("other_export", suffix=suffix, known=known) if known else Fault("no_export")
    return refusal(fault, book_locale(book)), None
