"""Numbers that are typed with more than digits: ``400 m``, ``0.8 %``, ``1:150``, ``1 in 150``."""

import re
from collections.abc import Iterable

from xlhydro.cells import Cell, as_number, holds_number
from xlhydro.errors import Fault
from xlhydro.sheets.read.headings import ColumnHeading, read_unit
from xlhydro.sheets.schema import Column
from xlhydro.sheets.units import convert, units_like

_NUMBER_AND_UNIT = re.compile(r"(?s)\s*([-+\u2212]?\d(?:[\d\s.,]*\d)?)\s*([^\d\s.,].*?)\s*")
_ONE_IN = re.compile(r"(?i)\s*1\s*(?::|/|in|до|к)\s*(\d[\d\s.,]*)")
_UNIT_MARKS = {'"': "inches", "″": "inches", "”": "inches", "'": "feet", "′": "feet"}
_POINT_AND_THREE_DIGITS = re.compile(r"\s*[+-]?[1-9]\d{0,2}\.\d{3}\s*")
_GROUPED_BY_POINTS = re.compile(r"\s*[+-]?[1-9]\d{0,2}((\.\d{3})+,\d*|(\.\d{3}){2,})\s*")


class StatedNumber(float):
    """A value of a column with `row_units`, converted to the one of them that suits its `unit`.

    The column's user must check that the `unit` suits the row. `typed` is the number in that unit.
    """

    typed: float
    unit: str
    is_from_cell: bool


def read_value(cell: Cell, heading: ColumnHeading, *, is_percent: bool = False) -> float | str:
    """The value of a cell that is not blank, as `Column.read` gives it.

    A unit in the cell wins over the heading's. A cell that `is_percent` shows 0.008 as 0.8%.
    """
    column = heading.column
    if is_percent:
        return column.read(cell, "fraction")
    if isinstance(cell, str) and column.kind == "number" and not holds_number(cell):
        if column.unit == "fraction" and (one_in := _ONE_IN.fullmatch(cell)):
            return column.read(_reciprocal(one_in[1]), "fraction")
        parts = _NUMBER_AND_UNIT.fullmatch(cell)
        if parts and (unit := read_unit(_UNIT_MARKS.get(parts[2], parts[2]), column)):
            return _in_unit(column, parts[1], unit, is_from_cell=True)
    if heading.is_reciprocal:
        return column.read(_reciprocal(cell), "fraction")
    return _in_unit(column, cell, heading.unit, is_from_cell=False)


def _in_unit(column: Column, cell: Cell, unit: str | None, *, is_from_cell: bool) -> float | str:
    if not (unit and column.row_units):
        return column.read(cell, unit)
    typed = float(column.read(cell))
    held = next(each for each in column.row_units if unit in units_like(each, is_head=True))
    number = StatedNumber(convert(typed, unit, held))
    number.typed, number.unit, number.is_from_cell = typed, unit, is_from_cell
    return number


def is_quantity(cell: Cell) -> bool:
    """Whether a cell holds a number in any of the ways that `read_value` knows."""
    if holds_number(cell) or not isinstance(cell, str):
        return holds_number(cell)
    parts = _NUMBER_AND_UNIT.fullmatch(cell)
    return bool(_ONE_IN.fullmatch(cell) or (parts and read_unit(parts[2])))


def doubtful_points(texts: Iterable[str]) -> dict[str, Fault]:
    """The texts of one column whose point may mark thousands, since others have a decimal comma.

    >>> list(doubtful_points(["1.800", "1.400,5"])), list(doubtful_points(["1.800", "1.4"]))
    (['1.800'], [])
    """
    numbers = [text for text in texts if holds_number(text)]
    if not any(map(_has_decimal_comma, numbers)):
        return {}
    return {
        text: Fault("ambiguous_number", value=text, whole=text.replace(".", ""), decimal=text)
        for text in numbers
        if _POINT_AND_THREE_DIGITS.fullmatch(text)
    }


def _has_decimal_comma(text: str) -> bool:
    return bool(_GROUPED_BY_POINTS.fullmatch(text)) or (text.count(",") == 1 and "." not in text)


def _reciprocal(cell: Cell) -> float:
    run = as_number(cell.strip() if isinstance(cell, str) else cell)
    if run <= 0:
        raise Fault("not_above", value=run, limit=0.0)
    return 1 / run
