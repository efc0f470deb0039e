"""Reading a document, in blocks."""

from __future__ import annotations

from typing import Any

from com.sun.star.sheet.CellFlags import DATETIME, FORMULA, STRING, VALUE
from com.sun.star.sheet.FormulaResult import ERROR
from com.sun.star.util.NumberFormat import DATE, LOGICAL, PERCENT

from .pages import read_page

# One stray cell far from the rest must not make a block of the whole sheet.
_LARGEST_BLOCK = 2_000_000
# The first formulas of an area tell what its columns read. Each area takes a call.
_MOST_FORMULA_AREAS = 200


def describe(document: Any) -> dict[str, Any]:
    """What the worker must know before it asks for sheets."""
    epoch = document.NullDate
    return {
        "sheets": document.Sheets.ElementNames,
        "protected_sheets": [sheet.Name for sheet in document.Sheets if sheet.isProtected()],
        "is_protected": document.isProtected(),
        "is_read_only": document.isReadonly(),
        "epoch": (epoch.Year, epoch.Month, epoch.Day),
    }


def read_sheet(document: Any, name: str) -> dict[str, Any]:
    """A sheet's values, and which of them are formulas, errors, dates, per cent and so on."""
    sheet = document.Sheets.getByName(name)
    areas = _areas(sheet.queryContentCells(VALUE | DATETIME | STRING | FORMULA))
    if areas:
        tops, lefts, bottoms, rights = zip(*areas)
        top, left, bottom, right = min(tops), min(lefts), max(bottoms), max(rights)
        if (bottom - top + 1) * (right - left + 1) <= _LARGEST_BLOCK:
            areas = [(top, left, bottom, right)]

    content: dict[str, Any] = {
        key: [] for key in ("blocks", "dates", "logicals", "per_cents", "merged")
    }
    for area in areas:
        block = cells(sheet, area)
        content["blocks"].append((*area[:2], block.getDataArray()))
        for alike in block.getUniqueCellFormatRanges():
            kind = document.NumberFormats.getByKey(alike.NumberFormat).Type
            if kind & (DATE | LOGICAL):
                content["dates" if kind & DATE else "logicals"] += _areas(alike)
            elif kind & PERCENT:
                content["per_cents"] += _areas(alike)
            content["merged"] += _merged(sheet, alike)
    content["formulas"] = _areas(sheet.queryContentCells(FORMULA))
    content["formula_texts"] = [
        (top, left, cells(sheet, (top, left, top, right)).getFormulaArray()[0])
        for top, left, _, right in content["formulas"][:_MOST_FORMULA_AREAS]
    ]
    content["page"] = read_page(document, sheet)
    content["tables"] = list(tables_of(document, sheet))
    content["errors"] = [
        (cell.CellAddress.Row, cell.CellAddress.Column, cell.String)
        for cell in sheet.queryFormulaCells(ERROR).Cells
    ]
    return content


def tables_of(document: Any, sheet: Any) -> dict[tuple[int, int, int, int], Any]:
    """A sheet's database ranges by their areas. Calc opens an Excel table as such a range."""
    index = sheet.RangeAddress.Sheet
    return {
        (area.StartRow, area.StartColumn, area.EndRow, area.EndColumn): table
        for table in document.DatabaseRanges
        if (area := table.DataArea).Sheet == index
    }


def cells(sheet: Any, area: tuple[int, int, int, int]) -> Any:
    """The range at an area, which is given as top, left, bottom and right."""
    top, left, bottom, right = area
    return sheet.getCellRangeByPosition(left, top, right, bottom)


def _merged(sheet: Any, alike: Any) -> list[tuple[int, int, int, int]]:
    """The merged areas among cells of one format.

    In Calc the size of a merge is part of the format, so the first cell gives the size of all.
    """
    first = alike.getByIndex(0).getCellByPosition(0, 0)
    if not first.getIsMerged():
        return []
    cursor = sheet.createCursorByRange(first)
    cursor.collapseToMergedArea()
    down, across = cursor.Rows.Count - 1, cursor.Columns.Count - 1
    return [
        (row, column, row + down, column + across)
        for top, left, bottom, right in _areas(alike)
        for row in range(top, bottom + 1)
        for column in range(left, right + 1)
    ]


def _areas(ranges: Any) -> list[tuple[int, int, int, int]]:
    return [(a.StartRow, a.StartColumn, a.EndRow, a.EndColumn) for a in ranges.RangeAddresses]
