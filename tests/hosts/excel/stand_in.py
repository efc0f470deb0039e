"""As much of Excel's COM objects as Solve touches, over the cells of a file.

It parses what is written as Excel parses typing. It calculates nothing, and formats go nowhere.
"""

import datetime
import re
from types import SimpleNamespace
from unittest.mock import MagicMock

import openpyxl
from openpyxl.utils import get_column_letter

ERROR_CODES = {"#DIV/0!": -2146826281, "#N/A": -2146826246, "#SPILL!": -2146826243}
ERROR_CODES |= {"#NUM!": -2146826252, "#VALUE!": -2146826273}


class Lenient:
    """Takes any property or method of Excel's that is not modelled."""

    def __getattr__(self, name):
        if not name[0].isupper():
            raise AttributeError(name)
        setattr(self, name, MagicMock())
        return getattr(self, name)


class Range(Lenient):
    def __init__(self, sheet, top, left, bottom, right):
        self.Worksheet, self.Row, self.Column = sheet, top, left
        self.Rows = MagicMock(Count=bottom - top + 1)
        self.Columns = MagicMock(Count=right - left + 1)
        self.spans = range(top, bottom + 1), range(left, right + 1)

    @property
    def places(self):
        return [[(row, column) for column in self.spans[1]] for row in self.spans[0]]

    def __call__(self, row, column):
        return self.Worksheet.Cells(self.Row + row - 1, self.Column + column - 1)

    def read(self, one):
        grid = tuple(tuple(map(one, row)) for row in self.places)
        return grid[0][0] if len(grid) == len(grid[0]) == 1 else grid

    @property
    def Value(self):
        return self.read(self.Worksheet.values.get)

    @Value.setter
    def Value(self, grid):
        self.Worksheet.Parent.writes += 1
        rows = grid if isinstance(grid, list | tuple) else [[grid]]
        for places, values in zip(self.places, rows, strict=True):
            for place, value in zip(places, values, strict=True):
                self.Worksheet.type_in(place, value)

    @property
    def Formula(self):
        sheet = self.Worksheet
        return self.read(lambda place: sheet.formulas.get(place, str(sheet.values.get(place, ""))))

    @property
    def MergeCells(self):
        """Null where only some of the cells are merged."""
        merged = {place in self.Worksheet.merged for row in self.places for place in row}
        return merged.pop() if len(merged) == 1 else None

    @property
    def MergeArea(self):
        area = self.Worksheet.merged[self.Row, self.Column]
        return Range(self.Worksheet, area.min_row, area.min_col, area.max_row, area.max_col)

    def Select(self):
        assert self.Worksheet is self.Worksheet.Parent.ActiveSheet
        self.Worksheet.Parent.selected = f"{get_column_letter(self.Column)}{self.Row}"


class Worksheet(Lenient):
    def __init__(self, book, name):
        self.Parent, self.Application, self.Name = book, book.Application, name
        self.Visible, self.ProtectContents, self.FilterMode = -1, False, False
        self.values, self.formulas, self.merged = {}, {}, {}

    @property
    def Index(self):
        return self.Parent.sheets.index(self) + 1

    @property
    def UsedRange(self):
        rows, columns = zip(*([*self.values, *self.formulas] or [(1, 1)]), strict=True)
        return Range(self, min(rows), min(columns), max(rows), max(columns))

    def Cells(self, row, column):
        return Range(self, row, column, row, column)

    def Range(self, first, last=None):
        if isinstance(first, str):
            return self.Cells(*openpyxl.utils.cell.coordinate_to_tuple(first))
        return Range(self, first.Row, first.Column, last.Row, last.Column)

    def Activate(self):
        assert self.Visible
        self.Parent.ActiveSheet = self

    def Move(self, Before):
        self.Parent.sheets.remove(self)
        self.Parent.sheets.insert(Before.Index - 1, self)

    def type_in(self, place, value):
        assert not self.ProtectContents
        self.values.pop(place, None)
        self.formulas.pop(place, None)
        if not isinstance(value, str):
            self.values[place] = value
        elif value.startswith("'"):
            self.values[place] = value[1:]
        elif value.startswith("="):
            self.formulas[place] = value
        elif re.fullmatch(r"[+-]?\d+", value):
            self.values[place] = float(value)
        elif re.fullmatch(r"\d+-\d+", value):
            self.values[place] = datetime.datetime(2026, 1, 2)
        elif value:
            self.values[place] = value


class Worksheets:
    def __init__(self, book):
        self.Parent = book

    @property
    def Count(self):
        return len(self.Parent.sheets)

    def __iter__(self):
        return iter(list(self.Parent.sheets))

    def __call__(self, key):
        named = {sheet.Name: sheet for sheet in self}
        return self.Parent.sheets[key - 1] if isinstance(key, int) else named[key]

    def Add(self, Before):
        sheet = Worksheet(self.Parent, "Sheet")
        self.Parent.sheets.insert(Before.Index - 1, sheet)
        sheet.Activate()
        return sheet


class Workbook(Lenient):
    def __init__(self, path):
        self.Name, self.sheets, self.writes, self.selected = path.name, [], 0, None
        self.Application = MagicMock(Hwnd=1, ActiveWorkbook=self)
        self.Application.ActiveWindow = SimpleNamespace()
        self.Application.Workbooks.Application = self.Application
        self.Worksheets = self.Sheets = Worksheets(self)
        formulas = openpyxl.load_workbook(path)
        self.ProtectStructure = bool(formulas.security and formulas.security.lockStructure)
        for saved in openpyxl.load_workbook(path, data_only=True):
            self.sheets.append(sheet := Worksheet(self, saved.title))
            sheet.Visible = -1 if saved.sheet_state == "visible" else 0
            sheet.ProtectContents = saved.protection.sheet
            sheet.FilterMode = bool(saved.auto_filter.filterColumn)
            sheet.merged = {at: area for area in saved.merged_cells.ranges for at in area.cells}
            for cell in (cell for row in saved for cell in row):
                place, value = (cell.row, cell.column), cell.value
                if (entered := formulas[saved.title].cell(*place)).data_type == "f":
                    sheet.formulas[place] = entered.value
                if cell.data_type == "e":
                    sheet.values[place] = ERROR_CODES[value]
                elif value is not None:
                    sheet.values[place] = float(value) if cell.data_type == "n" else value
        self.ActiveSheet = self.sheets[0]

    def cells(self):
        """Every formula or else value, by sheet and address."""
        return {
            sheet.Name: {
                f"{get_column_letter(column)}{row}": value
                for (row, column), value in (sheet.values | sheet.formulas).items()
            }
            for sheet in self.sheets
        }
