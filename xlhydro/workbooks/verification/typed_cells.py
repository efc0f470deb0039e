"""Formulas that follow a typed input, so that a change to it shows on Verification at once."""

from collections.abc import Sequence

from xlhydro.hydraulics.arrays import Indices
from xlhydro.sheets.grid import Book, quoted
from xlhydro.sheets.read.table import TableData
from xlhydro.sheets.schema import Column
from xlhydro.sheets.write.formula_cells import as_written
from xlhydro.workbooks.verification.live_table import LiveTable


def follow_typed_cells(
    table: LiveTable,
    column: Column,
    book: Book,
    data: TableData,
    keys: Sequence[str],
    case: str | None = None,
    *,
    rows: Indices | None = None,
) -> None:
    """Link each row's value to the first of the inputs `keys` that is typed there as a number.

    The link is scaled if the input has another unit, or is a nominal size and not the bore.
    `rows` are those of `data` that the table shows, if it does not show all.
    """
    # openpyxl is slow to import, and most runs do not come here.
    from openpyxl.utils.cell import coordinate_to_tuple

    shown = table.shown(column.key)
    formulas: dict[int, str] = {}
    is_headed = {key for key, _ in data.headings}
    for key in reversed(keys):
        values = data.column(key, case)
        for row, source in enumerate(range(len(values)) if rows is None else rows.tolist()):
            if values[source] is None or not (key in is_headed or (key, source) in data.origins):
                continue
            place = data.place(key, source, case)
            assert place.sheet and place.cell
            row_number, column_number = coordinate_to_tuple(place.cell)
            typed = book.sheet(place.sheet).cell(row_number - 1, column_number - 1)
            formulas.pop(row, None)
            if isinstance(typed, float) and typed > 0:
                link = as_written(f"{quoted(place.sheet)}!{place.cell}")
                scale = f"{shown[row] / typed:.14G}"
                formulas[row] = link if scale == "1" else f"{link}*{scale}"
    table.put_formulas(column, formulas)
