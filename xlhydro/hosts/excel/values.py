"""From Excel's values to cells, and back."""

import datetime
import re
from collections.abc import Sequence
from decimal import Decimal

from xlhydro.cells import Cell, CellError, column_index
from xlhydro.sheets.edits import Formula, Value
from xlhydro.sheets.grid import WHOLE_SHEET, Area
from xlhydro.sheets.print_set_up import stated_area

_CORNER = re.compile(r"\$([A-Z]+)\$(\d+)")
_ONE_RECTANGLE = re.compile(r"\$[A-Z]+\$\d+(:\$[A-Z]+\$\d+)?")

_CLASSIC_ERRORS = {"#NULL!": 2000, "#DIV/0!": 2007, "#VALUE!": 2015, "#REF!": 2023}
_CLASSIC_ERRORS |= {"#NAME?": 2029, "#NUM!": 2036, "#N/A": 2042}
_NEWER_ERRORS = {"#GETTING_DATA": 2043, "#SPILL!": 2045, "#CONNECT!": 2046, "#BLOCKED!": 2047}
_NEWER_ERRORS |= {"#UNKNOWN!": 2048, "#FIELD!": 2049, "#CALC!": 2050}
ERROR_NUMBERS = _CLASSIC_ERRORS | _NEWER_ERRORS

# An error arrives from COM as this plus Excel's own number. xlwings names the classic ones.
_ERROR_BASE = -2146828288
_ERROR_NAMES = {_ERROR_BASE + number: name for name, number in ERROR_NUMBERS.items()}


def as_cell(value: object) -> Cell:
    """Convert a value from COM, or one that xlwings has read with ``err_to_str=True``."""
    if isinstance(value, str):
        return CellError(value) if value in _CLASSIC_ERRORS else value or None
    if value is None or isinstance(value, bool | float):
        return value
    if isinstance(value, datetime.datetime):
        # pywin32 has a class of its own, with a time zone that means nothing.
        return datetime.datetime.combine(value.date(), value.time())
    if isinstance(value, int) and 2000 <= value - _ERROR_BASE < 2100:
        return CellError(_ERROR_NAMES.get(value, "#VALUE!"))
    if isinstance(value, int | Decimal):
        return float(value)
    return str(value)


def as_grid(values: list[list[object]] | None) -> list[list[Cell]] | None:
    """Convert a function's argument that was read with ``ndim=2``, or omitted."""
    return None if values is None else [[as_cell(value) for value in row] for row in values]


def as_typed(value: Value) -> float | str | None:
    """What to give Excel, which parses it as if it were typed."""
    if isinstance(value, Formula):
        return f"={value.text}"
    if value is None:
        # An empty text would stay in a cell that is formatted as text.
        return None
    # The apostrophe keeps 1-2 or =A1 as text.
    return f"'{value}" if isinstance(value, str) else float(value)


def formula_places(
    area: Area, texts: Sequence[Sequence[object]], values: Sequence[Sequence[object]]
) -> dict[tuple[int, int], str]:
    """An area's formulas by place, from what Excel gives as its formulas and as its values."""
    return {
        (row, column): text
        for row, pairs in enumerate(zip(texts, values, strict=True), start=area.top)
        for column, (text, value) in enumerate(zip(*pairs, strict=True), start=area.left)
        # Text that begins with "=" is its own formula.
        if isinstance(text, str) and text.startswith("=") and text != value
    }


def area_in(address: str) -> Area | None:
    """The area of an address such as $A$1:$B$2. Whole rows or columns have none of this form."""
    if not _ONE_RECTANGLE.fullmatch(address):
        return None
    places = [(int(row) - 1, column_index(letters)) for letters, row in _CORNER.findall(address)]
    return Area(*places[0], *places[-1])


def print_area_in(text: str | None) -> Area | None:
    """The print area that Excel names, or None if it is not one rectangle of cells."""
    if not text:
        return WHOLE_SHEET
    area = area_in(text)
    return area and stated_area(area)


def print_area_text(area: Area) -> str:
    """A print area as Excel takes it."""
    return "" if area == WHOLE_SHEET else area.absolute()
