"""Reading a worksheet's cells from its XML.

The editor needs this tree anyway. openpyxl would parse the sheet twice more, once for the values
and once to tell which cells are formulas.
"""

import datetime
import re
from collections.abc import Iterator
from dataclasses import dataclass

from openpyxl.utils import column_index_from_string
from openpyxl.utils.datetime import from_excel

from xlhydro.cells import Cell, CellError, UnsavedFormula
from xlhydro.hosts.file.package import Element, tag
from xlhydro.workbooks.grids import Sheet

ROW, CELL, VALUE, FORMULA, INLINE, TEXT = map(tag, ("row", "c", "v", "f", "is", "t"))

_RUN = tag("r")
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_LAST_DATE = 2958465


@dataclass(frozen=True)
class Lookups:
    """What a cell's XML refers to: shared texts, the formats that are dates, and day zero."""

    texts: list[str]
    date_formats: set[str]
    epoch: datetime.datetime


def rich_text(element: Element) -> str:
    """The text of a shared or inline string, without its phonetic notes."""
    parts = (
        each if each.tag == TEXT else each.find(TEXT) for each in element.iterchildren(TEXT, _RUN)
    )
    return unescape("".join(part.text or "" for part in parts if part is not None))


def unescape(text: str) -> str:
    """Turn the format's ``_x000A_`` back into a character."""
    if "_x" not in text:
        return text
    decoded = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)
    return decoded.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def numbered_rows(root: Element) -> Iterator[tuple[int, Element]]:
    """Each row with its index. A file may leave out the numbers of rows that follow on."""
    index = -1
    for row in root.iterfind(f"{tag('sheetData')}/{ROW}"):
        index = int(row.get("r", index + 2)) - 1
        yield index, row


def numbered_cells(row: Element) -> Iterator[tuple[int, Element]]:
    """Each cell of a row with its column."""
    column = -1
    for cell in row.iterchildren(CELL):
        letters = cell.get("r", "").rstrip("0123456789")
        column = column_index_from_string(letters) - 1 if letters else column + 1
        yield column, cell


def read_sheet(name: str, root: Element, lookups: Lookups) -> Sheet:
    """The cells that hold something."""
    sheet = Sheet(name)
    for index, row in numbered_rows(root):
        cells: dict[int, Cell] = {}
        for column, element in numbered_cells(row):
            value, is_formula = _read_cell(element, lookups)
            if is_formula:
                sheet.formulas.add((index, column))
            if is_formula or (value is not None and value != ""):
                cells[column] = value
        if cells:
            sheet.rows[index] = cells
    return sheet


def _read_cell(element: Element, lookups: Lookups) -> tuple[Cell, bool]:
    saved: str | None = None
    is_formula = False
    for part in element:
        if part.tag == VALUE:
            saved = part.text or ""
        elif part.tag == FORMULA:
            is_formula = True
        elif part.tag == INLINE:
            return rich_text(part), is_formula
    kind = element.get("t", "n")
    if saved is None or (not saved and kind != "str"):
        return UnsavedFormula() if is_formula else None, is_formula
    return _decode(saved, kind, element.get("s", "0"), lookups), is_formula


def _decode(saved: str, kind: str, format_index: str, lookups: Lookups) -> Cell:
    match kind:
        case "n":
            number = float(saved)
            if format_index in lookups.date_formats and 0 <= number <= _LAST_DATE:
                moment = from_excel(number, lookups.epoch)
                return moment if isinstance(moment, datetime.datetime) else lookups.epoch
            return number
        case "s":
            return lookups.texts[int(saved)]
        case "b":
            return saved in ("1", "true")
        case "e":
            return CellError(saved)
        case "d":
            has_day = "-" in saved
            return datetime.datetime.fromisoformat(saved) if has_day else lookups.epoch
        case _:
            return unescape(saved)
