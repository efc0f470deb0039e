"""The shipped example in memory, to be retyped and solved."""

import copy
import functools

import numpy as np

from tests.printed import printed
from xlhydro.hosts.file.workbook import Workbook
from xlhydro.locale import Locale
from xlhydro.sheets.build.template import HEADER_ROW
from xlhydro.sheets.grid import Book, address
from xlhydro.workbooks.runner import run_command
from xlhydro.workbooks.template import build_template


@functools.cache
def _sheets():
    book = Workbook(build_template("town", Locale(), is_blank=False, has_button=False)).book
    return {name: book.sheet(name) for name in book.sheet_names}


class Example:
    def __init__(self):
        self.sheets = copy.deepcopy(_sheets())

    def column(self, sheet, heading, values):
        """Type a whole column. Like a cell's, it is added if it is not there."""
        at = self._position(sheet, heading)
        for row, value in enumerate(values, HEADER_ROW + 1):
            self.put(sheet, row, at, value)
        return self

    def cell(self, sheet, heading, index, value):
        """Type one record's cell, and give its place."""
        return self.put(sheet, HEADER_ROW + 1 + index, self._position(sheet, heading), value)

    def named(self, sheet, label, value, down=0, right=1):
        """Type beside, or at an offset from, the first cell of column A that begins so."""
        rows = self.sheets[sheet].rows
        row = next(r for r in sorted(rows) if str(rows[r].get(0)).startswith(label))
        return self.put(sheet, row + down, right, value)

    def without_pumps(self):
        """The book's pump suits only the book's own design."""
        del self.sheets["Pump candidates"]
        return self

    def put(self, sheet, row, column, value):
        cells = self.sheets[sheet].rows.setdefault(row, {})
        cells.pop(column, None)
        if value is not None:
            cells[column] = value if isinstance(value, str) else float(value)
        return f"{sheet}!{address(row, column)}"

    def solve(self):
        book = Book(list(self.sheets), self.sheets.__getitem__)
        return run_command("solve", book, with_edits=False).as_json()

    def _position(self, sheet, heading):
        header = self.sheets[sheet].rows[HEADER_ROW]
        at = next((at for at, text in header.items() if text == heading), max(header) + 1)
        header[at] = heading
        return at


def as_printed():
    """With the slip in the book's pattern (4.3 % for 4.5 at 16:00) and its own tank layer."""
    example = Example()
    example.named("Norms", "Hourly patterns", 4.3, down=3 + 16, right=3)
    example.named("Choices", "Fire layer in the tank", 2.2)
    return example


def with_rounded_flows():
    """The same, with the draws and the top stage to 0.1 L/s, as the book balanced them."""
    example, draws = as_printed(), printed("town_draws")
    example.column("Nodes", "peak: Demand, L/s", draws.peak)
    example.column("Nodes", "transit: Demand, L/s", draws.transit)
    top = 314.9 * 3.6 / 238.165
    return example.column("Pump schedule", "Pumping, %", [2.98] * 6 + [top] * 16 + [2.98] * 2)


def column(result, table, key, case=None):
    rows = result["tables"][table]
    return np.array([row[key] for row in rows if case is None or row["case"] == case])


def one(result, table):
    (row,) = result["tables"][table]
    return row
