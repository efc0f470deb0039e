"""The cells of a document that is open in Calc."""

import shutil

from openpyxl.utils import get_column_letter


def open_copy(office, path, folder, **options):
    return office.open(folder / shutil.copy(path, folder / f"open{path.suffix}"), **options)


def cell(document, place):
    sheet, _, address = place.rpartition("!")
    sheets = document.Sheets
    return (sheets.getByName(sheet) if sheet else sheets.getByIndex(0)).getCellRangeByName(address)


def cells_in(document, *, formulas=False):
    """Every value or formula, by sheet and address."""
    found = {}
    for name in document.Sheets.ElementNames:
        used = document.Sheets.getByName(name).createCursor()
        used.gotoStartOfUsedArea(False)
        used.gotoEndOfUsedArea(True)
        corner = used.RangeAddress
        rows, left = used.getFormulaArray() if formulas else used.getDataArray(), corner.StartColumn
        found[name] = {
            f"{get_column_letter(column)}{row}": value
            for row, values in enumerate(rows, corner.StartRow + 1)
            for column, value in enumerate(values, left + 1)
            if value != ""
        }
    return found


def shown_by(target):
    """A range's values, with an error as its text."""
    return [
        [target.getCellByPosition(x, y).String if v is None else v for x, v in enumerate(row)]
        for y, row in enumerate(target.getDataArray())
    ]
