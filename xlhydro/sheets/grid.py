"""A workbook as a host hands it over. Rows and columns count from zero."""

import itertools
import re
from collections.abc import Callable, Iterable, Iterator, MutableSequence
from dataclasses import dataclass, field
from typing import NamedTuple

from xlhydro.cells import Cell, get_column_letter
from xlhydro.sheets.paper import Paper

LAST_ROW = 1_048_575
LAST_COLUMN = 16_383

_NOT_IN_SHEET_NAMES = re.compile(r"[\[\]:*?/\\'\x00-\x1f\ud800-\udfff\ufffe\uffff]")
_LONGEST_SHEET_NAME = 31


def address(row: int, column: int, *, absolute: bool = False) -> str:
    """A cell in A1 notation."""
    mark = "$" if absolute else ""
    return f"{mark}{get_column_letter(column + 1)}{mark}{row + 1}"


def quoted(sheet_name: str) -> str:
    """A sheet's name as a formula needs it."""
    return "'" + sheet_name.replace("'", "''") + "'"


def free_sheet_name(wanted: str, taken: Iterable[str]) -> str:
    """The `wanted` name, changed as needed so that Excel allows it and it is not `taken`."""
    folded, stem = {name.casefold() for name in taken}, _NOT_IN_SHEET_NAMES.sub("_", wanted)
    suffixes = (f" ({number})" if number > 1 else "" for number in itertools.count(1))
    names = (stem[: _LONGEST_SHEET_NAME - len(suffix)].strip() + suffix for suffix in suffixes)
    return next(name for name in names if name.casefold() not in folded)


class Area(NamedTuple):
    """A rectangle of cells, with its last row and column included."""

    top: int
    left: int
    bottom: int
    right: int

    @property
    def size(self) -> int:
        """How many cells it has."""
        return (self.bottom - self.top + 1) * (self.right - self.left + 1)

    def holds(self, row: int, column: int) -> bool:
        """Whether a cell lies in it."""
        return self.top <= row <= self.bottom and self.left <= column <= self.right

    def overlap(self, other: "Area") -> "Area | None":
        """The cells that lie in both, if any."""
        top, left = max(self.top, other.top), max(self.left, other.left)
        bottom, right = min(self.bottom, other.bottom), min(self.right, other.right)
        return Area(top, left, bottom, right) if top <= bottom and left <= right else None

    def halves(self) -> tuple["Area", "Area"]:
        """Its upper and lower halves, or the left and right halves of a single row."""
        if self.top < self.bottom:
            middle = (self.top + self.bottom) // 2
            return self._replace(bottom=middle), self._replace(top=middle + 1)
        middle = (self.left + self.right) // 2
        return self._replace(right=middle), self._replace(left=middle + 1)

    def places(self) -> Iterator[tuple[int, int]]:
        """The row and the column of each cell, row by row."""
        return itertools.product(range(self.top, self.bottom + 1), range(self.left, self.right + 1))

    def absolute(self) -> str:
        """Its address with dollar signs."""
        return ":".join(address(*corner, absolute=True) for corner in (self[:2], self[2:]))

    def __str__(self) -> str:
        return f"{address(self.top, self.left)}:{address(self.bottom, self.right)}"


WHOLE_SHEET = Area(0, 0, LAST_ROW, LAST_COLUMN)


class Answer(NamedTuple):
    """A row of the sheet Columns: what a sheet or one of its headings is, and in which unit."""

    sheet: str
    heading: str
    read_as: str
    unit: str
    row: int


@dataclass
class Sheet:
    """One sheet of a workbook.

    Attributes
    ----------
    name : the name on its tab.
    rows : the cells that are not empty, by row and then by column.
    formulas : the row and the column of each cell that holds a formula.
    formula_texts : the text of each formula that has no formula just above it, where it is known.
    percent_cells : the row and the column of each number that is shown as per cent.
    tables : the areas of Excel tables. A cell of their header must not be emptied or renamed.
    merged : the areas of merged cells.
    inputs : the columns in which the reader has found inputs.
    answers : what the user has said that its headings are.
    awaits_calculation : the file asks to be calculated when it is opened.
    supplied_rows : the rows that a program filled with records, directly under one header row.
        The reader takes exactly these rows and guesses nothing. It is None on a typed sheet.
    """

    name: str
    rows: dict[int, dict[int, Cell]] = field(default_factory=dict)
    formulas: set[tuple[int, int]] = field(default_factory=set)
    tables: list[Area] = field(default_factory=list)
    merged: MutableSequence[Area] = field(default_factory=list)
    inputs: set[int] = field(default_factory=set)
    awaits_calculation: bool = False
    supplied_rows: range | None = None
    percent_cells: set[tuple[int, int]] = field(default_factory=set)
    answers: list[Answer] = field(default_factory=list)
    formula_texts: dict[tuple[int, int], str] = field(default_factory=dict)

    def cell(self, row: int, column: int) -> Cell:
        """One cell's value."""
        return self.rows[row].get(column) if row in self.rows else None

    def cells(self) -> Iterator[tuple[int, int, Cell]]:
        """Row, column and value of each cell that holds something."""
        for row, cells in self.rows.items():
            for column, cell in cells.items():
                yield row, column, cell

    def below(self, row: int, column: int) -> dict[int, Cell]:
        """What a column holds under `row`."""
        return {r: cells[column] for r, cells in self.rows.items() if r > row and column in cells}


class Pages:
    """Asks a host how its sheets are set up for print. None means that it cannot tell."""

    def paper(self, name: str) -> Paper | None:
        """The paper, if the sheet is fitted to the width of A4 or A3."""
        return None

    def area(self, name: str) -> Area | None:
        """The print area, if it is one rectangle. With no print area it is `WHOLE_SHEET`."""
        return None

    def title_rows(self, name: str) -> range | None:
        """The rows that every page repeats."""
        return None

    def is_lost(self, name: str) -> bool:
        """Whether a sheet has no set-up at all, as after Undo and Redo in Calc."""
        return False


class Book:
    """A workbook's sheets. Each sheet is read when it is first needed.

    `has_formats` is false if only the values were copied, as from an .xls or .ods file. A sheet
    that `is_locked` cannot be changed, so an edit that the results do not need must leave it out.
    """

    def __init__(self, sheet_names: list[str], read: Callable[[str], Sheet]) -> None:
        self.sheet_names = sheet_names
        self.has_formats = True
        self.pages = Pages()
        self.is_locked: Callable[[str], bool] = lambda name: False
        self._read = read
        self._sheets: dict[str, Sheet] = {}

    def sheet(self, name: str) -> Sheet:
        """A sheet by its exact name. One that does not exist yet is empty."""
        if name not in self._sheets:
            self._sheets[name] = self._read(name) if name in self.sheet_names else Sheet(name)
        return self._sheets[name]
