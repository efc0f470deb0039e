"""A value from xlwings as a cell."""

import datetime
from decimal import Decimal

from xlhydro.cells import Cell, CellError

_CLASSIC_ERRORS = {"#NULL!": 2000, "#DIV/0!": 2007, "#VALUE!": 2015, "#REF!": 2023}
_CLASSIC_ERRORS |= {"#NAME?": 2029, "#NUM!": 2036, "#N/A": 2042}
_NEWER_ERRORS = {"#GETTING_DATA": 2043, "#SPILL!": 2045, "#CONNECT!": 2046, "#BLOCKED!": 2047}
_NEWER_ERRORS |= {"#UNKNOWN!": 2048, "#FIELD!": 2049, "#CALC!": 2050}
ERROR_NUMBERS = _CLASSIC_ERRORS | _NEWER_ERRORS

# xlwings names only the classic errors. A newer one arrives as this plus Excel's own number.
_ERROR_BASE = -2146828288
_ERROR_NAMES = {_ERROR_BASE + number: name for name, number in ERROR_NUMBERS.items()}


def as_cell(value: object) -> Cell:
    """Convert a value that was read with ``err_to_str=True``."""
    if isinstance(value, str):
        return CellError(value) if value in _CLASSIC_ERRORS else value or None
    if value is None or isinstance(value, bool | float | datetime.datetime):
        return value
    if isinstance(value, int) and 2000 <= value - _ERROR_BASE < 2100:
        return CellError(_ERROR_NAMES.get(value, "#VALUE!"))
    if isinstance(value, int | Decimal):
        return float(value)
    return str(value)


def as_grid(values: list[list[object]] | None) -> list[list[Cell]] | None:
    """Convert a function's argument that was read with ``ndim=2``, or omitted."""
    return None if values is None else [[as_cell(value) for value in row] for row in values]
