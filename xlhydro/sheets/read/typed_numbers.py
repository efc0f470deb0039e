"""Numbers that are typed with more than digits: ``400 m``, ``0.8 %``, ``1:150``, ``1 in 150``."""

import datetime
import re
from collections.abc import Iterable, Sequence

from xlhydro.cells import Cell, as_number, holds_number, text_in
from xlhydro.errors import Fault
from xlhydro.sheets.read.headings import ColumnHeading, read_unit
from xlhydro.sheets.schema import Column
from xlhydro.sheets.units import convert, units_like

_NUMBER_AND_UNIT = re.compile(r"(?s)\s*([-+\u2212]?\d(?:[\d\s.,]*\d)?)\s*([^\d\s.,].*?)\s*")
_ONE_IN = re.compile(r"(?i)\s*1\s*(?::|/|in|до|к)\s*(\d[\d\s.,]*)")
_UNIT_MARKS = {'"': "inches", "″": "inches", "”": "inches", "'": "feet", "′": "feet"}
_US_STATION = re.compile(r"(?i)\s*(?:sta\.?\s*)?(\d+)\s*\+\s*(\d\d(?:\.\d+)?)\s*")
_YEAR_TERMS = ("calendar_year", "year_laid")
# A year that is typed into a cell formatted as a date becomes a day of 1904 to 1906.
_YEARS_OF_SERIALS = range(1899, 1907)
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
    if isinstance(cell, datetime.datetime) and holds_years(column):
        return column.read(cell if cell.year in _YEARS_OF_SERIALS else float(cell.year))
    if isinstance(cell, str) and column.kind == "number" and not holds_number(cell):
        is_in_feet = column.takes_chainage and heading.unit == "ft"
        if is_in_feet and (station := _US_STATION.fullmatch(cell)):
            return column.read(station[1] + station[2], "ft")
        if column.unit == "fraction" and (one_in := _ONE_IN.fullmatch(cell)):
            return column.read(_reciprocal(one_in[1]), "fraction")
        parts = _NUMBER_AND_UNIT.fullmatch(cell)
        if parts and (unit := read_unit(_UNIT_MARKS.get(parts[2], parts[2]), column)):
            return _in_unit(column, parts[1], unit, is_from_cell=True)
    if heading.is_reciprocal:
        return column.read(_reciprocal(cell), "fraction")
    return _in_unit(column, cell, heading.unit, is_from_cell=False)


def holds_years(column: Column) -> bool:
    """Whether a column holds years of the calendar, which a register may give as dates."""
    return column.term in _YEAR_TERMS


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


def doubtful_points(cells: Iterable[Cell]) -> dict[str, Fault]:
    """The texts of one column whose point may mark thousands.

    That is so if other texts have a decimal comma, or if the other numbers are whole and large.

    >>> list(doubtful_points(["1.800", "1.400,5"])), list(doubtful_points(["1.800", "1.4"]))
    (['1.800'], [])
    >>> list(doubtful_points(["1.800", 650.0])), list(doubtful_points(["1.800", 2.0]))
    (['1.800'], [])
    """
    distinct = set(cells)
    numbers = [cell for cell in distinct if isinstance(cell, str) and holds_number(cell)]
    pointed = set(filter(_POINT_AND_THREE_DIGITS.fullmatch, numbers))
    if not pointed:
        return {}
    others = [text_in(cell) for cell in distinct - pointed if holds_number(cell)]
    if not (any(map(_has_decimal_comma, numbers)) or _are_whole_hundreds(others)):
        return {}
    return {
        text: Fault("ambiguous_number", value=text, whole=text.replace(".", ""), decimal=text)
        for text in pointed
    }


def _are_whole_hundreds(numbers: Sequence[str]) -> bool:
    """Whether all numbers are whole, and one of them is 100 or more."""
    texts = [number.strip() for number in numbers]
    return all(map(str.isdecimal, texts)) and any(len(text) > 2 for text in texts)


def _has_decimal_comma(text: str) -> bool:
    return bool(_GROUPED_BY_POINTS.fullmatch(text)) or (text.count(",") == 1 and "." not in text)


def _reciprocal(cell: Cell) -> float:
    run = as_number(cell.strip() if isinstance(cell, str) else cell)
    if run <= 0:
        raise Fault("not_above", value=run, limit=0.0)
    return 1 / run
