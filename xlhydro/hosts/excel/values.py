"""A value from xlwings as a cell."""

import datetime
from decimal import Decimal

from xlhydro.cells import Cell, CellError

_CLASSIC_ERRORS = {"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"}
# xlwings names only the classic errors. A newer one arrives as this plus Excel's own number.
_ERROR_BASE = -2146828288
_NEWER_ERRORS = {2043: "#GETTING_DATA", 2045: "#SPILL!", 2046: "#CONNECT!", 2047: "#BLOCKED!"}
_NEWER_ERRORS |= {2048: "#UNKNOWN!", 2049: "#FIELD!", 2050: "#CALC!"}


def as_cell(value: object) -> Cell:
    """Convert a value that was read with ``err_to_str=True``."""
    if isinstance(value, str):
        return CellError(value) if value in _CLASSIC_ERRORS else value or None
    if value is None or isinstance(value, bool | float | datetime.datetime):
        return value
    if isinstance(value, int) and 2000 <= value - _ERROR_BASE < 2100:
        return CellError(_NEWER_ERRORS.get(value - _ERROR_BASE, "#VALUE!"))
    if isinstance(value, int | Decimal):
        return float(value)
    return str(value)
