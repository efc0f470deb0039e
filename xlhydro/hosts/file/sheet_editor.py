"""Changing a worksheet's XML in place, with rows, cells and elements in the order Excel demands."""

import copy
import functools
import re
from collections.abc import Callable

from lxml import etree
from openpyxl.utils import get_column_letter

from xlhydro.hosts.file.package import MAIN, Element, add, child, tag
from xlhydro.hosts.file.sheet_reader import (
    CELL,
    FORMULA,
    INLINE,
    ROW,
    TEXT,
    VALUE,
    numbered_cells,
    numbered_rows,
)
from xlhydro.workbooks.edits import Formula, Page, SheetEdit, Value
from xlhydro.workbooks.grids import Area, Sheet, address
from xlhydro.workbooks.styles import PLAIN, Style

_ORDER = ("sheetPr", "dimension", "sheetViews", "sheetFormatPr", "cols", "sheetData")
_A4 = 9
_LONGEST_TEXT = 32767
_TALLEST_ROW = 409
# Characters that XML cannot hold, and text that would be taken for their escaped form.
_UNSAFE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_KEEP_SPACES = "{http://www.w3.org/XML/1998/namespace}space"


def new_sheet(page: Page | None) -> Element:
    """An empty worksheet, set up for the page."""
    root = etree.Element(tag("worksheet"), nsmap={None: MAIN})
    add(root, "sheetData")
    if page:
        add(child(root, "sheetPr", _ORDER), "pageSetUpPr", fitToPage=1)
        add(child(root, "sheetViews", _ORDER), "sheetView", showGridLines=0, workbookViewId=0)
        add(root, "pageMargins", left=0.8, right=0.4, top=0.6, bottom=0.7, header=0.3, footer=0.3)
        orientation = "landscape" if page.landscape else "portrait"
        add(root, "pageSetup", paperSize=_A4, fitToHeight=0, orientation=orientation)
        add(add(root, "headerFooter"), "oddFooter").text = "&L&A&R&P / &N"
    return root


def edit_sheet(
    root: Element, old: Sheet, edit: SheetEdit, format_index: Callable[[Style], str]
) -> dict[tuple[int, int], Value]:
    """Apply an edit; give the cells whose value is now another."""
    formats = _formats_by_cell(edit)
    index_of = functools.cache(lambda position: format_index(edit.formats[position][1]))
    sheet_data = child(root, "sheetData", _ORDER)
    rows = dict(numbered_rows(root))
    changed: dict[tuple[int, int], Value] = {}
    for index in sorted(edit.rows.keys() | formats.keys()):
        values, looks = edit.rows.get(index, {}), formats.get(index, {})
        if index not in rows:
            rows[index] = etree.SubElement(sheet_data, ROW, r=str(index + 1))
        row, before = rows[index], old.rows.get(index, {})
        cells = dict(numbered_cells(row))
        for column in values.keys() | looks.keys():
            value, look = values.get(column), looks.get(column)
            if column not in cells:
                if value is None and (look is None or edit.formats[look][1] is PLAIN):
                    continue
                cells[column] = etree.Element(CELL)
            cell = cells[column]
            if column in values:
                shown = value.value if isinstance(value, Formula) else value
                if shown != before.get(column):
                    changed[index, column] = shown
                if (
                    (index, column) in changed
                    or shown is not value
                    or (index, column) in old.formulas
                ):
                    _set_value(cell, value)
            if look is not None and edit.formats[look][1] is PLAIN:
                cell.attrib.pop("s", None)
            elif look is not None:
                cell.set("s", index_of(look))
        _arrange(row, index, cells)
        if index in edit.heights:
            _set_height(row, edit.heights[index])
    for index, row in rows.items():
        row.set("r", str(index + 1))
    sheet_data[:] = [
        rows[index] for index in sorted(rows) if len(rows[index]) or len(rows[index].attrib) > 1
    ]

    _set_dimension(root)
    for column, width in edit.widths.items():
        _set_width(child(root, "cols", _ORDER), column + 1, width)
    if edit.page and edit.page.is_frozen and edit.page.header_row is not None:
        _freeze(root, edit.page.header_row + 1)
    return changed


def set_saved_value(cell: Element, value: Value) -> None:
    """Replace the value that is saved with a formula; with None, leave it to be calculated."""
    for part in cell.findall(VALUE) + cell.findall(INLINE):
        cell.remove(part)
    for attribute in ("t", "vm"):
        cell.attrib.pop(attribute, None)
    if isinstance(value, str):
        cell.set("t", "str")
    if isinstance(value, str | float):
        saved = etree.Element(VALUE)
        saved.text = _escape(value) if isinstance(value, str) else repr(value)
        cell.insert(len(cell.findall(FORMULA)), saved)


def _formats_by_cell(edit: SheetEdit) -> dict[int, dict[int, int]]:
    """For each cell, which of the edit's formats wins."""
    formats: dict[int, dict[int, int]] = {}
    for position, (area, _) in enumerate(edit.formats):
        across = dict.fromkeys(range(area.left, area.right + 1), position)
        for row in range(area.top, area.bottom + 1):
            formats.setdefault(row, {}).update(across)
    return formats


def _set_value(cell: Element, value: Value) -> None:
    look = cell.get("s")
    cell.clear()
    if look is not None:
        cell.set("s", look)
    if isinstance(value, Formula):
        etree.SubElement(cell, FORMULA).text = value.text
        set_saved_value(cell, value.value)
    elif isinstance(value, str):
        cell.set("t", "inlineStr")
        text = etree.SubElement(etree.SubElement(cell, INLINE), TEXT)
        text.text = _escape(value)
        if value != value.strip():
            text.set(_KEEP_SPACES, "preserve")
    elif value is not None:
        etree.SubElement(cell, VALUE).text = repr(value)


def _escape(text: str) -> str:
    return _UNSAFE.sub(lambda found: f"_x{ord(found[0]):04X}_", text[:_LONGEST_TEXT])


def _arrange(row: Element, index: int, cells: dict[int, Element]) -> None:
    """Put a row's cells in order, dropping those with neither a value nor a format."""
    kept = []
    for column in sorted(cells):
        cell = cells[column]
        if len(cell) or cell.get("s") is not None:
            cell.set("r", f"{get_column_letter(column + 1)}{index + 1}")
            kept.append(cell)
    row[:] = [*kept, *row.iterchildren(tag("extLst"))]
    # It is only a hint for loading, and would now be wrong.
    row.attrib.pop("spans", None)


def _set_dimension(root: Element) -> None:
    ends = [
        (index, max(column for column, _ in numbered_cells(row)))
        for index, row in numbered_rows(root)
        if row.find(CELL) is not None
    ]
    bottom, right = (max(each) for each in zip((0, 0), *ends, strict=True))
    child(root, "dimension", _ORDER).set("ref", str(Area(0, 0, bottom, right)))


def _set_height(row: Element, height: float | None) -> None:
    for attribute in ("ht", "customHeight"):
        row.attrib.pop(attribute, None)
    if height:
        row.attrib.update({"ht": f"{min(height, _TALLEST_ROW):g}", "customHeight": "1"})


def _set_width(columns: Element, number: int, width: float) -> None:
    """Give one column a width, splitting the span of columns that it may lie in."""
    spans = {int(span.get("min", 1)): span for span in columns.iterchildren(tag("col"))}
    for first, span in list(spans.items()):
        last = int(span.get("max", first))
        if first <= number <= last:
            for start, end in ((first, number - 1), (number, number), (number + 1, last)):
                if start <= end:
                    spans[start] = copy.deepcopy(span)
                    spans[start].attrib.update({"min": str(start), "max": str(end)})
    if number not in spans:
        spans[number] = add(columns, "col", min=number, max=number)
    # The format counts the cell's padding, which is 5 pixels or 0.71 of a digit.
    spans[number].attrib.update({"width": f"{width + 0.71:g}", "customWidth": "1"})
    spans[number].attrib.pop("hidden", None)
    columns[:] = [spans[first] for first in sorted(spans)]


def _freeze(root: Element, rows: int) -> None:
    view = root.find(f"{tag('sheetViews')}/{tag('sheetView')}")
    if view is not None:
        corner = address(rows, 0)
        view[:] = [
            add(
                view,
                "pane",
                ySplit=rows,
                topLeftCell=corner,
                activePane="bottomLeft",
                state="frozen",
            )
        ]
