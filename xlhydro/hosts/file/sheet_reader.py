"""Reading a worksheet's cells from its XML.

openpyxl would parse the sheet twice, for the values and to tell which cells are formulas.
python-calamine gives an error cell as an empty one.
"""

import datetime
import re
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from openpyxl.utils import column_index_from_string
from openpyxl.utils.datetime import from_excel

from xlhydro.cells import Cell, CellError, UnsavedFormula
from xlhydro.errors import Fault
from xlhydro.hosts.file.batches import Batches
from xlhydro.hosts.file.limits import Element
from xlhydro.hosts.file.package import tag
from xlhydro.hosts.file.references import parse_area
from xlhydro.sheets.grid import LAST_ROW, Sheet

ROW, CELL, VALUE, FORMULA, INLINE, TEXT = map(tag, ("row", "c", "v", "f", "is", "t"))

_RUN = tag("r")
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_ROW_NUMBER = re.compile(rb"""[\w.:-]*row(?:\s[^<>]*?)?\sr=["'](\d+)""")
_LAST_DATE = 2958465
_MOST_TEXTS = 3_000_000


@dataclass(frozen=True)
class Lookups:
    """What a cell's XML refers to: shared texts, the formats of two kinds, and day zero."""

    texts: list[str]
    date_formats: set[str]
    percent_formats: set[str]
    epoch: datetime.datetime


def rich_text(element: Element) -> str:
    """The text of a shared or inline string, without its phonetic notes."""
    if len(element) == 1 and (only := element[0]).tag == TEXT:
        return unescape(only.text or "")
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


def read_texts(items: Batches) -> list[str]:
    """The table of shared texts."""
    texts: list[str] = []
    for batch in items:
        texts += map(rich_text, items.parsed(batch).iterchildren(tag("si")))
        if len(texts) > _MOST_TEXTS:
            raise Fault("too_large_part", part=items.part)
    return texts


def numbered_rows(batch: Element, index: int) -> Iterator[tuple[int, Element]]:
    """Each row with its index. A row with no number follows the last; `index` is the row before."""
    for row in batch.iterchildren(ROW):
        index = int(row.get("r", index + 2)) - 1
        if not 0 <= index <= LAST_ROW:
            raise ValueError(index)
        yield index, row


def numbered_cells(row: Element) -> Iterator[tuple[int, Element]]:
    """Each cell of a row with its column."""
    column = -1
    for cell in row.iterchildren(CELL):
        letters = cell.get("r", "").rstrip("0123456789")
        column = column_index_from_string(letters) - 1 if letters else column + 1
        yield column, cell


def row_batches(rows: Batches) -> Iterator[tuple[bytes, int, int]]:
    """Each batch, with the index of the row before it and that of its own last row."""
    before, opening = -1, f"<{rows.prefix}row".encode()
    for batch in rows:
        stated = b"<!" not in batch and _ROW_NUMBER.match(batch, batch.rfind(opening) + 1)
        if stated:
            last = int(stated[1]) - 1
        else:
            last = max(
                (row for row, _ in numbered_rows(rows.parsed(batch), before)), default=before
            )
        yield batch, before, last
        before = last


def rows_holding(
    rows: Batches, *names: str, is_wanted: Callable[[], bool] = bool
) -> Iterator[tuple[int, Element]]:
    """The rows of each batch that has an element of one of these names, or `is_wanted` anyway."""
    for batch, before, _ in row_batches(rows):
        if is_wanted() or rows.count(batch, *names):
            yield from numbered_rows(rows.parsed(batch), before)


def estimate_size(rows: Batches) -> tuple[int, int]:
    """About how many cells and rows hold something, in a fiftieth of the time of reading them."""
    cell_count = row_count = 0
    for batch in rows:
        cell_count += (filled := max(rows.count(batch, "v", "is"), rows.count(batch, "f")))
        row_count += min(filled, rows.count(batch, "row"))
    return cell_count, row_count


def read_sheet(name: str, rows: Batches, lookups: Lookups) -> Sheet:
    """The cells that hold something, and those that are merged."""
    sheet, per_cents = Sheet(name), lookups.percent_formats
    for index, row in rows_holding(rows, "v", "f", "is"):
        cells = sheet.rows.get(index, {})
        for column, element in numbered_cells(row):
            value, is_formula = _read_cell(element, lookups)
            if is_formula:
                sheet.formulas.add((index, column))
                if (index - 1, column) not in sheet.formulas and (
                    text := element.findtext(FORMULA)
                ):
                    sheet.formula_texts[index, column] = text
            if is_formula or (value is not None and value != ""):
                cells[column] = value
            if per_cents and isinstance(value, float) and element.get("s", "0") in per_cents:
                sheet.percent_cells.add((index, column))
        if cells:
            sheet.rows[index] = cells
    merged = rows.frame().iterfind(f"{tag('mergeCells')}/{tag('mergeCell')}")
    sheet.merged = [area for each in merged if (area := parse_area(each.get("ref", "")))]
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
            return sys.intern(rich_text(part)), is_formula
    kind = element.get("t", "n")
    if saved is None or (not saved and kind != "str"):
        return UnsavedFormula() if is_formula else None, is_formula
    if kind == "n" and not lookups.date_formats:
        return float(saved), is_formula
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
