"""Headings that may or may not name an input, so that their cells have to decide."""

from xlhydro.errors import Fault
from xlhydro.locale import fold, identify
from xlhydro.sheets.grid import Book
from xlhydro.sheets.read.column_choice import filled_cells
from xlhydro.sheets.read.headings import ColumnHeading, split_unit
from xlhydro.sheets.read.table_data import TableData
from xlhydro.sheets.write.old_columns import own_columns

_LONGEST_SYMBOL = 2  # letters
# The values of real pipes. They only tell whether a lone C or n is a roughness.
_USUAL = {"roughness_hazen_williams": (50, 160), "roughness_manning": (0.008, 0.035)}
# Solve writes the levels of a sewer to the right of these results.
_RESULTS_BEFORE_LEVELS = ("sewer_diameter_used", "sewer_slope_used")
_LEVEL_RESULTS = ("end_invert_start", "end_invert_end", "also_fixed_level", "also_reservoir_level")


def accepts(book: Book, data: TableData, position: int, heading: ColumnHeading) -> bool:
    """Whether a column under another program's heading is the input that the heading suggests."""
    term, cells = heading.column.term, filled_cells(data, position)
    if term in _LEVEL_RESULTS and _is_result(book, data, position):
        return False
    if term == "also_fixed_level":
        # A program lists its calculated head at every node, under the same heading.
        others = (filled_cells(data, at) for at in data.sheet.rows[data.header_row])
        return 2 * len(cells) <= max(map(len, others))
    is_symbol = len(fold(heading.name)) <= _LONGEST_SYMBOL
    if is_symbol and term in _USUAL:
        least, most = _USUAL[term]
        return all(isinstance(cell, float) and least <= cell <= most for cell in cells.values())
    if is_symbol and term == "pipe_outer":
        # In Polish and Czech, Od and Do are From and To.
        return not {"od", "do"} <= {fold(str(c)) for c in data.sheet.rows[data.header_row].values()}
    if is_symbol and term == "roughness_height":
        return heading.unit is not None
    return True


def _is_result(book: Book, data: TableData, position: int) -> bool:
    """Whether Solve wrote a column, even if the record of that has been lost."""
    try:
        if (data.sheet.name, position) in own_columns(book):
            return True
    except Fault:
        pass
    header = data.sheet.rows[data.header_row]
    names = (split_unit(str(cell))[0] for at, cell in header.items() if at < position)
    return any(identify("column", _RESULTS_BEFORE_LEVELS, name) for name in names)
